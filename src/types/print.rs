//! Types as source text, with alias names and record syntax.

use indexmap::IndexMap;

use super::{Arrow, Head, Node, Type, TypeVar, Types};
use crate::source::Name;
use crate::stack::deeper;

/// How tightly the surroundings bind.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Arrow,
    Or,
    And,
    Atom,
}

struct Printer<'t> {
    types: &'t mut Types,
    /// How many more characters of names to print before the rest becomes `…`.
    room: usize,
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
        Printer { types: self, room: 100 }.print(ty, Level::Arrow)
    }

    /// `ty` in full, short of a size that only shared parts can reach.
    pub fn full_text(&mut self, ty: Type) -> String {
        Printer { types: self, room: 1 << 20 }.print(ty, Level::Arrow)
    }

    /// `A` or `B * A`
    pub fn binder_text(&mut self, var: TypeVar) -> String {
        Printer { types: self, room: 1 << 20 }.binder(var)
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

impl Printer<'_> {
    fn print(&mut self, ty: Type, around: Level) -> String {
        if self.room == 0 && !self.types.children(ty).is_empty() {
            return "…".to_owned();
        }
        self.room = self.room.saturating_sub(2);
        let (text, level) = deeper(|| self.unbracketed(ty));
        if level < around { format!("({text})") } else { text }
    }

    fn unbracketed(&mut self, ty: Type) -> (String, Level) {
        let atom = match self.types.node(ty).clone() {
            Node::Top => self.word("Top"),
            Node::Never => self.word("Never"),
            Node::Unknown | Node::Hole => self.word("_"),
            Node::Var(var) => self.word(&self.types.var_name(var)),
            Node::Shown { name, .. } => return self.unbracketed(name),
            Node::Positive(Head::Tuple(_), items) => {
                format!("({})", self.list(&items, ", ", Level::Arrow))
            }
            Node::Positive(Head::Tag(name), payload) => match self.types.node(payload[0]).clone() {
                Node::Positive(Head::Tuple(0), _) => self.word(&format!("#{name}")),
                Node::Positive(Head::Tuple(_), items) => {
                    format!("#{}({})", self.word(&name), self.list(&items, ", ", Level::Arrow))
                }
                _ => format!("#{}({})", self.word(&name), self.print(payload[0], Level::Arrow)),
            },
            Node::Positive(head, args) => self.applied(&format!("{head:?}"), &args),
            Node::Alias(alias, args) => {
                let info = &self.types.aliases[alias.0 as usize];
                let (name, defaults) = (info.name, info.defaults.clone());
                let map: Vec<(TypeVar, Type)> =
                    info.params.iter().copied().zip(args.iter().copied()).collect();
                let needed = (0..defaults.len()).rposition(|i| {
                    defaults[i]
                        .is_none_or(|default| self.types.substitute(default, &map) != args[i])
                });
                self.applied(&name, &args[..needed.map_or(0, |last| last + 1)])
            }
            Node::Arrow(arrow) if self.member(arrow).is_some() => return self.intersection(&[ty]),
            Node::Arrow(Arrow { param, result, .. }) => match self.types.requirement(param) {
                Some(required) if required == result => self.applied("Trait", &[result]),
                Some(required) => self.applied("Trait", &[result, required]),
                None => {
                    let text = format!(
                        "{} -> {}",
                        self.print(param, Level::Or),
                        self.print(result, Level::Arrow)
                    );
                    return (text, Level::Arrow);
                }
            },
            Node::Forall(..) => return (self.generic(ty), Level::Arrow),
            Node::And(parts) => return self.intersection(&parts),
            Node::Or(parts) => return (self.list(&parts, " | ", Level::And), Level::Or),
        };
        (atom, Level::Atom)
    }

    /// The label, if this arrow reads as a member. Clauses on `true` and `false` do not.
    fn member(&mut self, arrow: Arrow) -> Option<Name> {
        let is_written_as_tag = matches!(self.types.node(arrow.param), Node::Positive(..));
        self.types
            .as_label(arrow.param)
            .filter(|label| is_written_as_tag && *label != "true" && *label != "false")
    }

    /// The members make one record, in the place of the first.
    fn intersection(&mut self, parts: &[Type]) -> (String, Level) {
        let mut members = IndexMap::<Name, Vec<Type>>::new();
        let mut pieces: Vec<Option<Type>> = Vec::new();
        for &part in parts {
            let member = match *self.types.node(part) {
                Node::Arrow(arrow) => self.member(arrow).map(|label| (label, arrow.result)),
                _ => None,
            };
            match member {
                Some((label, ty)) => {
                    pieces.extend(members.is_empty().then_some(None));
                    members.entry(label).or_default().push(ty);
                }
                None => pieces.push(Some(part)),
            }
        }
        let text = self.separated(&pieces, " & ", |printer, piece| match piece {
            Some(part) => printer.print(*part, Level::Atom),
            None => {
                let fields = printer.separated(
                    &members.iter().collect::<Vec<_>>(),
                    ", ",
                    |printer, (label, types)| {
                        let ty = printer.types.and(types.iter().copied());
                        format!("{}: {}", printer.word(label), printer.print(ty, Level::Arrow))
                    },
                );
                format!("{{ {fields} }}")
            }
        });
        (text, if pieces.len() > 1 { Level::And } else { Level::Atom })
    }

    fn generic(&mut self, mut ty: Type) -> String {
        let mut binders = Vec::new();
        while let Node::Forall(var, body) = *self.types.node(ty) {
            let rest = self.types.after_descriptor(var, body);
            binders.push(self.binder(var) + if rest.is_some() { ": Data" } else { "" });
            ty = rest.unwrap_or(body);
        }
        format!("[{}] -> {}", binders.join(", "), self.print(ty, Level::Arrow))
    }

    fn binder(&mut self, var: TypeVar) -> String {
        let name = self.word(&self.types.var_name(var));
        match self.types.constraint(var) {
            Some(constraint) => format!("{name} * {}", self.print(constraint, Level::And)),
            None => name,
        }
    }

    fn applied(&mut self, name: &str, args: &[Type]) -> String {
        let name = self.word(name);
        if args.is_empty() {
            name
        } else {
            format!("{name}[{}]", self.list(args, ", ", Level::Arrow))
        }
    }

    fn list(&mut self, items: &[Type], separator: &str, level: Level) -> String {
        self.separated(items, separator, |printer, &item| printer.print(item, level))
    }

    fn separated<T>(
        &mut self,
        items: &[T],
        separator: &str,
        mut each: impl FnMut(&mut Self, &T) -> String,
    ) -> String {
        let mut texts = Vec::new();
        for item in items {
            if self.room == 0 && !texts.is_empty() {
                texts.push("…".to_owned());
                break;
            }
            texts.push(each(self, item));
        }
        texts.join(separator)
    }

    fn word(&mut self, word: &str) -> String {
        self.room = self.room.saturating_sub(word.len());
        word.to_owned()
    }
}
