//! Standard input in parts, so that each statement runs as soon as its line has come.

use std::io::{self, BufRead, BufReader, Read, Stdin};

use inet_lang::Source;
use inet_lang::limits::MAX_SOURCE_BYTES;

pub struct Pipe {
    input: BufReader<Stdin>,
    /// What has come and has not run.
    waiting: Vec<u8>,
    lines: usize,
    has_ended: bool,
}

impl Pipe {
    pub fn new() -> Self {
        Self {
            input: BufReader::with_capacity(1 << 20, io::stdin()),
            waiting: Vec::new(),
            lines: 0,
            has_ended: false,
        }
    }

    /// The next whole lines that end with a whole statement, or all the rest.
    pub fn next(&mut self) -> io::Result<Option<Source>> {
        // The bytes that were found to stop inside a statement, and what all such looks have cost.
        let (mut looked, mut cost) = (0, 0);
        while !self.has_ended {
            let count = self.input.fill_buf().map(|bytes| bytes.len());
            let count = match count {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                count => count?,
            };
            (&mut self.input).take(count as u64).read_to_end(&mut self.waiting)?;
            self.has_ended = count == 0 || self.waiting.len() > MAX_SOURCE_BYTES;
            // Text in UTF-16 or UTF-32 has a zero among its first bytes, and is decoded whole.
            let is_wide = self.lines == 0 && self.waiting.iter().take(4).any(|&byte| byte == 0);
            let fresh = self.waiting.len() - count;
            let end = self.waiting[fresh..]
                .iter()
                .rposition(|&byte| byte == b'\n')
                .map_or(0, |at| fresh + at + 1);
            if self.has_ended || is_wide || end == 0 || cost > (1 << 22) + 4 * end {
                continue;
            }
            if self.waiting[std::mem::replace(&mut looked, end)..end].contains(&b';') {
                cost += end;
                if !inet_lang::is_incomplete(&String::from_utf8_lossy(&self.waiting[..end])) {
                    return self.take(end).map(Some);
                }
            }
        }
        (!self.waiting.is_empty()).then(|| self.take(self.waiting.len())).transpose()
    }

    fn take(&mut self, end: usize) -> io::Result<Source> {
        let source = Source::read("<stdin>", &self.waiting[..end])?.after_lines(self.lines);
        self.lines += source.text().matches('\n').count();
        self.waiting = self.waiting.split_off(end);
        Ok(source)
    }
}
