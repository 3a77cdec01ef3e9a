//! The typing context, `Γ`.

use super::refusal::{Refusal, Verdict};
use super::syntax::{Operator, Term, Type};
use crate::diagnostics::{Code, closest};
use crate::source::Name;

#[derive(Clone, Default)]
pub struct Env {
    pub vars: im::OrdMap<Name, Type>,
    pub type_vars: im::OrdSet<Name>,
}

impl Env {
    pub fn with(&self, name: Name, ty: &Type) -> Env {
        Env { vars: self.vars.update(name, ty.clone()), type_vars: self.type_vars.clone() }
    }

    /// The type of the variable `name`, which `term` is.
    pub fn lookup(&self, rule: &'static str, name: Name, term: &Term) -> Verdict<Type> {
        if let Some(ty) = self.vars.get(&name) {
            return Ok(ty.clone());
        }
        let known = self.vars.keys().map(|name| &**name).chain(Operator::NAMED.map(Operator::name));
        let help = closest(&name, known).map(|meant| format!("did you mean `{meant}`?"));
        let refusal = Refusal::new(rule, Code::UnknownName, format!("`{name}` is not bound"));
        Err(refusal.at(term.span(), "not in scope").help(help))
    }
}
