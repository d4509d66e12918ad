//! Names between statements, and the commands that show and free them.

use inet_lang::{DiagnosticKind, Options};

use crate::runner::{failure, output, output_with};

#[test]
fn a_name_lives_until_its_second_end_is_connected() {
    let program = "p; p ~ q; p q; q ~ Val; p q; p ~ s; p s; m ~ One, m ~ n; m n;";
    let expected =
        "<NON-DEFINED>\nq <EMPTY>\nVal <NON-DEFINED>\n<NON-DEFINED> Val\n<NON-DEFINED> One\n";
    assert_eq!(output(program), expected);
}

#[test]
fn a_consumed_name_can_be_used_afresh() {
    assert_eq!(output("a ~ 1; b << Add(a, 1); a; a ~ 5; a b;"), "<NON-DEFINED>\n5 2\n");
}

#[test]
fn a_third_end_in_a_later_statement_is_an_error() {
    let error = failure("a ~ P(x);\nb ~ Q(x);\nx ~ 1;");
    assert_eq!((error.kind(), error.span().unwrap().line()), (DiagnosticKind::Linearity, 3));
}

#[test]
fn wires_without_names_keep_their_labels() {
    let program = "id ~ Lam(x, x), p ~ P(w), q ~ Q(w); id p; other ~ 1; q id;";
    assert_eq!(output(program), "Lam(<a1>,<a1>) P(<b1>)\nQ(<b1>) Lam(<a1>,<a1>)\n");
}

#[test]
fn agents_print_as_inpla_prints_them() {
    let program = "a ~ (f(), G(), [A | B], -1:t, Add(u, 1)); a;";
    assert_eq!(output(program), "(f(),G,[A:B,[-1,t...,Add(u,1))\n");
}

#[test]
fn a_list_stops_after_31_members_unless_asked() {
    let members = |count: usize| (1..=count).map(|n| n.to_string()).collect::<Vec<_>>().join(",");
    let program = format!("a ~ [{}], b ~ [{}]; a; b;", members(31), members(32));
    assert_eq!(output(&program), format!("[{0}]\n[{0},...]\n", members(31)));
    let whole = format!("[{}]\n[{}]\n", members(31), members(32));
    assert_eq!(output_with(&program, &Options::new().full_lists(true)), whole);
}

#[test]
fn a_cycle_is_marked() {
    assert_eq!(output("a ~ P(b); b ~ Q(a); a;"), "P(Q(<Warning:a is cyclic>))\n");
}

#[test]
fn the_interface_lists_names_and_their_terms() {
    let expected = "x y z \n\nConnections:\nx ->A\ny ->B(x,z)\nz -><EMPTY>\n\n";
    assert_eq!(output("x ~ A; y ~ B(x, z); interface;"), expected);
}

#[test]
fn free_takes_a_term_with_the_names_inside_it() {
    let program =
        "x ~ A; y ~ B(x, z); free x z; x z; free y; ifce; x ~ C; k ~ 1; free ifce; x; free;";
    assert_eq!(output(program), "A <EMPTY>\n<NO-INTERFACE>\n<NON-DEFINED>\n");
}

#[test]
fn a_wire_into_a_freed_term_erases_what_reaches_it() {
    let program = "Q(a) >< Q(b) => a ~ b; p ~ P(w), q ~ Q(w); free p; q; q ~ Q([1, k]); q k;";
    assert_eq!(output(program), "Q(<a1>)\n<NON-DEFINED> <EMPTY>\n");
}

#[test]
fn prnat_counts_and_refuses_other_terms() {
    assert_eq!(output("a ~ S(S(b)); b ~ S(Z); prnat a; prnat c;"), "3\n<NOT-DEFINED>\n");
    assert_eq!(failure("a ~ S(1); prnat a;").message(), "`a` is not a unary number");
}

#[test]
fn memstat_counts_what_the_names_hold() {
    let expected =
        "Using 4 agent nodes and 2 name nodes.\n\nUsing 0 agent nodes and 0 name nodes.\n\n";
    assert_eq!(output("a ~ P([1, 2], b); memstat; free a; memstat;"), expected);
}

#[test]
fn weak_reduction_unfolds_an_endless_stream_on_demand() {
    let program = "
        tee(a, b) >< (int n):ns => a ~ n:x, b ~ n:y, tee(x, y) ~ ns;
        double(r) >< (int n):ns => r ~ (2 * n):w, double(w) ~ ns;
        tee(powers, back) ~ doubled, double(doubled) ~ 1:back;
        powers; first:rest ~ powers; first rest; second:more ~ rest; second more;";
    let expected = "[2,<a1>...\n2 [4,<b1>...\n4 [8,<c1>...\n";
    assert_eq!(output_with(program, &Options::new().weak(true)), expected);
}

#[test]
fn weak_reduction_leaves_pairs_that_no_name_needs() {
    let program = "Spin >< (int n) => Spin ~ n; Spin ~ 0, No ~ Rule, a << Add(1, 2); a;";
    assert_eq!(output_with(program, &Options::new().weak(true)), "3\n");
}

#[test]
fn a_merger_that_feeds_itself_can_be_printed_counted_and_freed() {
    let net = "echo(r) >< x:xs => r ~ x:w, echo(w) ~ xs;
        Merger(out) ~ (input, back), echo(back) ~ out, box ~ Box(open);";
    for options in [Options::new(), Options::new().weak(true)] {
        let run = |commands: &str| output_with(&format!("{net} {commands}"), &options);
        assert_eq!(run("input;"), "_MergerP(echo(_MergerP(...)))\n");
        assert!(run("memstat;").starts_with("Using "));
        assert_eq!(run("free box input; ifce;"), "<NO-INTERFACE>\n");
        assert_eq!(run("lone ~ Box(a); free a; lone;"), "Box(a)\n");
    }
}

#[test]
fn free_sees_holders_that_come_and_go_between_its_calls() {
    let program =
        "h ~ Box(x); free x; k ~ Box(y); free y; free h; h ~ 1; free x; x y; free k; free y; y;";
    assert_eq!(output(program), "<NON-DEFINED> <EMPTY>\n<NON-DEFINED>\n");
}
