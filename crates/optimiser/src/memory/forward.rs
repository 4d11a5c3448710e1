//! Load forwarding: a load of what was just stored or loaded takes that value instead.
//!
//! One walk in reverse postorder carries a short list of what memory is known to hold. A join keeps
//! what all its predecessors know, through a new parameter where they differ, and a loop keeps what
//! it cannot write. Last, a load at a join that all predecessors but one can supply moves to that one.

use cranelift_entity::{EntityRef, SecondaryMap};
use fxa_ir::{
    Block, Cfg, Dominators, Function, Inst, InstKind, LoadKind, Location, Operand, Operation, Size,
    Value, Width,
};

use super::{Access, Aliases, Touch};
use crate::clean::across;
use crate::edit::{Emitter, split_edge};
use crate::facts::Facts;
use crate::{Loops, Substitution};

/// How many facts are carried. The oldest go first, which also bounds the registers that they take.
const MAX_HELD: usize = 32;

/// A join with more predecessors than this keeps only the facts that need no parameter.
const MAX_JOINED: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Contents {
    Zeros,
    /// The low bytes of an operand, and the load that would give it whole, if any is known to.
    Scalar(Operand, Option<LoadKind>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
struct Held {
    access: Access,
    contents: Contents,
}

/// A load near the start of a join, which nothing before it in the block can change or prevent.
struct Exposed {
    block: Block,
    result: Value,
    kind: LoadKind,
    access: Access,
    location: Location,
}

struct Forwarder<'a> {
    aliases: Aliases<'a>,
    cfg: Cfg,
    at_end: SecondaryMap<Block, Vec<Held>>,
    homes: SecondaryMap<Value, Option<Block>>,
    exposed: Vec<Exposed>,
    replaced: Substitution,
}

/// Says whether it removed a load. The blocks must be in reverse postorder, and may not be after.
pub(crate) fn forward_loads(function: &mut Function, facts: &Facts) -> bool {
    let cfg = Cfg::new(function);
    let loops = Loops::new(&cfg, &Dominators::new(&cfg));
    let mut forwarder = Forwarder {
        aliases: Aliases::new(function, facts),
        cfg,
        at_end: SecondaryMap::with_capacity(function.blocks.len()),
        homes: SecondaryMap::with_capacity(function.values.len()),
        exposed: Vec::new(),
        replaced: Substitution::default(),
    };
    let count_parameters =
        |f: &Function| f.blocks.values().map(|b| b.parameters.len()).sum::<usize>();
    let parameters = count_parameters(function);
    for block in function.blocks.keys() {
        let held = forwarder.at_start(function, &loops, block);
        forwarder.at_end[block] = forwarder.through(function, block, held);
    }
    forwarder.move_exposed_loads(function);
    let changed = forwarder.replaced.apply(function);
    if !changed && count_parameters(function) != parameters {
        crate::remove_dead_code(function);
    }
    changed
}

/// What a load of `kind` gives from `position` bytes into `contents`.
fn extract(out: &mut Emitter, held: Held, position: u32, kind: LoadKind) -> Option<Operand> {
    let Contents::Scalar(mut value, given_by) = held.contents else {
        return Some(Operand::constant(kind.size().width(), 0));
    };
    if held.access.bytes == kind.size().bytes() && given_by == Some(kind) {
        return Some(value);
    }
    if held.access.bytes == Size::Pair.bytes() {
        if position % 4 + kind.size().bytes() > 4 {
            return None;
        }
        value = out.compute(if position < 4 { Operation::Low } else { Operation::High }, &[value]);
    }
    let word = out.compute(Operation::Srl, &[value, Operand::Word(8 * (position % 4))]);
    Some(kind.extension().map_or(word, |extension| out.compute(extension, &[word])))
}

fn look_up(held: &[Held], access: Access) -> Option<(Held, u32)> {
    held.iter().rev().find_map(|&known| Some((known, known.access.position_of(access)?)))
}

fn remember(held: &mut Vec<Held>, access: Access, contents: Contents) {
    if held.len() == MAX_HELD {
        held.remove(0);
    }
    held.push(Held { access, contents });
}

impl Forwarder<'_> {
    /// `access`, with its base as it now stands.
    fn current(&mut self, access: Access) -> Access {
        self.rebased(access, access.base)
    }

    fn rebased(&mut self, access: Access, base: Operand) -> Access {
        let moved =
            self.aliases.pointers.access(access.space, self.replaced.resolve(base), access.bytes);
        Access { start: moved.start.wrapping_add(access.start), ..moved }
    }

    fn at_start(&mut self, function: &mut Function, loops: &Loops, block: Block) -> Vec<Held> {
        let predecessors = self.cfg.predecessors(block);
        let (earlier, later) = predecessors.split_at(predecessors.partition_point(|&p| p < block));
        let Some((&first, others)) = earlier.split_first() else { return Vec::new() };
        let mut held = self.at_end[first].clone();
        let may_add_parameters = later.is_empty() && earlier.len() <= MAX_JOINED;
        held.retain_mut(|known| {
            others.iter().all(|&other| self.at_end[other].contains(known))
                || may_add_parameters && self.join(function, block, known).is_some()
        });
        if !later.is_empty() && !held.is_empty() {
            let headed = loops.innermost(block).filter(|&l| {
                loops.header(l) == block
                    && loops.is_shallow(l)
                    && later.iter().all(|&latch| loops.contains(l, latch))
            });
            let Some(headed) = headed else { return Vec::new() };
            let writes = self.aliases.gather(function, loops.blocks(headed), Aliases::writes);
            held.retain(|known| !self.aliases.any_may_meet(&writes, known.access, None));
        }
        held
    }

    /// Makes `known` a new parameter of `block`, if each predecessor holds a scalar there.
    fn join(&self, function: &mut Function, block: Block, known: &mut Held) -> Option<()> {
        let Contents::Scalar(first, mut kind) = known.contents else { return None };
        let mut arguments = Vec::new();
        for &from in self.cfg.predecessors(block) {
            let same = self.at_end[from].iter().find(|other| other.access == known.access)?;
            let Contents::Scalar(value, given_by) = same.contents else { return None };
            kind = kind.filter(|_| kind == given_by);
            arguments.push((from, value));
        }
        arguments.dedup();
        let parameter = add_parameter(function, block, function.width(first), &arguments);
        known.contents = Contents::Scalar(parameter.into(), kind);
        Some(())
    }

    fn through(&mut self, function: &mut Function, block: Block, mut held: Vec<Held>) -> Vec<Held> {
        let is_join = (2..=MAX_JOINED).contains(&self.cfg.predecessors(block).len());
        // The writes so far, while there are few and nothing may have left the block.
        let mut passed = is_join.then(Vec::new);
        let insts = std::mem::take(&mut function.blocks[block].insts);
        let mut out = Emitter::new(function, Location::NONE);
        out.insts.reserve(insts.len());
        for inst in insts {
            out.location = inst.location;
            if let Some(result) = inst.result {
                self.homes[result] = Some(block);
            }
            if let (InstKind::Load { space, kind, address, volatile: false }, Some(result)) =
                (&inst.kind, inst.result)
            {
                let access = self.current(self.aliases.pointers.access(
                    *space,
                    *address,
                    kind.size().bytes(),
                ));
                if let Some((known, position)) = look_up(&held, access)
                    && let Some(value) = extract(&mut out, known, position, *kind)
                {
                    if let Some(extracted) = out.insts.last().and_then(|last| last.result) {
                        self.homes[extracted] = Some(block);
                    }
                    self.replaced.insert(result, value);
                    continue;
                }
                remember(&mut held, access, Contents::Scalar(result.into(), Some(*kind)));
                if passed.as_ref().is_some_and(|writes: &Vec<Touch>| {
                    !writes.iter().any(|&write| self.aliases.may_meet(write, access))
                }) && access.base.value().is_none_or(|base| self.homes[base] != Some(block))
                {
                    let (kind, location) = (*kind, inst.location);
                    self.exposed.push(Exposed { block, result, kind, access, location });
                }
            } else if let Some(mut write) = self.aliases.writes(&inst.kind) {
                if let Touch::Access(access) = &mut write {
                    *access = self.current(*access);
                }
                if !self.write(&inst, write, &mut held) {
                    continue;
                }
                passed.take_if(|all| all.len() == MAX_HELD || matches!(write, Touch::Footprint(_)));
                passed.iter_mut().for_each(|writes| writes.push(write));
            }
            out.insts.push(inst);
        }
        function.blocks[block].insts = out.insts;
        held
    }

    /// Notes a write, and says whether it may change anything.
    fn write(&mut self, inst: &Inst, write: Touch, held: &mut Vec<Held>) -> bool {
        let contents = match inst.kind {
            InstKind::Store { size, value, volatile: false, .. } => {
                let whole = Some(size.unsigned()).filter(|kind| kind.extension().is_none());
                Some(Contents::Scalar(self.replaced.resolve(value), whole))
            }
            InstKind::Clear { .. } => Some(Contents::Zeros),
            _ => None,
        };
        if let (Touch::Access(access), Some(Contents::Scalar(value, _))) = (write, contents)
            && let Some((known, _)) = look_up(held, access)
            && known.access == access
            && matches!(known.contents, Contents::Scalar(old, _) if old == value)
        {
            return false;
        }
        // A value kept across a call is spilled and reloaded, which costs more than the load.
        if matches!(inst.kind, InstKind::Call(_)) {
            held.retain(|known| !matches!(known.contents, Contents::Scalar(Operand::Value(_), _)));
        }
        held.retain(|known| !self.aliases.may_meet(write, known.access));
        if let (Touch::Access(access), Some(contents)) = (write, contents) {
            remember(held, access, contents);
        }
        true
    }

    fn move_exposed_loads(&mut self, function: &mut Function) {
        // The block that now stands on the edge from each block to each join.
        let mut splits = rustc_hash::FxHashMap::default();
        let mut moved = cranelift_entity::EntitySet::new();
        for load in std::mem::take(&mut self.exposed) {
            let Some(sources) = self.sources(function, &load, &splits) else { continue };
            let mut arguments = Vec::new();
            for (mut from, access, found) in sources {
                let key = (from, load.block);
                if let Some(&split) = splits.get(&key) {
                    from = split;
                } else if found.is_none() && function.blocks[from].terminator.edges().len() > 1 {
                    let position = edge_position(function, from, load.block);
                    from = split_edge(function, from, position);
                    splits.insert(key, from);
                }
                let mut out = Emitter::new(function, load.location);
                let value = found.and_then(|(known, at)| extract(&mut out, known, at, load.kind));
                let value = value.unwrap_or_else(|| {
                    let address = out.displace(access.base, access.start);
                    out.value(InstKind::load(access.space, load.kind, address))
                });
                out.append_to(from);
                arguments.push((from, value));
            }
            let parameter =
                add_parameter(function, load.block, load.kind.size().width(), &arguments);
            self.replaced.insert(load.result, parameter.into());
            moved.insert(load.result);
        }
        if !moved.is_empty() {
            for block in function.blocks.values_mut() {
                block.insts.retain(|inst| inst.result.is_none_or(|result| !moved.contains(result)));
            }
        }
    }

    /// For each predecessor, what `load` reads as seen from there, and what is known of it. Gives
    /// `None` unless it is known on every edge but one, and that one is no loop's back edge.
    #[expect(clippy::type_complexity, reason = "it is used in one place")]
    fn sources(
        &mut self,
        function: &Function,
        load: &Exposed,
        splits: &rustc_hash::FxHashMap<(Block, Block), Block>,
    ) -> Option<Vec<(Block, Access, Option<(Held, u32)>)>> {
        let mut sources: Vec<(Block, Access, Option<(Held, u32)>)> = Vec::new();
        for position in 0..self.cfg.predecessors(load.block).len() {
            let from = self.cfg.predecessors(load.block)[position];
            let last = splits.get(&(from, load.block)).copied().unwrap_or(from);
            let edge = &function.blocks[last].terminator.edges()
                [edge_position(function, last, load.block)];
            let base = across(edge, &function.blocks[load.block].parameters, load.access.base);
            let access = self.rebased(load.access, base);
            let found = look_up(&self.at_end[from], access).filter(|(known, _)| {
                known.contents == Contents::Zeros || known.access.bytes == access.bytes
            });
            let is_repeated = sources.last().is_some_and(|source| source.0 == from);
            let is_second_miss = || sources.iter().any(|source| source.2.is_none());
            if is_repeated
                || found.is_none() && (from.index() >= load.block.index() || is_second_miss())
            {
                return None;
            }
            sources.push((from, access, found));
        }
        Some(sources)
    }
}

fn edge_position(function: &Function, from: Block, to: Block) -> usize {
    let mut edges = function.blocks[from].terminator.edges().iter();
    edges.position(|edge| edge.to == to).expect("a predecessor has an edge to its successor")
}

/// Adds a parameter to `block`, with the argument that each predecessor gives on all its edges.
fn add_parameter(
    function: &mut Function,
    block: Block,
    width: Width,
    arguments: &[(Block, Operand)],
) -> Value {
    for &(from, argument) in arguments {
        let edges = function.blocks[from].terminator.edges_mut().iter_mut();
        edges.filter(|edge| edge.to == block).for_each(|edge| edge.arguments.push(argument));
    }
    function.add_parameter(block, width)
}
