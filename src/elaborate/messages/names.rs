//! Names that are unknown or misused.

use super::did_you_mean;
use crate::diagnostics::{Code, Diagnostic, closest, listing};
use crate::elaborate::Elaborator;
use crate::elaborate::problem::{FormProblem, NameProblem};
use crate::elaborate::scope::Scope;
use crate::modules::std_modules;
use crate::source::{Name, Span};

impl Elaborator<'_> {
    pub(super) fn word_name(&mut self, span: Span, problem: &NameProblem) -> Diagnostic {
        let unknown =
            |message: String| Diagnostic::new(Code::UnknownName, message).label(span, "not found");
        match problem {
            NameProblem::UnknownValue(name, scope) => self.word_unknown_value(
                unknown(format!("unknown name `{name}`")),
                *name,
                span,
                scope,
            ),
            NameProblem::UnknownType(name, scope) => {
                let exporter = scope.modules.iter().filter(|(_, module)| {
                    module.is_some_and(|at| self.modules[at].types.contains_key(name))
                });
                let help = (exporter
                    .map(|(module, _)| module)
                    .min()
                    .map(|module| format!("did you mean `{module}.{name}`?")))
                .or_else(|| foreign_type(name).map(str::to_owned))
                .or_else(|| did_you_mean(closest(name, scope.types.keys())))
                .or_else(|| {
                    (name.len() == 1).then(|| {
                        format!("declare a type parameter in square brackets: `fn f[{name}](…)`")
                    })
                });
                unknown(format!("unknown type `{name}`")).maybe_help(help)
            }
            NameProblem::UnknownModule(name, scope) => {
                let help = missing_import(*name)
                    .or_else(|| did_you_mean(closest(name, scope.modules.keys())));
                unknown(format!("unknown module `{name}`")).maybe_help(help)
            }
            NameProblem::NotInModule { name, module } => {
                let module = &self.modules[*module];
                let names = || module.values.keys().chain(module.types.keys());
                let error =
                    unknown(format!("`{}` has no `{name}`", self.sources.file(module.file).name()));
                match closest(name, names()) {
                    None => error.note(format!("it exports {}", listing(names()))),
                    meant => error.maybe_help(did_you_mean(meant)),
                }
            }
            NameProblem::Private { name, declared } => {
                let error =
                    Diagnostic::new(Code::Import, format!("`{name}` is private to its module"))
                        .label(span, "used here");
                let before = &self.sources.file(declared.file).text()[..declared.start as usize];
                let help = match before.trim_end().ends_with("var") {
                    true => "to share a `var`, export functions that read and assign it",
                    false => "write `pub` before the declaration to export it",
                };
                self.also(error, Some(*declared), "declared without `pub`").help(help)
            }
            NameProblem::ModuleAsValue(name) => {
                Diagnostic::new(Code::TypeMismatch, format!("`{name}` is a module, not a value"))
                    .label(span, "a module")
                    .help(format!("reach into it with a dot: `{name}.…`"))
            }
            NameProblem::NotAVariable { declared } => {
                let target = self.sources.excerpt(span);
                let error =
                    Diagnostic::new(Code::TypeMismatch, format!("`{target}` is not a `var`"))
                        .label(span, "cannot be assigned");
                let help = match declared {
                    Some(_) => format!("declare it with `var {target} = …`"),
                    None => "records and lists do not change; `r with { a = 1 }` makes an updated record".to_owned(),
                };
                self.also(error, *declared, "declared here").help(help)
            }
        }
    }

    fn word_unknown_value(
        &self,
        error: Diagnostic,
        name: Name,
        span: Span,
        scope: &Scope,
    ) -> Diagnostic {
        if let Some(&bound) = scope.one_sided.get(&name) {
            return self
                .also(error, Some(bound), "not every side of the `|` binds this")
                .help("bind it on every side, or give each side its own arm");
        }
        if scope.siblings.contains(&name) {
            return error.help(format!(
                "a member is reached through `self`: write `self.{name}`, and give that member a type if it has none"
            ));
        }
        if self.partly_imported.contains(&(span.file, name)) {
            return error.help(format!(
                "an import with braces binds only those names; write `as {name}` before them to bind the module too"
            ));
        }
        if let Some(&later) = self.declared.get(&(span.file, name)) {
            let help = match later.start > span.start {
                true => {
                    "a name is visible after its declaration; only an unbroken run of `fn` and `trait` declarations see each other"
                }
                false => {
                    "a name is visible from the end of its declaration to the end of its block; a function that calls itself is declared with `fn`"
                }
            };
            return self.also(error, Some(later), "declared here").help(help);
        }
        let exporter = scope.modules.iter().filter(|(_, module)| {
            module.is_some_and(|at| self.modules[at].values.contains_key(&name))
        });
        let help = (missing_import(name).or_else(|| foreign_value(&name).map(str::to_owned)))
            .or_else(|| did_you_mean(exporter.map(|(module, _)| format!("{module}.{name}")).min()))
            .or_else(|| did_you_mean(closest(&name, scope.values.keys())));
        error.maybe_help(help)
    }
}

fn missing_import(name: Name) -> Option<String> {
    std_modules()
        .any(|known| name == known)
        .then(|| format!("add `import \"std/{name}\"` at the top of the file"))
}

fn foreign_value(name: &str) -> Option<&'static str> {
    Some(match name {
        "self" => "`self` exists only in the members of a trait",
        "super" => "`super` exists only in the members of a trait that `extends` another",
        "this" => "a trait reaches its object through `self`",
        "null" | "nil" | "undefined" | "none" => {
            "a value that may be absent is an `Option`: `#none` or `#some(x)`"
        }
        "some" | "ok" | "err" => "a tag starts with `#`, as in `#some(x)`",
        "println" | "puts" | "printf" | "console" | "echo" => "write `print(x)`",
        "len" | "length" => {
            "use `list.length` or `string.length`, from \"std/list\" or \"std/string\""
        }
        "str" | "to_string" => "write `show(x)`",
        "panic" | "raise" => "stop with `fail(\"message\")`",
        "range" => "use `list.range(from, below)`, from \"std/list\"",
        _ => return None,
    })
}

fn foreign_type(name: &str) -> Option<&'static str> {
    Some(match name {
        "Unit" | "Void" | "Nil" => "the type with one value is `()`",
        "Any" | "Object" | "Unknown" => "the type of every value is `Top`",
        "Nothing" | "Bottom" | "Bot" => "the type with no values is `Never`",
        "Boolean" => "did you mean `Bool`?",
        "Integer" | "Long" | "Number" => "the numbers are `Int` and `Float`",
        "Double" => "did you mean `Float`?",
        "Str" | "Text" => "did you mean `String`?",
        "Maybe" | "Optional" => "did you mean `Option`?",
        "Vec" | "Seq" => "did you mean `List`?",
        "Data" => "`Data` is a bound on a type parameter: `[A: Data]`",
        "Self" => "give the object's type a name with `type`, and use that",
        _ => return None,
    })
}

pub(super) fn word_form(span: Span, problem: &FormProblem) -> Diagnostic {
    let error =
        |message: &str, label: &str| Diagnostic::new(Code::Syntax, message).label(span, label);
    match problem {
        FormProblem::Repeated { name, first } => {
            error(&format!("`{name}` is declared twice"), "again here").label(*first, "first here")
        }
        FormProblem::RefutableInClause => error("only `match` has literal and list patterns", "not allowed here")
            .help("clauses are unordered, so they are chosen by type alone; name the value, and `match` on it"),
        FormProblem::DefaultOutsideAlias => error("only the parameters of a `type` can have defaults", "a default"),
        FormProblem::NoTypeParameters => {
            error("`[]` declares no type parameter", "in this head").help("leave the brackets out")
        }
    }
}
