//! What was most likely meant by text that does not parse.

use super::token::Token::{self, Fixed, Int, Literal, Name, TypeName};

/// For the token `found`, where the grammar has `wanted`. `ends_annotation` tells whether `before`
/// ends with `e : T`.
pub fn for_token(
    wanted: &str,
    before: &[&Token],
    found: &Token,
    ends_annotation: bool,
) -> Option<&'static str> {
    Some(match (wanted, before, found) {
        (
            _,
            _,
            Name(_) | Int(_) | Literal(_) | Fixed(",," | "==" | "(" | "{" | "true" | "false"),
        ) if ends_annotation => {
            "an annotated term needs parentheses here, as in `(1 : Int) ,, true` and `(\\x. x : Int -> Int) 1`"
        }
        ("`.`", _, Fixed(":")) => "write `\\(x : A). e`, or `\\x. e : A -> B`",
        ("`.`", _, Fixed("->" | "=>")) => "a lambda is `\\x. e : A -> B`",
        ("`.`", _, Name(_) | Fixed("(")) => {
            "a binder takes one name, so write `\\(x : A). \\(y : B). e`"
        }
        ("`=`", [.., Fixed("let"), Name(name)], Name(_)) if *name == "rec" => {
            "recursion is `fix f. e : A`"
        }
        ("`=`", [.., Fixed("let"), _], Name(_) | Fixed("(")) => {
            "a function is bound by `let f = \\(x : A). e in …`"
        }
        ("`=`", _, Fixed(":")) | ("`:`", _, Fixed("=")) => {
            "a record is `{l = e}`, and its type is `{l : A}`"
        }
        ("`,`", _, Fixed("}")) | ("`}`", _, Fixed(",")) => "a `switch` has exactly two arms",
        ("`{`", _, Fixed(",," | ":")) => "the subject of a `switch` needs parentheses around it",
        ("a type", [.., Fixed("(")], Fixed(")")) => "the type of `()` is `Top`",
        ("a term", [.., Fixed("#"), Name(_)], Token::End | Fixed(")" | "," | "}")) => {
            "a constructor always has a payload, as in `#none ()`"
        }
        (NAME, [.., Fixed("\\")], Fixed("{")) => {
            "clauses open with `\\{`, which has no space in it"
        }
        (NAME, _, Fixed(word)) if word.starts_with(char::is_alphabetic) => {
            "this is a keyword, so choose another name"
        }
        (PATTERN, _, Fixed("true" | "false")) => {
            "`true` matches `#left (_ : Top)`, and `false` `#right (_ : Top)`"
        }
        (NAME | PATTERN, ..) => return None,
        (_, [.., TypeName(_)], Fixed("/\\" | "\\")) => {
            "an intersection is `A & B`, and a union is `A | B`"
        }
        (_, [.., TypeName(_)], Fixed("=>")) => "a function type is `A -> B`",
        (_, _, Fixed("\\" | "/\\" | "fix" | "let" | "if" | "#" | "forall")) => {
            "as an operand or an argument, this needs parentheses around it"
        }
        (_, _, Fixed("," | "&")) => "the merge operator is `,,`",
        (_, _, TypeName(name)) if *name == "True" || *name == "False" => "write `true` and `false`",
        (_, _, TypeName(name)) if *name == "Top" => "the value of type `Top` is `()`",
        _ => return None,
    })
}

pub const NAME: &str = "a name in lower case";
pub const PATTERN: &str = "a pattern, such as `(x : Int)`";

/// For `text`, whose first character starts no token.
pub fn for_character(text: &str) -> Option<&'static str> {
    const ADVICE: [(&[&str], &str); 13] = [
        (&["//", "/*"], "a comment starts with `--`"),
        // Fonts and word processors join two commas into this one character.
        (&["„"], "write `,,` for a merge, or `\"` for a string"),
        (&["λ"], "write `\\`"),
        (&["Λ"], "write `/\\`"),
        (&["→"], "write `->`"),
        (&["↪"], "write `~>`"),
        (&["↦"], "write `=>`"),
        (&["⊤"], "write `Top` for the type, or `()` for the value"),
        (&["⊥"], "write `Bot`"),
        (&["∀"], "write `forall`"),
        (&["⊓", "∧"], "write `&`"),
        (&["⊔", "∨"], "write `|`"),
        (&["‖", "∥"], "write `||`"),
    ];
    ADVICE
        .iter()
        .find(|(starts, _)| starts.iter().any(|start| text.starts_with(start)))
        .map(|(_, advice)| *advice)
}
