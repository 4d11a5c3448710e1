//! Keeps values out of registers and spill slots across a call such as `setjmp`.
//!
//! By the second return, a spill slot may hold another value under another offset. A stack object
//! in keyed memory has the same offset whatever was last stored there.

use cranelift_entity::SecondaryMap;
use fxa_ir::{
    Block, Cfg, Function, Inst, InstKind, Location, Object, Operand, Size, Slot, Space, Value,
};

pub fn is_returns_twice_call(inst: &Inst) -> bool {
    matches!(&inst.kind, InstKind::Call(call) if call.returns_twice)
}

/// In a function with such a call, moves to the stack each value used beyond its own stretch of
/// straight-line code.
pub fn demote_values(function: &mut Function) {
    if !function.insts().any(is_returns_twice_call) {
        return;
    }
    hoist_caller_state(function);
    let cfg = Cfg::new(function);
    let homes = find_homes(function, &cfg);
    for &block in cfg.order() {
        let mut rewriter = Rewriter { function, homes: &homes, insts: Vec::new() };
        rewriter.rewrite(block);
    }
}

/// Reads what the caller left in registers at the entry, where it becomes a value like any other.
fn hoist_caller_state(function: &mut Function) {
    let from_caller = |inst: &mut Inst| {
        matches!(inst.kind, InstKind::VariadicArguments | InstKind::ReturnAddress)
    };
    let blocks = function.blocks.values_mut();
    let hoisted: Vec<_> =
        blocks.flat_map(|block| block.insts.extract_if(.., from_caller)).collect();
    function.blocks[Block::ENTRY].insts.splice(0..0, hoisted);
}

fn find_homes(function: &mut Function, cfg: &Cfg) -> SecondaryMap<Value, Option<Slot>> {
    let mut defined_in = SecondaryMap::<Value, u32>::new();
    let mut crossing = Vec::new();
    let mut stretch = 0;
    for &block in cfg.order() {
        let data = &function.blocks[block];
        stretch += 1;
        data.parameters.iter().for_each(|&parameter| defined_in[parameter] = stretch);
        let mut note = |operand: &Operand, defined_in: &SecondaryMap<_, _>, stretch| {
            crossing.extend(operand.value().filter(|&value| defined_in[value] != stretch));
        };
        for inst in &data.insts {
            inst.kind.for_each_operand(|operand| note(operand, &defined_in, stretch));
            stretch += u32::from(is_returns_twice_call(inst));
            inst.result.into_iter().for_each(|result| defined_in[result] = stretch);
        }
        data.terminator.for_each_operand(|operand| note(operand, &defined_in, stretch));
    }
    let mut homes = SecondaryMap::<Value, Option<Slot>>::new();
    for value in crossing {
        let bytes = function.values[value].bytes();
        homes[value].get_or_insert_with(|| function.slots.push(Object::opaque(bytes, bytes)));
    }
    homes
}

struct Rewriter<'a> {
    function: &'a mut Function,
    homes: &'a SecondaryMap<Value, Option<Slot>>,
    insts: Vec<Inst>,
}

impl Rewriter<'_> {
    fn rewrite(&mut self, block: Block) {
        let mut data = std::mem::take(&mut self.function.blocks[block]);
        data.parameters.iter().for_each(|&parameter| self.save(parameter, data.location));
        for mut inst in data.insts {
            let (result, location) = (inst.result, inst.location);
            inst.kind.for_each_operand_mut(|operand| self.reload(operand, location));
            self.insts.push(inst);
            result.into_iter().for_each(|result| self.save(result, location));
        }
        data.terminator.for_each_operand_mut(|operand| self.reload(operand, data.location));
        data.insts = std::mem::take(&mut self.insts);
        self.function.blocks[block] = data;
    }

    fn save(&mut self, value: Value, location: Location) {
        let Some(home) = self.homes[value] else { return };
        let (size, address) = (Size::of(self.function.values[value]), Operand::Slot(home, 0));
        let kind = InstKind::Store {
            space: Space::Keyed,
            size,
            address,
            value: value.into(),
            volatile: true,
        };
        self.insts.push(Inst { result: None, kind, location });
    }

    fn reload(&mut self, operand: &mut Operand, location: Location) {
        let Some(home) = operand.value().and_then(|value| self.homes[value]) else { return };
        let width = self.function.width(*operand);
        let copy = self.function.values.push(width);
        let (kind, address) = (Size::of(width).unsigned(), Operand::Slot(home, 0));
        let kind = InstKind::Load { space: Space::Keyed, kind, address, volatile: true };
        self.insts.push(Inst { result: Some(copy), kind, location });
        *operand = copy.into();
    }
}
