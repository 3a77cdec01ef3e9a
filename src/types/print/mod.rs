//! Types as source text, with alias names and record syntax.
//!
//! A type is printed as a [`Document`], which messages put on one line. Given a width, it breaks
//! between the items of brackets, and before each `&`.

mod rests;

use indexmap::IndexMap;
use unicode_width::UnicodeWidthStr;

use super::{AliasId, Arrow, Head, Node, Type, TypeVar, Types};
use crate::pretty::{Break, Breaking, Document, Margins, Piece};
use crate::source::Name;
use crate::stack::deeper;

/// The room of a type in a message, and of one in full.
const SHORT: usize = 100;
const FULL: usize = 1 << 20;

/// An item that is indented by more levels than this stays on its line.
const MAX_DEPTH: u8 = 12;

/// How tightly a type binds, or must bind to need no parentheses.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Arrow,
    Or,
    And,
    Atom,
}

/// The whole type, or one of the items between two brackets. Its `&`s break together.
#[derive(Default)]
struct Item {
    /// Whether it reads `name: …`. Its further lines are then indented.
    is_labelled: bool,
    has_ampersand: bool,
}

/// What an intersection has between its `&`s.
enum Operand {
    Type(Type),
    /// With its item type.
    Pool(Type),
    /// All of its members.
    Record,
}

struct Printer<'t> {
    types: &'t mut Types,
    document: Document,
    /// How many more characters of names to print before the rest becomes `…`.
    room: usize,
    /// The innermost one.
    item: Item,
    /// Whether open types are spelled with their rests, as only the kernel's terms need.
    shows_rests: bool,
}

/// `#name` before the text of its payload.
pub fn tagged(name: Name, payload: &str) -> String {
    match payload {
        "()" if name == "true" || name == "false" => name.to_string(),
        "()" => format!("#{name}"),
        _ if payload.starts_with('(') && payload.ends_with(')') => format!("#{name}{payload}"),
        _ => format!("#{name}({payload})"),
    }
}

impl Types {
    /// `ty` for a message, which stays short however large the type is.
    pub fn text(&mut self, ty: Type) -> String {
        self.one_line(SHORT, |printer| printer.ty(ty, Level::Arrow))
    }

    /// `ty` in full, short of a size that only shared parts can reach.
    pub fn full_text(&mut self, ty: Type) -> String {
        self.one_line(FULL, |printer| printer.ty(ty, Level::Arrow))
    }

    /// `ty` in full, with the rests of its open types.
    pub fn kernel_text(&mut self, ty: Type) -> String {
        self.one_line(FULL, |printer| {
            printer.shows_rests = true;
            printer.ty(ty, Level::Arrow)
        })
    }

    /// `A`, `B * A` or `R - #a | Int`
    pub fn binder_text(&mut self, var: TypeVar) -> String {
        self.one_line(FULL, |printer| {
            printer.shows_rests = printer.types.open_of(var).is_some();
            printer.binder(var)
        })
    }

    fn one_line(&mut self, room: usize, print: impl FnOnce(&mut Printer)) -> String {
        let mut printer = Printer::new(self, room);
        print(&mut printer);
        printer.document.one_line()
    }

    /// `: ty` in full, on lines of `width` columns, of which the first has `column` taken.
    pub fn annotation_text(&mut self, ty: Type, column: usize, width: usize) -> String {
        let mut printer = Printer::new(self, FULL);
        let whole = printer.item(|printer| printer.ty(ty, Level::Arrow));
        let document = printer.document;
        let margins = Margins::new(width as u64, u64::MAX);
        // An intersection that breaks starts on a line of its own, so that its operands line up.
        if whole.has_ampersand && column + ":".len() + document.one_line().width() > width {
            format!(":\n  {}", document.render(Margins { first_column: 2, depth: 1, ..margins }))
        } else {
            let first_column = (column + ": ".len()) as u64;
            format!(": {}", document.render(Margins { first_column, ..margins }))
        }
    }

    /// If the body of `∀var` starts by taking the descriptor of `var`, the rest of it.
    pub fn after_descriptor(&self, var: TypeVar, body: Type) -> Option<Type> {
        let Node::Arrow(arrow) = self.node(body) else { return None };
        let Node::Positive(Head::Descriptor, described) = self.node(arrow.param) else {
            return None;
        };
        (*self.node(described[0]) == Node::Var(var)).then_some(arrow.result)
    }
}

impl<'t> Printer<'t> {
    fn new(types: &'t mut Types, room: usize) -> Printer<'t> {
        Printer {
            types,
            document: Document::default(),
            room,
            item: Item::default(),
            shows_rests: false,
        }
    }

    /// Prints `ty` where it must bind as tightly as `around`.
    fn ty(&mut self, ty: Type, around: Level) {
        if self.room == 0 && !self.types.children(ty).is_empty() {
            return self.document.text("…");
        }
        self.room = self.room.saturating_sub(2);
        deeper(|| self.node(ty, around));
    }

    fn node(&mut self, ty: Type, around: Level) {
        if !self.shows_rests && self.with_open_rest(ty, around) {
            return;
        }
        match self.types.node(ty).clone() {
            Node::Top => self.word("Top"),
            Node::Never => self.word("Never"),
            Node::Unknown | Node::Hole => self.word("_"),
            Node::Var(var) => self.variable(var),
            Node::Except(heads) => self.at_level(Level::Or, around, |printer| {
                printer.document.text("Top - ");
                printer.constructors(&heads);
            }),
            Node::Alias(..) if let Some((extent, whole)) = self.types.as_remainder(ty) => {
                self.at_level(Level::Arrow, around, |printer| printer.remainder(extent, whole))
            }
            Node::Alias(alias, rests) if self.shows_rests && self.types.as_view(ty).is_some() => {
                self.applied(&self.types.aliases[alias.0 as usize].name.clone(), &rests)
            }
            Node::Shown { name, .. } => self.node(name, around),
            Node::Positive(Head::Tuple(_), items) => self.list("(", &items, ")"),
            Node::Positive(Head::Tag(name), payload) => self.tag(name, payload[0]),
            Node::Positive(head, args) => self.applied(&format!("{head:?}"), &args),
            Node::Alias(alias, args) => self.alias(alias, &args),
            Node::Arrow(arrow) if self.member(arrow).is_some() => self.intersection(&[ty], around),
            Node::Arrow(arrow) => self.arrow(arrow, around),
            Node::Forall(..) => self.at_level(Level::Arrow, around, |printer| printer.generic(ty)),
            Node::And(parts) => self.intersection(&parts, around),
            Node::Or(parts) => self.at_level(Level::Or, around, |printer| {
                let bar = |printer: &mut Self| printer.document.text(" | ");
                printer.separated(&*parts, bar, |printer, &part| printer.ty(part, Level::And));
            }),
        }
    }

    /// Prints a type of this `level`, in parentheses if it needs them.
    fn at_level(&mut self, level: Level, around: Level, print: impl FnOnce(&mut Self)) {
        if level < around {
            self.brackets("(", ")", |printer| {
                printer.item(print);
            });
        } else {
            print(self);
        }
    }

    fn tag(&mut self, name: Name, payload: Type) {
        let items = match self.types.node(payload) {
            Node::Positive(Head::Tuple(_), items) => items.to_vec(),
            _ => vec![payload],
        };
        if items.is_empty() {
            return self.word(&format!("#{name}"));
        }
        self.document.text("#");
        self.word(&name);
        self.list("(", &items, ")");
    }

    /// Leaves out the last arguments, as far as they are the defaults.
    fn alias(&mut self, alias: AliasId, args: &[Type]) {
        let info = &self.types.aliases[alias.0 as usize];
        let name = info.name;
        let defaults = info.defaults.clone();
        let substitution: Vec<(TypeVar, Type)> =
            info.params.iter().copied().zip(args.iter().copied()).collect();
        let last_needed = (0..defaults.len()).rposition(|i| {
            defaults[i]
                .is_none_or(|default| self.types.substitute(default, &substitution) != args[i])
        });
        self.applied(&name, &args[..last_needed.map_or(0, |last| last + 1)]);
    }

    fn arrow(&mut self, Arrow { param, result, .. }: Arrow, around: Level) {
        match self.types.requirement(param) {
            Some(required) if required == result => self.applied("Trait", &[result]),
            Some(required) => self.applied("Trait", &[result, required]),
            None => self.at_level(Level::Arrow, around, |printer| {
                printer.ty(param, Level::Or);
                printer.document.text(" -> ");
                printer.ty(result, Level::Arrow);
            }),
        }
    }

    /// The label, if this arrow reads as a member. Clauses on `true` and `false` do not.
    fn member(&mut self, arrow: Arrow) -> Option<Name> {
        let is_written_as_tag = matches!(self.types.node(arrow.param), Node::Positive(..));
        self.types
            .as_label(arrow.param)
            .filter(|label| is_written_as_tag && *label != "true" && *label != "false")
    }

    /// The members make one record, in the place of the first.
    fn intersection(&mut self, parts: &[Type], around: Level) {
        let mut members = IndexMap::<Name, Vec<Type>>::new();
        let mut operands = Vec::new();
        for &part in parts {
            if let Node::Arrow(arrow) = *self.types.node(part)
                && let Some(item) = self.types.pool_item(arrow)
            {
                operands.push(Operand::Pool(item));
            } else if let Node::Arrow(arrow) = *self.types.node(part)
                && let Some(label) = self.member(arrow)
            {
                if members.is_empty() {
                    operands.push(Operand::Record);
                }
                members.entry(label).or_default().push(arrow.result);
            } else {
                operands.push(Operand::Type(part));
            }
        }
        let level = if operands.len() > 1 { Level::And } else { Level::Atom };
        self.at_level(level, around, |printer| {
            printer.separated(&operands, Self::ampersand, |printer, operand| match operand {
                Operand::Type(part) => printer.ty(*part, Level::Atom),
                Operand::Pool(item) => printer.applied("Pool", &[*item]),
                Operand::Record => printer.record(&members),
            });
        });
    }

    fn ampersand(&mut self) {
        if self.item.is_labelled && !self.item.has_ampersand {
            self.document.push(Piece::Indent);
        }
        self.item.has_ampersand = true;
        self.document.push(Piece::Break(Break::or(" ")));
        self.document.text("& ");
    }

    fn record(&mut self, members: &IndexMap<Name, Vec<Type>>) {
        self.brackets("{", "}", |printer| {
            printer.items(members, |printer, (label, types)| {
                let ty = printer.types.and(types.iter().copied());
                printer.item.is_labelled = true;
                printer.word(label);
                printer.document.text(": ");
                printer.ty(ty, Level::Arrow);
            });
        });
    }

    /// A run of quantifiers as one list. No binder is left out for lack of room.
    fn generic(&mut self, mut ty: Type) {
        self.brackets("[", "]", |printer| {
            while let Node::Forall(var, body) = *printer.types.node(ty) {
                let after_descriptor = printer.types.after_descriptor(var, body);
                printer.item(|printer| {
                    printer.item.is_labelled = after_descriptor.is_some();
                    printer.binder(var);
                    if after_descriptor.is_some() {
                        printer.document.text(": Data");
                    }
                });
                ty = after_descriptor.unwrap_or(body);
                if matches!(printer.types.node(ty), Node::Forall(..)) {
                    printer.comma();
                }
            }
        });
        self.document.text(" -> ");
        self.ty(ty, Level::Arrow);
    }

    fn binder(&mut self, var: TypeVar) {
        self.variable(var);
        if let Some(heads) = self.types.excluded_heads(var) {
            self.document.text(" - ");
            self.constructors(&heads);
        }
        if let Some(constraint) = self.types.constraint(var) {
            self.document.text(" * ");
            self.ty(constraint, Level::And);
        }
    }

    fn applied(&mut self, name: &str, args: &[Type]) {
        self.word(name);
        if !args.is_empty() {
            self.list("[", args, "]");
        }
    }

    fn list(&mut self, open: &str, types: &[Type], close: &str) {
        if types.is_empty() {
            self.document.text(open);
            return self.document.text(close);
        }
        self.brackets(open, close, |printer| {
            printer.items(types, |printer, &ty| printer.ty(ty, Level::Arrow));
        });
    }

    /// Two brackets, which give each item its own line if they do not fit.
    fn brackets(&mut self, open: &str, close: &str, items: impl FnOnce(&mut Self)) {
        let padding = Piece::Break(Break::or(if open == "{" { " " } else { "" }));
        self.document.text(open);
        // Brackets may be on one of the further lines of an item, which are one level deeper.
        self.document.open(Breaking::Alone { max_depth: MAX_DEPTH + 1 });
        self.document.push(Piece::Indent);
        self.document.push(padding);
        items(self);
        self.document.push(Piece::Dedent);
        self.document.push(padding);
        self.document.text(close);
        self.document.close();
    }

    fn items<T>(&mut self, items: impl IntoIterator<Item = T>, print: impl Fn(&mut Self, T)) {
        self.separated(items, Self::comma, |printer, item| {
            printer.item(|printer| print(printer, item));
        });
    }

    /// Prints one item, and tells what it turned out to be.
    fn item(&mut self, print: impl FnOnce(&mut Self)) -> Item {
        let outer = std::mem::take(&mut self.item);
        self.document.open(Breaking::Alone { max_depth: MAX_DEPTH });
        print(self);
        if self.item.is_labelled && self.item.has_ampersand {
            self.document.push(Piece::Dedent);
        }
        self.document.close();
        std::mem::replace(&mut self.item, outer)
    }

    fn comma(&mut self) {
        self.document.text(",");
        self.document.push(Piece::Break(Break::or(" ")));
    }

    /// Prints the first of `all`, as many more as there is room for, and `…` for the rest.
    fn separated<T>(
        &mut self,
        all: impl IntoIterator<Item = T>,
        separator: impl Fn(&mut Self),
        print: impl Fn(&mut Self, T),
    ) {
        for (position, one) in all.into_iter().enumerate() {
            if position > 0 {
                separator(self);
                if self.room == 0 {
                    return self.document.text("…");
                }
            }
            print(self, one);
        }
    }

    /// Text that uses up room.
    fn word(&mut self, word: &str) {
        self.room = self.room.saturating_sub(word.len());
        self.document.text(word);
    }
}
