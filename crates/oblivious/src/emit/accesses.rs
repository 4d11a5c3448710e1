//! Loads, stores and allocations at public addresses.

use fxa_ir::{
    Comparison, InstKind, LoadKind, Object, Operand, Operation, Size, Space, Symbol, Width,
};
use fxa_isa::memory_map;

use super::Emitter;
use crate::analysis::{Fact, Kind, Number, ObjectId};
use crate::library::{self, DYNAMIC_STACK};

/// Every allocated block starts at a multiple of this.
pub const BLOCK_ALIGNMENT: u32 = 16;

impl Emitter<'_, '_> {
    /// `result` is what is known of the value loaded.
    pub(super) fn load(
        &mut self,
        kind: LoadKind,
        address: Operand,
        volatile: bool,
        result: &Fact,
    ) -> Operand {
        let (pointer, size) = (self.fact(address), kind.size());
        if let Some(cause) = pointer.cause() {
            return self.read_storm(kind, address, cause);
        }
        if let Some(known) =
            self.known(result, size.width()).filter(|_| pointer.is_address() && !volatile)
        {
            return known;
        }
        let (mut address, is_public) = (self.operand(address), result.cause().is_none());
        if self.analysis.guard(self.id, self.block).is_some() {
            if is_public {
                self.keep_off_the_stack(&pointer);
            }
            address = if is_public && self.analysis.may_stray(&pointer, size.bytes()) {
                self.confine(address, &pointer, size)
            } else {
                self.not_null(address, &pointer)
            };
        }
        // Unrolling leaves no memory to be volatile, and takes the mark to mean a public load.
        let volatile = if self.program.options.unroll { is_public } else { volatile };
        let loaded =
            self.builder.value(InstKind::Load { space: Space::Keyed, kind, address, volatile });
        if is_public { self.reveal(loaded) } else { loaded }
    }

    /// The number or the static address that a value is sure to be.
    fn known(&self, fact: &Fact, width: Width) -> Option<Operand> {
        match (fact.number, &fact.targets[..]) {
            (Number::Exactly(bits), []) => Some(Operand::constant(width, bits)),
            (Number::None, &[(id, span)]) if width == Width::Word => Some(Operand::Symbol(
                self.analysis.objects[id].symbol?,
                span.exact()?.try_into().ok()?,
            )),
            _ => None,
        }
    }

    pub(super) fn store(&mut self, size: Size, address: Operand, value: Operand, volatile: bool) {
        // Two scopes may both end in one pass, so the stack is cut back only where none other waits.
        if matches!(address, Operand::Symbol(symbol, _) if self.program.module.symbols[symbol].name == DYNAMIC_STACK)
            && self.active.is_some()
        {
            return;
        }
        let (pointer, mut value) = (self.fact(address), self.operand(value));
        let guard = self
            .analysis
            .store_guard(self.id, self.block, &pointer, size.bytes())
            .and_then(|_| self.guard());
        if let Some(cause) = pointer.cause() {
            return self.write_storm(size, address, value, guard, cause);
        }
        let mut address = self.operand(address);
        if let Some(guard) = guard {
            address = self.not_null(address, &pointer);
            let old = self.builder.load(size.unsigned(), address);
            value = self.select(guard, value, old);
        }
        self.builder.effect(InstKind::Store {
            space: Space::Keyed,
            size,
            address,
            value,
            volatile,
        });
    }

    /// Turns a null pointer, which the source would not have followed, to a harmless place.
    fn not_null(&mut self, address: Operand, pointer: &Fact) -> Operand {
        if pointer.is_address() {
            return address;
        }
        let is_null = self.compute(
            Operation::Set(Comparison::LtU),
            &[address, Operand::Word(memory_map::DATA.start)],
        );
        let nowhere = *self.program.nowhere.get_or_insert_with(|| {
            super::add_data(self.program.module, "nowhere", Object::opaque(8, 8))
        });
        self.select(is_null, Operand::Symbol(nowhere, 0), address)
    }

    /// A path not taken may read a local before it is set, and must not find another's secret there.
    fn keep_off_the_stack(&mut self, pointer: &Fact) {
        for &(id, _) in &pointer.targets {
            if self.analysis.can_have_home(id) && !self.analysis.is_trusted(id) {
                self.program.home(id);
            }
        }
    }

    /// Holds an address within its objects, so that a path not taken cannot read a secret that lies
    /// beside them, and branch on it.
    fn confine(&mut self, address: Operand, pointer: &Fact, size: Size) -> Operand {
        let mut confined = None;
        for &(id, _) in &pointer.targets {
            let home = self.program.home(id);
            let last = self.analysis.objects[id].object.size.saturating_sub(size.bytes());
            let [first, last] = [0, last].map(|position| Operand::Symbol(home, position as i32));
            let above = self.compute(Operation::Set(Comparison::GeU), &[address, first]);
            let below = self.compute(Operation::Set(Comparison::LeU), &[address, last]);
            let inside = self.compute(Operation::And, &[above, below]);
            confined = Some(self.select(inside, address, confined.unwrap_or(first)));
        }
        confined.unwrap_or(address)
    }

    fn larger(&mut self, a: Operand, b: Operand) -> Operand {
        let is_larger = self.compute(Operation::Set(Comparison::GtU), &[a, b]);
        self.select(is_larger, a, b)
    }

    /// The lowest address of any block of an allocated object so far, and the end of the highest.
    pub(super) fn allocated_range(&mut self, id: ObjectId) -> [Operand; 2] {
        let home = self.program.home(id);
        [0, 4].map(|position| {
            let address = self.builder.load(LoadKind::Word, Operand::Symbol(home, position));
            self.reveal(address)
        })
    }

    /// Calls an allocator, and widens the range of its object.
    pub(super) fn allocate(
        &mut self,
        allocator: Symbol,
        id: ObjectId,
        [size, alignment]: [Operand; 2],
    ) -> Operand {
        let alignment = self.larger(alignment, Operand::Word(BLOCK_ALIGNMENT));
        let block =
            library::call(&mut self.builder, allocator, &[size, alignment], Some(Width::Word))
                .expect("an address");
        let [low, high] = self.allocated_range(id);
        // Negated, the lowest address is the largest, and null is less than any.
        let negated =
            [low, block].map(|address| self.compute(Operation::Sub, &[Operand::Word(0), address]));
        let lowest = self.larger(negated[0], negated[1]);
        let low = self.compute(Operation::Sub, &[Operand::Word(0), lowest]);
        let end = self.compute(Operation::Add, &[block, size]);
        let end = self.select(block, end, block);
        let (high, home) = (self.larger(high, end), self.program.home(id));
        self.builder.store(Size::Word, Operand::Symbol(home, 0), low);
        self.builder.store(Size::Word, Operand::Symbol(home, 4), high);
        block
    }

    /// A public number, no less than the bytes from `address` to the end of its array or its object.
    pub(super) fn extent(&mut self, address: Operand, of_object: bool) -> Operand {
        let mut most = None;
        for &(id, span) in &self.fact(address).targets {
            let tracked = &self.analysis.objects[id];
            let extent = if tracked.kind == Kind::Allocated {
                let [low, high] = self.allocated_range(id);
                self.compute(Operation::Sub, &[high, low])
            } else {
                let end = if of_object {
                    tracked.object.size.into()
                } else {
                    span.roamed(&tracked.object, 1).last + 1
                };
                Operand::Word((end - span.first).max(0) as u32)
            };
            most = Some(most.map_or(extent, |most| self.larger(most, extent)));
        }
        most.unwrap_or(Operand::Word(u32::MAX))
    }
}
