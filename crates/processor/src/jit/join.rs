//! Where paths meet: the one form that the registers take there, and how each path gets to it.

use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{Block, Type, Value};
use fxa_isa::{Register, Width};

use super::emitter::{Emitter, type_of};
use super::needs::{Need, Set, members, set_of};
use super::registers::{Held, Number, Registers, Source, whole};

/// A word or a pair that each path hands over.
struct Parameter {
    register: Register,
    width: Width,
    ty: Type,
    biases: [u32; 2],
    /// For a place in the window, its span.
    span: Option<u32>,
}

pub(super) struct Join {
    pub block: Block,
    /// The registers just after it.
    pub registers: Registers,
    parameters: Vec<Parameter>,
    /// The low lanes that stay in host values, and the high lanes that stay as they are.
    carried: Set,
    kept_high: Set,
    needed: Set,
}

impl Join {
    /// A join of the paths that have arrived. If it `is_loop_head`, more will come.
    pub fn new(
        emitter: &mut Emitter,
        arrivals: &[&Registers],
        need: &Need,
        is_loop_head: bool,
    ) -> Self {
        let first = arrivals[0];
        let agree = |register: Register| {
            let held = first.held[register.index()];
            !is_loop_head && arrivals.iter().all(|other| other.held[register.index()] == held)
        };
        let agreed =
            Register::all().filter(|&r| agree(r)).fold(0, |set, r| set | set_of(r, Width::Word));
        let dirty = arrivals.iter().fold(0, |set, other| set | other.dirty);
        let kept_high = match is_loop_head {
            true => 0,
            false => {
                arrivals.iter().fold(Set::MAX, |set, other| set & first.high.agreeing(&other.high))
            }
        };
        let needed = need.read | need.seen;
        let mut join = Self {
            block: emitter.block(),
            registers: first.clone(),
            parameters: Vec::new(),
            carried: need.read | (agreed & needed),
            kept_high,
            needed,
        };
        join.registers.dirty = if is_loop_head { join.carried } else { join.carried & dirty };
        join.registers.high.forget(!kept_high);
        join.registers.base = emitter.parameter(join.block, I64);
        join.registers.steps = emitter.parameter(join.block, I64);
        if is_loop_head {
            join.registers.more_steps = 0;
        }
        members(!join.carried).for_each(|r| join.registers.held[r.index()] = Held::HOME);

        let mut open = join.carried & !agreed;
        for register in Register::all() {
            if open & set_of(register, Width::Word) != 0 {
                let parameter = choose(emitter, register, open, arrivals, need);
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
            self.registers.held[register.index()].source = Source::Frame { place: value, span };
        }
        self.parameters.push(parameter);
    }

    /// Puts a path's registers in the join's form, and returns the arguments for its block.
    pub fn prepare(&self, emitter: &mut Emitter, registers: &mut Registers) -> Vec<Value> {
        registers.send_home(emitter, self.needed & !self.carried);
        registers.high.send_home(emitter, self.needed & !self.kept_high);
        let ahead = registers.more_steps.wrapping_sub(self.registers.more_steps);
        registers.steps = emitter.add(registers.steps, ahead);
        registers.more_steps = self.registers.more_steps;
        let mut arguments = vec![registers.base, registers.steps];
        for &Parameter { register, width, ty, biases, span } in &self.parameters {
            arguments.push(match (span, registers.held[register.index()]) {
                (None, _) => {
                    registers.nominal(emitter, register, width, &biases).value(emitter, ty)
                }
                (Some(span), Held { source: Source::Frame { place, span: checked }, bias })
                    if (checked, bias) == (span, biases[0]) =>
                {
                    place
                }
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
    open: Set,
    arrivals: &[&Registers],
    need: &Need,
) -> Parameter {
    let halves =
        |registers: &Registers| [register, register.high()].map(|r| registers.held[r.index()]);
    if let (Register::SP, Held { source: Source::Frame { span, .. }, bias }) =
        (register, halves(arrivals[0])[0])
    {
        return Parameter {
            register,
            width: Width::Word,
            ty: I64,
            biases: [bias, 0],
            span: Some(span),
        };
    }
    let pair = set_of(register, Width::Pair);
    let can_pair = register != register.high() && open & pair == pair;
    let computed = arrivals
        .iter()
        .map(|registers| halves(registers))
        .find(|[low, _]| !matches!(low.source, Source::Home | Source::Zero));
    let wishes = [register, register.high()].map(|r| need.wishes[r.index()]);
    let (ty, biases) = match (wishes, computed) {
        ([Some(low), Some(high)], _) if can_pair && low.scalar.width() == Width::Pair => {
            (type_of(low.scalar), [low.bias, high.bias])
        }
        ([Some(wish), _], _) if wish.scalar.width() == Width::Word => {
            (type_of(wish.scalar), [wish.bias, 0])
        }
        ([Some(wish), _], _) => (I32, [wish.bias, 0]),
        (_, Some([low, high])) => {
            let value = match low.source {
                Source::Word(value) => Some(value),
                _ => whole(low, high).filter(|_| can_pair),
            };
            (value.map_or(I32, |value| emitter.type_of(value)), [low.bias, high.bias])
        }
        (_, None) => (I32, [halves(arrivals[0])[0].bias, 0]),
    };
    let width = if ty.bits() == 64 { Width::Pair } else { Width::Word };
    Parameter { register, width, ty, biases, span: None }
}
