//! Storms on keyed memory.
//!
//! The storm keeps the distance from the current place to the one wanted, and acts where that is zero:
//!
//! ```text
//! x = a[i];      x = 0;  d = &a[i] - &a[0];
//!                x = d     ? x : a[0];
//!                x = d - 4 ? x : a[1];  ...
//! ```
//!
//! If the address is none of the places, a read gives zero and a write changes nothing.

use fxa_ir::{Builder, Comparison, Edge, InstKind, LoadKind, Operand, Operation, Size, Width};
use fxa_pointers::Axis;

use crate::Region;

/// How many places a turn of a storm's loop visits.
const PLACES_PER_TURN: i64 = 8;

/// A place, and the secret distance from it to the one wanted.
#[derive(Clone, Copy)]
struct Cursor {
    place: Operand,
    distance: Operand,
}

/// What to do at one place. It takes and gives the value that the storm carries along.
type Visit<'a> = &'a dyn Fn(&mut Builder, Cursor, Operand) -> Operand;

/// Appends storms on keyed memory to a function.
pub struct Keyed<'a> {
    /// The function. Each storm leaves it at the end of the block that follows.
    pub builder: &'a mut Builder,
    /// A run of no more places than this is straight code, and not a loop.
    pub most_straight: u32,
}

impl Keyed<'_> {
    /// Loads from `address`, which is in one of `regions`.
    pub fn load(&mut self, kind: LoadKind, address: Operand, regions: &[Region]) -> Operand {
        let nothing = Operand::constant(kind.size().width(), 0);
        self.sweep(address, regions, nothing, &|builder, at, found| {
            let here = builder.load(kind, at.place);
            builder.select(at.distance, found, here)
        })
    }

    /// Stores to `address`, if that is in one of `regions`.
    pub fn store(&mut self, size: Size, address: Operand, value: Operand, regions: &[Region]) {
        self.sweep(address, regions, Operand::Word(0), &|builder, at, unused| {
            let old = builder.load(size.unsigned(), at.place);
            let new = builder.select(at.distance, old, value);
            builder.store(size, at.place, new);
            unused
        });
    }

    fn sweep(
        &mut self,
        address: Operand,
        regions: &[Region],
        first: Operand,
        visit: Visit,
    ) -> Operand {
        regions.iter().fold(first, |carried, Region { start, positions, repeats }| {
            let place = self.builder.displace(*start, positions.first() as i32);
            let at =
                Cursor { place, distance: self.builder.compute(Operation::Sub, &[address, place]) };
            let axes = positions.axes();
            match *repeats {
                None => self.along(axes, at, carried, visit),
                Some((count, stride)) => {
                    self.repeat(count, stride, at, carried, |this, at, carried| {
                        this.along(axes, at, carried, visit)
                    })
                }
            }
        })
    }

    /// Visits all the points of `axes` from `at`.
    fn along(&mut self, axes: &[Axis], at: Cursor, mut carried: Operand, visit: Visit) -> Operand {
        let Some((&Axis { stride, count }, inner)) = axes.split_last() else {
            return visit(self.builder, at, carried);
        };
        let run = |this: &mut Self, at: Cursor, carried, entries: std::ops::Range<i64>| {
            entries.fold(carried, |carried, entry| {
                let bytes = (entry * stride) as i32;
                let place = this.builder.displace(at.place, bytes);
                let distance = this.builder.displace(at.distance, bytes.wrapping_neg());
                this.along(inner, Cursor { place, distance }, carried, visit)
            })
        };
        let each: i64 = inner.iter().map(|axis| axis.count).product();
        let mut looped = 0;
        if each * count > i64::from(self.most_straight).max(2 * PLACES_PER_TURN) {
            let per_turn = (PLACES_PER_TURN / each).max(1);
            let (turns, bytes) =
                (Operand::Word((count / per_turn) as u32), (per_turn * stride) as u32);
            carried = self.repeat(turns, bytes, at, carried, |this, at, carried| {
                run(this, at, carried, 0..per_turn)
            });
            looped = count - count % per_turn;
        }
        run(self, at, carried, looped..count)
    }

    /// A loop of `turns`, which may be none, that moves on by `stride` in each.
    fn repeat(
        &mut self,
        turns: Operand,
        stride: u32,
        at: Cursor,
        carried: Operand,
        body: impl FnOnce(&mut Self, Cursor, Operand) -> Operand,
    ) -> Operand {
        let (width, builder) = (self.builder.function.width(carried), &mut *self.builder);
        let [test, turn, after] = [(); 3].map(|()| builder.function.add_block());
        let [index, so_far] =
            [Width::Word, width].map(|width| builder.function.add_parameter(test, width).into());
        builder.jump(Edge { to: test, arguments: vec![Operand::Word(0), carried] });
        builder.block = test;
        builder.branch(Comparison::Lt, [index, turns], turn, after);
        builder.block = turn;
        let place = builder.value(InstKind::Index { base: at.place, index, stride, length: None });
        let passed = builder.compute(Operation::Mul, &[index, Operand::Word(stride)]);
        let distance = builder.compute(Operation::Sub, &[at.distance, passed]);
        let carried = body(self, Cursor { place, distance }, so_far);
        let next = self.builder.displace(index, 1);
        self.builder.jump(Edge { to: test, arguments: vec![next, carried] });
        self.builder.block = after;
        so_far
    }
}
