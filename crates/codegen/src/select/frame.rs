//! Where a function's stack objects go: in keyed memory, below the stack pointer as it entered.

use cranelift_entity::{EntitySet, SecondaryMap};
use fxa_ir::{Function, InstKind, Operand, Slot};

use crate::data::placement;
use crate::legalise::is_returns_twice_call;

/// Less than the stack's guard, so that no frame can step over it.
pub const FRAME_LIMIT: u32 = 1 << 29;
const SAVED_LINK_BYTES: u32 = 8;

/// Displacements from the entry stack pointer. They are negative, so they wrap.
pub struct Frame {
    pub slots: SecondaryMap<Slot, u32>,
    /// The buffer for the arguments of calls that this function makes.
    pub buffer: u32,
    pub keyed_bytes: u32,
    /// Where, in plain memory, the return address waits out a call that returns twice.
    pub saved_link: Option<u32>,
}

impl Frame {
    /// `None` if the frame passes [`FRAME_LIMIT`].
    pub fn lay_out(function: &Function) -> Option<Self> {
        let mut used = EntitySet::new();
        function.for_each_operand(|operand, _| {
            if let Operand::Slot(slot, _) = operand {
                used.insert(slot);
            }
        });
        let mut keyed_bytes = 0u32;
        let mut reserve = |size: u32, alignment: u32| {
            let end = keyed_bytes.checked_add(size.max(1)).filter(|&end| end <= FRAME_LIMIT)?;
            keyed_bytes = end.next_multiple_of(alignment);
            Some(keyed_bytes.wrapping_neg())
        };
        let mut slots = SecondaryMap::new();
        for (slot, object) in function.slots.iter().filter(|&(slot, _)| used.contains(slot)) {
            slots[slot] = reserve(object.size, placement(object))?;
        }
        let buffer = match function.insts().map(|inst| buffer_bytes(function, &inst.kind)).max() {
            None | Some(0) => 0,
            Some(bytes) => reserve(bytes, 8)?,
        };
        let saved_link = function.insts().any(is_returns_twice_call);
        let saved_link = saved_link.then_some(SAVED_LINK_BYTES.wrapping_neg());
        Some(Self { slots, buffer, keyed_bytes, saved_link })
    }

    pub fn plain_bytes(&self) -> u32 {
        self.saved_link.map_or(0, u32::wrapping_neg)
    }
}

fn buffer_bytes(function: &Function, kind: &InstKind) -> u32 {
    let InstKind::Call(call) = kind else { return 0 };
    super::calls::place_arguments(function, call).1
}
