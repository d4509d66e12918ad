#!/usr/bin/env python3
"""Drives rust-analyzer over a crate with `inet!` blocks, and checks what an editor would show.

Usage: analyzer.py [RUST_ANALYZER]. If the toolchain has no `rust-src`, set RUST_SRC_PATH to a `library` folder.
"""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
CRATE = ROOT / "target" / "analyzer"
FILE = CRATE / "src" / "main.rs"

SOURCE = """\
mod shapes {
    inets::inet! {
        /// A binary tree.
        pub type Tree { Leaf(u64), Node(in Tree, in Tree) }

        /// Adds up the leaves.
        pub agent Sum(out u64) >< Tree;
        Sum(ret) >< Leaf(n) => ret ~ n;
        Sum(ret) >< Node(left, Leaf(0)) => Sum(ret) ~ left;
        Sum(ret) >< Node(l, r) => ret ~ low + high, Sum(low) ~ l, Sum(high) ~ r;
    }
}

inets::inet! {
    use shapes::{Sum, Tree};

    agent Spell(out usize, in Tree) >< String;
    Spell(ret, tree) >< text => Sum(total) ~ tree, ret ~ text.len() + total as usize;

    agent Halve(out u64) >< u64;
    Halve(ret) >< whole => match whole % 2 { 0 => ret ~ whole / 2, odd => ret ~ odd };

    net spell(ret: out usize, word: String) { Spell(ret, Node(Leaf(1), Leaf(2))) ~ word }
}

fn main() {
    let _ = inets::with_net(|net| {
        let port = spell(net, String::new())?;
        net.read(port)
    });
}
"""


class Server:
    def __init__(self, program):
        self.process = subprocess.Popen([program], stdin=subprocess.PIPE, stdout=subprocess.PIPE, cwd=CRATE)
        self.number, self.text = 0, SOURCE
        options = {"checkOnSave": False, "cachePriming": {"enable": False}}
        capabilities = {"experimental": {"serverStatusNotification": True}}
        self.ask("initialize", rootUri=CRATE.as_uri(), capabilities=capabilities, initializationOptions=options)
        self.send(method="initialized", params={})
        while not self.receive().get("params", {}).get("quiescent"):
            pass
        document = {"uri": FILE.as_uri(), "languageId": "rust", "version": 0, "text": SOURCE}
        self.send(method="textDocument/didOpen", params={"textDocument": document})

    def send(self, **message):
        body = json.dumps({"jsonrpc": "2.0", **message}).encode()
        self.process.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self.process.stdin.flush()

    def receive(self):
        length = int(self.process.stdout.readline().split(b":")[1])
        self.process.stdout.readline()
        return json.loads(self.process.stdout.read(length))

    def ask(self, method, **params):
        """Asks again while the server says that its state has changed meanwhile."""
        self.number += 1
        self.send(id=self.number, method=method, params=params)
        while "method" in (reply := self.receive()) or reply.get("id") != self.number:
            pass
        if reply.get("error", {}).get("code") in (-32801, -32802):
            return self.ask(method, **params)
        return reply.get("result")

    def edit(self, old="", new=""):
        """Shows the server the source with one change."""
        assert old in SOURCE, old
        self.text = SOURCE.replace(old, new, 1)
        document = {"uri": FILE.as_uri(), "version": self.number}
        change = {"textDocument": document, "contentChanges": [{"text": self.text}]}
        self.send(method="textDocument/didChange", params=change)

    def position(self, place):
        """That of the `$` in `place`, which is otherwise a piece of the text."""
        before = self.text[: self.text.index(place.replace("$", "")) + place.index("$")]
        return {"line": before.count("\n"), "character": len(before.rsplit("\n", 1)[-1])}

    def at(self, place, method, **params):
        document = {"uri": FILE.as_uri()}
        return self.ask(f"textDocument/{method}", textDocument=document, position=self.position(place), **params)

    def hover(self, place):
        return (self.at(place, "hover") or {}).get("contents", {}).get("value", "")

    def definitions(self, place):
        return [found["range"]["start"] for found in self.at(place, "definition") or []]

    def completions(self, place):
        items = (self.at(place, "completion") or {}).get("items", [])
        return {item.get("filterText", item["label"]).removesuffix("()") for item in items}

    def renamed(self, place, name):
        lines = self.text.split("\n")
        changes = (self.at(place, "rename", newName=name) or {}).get("documentChanges", [])
        edits = [edit for change in changes for edit in change["edits"]]
        for edit in sorted(edits, key=lambda edit: -edit["range"]["start"]["character"]):
            start, end = edit["range"]["start"], edit["range"]["end"]
            line = lines[start["line"]]
            lines[start["line"]] = line[: start["character"]] + edit["newText"] + line[end["character"] :]
        return "\n".join(lines)

    def errors(self):
        report = self.ask("textDocument/diagnostic", textDocument={"uri": FILE.as_uri()})
        return [item["message"] for item in report["items"] if item["severity"] <= 2]


def checks(server):
    """Gives what each check is of, whether it holds, and what the server said."""

    def shows(place, words):
        text = server.hover(place)
        return f"hover at `{place}`", words in text and "__" not in text and "deny" not in text, text

    def leads(place, target):
        found = server.definitions(place)
        return f"definition of `{place}`", server.position(target) in found, found

    def offers(place, wanted, unwanted=None):
        found = server.completions(place)
        return f"completion at `{place}`", wanted in found and unwanted not in found, sorted(found)[:40]

    def renames(place):
        old = re.match(r"\w+", place.split("$")[1])[0]
        new = old + "ed"
        text = server.renamed(place, new)
        return f"renaming `{place}`", text == re.sub(rf"\b{old}\b", new, SOURCE), text

    def reports(*words):
        errors = server.errors()
        holds = len(errors) == len(words) and all(word in error for word, error in zip(words, errors))
        return f"errors {words}", holds, errors

    yield reports()
    yield shows("$Sum(ret) >< Leaf", "Adds up the leaves")
    yield shows(">< $Tree;", "A binary tree")
    yield shows("usize, in $Tree)", "A binary tree")
    yield shows("ret ~ $low", "low: u64")
    yield shows("Sum(ret) ~ $left", "left: Tree")
    yield shows("ret ~ $odd", "odd: u64")
    yield leads("$Sum(ret) >< Node(l,", "agent $Sum")
    yield leads("$Sum(total)", "agent $Sum")
    yield leads(">< $Tree;", "type $Tree")
    yield leads("left, $Leaf(0)", "{ $Leaf(u64)")
    yield leads("~ $l, Sum", "Node($l, r)")
    yield leads("+ $total", "Sum($total)")
    for place in ["agent $Sum", "$Spell(ret, Node", "{ $Leaf", ">< $Node(l,", "type $Tree", "Sum($low)", "net $spell"]:
        yield renames(place)

    server.edit("Sum(total) ~ tree,", "Sum(total) ~ Leaf(3),")
    yield reports("`tree` is used only once")
    yield shows("ret ~ $whole", "whole: u64")
    yield shows("~ $text.len", "text: String")

    server.edit("text.len() + total as usize", "text.")
    yield offers("~ text.$;", "push_str", "pow")
    server.edit("text.len() + total as usize", "total.")
    yield offers("~ total.$;", "pow", "push_str")
    server.edit("Sum(total) ~ tree", "Hal ~ tree")
    yield offers("=> Hal$ ~", "Halve")
    server.edit("Node(Leaf(1), Leaf(2))", "No")
    yield offers("ret, No$)", "Node")

    for half in ["Halve(ret) >< 0 => ret", "Halve(ret) ><", "Halve(ret) >< 0 => Su", "Halve(ret) >< 0 => Sum(ret) ~"]:
        server.edit("    net spell", f"    {half}\n    net spell")
        yield shows("let $port", "usize")
        yield shows("~ $text.len", "text: String")
    server.edit("    net spell", "    Halve(ret) >< 0 => Su\n    net spell")
    yield offers("=> Su$\n", "Sum")
    server.edit("Leaf(2))) ~ word }", "Leaf(2))) word }")
    yield shows("let $port", "usize")


def main():
    FILE.parent.mkdir(parents=True, exist_ok=True)
    FILE.write_text(SOURCE)
    manifest = f'[package]\nname = "edited"\nedition = "2024"\n[workspace]\n[dependencies]\ninets.path = {json.dumps(str(ROOT))}\n'
    (CRATE / "Cargo.toml").write_text(manifest)
    shutil.copy(ROOT / "Cargo.lock", CRATE)
    server = Server(sys.argv[1] if sys.argv[1:] else "rust-analyzer")
    try:
        results = list(checks(server))
    finally:
        server.process.kill()
    failures = [f"{name}: {said}" for name, holds, said in results if not holds]
    print("\n".join(failures + [f"{len(results) - len(failures)} of {len(results)} checks hold"]))
    sys.exit(bool(failures))


main()
