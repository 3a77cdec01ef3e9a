//! `fbow lsp`, over the protocol. In a text, `‸` marks the cursor.

mod capabilities;
mod client;
mod completion;
mod diagnostics;
mod documents;
mod edits;
mod labels;
mod navigation;
mod open;
mod protocol;
mod rename;

const NUMBERS: &str = r#"type Num[In, Out = In] = {
  lit: Int -> Out,
  /// The sum of two.
  add: (In, In) -> Out,
}
type Eval = { eval: Int }
type Print = { print: String }
trait evaluator implements Num[Eval] {
  lit(n).eval = n
  /// Adds the values.
  add(l, r).eval = l.eval + r.eval
}
trait printer implements Num[Print] {
  lit(n).print = show(n)
  add(l, r).print = "(${l.print} + ${r.print})"
}
let lang = new evaluator || printer
"#;
