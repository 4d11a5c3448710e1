//! Tidies the control-flow graph.

use cranelift_entity::{EntityRef, EntitySet, SecondaryMap};
use fxa_ir::{Block, BlockData, Cfg, Edge, Function, Operand, Terminator, Value};

use crate::edit::{for_each_use, homes, retain_marked};
use crate::{Substitution, fold};

/// Each round can expose more to the next. The bound keeps the pass linear.
const MAX_ROUNDS: usize = 8;

/// Folds constant branches, removes unreachable and empty blocks and parameters with only one
/// argument, and joins straight lines. Afterwards every block is reachable, and they are numbered
/// in reverse postorder. Says whether anything but the numbering changed.
pub fn clean_cfg(function: &mut Function) -> bool {
    let mut changed = fold_terminators(function);
    sort_blocks(function);
    for _ in 0..MAX_ROUNDS {
        let mut replaced = Substitution::default();
        remove_trivial_parameters(function, &mut replaced);
        let mut reshaped = join_straight_lines(function, &mut replaced);
        let substituted = replaced.apply(function);
        reshaped |= bypass_empty_blocks(function);
        reshaped |= fold_terminators(function);
        if reshaped {
            sort_blocks(function);
        } else if !substituted {
            break;
        }
        changed = true;
    }
    changed
}

/// Removes unreachable blocks, and numbers the rest in reverse postorder.
pub(crate) fn sort_blocks(function: &mut Function) {
    let cfg = Cfg::new(function);
    if cfg.order().iter().copied().eq(function.blocks.keys()) {
        return;
    }
    let mut old = std::mem::take(&mut function.blocks);
    function.blocks.reserve(cfg.order().len());
    for &block in cfg.order() {
        let mut data = std::mem::take(&mut old[block]);
        for edge in data.terminator.edges_mut() {
            edge.to = Block::new(cfg.position(edge.to).expect("a successor is reachable"));
        }
        function.blocks.push(data);
    }
}

fn fold_terminators(function: &mut Function) -> bool {
    let mut changed = false;
    for BlockData { terminator, .. } in function.blocks.values_mut() {
        if !matches!(terminator, Terminator::Branch { .. } | Terminator::Switch { .. }) {
            continue;
        }
        let edges = terminator.edges();
        let all_alike = || edges.iter().all(|edge| *edge == edges[0]).then_some(0);
        if let Some(taken) = fold::taken_edge(terminator, |operand| operand).or_else(all_alike) {
            *terminator = Terminator::Jump(edges[taken].clone());
            changed = true;
        }
    }
    changed
}

/// Replaces each parameter whose arguments are all itself or one other operand.
fn remove_trivial_parameters(function: &mut Function, replaced: &mut Substitution) {
    let mut incoming = SecondaryMap::<Block, Vec<&[Operand]>>::new();
    for edge in function.blocks.values().flat_map(|block| block.terminator.edges()) {
        if !edge.arguments.is_empty() {
            incoming[edge.to].push(&edge.arguments);
        }
    }
    let mut any = false;
    for (block, data) in &function.blocks {
        for (position, &parameter) in data.parameters.iter().enumerate() {
            let mut others = (incoming[block].iter())
                .map(|arguments| replaced.resolve(arguments[position]))
                .filter(|&argument| argument != parameter.into());
            if let Some(only) = others.next()
                && others.all(|argument| argument == only)
            {
                replaced.insert(parameter, only);
                any = true;
            }
        }
    }
    if any {
        retain_parameters(function, |parameter| !replaced.replaces(parameter));
    }
}

/// Removes the parameters that `keep` refuses, with their arguments. The entry keeps all of its own.
pub(crate) fn retain_parameters(function: &mut Function, keep: impl Fn(Value) -> bool) -> bool {
    let mut masks = SecondaryMap::<Block, Vec<bool>>::new();
    let mut changed = false;
    for (block, data) in function.blocks.iter_mut().skip(1) {
        if !data.parameters.iter().all(|&parameter| keep(parameter)) {
            masks[block] = data.parameters.iter().map(|&parameter| keep(parameter)).collect();
            retain_marked(&mut data.parameters, &masks[block]);
            changed = true;
        }
    }
    for edge in function.blocks.values_mut().flat_map(|block| block.terminator.edges_mut()) {
        let mask = masks.get(edge.to).filter(|mask| !mask.is_empty());
        mask.into_iter().for_each(|mask| retain_marked(&mut edge.arguments, mask));
    }
    changed
}

/// How many edges lead to each block.
pub(crate) fn count_incoming(function: &Function) -> SecondaryMap<Block, u32> {
    let mut counts = SecondaryMap::with_capacity(function.blocks.len());
    for edge in function.blocks.values().flat_map(|block| block.terminator.edges()) {
        counts[edge.to] += 1;
    }
    counts
}

fn join_straight_lines(function: &mut Function, replaced: &mut Substitution) -> bool {
    let incoming = count_incoming(function);
    let mut changed = false;
    for block in function.blocks.keys() {
        while let Terminator::Jump(Edge { to, .. }) = function.blocks[block].terminator
            && incoming[to] == 1
        {
            let mut next = std::mem::take(&mut function.blocks[to]);
            let data = &mut function.blocks[block];
            for (&parameter, &argument) in
                next.parameters.iter().zip(&data.terminator.edges()[0].arguments)
            {
                replaced.insert(parameter, argument);
            }
            data.insts.append(&mut next.insts);
            (data.terminator, data.location) = (next.terminator, next.location);
            changed = true;
        }
    }
    changed
}

/// The values that some block uses without defining them.
pub(crate) fn used_abroad(function: &Function) -> EntitySet<Value> {
    let homes = homes(function);
    let mut abroad = EntitySet::new();
    for (block, data) in &function.blocks {
        for_each_use(data, |operand| {
            abroad.extend(operand.value().filter(|&v| homes[v] != Some(block)))
        });
    }
    abroad
}

/// What `operand` is on entering a block with `parameters` by `edge`.
pub(crate) fn across(edge: &Edge, parameters: &[Value], operand: Operand) -> Operand {
    let position = operand.value().and_then(|value| parameters.iter().position(|&p| p == value));
    position.map_or(operand, |position| edge.arguments[position])
}

fn bypass_empty_blocks(function: &mut Function) -> bool {
    /// Translating arguments is quadratic in this.
    const MAX_PARAMETERS: usize = 16;
    let mut abroad = None;
    let mut empty = EntitySet::new();
    for (block, data) in function.blocks.iter().skip(1) {
        if data.insts.is_empty()
            && matches!(&data.terminator, Terminator::Jump(edge) if edge.to != block)
            && data.parameters.len() <= MAX_PARAMETERS
            && (data.parameters.iter())
                .all(|&p| !abroad.get_or_insert_with(|| used_abroad(function)).contains(p))
        {
            empty.insert(block);
        }
    }
    if empty.is_empty() {
        return false;
    }
    // Later blocks first, so that a chain of empty blocks goes in one pass.
    for block in function.blocks.keys().rev() {
        for position in 0..function.blocks[block].terminator.edges().len() {
            let edge = &function.blocks[block].terminator.edges()[position];
            if empty.contains(edge.to) {
                let through = &function.blocks[edge.to];
                let mut onward = through.terminator.edges()[0].clone();
                for argument in &mut onward.arguments {
                    *argument = across(edge, &through.parameters, *argument);
                }
                function.blocks[block].terminator.edges_mut()[position] = onward;
            }
        }
    }
    true
}
