//! Trees as text, with only the parentheses that are needed. Nothing is reordered, flattened or
//! dropped.

use std::fmt::{self, Display, Formatter};

use super::{Copattern, Operator, Pattern, PatternForm, Term, TermForm, Type, TypeForm};
use crate::lab::tree::Tree;
use crate::source::{Literal, Name};
use crate::stack::deeper;

/// How tightly a phrase binds.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Annotation,
    Binder,
    /// `,,` and `|`
    Loose,
    /// `==` and `&`
    Middle,
    Sum,
    Product,
    Application,
    Construction,
    Atom,
}

use Level::{Annotation, Application, Atom, Binder, Construction, Loose, Middle, Product, Sum};

trait Phrase: Display {
    fn level(&self) -> Level;
}

/// A phrase where one of this level is expected.
struct At<'t, T>(&'t T, Level);

impl<T: Phrase> Display for At<'_, T> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let &At(phrase, expected) = self;
        deeper(|| if phrase.level() < expected { write!(f, "({phrase})") } else { phrase.fmt(f) })
    }
}

impl Phrase for Type {
    fn level(&self) -> Level {
        match self.view() {
            _ if is_bool(self) => Atom,
            (TypeForm::Arrow, [param, _]) if label_type(param).is_some() => Atom,
            (TypeForm::Forall(_) | TypeForm::Arrow, _) => Binder,
            (TypeForm::Or | TypeForm::Sum, _) => Loose,
            (TypeForm::And, _) => Middle,
            (TypeForm::Con(_), _) => Construction,
            _ => Atom,
        }
    }
}

/// The `l` of `#l Top`.
fn label_type(ty: &Type) -> Option<Name> {
    match ty.view() {
        (TypeForm::Con(label), [payload]) if *payload.label() == TypeForm::Top => Some(*label),
        _ => None,
    }
}

fn is_bool(ty: &Type) -> bool {
    let is = |side: &Type, name: &str| label_type(side).is_some_and(|label| label == name);
    matches!(ty.view(), (TypeForm::Or, [left, right]) if is(left, "left") && is(right, "right"))
}

impl Display for Type {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let part = |position: usize, level: Level| At(&self.parts()[position], level);
        match self.label() {
            _ if is_bool(self) => f.write_str("Bool"),
            TypeForm::Omitted => f.write_str("untyped"),
            TypeForm::Base(base) => write!(f, "{base:?}"),
            TypeForm::Top => f.write_str("Top"),
            TypeForm::Bot => f.write_str("Bot"),
            TypeForm::Var(name) => f.write_str(name),
            TypeForm::Arrow => match label_type(&self.parts()[0]) {
                Some(label) => write!(f, "{{{label} : {}}}", part(1, Binder)),
                None => write!(f, "{} -> {}", part(0, Loose), part(1, Binder)),
            },
            TypeForm::Or => write!(f, "{} | {}", part(0, Loose), part(1, Middle)),
            TypeForm::Sum => write!(f, "{} + {}", part(0, Loose), part(1, Middle)),
            TypeForm::And => write!(f, "{} & {}", part(0, Middle), part(1, Construction)),
            TypeForm::Record(label) => write!(f, "{{{label} : {}}}", part(0, Binder)),
            TypeForm::Con(name) => write!(f, "#{name} {}", part(0, Construction)),
            TypeForm::Forall(name) => write!(f, "forall {name}. {}", part(0, Binder)),
        }
    }
}

impl Phrase for Term {
    fn level(&self) -> Level {
        match self.view() {
            _ if truth(self).is_some() => Atom,
            (TermForm::Annotate(_), _) => Annotation,
            (TermForm::Lambda(..) | TermForm::Fix(..) | TermForm::Let(..) | TermForm::If, _) => {
                Binder
            }
            (TermForm::Merge | TermForm::AnnotatedMerge(_), _) => Loose,
            (TermForm::Primitive(Operator::Equal), _) => Middle,
            (TermForm::Primitive(Operator::Multiply), _) => Product,
            (TermForm::Primitive(_), [_, _]) => Sum,
            (TermForm::Apply, [_, argument]) if projected(argument).is_some() => Atom,
            (TermForm::Apply | TermForm::Instantiate(_) | TermForm::Primitive(_), _) => Application,
            (TermForm::Con(_) | TermForm::Literal(Literal::Int(..0)), _) => Construction,
            (TermForm::Literal(Literal::Float(x)), _) if x.is_sign_negative() => Construction,
            _ => Atom,
        }
    }
}

/// The `l` of `#l ()`.
fn label_value(term: &Term) -> Option<Name> {
    match term.view() {
        (TermForm::Con(label), [payload])
            if matches!(payload.view(), (TermForm::Clauses(_), [])) =>
        {
            Some(*label)
        }
        _ => None,
    }
}

/// F⋈ writes `true` and `false` as `#left ()` and `#right ()`.
fn truth(term: &Term) -> Option<bool> {
    label_value(term)
        .filter(|label| *label == "left" || *label == "right")
        .map(|label| label == "left")
}

/// The `l`, if applying to `argument` is what F⋈ abbreviates as `.l`.
fn projected(argument: &Term) -> Option<Name> {
    label_value(argument).filter(|_| truth(argument).is_none())
}

/// A type after its mark, unless it is omitted.
fn marked(mark: &str, ty: &Type) -> String {
    if ty.is_omitted() { String::new() } else { format!(" {mark} {ty}") }
}

impl Display for Term {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let part = |position: usize, level: Level| At(&self.parts()[position], level);
        let whole = |position: usize| part(position, Annotation);
        match self.label() {
            TermForm::Var(name) => f.write_str(name),
            // Here `${` starts nothing, so it needs no escape.
            TermForm::Literal(literal) => f.write_str(&literal.to_string().replace("\\${", "${")),
            TermForm::Bool(truth) => write!(f, "{truth}"),
            TermForm::Unit => f.write_str("()"),
            TermForm::Annotate(ty) => write!(f, "{} : {ty}", part(0, Loose)),
            TermForm::Apply => match projected(&self.parts()[1]) {
                Some(label) => write!(f, "{}.{label}", part(0, Atom)),
                None => write!(f, "{} {}", part(0, Application), part(1, Atom)),
            },
            TermForm::Lambda(x, a, _) if a.is_omitted() => write!(f, "\\{x}. {}", part(0, Binder)),
            TermForm::Lambda(x, a, b) if b.is_omitted() => {
                write!(f, "\\({x} : {a}). {}", part(0, Binder))
            }
            TermForm::Lambda(x, a, b) => {
                write!(f, "\\{x}. {} : {} -> {b}", part(0, Binder), At(a, Loose))
            }
            TermForm::Fix(x, a) => write!(f, "fix {x}. {}{}", part(0, Binder), marked(":", a)),
            TermForm::Merge => write!(f, "{} ,, {}", part(0, Loose), part(1, Middle)),
            TermForm::Record(label) => write!(f, "{{{label} = {}}}", whole(0)),
            TermForm::Project(label) => write!(f, "{}.{label}", part(0, Atom)),
            TermForm::Switch([(x, a), (y, b)]) => {
                write!(
                    f,
                    "switch {} {{({x} : {a}) => {}, ({y} : {b}) => {}}}",
                    part(0, Atom),
                    whole(1),
                    whole(2)
                )
            }
            TermForm::If => write!(f, "if {} then {} else {}", whole(0), whole(1), part(2, Binder)),
            TermForm::Primitive(operator) if self.parts().len() == 1 => {
                write!(f, "<{}> {}", operator.name(), part(0, Atom))
            }
            TermForm::Primitive(operator) => {
                let tighter = match self.level() {
                    Middle => Sum,
                    Sum => Product,
                    _ => Application,
                };
                write!(f, "{} {} {}", part(0, self.level()), operator.name(), part(1, tighter))
            }
            TermForm::Let(x, a) => {
                write!(f, "let {x}{} = {} in {}", marked(":", a), whole(0), part(1, Binder))
            }
            TermForm::Fields(labels) => {
                braced(f, "{", labels.iter().map(|label| format!("{label} =")), self.parts())
            }
            TermForm::Con(name) => match truth(self) {
                Some(truth) => write!(f, "{truth}"),
                None => write!(f, "#{name} {}", part(0, Construction)),
            },
            TermForm::Instantiate(ty) => write!(f, "{} [{ty}]", part(0, Application)),
            TermForm::Clauses(heads) if heads.is_empty() => f.write_str("()"),
            TermForm::Clauses(heads) => braced(
                f,
                "\\{",
                heads.iter().map(|(head, ty)| format!("{head}{} =>", marked("~>", ty))),
                self.parts(),
            ),
            TermForm::AnnotatedMerge([a, b]) => {
                write!(f, "({} : {a}) || ({} : {b})", part(0, Loose), part(1, Loose))
            }
        }
    }
}

fn braced(
    f: &mut Formatter,
    opener: &str,
    heads: impl Iterator<Item = String>,
    bodies: &[Term],
) -> fmt::Result {
    for (position, (head, body)) in heads.zip(bodies).enumerate() {
        write!(f, "{}{head} {}", if position == 0 { opener } else { ", " }, At(body, Annotation))?;
    }
    f.write_str("}")
}

impl Display for Copattern {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self {
            Copattern::Value(pattern) => pattern.fmt(f),
            Copattern::Type(name) => write!(f, "[{name}]"),
            Copattern::Wrapper => f.write_str("*"),
        }
    }
}

impl Phrase for Pattern {
    fn level(&self) -> Level {
        match self.label() {
            PatternForm::Or => Loose,
            PatternForm::And => Middle,
            PatternForm::Con(_) | PatternForm::Var(..) => Atom,
        }
    }
}

impl Display for Pattern {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let part = |position: usize, level: Level| At(&self.parts()[position], level);
        match self.label() {
            PatternForm::Var(name, ty) => write!(f, "({} : {ty})", name.as_deref().unwrap_or("_")),
            PatternForm::Con(name) => write!(f, "#{name} {}", part(0, Atom)),
            PatternForm::Or => write!(f, "{} | {}", part(0, Loose), part(1, Middle)),
            PatternForm::And => write!(f, "{} & {}", part(0, Middle), part(1, Atom)),
        }
    }
}

impl<L> Tree<L>
where
    Tree<L>: Display,
{
    /// In backticks, and cut to fit inside a sentence.
    pub fn quoted(&self) -> String {
        const LONGEST: usize = 100;
        let text = self.to_string();
        text.char_indices()
            .nth(LONGEST)
            .map_or_else(|| format!("`{text}`"), |(end, _)| format!("`{}…`", &text[..end]))
    }
}
