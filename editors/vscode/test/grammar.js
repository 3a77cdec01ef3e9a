// Runs the grammar on the engine that VS Code uses.

const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const { test } = require("node:test");
const oniguruma = require("vscode-oniguruma");
const textmate = require("vscode-textmate");

const ROOT = path.join(__dirname, "../../..");

const grammar = new textmate.Registry({
  onigLib: oniguruma
    .loadWASM(fs.readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm")))
    .then(() => oniguruma),
  loadGrammar: async () => require("../syntaxes/bowtie.tmLanguage.json"),
}).loadGrammar("source.bowtie");

/** The tokens of `source`, each with its innermost scope, and the number of rules left open at the end. */
async function tokenize(source) {
  const tokens = [];
  let stack = textmate.INITIAL;
  for (const line of source.split(/\r?\n/)) {
    const result = (await grammar).tokenizeLine(line, stack);
    for (const { startIndex, endIndex, scopes } of result.tokens) {
      tokens.push({ text: line.slice(startIndex, endIndex), scope: scopes.at(-1) });
    }
    stack = result.ruleStack;
  }
  return { tokens, open: stack.depth - 1 };
}

/** Asserts that every token with a text in `expected` has that scope, that there is one, and that no rule is open. */
async function check(source, expected) {
  const { tokens, open } = await tokenize(source);
  for (const [text, scope] of Object.entries(expected)) {
    const found = new Set(tokens.filter((token) => token.text.trim() === text).map((token) => token.scope));
    assert.deepEqual([...found], [`${scope}.bowtie`], `\`${text}\` in \`${source}\` is ${[...found]}, not ${scope}`);
  }
  assert.equal(open, 0, `\`${source}\` leaves a rule open`);
}

const NAME = "variable.other";
const LABEL = "variable.other.property";
const FUNCTION = "entity.name.function";
const TYPE = "entity.name.type";
const TAG = "entity.name.tag";
const STRING = "string.quoted.double";
const ESCAPE = "constant.character.escape";
const INT = "constant.numeric.integer";
const FLOAT = "constant.numeric.float";
const CONTROL = "keyword.control";

test("comments", async () => {
  await check("/* a /* b */\nlet */ x", { b: "comment.block", let: "comment.block", x: NAME });
  await check('/*/ " // */ x', { x: NAME });
  await check("/// a\n// /*\nx", { "/// a": "comment.line.documentation", "// /*": "comment.line.double-slash", x: NAME });
  await check("#!/bin/fbow\n#! x", { "#!/bin/fbow": "comment.line.shebang", x: NAME });
});

test("strings", async () => {
  await check('"a\\n\\"\\u{1f380}\\q" x', { a: STRING, '\\"': ESCAPE, "\\u{1f380}": ESCAPE, "\\q": "invalid.illegal.escape" });
  await check('"\\${a} $b // c" + "\\\\" x', { "\\$": ESCAPE, "{a} $b // c": STRING, x: NAME });
  await check('"a${f("b${{ y = 1 }.z}c", \'}\')}d" x', { f: FUNCTION, b: STRING, 1: INT, c: STRING, d: STRING, x: NAME });
});

test("strings over several lines", async () => {
  const LONG = "string.quoted.triple";
  await check('"""\n  a "b" // c\n  ${f(1)}\\"""\\0\n  """ x', { 'a "b" // c': LONG, f: FUNCTION, "\\0": ESCAPE, x: NAME });
});

test("an unclosed string ends with its line", async () => {
  for (const line of ['"a', '"a\\', '"${a', '"${f({ a = ["b', '"${a // b}"', "'a"]) {
    await check(`${line}\nx`, { x: NAME });
  }
});

test("characters", async () => {
  await check(`['"', '🎀', '\\'', '\\u{41}', x]`, { "'🎀'": "string.quoted.single", "\\'": ESCAPE, x: NAME });
  await check("'ab'", { "'ab'": "invalid.illegal.character" });
});

test("numbers", async () => {
  await check("1_000 1.5 1e3 2.5E-3 x1 7.show", { "1_000": INT, 1.5: FLOAT, "1e3": FLOAT, "2.5E-3": FLOAT, x1: NAME, 7: INT });
  await check("0xfe+1 12px", { "0xfe": "constant.numeric.hex", 1: INT, "12px": "invalid.illegal.number" });
});

test("names", async () => {
  await check("größe: Über = 名前 + #été", { größe: NAME, Über: TYPE, 名前: NAME, "#été": TAG });
  await check("iffy ifé éif _if if_ _", { iffy: NAME, ifé: NAME, éif: NAME, _if: NAME, if_: NAME, _: "variable.language" });
  await check("list.map(xs.head): lang.Value", { map: FUNCTION, head: LABEL, Value: TYPE });
  await check("[a, ...rest]", { "...": "keyword.operator.spread", rest: NAME });
});

test("declarations", async () => {
  await check("pub fn first[A](a: A) = a", { pub: "storage.modifier", fn: "storage.type", first: FUNCTION, A: TYPE });
  await check("trait printer extends base {}", { printer: "entity.name.type.trait", extends: "storage.modifier" });
  await check("trait implements P {}", { trait: "storage.type", implements: "storage.modifier" });
  await check("type Pair = (Int, Int)", { type: "storage.type", Pair: TYPE });
  await check('import "std/list" as l', { import: "keyword.control.import", as: "keyword.other" });
});

test("keywords", async () => {
  await check("if(a) { b } else { return }", { if: CONTROL, else: CONTROL, return: CONTROL });
  await check("x := throw", { throw: "invalid.illegal.reserved" });
  await check("match x { true => 1, _ => false == y }", { true: "constant.language.boolean", false: "constant.language.boolean" });
  await check("(self : T) || (self.a : T)", { self: "variable.language" });
  await check("let(a, b) = fn(x): Int => x", { let: "storage.type", fn: "storage.type" });
});

test("keywords as labels", async () => {
  await check("lang.if(c, #var).else", { if: FUNCTION, "#var": TAG, else: LABEL });
  await check("f({ if = 1, type: Int = 2 }) without match", { if: LABEL, type: LABEL, match: LABEL });
  await check("trait { if(c, (t, e)).eval = 1, not(x: Int): Int = 2 }", { if: FUNCTION, not: FUNCTION });
  await check("trait { var(name).eval(c) = 1, true.eval = 2 }", { var: FUNCTION, true: FUNCTION });
});

test("every keyword of the lexer is highlighted, except as a label", async () => {
  const rust = fs.readFileSync(path.join(ROOT, "src/syntax/token.rs"), "utf8");
  const lists = [/const KEYWORDS.*?= (.*?);/s, /const RESERVED.*?= (.*?);/s];
  for (const word of lists.flatMap((list) => rust.match(list)[1].match(/[a-z]+/g))) {
    assert.match((await tokenize(word)).tokens[0].scope, /^(keyword|storage|invalid|\w+\.language)/, word);
    await check(`{ ${word} = r.${word} }`, { [word]: LABEL });
  }
});

for (const folder of ["examples", "stdlib"]) {
  test(`every program in ${folder} has no invalid token, and leaves no rule open`, async () => {
    const files = fs.readdirSync(path.join(ROOT, folder), { recursive: true }).filter((file) => file.endsWith(".bow"));
    assert.notEqual(files.length, 0);
    for (const file of files) {
      const { tokens, open } = await tokenize(fs.readFileSync(path.join(ROOT, folder, file), "utf8"));
      assert.deepEqual(tokens.filter((token) => token.scope.startsWith("invalid")), [], file);
      assert.equal(open, 0, file);
    }
  });
}
