//! The kernel's type checker (*A Bowtie for a Beast*, Fig. 8), with one arm for each rule.
//!
//! Invariant: it infers nothing and trusts nothing, so what it accepts cannot get stuck, whatever
//! the elaborator did.

use rustc_hash::{FxHashMap, FxHashSet};

use super::flow::Flow;
use super::{Binding, Clause, Copattern, Lambda, Pattern, Program, Term, TermKind, Var};
use crate::source::FileId;
use crate::stack::deeper;
use crate::types::{Connective, Node, Type, TypeVar, Types};

/// A premise that does not hold.
pub struct Refusal {
    pub rule: &'static str,
    /// What is wrong, with `{}` for each of the types.
    fault: String,
    types: Vec<Type>,
}

impl Refusal {
    fn new(rule: &'static str, fault: impl Into<String>, types: &[Type]) -> Refusal {
        Refusal { rule, fault: fault.into(), types: types.to_vec() }
    }

    pub fn reason(&self, show: impl FnMut(Type) -> String) -> String {
        // The words after the last `{}` have no type to go with them.
        let shown = self.types.iter().copied().map(show).chain([String::new()]);
        self.fault.split("{}").zip(shown).map(|(words, ty)| words.to_owned() + &ty).collect()
    }
}

type Verdict<T> = Result<T, Refusal>;

/// The types of the top-level variables.
pub type Assumptions = FxHashMap<Var, Type>;

/// Checks each statement in turn, adding to `vars`, and gives the first refusal with its file.
pub fn check(
    program: &Program,
    vars: &mut Assumptions,
    types: &mut Types,
) -> Result<(), (FileId, Refusal)> {
    let mut checker = Checker::new(types, vars, vec![]);
    for (file, binding) in &program.statements {
        checker.binding(binding).map_err(|refusal| (*file, refusal))?;
    }
    Ok(())
}

/// `Γ ⊢ e ⇒ A`, where `Γ` is `vars` and `type_vars`.
pub fn synthesize(
    term: &Term,
    vars: &mut Assumptions,
    type_vars: Vec<TypeVar>,
    types: &mut Types,
) -> Verdict<Type> {
    Checker::new(types, vars, type_vars).synthesize(term)
}

/// `Γ`
struct Checker<'t> {
    types: &'t mut Types,
    vars: &'t mut Assumptions,
    /// The keys of `vars`, oldest first.
    bound: Vec<Var>,
    type_vars: Vec<TypeVar>,
    /// The keys of `vars` that are labels, and so are no values.
    labels: FxHashSet<Var>,
    /// The labels that an `exit` may go to, outermost first.
    targets: Vec<Var>,
}

impl<'t> Checker<'t> {
    fn new(types: &'t mut Types, vars: &'t mut Assumptions, type_vars: Vec<TypeVar>) -> Self {
        let labels = FxHashSet::default();
        Checker { types, vars, bound: vec![], type_vars, labels, targets: vec![] }
    }

    /// `Γ ⊢ e ⇒ A`: the least type of `term`.
    fn synthesize(&mut self, term: &Term) -> Verdict<Type> {
        deeper(|| match term.kind() {
            // T-Var:  x : A ∈ Γ  ⟹  x ⇒ A
            TermKind::Var(var) if self.labels.contains(var) => {
                Err(Refusal::new("T-Var", format!("`{}` is a label", var.name), &[]))
            }
            TermKind::Var(var) => self.lookup(*var),
            // T-Lit
            TermKind::Literal(literal) => Ok(Type::of(literal)),
            // T-Con:  e ⇒ A  ⟹  c e ⇒ c A
            TermKind::Tag(name, payload) => {
                let payload = self.synthesize(payload)?;
                Ok(self.types.tag(*name, payload))
            }
            // T-Tuple:  eᵢ ⇒ Aᵢ  ⟹  (e₁, …, eₙ) ⇒ (A₁, …, Aₙ)
            TermKind::Tuple(items) => {
                let items = items
                    .iter()
                    .map(|item| self.synthesize(item))
                    .collect::<Verdict<Vec<Type>>>()?;
                Ok(self.types.tuple(&items))
            }
            // T-List:  eᵢ ⇐ A  ⟹  [e₁, …, eₙ] ⇒ List A
            TermKind::List(ty, items) => {
                self.well_formed(*ty)?;
                for item in items {
                    self.check(item, *ty)?;
                }
                Ok(self.types.list(*ty))
            }
            // T-App:  e₁ ⇒ A₁,  e₂ ⇒ A₂,  disp(A₁, A₂) ⇒ B  ⟹  e₁ e₂ ⇒ B
            TermKind::Apply(function, argument, _) => {
                let function = self.synthesize(function)?;
                let argument = self.synthesize(argument)?;
                let result = self.types.dispatch(function, argument);
                result.ok_or_else(|| {
                    Refusal::new("T-App", "{} does not accept {}", &[function, argument])
                })
            }
            // T-TApp:  e ⇒ A,  disp(A, [B]) ⇒ C  ⟹  e [B] ⇒ C
            TermKind::TypeApply(function, argument) => {
                self.well_formed(*argument)?;
                let function = self.synthesize(function)?;
                let result = self.types.dispatch_type(function, *argument, &self.type_vars);
                result.ok_or_else(|| {
                    Refusal::new("T-TApp", "{} does not accept the type {}", &[function, *argument])
                })
            }
            // T-Ann:  e ⇐ A  ⟹  (e : A) ⇒ A
            TermKind::Annotate(inner, ty) => self.annotated(inner, *ty),
            // T-Merge:  eᵢ ⇐ Aᵢ,  A₁ ⋈ … ⋈ Aₙ  ⟹  (e₁ : A₁) ‖ … ‖ (eₙ : Aₙ) ⇒ A₁ ⊓ … ⊓ Aₙ
            TermKind::Merge(sides) => {
                let sides = sides
                    .iter()
                    .map(|(side, ty)| self.annotated(side, *ty))
                    .collect::<Verdict<Vec<Type>>>()?;
                // With the extensions, only negative types are mergeable. The paper has to ask.
                if !self.types.has_extensions()
                    && let Some(&side) =
                        sides.iter().find(|&&side| !self.types.is_negative(side, &[]))
                {
                    return Err(Refusal::new("T-Merge", "{} is not a negative type", &[side]));
                }
                self.merge("T-Merge", sides)
            }
            TermKind::Lambda(lambda) => self.lambda(lambda),
            // T-Block:  each binding extends Γ for the rest
            TermKind::Block(bindings, result) => self.scoped(|checker| {
                for binding in bindings {
                    checker.binding(binding)?;
                }
                checker.synthesize(result)
            }),
            // T-Knot:  A ⋈ ⊤,  Γ, x : A ⊢ e ⇐ A  ⟹  letrec x : A = e in x ⇒ A
            TermKind::Knot(var, ty, value, _) => self.scoped(|checker| {
                checker.merge("T-Knot", vec![*ty, Type::TOP])?;
                checker.bind(*var, *ty)?;
                checker.within_targets(0, |checker| checker.annotated(value, *ty))
            }),
            // T-Label:  Γ, l : A ⊢ e ⇐ A,  no closure in e has l free  ⟹  label l : A in e ⇒ A
            TermKind::Label(label, ty, body) => self.scoped(|checker| {
                checker.no_captured_label(term)?;
                checker.bind(*label, *ty)?;
                checker.labels.insert(*label);
                checker.targets.push(*label);
                let verdict = checker.annotated(body, *ty);
                checker.targets.pop();
                checker.labels.remove(label);
                verdict
            }),
            // T-Exit:  l : A ∈ Γ,  Γ without the labels after l ⊢ e ⇐ A  ⟹  exit l e ⇒ ⊥
            TermKind::Exit(label, value) => {
                let Some(position) = self.targets.iter().rposition(|own| own == label) else {
                    let fault = format!("`{}` is out of reach", label.name);
                    return Err(Refusal::new("T-Exit", fault, &[]));
                };
                let ty = self.lookup(*label)?;
                self.within_targets(position + 1, |checker| checker.check(value, ty))?;
                Ok(Type::NEVER)
            }
            // T-Prim:  p : ∀ᾱ. (A₁, …, Aₙ) → B,  eᵢ ⇐ Aᵢ[C̄/ᾱ]  ⟹  p [C̄] (e₁, …, eₙ) ⇒ B[C̄/ᾱ]
            TermKind::Primitive(primitive, type_args, args, _) => {
                for &ty in type_args {
                    self.well_formed(ty)?;
                }
                let signature = primitive.signature(type_args, self.types);
                let signature = signature.filter(|(params, _)| params.len() == args.len());
                let Some((params, result)) = signature else {
                    let fault = format!("wrong arity for {}", primitive.name());
                    return Err(Refusal::new("T-Prim", fault, &[]));
                };
                for (arg, param) in args.iter().zip(params) {
                    self.check(arg, param)?;
                }
                Ok(result)
            }
            // T-Data:  A is Data if ᾱ are,  xᵢ : Descriptor αᵢ  ⟹  describe A x̄ ⇒ Descriptor A
            TermKind::Describe(ty, descriptors) => {
                self.well_formed(*ty)?;
                let given = descriptors.iter().map(|(described, _)| described);
                if !self.types.data_vars(*ty).is_ok_and(|needed| needed.iter().eq(given)) {
                    return Err(Refusal::new("T-Data", "{} is not Data", &[*ty]));
                }
                for &(described, descriptor) in descriptors {
                    let described = self.types.var(described);
                    let wanted = self.types.descriptor(described);
                    self.check(&Term::var(descriptor), wanted)?;
                }
                Ok(self.types.descriptor(*ty))
            }
        })
    }

    /// T-Sub:  e ⇒ A,  A ≤ B  ⟹  e ⇐ B
    fn check(&mut self, term: &Term, expected: Type) -> Verdict<()> {
        let found = self.synthesize(term)?;
        self.subsume(found, expected)
    }

    /// T-Abs:  each clause has Aᵢ,  A₁ ⋈ … ⋈ Aₙ  ⟹  λ{…} ⇒ A₁ ⊓ … ⊓ Aₙ
    fn lambda(&mut self, lambda: &Lambda) -> Verdict<Type> {
        let mut clauses = Vec::new();
        for clause in &lambda.clauses {
            clauses.push(self.scoped(|checker| checker.clause(clause))?);
        }
        self.merge("T-Abs", clauses)
    }

    fn clause(&mut self, Clause { copattern, result, body, .. }: &Clause) -> Verdict<Type> {
        match copattern {
            // T-Clause:  p : A ⊣ Δ,  Γ, Δ ⊢ e ⇐ B  ⟹  p ↪ B ↦ e : A → B
            Copattern::Value(pattern) => {
                self.bind_pattern(pattern)?;
                self.annotated(body, *result)?;
                let param = pattern.ty(self.types);
                self.well_formed(param)?;
                Ok(self.types.arrow(param, *result, None))
            }
            // T-TClause:  Γ, α * T ⊢ e ⇐ B  ⟹  [α * T] ↪ B ↦ e : ∀(α * T). B
            Copattern::Type(var) => {
                if let Some(constraint) = self.types.constraint(*var) {
                    self.in_scope(constraint)?;
                }
                if self.type_vars.contains(var) {
                    return Err(Refusal::new("T-TClause", "a type variable is bound twice", &[]));
                }
                self.type_vars.push(*var);
                self.annotated(body, *result)?;
                Ok(self.types.forall(*var, *result))
            }
        }
    }

    fn binding(&mut self, binding: &Binding) -> Verdict<()> {
        match binding {
            // T-Let:  p : A ⊣ Δ,  e ⇐ A  ⟹  let p = e ⊣ Δ
            Binding::Let(pattern, value) => {
                let ty = pattern.ty(self.types);
                self.annotated(value, ty)?;
                self.bind_pattern(pattern)
            }
            // T-Rec:  Γ, x̄ : Ā ⊢ λᵢ ⇐ Aᵢ  ⟹  letrec x̄ : Ā = λ̄ ⊣ x̄ : Ā
            Binding::Functions(group) => {
                for (var, ty, _) in &group.definitions {
                    self.bind(*var, *ty)?;
                }
                for (_, ty, lambda) in &group.definitions {
                    self.well_formed(*ty)?;
                    let found = self.lambda(lambda)?;
                    self.subsume(found, *ty)?;
                }
                Ok(())
            }
        }
    }

    /// Refuses an `exit` in `term` that would leave a closure.
    fn no_captured_label(&mut self, term: &Term) -> Verdict<()> {
        // The walk of an outermost label covers those inside it.
        if !self.labels.is_empty() {
            return Ok(());
        }
        let Some(label) = Flow::of_term(term, self.types).captured_label else { return Ok(()) };
        Err(Refusal::new("T-Label", format!("a closure exits to `{}`", label.name), &[]))
    }

    /// Checks `premise` with only the outermost `count` labels to exit to.
    fn within_targets<T>(&mut self, count: usize, premise: impl FnOnce(&mut Self) -> T) -> T {
        let hidden = self.targets.split_off(count);
        let verdict = premise(self);
        self.targets.extend(hidden);
        verdict
    }

    fn annotated(&mut self, term: &Term, ty: Type) -> Verdict<Type> {
        self.well_formed(ty)?;
        self.check(term, ty)?;
        Ok(ty)
    }

    fn subsume(&mut self, found: Type, expected: Type) -> Verdict<()> {
        if !self.types.subtype(found, expected) {
            return Err(Refusal::new("T-Sub", "{} is not a subtype of {}", &[found, expected]));
        }
        Ok(())
    }

    fn merge(&mut self, rule: &'static str, sides: Vec<Type>) -> Verdict<Type> {
        if let Some(clash) = self.types.clash(&sides, &self.type_vars) {
            let pair = clash.sides.map(|clashing| sides[clashing.side]);
            return Err(Refusal::new(rule, "{} is not mergeable with {}", &pair));
        }
        Ok(self.types.combine(Connective::And, sides))
    }

    /// `Γ ⊢ A` (Fig. 7)
    fn well_formed(&mut self, ty: Type) -> Verdict<()> {
        self.in_scope(ty)?;
        let Some(part) = self.types.ill_formed_part(ty) else { return Ok(()) };
        Err(match self.types.node(part) {
            Node::And(_) => Refusal::new("WF-And", "the sides of {} are not mergeable", &[part]),
            _ => Refusal::new("WF-Or", "the sides of {} are not distinguishable", &[part]),
        })
    }

    fn in_scope(&mut self, ty: Type) -> Verdict<()> {
        let is_placeholder = self.types.has_unknown(ty) || self.types.has_hole(ty);
        if is_placeholder
            || self.types.free_vars(ty).iter().any(|var| !self.type_vars.contains(var))
        {
            return Err(Refusal::new("WF-Var", "{} has an unbound part", &[ty]));
        }
        Ok(())
    }

    fn lookup(&self, var: Var) -> Verdict<Type> {
        self.vars
            .get(&var)
            .copied()
            .ok_or_else(|| Refusal::new("T-Var", format!("`{}` is unbound", var.name), &[]))
    }

    fn bind_pattern(&mut self, pattern: &Pattern) -> Verdict<()> {
        for (var, ty) in pattern.vars() {
            self.bind(var, ty)?;
        }
        Ok(())
    }

    fn bind(&mut self, var: Var, ty: Type) -> Verdict<()> {
        self.bound.push(var);
        match self.vars.insert(var, ty) {
            None => Ok(()),
            Some(_) => Err(Refusal::new("T-Var", format!("`{}` is bound twice", var.name), &[])),
        }
    }

    fn scoped(&mut self, premise: impl FnOnce(&mut Self) -> Verdict<Type>) -> Verdict<Type> {
        let outer_vars = self.bound.len();
        let outer_type_vars = self.type_vars.len();
        let verdict = premise(self);
        // `bind` refuses to shadow, so there is no outer type to put back.
        for var in self.bound.drain(outer_vars..) {
            self.vars.remove(&var);
        }
        self.type_vars.truncate(outer_type_vars);
        verdict
    }
}
