//! Trees as text, with only the parentheses that are needed. Nothing is reordered, flattened or
//! dropped.

use std::fmt::{self, Display, Formatter};

use super::{Copattern, Form, Pattern, Shape, Term, Test, Type};
use crate::lab::primitives::Operator;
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
        deeper(|| if self.0.level() < self.1 { write!(f, "({})", self.0) } else { self.0.fmt(f) })
    }
}

impl Phrase for Type {
    fn level(&self) -> Level {
        match self.view() {
            _ if is_bool(self) => Atom,
            (Shape::Arrow, [param, _]) if label_type(param).is_some() => Atom,
            (Shape::Forall(_) | Shape::Arrow, _) => Binder,
            (Shape::Or | Shape::Sum, _) => Loose,
            (Shape::And, _) => Middle,
            (Shape::Con(_), _) => Construction,
            _ => Atom,
        }
    }
}

/// The `l` of `#l Top`.
fn label_type(ty: &Type) -> Option<Name> {
    match ty.view() {
        (Shape::Con(label), [payload]) if *payload.label() == Shape::Top => Some(*label),
        _ => None,
    }
}

fn is_bool(ty: &Type) -> bool {
    let is = |side: &Type, name: &str| label_type(side).is_some_and(|label| label == name);
    matches!(ty.view(), (Shape::Or, [left, right]) if is(left, "left") && is(right, "right"))
}

impl Display for Type {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let part = |position: usize, level: Level| At(&self.parts()[position], level);
        match self.label() {
            _ if is_bool(self) => f.write_str("Bool"),
            Shape::Omitted => f.write_str("untyped"),
            Shape::Base(base) => write!(f, "{base:?}"),
            Shape::Top => f.write_str("Top"),
            Shape::Bot => f.write_str("Bot"),
            Shape::Var(name) => f.write_str(name),
            Shape::Arrow => match label_type(&self.parts()[0]) {
                Some(label) => write!(f, "{{{label} : {}}}", part(1, Binder)),
                None => write!(f, "{} -> {}", part(0, Loose), part(1, Binder)),
            },
            Shape::Or => write!(f, "{} | {}", part(0, Loose), part(1, Middle)),
            Shape::Sum => write!(f, "{} + {}", part(0, Loose), part(1, Middle)),
            Shape::And => write!(f, "{} & {}", part(0, Middle), part(1, Construction)),
            Shape::Record(label) => write!(f, "{{{label} : {}}}", part(0, Binder)),
            Shape::Con(name) => write!(f, "#{name} {}", part(0, Construction)),
            Shape::Forall(name) => write!(f, "forall {name}. {}", part(0, Binder)),
        }
    }
}

impl Phrase for Term {
    fn level(&self) -> Level {
        match self.view() {
            _ if truth(self).is_some() => Atom,
            (Form::Annotate(_), _) => Annotation,
            (Form::Lambda(..) | Form::Fix(..) | Form::Let(..) | Form::If, _) => Binder,
            (Form::Merge | Form::AnnotatedMerge(_), _) => Loose,
            (Form::Primitive(Operator::Equal), _) => Middle,
            (Form::Primitive(Operator::Multiply), _) => Product,
            (Form::Primitive(_), [_, _]) => Sum,
            (Form::Apply, [_, argument]) if projected(argument).is_some() => Atom,
            (Form::Apply | Form::Instantiate(_) | Form::Primitive(_), _) => Application,
            (Form::Con(_) | Form::Literal(Literal::Int(..0)), _) => Construction,
            (Form::Literal(Literal::Float(x)), _) if x.is_sign_negative() => Construction,
            _ => Atom,
        }
    }
}

/// The `l` of `#l ()`.
fn label_value(term: &Term) -> Option<Name> {
    match term.view() {
        (Form::Con(label), [payload]) if matches!(payload.view(), (Form::Clauses(_), [])) => {
            Some(*label)
        }
        _ => None,
    }
}

fn truth(term: &Term) -> Option<bool> {
    label_value(term)
        .filter(|label| *label == "left" || *label == "right")
        .map(|label| label == "left")
}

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
            Form::Var(name) => f.write_str(name),
            // Here `${` starts nothing, so it needs no escape.
            Form::Literal(literal) => f.write_str(&literal.to_string().replace("\\${", "${")),
            Form::Bool(truth) => write!(f, "{truth}"),
            Form::Unit => f.write_str("()"),
            Form::Annotate(ty) => write!(f, "{} : {ty}", part(0, Loose)),
            Form::Apply => match projected(&self.parts()[1]) {
                Some(label) => write!(f, "{}.{label}", part(0, Atom)),
                None => write!(f, "{} {}", part(0, Application), part(1, Atom)),
            },
            Form::Lambda(x, a, _) if a.is_omitted() => write!(f, "\\{x}. {}", part(0, Binder)),
            Form::Lambda(x, a, b) if b.is_omitted() => {
                write!(f, "\\({x} : {a}). {}", part(0, Binder))
            }
            Form::Lambda(x, a, b) => {
                write!(f, "\\{x}. {} : {} -> {b}", part(0, Binder), At(a, Loose))
            }
            Form::Fix(x, a) => write!(f, "fix {x}. {}{}", part(0, Binder), marked(":", a)),
            Form::Merge => write!(f, "{} ,, {}", part(0, Loose), part(1, Middle)),
            Form::Record(label) => write!(f, "{{{label} = {}}}", whole(0)),
            Form::Project(label) => write!(f, "{}.{label}", part(0, Atom)),
            Form::Switch([(x, a), (y, b)]) => {
                write!(
                    f,
                    "switch {} {{({x} : {a}) => {}, ({y} : {b}) => {}}}",
                    part(0, Atom),
                    whole(1),
                    whole(2)
                )
            }
            Form::If => write!(f, "if {} then {} else {}", whole(0), whole(1), part(2, Binder)),
            Form::Primitive(operator) if self.parts().len() == 1 => {
                write!(f, "<{}> {}", operator.name(), part(0, Atom))
            }
            Form::Primitive(operator) => {
                let tighter = if self.level() == Middle {
                    Sum
                } else if self.level() == Sum {
                    Product
                } else {
                    Application
                };
                write!(f, "{} {} {}", part(0, self.level()), operator.name(), part(1, tighter))
            }
            Form::Let(x, a) => {
                write!(f, "let {x}{} = {} in {}", marked(":", a), whole(0), part(1, Binder))
            }
            Form::Fields(labels) => {
                braced(f, "{", labels.iter().map(|label| format!("{label} =")), self.parts())
            }
            Form::Con(name) => match truth(self) {
                Some(truth) => write!(f, "{truth}"),
                None => write!(f, "#{name} {}", part(0, Construction)),
            },
            Form::Instantiate(ty) => write!(f, "{} [{ty}]", part(0, Application)),
            Form::Clauses(heads) if heads.is_empty() => f.write_str("()"),
            Form::Clauses(heads) => braced(
                f,
                "\\{",
                heads.iter().map(|(head, ty)| format!("{head}{} =>", marked("~>", ty))),
                self.parts(),
            ),
            Form::AnnotatedMerge([a, b]) => {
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
            Test::Or => Loose,
            Test::And => Middle,
            Test::Con(_) | Test::Var(..) => Atom,
        }
    }
}

impl Display for Pattern {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let part = |position: usize, level: Level| At(&self.parts()[position], level);
        match self.label() {
            Test::Var(name, ty) => write!(f, "({} : {ty})", name.as_deref().unwrap_or("_")),
            Test::Con(name) => write!(f, "#{name} {}", part(0, Atom)),
            Test::Or => write!(f, "{} | {}", part(0, Loose), part(1, Middle)),
            Test::And => write!(f, "{} & {}", part(0, Middle), part(1, Atom)),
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
