//! `geomf lsp`, driven over its standard input and output.

use std::collections::HashMap;
use std::io::{BufReader, Write};
use std::process::{Child, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use lsp_server::Message;
use serde_json::{Value, json};

use crate::support::Folder;

const GRID: &str = "pa_define(21, 21, 1, planar, none)\n";

/// An editor with a running server.
struct Editor {
    folder: Folder,
    server: Child,
    messages: Receiver<Value>,
    /// The diagnostics that were last published for each URI, since the last edit.
    shown: HashMap<String, Vec<Value>>,
    version: i32,
}

impl Editor {
    fn uninitialized(files: &[(&str, &str)]) -> Self {
        let folder = Folder::with(files);
        let mut command = folder.command(env!("CARGO_BIN_EXE_geomf"));
        command.args(["lsp", "--lua-seconds", "1000"]).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut server = command.spawn().unwrap();
        let mut output = BufReader::new(server.stdout.take().unwrap());
        let (sender, messages) = channel();
        std::thread::spawn(move || {
            loop {
                let message = match Message::read(&mut output) {
                    Ok(Some(message)) => serde_json::to_value(message).unwrap(),
                    Ok(None) => return,
                    Err(error) => json!({"unreadable": error.to_string()}),
                };
                let _ = sender.send(message);
            }
        });
        Self { folder, server, messages, shown: HashMap::new(), version: 0 }
    }

    fn start(files: &[(&str, &str)], capabilities: Value) -> Self {
        let mut editor = Self::uninitialized(files);
        editor.result("initialize", json!({"capabilities": capabilities}));
        editor.notify("initialized", json!({}));
        editor
    }

    /// Returns the URI of a name in the folder. The name must be escaped already.
    fn uri(&self, name: &str) -> String {
        if name.starts_with("untitled:") {
            return name.to_owned();
        }
        let folder = self.folder.path("").to_str().unwrap().replace('\\', "/");
        format!("file:///{}{name}", folder.trim_start_matches('/'))
    }

    fn send(&mut self, body: &str) {
        let input = self.server.stdin.as_mut().unwrap();
        write!(input, "Content-Length: {}\r\n\r\n{body}", body.len()).unwrap();
    }

    fn notify(&mut self, method: &str, params: Value) {
        self.send(&json!({"jsonrpc": "2.0", "method": method, "params": params}).to_string());
    }

    #[track_caller]
    fn receive(&mut self) -> Value {
        let message = self.messages.recv_timeout(Duration::from_secs(90));
        let message = message.unwrap_or_else(|_| panic!("no message; shown: {:?}", self.shown));
        if message["method"] == "textDocument/publishDiagnostics" {
            let uri = message["params"]["uri"].as_str().unwrap().to_owned();
            self.shown.insert(uri, message["params"]["diagnostics"].as_array().unwrap().clone());
        }
        message
    }

    fn request(&mut self, method: &str, params: Value) -> Value {
        let request = json!({"jsonrpc": "2.0", "id": "x", "method": method, "params": params});
        self.send(&request.to_string());
        loop {
            let message = self.receive();
            assert!(message["unreadable"].is_null(), "{message}");
            if message["id"] == "x" {
                return message;
            }
        }
    }

    #[track_caller]
    fn result(&mut self, method: &str, params: Value) -> Value {
        let response = self.request(method, params);
        response.get("result").unwrap_or_else(|| panic!("{response}")).clone()
    }

    /// Sends a request about a text. `params` are the parameters besides the text's URI.
    #[track_caller]
    fn ask(&mut self, method: &str, name: &str, mut params: Value) -> Value {
        params["textDocument"] = json!({"uri": self.uri(name)});
        self.result(&format!("textDocument/{method}"), params)
    }

    fn open(&mut self, name: &str, text: &str) {
        self.shown.clear();
        let item = json!({"uri": self.uri(name), "languageId": "gem", "version": 0, "text": text});
        self.notify("textDocument/didOpen", json!({"textDocument": item}));
    }

    fn change(&mut self, name: &str, changes: Value) {
        self.shown.clear();
        self.version += 1;
        let document = json!({"uri": self.uri(name), "version": self.version});
        let params = json!({"textDocument": document, "contentChanges": changes});
        self.notify("textDocument/didChange", params);
    }

    fn close(&mut self, name: &str) {
        self.shown.clear();
        self.notify("textDocument/didClose", json!({"textDocument": {"uri": self.uri(name)}}));
    }

    /// Waits until a file shows this number of diagnostics, and returns them.
    #[track_caller]
    fn diagnostics(&mut self, name: &str, count: usize) -> Vec<Value> {
        let uri = self.uri(name);
        while self.shown.get(&uri).is_none_or(|list| list.len() != count) {
            let message = self.receive();
            assert!(message["unreadable"].is_null(), "{message}");
        }
        self.shown[&uri].clone()
    }

    fn exit_status(&mut self) -> Option<i32> {
        self.server.wait().unwrap().code()
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        let _ = self.server.kill();
        let _ = self.server.wait();
    }
}

fn position(line: u32, character: u32) -> Value {
    json!({"line": line, "character": character})
}

fn at(line: u32, character: u32) -> Value {
    json!({"position": position(line, character)})
}

fn range(line: u32, start: u32, end: u32) -> Value {
    json!({"start": position(line, start), "end": position(line, end)})
}

#[test]
fn requests_out_of_turn_and_malformed_ones_get_errors() {
    let mut editor = Editor::uninitialized(&[]);
    let code =
        |editor: &mut Editor, method| editor.request(method, json!({}))["error"]["code"].take();
    assert_eq!(code(&mut editor, "textDocument/hover"), -32002);
    editor.result("initialize", json!({"capabilities": {}}));
    assert_eq!(code(&mut editor, "initialize"), -32600);
    assert_eq!(code(&mut editor, "no/such"), -32601);
    assert_eq!(code(&mut editor, "textDocument/hover"), -32602);
    editor.send("{not json");
    // The test's reader cannot hold an id of `null`, so it quotes the message.
    assert!(editor.receive()["unreadable"].as_str().unwrap().contains("-32700"));
    editor.notify("textDocument/didOpen", json!(3));
    assert_eq!(editor.ask("hover", "closed.gem", at(0, 0)), Value::Null);
    assert_eq!(editor.result("shutdown", Value::Null), Value::Null);
    assert_eq!(code(&mut editor, "textDocument/hover"), -32600);
    editor.notify("exit", Value::Null);
    assert_eq!(editor.exit_status(), Some(0));
}

#[test]
fn an_end_without_a_shutdown_has_status_1() {
    let mut editor = Editor::start(&[], json!({}));
    editor.notify("exit", Value::Null);
    assert_eq!(editor.exit_status(), Some(1));
    let mut editor = Editor::start(&[], json!({}));
    editor.server.stdin.take();
    assert_eq!(editor.exit_status(), Some(1));
}

#[test]
fn diagnostics_and_changes_count_columns_as_agreed() {
    for (encoding, start) in [("utf-8", 35), ("utf-16", 32), ("utf-32", 31)] {
        let capabilities = json!({"general": {"positionEncodings": ["other", encoding]}});
        let mut editor = Editor::start(&[], capabilities);
        let name = "a%20b/%231+&%C2%B5.gem";
        let text =
            "\u{FEFF}pa_define(21,21,1)\r\n; é\r--[[µ😀]] e(1) { fill { within {circel(5,5,3)}}}";
        editor.open(name, text);
        let error = &editor.diagnostics(name, 1)[0];
        assert_eq!(error["range"], range(2, start, start + 6), "{encoding}");
        assert_eq!(error["code"], "gem-unknown-instruction");
        assert!(error["message"].as_str().unwrap().contains("did you mean `circle`?"));
        let changes = json!([
            {"range": range(2, start + 4, start + 6), "text": "le"},
            {"range": range(1, 0, 999), "text": "\r\n"},
        ]);
        editor.change(name, changes);
        editor.diagnostics(name, 0);
    }
}

#[test]
fn an_untitled_text_gets_the_warnings_of_an_insert() {
    let mut editor = Editor::start(&[], json!({}));
    let name = "untitled:Untitled-1";
    editor.open(name, &format!("{GRID}e(1) {{ fill {{ within {{ box(50,50,60,60) }} }} }}"));
    assert_eq!(editor.diagnostics(name, 1)[0]["code"], "fill-outside-array");
    editor.close(name);
    editor.diagnostics(name, 0);
}

#[test]
fn an_include_is_compiled_through_the_file_that_includes_it() {
    let mut editor = Editor::start(&[], json!({}));
    editor.folder.write("my ring.gem", b"--[[\xB5\xB0]] oops(1)");
    let ring = "my%20ring.gem";
    editor.open("main.gem", &format!("{GRID}# bore = 3\ninclude(\"my ring\")\n"));
    assert_eq!(editor.diagnostics(ring, 1)[0]["range"], range(0, 9, 13));
    assert_eq!(editor.diagnostics("main.gem", 1)[0]["range"]["start"], position(2, 0));

    // Alone, this text would lack `bore`.
    editor.open(ring, "e(1) { fill { within { circle(9, 9, $(bore)) } } }");
    editor.diagnostics(ring, 0);
    editor.diagnostics("main.gem", 0);

    editor.close(ring);
    editor.diagnostics("main.gem", 1);
    editor.folder.write("my ring.gem", "e(1) { fill { within { circle(9, 9, 2) } } }");
    editor.diagnostics("main.gem", 0);
    editor.diagnostics(ring, 0);
}

#[test]
fn files_that_include_each_other_are_still_checked() {
    let mut editor = Editor::start(&[], json!({}));
    editor.open("a.gem", "include(b)");
    editor.open("b.gem", "include(a)");
    while editor.shown.len() < 2 || editor.shown.values().any(Vec::is_empty) {
        editor.receive();
    }
}

#[test]
fn lua_is_confined_and_an_endless_loop_blocks_nothing() {
    let mut editor = Editor::start(&[("secret.txt", "1"), ("model/a.gem", "")], json!({}));
    editor.open("endless.gem", "# while true do end\n");
    let text = "# print('hello') io.open('out.txt', 'w'):write('x')\n# io.lines('../secret.txt')\n";
    editor.open("model/a.gem", text);
    let found = editor.diagnostics("model/a.gem", 2);
    assert_eq!(
        (&found[0]["severity"], &found[0]["range"]["start"]["line"]),
        (&json!(1), &json!(1))
    );
    editor.ask("foldingRange", "endless.gem", json!({}));
    editor.result("shutdown", Value::Null);
    editor.notify("exit", Value::Null);
    assert_eq!(editor.exit_status(), Some(0));
    assert_eq!(editor.folder.path("model").read_dir().unwrap().count(), 1);
}

#[test]
fn completion_hover_and_signature_follow_the_clients_capabilities() {
    let rich = json!({"textDocument": {
        "completion": {"completionItem": {"snippetSupport": true}},
        "hover": {"contentFormat": ["markdown"]},
        "signatureHelp": {"signatureInformation": {"parameterInformation": {"labelOffsetSupport": true}}},
    }});
    for (capabilities, insert, markup, slot) in [
        (json!({}), "cylinder(", "plaintext", json!("yc=0")),
        (rich, "cylinder($0)", "markdown", json!([13, 17])),
    ] {
        let mut editor = Editor::start(&[], capabilities);
        editor.open("a.gem", "e(1) { fill { within {\ncircle(1, 2)\n--[[😀]] cyl\n}}}");
        let completions = editor.ask("completion", "a.gem", at(2, 99));
        let edit = json!({"range": range(2, 9, 12), "newText": insert});
        assert_eq!(completions["items"][0]["textEdit"], edit);
        assert_eq!(editor.ask("hover", "a.gem", at(1, 2))["contents"]["kind"], markup);
        let help = editor.ask("signatureHelp", "a.gem", at(1, 10));
        assert_eq!(help["activeParameter"], 1);
        assert_eq!(help["signatures"][0]["parameters"][1]["label"], slot);
    }
}

#[test]
fn a_name_is_followed_through_every_open_file_that_shares_an_include() {
    let ring = "--[[😀]] locate($(gap)) { }\n";
    let capabilities = json!({"workspace": {"workspaceEdit": {"documentChanges": true}}});
    let mut editor = Editor::start(&[("ring.gem", ring)], capabilities);
    editor.open("a.gem", "# gap = 1\ninclude(ring)\n");
    editor.open("b.gem", "\n# gap = 2\ninclude(ring)\n");
    let renamed =
        editor.ask("rename", "a.gem", json!({"position": position(0, 3), "newName": "d"}));
    let change = |name, version: Value, range: Value| {
        let document = json!({"uri": editor.uri(name), "version": version});
        json!({"textDocument": document, "edits": [{"range": range, "newText": "d"}]})
    };
    let expected = json!([
        change("a.gem", json!(0), range(0, 2, 5)),
        change("b.gem", json!(0), range(1, 2, 5)),
        change("ring.gem", Value::Null, range(0, 18, 21)),
    ]);
    assert_eq!(renamed["documentChanges"], expected);

    editor.close("b.gem");
    editor.open("ring.gem", ring);
    let definition = json!({"uri": editor.uri("a.gem"), "range": range(0, 2, 5)});
    assert_eq!(editor.ask("definition", "ring.gem", at(0, 19)), definition);
    let params = json!({"position": position(0, 3), "context": {"includeDeclaration": false}});
    let uses = json!([{"uri": editor.uri("ring.gem"), "range": range(0, 18, 21)}]);
    assert_eq!(editor.ask("references", "a.gem", params), uses);
}

#[test]
fn symbols_folds_and_tokens_describe_the_text() {
    let text = "--[[a\r\n😀]] e(1) {\r\n  include(ring)\r\n}\r\n";
    let mut editor = Editor::start(&[], json!({}));
    editor.open("a.gem", text);
    let flat = editor.ask("documentSymbol", "a.gem", json!({}));
    assert_eq!(flat[1]["containerName"], flat[0]["name"]);
    assert_eq!(flat[0]["location"]["range"]["start"], position(1, 5));
    let folds = editor.ask("foldingRange", "a.gem", json!({}));
    assert_eq!(folds, json!([{"startLine": 1, "endLine": 3}]));
    let tokens = editor.ask("semanticTokens/full", "a.gem", json!({}));
    let numbers = tokens["data"].as_array().unwrap();
    let places: Vec<_> = numbers.chunks(5).take(4).map(|token| &token[..3]).collect();
    assert_eq!(json!(places), json!([[0, 0, 5], [1, 0, 4], [0, 5, 1], [0, 2, 1]]));

    let nested = json!({"documentSymbol": {"hierarchicalDocumentSymbolSupport": true}});
    let mut editor = Editor::start(&[], json!({"textDocument": nested}));
    editor.open("a.gem", text);
    let symbols = editor.ask("documentSymbol", "a.gem", json!({}));
    assert_eq!(symbols[0]["children"][0]["range"], range(2, 2, 15));
}

#[test]
fn formatting_edits_only_the_blanks_and_refuses_broken_text() {
    let mut editor = Editor::start(&[], json!({}));
    let options = json!({"options": {"tabSize": 8, "insertSpaces": false}});
    editor.open("a.gem", "e(1) { ; µ😀\r\nfill { }\r\n}\r\n");
    let edits = editor.ask("formatting", "a.gem", options.clone());
    assert_eq!(edits, json!([{"range": range(1, 0, 0), "newText": "  "}]));
    editor.change("a.gem", json!([{"text": "e(1) {"}]));
    let mut params = options;
    params["textDocument"] = json!({"uri": editor.uri("a.gem")});
    assert_eq!(editor.request("textDocument/formatting", params)["error"]["code"], -32803);
}

#[test]
fn a_misspelt_instruction_has_a_quick_fix() {
    let mut editor = Editor::start(&[], json!({}));
    editor.open("a.gem", "e(1) { fill { within {\n--[[😀]] circel(5, 5, 3) } } }");
    let shown = editor.diagnostics("a.gem", 1);
    let params = json!({"range": range(1, 10, 10), "context": {"diagnostics": shown}});
    let actions = editor.ask("codeAction", "a.gem", params);
    let edits = json!([{"range": range(1, 9, 15), "newText": "circle"}]);
    assert_eq!(actions[0]["edit"]["changes"][editor.uri("a.gem")], edits);
    assert_eq!(actions[0]["diagnostics"], json!(shown));
}
