//! Rename, in every file that `references` finds.
//!
//! Invariant: a rename is offered only if the program means afterwards what it did before. A
//! refusal is a sentence for the user.

mod labels;
mod names;

use std::path::{Path, PathBuf};

use super::index::Index;
use super::references::is_exported;
use super::{Edit, Point, Range, Workspace};
use crate::diagnostics::Code;
use crate::resolve::{Declaration, DeclarationKind, Occurrence, Role};
use crate::source::{Name, Sources, Span, composed};
use crate::syntax::tree::{Statement, StatementKind};
use crate::syntax::{Token, lex};

type FileEdits = Vec<(PathBuf, Vec<Edit>)>;

/// Text to put in the place of `span`.
struct Replacement {
    span: Span,
    text: String,
}

/// What a rename starts from.
struct Target {
    module: usize,
    found: Occurrence,
    /// `None` for a label or a tag.
    declaration: Option<Declaration>,
}

impl Workspace {
    /// The place and the name of what a rename at `point` would change, or why nothing there can be
    /// renamed.
    pub fn prepare_rename(&mut self, path: &Path, point: Point) -> Result<(Range, Name), String> {
        let Target { module, found, declaration } = self.target(path, point)?;
        if declaration.is_none() {
            let users = self.label_users(path, module, found.name);
            labels::check_own(&self.searched, &users, found.name)?;
        }
        Ok((self.searched.range(module, found.name_span()), found.name))
    }

    pub fn rename(&mut self, path: &Path, point: Point, new: &str) -> Result<FileEdits, String> {
        let Target { module, found, declaration } = self.target(path, point)?;
        if declaration.is_none_or(|it| is_exported(&self.searched, found.name, it)) {
            self.check_imports_read(path, found.name)?;
        }
        let replacements = match declaration {
            Some(declaration) => {
                let users = self.users(path, module, found.name, declaration);
                names::rename(&self.searched, &users, found.name, declaration, new)?
            }
            None => {
                let users = self.label_users(path, module, found.name);
                labels::rename(&self.searched, &users, found.name, new)?
            }
        };
        Ok(by_file(&self.searched, &replacements))
    }

    /// Refuses while a file that has `name` in it has an import that leads nowhere. That import may
    /// be meant for a file that is being changed, and the rename would leave its file behind.
    fn check_imports_read(&mut self, path: &Path, name: Name) -> Result<(), String> {
        for file in self.known_files(path) {
            if self.may_mention(&file, name)
                && let Some(module) = self.searched.reach(&file)
                && has_word(self.searched.file(module).text(), name)
                && let Some(import) = unread_import(&self.searched, module)
            {
                let place = place(&self.searched, import);
                return Err(format!(
                    "the import at {place} has an error, and its file may use `{name}`; fix that first"
                ));
            }
        }
        Ok(())
    }

    fn target(&mut self, path: &Path, point: Point) -> Result<Target, String> {
        let (module, found) = self.find(path, point).ok_or("there is no name here")?;
        let declaration = found.referent.declaration();
        let index = &self.searched;
        let reason = match declaration {
            None if found.is_label_or_tag() => return Ok(Target { module, found, declaration }),
            None if found.name == "self" || found.name == "super" => "is a keyword",
            None => "is built in, or is not declared",
            Some(_) if found.role == Role::Path => {
                "is a file; to give it another name here, rename a use of the module"
            }
            Some(Declaration {
                kind: DeclarationKind::SelfObject | DeclarationKind::Super,
                ..
            }) => "is a keyword",
            Some(Declaration { kind: DeclarationKind::This, .. }) => "is built in",
            Some(declaration)
                if index.sources.file(declaration.span.file).is_std
                    && is_exported(index, found.name, declaration) =>
            {
                "belongs to the standard library"
            }
            Some(_) => return Ok(Target { module, found, declaration }),
        };
        Err(format!("`{}` {reason}", found.name))
    }
}

/// The first import of `module` that has a syntax error, or whose file was not found.
fn unread_import(index: &Index, module: usize) -> Option<Span> {
    let module = &index.modules.all[module];
    let is_unread = |statement: &&Statement| match &statement.kind {
        StatementKind::Import(import) => !module.imports.contains_key(&import.path_span),
        StatementKind::Broken(_) => {
            index.sources.text(statement.span).split([' ', '"']).next() == Some("import")
        }
        _ => false,
    };
    Some(module.tree.statements.iter().find(is_unread)?.span)
}

fn has_word(text: &str, name: Name) -> bool {
    let mut words = text.split(|c| !unicode_ident::is_xid_continue(c));
    words.any(|word| *composed(word) == *name)
}

/// `replacements` has those of each file together.
fn by_file(index: &Index, replacements: &[Replacement]) -> FileEdits {
    let mut files = Vec::new();
    for together in replacements.chunk_by(|a, b| a.span.file == b.span.file) {
        if let Some(module) = index.resolutions.module_of(together[0].span)
            && let Some(path) = &index.modules.all[module].path
        {
            let edit = |it: &Replacement| Edit {
                range: index.range(module, it.span),
                text: it.text.clone(),
            };
            files.push((path.clone(), together.iter().map(edit).collect()));
        }
    }
    files
}

/// The token that is all of `text`.
fn only_token(text: &str) -> Option<Token> {
    let lexed = lex(Sources::default().add(String::new(), "", false), text);
    let [(token, span), _end] = &lexed.tokens[..] else { return None };
    (span.range() == (0..text.len()) && lexed.errors.is_empty()).then(|| token.clone())
}

/// Refuses a file in which a syntax error hides what some `name` means.
fn check_all_read(index: &Index, module: usize, name: Name) -> Result<(), String> {
    if index.diagnostics[module].iter().all(|diagnostic| diagnostic.code == Code::Import) {
        return Ok(());
    }
    for (token, span) in lex(index.modules.all[module].file, index.file(module).text()).tokens {
        let is_hidden = match token {
            Token::Name(found) | Token::TypeName(found) | Token::Tag(found) => {
                found == name && index.resolutions.occurrence(span).is_none()
            }
            // A keyword can be a label.
            Token::Label(word) | Token::Keyword(word) => {
                name == word && index.resolutions.occurrence(span).is_none()
            }
            // A string or a comment that is not closed may have swallowed code.
            Token::Broken => has_word(index.sources.text(span), name),
            _ => false,
        };
        if is_hidden {
            let place = place(index, span);
            return Err(format!(
                "a syntax error hides what `{name}` means at {place}; fix that first"
            ));
        }
    }
    Ok(())
}

/// `file:line:column`, without the folders.
fn place(index: &Index, span: Span) -> String {
    let whole = index.sources.place(span);
    whole.rsplit(std::path::is_separator).next().unwrap_or_default().to_owned()
}
