//! Neither a brand nor a value type may change by subtyping, in either direction.
use inets::executor::{Plain, Run, Task, Worker};
use inets::{Context, Neg, Net, Pos};

fn port_shorter<'a: 'b, 'b>(x: Pos<'a, u8>) -> Pos<'b, u8> { x }
fn port_longer<'a: 'b, 'b>(x: Neg<'b, u8>) -> Neg<'a, u8> { x }
fn value_shorter<'n, 'a: 'b, 'b>(x: Neg<'n, &'a u8>) -> Neg<'n, &'b u8> { x }
fn value_longer<'n, 'a: 'b, 'b>(x: Pos<'n, &'b u8>) -> Pos<'n, &'a u8> { x }
fn context<'a: 'b, 'b>(x: Context<'a>) -> Context<'b> { x }
fn environment<'n, 'a: 'b, 'b>(x: Net<'n, 'b>) -> Net<'n, 'a> { x }
fn task<'a: 'b, 'b>(x: Task<'a>) -> Task<'b> { x }
fn worker<'a: 'b, 'b>(x: Worker<'a>) -> Worker<'b> { x }
fn run<'a: 'b, 'b>(x: Run<'a, Plain>) -> Run<'b, Plain> { x }

fn main() {}
