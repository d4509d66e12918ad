/// The number that a term stands for, given its agents and their arities from the outside in.
pub fn unary<'a>(agents: impl Iterator<Item = (&'a str, usize)>) -> Option<usize> {
    let (count, last) = agents.enumerate().find(|&(_, agent)| agent != ("S", 1))?;
    (last == ("Z", 0)).then_some(count)
}
