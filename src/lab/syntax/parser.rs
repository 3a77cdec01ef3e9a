//! Tokens to trees, with a method for each line of the grammar in `docs/lab.md`.

use super::advice;
use super::lexer::{Fallible, Token, lex, mistake, out_of_range};
use super::{Base, Copattern, Form, Pattern, Shape, Term, Test, Type};
use crate::diagnostics::{Code, Diagnostic, closest};
use crate::lab::budget::within;
use crate::lab::primitives::Operator;
use crate::lab::tree::{Label, MAX_SIZE, Tree};
use crate::source::{FileId, Literal, Name, Span};
use crate::stack::deeper;
use crate::syntax::MAX_NESTING;

const TYPE_NAMES: [(&str, Shape); 7] = [
    ("Int", Shape::Base(Base::Int)),
    ("Bool", Shape::Base(Base::Bool)),
    ("Char", Shape::Base(Base::Char)),
    ("Float", Shape::Base(Base::Float)),
    ("String", Shape::Base(Base::String)),
    ("Top", Shape::Top),
    ("Bot", Shape::Bot),
];

/// A help for the type variable `name`, if it is a named type in the wrong case.
pub fn miscased_type(name: Name) -> Option<String> {
    let meant = TYPE_NAMES.iter().find(|(known, _)| known.eq_ignore_ascii_case(&name));
    meant.map(|(known, _)| format!("did you mean `{known}`?"))
}

pub fn parse_term(file: FileId, text: &str) -> Fallible<Term> {
    parse(file, text, Parser::term)
}

pub fn parse_type(file: FileId, text: &str) -> Fallible<Type> {
    parse(file, text, Parser::ty)
}

fn parse<'t, T>(file: FileId, text: &'t str, rule: Rule<'t, T>) -> Fallible<T> {
    let mut parser =
        Parser { tokens: lex(file, text)?, text, next: 0, depth: 0, annotation_end: None };
    let Some(tree) = within(32 * MAX_SIZE, || rule(&mut parser)) else {
        return Err(Diagnostic::new(
            Code::Limit,
            format!("this is larger than the limit of {MAX_SIZE} nodes"),
        )
        .into());
    };
    if tree.is_ok() && *parser.peek() != Token::End { parser.expected("the end") } else { tree }
}

struct Parser<'t> {
    tokens: Vec<(Token, Span)>,
    text: &'t str,
    next: usize,
    depth: usize,
    /// The token after the latest `e : T`.
    annotation_end: Option<usize>,
}

type Rule<'t, T> = fn(&mut Parser<'t>) -> Fallible<T>;

impl<'t> Parser<'t> {
    fn ty(&mut self) -> Fallible<Type> {
        let start = self.span();
        if self.eat("forall") {
            let (name, body) = (self.binder()?, self.nested(Self::ty)?);
            return Ok(self.node(start, Shape::Forall(name), [body]));
        }
        let and = |parser: &mut Self| parser.chain(&[("&", Shape::And)], Self::type_atom);
        let left = self.chain(&[("|", Shape::Or), ("+", Shape::Sum)], and)?;
        if !self.eat("->") {
            return Ok(left);
        }
        let right = self.nested(Self::ty)?;
        Ok(self.node(start, Shape::Arrow, [left, right]))
    }

    fn type_atom(&mut self) -> Fallible<Type> {
        let start = self.span();
        let (shape, parts) = match self.advance() {
            Token::Fixed("#") => (Shape::Con(self.name()?), vec![self.nested(Self::type_atom)?]),
            Token::Fixed("(") => return self.enclosed(Self::ty, ")"),
            Token::Fixed("{") => {
                let fields = self.list(|parser| {
                    let (start, label, ty) =
                        (parser.span(), parser.name()?, parser.after(":", Self::ty)?);
                    Ok(parser.node(start, Shape::Record(label), [ty]))
                })?;
                let record = fields
                    .into_iter()
                    .reduce(|left, right| self.node(start, Shape::And, [left, right]));
                return record.map_or_else(|| self.empty_record(start, "Top"), Ok);
            }
            Token::Name(name) => (Shape::Var(name), vec![]),
            Token::TypeName(name) => match TYPE_NAMES.into_iter().find(|(known, _)| name == *known)
            {
                Some((_, shape)) => (shape, vec![]),
                None => {
                    let names = TYPE_NAMES.map(|(name, _)| name);
                    let others = || {
                        format!(
                            "the named types are {}, and a variable is in lower case",
                            names.join(", ")
                        )
                    };
                    let help = closest(&name, names)
                        .map_or_else(others, |meant| format!("did you mean `{meant}`?"));
                    return mistake(
                        start,
                        format!("unknown type `{name}`"),
                        "not a type",
                        Some(help),
                    );
                }
            },
            _ => return self.back().expected("a type"),
        };
        Ok(self.node(start, shape, parts))
    }

    /// `e`
    fn term(&mut self) -> Fallible<Term> {
        let (start, mut term) = (self.span(), self.binding()?);
        while *self.peek() == Token::Fixed(":") {
            let ty = self.trailing_type()?;
            term = self.node(start, Form::Annotate(ty), [term]);
        }
        Ok(term)
    }

    /// `b`
    fn binding(&mut self) -> Fallible<Term> {
        let start = self.span();
        let (form, parts) = match self.advance() {
            Token::Fixed("\\") if self.peek() == &Token::Fixed("(") => {
                let ((name, param), result) = (self.parameter()?, self.annotation("~>")?);
                (Form::Lambda(name, param, result), vec![self.after(".", Self::binding)?])
            }
            Token::Fixed("\\") => {
                let (name, body, ty) =
                    (self.binder()?, self.nested(Self::binding)?, self.trailing_type()?);
                match ty.view() {
                    (Shape::Arrow, [a, b]) => {
                        (Form::Lambda(name, a.clone(), b.clone()), vec![body])
                    }
                    _ => (Form::Lambda(name, Type::omitted(), ty), vec![body]),
                }
            }
            Token::Fixed("fix") => {
                let (name, body) = (self.binder()?, self.nested(Self::binding)?);
                (Form::Fix(name, self.trailing_type()?), vec![body])
            }
            Token::Fixed("/\\") => {
                let head = (Copattern::Type(self.binder()?), Type::omitted());
                (Form::Clauses(vec![head]), vec![self.nested(Self::binding)?])
            }
            Token::Fixed("let") => {
                let form = Form::Let(self.name()?, self.annotation(":")?);
                (form, vec![self.after("=", Self::term)?, self.after("in", Self::binding)?])
            }
            Token::Fixed("if") => {
                let (condition, yes) = (self.nested(Self::term)?, self.after("then", Self::term)?);
                (Form::If, vec![condition, yes, self.after("else", Self::binding)?])
            }
            _ => return self.back().operation(),
        };
        Ok(self.node(start, form, parts))
    }

    /// `m`
    fn operation(&mut self) -> Fallible<Term> {
        fn infix<const N: usize>(operators: [Operator; N]) -> [(&'static str, Form); N] {
            operators.map(|operator| (operator.name(), Form::Primitive(operator)))
        }
        use Operator::{Add, AddFloats, Concat, Equal, Multiply, Subtract};
        self.chain(&[(",,", Form::Merge)], |parser| {
            parser.chain(&infix([Equal]), |parser| {
                let sums = infix([Add, Subtract, AddFloats, Concat]);
                parser.chain(&sums, |parser| parser.chain(&infix([Multiply]), Self::application))
            })
        })
    }

    fn application(&mut self) -> Fallible<Term> {
        let (start, mut term) = (self.span(), self.construction()?);
        loop {
            let (form, argument) = match self.peek() {
                Token::Fixed("[") => (
                    Form::Instantiate(self.after("[", |parser| parser.enclosed(Self::ty, "]"))?),
                    None,
                ),
                Token::Name(_) | Token::Int(_) | Token::Literal(_) => {
                    (Form::Apply, Some(self.projection()?))
                }
                Token::Fixed("(" | "{" | "\\{" | "true" | "false" | "switch" | "match") => {
                    (Form::Apply, Some(self.projection()?))
                }
                _ => return Ok(term),
            };
            term = self.node(start, form, [term].into_iter().chain(argument));
        }
    }

    /// `k`, and negative numbers, so that every value reads back.
    fn construction(&mut self) -> Fallible<Term> {
        let start = self.span();
        let (form, payload) = match self.advance() {
            Token::Fixed("#") => (Form::Con(self.name()?), Some(self.nested(Self::construction)?)),
            Token::Fixed("-") => match self.advance() {
                Token::Int(n) => (integer(0i64.checked_sub_unsigned(n), start)?, None),
                // There is one zero: a second would print differently, and yet be consistent with
                // the first.
                Token::Literal(Literal::Float(x)) => (Form::Literal(Literal::Float(0.0 - x)), None),
                _ => return self.back().expected("a number"),
            },
            _ => return self.back().projection(),
        };
        Ok(self.node(start, form, payload))
    }

    /// `q`
    fn projection(&mut self) -> Fallible<Term> {
        let (start, mut term) = (self.span(), self.atom()?);
        while self.eat(".") {
            let label = self.name()?;
            term = self.node(start, Form::Project(label), [term]);
        }
        Ok(term)
    }

    fn atom(&mut self) -> Fallible<Term> {
        let start = self.span();
        let (form, parts) = match self.advance() {
            Token::Name(name) => (Form::Var(name), vec![]),
            Token::Int(n) => (integer(n.try_into().ok(), start)?, vec![]),
            Token::Literal(literal) => (Form::Literal(literal), vec![]),
            Token::Fixed(word @ ("true" | "false")) => (Form::Bool(word == "true"), vec![]),
            Token::Fixed("(") if self.eat(")") => (Form::Unit, vec![]),
            Token::Fixed("(") => return self.enclosed(Self::term, ")"),
            Token::Fixed("{") if self.eat("}") => return self.empty_record(start, "()"),
            Token::Fixed("{") => {
                let fields =
                    self.list(|parser| Ok((parser.name()?, parser.after("=", Self::term)?)))?;
                let (labels, values) = fields.into_iter().unzip();
                (Form::Fields(labels), values)
            }
            Token::Fixed("\\{") => return self.clauses(start),
            Token::Fixed("match") => {
                let subject = self.enclosed(Self::term, "with")?;
                self.expect("{")?;
                (Form::Apply, vec![self.clauses(start)?, subject])
            }
            Token::Fixed("switch") => {
                let arm =
                    |parser: &mut Self| Ok((parser.parameter()?, parser.after("=>", Self::term)?));
                let (subject, left, right) =
                    (self.nested(Self::projection)?, self.after("{", arm)?, self.after(",", arm)?);
                self.expect("}")?;
                (Form::Switch([left.0, right.0]), vec![subject, left.1, right.1])
            }
            _ => return self.back().expected("a term"),
        };
        Ok(self.node(start, form, parts))
    }

    fn clauses(&mut self, start: Span) -> Fallible<Term> {
        let clauses = self.list(|parser| {
            let head = match parser.advance() {
                Token::Fixed("*") => (Copattern::Wrapper, parser.after("~>", Self::ty)?),
                Token::Fixed("[") => {
                    (Copattern::Type(parser.enclosed(Self::name, "]")?), parser.annotation("~>")?)
                }
                _ => (Copattern::Value(parser.back().pattern()?), parser.annotation("~>")?),
            };
            Ok((head, parser.after("=>", Self::term)?))
        })?;
        let (heads, bodies): (_, Vec<Term>) = clauses.into_iter().unzip();
        Ok(self.node(start, Form::Clauses(heads), bodies))
    }

    /// `p`
    fn pattern(&mut self) -> Fallible<Pattern> {
        self.chain(&[("|", Test::Or)], |parser| {
            parser.chain(&[("&", Test::And)], Self::pattern_atom)
        })
    }

    fn pattern_atom(&mut self) -> Fallible<Pattern> {
        let start = self.span();
        let (test, payload) = match self.advance() {
            Token::Fixed("#") => (Test::Con(self.name()?), Some(self.nested(Self::pattern_atom)?)),
            Token::Fixed("(") if matches!(self.peek(), Token::Name(_)) => {
                let (name, ty) = self.back().parameter()?;
                (Test::Var(Some(name).filter(|name| *name != "_"), ty), None)
            }
            Token::Fixed("(") => return self.enclosed(Self::pattern, ")"),
            _ => return self.back().expected(advice::PATTERN),
        };
        Ok(self.node(start, test, payload))
    }

    /// `(x : T)`
    fn parameter(&mut self) -> Fallible<(Name, Type)> {
        Ok((
            self.after("(", Self::name)?,
            self.after(":", |parser| parser.enclosed(Self::ty, ")"))?,
        ))
    }

    /// `x.`
    fn binder(&mut self) -> Fallible<Name> {
        self.enclosed(Self::name, ".")
    }

    fn annotation(&mut self, mark: &'static str) -> Fallible<Type> {
        if self.eat(mark) { self.ty() } else { Ok(Type::omitted()) }
    }

    /// The `: T` after a term, if there is one.
    fn trailing_type(&mut self) -> Fallible<Type> {
        let ty = self.annotation(":")?;
        if !ty.is_omitted() {
            self.annotation_end = Some(self.next);
        }
        Ok(ty)
    }

    fn name(&mut self) -> Fallible<Name> {
        if let Token::Name(name) = self.advance() {
            Ok(name)
        } else {
            self.back().expected(advice::NAME)
        }
    }

    /// Operands with operators that nest to the left.
    fn chain<L: Label>(
        &mut self,
        operators: &[(&'static str, L)],
        operand: Rule<'t, Tree<L>>,
    ) -> Fallible<Tree<L>> {
        let (start, mut left) = (self.span(), operand(self)?);
        while let Some((_, label)) = operators.iter().find(|(symbol, _)| self.eat(symbol)) {
            let right = operand(self)?;
            left = self.node(start, label.clone(), [left, right]);
        }
        Ok(left)
    }

    /// Items with commas between them, and then `}`.
    fn list<T>(&mut self, item: Rule<'t, T>) -> Fallible<Vec<T>> {
        let mut items = Vec::new();
        while !self.eat("}") {
            if !items.is_empty() && !self.eat(",") {
                return self.expected("`,` or `}`");
            }
            items.push(self.nested(item)?);
        }
        Ok(items)
    }

    fn after<T>(&mut self, mark: &'static str, rule: Rule<'t, T>) -> Fallible<T> {
        self.expect(mark)?;
        self.nested(rule)
    }

    fn enclosed<T>(&mut self, rule: Rule<'t, T>, closer: &'static str) -> Fallible<T> {
        let inner = self.nested(rule)?;
        self.expect(closer).map(|()| inner)
    }

    fn nested<T>(&mut self, rule: Rule<'t, T>) -> Fallible<T> {
        if self.depth > MAX_NESTING {
            let error =
                Diagnostic::new(Code::Limit, format!("this nests more than {MAX_NESTING} deep"));
            return Err(error.label(self.span(), "too deep").into());
        }
        self.depth += 1;
        let inner = deeper(|| rule(self));
        self.depth -= 1;
        inner
    }

    fn node<L: Label>(
        &self,
        start: Span,
        label: L,
        parts: impl IntoIterator<Item = Tree<L>>,
    ) -> Tree<L> {
        Tree::at(Some(start.to(self.tokens[self.next - 1].1)), label, parts)
    }

    fn peek(&self) -> &Token {
        &self.tokens[self.next].0
    }

    fn span(&self) -> Span {
        self.tokens[self.next].1
    }

    /// Whoever gets a token that it cannot use, as it never can `End`, must go
    /// [`back`](Self::back).
    fn advance(&mut self) -> Token {
        self.next += 1;
        self.tokens[self.next - 1].0.clone()
    }

    fn back(&mut self) -> &mut Self {
        self.next -= 1;
        self
    }

    fn eat(&mut self, fixed: &'static str) -> bool {
        let is_next = *self.peek() == Token::Fixed(fixed);
        self.next += usize::from(is_next);
        is_next
    }

    fn expect(&mut self, fixed: &'static str) -> Fallible<()> {
        if self.eat(fixed) { Ok(()) } else { self.expected(&format!("`{fixed}`")) }
    }

    fn expected<T>(&self, what: &str) -> Fallible<T> {
        let (found, label) = match self.peek() {
            Token::End if self.next == 0 => ("nothing".to_owned(), "empty"),
            Token::End => ("the end".to_owned(), "after this"),
            _ => (
                format!("`{}`", String::from_iter(self.text[self.span().range()].chars().take(24))),
                "here",
            ),
        };
        let before = Vec::from_iter(
            self.tokens[self.next.saturating_sub(2)..self.next].iter().map(|(token, _)| token),
        );
        let help =
            advice::for_token(what, &before, self.peek(), self.annotation_end == Some(self.next));
        let error = Diagnostic::new(Code::Syntax, format!("expected {what}, found {found}"));
        let error = error.label(self.span(), label).maybe_help(help);
        Err(
            match self
                .open_bracket()
                .filter(|opener| *self.peek() == Token::End && *opener != self.span())
            {
                Some(opener) => error.label(opener, "this is never closed").into(),
                None => error.into(),
            },
        )
    }

    /// The innermost bracket around the next token.
    fn open_bracket(&self) -> Option<Span> {
        let mut open = Vec::new();
        for (token, span) in &self.tokens[..self.next] {
            match token {
                Token::Fixed("(" | "[" | "{" | "\\{") => open.push(*span),
                Token::Fixed(")" | "]" | "}") => drop(open.pop()),
                _ => {}
            }
        }
        open.pop()
    }

    fn empty_record<T>(&self, span: Span, instead: &str) -> Fallible<T> {
        mistake(
            span,
            "a record needs a field",
            "this one has none",
            Some(format!("write `{instead}`")),
        )
    }
}

fn integer(value: Option<i64>, span: Span) -> Fallible<Form> {
    value.map_or_else(|| out_of_range(span), |n| Ok(Form::Literal(Literal::Int(n))))
}
