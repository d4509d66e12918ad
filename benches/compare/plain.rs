//! The seven programs in plain, sequential Rust, with the same algorithms on boxed linked lists.
//! Like the nets, they relink nodes where they can. Ackermann recurses on machine integers.

use crate::Outcome;
use crate::plain_others::{bitonic, hamming, quad, words};
use crate::programs::{Number, Program, Sort, checksum, fib, random_list};

type List = Option<Box<Node>>;

struct Node {
    value: i64,
    next: List,
}

/// Appends `node` at `end`, and gives the new end.
fn push(end: &mut List, node: Box<Node>) -> &mut List {
    &mut end.insert(node).next
}

/// Takes a list apart, node by node.
fn nodes(mut list: List) -> impl Iterator<Item = Box<Node>> {
    std::iter::from_fn(move || {
        let mut node = list.take()?;
        list = node.next.take();
        Some(node)
    })
}

fn values(list: &List) -> impl Iterator<Item = i64> {
    std::iter::successors(list.as_deref(), |node| node.next.as_deref()).map(|node| node.value)
}

fn collect(values: impl Iterator<Item = i64>) -> List {
    let mut list = None;
    values.fold(&mut list, |end, value| push(end, Box::new(Node { value, next: None })));
    list
}

fn split(list: List, mut goes_left: impl FnMut(i64) -> bool) -> (List, List) {
    let (mut left, mut right) = (None, None);
    let (mut left_end, mut right_end) = (&mut left, &mut right);
    for node in nodes(list) {
        if goes_left(node.value) {
            left_end = push(left_end, node);
        } else {
            right_end = push(right_end, node);
        }
    }
    (left, right)
}

fn qsort(list: List) -> List {
    let mut pivot = list?;
    let (low, high) = split(pivot.next.take(), |value| value < pivot.value);
    let mut sorted = qsort(low);
    pivot.next = qsort(high);
    let mut end = &mut sorted;
    while let Some(node) = end {
        end = &mut node.next;
    }
    *end = Some(pivot);
    sorted
}

fn msort(list: List) -> List {
    if values(&list).nth(1).is_none() {
        return list;
    }
    let mut turn = false;
    let (odd, even) = split(list, |_| {
        turn = !turn;
        turn
    });
    let (mut a, mut b, mut merged) = (msort(odd), msort(even), None);
    let mut end = &mut merged;
    while let (Some(x), Some(y)) = (&a, &b) {
        let from = if x.value <= y.value { &mut a } else { &mut b };
        let mut node = from.take()?;
        *from = node.next.take();
        end = push(end, node);
    }
    *end = a.or(b);
    merged
}

fn isort(list: List) -> List {
    let mut sorted: List = None;
    for mut node in nodes(list) {
        let mut place = &mut sorted;
        while place.as_ref().is_some_and(|next| next.value < node.value) {
            place = &mut place.as_mut()?.next;
        }
        node.next = place.take();
        *place = Some(node);
    }
    sorted
}

fn bsort(mut list: List) -> List {
    for steps in (1..values(&list).count()).rev() {
        let mut node = list.as_deref_mut()?;
        for _ in 0..steps {
            let next = node.next.as_deref_mut()?;
            if node.value >= next.value {
                std::mem::swap(&mut node.value, &mut next.value);
            }
            node = next;
        }
    }
    list
}

fn ack(m: u64, n: u64) -> u64 {
    match (m, n) {
        (0, _) => n + 1,
        (_, 0) => ack(m - 1, 1),
        _ => ack(m - 1, ack(m, n - 1)),
    }
}

fn queens(board: &List, n: i64) -> Vec<List> {
    let mut boards = Vec::new();
    for row in (1..=n).rev() {
        if values(board).any(|q| q == row)
            || values(board).zip(1..).any(|(q, d)| (q - row).abs() == d)
        {
            continue;
        }
        let longer = collect([row].into_iter().chain(values(board)));
        if values(board).count() as i64 == n - 1 {
            boards.push(longer);
        } else {
            boards.extend(queens(&longer, n));
        }
    }
    boards
}

pub fn run(program: Program, size: u32) -> Outcome<u64> {
    let sort = match program {
        Program::Number(Number::Fib | Number::FibWithCutoff) => {
            return Ok(fib::plain(size.into()).unsigned_abs());
        }
        Program::Number(Number::Ack) => return Ok(ack(3, size.into())),
        Program::Number(Number::Queens) => return Ok(queens(&None, size.into()).len() as u64),
        Program::Number(Number::Bitonic) => return Ok(bitonic::run(size)),
        Program::Number(Number::Quad) => return Ok(quad::run(size)),
        Program::Number(Number::Words) => {
            return Ok(checksum(words::counts(size).into_iter().map(|entry| Ok(entry.1.into())))?);
        }
        Program::Number(Number::Hamming) => {
            return Ok(checksum(
                hamming::numbers(size as usize).into_iter().map(|number| Ok(number as u64)),
            )?);
        }
        Program::Number(
            Number::Lambda | Number::Factor | Number::TreeSum | Number::Scott | Number::Server,
        ) => {
            return Err("that net has no plain version".into());
        }
        Program::Sort(Sort::Quick | Sort::QuickByTraits) => qsort,
        Program::Sort(Sort::Merge) => msort,
        Program::Sort(Sort::Insertion) => isort,
        Program::Sort(Sort::Bubble) => bsort,
    };
    let checked = nodes(sort(collect(random_list(size))))
        .try_fold((i64::MIN, 0), |(last, count), node| {
            (last <= node.value).then_some((node.value, count + 1))
        });
    Ok(checked.ok_or("the list is not sorted")?.1)
}
