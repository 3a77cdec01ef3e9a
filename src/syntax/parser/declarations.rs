//! Statements, clauses and traits.

use chumsky::prelude::*;

use super::{Error, Grammar, Rule, keyword, symbol};
use crate::source::{Name, Span, composed};
use crate::syntax::complaints::Misuse;
use crate::syntax::token::Token;
use crate::syntax::tree::{
    Alias, Clause, Expr, ExprKind, Extension, Frame, Ident, Import, Member, OpenKind, Pattern,
    Statement, StatementKind, TestName, Trait, TypeExpr,
};

/// The rules that refer to each other.
pub(super) struct Phrases<'t> {
    pub expr: Rule<'t, Expr>,
    pub block: Rule<'t, Expr>,
    pub ty: Rule<'t, TypeExpr>,
    pub pattern: Rule<'t, Pattern>,
}

enum Heading {
    Requires(TypeExpr),
    Extends(Expr),
    Implements(TypeExpr),
}

impl Heading {
    /// Gives a misuse if the trait has such a heading already.
    fn add_to(self, made: &mut Trait) -> Option<Misuse> {
        let (is_repeated, word, joiner) = match self {
            Heading::Requires(ty) => (made.requires.replace(ty).is_some(), "requires", "&"),
            Heading::Extends(base) => (made.extends.replace(base).is_some(), "extends", "||"),
            Heading::Implements(ty) => (made.implements.replace(ty).is_some(), "implements", "&"),
        };
        is_repeated.then_some(Misuse::RepeatedHeading { word, joiner })
    }
}

/// Why a statement that parses is not allowed where it stands, if it is not.
fn misuse_of(kind: &StatementKind, is_public: bool, is_top: bool) -> Option<Misuse> {
    use StatementKind::{Expr, Extend, Import, Test, Type, Var};
    match kind {
        Import(_) if !is_top => Some(Misuse::NotAtTop("import")),
        Test(..) if !is_top => Some(Misuse::NotAtTop("test")),
        Type(Alias { open: Some(_), .. }) | Extend(_) if !is_top => Some(Misuse::OpenTypeInBlock),
        Type(Alias { open: Some(_), has_brackets: true, .. }) => Some(Misuse::GenericOpenType),
        Extend(_) if is_public => Some(Misuse::PublicExtension),
        _ if is_public && !is_top => Some(Misuse::NotAtTop("pub")),
        Var(..) | Import(_) | Test(..) | Expr(_) if is_public => Some(Misuse::NotExportable),
        _ => None,
    }
}

impl<'t> Grammar<'t> {
    pub(super) fn module(self) -> Rule<'t, Vec<Statement>> {
        let ty = self.type_expr();
        let pattern = self.pattern(ty.clone());
        let phrases = |expr: Rule<'t, Expr>| {
            let ty = ty.clone();
            let pattern = pattern.clone();
            let block = recursive(|block| {
                let inner = Phrases {
                    expr: expr.clone(),
                    block: block.boxed(),
                    ty: ty.clone(),
                    pattern: pattern.clone(),
                };
                let statements = self.statements(&inner, false);
                self.node(statements.delimited_by(symbol("{"), symbol("}")).map(ExprKind::Block))
            });
            Phrases { expr, block: block.boxed(), ty, pattern }
        };
        let expr = recursive(|expr| self.expr(&phrases(expr.boxed())));
        self.statements(&phrases(expr.boxed()), true).then_ignore(just(Token::End)).boxed()
    }

    fn statement_kind(self, phrases: &Phrases<'t>) -> Rule<'t, StatementKind> {
        let named = keyword("trait").ignore_then(self.name().rewind());
        let declared_trait =
            named.then(self.trait_after(self.name().map(|name| name.span).boxed(), phrases));
        let test_name = self
            .plain_string()
            .map_with(move |text, extra| TestName { text, span: self.here(extra) });
        let test = keyword("test").ignore_then(test_name).then(phrases.block.clone());
        choice((
            self.binding(phrases),
            self.function(phrases),
            declared_trait.map(|(name, declared)| StatementKind::Trait(name, declared)),
            self.extension(phrases).map(StatementKind::Extend),
            self.alias(phrases).map(StatementKind::Type),
            self.import().map(StatementKind::Import),
            test.map(|(name, body)| StatementKind::Test(name, body)),
            phrases.expr.clone().map(StatementKind::Expr),
        ))
        .boxed()
    }

    fn alias(self, phrases: &Phrases<'t>) -> Rule<'t, Alias> {
        let open = symbol("|").to(OpenKind::Union).or(symbol("&").to(OpenKind::Record));
        (keyword("type").ignore_then(self.type_name()))
            .then(self.type_params(phrases.ty.clone()).or_not())
            .then_ignore(symbol("="))
            .then(phrases.ty.clone())
            .then(open.then_ignore(symbol("...")).or_not())
            .map(|(((name, params), body), open)| Alias {
                name,
                has_brackets: params.is_some(),
                params: params.unwrap_or_default(),
                body,
                open,
            })
            .boxed()
    }

    fn extension(self, phrases: &Phrases<'t>) -> Rule<'t, Extension> {
        let kind = symbol("|=").to(OpenKind::Union).or(symbol("&=").to(OpenKind::Record));
        // The dot is seen first, so that `type value = …` is told that it wants a type's name.
        let is_qualified = any().then(symbol(".")).rewind();
        let module = is_qualified.ignore_then(self.name()).then_ignore(symbol("."));
        (keyword("type").ignore_then(module.or_not()))
            .then(self.type_name())
            .then(kind)
            .then(phrases.ty.clone())
            .map(|(((module, name), kind), body)| Extension { module, name, kind, body })
            .boxed()
    }

    fn statements(self, phrases: &Phrases<'t>, is_top: bool) -> Rule<'t, Vec<Statement>> {
        let statement = keyword("pub").or_not().then(self.statement_kind(phrases));
        let statement = statement.validate(move |(public, kind), extra, emitter| {
            let is_public = public.is_some();
            let Some(misuse) = misuse_of(&kind, is_public, is_top) else {
                return Statement { kind, is_public, span: self.here(extra) };
            };
            emitter.emit(Error::custom(extra.span(), misuse));
            self.broken_statement(extra.span())
        });
        self.items(statement.labelled("a statement").boxed(), &[";"], move |tokens| {
            self.broken_statement(tokens)
        })
    }

    /// Guesses the names that a broken statement declares, so that their uses raise no further
    /// errors.
    pub(super) fn broken_statement(self, range: SimpleSpan) -> Statement {
        let tokens = &self.tokens[range.start..range.end];
        let is_public = tokens.first() == Some(&Token::Keyword("pub"));
        let mut words = tokens.iter().zip(&self.spans[range.start..]).skip(usize::from(is_public));
        let first = words.next().map(|(token, _)| token);
        let most = match first {
            Some(Token::Keyword("let" | "var" | "import")) => usize::MAX,
            Some(Token::Keyword("fn" | "trait" | "type") | Token::Name(_)) => 1,
            _ => 0,
        };
        let head = words
            .take(most)
            .take_while(|(token, _)| !matches!(token, Token::Symbol("=" | ":" | ":=")));
        let mut names: Vec<Ident> = head
            .filter_map(|(token, &span)| match token {
                Token::Name(name) | Token::TypeName(name) => Some(Ident { name: *name, span }),
                Token::Text(path) => {
                    Some(Ident { name: Name::from(path.rsplit('/').next()?), span })
                }
                _ => None,
            })
            .collect();
        if let [Token::Name(name), Token::Symbol("="), ..] = tokens {
            names.push(Ident { name: *name, span: self.spans[range.start] });
        }
        Statement { kind: StatementKind::Broken(names), is_public, span: self.span(range) }
    }

    /// `let` or `var`.
    pub(super) fn binding(self, phrases: &Phrases<'t>) -> Rule<'t, StatementKind> {
        let value = symbol("=").ignore_then(phrases.expr.clone());
        let constant = keyword("let").ignore_then(phrases.pattern.clone()).then(value.clone());
        let variable = keyword("var").ignore_then(phrases.pattern.clone()).then(value);
        choice((
            constant.map(|(pattern, value)| StatementKind::Let(pattern, value)),
            variable.map(|(pattern, value)| StatementKind::Var(pattern, value)),
        ))
        .boxed()
    }

    pub(super) fn function(self, phrases: &Phrases<'t>) -> Rule<'t, StatementKind> {
        // The name is read twice, since it is also the start of the clause's head.
        let named = keyword("fn").ignore_then(self.name().rewind());
        let clause = self.clause(phrases, self.name().map(|_| None).boxed(), 1, "=");
        named.then(clause).map(|(name, clause)| StatementKind::Fn(name, clause)).boxed()
    }

    fn import(self) -> Rule<'t, Import> {
        let path = self
            .plain_string()
            .map_with(move |path, extra| (composed(&path).into_owned(), self.here(extra)));
        let names = self
            .name()
            .or(self.type_name())
            .separated_by(symbol(",").or(just(Token::Newline).ignored()));
        (keyword("import").ignore_then(path))
            .then(keyword("as").ignore_then(self.name()).or_not())
            .then(names.allow_trailing().collect().delimited_by(symbol("{"), symbol("}")).or_not())
            .map(|(((path, path_span), rename), names)| Import { path, path_span, rename, names })
            .boxed()
    }

    /// `start`, at least `least` frames, an optional result type, `arrow` and a body.
    pub(super) fn clause(
        self,
        phrases: &Phrases<'t>,
        start: Rule<'t, Option<Frame>>,
        least: usize,
        arrow: &'static str,
    ) -> Rule<'t, Clause> {
        let label = symbol(".").ignore_then(self.label()).map(Frame::Label);
        let frame = self
            .parameters(phrases.pattern.clone(), phrases.ty.clone())
            .or(label)
            .labelled("parameters");
        let head = start.then(frame.repeated().at_least(least).collect::<Vec<Frame>>());
        let head = head.map_with(move |(first, rest), extra| {
            let frames = first.into_iter().chain(rest).collect();
            (frames, self.here(extra))
        });
        head.then(symbol(":").ignore_then(phrases.ty.clone()).or_not())
            .then_ignore(symbol(arrow))
            .then(phrases.expr.clone())
            .map(|(((frames, head_span), result), body)| Clause { frames, result, body, head_span })
            .boxed()
    }

    /// The rest of a trait, after its `name`.
    pub(super) fn trait_after(
        self,
        name: Rule<'t, Span>,
        phrases: &Phrases<'t>,
    ) -> Rule<'t, Box<Trait>> {
        let heading = choice((
            keyword("requires").ignore_then(phrases.ty.clone()).map(Heading::Requires),
            keyword("extends").ignore_then(phrases.expr.clone()).map(Heading::Extends),
            keyword("implements").ignore_then(phrases.ty.clone()).map(Heading::Implements),
        ));
        let members = self.members(phrases);
        let frames = self.parameters(phrases.pattern.clone(), phrases.ty.clone());
        let headings = heading.map_with(|heading, extra| (heading, extra.span()));
        name.then(frames.repeated().collect())
            .then(headings.repeated().collect::<Vec<_>>())
            .then_ignore(just(Token::Newline).or_not())
            .then(members.delimited_by(symbol("{"), symbol("}")))
            .validate(|(((name_span, frames), headings), members), _, emitter| {
                let mut made = Trait {
                    frames,
                    requires: None,
                    extends: None,
                    implements: None,
                    members,
                    name_span,
                };
                for (heading, span) in headings {
                    if let Some(misuse) = heading.add_to(&mut made) {
                        emitter.emit(Error::custom(span, misuse));
                        made.members.push(Member::Broken);
                    }
                }
                Box::new(made)
            })
            .boxed()
    }
}
