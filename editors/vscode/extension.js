const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

// Other tools also use `.in`, so such a file is taken for Inpla only if a line has a rule, a net or a `use`.
const LOOKS_LIKE_INPLA = /><|~.*;\s*$|^use\s*".*"\s*;/m;

let client;

function start() {
  const command = vscode.workspace.getConfiguration("inpla").get("command");
  const fileEvents = vscode.workspace.createFileSystemWatcher("**/*.{in,inpla}");
  client = new LanguageClient(
    "inpla",
    "Inpla",
    { command, args: ["lsp"] },
    { documentSelector: [{ language: "inpla" }], synchronize: { fileEvents } },
  );
  client.start().catch(() => {
    vscode.window.showErrorMessage(`Cannot run "${command} lsp". Install inet, or set inpla.command to its path.`);
  });
}

function onOpen(document) {
  if (document.languageId === "inpla" && !client) {
    start();
  } else if (
    document.languageId === "plaintext" &&
    document.fileName.endsWith(".in") &&
    LOOKS_LIKE_INPLA.test(document.getText())
  ) {
    vscode.languages.setTextDocumentLanguage(document, "inpla");
  }
}

exports.activate = (context) => {
  context.subscriptions.push(vscode.workspace.onDidOpenTextDocument(onOpen));
  vscode.workspace.textDocuments.forEach(onOpen);
};

exports.deactivate = () => (client?.isRunning() ? client.stop() : undefined);
