//! The reference evaluator: the semantics of *A Bowtie for a Beast*, Figs. 3 and 4, as an
//! environment machine.
//!
//! Invariant: the machine's stack is a vector on the heap. A tail call leaves it no longer than it
//! was.

mod compare;
mod data;
mod dispatch;
mod env;
mod gauge;
mod machine;
mod merges;
mod primitives;
mod show;
mod trace;
mod value;

use crate::kernel::{Program, Var};
use crate::runtime::{Host, Stop};
use crate::source::Sources;
use crate::types::{Type, Types};
use machine::Machine;

/// With `traced`, each dispatch is written to the host's errors, with its places in those sources.
pub fn run(
    program: &Program,
    traced: Option<&Sources>,
    types: &mut Types,
    host: &mut Host,
) -> Result<(), Stop> {
    let mut globals = vec![None; program.var_count];
    let mut machine = Machine::new(&mut globals, types, host);
    machine.tracer = traced.map(trace::Tracer::new);
    machine.run_program(program)
}

/// The top-level values of a program that comes in pieces.
#[derive(Default)]
pub struct Globals<'p> {
    /// By the id of their variables.
    values: Vec<Option<value::Value<'p>>>,
}

impl<'p> Globals<'p> {
    pub fn run(
        &mut self,
        piece: &'p Program,
        types: &mut Types,
        host: &mut Host,
    ) -> Result<(), Stop> {
        self.values.resize(piece.var_count, None);
        let mut machine = Machine::new(&mut self.values, types, host);
        machine.run_program(piece)
    }

    /// How many variables the pieces so far have.
    pub fn count(&self) -> usize {
        self.values.len()
    }

    /// Forgets all but the first `count` variables, whose ids a later piece may then use.
    pub fn truncate(&mut self, count: usize) {
        self.values.truncate(count);
    }

    /// The text of `var`, which has type `ty`. What is not `Data` is shown in outline.
    pub fn show(
        &mut self,
        var: Var,
        ty: Type,
        types: &mut Types,
        host: &mut Host,
    ) -> Result<String, Stop> {
        let value = self.values.get(var.id as usize).cloned().flatten().unwrap_or_default();
        if types.data_vars(ty).is_err() {
            return Ok(match value.head() {
                Some(_) => show::outline(&value),
                None if types.as_trait(ty).is_some() => "<trait>".to_owned(),
                None if types.all_labels(ty).is_empty() => "<function>".to_owned(),
                None => "<object>".to_owned(),
            });
        }
        let mut machine = Machine::new(&mut self.values, types, host);
        let snapshot = machine.snapshot(&value, ty)?;
        show::inspect(&snapshot, machine.host).map_err(|fault| machine.fail(fault, None))
    }
}
