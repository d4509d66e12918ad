//! A language server for the language of [Inpla](https://github.com/inpla/inpla). `inet lsp` runs it on standard
//! input and output.

#![forbid(unsafe_code)]

mod complete;
mod diagnostics;
mod hover;
mod index;
mod lines;
mod navigate;
mod outline;
mod server;
mod transport;
mod uri;
mod workspace;

use std::io::{self, Read, Write};

/// Serves one editor until it says `exit` or closes `input`. Returns whether it asked to shut down first.
///
/// ```
/// let framed = |json: &str| format!("Content-Length: {}\r\n\r\n{json}", json.len());
/// let input = framed(r#"{"id":1,"method":"initialize"}"#) + &framed(r#"{"id":2,"method":"shutdown"}"#);
/// let mut output = Vec::new();
/// assert!(inet_lsp::serve(std::io::Cursor::new(input), &mut output)?);
/// assert!(String::from_utf8_lossy(&output).contains("hoverProvider"));
/// # Ok::<(), std::io::Error>(())
/// ```
///
/// # Errors
/// Those of `input` and `output`, and input that is not framed as the protocol says.
pub fn serve(input: impl Read + Send + 'static, output: impl Write) -> io::Result<bool> {
    server::Server::new(output).run(&transport::receive(input))
}
