//! Turns variables, which may be written many times, into SSA values.
//!
//! Parameters go on the iterated dominance frontier of a variable's writes, as in Cytron et al., but
//! only within the part of the dominator tree where the variable can be live.

use cranelift_entity::{EntityRef, PrimaryMap, SecondaryMap, entity_impl};
use fxa_ir::{Block, Cfg, Dominators, Function, Operand, Value, Width};
use smallvec::SmallVec;

use crate::Substitution;

/// Something that holds one word or pair at a time.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Variable(u32);
entity_impl!(Variable, "var");

/// What a read gives on a path with no write.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unwritten {
    /// Zero.
    Zero,
    /// The caller promises that there is no such path.
    Impossible,
}

struct VariableData {
    width: Width,
    /// The block that last touched it, and what it holds there.
    latest: Option<(Block, Operand)>,
    written_in: SmallVec<[Block; 2]>,
    /// The blocks that read it before they write it.
    inherited_in: SmallVec<[Block; 2]>,
}

#[derive(Clone, Default)]
struct BlockEvents {
    /// The placeholders for what variables hold as the block begins.
    inherited: Vec<(Variable, Value)>,
    writes: Vec<(Variable, Operand)>,
    parameters: Vec<(Variable, Value)>,
}

/// The reads and writes of some variables. Report a block's together and in order; the blocks
/// themselves may come in any order.
#[derive(Default)]
pub struct Variables {
    variables: PrimaryMap<Variable, VariableData>,
    events: SecondaryMap<Block, BlockEvents>,
}

impl Variables {
    /// Adds a variable.
    pub fn declare(&mut self, width: Width) -> Variable {
        let (latest, written_in, inherited_in) = Default::default();
        self.variables.push(VariableData { width, latest, written_in, inherited_in })
    }

    /// What `variable` holds at this point of `block`. It may be a placeholder, which
    /// [`Variables::finish`] replaces.
    pub fn read(&mut self, function: &mut Function, block: Block, variable: Variable) -> Operand {
        let data = &mut self.variables[variable];
        if let Some((_, held)) = data.latest.filter(|&(latest, _)| latest == block) {
            return held;
        }
        let placeholder = function.values.push(data.width);
        data.latest = Some((block, placeholder.into()));
        data.inherited_in.push(block);
        self.events[block].inherited.push((variable, placeholder));
        placeholder.into()
    }

    /// Makes `variable` hold `operand` from this point of `block`.
    pub fn write(&mut self, block: Block, variable: Variable, operand: Operand) {
        let data = &mut self.variables[variable];
        data.latest = Some((block, operand));
        if data.written_in.last() != Some(&block) {
            data.written_in.push(block);
        }
        self.events[block].writes.push((variable, operand));
    }

    /// Adds the block parameters and arguments, and applies `replaced` together with the meaning of
    /// each placeholder. Every block of `function` must be reachable.
    pub fn finish(
        mut self,
        function: &mut Function,
        unwritten: Unwritten,
        mut replaced: Substitution,
    ) {
        if self.variables.values().any(|data| !data.inherited_in.is_empty()) {
            let cfg = Cfg::new(function);
            let dominators = Dominators::new(&cfg);
            self.place_parameters(function, &cfg, &dominators, unwritten);
            self.rename(function, &preorder(&cfg, &dominators), &dominators, &mut replaced);
        }
        replaced.apply(function);
    }

    fn place_parameters(
        &mut self,
        function: &mut Function,
        cfg: &Cfg,
        dominators: &Dominators,
        unwritten: Unwritten,
    ) {
        let frontiers = frontiers(cfg, dominators);
        let mut placed = SecondaryMap::<Block, Option<Variable>>::new();
        for (variable, data) in self.variables.iter().filter(|(_, v)| !v.inherited_in.is_empty()) {
            // A variable that is dead as `top` begins is dead outside what `top` dominates.
            let touched = data.written_in.iter().chain(&data.inherited_in).copied();
            let top = touched.reduce(|a, b| common_dominator(dominators, a, b));
            let top = top.filter(|top| {
                unwritten == Unwritten::Impossible
                    || data.written_in.contains(top) && !data.inherited_in.contains(top)
            });
            let may_be_live =
                |block| top.is_none_or(|top| top != block && dominators.dominates(top, block));
            let mut pending = data.written_in.to_vec();
            while let Some(block) = pending.pop() {
                for &join in &frontiers[block] {
                    if may_be_live(join) && placed[join].replace(variable) != Some(variable) {
                        let parameter = function.add_parameter(join, data.width);
                        self.events[join].parameters.push((variable, parameter));
                        pending.push(join);
                    }
                }
            }
        }
    }

    fn rename(
        &self,
        function: &mut Function,
        preorder: &[Block],
        dominators: &Dominators,
        replaced: &mut Substitution,
    ) {
        let zero = |data: &VariableData| Operand::constant(data.width, 0);
        let mut held: Vec<Operand> = self.variables.values().map(zero).collect();
        let mut undo: Vec<(Block, Variable, Operand)> = Vec::new();
        for &block in preorder {
            while let Some((_, variable, earlier)) =
                undo.pop_if(|(writer, ..)| !dominators.dominates(*writer, block))
            {
                held[variable.index()] = earlier;
            }
            let mut set = |held: &mut [Operand], variable: Variable, operand| {
                undo.push((block, variable, held[variable.index()]));
                held[variable.index()] = operand;
            };
            let events = &self.events[block];
            for &(variable, parameter) in &events.parameters {
                set(&mut held, variable, parameter.into());
            }
            for &(variable, placeholder) in &events.inherited {
                replaced.insert(placeholder, held[variable.index()]);
            }
            for &(variable, operand) in &events.writes {
                set(&mut held, variable, operand);
            }
            for edge in function.blocks[block].terminator.edges_mut() {
                let wanted = &self.events[edge.to].parameters;
                edge.arguments.extend(wanted.iter().map(|(variable, _)| held[variable.index()]));
            }
        }
    }
}

/// The reachable blocks in a preorder walk of the dominator tree, with siblings in reverse postorder.
pub(crate) fn preorder(cfg: &Cfg, dominators: &Dominators) -> Vec<Block> {
    let mut order = cfg.order().to_vec();
    cfg.order().iter().for_each(|&block| order[dominators.preorder(block) as usize] = block);
    order
}

/// The nearest block that dominates both `a` and `b`.
fn common_dominator(dominators: &Dominators, mut a: Block, b: Block) -> Block {
    if dominators.dominates(b, a) {
        return b;
    }
    while !dominators.dominates(a, b) {
        a = dominators.parent(a).expect("the entry dominates every block");
    }
    a
}

/// For each block, the joins where its dominance ends.
fn frontiers(cfg: &Cfg, dominators: &Dominators) -> SecondaryMap<Block, SmallVec<[Block; 2]>> {
    let mut frontiers = SecondaryMap::<Block, SmallVec<[Block; 2]>>::new();
    for &join in cfg.order() {
        for &predecessor in cfg.predecessors(join) {
            let mut runner = Some(predecessor);
            while let Some(block) = runner.filter(|_| runner != dominators.parent(join))
                && frontiers[block].last() != Some(&join)
            {
                frontiers[block].push(join);
                runner = dominators.parent(block);
            }
        }
    }
    frontiers
}
