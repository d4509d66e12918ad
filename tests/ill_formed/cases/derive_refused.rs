use inets::derive::Value;

#[derive(Value)]
struct HoldsPorts<'n>(Vec<inets::Pos<'n, u32>>);

#[derive(Value)]
struct NotSend(std::rc::Rc<u32>);

fn main() {}
