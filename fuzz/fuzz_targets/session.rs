//! Runs nets and commands over a few living names, and carries on after errors, as the prompt does.
//! Nothing may panic, hang or touch a freed block.
#![no_main]

use inet_exec_seq::Seq;
use inet_lang::{Options, Session, Source};

const RULES: &str = "
    sum(r, int a) >< (int b) => r ~ a + 6 / b;
    echo(r) >< x:xs => r ~ x:w, echo(w) ~ xs;
    echo(r) >< [] => r ~ [];
    join(a, b) >< x => a ~ b, Eraser ~ x;
    grow(r) >< (int n) => grow(w) ~ n, r ~ n:w;";

const NAMES: [&str; 8] = ["a", "b", "c", "d", "e", "f", "g", "h"];
const LEAVES: [&str; 6] = ["0", "1", "[]", "Eraser", "Z", "%echo"];
const UNARY: [&str; 4] = ["S", "echo", "grow", "Merger"];
const BINARY: [&str; 6] = ["", "", "sum", "join", "Dup", "Map"];

/// Makes each choice from the next byte, and the first choice once the bytes have run out.
struct Writer<'b>(std::slice::Iter<'b, u8>);

impl Writer<'_> {
    fn below(&mut self, bound: usize) -> usize {
        self.0.next().map_or(0, |&byte| usize::from(byte) % bound)
    }

    fn one_of(&mut self, choices: &[&str]) -> String {
        choices[self.below(choices.len())].into()
    }

    fn term(&mut self) -> String {
        match self.below(10) {
            0..5 => self.one_of(&NAMES),
            5 => self.one_of(&LEAVES),
            6 => format!("{}({})", self.one_of(&UNARY), self.term()),
            7 => format!("[{} | {}]", self.term(), self.term()),
            _ => format!("{}({}, {})", self.one_of(&BINARY), self.term(), self.term()),
        }
    }

    fn connection(&mut self) -> String {
        format!("{} ~ {}", self.term(), self.term())
    }

    fn statement(&mut self) -> String {
        match self.below(8) {
            0..3 => format!("{};", self.connection()),
            3..5 => format!("{}, {};", self.connection(), self.connection()),
            5..7 => format!("free {};", self.one_of(&NAMES)),
            _ => format!("ifce; memstat; a b c d; prnat {};", self.one_of(&NAMES)),
        }
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut writer = Writer(bytes[..bytes.len().min(200)].iter());
    let options = Options::new()
        .weak(writer.below(2) == 1)
        .undo_failures(writer.below(2) == 1)
        .max_memory(1 << (10 + writer.below(8)))
        .max_interactions(100);
    let mut session = Session::new(options);
    let mut run = |text: &str| session.run(Source::new("fuzz.in", text), &Seq::new(), &mut vec![]);
    run(RULES).expect("the rules are sound");
    while writer.0.len() > 0 {
        let _ = run(&writer.statement());
    }
    run("ifce; memstat;").expect("names can always be listed");
});
