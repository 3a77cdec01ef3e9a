//! A record that `with` updates again and again, alone or as the result of a function or a trait.

use super::super::Generator;
use super::super::orders::unordered;
use super::super::types::{Sort, Ty};
use super::super::values::Value;
use super::shows;

/// What holds the record.
#[derive(Clone, Copy)]
enum Holder {
    Itself,
    Function,
    Trait,
}

struct Update {
    /// It happens in each turn that is a multiple of this.
    period: usize,
    value: Value,
}

impl Generator {
    pub(super) fn updates(&mut self) -> String {
        let holder = self.pick(&[Holder::Itself, Holder::Function, Holder::Trait]);
        let (x, ty) = (self.name(), self.record(Sort::Data, 2));
        let mut value = self.value(&ty);
        let pieces = self.pieces(&ty);
        let start = unordered(" || ", pieces.iter().map(|piece| self.held(holder, &value, piece)));
        let (mut body, mut updates) = (String::new(), vec![]);
        for _ in 0..1 + self.below(3) {
            let pieces = self.pieces(&ty);
            let piece = self.pick(&pieces);
            let update = Update { period: 1 + self.below(4), value: self.value(&piece) };
            let side = self.held(holder, &update.value, &piece);
            body += &format!("if turn % {} == 0 {{ {x} := {x} with {side} }}; ", update.period);
            updates.push(update);
        }
        let read = match holder {
            Holder::Itself => x.clone(),
            Holder::Function => format!("{x}(0)"),
            Holder::Trait => format!("new {x}"),
        };
        let (turns, shown) = (self.pick(&[1, 6, 40]), self.name());
        let mut history = vec![];
        for turn in 0..turns {
            for update in updates.iter().filter(|update| turn % update.period == 0) {
                value = value.with(&update.value);
            }
            history.push(value.clone());
        }
        // Each version is shown only at the end, when later updates must have left it as it was.
        format!(
            "var {x} = {start}\nvar {shown}: List[{ty}] = []\n\
            for turn in list.range(0, {turns}) {{ {body}{shown} := list.push({shown}, {read}) }}\n{}",
            shows(&shown, Value::List(history))
        )
    }

    /// Mergeable records that make up `ty`.
    fn pieces(&mut self, ty: &Ty) -> Vec<Ty> {
        match self.halves(ty).filter(|_| self.below(4) > 0) {
            Some(halves) => halves.iter().flat_map(|half| self.pieces(half)).collect(),
            None => vec![ty.clone()],
        }
    }

    fn held(&mut self, holder: Holder, value: &Value, ty: &Ty) -> String {
        match (holder, value, ty) {
            (Holder::Trait, Value::Record(values), Ty::Record(types)) => {
                let member = |(label, ty): &(String, Ty)| {
                    format!("{label}: {ty} = {}", self.known(&values[label], ty, 1))
                };
                format!("trait {{ {} }}", unordered(", ", types.iter().map(member)))
            }
            (Holder::Function, ..) => format!("(fn(_: Int) => {})", self.known(value, ty, 2)),
            _ => self.known(value, ty, 2),
        }
    }
}
