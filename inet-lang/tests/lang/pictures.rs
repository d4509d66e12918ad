//! What the pictures show. DOT is read for the net's structure, since it has no coordinates.

use std::collections::HashMap;

use inet_lang::draw::{self, Format, Picture};
use inet_lang::{Diagnostic, DiagnosticKind, Options, Source};

fn net(text: &str, steps: u64, format: Format) -> Result<Picture, Diagnostic> {
    draw::net(Source::new("test.in", text), &Options::new(), steps, format)
}

fn trace(text: &str, from: u64) -> Picture {
    draw::trace(Source::new("test.in", text), &Options::new(), from).unwrap()
}

fn between<'t>(text: &'t str, start: &str, end: &[char]) -> Option<&'t str> {
    text.split_once(start)?.1.split(end).next()
}

/// Each wire from top to bottom, as `agent.port`, with `>` for a principal port and `!` or `?` for
/// an active or a waiting pair.
fn wires(picture: &Picture) -> Vec<String> {
    let (mut labels, mut wires) = (HashMap::new(), Vec::new());
    for line in picture.text.lines() {
        match line.split_whitespace().collect::<Vec<_>>()[..] {
            [from, "->", to, ..] => {
                let [from, to] = [(from, "tail"), (to, "head")].map(|(node, end)| {
                    let port = between(line, &format!("{end}label="), &[',', ']']);
                    let arrow = if line.contains(&format!("arrow{end}=inv")) { ">" } else { "" };
                    format!("{}{}", labels[node], port.map_or(arrow.into(), |n| format!(".{n}")))
                });
                let marks = [("penwidth", " !"), ("dashed", " ?")];
                let mark = marks.iter().find(|(word, _)| line.contains(word)).map_or("", |m| m.1);
                wires.push(format!("{from} {to}{mark}"));
            }
            [node, ..] => {
                labels.extend(between(line, "[label=\"", &['"']).map(|text| (node, text)))
            }
            [] => {}
        }
    }
    wires.sort();
    wires
}

fn wires_after(text: &str, steps: u64) -> Vec<String> {
    wires(&net(text, steps, Format::Dot).unwrap())
}

#[test]
fn a_net_is_drawn_after_any_number_of_steps() {
    let text = "Append(r, back) ~ [7]; r; free r;";
    let first = ["Append.1 r", "Cons[7]> Append> !", "[]> Cons[7].2", "back Append.2"];
    assert_eq!(wires_after(text, 0), first);
    let second = ["Append.1 Cons[7].2", "Cons[7]> r", "[]> Append> !", "back Append.2"];
    assert_eq!(wires_after(text, 1), second);
    assert_eq!(wires_after(text, 2), ["Cons[7]> r", "back Cons[7].2"]);
    let past = net(text, 9, Format::Dot).unwrap();
    assert_eq!(wires(&past), wires_after(text, 2));
    assert!(past.diagnostics[0].message().contains("ends after 2 steps"));
}

#[test]
fn steps_count_on_through_statements_and_spent_names_are_wires() {
    let text = "a ~ Box(b); b << Add(1, 2); c << Mul(4, 5);";
    assert_eq!(wires_after(text, 0), ["2> Add[1]> !", "Add[1].1 Box.1", "Box> a"]);
    assert_eq!(wires_after(text, 2), ["5> Mul[4]> !", "Box[3]> a", "Mul[4].1 c"]);
}

#[test]
fn a_pair_that_waits_and_a_running_merger_are_drawn_whole() {
    let waiting = wires_after("f(r, int n) >< A => r ~ n;  f(r, late) ~ A;", 0);
    assert_eq!(waiting, ["A> f> ?", "f.1 r", "late f.2"]);
    assert_eq!(
        wires_after("r << Merger(a, b);", 1),
        ["_MergerP.1 r", "a _MergerP>", "b _MergerP>"]
    );
}

#[test]
fn weak_reduction_leaves_unneeded_pairs_in_the_picture() {
    let source = Source::new("a.in", "f(r) >< A => r ~ B;  f(Eraser) ~ A, f(r) ~ A, Odd ~ Pair;");
    let picture = draw::net(source, &Options::new().weak(true), 5, Format::Dot).unwrap();
    assert_eq!(wires(&picture), ["A> f> !", "B> r", "Odd> Pair> !", "f.1 Eraser>"]);
}

#[test]
fn a_rule_is_drawn_with_each_branch_and_its_guard() {
    let text = "f(r) >< (int n) | n < 2 => r ~ n | _ => f(r) ~ m where m = n - 1;";
    let picture = draw::rules(Source::new("a.in", text), &Options::new(), Format::Dot).unwrap();
    assert_eq!(wires(&picture), ["f.1 r", "f.1 r", "m> f> !", "n> f> !", "n> r"]);
    assert!(picture.text.contains("after, if n < 2"));
    assert!(picture.text.contains("after, otherwise, where m = n - 1"));
}

#[test]
fn every_shape_of_net_is_laid_out_as_well_formed_svg() {
    let wide = Vec::from_iter((0..128).map(|n| format!("x{n}"))).join(", ");
    let nets = ["Eraser ~ A;", "a ~ b;", "a ~ P(x, x);", "P(x, y) ~ P(y, x);", "a ~ 1, 2 ~ 3;"];
    for text in nets.map(String::from).into_iter().chain([format!("a ~ W({wide});")]) {
        for steps in [0, u64::from(text.starts_with("Eraser"))] {
            let svg = net(&text, steps, Format::Svg).unwrap().text;
            roxmltree::Document::parse(&svg).unwrap();
            assert!(!svg.contains("NaN") && !svg.contains("inf "), "{text}");
        }
    }
}

#[test]
fn a_tangle_keeps_every_wire() {
    let names = Vec::from_iter((0..60).map(|n| format!("x{n}")));
    let backwards = Vec::from_iter(names.iter().rev().cloned());
    let text = format!("a ~ [{}], b ~ [{}];", names.join(","), backwards.join(","));
    let svg = net(&text, 0, Format::Svg).unwrap().text;
    assert_eq!(svg.matches("class=\"wire").count(), 2 * 61 + 60);
}

#[test]
fn no_two_agents_overlap() {
    let text = "a ~ T(T(LongerName, B), T(x, [1, 2, y])), Dup(x, y) ~ (C, D, E);";
    let svg = net(text, 0, Format::Svg).unwrap().text;
    let svg = roxmltree::Document::parse(&svg).unwrap();
    let ellipses = svg.descendants().filter(|node| node.has_tag_name("ellipse"));
    let read = |node: roxmltree::Node| {
        ["cx", "cy", "rx", "ry"].map(|name| node.attribute(name).unwrap().parse::<f64>().unwrap())
    };
    let boxes: Vec<_> = ellipses.map(read).collect();
    assert_eq!(boxes.len(), 14);
    for (index, a) in boxes.iter().enumerate() {
        let is_clear = |b: &[f64; 4]| (0..2).any(|i| (a[i] - b[i]).abs() > a[i + 2] + b[i + 2]);
        assert!(boxes[..index].iter().all(is_clear));
    }
}

#[test]
fn names_and_paths_stay_text() {
    let name = "</title><script>alert('\u{1}')</script>&\"\\.in";
    let source = || Source::new(name, "f'(r) >< A /* </pre><b> */ => r ~ (1 < 2);  f'(a) ~ A;");
    let svg = draw::rules(source(), &Options::new(), Format::Svg).unwrap().text;
    let svg = roxmltree::Document::parse(&svg).unwrap();
    let title = svg.descendants().find(|node| node.has_tag_name("title")).unwrap();
    assert_eq!(title.text().unwrap(), name.replace('\u{1}', "\u{fffd}") + ": rules");
    let page = draw::trace(source(), &Options::new(), 0).unwrap().text;
    assert_eq!((page.matches("<script>").count(), page.matches("<b>").count()), (1, 0));
    let dot = draw::net(source(), &Options::new(), 0, Format::Dot).unwrap().text;
    assert!(dot.lines().next().unwrap().contains(r#"&amp;\"\\.in"#));
}

#[test]
fn a_net_past_the_limit_is_refused_with_advice() {
    // A name, the cells and `[]`.
    let list = |agents: usize| format!("a ~ [{}];", vec!["1"; agents - 2].join(","));
    assert!(net(&list(draw::MAX_DOT_AGENTS), 0, Format::Dot).is_ok());
    for (format, most) in [(Format::Svg, draw::MAX_SVG_AGENTS), (Format::Dot, draw::MAX_DOT_AGENTS)]
    {
        let error = net(&list(most + 1), 0, format).unwrap_err();
        assert_eq!(error.kind(), DiagnosticKind::Limit);
        assert!(error.message().contains(&format!("{most} agents")));
        assert!(error.notes()[0].contains("smaller"));
    }
    let text = format!("f(a) >< A => {} f(a) >< B => a ~ B;", list(400));
    let picture = draw::rules(Source::new("a.in", text), &Options::new(), Format::Svg).unwrap();
    assert_eq!(picture.diagnostics[0].span().unwrap().text(), "f(a) >< A");
    assert!(picture.text.contains(">B<"));
}

fn frames(page: &Picture) -> Vec<&str> {
    page.text.split("<template class=\"frame\"").skip(1).collect()
}

#[test]
fn a_trace_marks_what_fires_and_what_that_makes() {
    let page = trace("Append(r, [2]) ~ [1], Eraser ~ [];", 0);
    let count = |class| Vec::from_iter(frames(&page).iter().map(|f| f.matches(class).count()));
    // A pair is two agents and a wire.
    assert_eq!(count(" active next"), [3, 3, 3, 0]);
    assert_eq!(count(" new\""), [0, 2, 0, 0]);
    assert!(frames(&page)[3].contains("Step 3, in round 2"));
}

#[test]
fn an_endless_trace_stops_and_says_where_to_go_on() {
    let text = "Loop >< (int n) => Loop ~ (n + 1);  Loop ~ 0;";
    for from in [0, 500] {
        let page = trace(text, from);
        assert_eq!(frames(&page).len(), draw::MAX_TRACE_STEPS + 1);
        assert!(frames(&page)[0].contains(&format!(">{from}<")));
        let advice = format!("--from {}", from + 500);
        assert!(page.diagnostics[0].notes()[0].contains(&advice) && page.text.contains(&advice));
    }
}

#[test]
fn pairs_that_pile_up_before_the_picture_stop_at_the_memory_limit() {
    let source = Source::new("a.in", "A >< B => A ~ B, A ~ B;  A ~ B;");
    let error = draw::net(source, &Options::new().max_memory(1 << 16), 100_000, Format::Dot);
    assert!(error.unwrap_err().message().starts_with("out of memory"));
}

#[test]
fn a_fault_before_the_picture_says_how_far_the_program_got() {
    let error = net("a << Add(1, 2); b << Div(1, 0);", 50, Format::Svg).unwrap_err();
    assert!(error.notes().last().unwrap().ends_with("as far as 3 steps"));
}

#[test]
fn a_built_in_rule_names_the_hidden_agent_that_it_makes() {
    assert!(trace("r << Sub(3, 1);", 0).text.contains("=&#62; _Sub(r, x) ~ y"));
}

#[test]
fn a_trace_ends_with_the_pair_that_has_no_rule() {
    let page = trace("f(r) >< A => g(r) ~ B;  f(r) ~ A;", 0);
    assert_eq!(page.diagnostics[0].message(), "no rule for the pair `g(r) ~ B`");
    assert!(frames(&page)[1].contains(">g<"));
}
