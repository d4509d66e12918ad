use inet_program::{DiagnosticKind, Formatter};

use crate::assert_formats;

#[track_caller]
fn formats(written: &str, expected: &str) {
    let [written, expected] = [written, expected].map(|items| format!("inet! {{{items}}}"));
    assert_formats(Formatter::rust().width(80), &written, &expected);
}

/// Removes each space that does not part two words or two operators.
fn squeezed(text: &str) -> String {
    let class = |c: char| (c.is_alphanumeric() || "_'\"".contains(c), "+-*/&|<>=!.:".contains(c));
    text.split_whitespace().fold(String::new(), |text, word| {
        let is_needed = text.chars().last().map(class) == word.chars().next().map(class);
        text + if is_needed { " " } else { "" } + word
    })
}

#[test]
fn declarations_and_rules_are_laid_out_as_in_the_manual() {
    formats(
        "#![lazy] use a::{ B,c::D as E };

        #[derive( Share )] pub(crate)type Tree<'a,T:Into<Vec<u8>>>{Tip,Bin(&'a[T],in Tree<T>)}
        /// Merges.
        lazy agent Merge<F>(out(u8,u8),ys:in List<u64>,F)><List<u64>where F:Fn(u8)->u8+Send;
        Merge(ret,ys)> <Nil=>ret~ys;Merge(_,Nil)><A|B if n<2=> ;
        Merge(ret,Cons(y,ys))><Cons(x,xs)=>if x<=y{ret~Cons(x,rest),Merge(rest,Cons(y,ys))~xs}else{ret~Cons(y,rest),Merge(rest,ys)~Cons(x,xs)};
        net go(ret:out u8){Merge(ret,Nil)~Nil}",
        "
    #![lazy]
    use a::{B, c::D as E};

    #[derive(Share)]
    pub(crate) type Tree<'a, T: Into<Vec<u8>>> { Tip, Bin(&'a [T], in Tree<T>) }
    /// Merges.
    lazy agent Merge<F>(out (u8, u8), ys: in List<u64>, F) >< List<u64>
    where F: Fn(u8) -> u8 + Send;
    Merge(ret, ys)          >< Nil            => ret ~ ys;
    Merge(_, Nil)           >< A | B if n < 2 => ;
    Merge(ret, Cons(y, ys)) >< Cons(x, xs) =>
        if x <= y { ret ~ Cons(x, rest), Merge(rest, Cons(y, ys)) ~ xs }
        else      { ret ~ Cons(y, rest), Merge(rest, ys) ~ Cons(x, xs) };
    net go(ret: out u8) { Merge(ret, Nil) ~ Nil }
",
    );
}

#[test]
fn control_flow_between_connections_is_laid_out() {
    let expected = "
    F(r) >< n => match n {
        0               => r ~ Nil,
        1 | 2 if odd(n) => { r ~ Cons(n, s), F(s) ~ 0 }
        _               => fail(\"no\"),
    };
    G(r) >< n =>
        let limit = n * n;
        for i in 0..limit { Visit(Erase, i) ~ () },
        Count(r, limit) ~ n, Watch(Erase, limit) ~ n;
";
    formats(&squeezed(expected), expected);
}

/// Each is as rustfmt writes it.
#[test]
fn rust_is_spaced_as_rustfmt_spaces_it() {
    for expression in [
        "-a - -b * *c & &d",
        "a < b && c > d || !e != f << 1 >> 2",
        "x.parse::<Vec<u8>>()?.0.1 as usize + b < c",
        "<T as Into<u8>>::into(&mut v[1..=n - 1][..])",
        "|(a, b): (u8, Vec<u8>), c| a | b",
        "f(move || 1e-3 + 1., &&x, 'a', b'\\'', r#\"\"\"#)",
        "P { x: a < b, y, ..P::new() }",
        "if let Some(P { x: 1.., .. } | Q) = p { [0; N * 2] } else { [] }",
        "matches!(x, n @ 1..=9 | 12 if n > 1)",
        "x as *const u8 as usize * 2",
        "(0..if a { 1 } else { 2 }).len()",
    ] {
        let rule = format!("\n    F >< n => r ~ {expression};\n");
        let [written, expected] = [squeezed(&rule), rule].map(|it| format!("inet! {{{it}}}"));
        assert_formats(Formatter::rust(), &written, &expected);
    }
}

#[test]
fn long_rust_is_broken_as_rustfmt_breaks_it() {
    let expected = "
    F(r) >< text => {
        let lengths: Vec<usize> = text
            .split_whitespace()
            .filter(|word| word.starts_with(char::is_alphabetic))
            .map(str::len)
            .collect();
        let is_plain = lengths.len() < MOST_WORDS_IN_A_PLAIN_SENTENCE
            && longest(&lengths) < MOST_LETTERS_IN_A_WORD;
        let total = lengths.iter().fold(0, |sum, length| {
            let square = length * length;
            sum + square
        });
        let kind = match total {
            0 => Kind::Empty,
            _ => Kind::Full { total },
        };
        r ~ summarise_the_whole_text(
            is_plain,
            kind,
            SETTINGS_FOR_SUMMARIES_OF_ENGLISH_TEXTS
        )
    }
";
    formats(&squeezed(expected), expected);
}

#[test]
fn only_blocks_change_and_each_keeps_its_margin_and_line_ends() {
    let around = |block: &str| {
        let skipped = "#[rustfmt::skip]\r\ninets::inet! {A><B=>;}\r\n";
        let others = "// inet! {A><B=>;}\nconst  S:&str=r\"inet! {A><B=>;}\";\r\nmacro_rules! m{($a:ident)=>{inet!{$a><B=>;}}}";
        format!("\u{FEFF}{skipped}mod a{{\r\n\tinets::inet!{block}\r\n}}\r\n{others}")
    };
    let expected = " {\r\n\t    A >< B => r ~ sql!(select  *  from t); // why\r\n\t}";
    let written = "{A><B=>r~sql!(select  *  from t);// why\r\n}";
    assert_formats(Formatter::rust(), &around(written), &around(expected));
}

#[test]
fn a_syntax_error_is_reported_at_its_place() {
    for (items, message, place) in [
        ("F(r) >< n => r ~ (n;", "unexpected `}`", "}"),
        ("F(r) >< n => r ~ \"n;", "this literal is never closed", "\""),
        ("F(r) >< n => r ~ n + ;", "expected an expression, found `;`", ";"),
        ("F(r) >< n => r ~ n G >< m => ;", "expected an operator, `,` or `;`, found `G`", "G"),
        ("F(r) => r ~ 1;", "expected `><` in what starts here", "F"),
        ("F(r) >< n;", "expected `=>` in what starts here", "F"),
        ("F(r) >< n => G(r);", "expected `~` in what starts here", "G"),
        ("F(r) >< n => r ~ n", "expected `;` in what starts here", "r"),
        ("agent F >< u8", "expected `;` in what starts here", "agent"),
    ] {
        let error =
            Formatter::rust().text("a.rs", &format!("\r\ninet! {{ {items} }}")).unwrap_err();
        let span = error.span().unwrap();
        assert_eq!((error.message(), span.text(), span.line()), (message, place, 2));
    }
}

#[test]
fn nesting_is_limited_before_the_stack_is() {
    let nested = |depth: usize| {
        let open = "f(a = b || c && d == e | g + h * ".repeat(depth);
        let text = format!("inet! {{ F >< n => r ~ {open}1{}; }}", ")".repeat(depth));
        Formatter::rust().text("a.rs", &text)
    };
    assert!(nested(250).is_ok());
    assert_eq!(nested(5_000).unwrap_err().kind(), DiagnosticKind::Limit);
}
