//! Where paths meet: the one form that the registers take there, and how each path gets to it.
//!
//! A register on which the paths differ becomes a parameter of the block, like a phi in SSA. Its
//! bias is chosen to be what its next use takes off, so the parameter is the nominal value:
//!
//! ```text
//! left:   t0 = v1 + 70      jump join(v1)
//! right:  t0 = 0 + 73       jump join(3)
//! join(v2):                 t0 = v2 + 70
//! ```

use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{Block, Type, Value};
use fxa_isa::{Register, Width};

use super::emitter::{Emitter, type_of};
use super::liveness::{Live, RegisterSet, members, set_of};
use super::registers::{Number, Registers, Source, Symbolic, whole};

/// A word or a pair that each path hands over.
struct Parameter {
    register: Register,
    width: Width,
    ty: Type,
    biases: [u32; 2],
    /// For an offset into the window, its span.
    span: Option<u32>,
}

pub(super) struct Join {
    pub block: Block,
    /// The registers just after it.
    pub registers: Registers,
    parameters: Vec<Parameter>,
    /// The low lanes that stay in host values, and the high lanes that stay as they are.
    carried: RegisterSet,
    kept_high: RegisterSet,
    live_in: RegisterSet,
}

impl Join {
    /// A join of the paths that have arrived. If it `is_loop_head`, more will come.
    pub fn new(
        emitter: &mut Emitter,
        predecessors: &[&Registers],
        live: &Live,
        is_loop_head: bool,
    ) -> Self {
        let first = predecessors[0];
        // What all paths agree on passes through as it is. A loop's back edges are yet to come, so
        // at its head nothing is known to agree.
        let agree = |register: Register| {
            let words = first.words[register.index()];
            !is_loop_head && predecessors.iter().all(|other| other.words[register.index()] == words)
        };
        let agreed =
            Register::all().filter(|&r| agree(r)).fold(0, |set, r| set | set_of(r, Width::Word));
        let dirty = predecessors.iter().fold(0, |set, other| set | other.dirty);
        let kept_high = match is_loop_head {
            true => 0,
            false => predecessors
                .iter()
                .fold(RegisterSet::MAX, |set, other| set & first.high.agreeing(&other.high)),
        };
        // A register that is only observable is not worth a host register: unless it passes through,
        // each path sends it home. One that is dead is dropped.
        let live_in = live.used | live.observable;
        let mut join = Self {
            block: emitter.block(),
            registers: first.clone(),
            parameters: Vec::new(),
            carried: live.used | (agreed & live_in),
            kept_high,
            live_in,
        };
        join.registers.dirty = if is_loop_head { join.carried } else { join.carried & dirty };
        join.registers.high.forget(!kept_high);
        join.registers.steps = emitter.parameter(join.block, I64);
        if is_loop_head {
            join.registers.more_steps = 0;
        }
        members(!join.carried).for_each(|r| join.registers.words[r.index()] = Symbolic::HOME);

        // The rest become parameters, with the halves of a pair in one where that suits.
        let mut open = join.carried & !agreed;
        for register in Register::all() {
            if open & set_of(register, Width::Word) != 0 {
                let parameter = choose(emitter, register, open, predecessors, live);
                open &= !set_of(register, parameter.width);
                join.add(emitter, parameter);
            }
        }
        join
    }

    fn add(&mut self, emitter: &mut Emitter, parameter: Parameter) {
        let Parameter { register, width, ty, biases, span } = parameter;
        let value = emitter.parameter(self.block, ty);
        self.registers.hold(register, width, Number::Value(value), &biases);
        if let Some(span) = span {
            self.registers.words[register.index()].source = Source::Frame { offset: value, span };
        }
        self.parameters.push(parameter);
    }

    /// Puts a path's registers in the join's form, and returns the arguments for its block.
    pub fn prepare(&self, emitter: &mut Emitter, registers: &mut Registers) -> Vec<Value> {
        registers.send_home(emitter, self.live_in & !self.carried);
        registers.high.send_home(emitter, self.live_in & !self.kept_high);
        let ahead = registers.more_steps.wrapping_sub(self.registers.more_steps);
        registers.steps = emitter.add(registers.steps, ahead);
        registers.more_steps = self.registers.more_steps;
        let mut arguments = vec![registers.steps];
        for &Parameter { register, width, ty, biases, span } in &self.parameters {
            arguments.push(match (span, registers.words[register.index()]) {
                (None, _) => {
                    registers.nominal(emitter, register, width, &biases).value(emitter, ty)
                }
                (
                    Some(span),
                    Symbolic { source: Source::Frame { offset, span: checked }, bias },
                ) if (checked, bias) == (span, biases[0]) => offset,
                (Some(_), _) => unreachable!("every path in a part has its frame"),
            });
        }
        arguments
    }
}

/// The cheapest form for `register`, which is the lowest of those still `open`.
fn choose(
    emitter: &Emitter,
    register: Register,
    open: RegisterSet,
    predecessors: &[&Registers],
    live: &Live,
) -> Parameter {
    let halves =
        |registers: &Registers| [register, register.high()].map(|r| registers.words[r.index()]);
    // `sp` stays the checked offset that it is on every path.
    if let (Register::SP, Symbolic { source: Source::Frame { span, .. }, bias }) =
        (register, halves(predecessors[0])[0])
    {
        return Parameter {
            register,
            width: Width::Word,
            ty: I64,
            biases: [bias, 0],
            span: Some(span),
        };
    }
    // Take the form that the next use hints at, or else that of the first path to compute it.
    let pair = set_of(register, Width::Pair);
    let can_pair = register != register.high() && open & pair == pair;
    let computed = predecessors
        .iter()
        .map(|registers| halves(registers))
        .find(|[low, _]| !matches!(low.source, Source::Home | Source::Zero));
    let hints = [register, register.high()].map(|r| live.hints[r.index()]);
    let (ty, biases) = match (hints, computed) {
        ([Some(low), Some(high)], _) if can_pair && low.scalar.width() == Width::Pair => {
            (type_of(low.scalar), [low.bias, high.bias])
        }
        ([Some(hint), _], _) if hint.scalar.width() == Width::Word => {
            (type_of(hint.scalar), [hint.bias, 0])
        }
        ([Some(hint), _], _) => (I32, [hint.bias, 0]),
        (_, Some([low, high])) => {
            let value = match low.source {
                Source::Word(value) => Some(value),
                _ => whole(low, high).filter(|_| can_pair),
            };
            (value.map_or(I32, |value| emitter.type_of(value)), [low.bias, high.bias])
        }
        (_, None) => (I32, [halves(predecessors[0])[0].bias, 0]),
    };
    let width = if ty.bits() == 64 { Width::Pair } else { Width::Word };
    Parameter { register, width, ty, biases, span: None }
}
