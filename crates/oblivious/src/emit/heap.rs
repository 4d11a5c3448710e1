//! Allocated blocks. All that one call of an allocator gives are one object, and the run keeps the
//! lowest and the highest of their addresses, so that a storm can sweep them.

use fxa_ir::{
    Comparison, Edge, InstKind, LoadKind, Operand, Operation, Size, Space, Symbol, Width,
};
use fxa_pointers::{Home, ObjectId, Reached};

use super::Emitter;
use crate::library;

/// Every allocated block starts at a multiple of this.
pub const BLOCK_ALIGNMENT: u32 = 16;

impl Emitter<'_, '_> {
    /// `a` if the comparison holds of the two, and otherwise `b`.
    pub(super) fn choose(&mut self, comparison: Comparison, a: Operand, b: Operand) -> Operand {
        let holds = self.compute(Operation::Set(comparison), &[a, b]);
        self.builder.select(holds, a, b)
    }

    /// The lowest address of any block of an allocated object so far, and the end of the highest.
    pub(super) fn allocated_range(&mut self, object: ObjectId) -> [Operand; 2] {
        let home = self.program.home(object);
        [0, 4].map(|position| {
            self.builder.value(InstKind::load(
                Space::Public,
                LoadKind::Word,
                Operand::Symbol(home, position),
            ))
        })
    }

    /// A range that holds two. One with no block is null to null.
    pub(super) fn widened(
        &mut self,
        [low, high]: [Operand; 2],
        [start, end]: [Operand; 2],
    ) -> [Operand; 2] {
        // Negated, the lowest address is the largest, and null is less than any.
        let [low, start] =
            [low, start].map(|address| self.compute(Operation::Sub, &[Operand::Word(0), address]));
        let lowest = self.choose(Comparison::GtU, low, start);
        [
            self.compute(Operation::Sub, &[Operand::Word(0), lowest]),
            self.choose(Comparison::GtU, high, end),
        ]
    }

    /// Calls an allocator, and widens the range of its object.
    pub(super) fn allocate(
        &mut self,
        allocator: Symbol,
        object: ObjectId,
        [size, alignment]: [Operand; 2],
    ) -> Operand {
        let alignment = self.choose(Comparison::GtU, alignment, Operand::Word(BLOCK_ALIGNMENT));
        let block =
            library::call(&mut self.builder, allocator, &[size, alignment], Some(Width::Word))
                .expect("an address");
        let end = self.compute(Operation::Add, &[block, size]);
        let end = self.builder.select(block, end, block);
        let (range, home) = (self.allocated_range(object), self.program.home(object));
        let [low, high] = self.widened(range, [block, end]);
        for (position, address) in [(0, low), (4, high)] {
            self.builder.effect(InstKind::store(
                Space::Public,
                Size::Word,
                Operand::Symbol(home, position),
                address,
            ));
        }
        if self.placement.checked.contains(object) {
            self.clear_both_copies(block, end);
        }
        block
    }

    /// The copies of a checked object are compared, so they must not start with different leavings.
    fn clear_both_copies(&mut self, start: Operand, end: Operand) {
        let [test, turn, after] = [(); 3].map(|()| self.builder.function.add_block());
        let address = self.builder.function.add_parameter(test, Width::Word).into();
        self.builder.jump(Edge { to: test, arguments: vec![start] });
        self.builder.block = test;
        self.builder.branch(Comparison::LtU, [address, end], turn, after);
        self.builder.block = turn;
        for space in [Space::Keyed, Space::Public] {
            self.builder.effect(InstKind::store(space, Size::Byte, address, Operand::Word(0)));
        }
        let next = self.builder.displace(address, 1);
        self.builder.jump(Edge { to: test, arguments: vec![next] });
        self.builder.block = after;
    }

    /// Where to start a scan for what `pointer` points to, and how many bytes it must take in.
    pub(super) fn scan(&mut self, pointer: Operand) -> [Operand; 2] {
        let Some(place) = self.secrets.scanned(self.id, self.block, pointer) else {
            let places = self.secrets.pointers.reach(&self.fact(pointer));
            return [self.operand(pointer), self.extent(&places, true)];
        };
        let first = place.positions.first() as i32;
        if matches!(self.secrets.pointers.objects[place.object].home, Home::Allocated(_)) {
            let [low, high] = self.allocated_range(place.object);
            let start = self.builder.displace(low, first);
            let end = self.choose(Comparison::GtU, high, start);
            return [start, self.compute(Operation::Sub, &[end, start])];
        }
        let room = self.secrets.pointers.room_after(&place);
        [Operand::Symbol(self.program.home(place.object), first), Operand::Word(room)]
    }

    /// A public number, no less than the bytes from any of `places` to the end of its object, or
    /// with `of_array` to the end of the array that it is in.
    pub(super) fn extent(&mut self, places: &[Reached], of_array: bool) -> Operand {
        let mut most = Operand::Word(0);
        for place in places.iter().filter(|place| !self.secrets.is_record(place.object)) {
            let (tracked, room) = (
                &self.secrets.pointers.objects[place.object],
                self.secrets.pointers.room_after(place),
            );
            let extent = match (tracked.home, &place.expected) {
                (Home::Allocated(_), _) => {
                    let [low, high] = self.allocated_range(place.object);
                    let all = self.compute(Operation::Sub, &[high, low]);
                    self.choose(Comparison::LtU, all, Operand::Word(room))
                }
                (_, Some(expected)) if of_array => {
                    let array = fxa_pointers::walked(&tracked.object.shape, expected, 1);
                    let length = match (expected.exact(), array.axes().first()) {
                        (Some(start), _) => array.last() + 1 - start,
                        (None, run) => run.map_or(1, |run| run.stride * run.count),
                    };
                    Operand::Word(length.clamp(0, room.into()) as u32)
                }
                _ => Operand::Word(room),
            };
            most = self.choose(Comparison::GtU, extent, most);
        }
        most
    }
}
