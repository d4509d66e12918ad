//! Carries the author's comments over to the rules and nets that they stand by.

use std::collections::HashMap;

use crate::program::Step;
use crate::source::Span;
use crate::typed::infer::Typing;

/// The comments of each rule and net, by its source's name and where it starts.
pub(super) struct Comments(HashMap<(String, usize), String>);

fn key(span: &Span) -> (String, usize) {
    (span.source().name().to_owned(), span.range().start)
}

impl Comments {
    /// Each takes those since the one before, up to the end of its own last line.
    pub fn new(typing: &Typing<'_>) -> Self {
        let rules = typing
            .script
            .program
            .rules
            .all()
            .filter(|rule| !rule.is_builtin)
            .map(|rule| rule.source.span(rule.whole_extent()));
        let nets = typing.script.steps.iter().filter_map(|step| {
            if let Step::Net(net) = step { Some(net.span.clone()) } else { None }
        });
        let mut spans: Vec<_> = rules.chain(nets).collect();
        spans.sort_by_key(key);
        let mut comments = HashMap::new();
        for spans in spans.chunk_by(|a, b| a.source().name() == b.source().name()) {
            let text = spans[0].source().text();
            let mut found = all(text).peekable();
            for (at, span) in spans.iter().enumerate() {
                let line_end = text[span.range().end..]
                    .find('\n')
                    .map_or(text.len(), |length| span.range().end + length);
                let end = if at + 1 == spans.len() { text.len() } else { line_end };
                let own = std::iter::from_fn(|| found.next_if(|(start, _)| *start < end))
                    .flat_map(|(_, comment)| comment.lines());
                let lines = own
                    .map(|line| {
                        line.trim_start_matches(['/', '*', '!']).trim_end_matches(['*', ' ', '\t'])
                    })
                    .filter(|line| !line.is_empty());
                let printable = |line: &str| {
                    line.replace('\t', "    ").replace(
                        |c: char| c.is_control() || ('\u{202a}'..='\u{2069}').contains(&c),
                        " ",
                    )
                };
                comments.insert(
                    key(span),
                    lines
                        .map(|line| {
                            format!("// {}\n", printable(line.strip_prefix(' ').unwrap_or(line)))
                        })
                        .collect(),
                );
            }
        }
        Self(comments)
    }

    /// They are given once.
    pub fn take(&mut self, span: &Span) -> String {
        self.0.remove(&key(span)).unwrap_or_default()
    }
}

/// Where each comment starts, and its text.
fn all(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let mut at = 0;
    std::iter::from_fn(move || {
        loop {
            let start = at + text[at..].find(['/', '"'])?;
            let (open, close) = match &text.as_bytes()[start..] {
                [b'/', b'/', ..] => (2, "\n"),
                [b'/', b'*', ..] => (2, "*/"),
                [b'"', ..] => (1, "\""),
                _ => (1, ""),
            };
            let end =
                text[start + open..].find(close).map_or(text.len(), |length| start + open + length);
            at = (end + close.len()).min(text.len());
            if open == 2 {
                return Some((start, &text[start + open..end]));
            }
        }
    })
}
