//! Small edits and questions that many passes share.

use cranelift_entity::{PrimaryMap, SecondaryMap};
use fxa_ir::{
    Block, BlockData, Definition, Function, Inst, InstKind, Location, Module, Operand, Operation,
    Slot, Terminator, Value,
};

/// Values that other operands now stand for.
#[derive(Debug, Default)]
pub struct Substitution {
    replacements: SecondaryMap<Value, Option<Operand>>,
    any: bool,
}

impl Substitution {
    /// Records that `value` is `replacement`, which must not lead back to it.
    pub fn insert(&mut self, value: Value, replacement: Operand) {
        self.replacements[value] = Some(replacement);
        self.any = true;
    }

    /// Whether `value` has been replaced.
    pub fn replaces(&self, value: Value) -> bool {
        self.replacements[value].is_some()
    }

    /// What stands for `operand` in the end.
    pub fn resolve(&mut self, operand: Operand) -> Operand {
        let mut end = operand;
        while let Some(next) = end.value().and_then(|value| self.replacements[value]) {
            end = next;
        }
        let mut step = operand;
        while let (Operand::Value(value), false) = (step, step == end) {
            step = self.replacements[value].replace(end).unwrap_or(end);
        }
        end
    }

    /// Rewrites every operand of `function`, and says whether any value had been replaced.
    pub fn apply(mut self, function: &mut Function) -> bool {
        if self.any {
            function.for_each_operand_mut(|operand| *operand = self.resolve(*operand));
        }
        self.any
    }
}

/// A list of instructions under construction.
pub(crate) struct Emitter<'a> {
    pub function: &'a mut Function,
    pub insts: Vec<Inst>,
    pub location: Location,
}

impl<'a> Emitter<'a> {
    pub fn new(function: &'a mut Function, location: Location) -> Self {
        Self { function, insts: Vec::new(), location }
    }

    /// Starts a list for the end of `block`.
    pub fn at_end(function: &'a mut Function, block: Block) -> Self {
        let location = function.blocks[block].location;
        Self::new(function, location)
    }

    /// Puts the list at the end of `block`.
    pub fn append_to(mut self, block: Block) {
        self.function.blocks[block].insts.append(&mut self.insts);
    }

    /// Appends an instruction that defines a value.
    pub fn value(&mut self, kind: InstKind) -> Operand {
        let width = kind.result_width().expect("the instruction defines a value");
        let result = self.function.values.push(width);
        self.insts.push(Inst { result: Some(result), kind, location: self.location });
        result.into()
    }

    /// Appends an instruction that defines none.
    pub fn effect(&mut self, kind: InstKind) {
        self.insts.push(Inst { result: None, kind, location: self.location });
    }

    /// Appends arithmetic, unless its result is known.
    pub fn compute(&mut self, operation: Operation, operands: &[Operand]) -> Operand {
        crate::fold::compute(operation, operands)
            .unwrap_or_else(|| self.value(InstKind::compute(operation, operands)))
    }

    /// The address `bytes` past `address`.
    pub fn displace(&mut self, address: Operand, bytes: u32) -> Operand {
        self.compute(Operation::Add, &[address, Operand::Word(bytes)])
    }
}

/// Whether `function` calls `setjmp` or its like, so that control may enter it where no edge shows.
pub(crate) fn is_reentered(function: &Function) -> bool {
    function.insts().any(|inst| matches!(&inst.kind, InstKind::Call(call) if call.returns_twice))
}

/// Keeps the items whose place in `keep` is true.
pub(crate) fn retain_marked<T>(items: &mut Vec<T>, keep: &[bool]) {
    let mut keep = keep.iter();
    items.retain(|_| keep.next() == Some(&true));
}

/// Drops unused values and slots, and numbers the rest in order. Every block must be reachable.
pub(crate) fn renumber(function: &mut Function) {
    let old_values = std::mem::take(&mut function.values);
    let mut values = SecondaryMap::<Value, Option<Value>>::with_capacity(old_values.len());
    for block in function.blocks.values_mut() {
        for_each_definition_mut(block, |value| {
            *value = *values[*value].insert(function.values.push(old_values[*value]));
        });
    }
    let old_slots = std::mem::take(&mut function.slots);
    let mut new_slots = PrimaryMap::new();
    let mut slots = SecondaryMap::<Slot, Option<Slot>>::new();
    function.for_each_operand_mut(|operand| match operand {
        Operand::Value(value) => *value = values[*value].expect("each value used is defined"),
        Operand::Slot(slot, _) => {
            *slot = *slots[*slot].get_or_insert_with(|| new_slots.push(old_slots[*slot].clone()));
        }
        _ => {}
    });
    function.slots = new_slots;
}

/// Puts a new block on the edge at `position` out of `from`. The edge's arguments move to its jump.
pub(crate) fn split_edge(function: &mut Function, from: Block, position: usize) -> Block {
    let split = function.add_block();
    let data = &mut function.blocks[from];
    let onward = std::mem::replace(&mut data.terminator.edges_mut()[position], split.into());
    function.blocks[split].location = data.location;
    function.blocks[split].terminator = Terminator::Jump(onward);
    split
}

/// Roughly how many instructions a block becomes.
pub(crate) fn block_size(module: &Module, block: &BlockData) -> usize {
    let size = |inst: &Inst| match &inst.kind {
        InstKind::Call(call) => {
            match call.direct().map(|callee| &module.symbols[callee].definition) {
                Some(Definition::Storm(storm)) => 2 + 4 * storm.words.len(),
                _ => 2 + call.arguments.len(),
            }
        }
        InstKind::Copy { .. } | InstKind::Clear { .. } => 4,
        _ => 1,
    };
    block.insts.iter().map(size).sum::<usize>() + block.terminator.edges().len()
}

/// Roughly how many instructions a function becomes.
pub(crate) fn function_size(module: &Module, function: &Function) -> usize {
    function.blocks.values().map(|block| block_size(module, block)).sum()
}

/// The block that defines each value.
pub(crate) fn homes(function: &Function) -> SecondaryMap<Value, Option<Block>> {
    let mut homes = SecondaryMap::with_capacity(function.values.len());
    for (block, data) in &function.blocks {
        let results = data.insts.iter().filter_map(|inst| inst.result);
        data.parameters.iter().copied().chain(results).for_each(|v| homes[v] = Some(block));
    }
    homes
}

/// Visits every operand of a block.
pub(crate) fn for_each_use(block: &BlockData, mut visit: impl FnMut(&Operand)) {
    block.insts.iter().for_each(|inst| inst.kind.for_each_operand(&mut visit));
    block.terminator.for_each_operand(visit);
}

/// Visits every operand of a block, to change it.
pub(crate) fn for_each_use_mut(block: &mut BlockData, mut visit: impl FnMut(&mut Operand)) {
    block.insts.iter_mut().for_each(|inst| inst.kind.for_each_operand_mut(&mut visit));
    block.terminator.for_each_operand_mut(visit);
}

/// Visits every value that a block defines, to change it.
pub(crate) fn for_each_definition_mut(block: &mut BlockData, visit: impl FnMut(&mut Value)) {
    let results = block.insts.iter_mut().filter_map(|inst| inst.result.as_mut());
    block.parameters.iter_mut().chain(results).for_each(visit);
}

/// Makes each edge out of `block` that leads to `old` lead to `new`.
pub(crate) fn redirect(function: &mut Function, block: Block, old: Block, new: Block) {
    let edges = function.blocks[block].terminator.edges_mut().iter_mut();
    edges.filter(|edge| edge.to == old).for_each(|edge| edge.to = new);
}
