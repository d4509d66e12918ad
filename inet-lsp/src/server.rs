//! The conversation with the editor.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::mpsc::Receiver;

use inet_program::Formatter;
use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use serde_json::{Value, json};

use crate::index::{Index, Occurrence};
use crate::lines::Lines;
use crate::workspace::{Document, File, Workspace};
use crate::{complete, diagnostics, hover, navigate, outline, uri};

/// The place that a request is about.
pub struct Cursor<'a> {
    pub workspace: &'a Workspace,
    pub index: &'a Index,
    pub file: &'a Arc<File>,
    /// That of the file in the index.
    pub number: usize,
    pub offset: usize,
}

impl Cursor<'_> {
    pub fn occurrence(&self) -> Option<&Occurrence> {
        self.index.at(self.number, self.offset)
    }
}

type Answer = Result<Value, (ErrorCode, String)>;

/// A panic fails one request or one check, and the editor keeps its session.
pub struct Server<W> {
    output: W,
    workspace: Workspace,
    /// What the editor can do, once it has said so.
    capabilities: Option<Value>,
    is_shut_down: bool,
    /// What the editor shows for each file, and the version that it was sent for.
    published: BTreeMap<String, Value>,
    is_stale: bool,
}

impl<W: Write> Server<W> {
    pub fn new(output: W) -> Self {
        let (workspace, capabilities, published) = Default::default();
        Self { output, workspace, capabilities, is_shut_down: false, published, is_stale: false }
    }

    pub fn run(mut self, messages: &Receiver<io::Result<Message>>) -> io::Result<bool> {
        loop {
            // Checking waits for a pause, so that fast typing builds no backlog.
            let waiting = messages.try_recv().ok();
            if waiting.is_none() {
                self.publish()?;
            }
            match waiting.or_else(|| messages.recv().ok()).transpose()? {
                Some(Message::Request(request)) => self.respond(request)?,
                Some(Message::Notification(Notification { method, params }))
                    if method != "exit" =>
                {
                    self.is_stale |=
                        self.capabilities.is_some() && self.take_note(&method, &params).is_some();
                }
                Some(Message::Response(_)) => {}
                _ => return Ok(self.is_shut_down),
            }
        }
    }

    fn respond(&mut self, Request { id, method, params }: Request) -> io::Result<()> {
        if method == "shutdown" {
            self.publish()?;
        }
        let answer = catch_unwind(AssertUnwindSafe(|| self.answer(&method, &params)));
        let response = match answer
            .unwrap_or_else(|_| Err((ErrorCode::InternalError, "internal error".into())))
        {
            Ok(result) => Response::new_ok(id, result),
            Err((code, message)) => Response::new_err(id, code as i32, message),
        };
        Message::from(response).write(&mut self.output)
    }

    fn publish(&mut self) -> io::Result<()> {
        if !std::mem::take(&mut self.is_stale) {
            return Ok(());
        }
        let mut all = catch_unwind(AssertUnwindSafe(|| diagnostics::all(&self.workspace)))
            .unwrap_or_default();
        for uri in self.published.keys() {
            all.entry(uri.clone()).or_default();
        }
        for (uri, diagnostics) in all {
            let mut params = json!({ "uri": uri, "diagnostics": diagnostics });
            if let Some(document) = self.document(&uri).filter(|it| !it.version.is_null()) {
                params["version"] = document.version.clone();
            }
            if self.published.insert(uri, params.clone()).as_ref() != Some(&params) {
                let notification =
                    Notification::new("textDocument/publishDiagnostics".into(), params);
                Message::from(notification).write(&mut self.output)?;
            }
        }
        Ok(())
    }

    fn document(&self, uri: &str) -> Option<&Document> {
        self.workspace.documents.get(&uri::to_path(uri))
    }

    /// `None` if nothing has changed.
    fn take_note(&mut self, method: &str, params: &Value) -> Option<()> {
        let document = &params["textDocument"];
        let (uri, version) = (document["uri"].as_str(), document["version"].clone());
        match method {
            "textDocument/didOpen" => {
                // An editor may drop what it showed when it closes a file.
                self.published.remove(uri?);
                self.workspace.set(uri?, document["text"].as_str()?.into(), version);
            }
            "textDocument/didChange" => {
                let text = self.document(uri?)?.text.clone();
                let text = params["contentChanges"].as_array()?.iter().try_fold(text, changed)?;
                self.workspace.set(uri?, text, version);
            }
            "textDocument/didClose" => self.workspace.close(uri?),
            "textDocument/didSave" | "workspace/didChangeWatchedFiles" => {
                self.workspace.forget_all()
            }
            _ => return None,
        }
        Some(())
    }

    fn answer(&mut self, method: &str, params: &Value) -> Answer {
        match (method, &self.capabilities) {
            ("initialize", None) => Ok(self.initialize(params)),
            (_, None) => Err((ErrorCode::ServerNotInitialized, "`initialize` comes first".into())),
            _ if self.is_shut_down || method == "initialize" => {
                Err((ErrorCode::InvalidRequest, format!("it is too late for `{method}`")))
            }
            ("shutdown", _) => {
                self.is_shut_down = true;
                Ok(Value::Null)
            }
            (_, Some(capabilities)) => {
                self.about_document(method, params, &capabilities["textDocument"])
            }
        }
    }

    fn initialize(&mut self, params: &Value) -> Value {
        let folders = params["workspaceFolders"]
            .as_array()
            .into_iter()
            .flatten()
            .map(|folder| &folder["uri"]);
        let folders =
            folders.chain([&params["rootUri"]]).filter_map(Value::as_str).map(uri::to_path);
        self.workspace.folders = folders.collect();
        self.workspace.folders.dedup();
        self.capabilities = Some(params["capabilities"].clone());
        json!({
            "serverInfo": { "name": "inet", "version": env!("CARGO_PKG_VERSION") },
            "capabilities": {
                "positionEncoding": "utf-16",
                "textDocumentSync": { "openClose": true, "change": 2, "save": true },
                "completionProvider": { "triggerCharacters": ["%"] },
                "definitionProvider": true,
                "documentFormattingProvider": true,
                "documentHighlightProvider": true,
                "documentSymbolProvider": true,
                "hoverProvider": true,
                "referencesProvider": true,
                "renameProvider": { "prepareProvider": true },
            },
        })
    }

    fn about_document(&self, method: &str, params: &Value, able: &Value) -> Answer {
        let invalid = |what: &str| (ErrorCode::InvalidParams, format!("`{method}` needs {what}"));
        let failed = |message: String| (ErrorCode::RequestFailed, message);
        let document = || {
            let found = params["textDocument"]["uri"].as_str().and_then(|uri| self.document(uri));
            found.ok_or_else(|| invalid("an open document"))
        };
        let at = |position: &Value, answer: &dyn Fn(&Cursor<'_>) -> Answer| {
            let file = &document()?.file;
            let offset =
                file.lines.offset(file.text(), position).ok_or_else(|| invalid("a position"))?;
            let Some(analysis) = self.workspace.analysis(&file.path) else {
                return Ok(Value::Null);
            };
            let index = analysis.index();
            let cursor =
                |number| Cursor { workspace: &self.workspace, index, file, number, offset };
            index.file_number(&file.path).map_or(Ok(Value::Null), |number| answer(&cursor(number)))
        };
        let position = &params["position"];
        let look =
            |find: &dyn Fn(&Cursor<'_>) -> Option<Value>| at(position, &|it| Ok(find(it).into()));
        match method.strip_prefix("textDocument/").unwrap_or_default() {
            "hover" => look(&hover::hover),
            "definition" => look(&navigate::definition),
            "documentHighlight" => look(&navigate::highlights),
            "references" => look(&|it| {
                navigate::references(it, params["context"]["includeDeclaration"] != false)
            }),
            "completion" => look(&|it| {
                complete::complete(
                    it,
                    able["completion"]["completionItem"]["snippetSupport"] == true,
                )
            }),
            "prepareRename" => at(position, &|it| {
                Ok(it.file.lines.range(&navigate::renamed(it).map_err(failed)?.range))
            }),
            "rename" => {
                let name = params["newName"].as_str().ok_or_else(|| invalid("a new name"))?;
                at(position, &|it| navigate::rename(it, name).map_err(failed))
            }
            "documentSymbol" => {
                let is_tree = able["documentSymbol"]["hierarchicalDocumentSymbolSupport"] == true;
                at(&json!({ "line": 0, "character": 0 }), &|it| Ok(outline::outline(it, is_tree)))
            }
            "formatting" => Ok(formatting(&document()?.text).into()),
            _ => Err((ErrorCode::MethodNotFound, format!("unknown method `{method}`"))),
        }
    }
}

fn changed(mut text: String, change: &Value) -> Option<String> {
    let (new, range) = (change["text"].as_str()?, &change["range"]);
    if range.is_null() {
        return Some(new.into());
    }
    let lines = Lines::new(&text);
    let (start, end) = (lines.offset(&text, &range["start"])?, lines.offset(&text, &range["end"])?);
    text.replace_range(start..end.max(start), new);
    Some(text)
}

/// An edit of the lines from the first that changes to the last. A syntax error, which is shown already, gives none.
fn formatting(text: &str) -> Option<Value> {
    let formatted = Formatter::inpla().text("", text).ok()?;
    if formatted == text {
        return Some(json!([]));
    }
    let same = |(old, new): (&str, &str)| (old == new).then_some(old.len());
    let [old, new] = [text, &formatted].map(|it| it.split_inclusive('\n'));
    let start: usize = old.zip(new).map_while(same).sum();
    let [old, new] = [text, &formatted].map(|it| it[start..].split_inclusive('\n').rev());
    let tail: usize = old.zip(new).map_while(same).sum();
    let range = Lines::new(text).range(&(start..text.len() - tail));
    Some(json!([{ "range": range, "newText": formatted[start..formatted.len() - tail] }]))
}
