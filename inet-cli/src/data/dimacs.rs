//! The graphs of the DIMACS challenges: arcs for shortest paths, and edges for cliques and colouring.

use inet_lang::Data;

use super::Flaw;
use super::matrix::{Line, Matrix, lines};
use super::number::Values;

fn statements(text: &str) -> impl Iterator<Item = Line<'_>> {
    lines(text).filter(|line| !line.peek().starts_with(['c', '%', '#']))
}

/// Whether it starts as `p sp 3 2` does, after any comments.
pub(super) fn has_problem_line(text: &str) -> bool {
    statements(text).next().is_some_and(|mut line| {
        line.word() == "p"
            && line.count().is_err()
            && (line.count().is_ok() || line.count().is_ok())
    })
}

/// Gives the rows and the columns of the adjacency matrix.
pub(super) fn read(text: &str, values: Values, data: &mut Data) -> Result<[i64; 2], Flaw> {
    let mut lines = statements(text);
    let mut head = lines.next().ok_or_else(|| Flaw::new((1, 1), "the `p` line is missing"))?;
    let (letter, mirror) = match [head.word(), head.word()] {
        [_, "sp"] => ("a", None),
        [_, "edge" | "edges" | "col"] => ("e", Some(1)),
        _ => {
            return Err(head.flaw("of the DIMACS formats, only `sp`, `edge` and `col` can be read"));
        }
    };
    let (vertices, promised, promise) = (head.count()?, head.count()?, head.place);
    head.end()?;
    let (mut matrix, mut found) = (Matrix::new(data, [vertices; 2]), 0);
    for mut line in lines {
        if line.word() != letter {
            return Err(line.flaw(format!("expected `{letter}` or `c` in this DIMACS graph")));
        }
        let position = matrix.position(&mut line)?;
        let is_bare = mirror.is_some() && line.peek().is_empty();
        let value = if is_bare { values.one() } else { line.value(values)? };
        matrix.add(position, value, mirror, line.place)?;
        line.end()?;
        found += 1;
    }
    matrix.finish(promised.into(), found, promise)
}
