//! Strength reduction: a word that grows by the same amount in each turn, and takes several
//! instructions to compute from the loop's counters, becomes a counter of its own.

use cranelift_entity::SecondaryMap;
use fxa_ir::{Block, Function, Inst, InstKind, Operand, Operation, Value};
use rustc_hash::FxHashMap;

use super::hoist::undisplaced;
use super::{Body, Structure};
use crate::Substitution;
use crate::edit::{Emitter, for_each_use, homes};

/// The most counters that a loop gains.
const MAX_NEW_COUNTERS: usize = 4;

/// A counter costs one addition, so it pays only in place of this much.
const MIN_COST: u32 = 2;

/// A value that is `first + step × turns so far`. Both are computed in the preheader.
#[derive(Clone, Copy)]
struct Linear {
    first: Operand,
    step: Operand,
    /// What computing it from the counters costs in each turn.
    cost: u32,
}

/// Says whether it added a counter. It leaves dead code in the preheaders.
pub(crate) fn reduce_strength(function: &mut Function) -> bool {
    let structure = Structure::with_preheaders(function);
    let homes = homes(function);
    let mut replaced = Substitution::default();
    for body in structure.bodies().filter(|body| structure.loops.is_innermost(body.id)) {
        if let [latch] = body.latches[..]
            && !structure.calls_every_turn(function, &body)
        {
            let mut reducer = Reducer {
                structure: &structure,
                body,
                latch,
                homes: &homes,
                linear: FxHashMap::default(),
            };
            reducer.reduce(function, &mut replaced);
        }
    }
    replaced.apply(function)
}

struct Reducer<'a> {
    structure: &'a Structure,
    body: Body,
    latch: Block,
    homes: &'a SecondaryMap<Value, Option<Block>>,
    linear: FxHashMap<Value, Linear>,
}

impl Reducer<'_> {
    fn is_invariant(&self, operand: Operand) -> bool {
        operand.value().is_none_or(|value| {
            self.homes[value].is_some_and(|home| !self.structure.loops.contains(self.body.id, home))
        })
    }

    fn reduce(&mut self, function: &mut Function, replaced: &mut Substitution) {
        let every_turn =
            self.body.blocks.iter().filter(|&&b| self.structure.runs_every_turn(&self.body, b));
        let arithmetic =
            every_turn.flat_map(|&block| &function.blocks[block].insts).filter(|inst| {
                use Operation::{Add, Mul, Sll, Sub};
                matches!(inst.kind, InstKind::Compute(Add | Sub | Mul | Sll, _))
            });
        let arithmetic: Vec<Inst> = arithmetic.cloned().collect();
        self.find_counters(function, &arithmetic);
        let mut out = Emitter::at_end(function, self.body.preheader);
        for inst in &arithmetic {
            if let Some((result, linear)) = inst.result.zip(self.derive(&mut out, &inst.kind)) {
                self.linear.insert(result, linear);
            }
        }
        out.append_to(self.body.preheader);
        for value in self.worth_reducing(function, &arithmetic) {
            let Linear { first, step, .. } = self.linear[&value];
            let counter = function.add_parameter(self.body.header, function.values[value]).into();
            let mut out = Emitter::at_end(function, self.latch);
            let next = out.compute(Operation::Add, &[counter, step]);
            out.append_to(self.latch);
            for (from, argument) in [(self.body.preheader, first), (self.latch, next)] {
                let edges = function.blocks[from].terminator.edges_mut().iter_mut();
                edges.filter(|e| e.to == self.body.header).for_each(|e| e.arguments.push(argument));
            }
            replaced.insert(value, counter);
        }
    }

    fn find_counters(&mut self, function: &Function, arithmetic: &[Inst]) {
        let sums: FxHashMap<Operand, &[Operand]> = (arithmetic.iter())
            .filter_map(|inst| match &inst.kind {
                InstKind::Compute(Operation::Add, terms) => Some((inst.result?.into(), &terms[..])),
                _ => None,
            })
            .collect();
        let [first, next] = [self.body.preheader, self.latch].map(|from| {
            let mut edges = function.blocks[from].terminator.edges().iter();
            &edges.find(|edge| edge.to == self.body.header).expect("it leads there").arguments
        });
        for (position, &counter) in function.blocks[self.body.header].parameters.iter().enumerate()
        {
            let step = match sums.get(&next[position]) {
                Some(&&[a, step]) if a == counter.into() => step,
                Some(&&[step, b]) if b == counter.into() => step,
                _ => continue,
            };
            if self.is_invariant(step) {
                self.linear.insert(counter, Linear { first: first[position], step, cost: 0 });
            }
        }
    }

    fn derive(&self, out: &mut Emitter, kind: &InstKind) -> Option<Linear> {
        let InstKind::Compute(operation, operands) = kind else { return None };
        let [a, b] = [operands[0], operands[1]].map(|operand| {
            let constant = Linear { first: operand, step: Operand::Word(0), cost: 0 };
            let varying = operand.value().and_then(|value| self.linear.get(&value).copied());
            varying.or(self.is_invariant(operand).then_some(constant))
        });
        let (a, b) = a.zip(b)?;
        let (step, cost) =
            match (operation, [operands[0], operands[1]].map(|o| self.is_invariant(o))) {
                (_, [true, true]) => return None,
                (Operation::Add | Operation::Sub, _) => {
                    ([a.step, b.step], u32::from(undisplaced(kind).is_none()))
                }
                (Operation::Sll, [_, true]) => ([a.step, b.first], 1),
                (Operation::Mul, [_, true]) => ([a.step, b.first], MIN_COST),
                (Operation::Mul, [true, _]) => ([a.first, b.step], MIN_COST),
                _ => return None,
            };
        Some(Linear {
            first: out.compute(*operation, &[a.first, b.first]),
            step: out.compute(*operation, &step),
            cost: a.cost.saturating_add(b.cost).saturating_add(cost),
        })
    }

    /// The costliest linear values that something other than a linear value uses.
    fn worth_reducing(&self, function: &Function, arithmetic: &[Inst]) -> Vec<Value> {
        let mut uses = FxHashMap::<Value, usize>::default();
        for &block in &self.body.blocks {
            for_each_use(&function.blocks[block], |operand| {
                if let Some(value) = operand.value().filter(|v| self.linear.contains_key(v)) {
                    *uses.entry(value).or_default() += 1;
                }
            });
        }
        let mut chosen = Vec::new();
        for inst in arithmetic.iter().rev() {
            let Some(result) = inst.result.filter(|v| self.linear.contains_key(v)) else {
                continue;
            };
            let is_used = uses.get(&result).is_some_and(|&count| count > 0);
            if is_used && undisplaced(&inst.kind).is_some() {
                continue;
            }
            chosen.extend((is_used && self.linear[&result].cost >= MIN_COST).then_some(result));
            inst.kind.for_each_operand(|operand| {
                if let Some(count) = operand.value().and_then(|value| uses.get_mut(&value)) {
                    *count -= 1;
                }
            });
        }
        chosen.sort_by_key(|value| std::cmp::Reverse(self.linear[value].cost));
        chosen.truncate(MAX_NEW_COUNTERS);
        chosen
    }
}
