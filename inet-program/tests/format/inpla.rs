use inet_program::{DiagnosticKind, Formatter};

use crate::assert_formats;

#[track_caller]
fn formats(written: &str, expected: &str) {
    assert_formats(Formatter::inpla().width(60), written, &expected[1..]);
}

#[test]
fn an_agents_rules_line_up_on_whichever_side_it_stands() {
    formats(
        "f(r,y)><Z=>r~y;f(result,y)><S(x)=>f(result,S(y))~x;g(r)><Z=>r~Z;\n\n\n\
         Z><h(r)=>r~Z;S(x)><h(r)=>r~x;\n\nLonger(x)><h(r)=>r~x;E><E=>;",
        "
f(r, y)      >< Z    => r ~ y;
f(result, y) >< S(x) => f(result, S(y)) ~ x;
g(r) >< Z => r ~ Z;

Z    >< h(r) => r ~ Z;
S(x) >< h(r) => r ~ x;

Longer(x) >< h(r) => r ~ x;
E >< E => ;
",
    );
}

#[test]
fn a_long_rule_breaks_at_its_connections_and_keeps_the_authors_lines() {
    formats(
        "q(r)><(int p):xs=>low,high<<divide(p,xs),front<<q(low),back<<q(high),r<<Append(front,p:back);
         p(r)><(a,b)=>Eraser~a,\n\n\nr~b;",
        "
q(r) >< (int p):xs =>
  low, high << divide(p, xs), front << q(low),
  back << q(high), r << Append(front, p:back);
p(r) >< (a, b) =>
  Eraser ~ a,

  r ~ b;
",
    );
}

#[test]
fn guards_conditionals_and_bindings_have_their_places() {
    formats(
        "f(r)><(int n)|n<0=>|n<-9=>r~-n|_=>r~%g|not n||!n=>r~rand (n%2)|_=>r~a where a=n-1 b=- 1;
         g(r)><(int n)=>if n==0 then r~Zero else if n==1 then r~One else r~Many(n,n,n);
         let a=1;b=2 in x~[a,b|y] end;{a=1}z~(*L)P(a);const N=-1;use\"a  b\";free x  z;",
        r#"
f(r) >< (int n)
| n < 0 =>
  | n < -9 => r ~ -n
  | _      => r ~ %g
| not n || !n => r ~ rand(n % 2)
| _           => r ~ a where a = n - 1  b = -1;
g(r) >< (int n) =>
  if n == 0 then r ~ Zero
  else if n == 1 then r ~ One
  else r ~ Many(n, n, n);
let a = 1; b = 2 in x ~ [a, b | y] end;
{ a = 1 } z ~ (*L)P(a);
const N = -1;
use "a  b";
free x z;
"#,
    );
}

#[test]
fn comments_stay_where_they_were() {
    formats(
        "\n\n  // First  \n\n\nf(r)><Z=>r~Z;// zero\nf(r)><S(/*n*/x)=>r~x;   // more\n\
         a~1,//one\n      /* two\n   lines */\nb~T(\n1,2,\n3 // last\n);//end",
        "
// First

f(r) >< Z          => r ~ Z; // zero
f(r) >< S(/*n*/ x) => r ~ x; // more
a ~ 1,                       //one
/* two
   lines */
b ~ T(
  1, 2,
  3 // last
); //end
",
    );
}

#[test]
fn text_that_is_never_read_is_kept() {
    assert_formats(Formatter::inpla(), "a~1;exit ;  notes ( here", "a ~ 1;\nexit;  notes ( here");
    assert_formats(Formatter::inpla(), " \n\n", "");
}

#[test]
fn a_syntax_error_is_refused_and_any_other_is_not() {
    let error = Formatter::inpla().text("a.in", "a ~ 1;\nb ~ (2;").unwrap_err();
    assert_eq!((error.kind(), error.span().unwrap().line()), (DiagnosticKind::Syntax, 2));
    assert_formats(Formatter::inpla(), "f(r)><Z=>x~x,x~1;", "f(r) >< Z => x ~ x, x ~ 1;\n");
}

#[test]
fn the_encoding_and_the_line_ends_are_kept() {
    let encodings: [fn(&str) -> Vec<u8>; 7] = [
        |text| format!("\u{FEFF}{text}").into(),
        |text| text.replace('\n', "\r\n").into(),
        |text| text.replace('\n', "\r").into(),
        |text| format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        |text| format!("\u{FEFF}{text}").chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
        // Shift-JIS, with lead bytes that Windows-1252 lacks, and a trail byte that is a backslash.
        |text| {
            text.split("é😀").map(str::as_bytes).collect::<Vec<_>>().join(&b"\x81\x8F\x95\x5C"[..])
        },
    ];
    for encode in encodings {
        let formatted = Formatter::inpla().bytes("a.in", &encode("a~1;//é😀\n\n\n/*é😀\n*/a;"));
        assert_eq!(formatted.unwrap(), encode("a ~ 1; //é😀\n\n/*é😀\n*/ a;\n"));
    }
    let error = Formatter::inpla().bytes("a.in", b"/\0/\0\x00\xD8").unwrap_err();
    assert_eq!(error.message(), "cannot format `a.in`: it is not valid UTF-16");
}

#[test]
fn deep_nesting_needs_no_stack_and_little_room() {
    const DEPTH: usize = 20_000;
    for text in [
        format!("a ~ {}Z{};", "C(1, ".repeat(DEPTH), ")".repeat(DEPTH)),
        format!("a ~ {}Z{};", "C(\n".repeat(DEPTH), ")".repeat(DEPTH)),
        format!("f >< Z => {}{};", "if 1 then ".repeat(DEPTH), "else ".repeat(DEPTH)),
    ] {
        assert!(Formatter::inpla().text("a.in", &text).unwrap().len() < 150 * DEPTH);
    }
}
