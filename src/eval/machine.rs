//! Evaluation contexts and the steps that do not dispatch (Fig. 3).

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::atomic::Ordering;

use rustc_hash::FxHashMap;

use super::env::Env;
use super::gauge::{Gauge, STEP_COST};
use super::merges::memoise;
use super::trace::{Pending, Tracer};
use super::value::{Frame, Shared, Suspension, Value};
use crate::kernel::{Binding, Call, Pattern, Program, Term, TermKind, Var};
use crate::runtime::{Cause, Fault, Host, Side, Stop, TRACE_LENGTH};
use crate::source::Span;
use crate::stack::deeper;
use crate::types::{FlatSide, MergeSide, Type, TypeVar, Types};

/// How deep calls may nest.
const MAX_CALLS: usize = 2_500_000;
/// The same limit for recursion that no trace shows.
const MAX_CONTEXTS: usize = 8 * MAX_CALLS;
/// After this many bindings of one block, looking through them one by one is slower than an index.
const LONG_BLOCK: usize = 128;

pub struct Machine<'p, 'm, 'h> {
    pub types: &'m mut Types,
    pub host: &'m mut Host<'h>,
    pub tracer: Option<Tracer<'m>>,
    /// How each arrangement of nested merges is flattened.
    pub plans: FxHashMap<Vec<MergeSide>, Rc<[FlatSide]>>,
    /// The values of the top-level variables, by id.
    globals: &'m mut [Option<Value<'p>>],
    stack: Vec<Context<'p>>,
    /// How many contexts are `Returns` with a span.
    calls: usize,
    gauge: Gauge,
    /// A cache of substitutions.
    closed: FxHashMap<(Type, Vec<(TypeVar, Type)>), Type>,
}

/// What the machine does next.
pub enum State<'p> {
    Eval(&'p Term, Env<'p>),
    Return(Value<'p>),
    Send(Value<'p>, Frame<'p>),
}

/// The next state, or the stop that unwinds the stack.
pub type Transition<'p> = Result<State<'p>, Stop>;

/// One layer of an evaluation context: what to do with the next value.
pub enum Context<'p> {
    /// `□ e`
    Argument(&'p Term, Env<'p>, Option<Call>),
    /// `v □`
    Call(Value<'p>, Option<Call>),
    /// `λ{…} □`, which is not a call.
    Case(Value<'p>),
    /// `□ v` or `□ [A]`
    Send(Frame<'p>),
    /// A term whose operands run from left to right, and those that have run.
    Operands(&'p Term, Env<'p>, Vec<Value<'p>>),
    /// A block, waiting for the first of these bindings.
    Bind(&'p [Binding], &'p Term, Env<'p>),
    /// The suspension that the value belongs in.
    Memoise(Shared<RefCell<Suspension<'p>>>),
    Attempt,
    /// The `escape` with this number.
    Catch(i64),
    /// Marks a call that is not a tail call, for traces.
    Returns(Option<Span>),
    /// What `--trace` knew of the frame that is waiting for a suspension.
    Traced(Box<Pending>),
}

impl<'p, 'm, 'h> Machine<'p, 'm, 'h> {
    pub fn new(
        globals: &'m mut [Option<Value<'p>>],
        types: &'m mut Types,
        host: &'m mut Host<'h>,
    ) -> Self {
        let gauge = Gauge::new(host.max_heap);
        types.allow_for_running();
        Machine {
            types,
            host,
            tracer: None,
            plans: FxHashMap::default(),
            globals,
            stack: vec![],
            calls: 0,
            gauge,
            closed: FxHashMap::default(),
        }
    }

    pub fn run_program(&mut self, program: &'p Program) -> Result<(), Stop> {
        for (_, binding) in &program.statements {
            self.define(binding)?;
        }
        Ok(())
    }

    /// Runs a top-level statement.
    fn define(&mut self, binding: &'p Binding) -> Result<(), Stop> {
        match binding {
            Binding::Let(pattern, term) => {
                let value = self.run(State::Eval(term, Env::default()))?;
                let env = bind(pattern, value, Env::default());
                for (var, _) in pattern.vars() {
                    self.globals[var.id as usize] = env.get(var);
                }
            }
            Binding::Functions(group) => {
                for (var, _, lambda) in &group.definitions {
                    self.globals[var.id as usize] = Some(Value::Closure(lambda, Env::default()));
                }
            }
        }
        Ok(())
    }

    /// Runs `state` to a value, on top of whatever the stack holds.
    pub fn run(&mut self, mut state: State<'p>) -> Result<Value<'p>, Stop> {
        let base = self.stack.len();
        loop {
            let next = match state {
                State::Eval(term, env) => self.eval(term, env),
                State::Send(function, frame) => self.send(function, frame),
                State::Return(value) => match self.pop_above(base) {
                    Some(context) => self.resume(context, value),
                    None => return Ok(value),
                },
            };
            state = next.or_else(|stop| self.unwind(base, stop))?;
        }
    }

    fn eval(&mut self, term: &'p Term, env: Env<'p>) -> Transition<'p> {
        Ok(match term.kind() {
            TermKind::Var(var) => State::Return(self.lookup(*var, &env)?),
            TermKind::Literal(literal) => State::Return(Value::literal(literal)),
            TermKind::Tuple(items) => {
                return self.operands(term, env, Vec::with_capacity(items.len()));
            }
            TermKind::Tag(..)
            | TermKind::List(..)
            | TermKind::Merge(_)
            | TermKind::Primitive(..) => {
                return self.operands(term, env, vec![]);
            }
            TermKind::Apply(function, argument, call) => match function.kind() {
                // A λ that is applied on the spot, as `if` and `match` are, does not outlive its
                // environment.
                TermKind::Lambda(lambda) => {
                    self.under(Context::Case(Value::Closure(lambda, env.clone())), argument, env)
                }
                _ => self.under(Context::Argument(argument, env.clone(), *call), function, env),
            },
            TermKind::TypeApply(function, ty) => {
                let frame = Frame::Type(self.close(*ty, &env));
                self.under(Context::Send(frame), function, env)
            }
            // Only a merge can tell what an annotation hides, and a merge has annotations of its
            // own.
            TermKind::Annotate(inner, _) => State::Eval(inner, env),
            TermKind::Lambda(lambda) => {
                State::Return(Value::Closure(lambda, env.only(lambda.free_vars())))
            }
            TermKind::Block(bindings, result) => self.block(bindings, result, env),
            TermKind::Knot(var, _, value, span) => {
                let knot = Shared::new(RefCell::new(Suspension::Running(Some(*span))));
                let env = env.with(*var, Value::Suspended(knot.clone()));
                self.under(Context::Memoise(knot), value, env)
            }
            // A label is the height of the stack. It pushes no context, so tail calls stay so.
            TermKind::Label(label, _, body) => {
                State::Eval(body, env.with(*label, Value::Int(self.stack.len() as i64)))
            }
            // No closure is left, so none of the contexts that are dropped catches or memoises.
            TermKind::Exit(label, value) => {
                let Some(Value::Int(height)) = env.get(*label) else { return Err(self.stuck()) };
                while self.pop_above(height as usize).is_some() {}
                State::Eval(value, env)
            }
            TermKind::Describe(ty, descriptors) => {
                let mut described = Vec::new();
                for &(var, descriptor) in descriptors {
                    let Value::Descriptor(ty) = self.lookup(descriptor, &env)? else {
                        return Err(self.stuck());
                    };
                    described.push((var, ty));
                }
                State::Return(Value::Descriptor(self.substitute(*ty, &described)))
            }
        })
    }

    fn resume(&mut self, context: Context<'p>, value: Value<'p>) -> Transition<'p> {
        Ok(match context {
            Context::Argument(argument, env, call) => {
                self.under(Context::Call(value, call), argument, env)
            }
            Context::Call(function, call) => {
                self.enter(call)?;
                if self.tracer.is_some() {
                    self.swap_pending(Pending::at(call.map(|call| call.span)));
                }
                State::Send(function, Frame::Value(value))
            }
            Context::Case(function) => State::Send(function, Frame::Value(value)),
            Context::Send(frame) => State::Send(value, frame),
            Context::Operands(term, env, mut values) => {
                values.push(value);
                return self.operands(term, env, values);
            }
            Context::Bind([Binding::Let(pattern, _), rest @ ..], result, env) => {
                self.block(rest, result, bind(pattern, value, env))
            }
            Context::Bind(..) => return Err(self.stuck()),
            Context::Memoise(suspension) => {
                memoise(&suspension, &value);
                State::Return(value)
            }
            Context::Attempt => State::Return(Value::tag("ok", value)),
            Context::Catch(_) => State::Return(Value::option(Some(value))),
            Context::Returns(..) => State::Return(value),
            Context::Traced(pending) => {
                self.swap_pending(*pending);
                State::Return(value)
            }
        })
    }

    fn block(
        &mut self,
        mut bindings: &'p [Binding],
        result: &'p Term,
        mut env: Env<'p>,
    ) -> State<'p> {
        while let [Binding::Functions(group), rest @ ..] = bindings {
            env = env.with_functions(group);
            bindings = rest;
        }
        if bindings.len() % LONG_BLOCK == LONG_BLOCK - 1 {
            env = env.indexed();
        }
        match bindings {
            [Binding::Let(_, value), ..] => {
                self.under(Context::Bind(bindings, result, env.clone()), value, env)
            }
            _ => State::Eval(result, env),
        }
    }

    /// Runs the next operand of `term`, or builds its value once `values` has them all.
    fn operands(
        &mut self,
        term: &'p Term,
        env: Env<'p>,
        mut values: Vec<Value<'p>>,
    ) -> Transition<'p> {
        let next = match term.kind() {
            TermKind::Tag(_, payload) => values.is_empty().then_some(payload),
            TermKind::Merge(sides) => sides.get(values.len()).map(|(side, _)| side),
            TermKind::Tuple(items)
            | TermKind::List(_, items)
            | TermKind::Primitive(_, _, items, _) => items.get(values.len()),
            _ => None,
        };
        if let Some(next) = next {
            return Ok(self.under(Context::Operands(term, env.clone(), values), next, env));
        }
        Ok(State::Return(match term.kind() {
            TermKind::Tag(name, _) => Value::tag(*name, values.pop().unwrap_or_default()),
            TermKind::List(..) => Value::list(values),
            TermKind::Merge(sides) => {
                let side = |((_, ty), value): (&(Term, Type), _)| Side {
                    ty: self.close(*ty, &env),
                    value,
                };
                let mut sides = sides.iter().zip(values).map(side).collect();
                // Flattening drops the sides that are wholly hidden, which a trace names.
                if self.tracer.is_none() {
                    sides = self.flatten(sides);
                }
                Value::Merge(Shared::new(sides))
            }
            TermKind::Primitive(primitive, _, _, place) => {
                return self.primitive(*primitive, &values, *place);
            }
            _ => Value::tuple(values),
        }))
    }

    /// Evaluates `term` next, with `context` waiting for its value.
    fn under(&mut self, context: Context<'p>, term: &'p Term, env: Env<'p>) -> State<'p> {
        self.push(context);
        State::Eval(term, env)
    }

    pub fn push(&mut self, context: Context<'p>) {
        self.stack.push(context);
    }

    fn pop_above(&mut self, base: usize) -> Option<Context<'p>> {
        let context = if self.stack.len() > base { self.stack.pop() } else { None };
        if let Some(Context::Returns(Some(_))) = context {
            self.calls -= 1;
        }
        context
    }

    /// Notes a call for traces, unless it is a tail call.
    fn enter(&mut self, call: Option<Call>) -> Result<(), Stop> {
        let is_tail = matches!(self.stack.last(), Some(Context::Returns(_)));
        // A library leaf is always noted, so that a failure in there has a place.
        if !is_tail || call.is_some_and(|call| call.is_leaf) {
            self.calls += usize::from(call.is_some());
            self.push(Context::Returns(call.map(|call| call.span)));
        }
        if self.calls > MAX_CALLS || self.stack.len() > MAX_CONTEXTS {
            return Err(self.fail(Fault::TooDeep, None));
        }
        self.charge(STEP_COST, None)
    }

    /// Stops if there is no room for about `bytes` more, or if told to.
    pub fn charge(&mut self, bytes: usize, place: Option<Span>) -> Result<(), Stop> {
        if self.host.interrupt.is_some_and(|flag| flag.load(Ordering::Relaxed)) {
            return Err(self.fail(Fault::Interrupted, place));
        }
        if self.types.is_exhausted() {
            return Err(self.fail(Fault::LargeTypes, place));
        }
        self.gauge.charge(bytes).map_err(|fault| self.fail(fault, place))
    }

    /// Whether the `escape` with this number is still running.
    pub fn catches(&self, escape: i64) -> bool {
        self.stack
            .iter()
            .rev()
            .any(|context| matches!(context, Context::Catch(own) if *own == escape))
    }

    /// Drops contexts up to the nearest one that catches `stop`.
    fn unwind(&mut self, base: usize, stop: Stop) -> Transition<'p> {
        while let Some(context) = self.pop_above(base) {
            match (context, &stop) {
                // A share runs at most once, even if it fails.
                (Context::Memoise(suspension), _) => {
                    suspension.replace(Suspension::Failed(stop.clone()));
                }
                (Context::Catch(own), Stop::Escape(escape)) if own == *escape => {
                    return Ok(State::Return(Value::option(None)));
                }
                (Context::Attempt, Stop::Failed(failure)) if failure.cause == Cause::Catchable => {
                    return Ok(State::Return(Value::tag("err", Value::string(&failure.message))));
                }
                _ => {}
            }
        }
        Err(stop)
    }

    pub fn fail(&self, fault: Fault, place: Option<Span>) -> Stop {
        let calls = self.stack.iter().rev().filter_map(|context| match context {
            Context::Returns(call) => *call,
            _ => None,
        });
        let shown = self.calls.min(TRACE_LENGTH);
        let trace = place.into_iter().chain(calls.take(shown)).collect();
        fault.stop(trace, self.calls - shown)
    }

    /// No rule applies. Types that have met their limit give wrong answers, which would explain it.
    pub fn stuck(&self) -> Stop {
        self.fail(if self.types.is_exhausted() { Fault::LargeTypes } else { Fault::Stuck }, None)
    }

    fn lookup(&self, var: Var, env: &Env<'p>) -> Result<Value<'p>, Stop> {
        self.globals[var.id as usize].clone().or_else(|| env.get(var)).ok_or_else(|| self.stuck())
    }

    /// `ty` as the run sees it: erased, and with the type arguments of `env` put in.
    pub fn close(&mut self, ty: Type, env: &Env<'p>) -> Type {
        let erased = self.types.erase(ty);
        let free = self.types.free_vars(erased).iter();
        let arguments: Vec<(TypeVar, Type)> =
            free.filter_map(|&var| Some((var, env.get_type(var)?))).collect();
        self.substitute(erased, &arguments)
    }

    fn substitute(&mut self, ty: Type, arguments: &[(TypeVar, Type)]) -> Type {
        if arguments.is_empty() {
            return ty;
        }
        *self
            .closed
            .entry((ty, arguments.to_vec()))
            .or_insert_with(|| self.types.substitute(ty, arguments))
    }
}

/// `env` with the variables of `pattern`, which matches `value`.
pub fn bind<'p>(pattern: &Pattern, value: Value<'p>, env: Env<'p>) -> Env<'p> {
    let inner = match pattern {
        Pattern::Var(Some(var), _) => return env.with(*var, value),
        Pattern::Var(None, _) => return env,
        Pattern::Tag(_, payload) => std::slice::from_ref(&**payload),
        Pattern::Tuple(items) => items,
    };
    deeper(|| {
        let mut env = env;
        for (pattern, value) in inner.iter().zip(value.inside()) {
            env = bind(pattern, value.clone(), env);
        }
        env
    })
}
