//! Right-hand sides.

use super::keyword;
use crate::syntax::{Body, Choice, Head, Inset, Let, Part, Test};
use crate::tokens::mentions;
use syn::parse::{ParseStream, discouraged::Speculative};
use syn::{Expr, Ident, Pat, Result, Token, parse_quote, token};

const SEPARATOR: &str = "expected `,` before another connection, or `;` after the last";

/// A rule's body, with whatever ends it.
pub fn of_rule(input: ParseStream<'_>) -> Result<Body> {
    if input.peek(token::Brace) && !starts_connection(input) {
        let body = braced(input)?;
        if input.parse::<Option<Token![;]>>()?.is_none() {
            input.parse::<Option<Token![,]>>()?;
        }
        return Ok(body);
    }
    let mut body = Body::default();
    while input.peek(Token![let]) {
        body.lets.push(binding(input)?);
    }
    while input.parse::<Option<Token![;]>>()?.is_none() {
        let part = part(input)?;
        let is_closed = is_closed(&part);
        body.parts.push(part);
        let has_comma = input.parse::<Option<Token![,]>>()?.is_some();
        if (has_comma || is_closed) && starts_item(input) {
            break;
        } else if !has_comma && !input.peek(Token![;]) {
            return Err(input.error(SEPARATOR));
        }
    }
    Ok(body)
}

/// A body in braces, where Rust statements may come before the connections.
pub fn braced(outer: ParseStream<'_>) -> Result<Body> {
    let input;
    syn::braced!(input in outer);
    let mut body = Body::default();
    loop {
        body.lets.push(match statement(&input) {
            Some(statement) => statement,
            None if input.peek(Token![let]) => binding(&input)?,
            None => break,
        });
    }
    while input.parse::<Option<Token![;]>>()?.is_some() {}
    while !input.is_empty() {
        let part = part(&input)?;
        let is_parted = input.parse::<Option<Token![,]>>()?.is_some()
            | input.parse::<Option<Token![;]>>()?.is_some();
        if !is_parted && !input.is_empty() && !is_closed(&part) {
            return Err(input.error(SEPARATOR));
        }
        body.parts.push(part);
    }
    Ok(body)
}

/// Whether it ends in a brace, and so needs no comma.
fn is_closed(part: &Part) -> bool {
    matches!(part, Part::Choice(_) | Part::Inset(_))
}

fn starts_connection(input: ParseStream<'_>) -> bool {
    let ahead = input.fork();
    ahead.parse::<Expr>().is_ok() && ahead.peek(Token![~])
}

/// Whether the block ends here, or goes on with a declaration or another rule.
fn starts_item(input: ParseStream<'_>) -> bool {
    let ahead = input.fork();
    input.is_empty()
        || super::starts_declaration(input)
        || input.peek(Token![#])
        || input.peek(Token![pub])
        || input.peek(Token![use])
        || (Pat::parse_multi(&ahead).is_ok() && ahead.peek(Token![>]) && ahead.peek2(Token![<]))
}

pub fn binding(input: ParseStream<'_>) -> Result<Let> {
    input.parse::<Token![let]>()?;
    let pat = Pat::parse_single(input)?;
    let ty = input.parse::<Option<Token![:]>>()?.map(|_| input.parse()).transpose()?;
    input.parse::<Token![=]>()?;
    let value = input.parse()?;
    input.parse::<Token![;]>()?;
    Ok(Let { pat, ty, value })
}

fn statement(input: ParseStream<'_>) -> Option<Let> {
    if input.peek(Token![let]) || starts_connection(input) {
        return None;
    }
    let ahead = input.fork();
    let expr = Expr::parse_with_earlier_boundary_rule(&ahead).ok()?;
    let is_whole = ahead.parse::<Token![;]>().is_ok()
        || matches!(
            expr,
            Expr::If(_) | Expr::Match(_) | Expr::ForLoop(_) | Expr::While(_) | Expr::Loop(_)
        );
    let fail: Ident = parse_quote!(fail);
    (is_whole && !mentions(&expr, &fail)).then(|| {
        input.advance_to(&ahead);
        effect(&expr)
    })
}

fn effect(expr: &Expr) -> Let {
    Let { pat: parse_quote!(()), ty: None, value: parse_quote!({ #expr; }) }
}

fn part(input: ParseStream<'_>) -> Result<Part> {
    if input.peek(Token![let]) {
        return Err(input.error("`let` goes before the connections"));
    } else if input.peek(Token![if]) && !starts_connection(input) {
        return choice(input);
    } else if input.peek(Token![match]) && !starts_connection(input) {
        return cases(input);
    } else if input.peek(Token![for]) && !starts_connection(input) {
        return repetition(input);
    } else if (input.peek(Token![while]) || input.peek(Token![loop])) && !starts_connection(input) {
        return Err(input.error("only `for` can repeat connections: loop over an iterator"));
    } else if input.peek(keyword::fail) && input.peek2(token::Paren) && !starts_connection(input) {
        let (span, inner);
        span = input.parse::<keyword::fail>()?.span;
        syn::parenthesized!(inner in input);
        return Ok(Part::Fail(span, inner.parse()?));
    }
    let left: Expr = input.parse()?;
    if input.parse::<Option<Token![~]>>()?.is_none() {
        return Err(input.error("expected `~` and the other side of the connection"));
    }
    Ok(Part::Connection(Box::new([left, input.parse()?])))
}

fn choice(input: ParseStream<'_>) -> Result<Part> {
    input.parse::<Token![if]>()?;
    let (condition, yes) = (Expr::parse_without_eager_brace(input)?, braced(input)?);
    let no = match input.parse::<Option<Token![else]>>()? {
        None => Body::default(),
        Some(_) if input.peek(Token![if]) => Body { lets: Vec::new(), parts: vec![choice(input)?] },
        Some(_) => braced(input)?,
    };
    Ok(Part::Choice(Box::new(Choice { test: Test::If(condition), branches: vec![yes, no] })))
}

fn cases(outer: ParseStream<'_>) -> Result<Part> {
    let keyword = outer.parse::<Token![match]>()?;
    let (subject, input);
    subject = Expr::parse_without_eager_brace(outer)?;
    syn::braced!(input in outer);
    let (mut cases, mut branches) = (Vec::new(), Vec::new());
    while !input.is_empty() {
        cases.push(case(&input)?);
        branches.push(arm(&input)?);
    }
    if cases.is_empty() {
        return Err(syn::Error::new(keyword.span, "this `match` needs at least one arm"));
    }
    Ok(Part::Choice(Box::new(Choice { test: Test::Match(subject, cases), branches })))
}

/// A pattern and its guard, up to the `=>`.
fn case(input: ParseStream<'_>) -> Result<(Pat, Option<Expr>)> {
    let pat = Pat::parse_multi_with_leading_vert(input)?;
    let guard = input.parse::<Option<Token![if]>>()?.map(|_| input.parse()).transpose()?;
    input.parse::<Token![=>]>()?;
    Ok((pat, guard))
}

/// A body in braces, parts up to the next pattern, or one Rust expression.
fn arm(input: ParseStream<'_>) -> Result<Body> {
    let (mut body, ahead) = (Body::default(), input.fork());
    if input.peek(token::Brace) && !starts_connection(input) {
        body = braced(input)?;
    } else if let Ok(expr) = ahead.parse::<Expr>()
        && (ahead.is_empty() || ahead.peek(Token![,]))
        && !mentions(&expr, &parse_quote!(fail))
    {
        input.advance_to(&ahead);
        body.lets.push(effect(&expr));
    } else {
        loop {
            let part = part(input)?;
            let is_parted = input.parse::<Option<Token![,]>>()?.is_some() || is_closed(&part);
            body.parts.push(part);
            if input.is_empty() || (is_parted && case(&input.fork()).is_ok()) {
                break;
            } else if !is_parted {
                return Err(input.error("expected `,` before another connection or the next arm"));
            }
        }
    }
    input.parse::<Option<Token![,]>>()?;
    Ok(body)
}

fn repetition(input: ParseStream<'_>) -> Result<Part> {
    input.parse::<Token![for]>()?;
    let pat = Pat::parse_multi_with_leading_vert(input)?;
    input.parse::<Token![in]>()?;
    let head = Head::For(Box::new((pat, Expr::parse_without_eager_brace(input)?)));
    Ok(Part::Inset(Box::new(Inset { head, inner: braced(input)? })))
}
