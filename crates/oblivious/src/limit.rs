//! What ends a loop that has a secret exit.

use cranelift_entity::{EntitySet, SecondaryMap};
use fxa_ir::{Block, InstKind, Location, Operand, Operation, Relation, Terminator, Width};
use fxa_optimiser::Loop;

use crate::normalise::{Body, Origin};
use crate::plan::Ways;

/// How many steps back to follow a counter.
const COUNTER_DEPTH: u32 = 8;

#[derive(Clone, Copy)]
pub enum Limit {
    /// A public test of its own, made in every turn.
    Public,
    /// Control may pass `block` this many times. If the source would pass it again, the user is told.
    Counted {
        block: Block,
        turns: u32,
        location: Location,
    },
    Missing,
}

impl Limit {
    pub fn of(body: &Body, ways: &SecondaryMap<Block, Ways>, id: Loop) -> Self {
        let [_, latch] = body.entry_and_latch(id);
        if !ways[latch].reached {
            return Self::Public;
        }
        let dominators = &body.structure.dominators;
        if let Some(&(block, turns, location)) = body.bounds.get(&id)
            && dominators.dominates(block, latch)
        {
            return Self::Counted { block, turns, location };
        }
        let header = body.structure.loops.header(id);
        let every_turn = std::iter::successors(Some(latch), |&block| {
            dominators.parent(block).filter(|_| block != header)
        });
        let mut found = Self::Missing;
        for block in every_turn.filter(|&block| body.structure.loops.innermost(block) == Some(id)) {
            let data = &body.function.blocks[block];
            let Terminator::Branch { operands, ref edges, .. } = data.terminator else { continue };
            let Some(exit) = edges.iter().position(|edge| body.left_by(block, edge.to).is_some())
            else {
                continue;
            };
            if ways[block].secret.is_none() && ways[block].open[exit] && varies(body, id, operands)
            {
                return Self::Public;
            }
            if let Some(turns) = constant_limit(body, [header, latch], &data.terminator, exit) {
                found = Self::Counted { block: latch, turns, location: data.location };
            }
        }
        found
    }
}

/// Whether the operands follow from what the loop carries from one turn to the next.
fn varies(body: &Body, id: Loop, operands: [Operand; 2]) -> bool {
    let loops = &body.structure.loops;
    let (mut pending, mut seen) = (operands.to_vec(), EntitySet::new());
    while let Some(operand) = pending.pop() {
        let Some(value) = operand.value().filter(|&value| seen.insert(value)) else { continue };
        match body.origins[value] {
            Origin::Parameter(block, _) if block == loops.header(id) => return true,
            Origin::Parameter(block, position) if loops.contains(id, block) => {
                pending.extend(body.incoming(block, position));
            }
            Origin::Inst(block, index) if loops.contains(id, block) => {
                body.function.blocks[block].insts[index]
                    .kind
                    .for_each_operand(|&o| pending.push(o));
            }
            _ => {}
        }
    }
    false
}

/// The most turns of a loop that stays while a rising counter is below a constant, if the counter
/// does not start below zero.
fn constant_limit(
    body: &Body,
    [header, latch]: [Block; 2],
    test: &Terminator,
    exit: usize,
) -> Option<u32> {
    let Terminator::Branch { comparison, operands, .. } = *test else { return None };
    let stays = if exit == 0 { comparison.negated()? } else { comparison };
    let (stays, counter, limit) = match operands {
        [counter, Operand::Word(limit)] => (stays, counter, limit),
        [Operand::Word(limit), counter] => (stays.swapped(), counter, limit),
        _ => return None,
    };
    let limit = match stays.relation() {
        _ if stays.scalar().is_float() || stays.scalar().width() != Width::Word => return None,
        Relation::Lt | Relation::Ne => limit,
        Relation::Le => limit.checked_add(1)?,
        _ => return None,
    };
    let carried = body.function.blocks[header].parameters.iter();
    let next = &body.function.blocks[latch].terminator.edges()[0].arguments;
    let mut steps = carried.zip(next).filter_map(|(&parameter, &next)| {
        least_gain(body, counter, parameter.into(), COUNTER_DEPTH)?;
        least_gain(body, next, parameter.into(), COUNTER_DEPTH).filter(|&step| step > 0)
    });
    Some(limit.div_ceil(steps.next()?)).filter(|_| i32::try_from(limit).is_ok())
}

/// The least by which `value` exceeds `start`, if it is `start` plus constants.
fn least_gain(body: &Body, value: Operand, start: Operand, depth: u32) -> Option<u32> {
    if value == start {
        return Some(0);
    }
    let earlier = |value| least_gain(body, value, start, depth.checked_sub(1)?);
    match (body.origins[value.value()?], body.definition(value)) {
        (Origin::Parameter(block, position), _) if body.is_plain_join(block) => {
            body.incoming(block, position).map(earlier).min()?
        }
        (_, Some(InstKind::Compute(Operation::Add, operands))) => match operands[..] {
            [value, Operand::Word(step)] if step.cast_signed() >= 0 => {
                earlier(value)?.checked_add(step)
            }
            _ => None,
        },
        _ => None,
    }
}
