//! Reads the editor's messages on a thread of their own, so that the server can tell when more are waiting.

use std::io::{self, BufRead, BufReader, ErrorKind, Read};
use std::sync::mpsc::{Receiver, channel};

use lsp_server::Message;

/// Keeps a copy of what is read through it.
struct Recorder<R> {
    input: BufReader<R>,
    record: Vec<u8>,
}

impl<R: Read> Read for Recorder<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.input.read(buffer)?;
        self.record.extend(&buffer[..length]);
        Ok(length)
    }
}

impl<R: Read> BufRead for Recorder<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.input.fill_buf()
    }

    fn consume(&mut self, length: usize) {
        self.record.extend(&self.input.buffer()[..length]);
        self.input.consume(length);
    }
}

/// The messages, up to the end of the input or an error in their framing. One that makes no sense is skipped.
pub fn receive(input: impl Read + Send + 'static) -> Receiver<io::Result<Message>> {
    let (sender, receiver) = channel();
    std::thread::spawn(move || {
        let mut input = Recorder { input: BufReader::new(input), record: Vec::new() };
        while let Some(read) = Message::read(&mut input).transpose() {
            let record = std::mem::take(&mut input.record);
            let has_body = record.windows(5).any(|five| five.starts_with(b"\r\n\r\n"));
            let message = match read {
                Err(error) if error.kind() == ErrorKind::InvalidData && has_body => {
                    Message::read(&mut &*repaired(record)).ok().flatten().map(Ok)
                }
                read => Some(read),
            };
            if message.is_some_and(|it| it.is_err() | sender.send(it).is_err()) {
                break;
            }
        }
    });
    receiver
}

/// An editor sends what its buffer holds, which need not be Unicode. This replaces each stray byte and each half of a
/// surrogate pair, and keeps the length.
fn repaired(message: Vec<u8>) -> Vec<u8> {
    let chunks = message.utf8_chunks();
    let mut bytes: Vec<u8> =
        chunks.flat_map(|it| it.valid().bytes().chain(it.invalid().iter().map(|_| b'?'))).collect();
    let unit = |bytes: &[u8]| {
        u16::from_str_radix(str::from_utf8(bytes.strip_prefix(b"\\u")?.get(..4)?).ok()?, 16).ok()
    };
    let mut at = 0;
    while at < bytes.len() {
        at += match unit(&bytes[at..]) {
            Some(0xD800..0xDC00) if matches!(unit(&bytes[at + 6..]), Some(0xDC00..0xE000)) => 12,
            Some(0xD800..0xE000) => {
                bytes[at..at + 6].copy_from_slice(b"\\uFFFD");
                6
            }
            _ => 1 + usize::from(bytes[at] == b'\\'),
        };
    }
    bytes
}
