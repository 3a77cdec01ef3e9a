// Runs extension.js against mocks of VS Code and of the client. Node stands in for fbow, since it answers `--version`.

const assert = require("node:assert/strict");
const Module = require("node:module");
const path = require("node:path");
const { test } = require("node:test");

const MISSING = path.join(__dirname, "no-such-fbow");

/** Activates a fresh copy of the extension, and gives what it has done, with the means to drive it. */
async function activate(t, setting, { startError, probe } = {}) {
  const editor = { clients: [], messages: [], commands: [] };
  const mocks = {
    vscode: {
      workspace: {
        getConfiguration: () => ({ get: (key, fallback) => (key === "bowtie.path" && setting) || fallback }),
        onDidChangeConfiguration(listener) {
          editor.change = (key, value) => {
            if (key === "bowtie.path") setting = value;
            return listener({ affectsConfiguration: (asked) => asked === key });
          };
          return { dispose() {} };
        },
      },
      window: {
        async showErrorMessage(message, button) {
          editor.messages.push(message);
          return button;
        },
      },
      commands: { executeCommand: async (...command) => editor.commands.push(command) },
    },
    "vscode-languageclient/node": {
      LanguageClient: class {
        constructor(_id, _name, server, options) {
          editor.clients.push(Object.assign(this, { server, options, isRunning: false }));
        }
        async start() {
          if (startError) throw startError;
          this.isRunning = true;
        }
        async dispose() {
          if (!this.isRunning) throw new Error("not running");
          this.isRunning = false;
        }
      },
    },
    "node:child_process": probe && { execFile: probe },
  };
  const original = Module.prototype.require;
  t.mock.method(Module.prototype, "require", function (name) {
    return mocks[name] ?? original.call(this, name);
  });
  delete require.cache[require.resolve("../extension")];
  const extension = require("../extension");
  await extension.activate({ subscriptions: [] });
  return { ...editor, deactivate: extension.deactivate };
}

test("runs `fbow lsp` by default, with no transport that would add `--stdio`", async (t) => {
  const { clients, messages } = await activate(t, undefined, { probe: (...args) => args.at(-1)(null) });
  assert.deepEqual(clients.map((client) => client.server), [{ command: "fbow", args: ["lsp"] }]);
  assert.deepEqual(clients[0].options.documentSelector[0], { scheme: "file", language: "bowtie" });
  assert.deepEqual(messages, []);
});

test("runs the binary in bowtie.path until it is deactivated", async (t) => {
  const { clients, deactivate } = await activate(t, process.execPath);
  assert.deepEqual(clients[0].server, { command: process.execPath, args: ["lsp"] });
  assert.ok(clients[0].isRunning);
  await deactivate();
  assert.ok(!clients[0].isRunning);
});

test("explains a missing binary, and starts once the setting is repaired", async (t) => {
  const { clients, messages, commands, change } = await activate(t, MISSING);
  assert.equal(clients.length, 0);
  assert.match(messages.join(), /^Cannot find ".*no-such-fbow".*bowtie\.path/);
  await change("bowtie.path", process.execPath);
  assert.deepEqual(commands, [["workbench.action.openSettings", "bowtie.path"]]);
  assert.ok(clients[0].isRunning);
});

test("restarts for its own setting only, one server at a time", async (t) => {
  const { clients, change } = await activate(t, process.execPath);
  await change("editor.tabSize", 2);
  await Promise.all([change("bowtie.path", process.execPath), change("bowtie.path", process.execPath)]);
  assert.deepEqual(clients.map((client) => client.isRunning), [false, false, true]);
});

test("reports a server that fails to start", async (t) => {
  const { messages, deactivate } = await activate(t, process.execPath, { startError: new Error("it crashed") });
  assert.deepEqual(messages, [`Cannot start "${process.execPath} lsp": it crashed`]);
  await deactivate();
});
