//! Between offsets in a text and the protocol's positions, which count lines and UTF-16 units from 0.

use std::ops::Range;

use serde_json::{Value, json};

#[derive(Debug)]
pub struct Lines {
    /// The bytes of each line, without its end.
    lines: Vec<Range<usize>>,
    /// After each character beyond ASCII: the bytes so far, and the units.
    wide: Vec<(usize, usize)>,
}

impl Lines {
    pub fn new(text: &str) -> Self {
        let (mut lines, mut wide, mut start, mut units) = (Vec::new(), vec![(0, 0)], 0, 0);
        for (at, c) in text.char_indices() {
            units += c.len_utf16();
            match c {
                '\n' if text[..at].ends_with('\r') => start = at + 1,
                '\n' | '\r' => lines.push(std::mem::replace(&mut start, at + 1)..at),
                _ if !c.is_ascii() => wide.push((at + c.len_utf8(), units)),
                _ => {}
            }
        }
        lines.push(start..text.len());
        Self { lines, wide }
    }

    fn units(&self, offset: usize) -> usize {
        let (bytes, units) = self.wide[self.wide.partition_point(|&(end, _)| end <= offset) - 1];
        units + offset - bytes
    }

    pub fn line(&self, offset: usize) -> usize {
        self.lines.partition_point(|line| line.start <= offset) - 1
    }

    fn position(&self, offset: usize) -> Value {
        let line = self.line(offset);
        json!({ "line": line, "character": self.units(offset) - self.units(self.lines[line].start) })
    }

    pub fn range(&self, range: &Range<usize>) -> Value {
        json!({ "start": self.position(range.start), "end": self.position(range.end) })
    }

    /// A position past the end of its line or of the text stands for that end.
    pub fn offset(&self, text: &str, position: &Value) -> Option<usize> {
        let (line, character) = (position["line"].as_u64()?, position["character"].as_u64()?);
        let Some(line) = self.lines.get(line as usize) else { return Some(text.len()) };
        let mut units = 0;
        let found = text[line.clone()].find(|c: char| {
            units += c.len_utf16() as u64;
            units > character
        });
        Some(found.map_or(line.end, |at| line.start + at))
    }
}
