//! Small edits and questions that many passes share.

use cranelift_entity::{PrimaryMap, SecondaryMap};
use fxa_ir::{Function, Inst, InstKind, Location, Operand, Operation, Slot, Value};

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
        let results = block.insts.iter_mut().filter_map(|inst| inst.result.as_mut());
        for value in block.parameters.iter_mut().chain(results) {
            *value = *values[*value].insert(function.values.push(old_values[*value]));
        }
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
