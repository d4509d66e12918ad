//! Chooses the line breaks of a document, in linear time and with no recursion.

use super::document::{Break, Document, Padded, Step};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Shape {
    OneLine,
    Rows,
    Broken,
}

#[derive(Clone, Copy)]
struct Group {
    shape: Shape,
    /// The indentation of the line that it starts on, and that of its other lines.
    outer: usize,
    inner: usize,
    /// The line on which its latest part started.
    line: usize,
}

#[derive(Default)]
struct Line<'t> {
    indent: usize,
    code: String,
    remark: Option<&'t str>,
}

/// What surrounds each line.
pub(super) struct Margin<'a> {
    /// The blanks that start each line after the first.
    pub prefix: &'a str,
    /// The columns that are taken before the first.
    pub column: usize,
    pub line_end: &'a str,
}

/// For each group, and each gap that starts a part, where the line could next end after it.
fn reaches(steps: &[Step<'_>]) -> Vec<usize> {
    let mut reaches = vec![0; steps.len()];
    let mut next_end = steps.len();
    // For each group around, where the line could end after it, and after its current part.
    let mut around = vec![[next_end; 2]];
    for (at, step) in steps.iter().enumerate().rev() {
        match step {
            Step::Close => around.push([next_end; 2]),
            Step::Open(_) => reaches[at] = around.pop().unwrap_or_default()[0],
            Step::Gap { .. } => {
                if let Some([_, part_end]) = around.last_mut() {
                    reaches[at] = std::mem::replace(part_end, at);
                }
                next_end = at;
            }
            Step::Text(text) if text.contains('\n') => next_end = at,
            _ => {}
        }
    }
    reaches
}

/// Whether the steps, which start with a group, make two rows or more that each have that much room.
fn fits_in_rows(steps: &[Step<'_>], room: usize) -> bool {
    let (mut depth, mut used, mut rows) = (0, 0, 1);
    for step in steps {
        match *step {
            Step::Open(_) => depth += 1,
            Step::Close => depth -= 1,
            Step::Gap { rule: Break::Row { .. }, .. } if depth == 1 => (used, rows) = (0, rows + 1),
            Step::Pad(width, Padded::InRows) if depth == 1 => used += width as u64,
            _ => used += step.width(),
        }
        if used > room as u64 {
            return false;
        }
    }
    rows > 1
}

impl<'t> Document<'t> {
    pub fn print(&self, margin: &Margin<'_>) -> String {
        let prefix = columns(margin.prefix);
        let width = self.width.saturating_sub(prefix);
        let mut lines = self.lines(width, margin.column.saturating_sub(prefix));
        let length = |line: &Line<'_>| line.indent + columns(&line.code);
        for run in
            lines.chunk_by_mut(|a, b| a.remark.and(b.remark).is_some() && a.indent == b.indent)
        {
            let widest = run.iter().map(length).max().unwrap_or(0);
            let fits = |line: &Line<'_>| line.remark.is_some_and(|it| widest + columns(it) < width);
            let column = if run.iter().all(fits) { widest } else { 0 };
            for line in run {
                if let Some(remark) = line.remark {
                    let padding = 1 + column.saturating_sub(length(line));
                    line.code.extend([&" ".repeat(padding), remark]);
                }
            }
        }
        let mut text = String::new();
        for (index, line) in lines.iter().enumerate() {
            text += if index > 0 { margin.line_end } else { "" };
            if index > 0 && !line.code.is_empty() {
                text.extend([margin.prefix, &" ".repeat(line.indent)]);
            }
            text += &line.code;
        }
        text
    }

    fn lines(&self, width: usize, mut column: usize) -> Vec<Line<'t>> {
        let reaches = reaches(&self.steps);
        let mut offsets = vec![0];
        for step in &self.steps {
            offsets.push(step.width() + offsets[offsets.len() - 1]);
        }
        let fits = |at: usize, column: usize| {
            column as u64 + offsets[reaches[at]] - offsets[at + 1] <= width as u64
        };
        let (mut lines, mut line, mut spaces) = (Vec::new(), Line::default(), 0);
        let mut group = Group { shape: Shape::Broken, outer: 0, inner: 0, line: 0 };
        let mut around = Vec::new();
        for (at, &step) in self.steps.iter().enumerate() {
            match step {
                Step::Text(text) => {
                    line.code.extend(std::iter::repeat_n(" ", spaces).chain([text]));
                    column = match text.rsplit_once('\n') {
                        Some((_, last)) => columns(last),
                        None => column + spaces + columns(text),
                    };
                    spaces = 0;
                }
                Step::Remark(remark) => line.remark = Some(remark),
                Step::Pad(_, Padded::OnOneLine) if group.shape != Shape::OneLine => {}
                Step::Pad(_, Padded::InRows) if group.shape != Shape::Rows => {}
                Step::Pad(padding, _) => spaces += padding,
                Step::Open(indent) => {
                    let start = column + spaces;
                    let shape = if group.shape == Shape::OneLine || fits(at, start) {
                        Shape::OneLine
                    } else if fits_in_rows(
                        &self.steps[at..reaches[at]],
                        width.saturating_sub(start),
                    ) {
                        Shape::Rows
                    } else {
                        Shape::Broken
                    };
                    // Without a limit, deep nesting would take quadratic room.
                    let inner = (line.indent + indent).min(self.width / 2);
                    around.push(group);
                    group = Group { shape, outer: line.indent, inner, line: lines.len() };
                }
                Step::Close => group = around.pop().unwrap_or(group),
                Step::Gap { rule, is_spaced, lines: forced } => {
                    let fits_here = fits(at, column + spaces + usize::from(is_spaced));
                    let breaks = match (rule, group.shape) {
                        (Break::Row { .. }, shape) => shape == Shape::Rows,
                        (Break::Never, _) | (_, Shape::OneLine | Shape::Rows) => false,
                        (Break::Together | Break::Closing, _) => true,
                        (Break::Fill, _) => !fits_here || group.line != lines.len(),
                        (Break::Fit, _) => !fits_here && fits(at, group.inner),
                    };
                    if forced == 0 && !breaks {
                        spaces += usize::from(is_spaced);
                    } else if !line.code.is_empty() {
                        column = match rule {
                            Break::Closing | Break::Row { .. } => group.outer,
                            _ => group.inner,
                        };
                        lines.push(std::mem::take(&mut line));
                        lines.extend((forced > 1).then(Line::default));
                        (line.indent, spaces, group.line) = (column, 0, lines.len());
                    }
                }
            }
        }
        lines.push(line);
        lines
    }
}

/// The columns that `text` takes.
pub(super) fn columns(text: &str) -> usize {
    text.chars().map(|c| if c == '\t' { 4 } else { 1 }).sum()
}
