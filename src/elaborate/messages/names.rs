//! Names that are unknown or misused.

use super::did_you_mean;
use crate::diagnostics::{Code, Diagnostic, closest, listing};
use crate::elaborate::Elaborator;
use crate::elaborate::problem::{FormProblem, NameProblem};
use crate::modules::std_modules;
use crate::resolve::{Lookup, Occurrence, Referent, Resolution, Role, is_type_name};
use crate::source::{Name, Span};

impl Elaborator<'_> {
    pub(super) fn word_name(&mut self, span: Span, problem: &NameProblem) -> Diagnostic {
        match problem {
            &NameProblem::Unresolved { name, is_member } => self
                .word_unresolved(span, is_member)
                .unwrap_or_else(|| not_found(span, format!("unknown name `{name}`"))),
            NameProblem::UnknownPrimitive(name) => {
                not_found(span, format!("unknown name `{name}`"))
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

    /// Words the reason that `resolve` gave for the name at `span`.
    fn word_unresolved(&self, span: Span, is_member: bool) -> Option<Diagnostic> {
        let here = self.resolutions.around(span)?;
        let found = self.resolutions.occurrence(span)?;
        let name = found.name;
        Some(match (found.referent, found.role) {
            (Referent::NotExported(module), _) => self.word_not_exported(found, module),
            (_, Role::Use(Lookup::Type(_))) => self.word_unknown_type(found, here),
            (_, Role::Use(Lookup::Module)) => {
                let help = missing_import(name).or_else(|| self.nearest_spelling(found));
                not_found(span, format!("unknown module `{name}`")).maybe_help(help)
            }
            _ => self.word_unknown_value(found, here, is_member),
        })
    }

    fn word_not_exported(&self, found: &Occurrence, module: usize) -> Diagnostic {
        let Occurrence { name, span, .. } = *found;
        let module = &self.resolutions[module];
        if let Some(&declared) = module.private.get(&name) {
            return self.word_private(found, declared);
        }
        let file = self.sources.file(module.file).name();
        let error = not_found(span, format!("`{file}` has no `{name}`"));
        let mut exports: Vec<Name> = module.exports.keys().copied().collect();
        exports.sort_by_key(|&name| is_type_name(name));
        match closest(&name, &exports) {
            None => error.note(format!("it exports {}", listing(exports))),
            meant => error.maybe_help(did_you_mean(meant)),
        }
    }

    fn word_private(&self, found: &Occurrence, declared: Span) -> Diagnostic {
        let message = format!("`{}` is private to its module", found.name);
        let error = Diagnostic::new(Code::Import, message).label(found.span, "used here");
        let help = if self.is_declared_by_var(declared) {
            "to share a `var`, export functions that read and assign it"
        } else {
            "write `pub` before the declaration to export it"
        };
        self.also(error, Some(declared), "declared without `pub`").help(help)
    }

    fn is_declared_by_var(&self, name: Span) -> bool {
        let Some(home) = self.resolutions.around(name) else { return false };
        let Some(declaration) = self.resolutions.declaration(name) else { return false };
        let statements = home.statements(declaration);
        statements.iter().any(|&statement| self.sources.text(statement).starts_with("var"))
    }

    fn word_unknown_type(&self, found: &Occurrence, here: &Resolution) -> Diagnostic {
        let name = found.name;
        let as_parameter = || {
            (name.len() == 1)
                .then(|| format!("declare a type parameter in square brackets: `fn f[{name}](…)`"))
        };
        let help = self
            .qualified_spelling(name, here)
            .or_else(|| foreign_type(&name).map(str::to_owned))
            .or_else(|| self.nearest_spelling(found))
            .or_else(as_parameter);
        not_found(found.span, format!("unknown type `{name}`")).maybe_help(help)
    }

    fn word_unknown_value(
        &self,
        found: &Occurrence,
        here: &Resolution,
        is_member: bool,
    ) -> Diagnostic {
        let Occurrence { name, span, .. } = *found;
        let error = not_found(span, format!("unknown name `{name}`"));
        if let Referent::OneSided(bound) = found.referent {
            return self
                .also(error, Some(bound), "not every side of the `|` binds this")
                .help("bind it on every side, or give each side its own arm");
        }
        if is_member {
            return error.help(format!(
                "a member is reached through `self`: write `self.{name}`, and give that member a type if it has none"
            ));
        }
        if here.partly_imported.contains(&name) {
            return error.help(format!(
                "an import with braces binds only those names; write `as {name}` before them to bind the module too"
            ));
        }
        if let Some(&elsewhere) = here.last_declared.get(&name) {
            let help = if elsewhere.start > span.start {
                "a name is visible after its declaration; only an unbroken run of `fn` and `trait` declarations see each other"
            } else {
                "a name is visible from the end of its declaration to the end of its block; a function that calls itself is declared with `fn`"
            };
            return self.also(error, Some(elsewhere), "declared here").help(help);
        }
        let help = missing_import(name)
            .or_else(|| foreign_value(&name).map(str::to_owned))
            .or_else(|| self.qualified_spelling(name, here))
            .or_else(|| self.nearest_spelling(found));
        error.maybe_help(help)
    }

    /// Suggests `module.name`, if a module that is imported `here` exports `name`.
    fn qualified_spelling(&self, name: Name, here: &Resolution) -> Option<String> {
        let exports_it = |module: usize| self.resolutions[module].exports.contains_key(&name);
        let exporters = here.modules.iter().filter(|(_, it)| it.module().is_some_and(exports_it));
        did_you_mean(exporters.map(|(module, _)| format!("{module}.{name}")).min())
    }

    fn nearest_spelling(&self, found: &Occurrence) -> Option<String> {
        let candidates = self.resolutions.candidates(found).into_iter().map(|(name, _)| name);
        did_you_mean(closest(&found.name, candidates))
    }
}

fn not_found(span: Span, message: String) -> Diagnostic {
    Diagnostic::new(Code::UnknownName, message).label(span, "not found")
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
        "this" => {
            "`this` exists only in the clauses of a trait's members; elsewhere in a trait, use `self`"
        }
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
        "range" => {
            "count with `for i in from..below`, or make a list with `list.range(from, below)`, from \"std/list\""
        }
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
