//! The wording of syntax errors, with the Bowtie spelling for habits from other languages.

use super::token::{RESERVED, Token};
use crate::diagnostics::{Code, Diagnostic, lookalike};
use crate::source::Span;

/// A phrase that parses, yet is not allowed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Misuse {
    IntOutOfRange,
    ChainedComparison,
    AscribedItems,
    SecondRest,
    UnknownBound,
    NotAtTop(&'static str),
    NotExportable,
    OpenTypeInBlock,
    GenericOpenType,
    PublicExtension,
    RepeatedHeading { word: &'static str, joiner: &'static str },
}

impl Misuse {
    pub fn word(self, span: Span) -> Diagnostic {
        let error =
            |message: &str, label: &str| Diagnostic::new(Code::Syntax, message).label(span, label);
        match self {
            Misuse::IntOutOfRange => error(
                "this number is out of range",
                "does not fit in 64 bits",
            )
            .help(format!("an `Int` is between {} and {}", i64::MIN, i64::MAX)),
            Misuse::ChainedComparison => {
                error("comparisons do not chain", "two comparisons").help("write `a < b and b < c`")
            }
            Misuse::AscribedItems => error("an ascription takes one expression", "not one")
                .help("for a tuple, write `((a, b) : T)`"),
            Misuse::SecondRest => error("a list pattern has at most one `...`", "this has more")
                .help("items are counted from the two ends, as in `[first, ...middle, last]`"),
            Misuse::UnknownBound => error("the only bound after `:` is `Data`", "not `Data`")
                .help("to ask for members, give the parameter the type `A & { … }`"),
            Misuse::NotAtTop(word) => {
                error(&format!("`{word}` belongs at the top of a file"), "inside a block")
            }
            Misuse::NotExportable => {
                error("only `let`, `fn`, `trait` and `type` can be `pub`", "cannot be exported")
                    .help("to share a `var`, export functions that read and assign it")
            }
            Misuse::OpenTypeInBlock => {
                error("open types are declared and extended at the top of a file", "inside a block")
            }
            Misuse::GenericOpenType => error("an open type takes no parameters", "this has some")
                .note("what it holds can be another open type, which each language then fills in"),
            Misuse::PublicExtension => error("an extension needs no `pub`", "always public")
                .note("it is known in every file that imports this one"),
            Misuse::RepeatedHeading { word, joiner } => {
                let [first, second] = if word == "extends" { ["a", "b"] } else { ["A", "B"] };
                error(&format!("a trait has one `{word}`"), "a second one")
                    .help(format!("write `{word} {first} {joiner} {second}`"))
            }
        }
    }
}

/// An operator of another language.
pub struct Foreign {
    pub text: &'static str,
    /// The token that lets parsing go on as its author meant.
    pub read_as: Token,
    pub help: &'static str,
}

pub fn foreign_symbol(rest: &str) -> Option<Foreign> {
    let habits = [
        ("&&", Token::Keyword("and"), "write `and`"),
        ("===", Token::Symbol("=="), "write `==`"),
        ("!==", Token::Symbol("!="), "write `!=`"),
        ("<>", Token::Broken, "write `!=` to compare, or `++` to join strings"),
        ("!", Token::Keyword("not"), "write `not`"),
        ("%=", Token::Broken, "write it out, as in `x := x % 2`"),
        ("::", Token::Broken, "reach into a module with `.`, and add to a list with `[x] ++ rest`"),
        (
            "?",
            Token::Broken,
            "choose with `if c { a } else { b }`; a value that may be absent is an `Option`",
        ),
    ];
    let (text, read_as, help) = habits.into_iter().find(|(text, ..)| rest.starts_with(text))?;
    Some(Foreign { text, read_as, help })
}

pub fn stray_character(c: char, span: Span) -> Diagnostic {
    let help = match c {
        '#' => Some("a comment starts with `//`, and a tag is `#name`, with no space"),
        '“' | '”' | '`' => Some("a string takes straight double quotes: `\"text ${value}\"`"),
        '‘' | '’' => Some("a character takes straight single quotes: `'c'`"),
        '\\' => Some("a function is written `fn(x: Int) => x`"),
        _ => None,
    };
    if let Some((cause, plain)) = lookalike(c) {
        let error = Diagnostic::new(Code::Syntax, format!("`{c}` is {cause}"))
            .label(span, "not part of Bowtie");
        return error.help(format!("write `{plain}`")).maybe_help(help);
    }
    let shown =
        if c.is_ascii_graphic() { format!("`{c}`") } else { format!("U+{:04X}", u32::from(c)) };
    let error = Diagnostic::new(Code::Syntax, format!("unexpected character {shown}"));
    error.label(span, "not part of Bowtie").maybe_help(help)
}

/// The parser wanted one of `expected` at token `at`. Gives nothing if the cause has been reported
/// already.
pub fn unexpected(
    tokens: &[Token],
    spans: &[Span],
    text: &str,
    at: usize,
    expected: &[&str],
) -> Option<Diagnostic> {
    let at = at.min(tokens.len() - 1);
    let (before, after) = tokens.split_at(at);
    let found = match &after[0] {
        Token::Broken => return None,
        Token::Newline => "the end of the line".to_owned(),
        Token::End => "the end of the file".to_owned(),
        Token::Symbol("\"") | Token::Text(_) => "a string".to_owned(),
        Token::Keyword(word) | Token::Label(word) if RESERVED.contains(word) => {
            format!("the reserved word `{word}`")
        }
        Token::Keyword(word) | Token::Label(word) => format!("the keyword `{word}`"),
        _ => format!("`{}`", text[spans[at].range()].chars().take(40).collect::<String>()),
    };
    let wanted = wanted(expected);
    let label = if matches!(after[0], Token::Newline | Token::End) { "after this" } else { "here" };
    let error = Diagnostic::new(Code::Syntax, format!("expected {wanted}, found {found}"));
    let error = error.label(spans[at], format!("expected {wanted} {label}"));
    let line_end = before.iter().rposition(|token| *token == Token::Newline);
    let line = &before[line_end.map_or(0, |end| end + 1)..];
    Some(error.maybe_help(habit(line, after, expected, before)))
}

/// The few expectations that are worth naming: what would finish the phrase, and not all that could
/// extend it.
fn wanted(expected: &[&str]) -> String {
    const PHRASES: [&str; 5] = ["a statement", "an expression", "a pattern", "a type", "a member"];
    const ENDINGS: [&str; 9] = ["=>", "=", "in", "{", ",", ";", ")", "]", "}"];
    if let Some(phrase) = PHRASES.iter().find(|phrase| expected.contains(phrase)) {
        return (*phrase).to_owned();
    }
    let mut chosen: Vec<&str> =
        ENDINGS.into_iter().filter(|ending| expected.contains(ending)).collect();
    if chosen.is_empty() || expected.contains(&"a name") || expected.contains(&"a label") {
        chosen = expected.to_vec();
        chosen.sort_by_key(|word| std::cmp::Reverse(word.len()));
        chosen.dedup();
    }
    let is_closed = chosen.iter().any(|word| matches!(*word, ")" | "]"));
    let words = chosen.iter().take(3).map(|&word| match word {
        ";" => "the end of the statement".to_owned(),
        "," if !is_closed => "`,` or a new line".to_owned(),
        _ if word.contains(' ') || word == "parameters" => word.to_owned(),
        _ => format!("`{word}`"),
    });
    let words: Vec<String> = words.collect();
    if words.is_empty() { "something else".to_owned() } else { words.join(" or ") }
}

/// Advice for the tokens around an error: those on its `line` so far, and those from the error on.
fn habit(line: &[Token], after: &[Token], expected: &[&str], before: &[Token]) -> Option<String> {
    use Token::{Keyword, Label, Name, Newline, Symbol, TypeName};
    /// The operators that cannot start a line.
    const INFIX: [&str; 18] = [
        "*", "/", "%", "==", "!=", "<", "<=", ">", ">=", ":=", "+=", "-=", "*=", "/=", "++=",
        "and", "or", "with",
    ];
    let wants = |what: &str| expected.contains(&what);
    let wants_value = wants("an expression") || wants("a statement") || wants("a pattern");
    let advice = match (line, after) {
        (_, [Label(word), ..])
        | ([.., Keyword("let" | "var" | "fn" | "trait")], [Keyword(word), ..]) => {
            return Some(format!(
                "`{word}` can be a label or a tag, but not a name; try `{word}_`"
            ));
        }
        ([.., Keyword("break" | "continue")], [Name(_) | Token::Int(_), ..]) => {
            "it takes no value and no label; to leave several loops, put them in a function and `return`"
        }
        (_, [Keyword("throw"), ..]) => "stop with `fail(\"message\")`, or give an `#err(…)`",
        (_, [Keyword("try"), ..]) => "`attempt(fn() => …)` turns a failure into a `Result`",
        ([.., Keyword("let"), Name(word)], _) if *word == "mut" => {
            "a variable that can be assigned is a `var`"
        }
        (
            [.., Name(word)],
            [Name(_) | TypeName(_) | Keyword("let" | "fn" | "trait" | "type"), ..],
        ) if foreign_keyword(word).is_some() => foreign_keyword(word)?,
        ([.., Symbol("}")], [Name(word), ..]) if foreign_keyword(word).is_some() => {
            foreign_keyword(word)?
        }
        ([.., Keyword("fn")], [Name(_), ..]) if wants("=") => {
            "a member has no `fn`: write `name(x: Int) = …`"
        }
        ([.., Keyword("pub")], [Keyword("fn" | "let" | "var"), ..]) if wants("=") => {
            "in a trait this is always private; for a member, write `name(x: Int) = …` or `name = …`"
        }
        ([.., Keyword("pub")], [Name(_), ..]) if wants("=") => {
            "members are always public, so leave `pub` out"
        }
        (_, [Symbol("="), ..]) if wants("=>") => {
            "a lambda, its clauses and the arms of a `match` take `=>`"
        }
        (_, [Symbol("=>"), ..]) if wants("=") => "a declaration or a member takes `=`",
        (_, [Symbol("=>"), ..]) if wants("an operator") => {
            "a function is written `fn(x: Int) => x`"
        }
        (_, [Symbol("="), ..]) if wants("{") && wants("an operator") => "compare with `==`",
        (_, [Symbol("="), ..]) if wants(")") && wants("an operator") => {
            "compare with `==`; to name arguments, pass a record: `f({ a = 1 })`"
        }
        ([.., Symbol("."), _], [Symbol("="), ..]) => {
            "records do not change; `r with { a = 1 }` makes an updated one"
        }
        ([.., Symbol(")")], [Symbol("="), ..]) if wants("an operator") => {
            "assign to an item of an array with `a(i) := …`, or declare a function with `fn`"
        }
        ([.., Name(name)], [Symbol("="), ..]) if wants("an operator") => {
            return Some(format!(
                "assign to a `var` with `{name} := …`, or declare a name with `let {name} = …`"
            ));
        }
        ([.., Symbol("{" | ","), Name(name)] | [Name(name)], [Symbol(","), ..])
        | ([.., Symbol(","), Name(name)], [Symbol("}") | Newline, ..])
            if wants("=") && !wants("parameters") =>
        {
            return Some(format!(
                "a field needs its value, even one of the same name: write `{name} = {name}`"
            ));
        }
        (_, [Symbol(":="), ..]) if wants("=") => "a declaration takes `=`; `:=` assigns afterwards",
        (_, [Symbol("->"), ..]) if wants("=") || wants("=>") && wants("parameters") => {
            "a result type follows `:`, as in `fn f(x: Int): Int = …`"
        }
        (_, [Symbol("->"), ..]) if wants("=>") => "an arm is written `pattern => result`",
        (_, [Symbol("{"), ..]) if wants("=") => "a body follows `=`, as in `fn f(x: Int) = { … }`",
        (_, [Symbol("{"), ..]) if wants("=>") => "a body follows `=>`, as in `fn(x: Int) => { … }`",
        ([.., TypeName(_)] | [.., Keyword("fn"), Name(_)], [Symbol("<"), ..]) => {
            "type arguments and parameters go in square brackets, as in `List[Int]`"
        }
        ([.., Name(_) | Symbol(")"), Symbol("[")], _)
        | ([.., Name(_) | Symbol(")"), Symbol("["), Name(_)], _)
            if !wants("a type name") && !wants_value =>
        {
            "square brackets pass types; an item of a list or an array is `xs(i)`"
        }
        ([.., Symbol("{" | ","), Name(_), Symbol(":")] | [Name(_), Symbol(":")], _)
            if wants("a type") =>
        {
            "a field takes its value after `=`, as in `{ a = 1 }`"
        }
        ([.., Symbol(":" | "->" | "[" | "="), Name(_)], _) if expected == ["."] => {
            "type names start with a capital; a field takes its value after `=`"
        }
        ([.., Symbol(".")], [Token::Int(_), ..]) => {
            "take a tuple apart with a pattern: `let (a, b) = pair`"
        }
        ([.., Symbol("++")], _) if wants_value => "write `x += 1`",
        (_, [Symbol(".."), ..]) if wants("a pattern") => "the rest of a list pattern is `...rest`",
        ([.., Symbol("..")], [Symbol("="), ..]) | (_, [Symbol("..."), ..])
            if line.contains(&Keyword("for")) && !wants("a pattern") =>
        {
            "a range is `from..below`, and leaves out its end"
        }
        (_, [Symbol(".."), ..]) => {
            "a range stands only after the `in` of a `for`; for a list, use `list.range(from, below)`, from \"std/list\""
        }
        (_, [TypeName(name), ..]) if wants_value || wants("a name") => {
            return Some(misplaced_capital(name, line.last()));
        }
        (_, [Name(_), ..]) if wants("a type name") => "type names start with a capital",
        ([.., Symbol("...")], _) if wants("a name") => {
            "a rest is a name or a wildcard: write `...rest` or `..._`"
        }
        (_, [Symbol("..."), ..])
            if line.contains(&Symbol("|=")) || line.contains(&Symbol("&=")) =>
        {
            "the type is open already, so an extension ends with no dots"
        }
        (_, [Symbol("..."), ..]) if line.contains(&Keyword("type")) && !wants_value => {
            "an open type ends in `| ...` or `& ...`, as in `Never | ...` and `{ a: Int } & ...`"
        }
        (_, [Symbol("..."), ..]) if wants_value => {
            "join lists with `++`, and update a record with `with`"
        }
        (_, [Symbol("|"), ..]) if wants("an operator") => {
            "write `or` for Booleans, or `||` to merge"
        }
        (_, [Symbol("&"), ..]) if wants("an operator") => {
            "write `and` for Booleans, or `||` to merge"
        }
        ([], [Symbol("."), ..]) | (_, [Newline, Symbol("."), ..]) => {
            "a `.label` starts on the line where its head ends; `|>` can start a line"
        }
        ([], [Symbol(word) | Keyword(word), ..])
            if wants("a statement") && !before.is_empty() && INFIX.contains(word) =>
        {
            return Some(format!("to continue the previous line, put `{word}` at its end"));
        }
        (_, [Newline, Symbol("{"), ..]) if wants("{") => "put the `{` on the same line",
        (_, [Newline, ..]) if wants(")") || wants("]") => "is a `,` missing?",
        _ if wants("{")
            && line
                .iter()
                .any(|token| matches!(token, Keyword("if" | "while" | "for" | "else"))) =>
        {
            "the body goes in braces, as in `if c { a } else { b }`"
        }
        _ if (wants("=") || wants(",")) && is_in_record(before) => {
            "braces that start with `name =` are a record; to assign to a `var`, write `:=`"
        }
        _ => return None,
    };
    Some(advice.to_owned())
}

/// Advice for a capitalised `name` where no type can stand.
fn misplaced_capital(name: &str, previous: Option<&Token>) -> String {
    let lower = name.to_lowercase();
    match (name, previous) {
        ("True" | "False", _) => format!("write `{lower}`"),
        (_, Some(Token::Keyword("let" | "var" | "fn" | "trait" | "new" | "extends"))) => {
            format!("only types start with a capital; write `{lower}`")
        }
        _ => format!("only types start with a capital; a constructor is a tag, such as `#{lower}`"),
    }
}

fn foreign_keyword(word: &str) -> Option<&'static str> {
    Some(match word {
        "def" | "function" | "func" | "fun" => "a function is declared as `fn name(x: Int) = …`",
        "const" | "val" => "declare a name with `let`",
        "class" | "object" | "impl" => {
            "objects are made from traits: `trait name { … }`, then `new name`"
        }
        "struct" | "interface" => "a record type is declared as `type Name = { a: Int }`",
        "enum" | "data" => "a union is declared as `type Name = #a | #b(Int)`",
        "elif" | "elsif" | "elseif" => "write `else if`",
        "switch" | "case" => "write `match value { pattern => result }`",
        "use" | "from" => "write `import \"std/list\"`",
        "export" | "public" => "write `pub`",
        "print" => "a call takes parentheses: `print(x)`",
        _ => return None,
    })
}

/// Whether the innermost open bracket in `before` starts with `{ name =`.
fn is_in_record(before: &[Token]) -> bool {
    let mut closed = 0;
    let opener = before.iter().rev().take(1_000).position(|token| {
        closed += i32::from(token.is_closer()) - i32::from(token.closer().is_some());
        closed < 0
    });
    let Some(back) = opener else { return false };
    let (outside, inside) = before.split_at(before.len() - 1 - back);
    matches!(inside, [Token::Symbol("{"), Token::Name(_), Token::Symbol("="), ..])
        && matches!(outside.last(), Some(Token::Symbol("=" | "=>")))
}
