//! Loop-invariant motion, as far as the registers allow.
//!
//! A hoisted value holds a register through the loop, and a spilled one costs a memory access at each
//! use. So when registers are short, only what costs more than that, or frees a register, moves.

use cranelift_entity::SecondaryMap;
use fxa_ir::{Block, Function, Inst, InstKind, Operand, Operation, Scalar, Value, Width};
use rustc_hash::{FxHashMap, FxHashSet};

use super::speculate::Speculation;
use super::{Body, Structure};
use crate::edit::homes;
use crate::facts::Facts;
use crate::memory::{Aliases, Touch};

/// What a load costs, beside 1 for simple arithmetic.
const LOAD_COST: u32 = 5;

/// How many values may be carried through a loop, leaving some registers for the work of one turn.
fn capacity(width: Width) -> usize {
    match width {
        Width::Word => 11,
        Width::Pair => 5,
    }
}

fn cost(kind: &InstKind) -> u32 {
    use Operation::*;
    match kind {
        InstKind::Load { .. } => LOAD_COST,
        InstKind::Compute(Div | DivU | Rem | RemU | DivL | DivUL | RemL | RemUL, _)
        | InstKind::Compute(DivF | DivD | SqrtF | SqrtD, _) => 2 * LOAD_COST,
        InstKind::Compute(operation, _) if Scalar::is_float(operation.result()) => 2,
        InstKind::Index { base: Operand::Value(_), stride: 2.., .. } => 2,
        _ => 1,
    }
}

/// The value that an address adds a constant to, since the access does that for nothing.
pub(super) fn undisplaced(kind: &InstKind) -> Option<Value> {
    match kind {
        InstKind::Compute(Operation::Add, operands) => match operands[..] {
            [Operand::Value(base), Operand::Word(_) | Operand::Symbol(..)] => Some(base),
            _ => None,
        },
        _ => None,
    }
}

struct Invariant {
    /// What computing it costs, with the invariants that it needs.
    cost: u32,
    operands: Vec<Value>,
    undisplaced: Option<Value>,
}

struct Hoister<'a> {
    structure: &'a Structure,
    aliases: &'a Aliases<'a>,
    speculation: Speculation<'a>,
    homes: SecondaryMap<Value, Option<Block>>,
}

/// Moves arithmetic, and `loads` too if asked. Says whether it moved anything.
pub(crate) fn hoist_invariants(function: &mut Function, facts: &Facts, loads: bool) -> bool {
    let structure = &Structure::with_preheaders(function);
    let aliases = &Aliases::new(function, facts);
    let speculation = Speculation::new(function, structure, aliases);
    let mut hoister = Hoister { structure, aliases, speculation, homes: homes(function) };
    let mut changed = false;
    for body in structure.bodies() {
        let invariants = hoister.invariants(function, &body, loads);
        if !invariants.is_empty() {
            let chosen = hoister.choose(function, &body, &invariants);
            changed |= !chosen.is_empty();
            hoister.move_out(function, &body, &chosen);
        }
    }
    changed
}

impl Hoister<'_> {
    fn is_outside(&self, body: &Body, value: Value) -> bool {
        self.homes[value].is_some_and(|home| !self.structure.loops.contains(body.id, home))
    }

    fn invariants(
        &mut self,
        function: &Function,
        body: &Body,
        loads: bool,
    ) -> FxHashMap<Value, Invariant> {
        let writes = loads.then(|| {
            self.speculation.enter(function, body);
            self.aliases.gather(function, &body.blocks, Aliases::writes)
        });
        let mut invariants = FxHashMap::<Value, Invariant>::default();
        let own =
            body.blocks.iter().filter(|&&b| self.structure.loops.innermost(b) == Some(body.id));
        for inst in own.flat_map(|&block| &function.blocks[block].insts) {
            let (mut operands, mut total, mut is_invariant) = (Vec::new(), cost(&inst.kind), true);
            inst.kind.for_each_operand(|operand| {
                let Some(value) = operand.value().filter(|_| is_invariant) else { return };
                match invariants.get(&value) {
                    Some(invariant) => total = total.saturating_add(invariant.cost),
                    None if self.is_outside(body, value) => {}
                    None => return is_invariant = false,
                }
                operands.push(value);
            });
            let can_move = || match (&inst.kind, &writes, self.aliases.reads(&inst.kind)) {
                (InstKind::Compute(..) | InstKind::Index { .. }, ..) => true,
                (
                    InstKind::Load { volatile: false, .. },
                    Some(writes),
                    Some(Touch::Access(read)),
                ) => {
                    !self.aliases.any_may_meet(writes, read, None)
                        && self.speculation.is_safe(function, body, read)
                }
                _ => false,
            };
            if let Some(result) = inst.result.filter(|_| is_invariant && can_move()) {
                let undisplaced = undisplaced(&inst.kind);
                invariants.insert(result, Invariant { cost: total, operands, undisplaced });
            }
        }
        invariants
    }

    /// The values from outside, and the invariants, that the rest of the loop uses.
    fn carried(
        &self,
        function: &Function,
        body: &Body,
        invariants: &FxHashMap<Value, Invariant>,
    ) -> FxHashSet<Value> {
        let mut carried = FxHashSet::default();
        let mut note = |operand: Operand| {
            let is_carried = |v: &Value| invariants.contains_key(v) || self.is_outside(body, *v);
            carried.extend(operand.value().filter(is_carried));
        };
        let base = |address: Operand| {
            let invariant = address.value().and_then(|value| invariants.get(&value));
            invariant.and_then(|found| found.undisplaced).map_or(address, Operand::Value)
        };
        for data in body.blocks.iter().map(|&block| &function.blocks[block]) {
            for inst in &data.insts {
                match inst.kind {
                    _ if inst.result.is_some_and(|result| invariants.contains_key(&result)) => {}
                    InstKind::Load { address, .. } => note(base(address)),
                    InstKind::Store { address, value, .. } => {
                        [base(address), value].into_iter().for_each(&mut note);
                    }
                    _ => inst.kind.for_each_operand(|&operand| note(operand)),
                }
            }
            data.terminator.for_each_operand(|&operand| note(operand));
        }
        carried
    }

    fn choose(
        &self,
        function: &Function,
        body: &Body,
        invariants: &FxHashMap<Value, Invariant>,
    ) -> FxHashSet<Value> {
        let carried = self.carried(function, body, invariants);
        let calls = self.structure.calls_every_turn(function, body);
        let (mut candidates, fixed): (Vec<Value>, Vec<Value>) =
            carried.iter().partition(|value| invariants.contains_key(value));
        let mut taken = [0; 2];
        for &value in fixed.iter().chain(&function.blocks[body.header].parameters) {
            taken[function.values[value] as usize] += 1;
        }
        let is_frequent = |value: Value| {
            self.homes[value].is_some_and(|home| self.structure.runs_every_turn(body, home))
        };
        candidates
            .sort_by_cached_key(|&v| std::cmp::Reverse((is_frequent(v), invariants[&v].cost, v)));
        candidates.retain(|&value| {
            let (Invariant { cost, operands, .. }, width) =
                (&invariants[&value], function.values[value]);
            let frees_register = operands.iter().any(|operand| !carried.contains(operand));
            let has_room = !calls && taken[width as usize] < capacity(width);
            let pays = has_room || is_frequent(value) && (*cost > LOAD_COST || frees_register);
            taken[width as usize] += usize::from(pays);
            pays
        });
        let mut chosen = FxHashSet::default();
        while let Some(value) = candidates.pop() {
            if let Some(invariant) = invariants.get(&value).filter(|_| !chosen.contains(&value)) {
                chosen.insert(value);
                candidates.extend(&invariant.operands);
            }
        }
        chosen
    }

    fn move_out(&mut self, function: &mut Function, body: &Body, chosen: &FxHashSet<Value>) {
        let is_chosen =
            |inst: &mut Inst| inst.result.is_some_and(|result| chosen.contains(&result));
        let mut moved = Vec::new();
        for &block in &body.blocks {
            moved.extend(function.blocks[block].insts.extract_if(.., is_chosen));
        }
        chosen.iter().for_each(|&value| self.homes[value] = Some(body.preheader));
        function.blocks[body.preheader].insts.append(&mut moved);
    }
}
