//! Kernel terms as text, in the paper's notation and with types as the surface writes them. Each
//! binding and each clause has a line, however long that is.
//!
//! Invariant: different variables get different names.

use rustc_hash::FxHashMap;

use super::{Binding, Clause, Copattern, Lambda, Pattern, Term, TermKind, Var};
use crate::pretty::{Document, Margins, Piece};
use crate::source::Name;
use crate::stack::deeper;
use crate::types::{Type, Types};

/// In columns. Past this, indenting would make the text quadratic and no clearer.
const MAX_INDENT: u64 = 80;

pub fn print<'p>(bindings: impl IntoIterator<Item = &'p Binding>, types: &mut Types) -> String {
    let mut printer = Printer { types, document: Document::default(), names: FxHashMap::default() };
    let mut text = String::new();
    for binding in bindings {
        printer.binding(binding);
        // With no groups in the document, the width decides nothing.
        text += &std::mem::take(&mut printer.document).render(Margins::new(0, MAX_INDENT));
        text.push('\n');
    }
    text
}

struct Printer<'t> {
    types: &'t mut Types,
    document: Document,
    /// The variables seen so far under each name, with their numbers.
    names: FxHashMap<Name, FxHashMap<Var, usize>>,
}

impl Printer<'_> {
    fn binding(&mut self, binding: &Binding) {
        match binding {
            Binding::Let(Pattern::Var(None, Type::TOP), value) => {
                self.put("do ").term(value);
            }
            Binding::Let(pattern, value) => {
                self.put("let ").pattern(pattern).put(" = ").term(value);
            }
            Binding::Functions(group) => {
                for (position, (var, ty, lambda)) in group.definitions.iter().enumerate() {
                    if position == 0 {
                        self.put("letrec ");
                    } else {
                        self.line().put("and ");
                    }
                    self.var(*var).put(": ").ty(*ty).put(" = ").lambda(lambda);
                }
            }
        }
    }

    fn term(&mut self, term: &Term) -> &mut Self {
        deeper(|| match term.kind() {
            TermKind::Var(var) => self.var(*var),
            TermKind::Literal(literal) => self.put(&literal.to_string()),
            TermKind::Tag(name, payload) => match payload.kind() {
                TermKind::Tuple(items) if items.is_empty() => self.put("#").put(name),
                _ => self.put("#").put(name).argument(payload),
            },
            TermKind::Tuple(items) => self.put("(").each(items, ", ", Self::term).put(")"),
            TermKind::List(_, items) => self.put("[").each(items, ", ", Self::term).put("]"),
            TermKind::Apply(function, argument, _) => self.term(function).argument(argument),
            TermKind::TypeApply(function, ty) => self.term(function).put("[").ty(*ty).put("]"),
            TermKind::Annotate(inner, ty) => self.annotated(inner, *ty),
            TermKind::Merge(sides) => self
                .put("(")
                .each(sides, " ‖ ", |printer, (side, ty)| printer.annotated(side, *ty))
                .put(")"),
            TermKind::Lambda(lambda) => self.lambda(lambda),
            TermKind::Block(bindings, result) => self.braced(|printer| {
                for binding in bindings {
                    printer.line().binding(binding);
                }
                printer.line().term(result);
            }),
            TermKind::Knot(var, ty, value, _) => {
                self.put("(letrec ").var(*var).put(": ").ty(*ty).put(" = ").term(value);
                self.put(" in ").var(*var).put(")")
            }
            TermKind::Label(label, ty, body) => {
                self.put("(label ").var(*label).put(": ").ty(*ty).put(" in ").term(body).put(")")
            }
            TermKind::Exit(label, value) => self.put("exit ").var(*label).argument(value),
            TermKind::Primitive(primitive, types, args, _) => {
                self.put("%").put(primitive.name());
                if !types.is_empty() {
                    self.put("[").each(types, ", ", |printer, ty| printer.ty(*ty)).put("]");
                }
                self.put("(").each(args, ", ", Self::term).put(")")
            }
            TermKind::Describe(ty, descriptors) => {
                self.put("%describe[").ty(*ty).put("](");
                self.each(descriptors, ", ", |printer, (_, var)| printer.var(*var)).put(")")
            }
        });
        self
    }

    fn argument(&mut self, term: &Term) -> &mut Self {
        if matches!(term.kind(), TermKind::Tuple(_)) {
            self.term(term)
        } else {
            self.put("(").term(term).put(")")
        }
    }

    fn annotated(&mut self, term: &Term, ty: Type) -> &mut Self {
        self.put("(").term(term).put(" : ").ty(ty).put(")")
    }

    fn lambda(&mut self, lambda: &Lambda) -> &mut Self {
        if lambda.clauses.is_empty() {
            return self.put("λ{}");
        }
        self.put("λ").braced(|printer| {
            for Clause { copattern, result, body, .. } in &lambda.clauses {
                printer.line().copattern(copattern).put(" ↪ ").ty(*result).put(" ↦ ").term(body);
            }
        })
    }

    fn copattern(&mut self, copattern: &Copattern) -> &mut Self {
        match copattern {
            Copattern::Value(pattern @ Pattern::Var(..)) => self.put("(").pattern(pattern).put(")"),
            Copattern::Value(pattern) => self.pattern(pattern),
            Copattern::Type(var) => {
                let binder = self.types.binder_text(*var);
                self.put("[").put(&binder).put("]")
            }
        }
    }

    fn pattern(&mut self, pattern: &Pattern) -> &mut Self {
        deeper(|| match pattern {
            Pattern::Var(Some(var), ty) => self.var(*var).put(": ").ty(*ty),
            Pattern::Var(None, ty) => self.put("_: ").ty(*ty),
            Pattern::Tag(name, payload) => match &**payload {
                Pattern::Tuple(items) if items.is_empty() => self.put("#").put(name),
                Pattern::Tuple(_) => self.put("#").put(name).pattern(payload),
                _ => self.put("#").put(name).put("(").pattern(payload).put(")"),
            },
            Pattern::Tuple(items) => self.put("(").each(items, ", ", Self::pattern).put(")"),
        });
        self
    }

    /// `x` for the first variable of that name, then `x'1` and so on.
    fn var(&mut self, var: Var) -> &mut Self {
        let namesakes = self.names.entry(var.name).or_default();
        let next = namesakes.len();
        match *namesakes.entry(var).or_insert(next) {
            0 => self.put(&var.name),
            number => self.put(&format!("{}'{number}", var.name)),
        }
    }

    fn ty(&mut self, ty: Type) -> &mut Self {
        let text = self.types.kernel_text(ty);
        self.put(&text)
    }

    fn each<T>(
        &mut self,
        items: &[T],
        separator: &str,
        one: impl for<'a> Fn(&'a mut Self, &T) -> &'a mut Self,
    ) -> &mut Self {
        for (position, item) in items.iter().enumerate() {
            if position > 0 {
                self.put(separator);
            }
            one(self, item);
        }
        self
    }

    fn braced(&mut self, lines: impl FnOnce(&mut Self)) -> &mut Self {
        self.put("{");
        self.document.push(Piece::Indent);
        lines(self);
        self.document.push(Piece::Dedent);
        self.line().put("}")
    }

    fn line(&mut self) -> &mut Self {
        self.document.push(Piece::NEWLINE);
        self
    }

    fn put(&mut self, text: &str) -> &mut Self {
        self.document.text(text);
        self
    }
}
