//! An editor, as far as the server can tell.

use std::collections::BTreeMap;
use std::io::{self, BufReader, PipeReader, PipeWriter};
use std::path::Path;
use std::thread::{self, JoinHandle};

use lsp_server::{Message, Notification, Request, ResponseError};
use serde_json::{Value, json};

pub struct Client {
    pub input: PipeWriter,
    output: BufReader<PipeReader>,
    pub server: JoinHandle<io::Result<bool>>,
    pub folder: tempfile::TempDir,
    /// The latest for each file, by its name.
    pub diagnostics: BTreeMap<String, Value>,
}

impl Client {
    pub fn uninitialized() -> Self {
        let [(from_client, input), (output, to_client)] = [(); 2].map(|()| io::pipe().unwrap());
        let server = thread::spawn(|| inet_lsp::serve(from_client, to_client));
        let folder = tempfile::Builder::new().prefix("é nets").tempdir().unwrap();
        Self { input, output: BufReader::new(output), server, folder, diagnostics: BTreeMap::new() }
    }

    pub fn new() -> Self {
        let mut client = Self::uninitialized();
        let capabilities = json!({ "textDocument": {
            "completion": { "completionItem": { "snippetSupport": true } },
            "documentSymbol": { "hierarchicalDocumentSymbolSupport": true },
        } });
        let params = json!({ "rootUri": client.uri(""), "capabilities": capabilities });
        client.request("initialize", params).unwrap();
        client.notify("initialized", json!({}));
        client
    }

    pub fn uri(&self, name: &str) -> String {
        let path = self.folder.path().join(name).display().to_string().replace('\\', "/");
        format!("file:///{}", path.trim_start_matches('/').replace("é ", "%C3%A9%20"))
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        Message::from(Notification::new(method.into(), params)).write(&mut self.input).unwrap();
    }

    pub fn request(&mut self, method: &str, params: Value) -> Result<Value, ResponseError> {
        Message::from(Request::new(1.into(), method.into(), params))
            .write(&mut self.input)
            .unwrap();
        loop {
            if let Message::Response(response) = self.receive() {
                return response.response_result;
            }
        }
    }

    fn receive(&mut self) -> Message {
        let message = Message::read(&mut self.output).unwrap().expect("the server has stopped");
        if let Message::Notification(Notification { params, .. }) = &message {
            self.diagnostics.insert(name_of(&params["uri"]), params.clone());
        }
        message
    }

    /// Waits for the diagnostics of a file to meet a condition.
    pub fn wait_for(&mut self, name: &str, holds: impl Fn(&Value) -> bool) -> Vec<Value> {
        while !self.diagnostics.get(name).is_some_and(&holds) {
            self.receive();
        }
        self.diagnostics[name]["diagnostics"].as_array().unwrap().clone()
    }

    pub fn open(&mut self, name: &str, text: &str) {
        let document =
            json!({ "uri": self.uri(name), "languageId": "inpla", "version": 0, "text": text });
        self.notify("textDocument/didOpen", json!({ "textDocument": document }));
    }

    pub fn change(&mut self, name: &str, version: u32, changes: Value) {
        let document = json!({ "uri": self.uri(name), "version": version });
        self.notify(
            "textDocument/didChange",
            json!({ "textDocument": document, "contentChanges": changes }),
        );
    }

    /// Asks about a line and a character.
    pub fn ask(
        &mut self,
        method: &str,
        name: &str,
        [line, character]: [usize; 2],
        mut more: Value,
    ) -> Result<Value, ResponseError> {
        more["textDocument"] = json!({ "uri": self.uri(name) });
        more["position"] = json!({ "line": line, "character": character });
        self.request(&format!("textDocument/{method}"), more)
    }
}

pub fn name_of(uri: &Value) -> String {
    Path::new(uri.as_str().unwrap()).file_name().unwrap().to_str().unwrap().into()
}
