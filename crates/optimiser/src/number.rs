//! Value numbering: one walk down the dominator tree that propagates constants, simplifies, reuses
//! what is already computed, and decides the branches that earlier ones settle.

use cranelift_entity::SecondaryMap;
use fxa_ir::{Block, BlockData, Cfg, Dominators, Function, Inst, InstKind, Operand, Terminator};
use smallvec::SmallVec;

use crate::algebra::{Algebra, Known, Outcome, Test};
use crate::facts::Facts;
use crate::{Substitution, library, ssa};

/// The edges, by their block and position, that may yet be taken into a block.
type Incoming = SmallVec<[(Block, u32); 2]>;

/// Says whether a value was replaced or a branch decided. It may leave unreachable blocks.
pub(crate) fn number_values(function: &mut Function, facts: &Facts) -> bool {
    let cfg = Cfg::new(function);
    let dominators = Dominators::new(&cfg);
    let Function { blocks, values, .. } = function;
    let mut numbering = Numbering {
        algebra: Algebra::new(values, &dominators),
        facts,
        replaced: Substitution::default(),
        changed: false,
    };
    let mut incoming = SecondaryMap::<Block, Incoming>::with_capacity(blocks.len());
    for block in ssa::preorder(&cfg, &dominators) {
        numbering.algebra.block = block;
        let is_later = |from: &&Block| dominators.preorder(**from) >= dominators.preorder(block);
        let mut later = cfg.predecessors(block).iter().filter(is_later).peekable();
        let all_seen = later.peek().is_none();
        let only_loops_back = later.all(|&from| dominators.dominates(block, from));
        let edges = std::mem::take(&mut incoming[block]);
        if edges.is_empty() && only_loops_back && block != Block::ENTRY {
            blocks[block] = BlockData::default();
            continue;
        }
        if let (&[(from, position)], true) = (edges.as_slice(), only_loops_back)
            && let Terminator::Branch { comparison, operands, .. } = blocks[from].terminator
        {
            numbering.algebra.assume(Test { comparison, operands }, position == 0);
        }
        if all_seen && block != Block::ENTRY {
            for (position, &parameter) in blocks[block].parameters.iter().enumerate() {
                let arguments = edges.iter().map(|&(from, edge)| {
                    blocks[from].terminator.edges()[edge as usize].arguments[position]
                });
                numbering.merge(parameter, arguments);
            }
        }
        numbering.block(&mut blocks[block]);
        for (position, edge) in blocks[block].terminator.edges().iter().enumerate() {
            incoming[edge.to].push((block, position as u32));
        }
    }
    numbering.changed
}

struct Numbering<'a> {
    algebra: Algebra<'a>,
    facts: &'a Facts<'a>,
    replaced: Substitution,
    changed: bool,
}

impl Numbering<'_> {
    fn replace(&mut self, value: fxa_ir::Value, replacement: Operand) {
        self.replaced.insert(value, replacement);
        self.changed = true;
    }

    fn merge(
        &mut self,
        parameter: fxa_ir::Value,
        arguments: impl Iterator<Item = Operand> + Clone,
    ) {
        let known = arguments.clone().map(|argument| self.algebra.known(argument));
        self.algebra.assume_bits(parameter, known.reduce(Known::either).unwrap_or_default());
        let mut others = arguments;
        if let Some(first) = others.next()
            && others.all(|argument| argument == first)
        {
            self.replace(parameter, first);
        }
    }

    fn block(&mut self, data: &mut BlockData) {
        self.algebra.insts.reserve(data.insts.len());
        for mut inst in std::mem::take(&mut data.insts) {
            inst.kind.for_each_operand_mut(|operand| *operand = self.replaced.resolve(*operand));
            self.algebra.location = inst.location;
            if let (Some(result), Some(replacement)) = (inst.result, self.inst(inst)) {
                self.replace(result, replacement);
            }
        }
        self.algebra.location = data.location;
        self.terminator(&mut data.terminator);
        data.insts = std::mem::take(&mut self.algebra.insts);
    }

    /// Appends `inst` or its equivalent, and gives what stands for its result if that has changed.
    fn inst(&mut self, mut inst: Inst) -> Option<Operand> {
        match inst.kind {
            InstKind::Load { space, kind, address, volatile: false }
                if let Some(constant) = self.facts.load_constant(space, kind, address) =>
            {
                return Some(constant);
            }
            InstKind::Store { size, ref mut value, .. } => {
                *value = self.algebra.narrowed(*value, u64::MAX >> (64 - 8 * size.bytes()));
            }
            InstKind::Copy { to, from, bytes } if bytes == 0 || to == from => return None,
            InstKind::Clear { bytes: 0, .. } => return None,
            InstKind::Reveal(word) if word.value().is_none() => return Some(word),
            InstKind::Call(ref call)
                if let Some(result) = library::expand(&mut self.algebra, self.facts, call) =>
            {
                self.changed = true;
                return Some(result);
            }
            InstKind::Copy { to, from, bytes }
                if library::move_scalar(&mut self.algebra, to, from, bytes) =>
            {
                self.changed = true;
                return None;
            }
            _ => {}
        }
        self.algebra.append(inst)
    }

    fn terminator(&mut self, terminator: &mut Terminator) {
        terminator.for_each_operand_mut(|operand| *operand = self.replaced.resolve(*operand));
        let taken = match terminator {
            Terminator::Branch { comparison, operands, edges } => {
                match self.algebra.decide(Test { comparison: *comparison, operands: *operands }) {
                    Outcome::Always(holds) => Some(usize::from(!holds)),
                    Outcome::Like(test, answer) => {
                        (*comparison, *operands) = (test.comparison, test.operands);
                        edges.rotate_left(usize::from(!answer));
                        None
                    }
                }
            }
            Terminator::Switch { .. } => crate::fold::taken_edge(terminator, |operand| operand),
            _ => None,
        };
        if let Some(taken) = taken {
            *terminator = Terminator::Jump(terminator.edges()[taken].clone());
            self.changed = true;
        }
    }
}
