// @ts-check
// Runs `fbow lsp` for Bowtie files, and again whenever `bowtie.path` changes.

const { execFile } = require("node:child_process");
const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

const SETTING = "bowtie.path";

/** @type {LanguageClient | undefined} */
let client;

/** Starts and stops take turns, since a client cannot be stopped while it is starting. */
let turn = Promise.resolve();

/** @param {vscode.ExtensionContext} context */
function activate(context) {
  const listener = vscode.workspace.onDidChangeConfiguration((change) =>
    change.affectsConfiguration(SETTING) ? restart() : undefined,
  );
  context.subscriptions.push(listener);
  return restart();
}

function deactivate() {
  return (turn = turn.then(stop));
}

function restart() {
  return (turn = turn.then(stop).then(start));
}

/** @returns {Promise<void>} */
async function start() {
  const command = vscode.workspace.getConfiguration().get(SETTING, "").trim() || "fbow";
  try {
    await probe(command);
    const documentSelector = ["file", "untitled"].map((scheme) => ({ scheme, language: "bowtie" }));
    // Standard input and output are the default transport. Naming it would add `--stdio` to the arguments.
    client = new LanguageClient("bowtie", "Bowtie", { command, args: ["lsp"] }, { documentSelector });
    await client.start();
  } catch (error) {
    void complain(command, error);
  }
}

/** @returns {Promise<void>} */
async function stop() {
  const old = client;
  client = undefined;
  // A server that never started, or has died, cannot be shut down, and must not hold up the next one.
  await old?.dispose().catch(() => {});
}

/**
 * Fails if `command` cannot be run. The client would find that out too, but would not say what to do about it.
 * @param {string} command
 * @returns {Promise<void>}
 */
function probe(command) {
  return new Promise((resolve, reject) => {
    execFile(command, ["--version"], { timeout: 10_000 }, (error) => (error ? reject(error) : resolve()));
  });
}

/**
 * @param {string} command
 * @param {unknown} error
 */
async function complain(command, error) {
  const isMissing = error instanceof Error && "code" in error && error.code === "ENOENT";
  const message = isMissing
    ? `Cannot find "${command}". Install fbow on your PATH, or set ${SETTING} to its absolute path.`
    : `Cannot start "${command} lsp": ${error instanceof Error ? error.message : error}`;
  if (await vscode.window.showErrorMessage(message, "Open Settings")) {
    await vscode.commands.executeCommand("workbench.action.openSettings", SETTING);
  }
}

module.exports = { activate, deactivate };
