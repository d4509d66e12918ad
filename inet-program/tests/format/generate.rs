//! Texts drawn from a grammar, with any blanks and comments between their tokens.

use fastrand::Rng;

/// Each `$symbol` has alternatives, of which the first ends the recursion.
pub type Grammar = &'static [(&'static str, &'static [&'static str])];

#[rustfmt::skip]
pub const INPLA: Grammar = &[
    ("$text", &["$statement ;", "$statement ; $text", "$rule ; $rule ; $text", "$rule ; ; $text"]),
    ("$statement", &["a b", "free a b", "prnat a", "const N = - 1", "use \"a.in\"", "ifce", "$body", "$body", "$rule"]),
    ("$rule", &["$head >< $head => $arm", "$head >< $head $guards", "$head >< $head =>"]),
    ("$head", &["Z", "f ( r )", "f ( result , int x )", "( int n )", "x : xs", "[ ]"]),
    ("$arm", &["$body", "$body", "if $int then $arm else $arm", "if $int then else $arm", "$guards"]),
    ("$guards", &["| $int => $arm | _ => $arm", "| $int => $body $guards", "| $int => | _ => $arm"]),
    ("$body", &["$links", "$links", "$links where a = $int b = $int", "let a = $int ; b = $int in $links end", "{ a = $int ; } $links"]),
    ("$links", &["$link", "$link , $links", "$link , $link , $links"]),
    ("$link", &["$term ~ $term", "a , b << f ( $terms )", "<< (*R) F ( $terms )"]),
    ("$terms", &["$term", "$term , $terms"]),
    ("$term", &["x", "a_longer_name'", "F ( $terms )", "g ( )", "( $terms )", "[ $terms ]", "[ $terms | y ]", "$term : $term", "% f", "(*L) Z", "$int"]),
    ("$int", &["n", "12", "- $int", "! $int", "not $int", "$int - $int", "$int % $int", "$int < $int", "$int and $int", "rand ( $int )", "( $int )"]),
];

#[rustfmt::skip]
pub const RUST: Grammar = &[
    ("$text", &["inet ! { $items }", "mod a { inet ! { #! [ lazy ] $items } }"]),
    ("$items", &["$item", "$item $items", "$rule $rule $items"]),
    ("$item", &[
        "use a :: { B , C } ;", "# [ derive ( A , B ) ] pub type T < A > { X , Y ( $fields ) , }", "type T { X ( $fields ) , Y }",
        "lazy agent F ( $fields ) >< $type ;", "agent F < A : B < C > > ( $fields ) >< $type where A : Fn ( u8 ) -> $type , B : C ;",
        "pub ( crate ) net n ( $fields ) $block", "net n < A > ( ) where A : B $block", "$rule", "# [ cfg ( a ) ] $rule",
    ]),
    ("$fields", &["$type", "a : in $type , $fields", "out $type ,", "long_name : out $type , $fields"]),
    ("$type", &["u8", "List < $type >", "( $type , $type )", "& 'a [ $type ]", "[ $type ; 2 * N ]"]),
    ("$rule", &["$head => $parts ;", "$head => let a : $type = $value ; $parts ;", "$head => $block", "$head => ;"]),
    ("$head", &["F ( $pattern ) >< $pattern", "F ( r , $pattern ) >< $pattern if $value", "G >< $pattern"]),
    ("$pattern", &["x", "_", "Cons ( $pattern , .. )", "1 ..= 9", "A | $pattern", "P { x : $pattern , .. }", "n @ & $pattern"]),
    ("$block", &["{ $parts }", "{ $parts , }", "{ }", "{ let a = $value ; f ( a ) ; $parts }"]),
    ("$parts", &["$part", "$part , $parts", "$part , $part , $parts"]),
    ("$part", &[
        "r ~ $value", "F ( $values ) ~ $value", "F ( $values ) ~ $value", "fail ( $value )", "if $test $block", "if $test $block else if $test $block else $block",
        "match n { $pattern => $part , $pattern if $test => $block _ => r ~ 1 }", "for i in 0 .. n $block",
    ]),
    ("$test", &["a", "$test < n", "let P { x } = p", "$test && f ( $value )"]),
    ("$values", &["$value", "$value , $values", "$value ,"]),
    ("$value", &[
        "x", "a_longer_name", "1.5e-3", "\"a\n//b\"", "'}'", "F ( $values )", "[ $values ]", "- $value", "& mut * $value", "$value + $value", "$value || $value",
        "x . a ( $values ) ? . b :: < $type > ( ) . c ( $values )", "( x as $type )", "f ( | a : $type | $value )", "f ( x , move | | { g ( ) ; $value } )",
        "P { x : $value , y }", "( if $test { $value } else { $value } )", "( match x { $pattern => $value , _ => { $value } } )", "m ! ( $values )", "m ! { a b }",
    ]),
];

fn expand(
    grammar: Grammar,
    symbol: &'static str,
    fuel: u32,
    random: &mut Rng,
    tokens: &mut Vec<&'static str>,
) {
    let Some((_, choices)) = grammar.iter().find(|(name, _)| *name == symbol) else {
        return tokens.push(symbol);
    };
    let choice = choices[if fuel == 0 { 0 } else { random.usize(..choices.len()) }];
    choice
        .split(' ')
        .for_each(|part| expand(grammar, part, fuel.saturating_sub(1), random, tokens));
}

pub fn tokens(grammar: Grammar, random: &mut Rng) -> Vec<&'static str> {
    let mut tokens = Vec::new();
    expand(grammar, "$text", random.u32(3..10), random, &mut tokens);
    tokens
}

/// The text, and its comments in order.
pub fn write(tokens: &[&str], random: &mut Rng) -> (String, Vec<String>) {
    let (mut text, mut comments) = (String::new(), Vec::new());
    let rarity = [4, 30, 1_000][random.usize(..3)];
    for token in tokens {
        text += token;
        text += " ";
        while random.u32(..rarity) == 0 {
            let number = comments.len();
            let gaps = [
                "\n",
                "\n",
                "\n\n\n",
                "\t",
                &format!("// c{number};\n"),
                &format!("/* c{number} */"),
                &format!("/* c{number}\n */"),
            ];
            let gap = gaps[random.usize(..gaps.len())];
            comments.extend(gap.starts_with('/').then(|| gap.trim_end().to_owned()));
            text += gap;
        }
    }
    (text, comments)
}
