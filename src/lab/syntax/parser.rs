//! Tokens to trees, with a method for each line of the grammar in `docs/lab.md`.

use super::advice;
use super::lexer::{Fallible, lex, mistake, out_of_range};
use super::token::{SpannedToken, Token};
use super::{Base, Copattern, Operator, Pattern, PatternForm, Term, TermForm, Type, TypeForm};
use crate::diagnostics::{Code, Diagnostic, closest};
use crate::lab::budget::within;
use crate::lab::tree::{Label, MAX_SIZE, Tree};
use crate::source::{FileId, Literal, Name, Span};
use crate::stack::deeper;
use crate::syntax::MAX_NESTING;

const TYPE_NAMES: [(&str, TypeForm); 7] = [
    ("Int", TypeForm::Base(Base::Int)),
    ("Bool", TypeForm::Base(Base::Bool)),
    ("Char", TypeForm::Base(Base::Char)),
    ("Float", TypeForm::Base(Base::Float)),
    ("String", TypeForm::Base(Base::String)),
    ("Top", TypeForm::Top),
    ("Bot", TypeForm::Bot),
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
        let message = format!("this is larger than the limit of {MAX_SIZE} nodes");
        return Err(Diagnostic::new(Code::Limit, message).into());
    };
    if tree.is_ok() && *parser.peek() != Token::End { parser.expected("the end") } else { tree }
}

struct Parser<'t> {
    tokens: Vec<SpannedToken>,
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
            let name = self.binder()?;
            let body = self.nested(Self::ty)?;
            return Ok(self.node(start, TypeForm::Forall(name), [body]));
        }
        let and = |parser: &mut Self| parser.chain(&[("&", TypeForm::And)], Self::type_atom);
        let left = self.chain(&[("|", TypeForm::Or), ("+", TypeForm::Sum)], and)?;
        if !self.eat("->") {
            return Ok(left);
        }
        let right = self.nested(Self::ty)?;
        Ok(self.node(start, TypeForm::Arrow, [left, right]))
    }

    fn type_atom(&mut self) -> Fallible<Type> {
        let start = self.span();
        let (form, payload) = match self.advance() {
            Token::Fixed("#") => (TypeForm::Con(self.name()?), Some(self.nested(Self::type_atom)?)),
            Token::Fixed("(") => return self.enclosed(Self::ty, ")"),
            Token::Fixed("{") => return self.record_type(start),
            Token::Name(name) => (TypeForm::Var(name), None),
            Token::TypeName(name) => (named_type(name, start)?, None),
            _ => return self.back().expected("a type"),
        };
        Ok(self.node(start, form, payload))
    }

    /// What follows the `{` at `start`. Several fields make an intersection of records.
    fn record_type(&mut self, start: Span) -> Fallible<Type> {
        let fields = self.list(|parser| {
            let start = parser.span();
            let label = parser.name()?;
            let ty = parser.after(":", Self::ty)?;
            Ok(parser.node(start, TypeForm::Record(label), [ty]))
        })?;
        match fields
            .into_iter()
            .reduce(|left, right| self.node(start, TypeForm::And, [left, right]))
        {
            Some(record) => Ok(record),
            None => self.empty_record(start, "Top"),
        }
    }

    /// `e`
    fn term(&mut self) -> Fallible<Term> {
        let start = self.span();
        let mut term = self.binding()?;
        while *self.peek() == Token::Fixed(":") {
            let ty = self.trailing_type()?;
            term = self.node(start, TermForm::Annotate(ty), [term]);
        }
        Ok(term)
    }

    /// `b`
    fn binding(&mut self) -> Fallible<Term> {
        let start = self.span();
        let (form, parts) = match self.advance() {
            Token::Fixed("\\") if self.peek() == &Token::Fixed("(") => {
                let (name, param) = self.parameter()?;
                let result = self.annotation("~>")?;
                (TermForm::Lambda(name, param, result), vec![self.after(".", Self::binding)?])
            }
            Token::Fixed("\\") => {
                let name = self.binder()?;
                let body = self.nested(Self::binding)?;
                let ty = self.trailing_type()?;
                match ty.view() {
                    (TypeForm::Arrow, [a, b]) => {
                        (TermForm::Lambda(name, a.clone(), b.clone()), vec![body])
                    }
                    _ => (TermForm::Lambda(name, Type::omitted(), ty), vec![body]),
                }
            }
            Token::Fixed("fix") => {
                let name = self.binder()?;
                let body = self.nested(Self::binding)?;
                (TermForm::Fix(name, self.trailing_type()?), vec![body])
            }
            Token::Fixed("/\\") => {
                let head = (Copattern::Type(self.binder()?), Type::omitted());
                (TermForm::Clauses(vec![head]), vec![self.nested(Self::binding)?])
            }
            Token::Fixed("let") => {
                let form = TermForm::Let(self.name()?, self.annotation(":")?);
                (form, vec![self.after("=", Self::term)?, self.after("in", Self::binding)?])
            }
            Token::Fixed("if") => {
                let condition = self.nested(Self::term)?;
                let yes = self.after("then", Self::term)?;
                let no = self.after("else", Self::binding)?;
                (TermForm::If, vec![condition, yes, no])
            }
            _ => return self.back().operation(),
        };
        Ok(self.node(start, form, parts))
    }

    /// `m`
    fn operation(&mut self) -> Fallible<Term> {
        fn infix<const N: usize>(operators: [Operator; N]) -> [(&'static str, TermForm); N] {
            operators.map(|operator| (operator.name(), TermForm::Primitive(operator)))
        }
        use Operator::{Add, AddFloats, Concat, Equal, Multiply, Subtract};
        self.chain(&[(",,", TermForm::Merge)], |parser| {
            parser.chain(&infix([Equal]), |parser| {
                let sums = infix([Add, Subtract, AddFloats, Concat]);
                parser.chain(&sums, |parser| parser.chain(&infix([Multiply]), Self::application))
            })
        })
    }

    fn application(&mut self) -> Fallible<Term> {
        let start = self.span();
        let mut term = self.construction()?;
        loop {
            let (form, argument) = match self.peek() {
                Token::Fixed("[") => {
                    let ty = self.after("[", |parser| parser.enclosed(Self::ty, "]"))?;
                    (TermForm::Instantiate(ty), None)
                }
                Token::Name(_) | Token::Int(_) | Token::Literal(_) => {
                    (TermForm::Apply, Some(self.projection()?))
                }
                Token::Fixed("(" | "{" | "\\{" | "true" | "false" | "switch" | "match") => {
                    (TermForm::Apply, Some(self.projection()?))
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
            Token::Fixed("#") => {
                (TermForm::Con(self.name()?), Some(self.nested(Self::construction)?))
            }
            Token::Fixed("-") => match self.advance() {
                Token::Int(n) => (integer(0i64.checked_sub_unsigned(n), start)?, None),
                // There is one zero: a second would print differently, and yet be consistent with
                // the first.
                Token::Literal(Literal::Float(x)) => {
                    (TermForm::Literal(Literal::Float(0.0 - x)), None)
                }
                _ => return self.back().expected("a number"),
            },
            _ => return self.back().projection(),
        };
        Ok(self.node(start, form, payload))
    }

    /// `q`
    fn projection(&mut self) -> Fallible<Term> {
        let start = self.span();
        let mut term = self.atom()?;
        while self.eat(".") {
            let label = self.name()?;
            term = self.node(start, TermForm::Project(label), [term]);
        }
        Ok(term)
    }

    fn atom(&mut self) -> Fallible<Term> {
        let start = self.span();
        let (form, parts) = match self.advance() {
            Token::Name(name) => (TermForm::Var(name), vec![]),
            Token::Int(n) => (integer(n.try_into().ok(), start)?, vec![]),
            Token::Literal(literal) => (TermForm::Literal(literal), vec![]),
            Token::Fixed(word @ ("true" | "false")) => (TermForm::Bool(word == "true"), vec![]),
            Token::Fixed("(") if self.eat(")") => (TermForm::Unit, vec![]),
            Token::Fixed("(") => return self.enclosed(Self::term, ")"),
            Token::Fixed("{") if self.eat("}") => return self.empty_record(start, "()"),
            Token::Fixed("{") => {
                let fields =
                    self.list(|parser| Ok((parser.name()?, parser.after("=", Self::term)?)))?;
                let (labels, values) = fields.into_iter().unzip();
                (TermForm::Fields(labels), values)
            }
            Token::Fixed("\\{") => return self.clauses(start),
            Token::Fixed("match") => {
                let subject = self.enclosed(Self::term, "with")?;
                self.expect("{")?;
                (TermForm::Apply, vec![self.clauses(start)?, subject])
            }
            Token::Fixed("switch") => {
                let arm =
                    |parser: &mut Self| Ok((parser.parameter()?, parser.after("=>", Self::term)?));
                let subject = self.nested(Self::projection)?;
                let (left_param, left) = self.after("{", arm)?;
                let (right_param, right) = self.after(",", arm)?;
                self.expect("}")?;
                (TermForm::Switch([left_param, right_param]), vec![subject, left, right])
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
        Ok(self.node(start, TermForm::Clauses(heads), bodies))
    }

    /// `p`
    fn pattern(&mut self) -> Fallible<Pattern> {
        self.chain(&[("|", PatternForm::Or)], |parser| {
            parser.chain(&[("&", PatternForm::And)], Self::pattern_atom)
        })
    }

    fn pattern_atom(&mut self) -> Fallible<Pattern> {
        let start = self.span();
        let (test, payload) = match self.advance() {
            Token::Fixed("#") => {
                (PatternForm::Con(self.name()?), Some(self.nested(Self::pattern_atom)?))
            }
            Token::Fixed("(") if matches!(self.peek(), Token::Name(_)) => {
                let (name, ty) = self.back().parameter()?;
                (PatternForm::Var(Some(name).filter(|name| *name != "_"), ty), None)
            }
            Token::Fixed("(") => return self.enclosed(Self::pattern, ")"),
            _ => return self.back().expected(advice::PATTERN),
        };
        Ok(self.node(start, test, payload))
    }

    /// `(x : T)`
    fn parameter(&mut self) -> Fallible<(Name, Type)> {
        let name = self.after("(", Self::name)?;
        let ty = self.after(":", |parser| parser.enclosed(Self::ty, ")"))?;
        Ok((name, ty))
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
        let start = self.span();
        let mut left = operand(self)?;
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
        self.expect(closer)?;
        Ok(inner)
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
        let end = self.tokens[self.next - 1].span;
        Tree::at(Some(start.to(end)), label, parts)
    }

    fn peek(&self) -> &Token {
        &self.tokens[self.next].token
    }

    fn span(&self) -> Span {
        self.tokens[self.next].span
    }

    /// Whoever gets a token that it cannot use, as it never can `End`, must go
    /// [`back`](Self::back).
    fn advance(&mut self) -> Token {
        self.next += 1;
        self.tokens[self.next - 1].token.clone()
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
        const LONGEST_QUOTE: usize = 24;
        let (found, label) = match self.peek() {
            Token::End if self.next == 0 => ("nothing".to_owned(), "empty"),
            Token::End => ("the end".to_owned(), "after this"),
            _ => {
                let quote: String =
                    self.text[self.span().range()].chars().take(LONGEST_QUOTE).collect();
                (format!("`{quote}`"), "here")
            }
        };
        let latest = &self.tokens[self.next.saturating_sub(2)..self.next];
        let before: Vec<&Token> = latest.iter().map(|spanned| &spanned.token).collect();
        let ends_annotation = self.annotation_end == Some(self.next);
        let help = advice::for_token(what, &before, self.peek(), ends_annotation);

        let message = format!("expected {what}, found {found}");
        let mut error =
            Diagnostic::new(Code::Syntax, message).label(self.span(), label).maybe_help(help);
        // The end has the place of the last token, which may be the bracket itself.
        if *self.peek() == Token::End
            && let Some(opener) = self.open_bracket()
            && opener != self.span()
        {
            error = error.label(opener, "this is never closed");
        }
        Err(error.into())
    }

    /// The innermost bracket around the next token.
    fn open_bracket(&self) -> Option<Span> {
        let mut open = Vec::new();
        for SpannedToken { token, span } in &self.tokens[..self.next] {
            match token {
                Token::Fixed("(" | "[" | "{" | "\\{") => open.push(*span),
                Token::Fixed(")" | "]" | "}") => {
                    open.pop();
                }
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

fn named_type(name: Name, span: Span) -> Fallible<TypeForm> {
    if let Some((_, form)) = TYPE_NAMES.into_iter().find(|(known, _)| name == *known) {
        return Ok(form);
    }
    let names = TYPE_NAMES.map(|(name, _)| name);
    let help = match closest(&name, names) {
        Some(meant) => format!("did you mean `{meant}`?"),
        None => {
            format!("the named types are {}, and a variable is in lower case", names.join(", "))
        }
    };
    mistake(span, format!("unknown type `{name}`"), "not a type", Some(help))
}

fn integer(value: Option<i64>, span: Span) -> Fallible<TermForm> {
    value.map_or_else(|| out_of_range(span), |n| Ok(TermForm::Literal(Literal::Int(n))))
}
