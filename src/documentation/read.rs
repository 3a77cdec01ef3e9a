//! From checked programs to the public names of their modules.
//!
//! Invariant: a signature is its author's text up to the body, with only the types added that were
//! left to inference.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;
use unicode_width::UnicodeWidthStr;

use super::code::{Code, Style};
use super::extensions::{self, Extension};
use super::links::{Declaring, Export, Links, exports};
use super::titles::{Title, titles};
use super::{Declaration, Drawing, Home, Item, ItemKind, Module, Program, inferred};
use crate::matrix::Matrix;
use crate::modules;
use crate::pipeline::Checked;
use crate::resolve::Resolutions;
use crate::source::{FileId, Name, Sources, Span};
use crate::syntax::tree::{
    self, Alias, Clause, Frame, Ident, Member, PatternKind, Statement, StatementKind, Trait,
    TypeKind,
};
use crate::syntax::{Token, lex};
use crate::types::{Type, Types};

/// The columns that a signature with an inferred type is laid out in.
const SIGNATURE_WIDTH: usize = 96;

pub fn modules(
    programs: &mut [Program],
    is_wanted: impl Fn(&Home) -> bool,
) -> BTreeMap<Home, Module> {
    let homes: BTreeSet<&Home> = programs.iter().flat_map(|program| &program.homes).collect();
    let all = titles(&homes);
    let mut modules = BTreeMap::new();
    let mut made = BTreeMap::new();
    for Program { checked, homes } in programs {
        let titles: Vec<&Title> = homes.iter().map(|home| &all[home]).collect();
        let links = Links::new(checked, &titles);
        let sources = retitled(checked, &titles);
        let declared = checked.names.iter().map(|name| (name.span, name.ty)).collect();
        for (position, (home, title)) in homes.iter().zip(titles).enumerate() {
            if made.contains_key(home) {
                continue;
            }
            let modules::Module { file, ref tree, .. } = checked.modules.all[position];
            let types = &mut checked.types;
            let text = sources.file(file).text();
            let mut reader = Reader {
                file,
                tree,
                text,
                sources: &sources,
                links: &links,
                declared: &declared,
                types,
            };
            // A module that is not wanted may extend a type of one that is.
            let own = reader.extensions(&checked.resolutions, position, homes);
            made.insert(home.clone(), (title.clone(), own));
            if !is_wanted(home) {
                continue;
            }
            let exports = exports(tree, &checked.resolutions[position]);
            let items = exports.iter().filter_map(|export| reader.item(export)).collect();
            let introduction = tree.introduction(text);
            modules.insert(home.clone(), Module { title: title.clone(), introduction, items });
        }
    }
    extensions::attach(&mut modules, made);
    modules
}

/// The program's files under their modules' names, since a matrix cites files and a page is to hold
/// no path.
fn retitled(checked: &Checked, titles: &[&Title]) -> Sources {
    let names = titles.iter().map(|title| format!("{}.bow", title.name));
    // An entry that only imports has no title.
    let names = names.chain(std::iter::repeat(String::new()));
    // The files are added in the order of their ids, so that spans hold in the copy.
    let files: BTreeMap<_, _> =
        checked.modules.all.iter().map(|module| module.file).zip(names).collect();
    let mut sources = Sources::default();
    for (id, name) in files {
        let file = checked.sources.file(id);
        sources.add(name, file.text(), file.is_std);
    }
    sources
}

struct Reader<'a> {
    file: FileId,
    tree: &'a tree::Module,
    text: &'a str,
    sources: &'a Sources,
    links: &'a Links,
    /// The type of each name, by its place.
    declared: &'a FxHashMap<Span, Type>,
    types: &'a mut Types,
}

impl Reader<'_> {
    fn item(&mut self, export: &Export) -> Option<Item> {
        let &Declaring { name, statement: first } = export.first()?;
        let ty = self.declared.get(&name.span).copied();
        let shares = match ty {
            Some(ty) => inferred::shares(ty, export.len(), self.types),
            None => vec![None; export.len()],
        };
        let mut declarations = Vec::new();
        for (declaring, share) in export.iter().zip(shares) {
            declarations.extend(self.declaration(declaring.name, declaring.statement, share));
        }
        let kind = match first.kind {
            StatementKind::Type(_) => ItemKind::Type,
            StatementKind::Trait(..) => ItemKind::Trait,
            StatementKind::Fn(..) => ItemKind::Function,
            _ => ItemKind::Value,
        };
        let matrix = match kind {
            ItemKind::Trait | ItemKind::Value => ty.and_then(|ty| self.drawing(name.name, ty)),
            ItemKind::Type | ItemKind::Function => None,
        };
        Some(Item { name: name.name, kind, declarations, matrix })
    }

    /// Those of the module at `position`. `homes` has one for each module of the program.
    fn extensions(
        &self,
        resolutions: &Resolutions,
        position: usize,
        homes: &[Home],
    ) -> Vec<Extension> {
        let mut extensions = Vec::new();
        for site in &resolutions[position].extensions {
            let Some(home) = resolutions.module_of(site.extended.span).and_then(|at| homes.get(at))
            else {
                continue;
            };
            // The comment is before the whole, since a module's name may come before the type's.
            let name = Ident { name: self.sources.text(site.name).into(), span: site.statement };
            let signature = self.quote("type ", site.name.to(site.statement));
            let declaration = self.documented(name, signature, vec![]);
            extensions.push(Extension { home: home.clone(), declaration });
        }
        extensions
    }

    /// The matrix of a trait, or of an object that has cases.
    fn drawing(&mut self, name: Name, ty: Type) -> Option<Drawing> {
        let matrix = Matrix::of(ty, self.types)?;
        let table = matrix.tables(self.sources);
        let is_trait = self.types.labels(ty).is_empty();
        (is_trait || table.is_some())
            .then(|| Drawing { table, svg: matrix.svg(&name, self.sources) })
    }

    fn declaration(
        &mut self,
        name: Ident,
        statement: &Statement,
        ty: Option<Type>,
    ) -> Option<Declaration> {
        let (signature, members) = match &statement.kind {
            StatementKind::Type(alias) => {
                (self.quote("type ", name.span.to(statement.span)), self.fields(alias))
            }
            StatementKind::Fn(_, clause) => {
                let result = ty.and_then(|ty| inferred::result(ty, &clause.frames, self.types));
                (self.head("fn ", clause, result), vec![])
            }
            StatementKind::Trait(_, written) => {
                let heading = self.before_members(name.span.to(statement.span));
                (self.quote("trait ", heading), self.members(written, ty))
            }
            StatementKind::Let(pattern, _) => match &*pattern.kind {
                PatternKind::Typed(inner, _) if inner.span == name.span => {
                    (self.quote("let ", pattern.span), vec![])
                }
                _ => (self.annotated(self.quote("let ", name.span), ty), vec![]),
            },
            _ => return None,
        };
        Some(self.documented(name, signature, members))
    }

    fn documented(&self, name: Ident, signature: Code, members: Vec<Declaration>) -> Declaration {
        Declaration {
            name: name.name,
            signature,
            comment: self.tree.documentation(self.text, name.span),
            members,
        }
    }

    /// The members of the records that make up an alias.
    fn fields(&self, alias: &Alias) -> Vec<Declaration> {
        let parts = match &*alias.body.kind {
            TypeKind::And(parts) => parts,
            _ => std::slice::from_ref(&alias.body),
        };
        let mut fields = Vec::new();
        for part in parts {
            let TypeKind::Record(members) = &*part.kind else { continue };
            for (label, ty) in members {
                let signature = self.quote("", label.span.to(ty.span));
                fields.push(self.documented(*label, signature, vec![]));
            }
        }
        fields
    }

    /// The members that have a comment; or all, if no `implements` tells what they are.
    fn members(&mut self, written: &Trait, ty: Option<Type>) -> Vec<Declaration> {
        written.members.iter().filter_map(|member| self.member(member, written, ty)).collect()
    }

    /// `ty` is that of the trait `written`.
    fn member(
        &mut self,
        member: &Member,
        written: &Trait,
        ty: Option<Type>,
    ) -> Option<Declaration> {
        let (prefix, clause) = match member {
            Member::Clause { is_override: true, clause } => ("override ", clause),
            Member::Clause { is_override: false, clause } => ("", clause),
            Member::Default { is_override: true, clause } => ("override _.", clause),
            Member::Default { is_override: false, clause } => ("_.", clause),
            Member::Private(_) | Member::Broken => return None,
        };
        let Frame::Label(label) = clause.frames.first()? else { return None };
        if written.implements.is_some() && self.tree.documentation(self.text, label.span).is_none()
        {
            return None;
        }
        let result = match member {
            Member::Default { .. } => None,
            _ => ty.and_then(|ty| inferred::member_result(ty, written, clause, self.types)),
        };
        let signature = self.head(prefix, clause, result);
        Some(self.documented(*label, signature, vec![]))
    }

    fn head(&mut self, prefix: &str, clause: &Clause, inferred: Option<Type>) -> Code {
        match &clause.result {
            Some(written) => self.quote(prefix, clause.head_span.to(written.span)),
            None => self.annotated(self.quote(prefix, clause.head_span), inferred),
        }
    }

    /// A trait's text, less the braces at its end and what is in them.
    fn before_members(&self, whole: Span) -> Span {
        let mut depth = 0_usize;
        let mut end = 0;
        let mut previous = 0;
        // A heading may have braces too, as in `requires { … }`, so the last ones count.
        for (token, span) in lex(whole.file, self.sources.text(whole)).tokens {
            if depth == 0 && token == Token::Symbol("{") {
                end = previous;
            }
            if token.closer().is_some() {
                depth += 1;
            }
            if token.is_closer() {
                depth = depth.saturating_sub(1);
            }
            if token != Token::Newline {
                previous = span.end;
            }
        }
        Span { end: whole.start + end, ..whole }
    }

    /// `prefix`, and then the text at `span`, which starts with the name that it declares.
    fn quote(&self, prefix: &str, span: Span) -> Code {
        let mut code = Code::default();
        code.push(prefix, Style::Keyword);
        let link = |name: Span| self.links.of_use(span.file, span.start + name.end);
        code.push_text(span.file, self.sources.text(span), Some(0), link);
        let line = &self.text[self.sources.file(span.file).line_around(span.start)];
        code.dedent(&line[..line.len() - line.trim_start_matches([' ', '\t']).len()]);
        code
    }

    fn annotated(&mut self, mut code: Code, ty: Option<Type>) -> Code {
        let Some(ty) = ty else { return code };
        let column = code.to_string().lines().last().map_or(0, str::width);
        let text = self.types.annotation_text(ty, column, SIGNATURE_WIDTH);
        let links = self.links.in_type(ty, self.types);
        let link = |name: Span| {
            links.get(&Name::from(&text[name.range()])).copied().flatten().map(str::to_owned)
        };
        code.push_text(self.file, &text, None, link);
        code
    }
}
