//! Loads and stores at secret addresses.
//!
//! A storm visits every place that the address may be, and a select acts where the distance to it
//! is zero. If the address is none of them, a read gives zero and a write changes nothing.

use fxa_ir::{Comparison, InstKind, LoadKind, Operand, Operation, Size, Width};

use super::Emitter;
use super::accesses::BLOCK_ALIGNMENT;
use crate::Problem;
use crate::analysis::{Cause, Kind, ObjectId, Span, gcd};

/// How many places a turn of a storm's loop visits.
const PLACES_PER_TURN: u32 = 8;

/// Places at equal steps.
#[derive(Clone, Copy)]
struct Sweep {
    first: Operand,
    stride: u32,
    count: Operand,
    /// The secret distance from the first place to the one wanted, and what it loses at each place.
    distance: Operand,
    closer: u32,
}

impl Emitter<'_, '_> {
    pub(super) fn read_storm(&mut self, kind: LoadKind, address: Operand, cause: Cause) -> Operand {
        let width = kind.size().width();
        let found = self.variables.declare(width);
        self.set(found, Operand::constant(width, 0));
        for sweep in self.sweeps(address, kind.size(), false, cause) {
            self.sweep(sweep, &|this, place, distance| {
                let (earlier, here) = (this.get(found), this.builder.load(kind, place));
                let chosen = this.select(distance, earlier, here);
                this.set(found, chosen);
            });
        }
        self.get(found)
    }

    pub(super) fn write_storm(
        &mut self,
        size: Size,
        address: Operand,
        value: Operand,
        guard: Option<Operand>,
        cause: Cause,
    ) {
        for mut sweep in self.sweeps(address, size, true, cause) {
            if let Some(guard) = guard {
                sweep.distance = self.select(guard, sweep.distance, Operand::Word(u32::MAX));
            }
            self.sweep(sweep, &|this, place, distance| {
                let old = this.builder.load(size.unsigned(), place);
                let new = this.select(distance, old, value);
                this.builder.store(size, place, new);
            });
        }
    }

    fn sweeps(&mut self, address: Operand, size: Size, writes: bool, cause: Cause) -> Vec<Sweep> {
        if let Some(sweep) = self.subscript(address) {
            return vec![sweep];
        }
        let (targets, wanted) = (self.fact(address).targets, self.operand(address));
        let mut sweeps = Vec::new();
        for (id, span) in targets {
            let tracked = &self.analysis.objects[id];
            let (first, stride, count) = match tracked.kind {
                Kind::Function | Kind::Bookkeeping => continue,
                Kind::Constant if writes => continue,
                Kind::Allocated => self.allocated_places(id, span, size),
                _ if !self.analysis.can_have_home(id) => {
                    self.refuse_here(Problem::RecursiveLocal, cause);
                    continue;
                }
                _ => {
                    let (last, stride) = (
                        span.last.min(i64::from(tracked.object.size) - i64::from(size.bytes())),
                        span.step.max(1),
                    );
                    if span.first < 0 || span.first > last {
                        continue;
                    }
                    let first = Operand::Symbol(self.program.home(id), span.first as i32);
                    (first, stride, Operand::Word((last - span.first) as u32 / stride + 1))
                }
            };
            let distance = self.compute(Operation::Sub, &[wanted, first]);
            sweeps.push(Sweep { first, stride, count, distance, closer: stride });
        }
        sweeps
    }

    /// The first place, the stride and the count, over all the blocks of an allocated object.
    fn allocated_places(
        &mut self,
        id: ObjectId,
        span: Span,
        size: Size,
    ) -> (Operand, u32, Operand) {
        let ([low, high], stride) = (self.allocated_range(id), gcd(span.step, BLOCK_ALIGNMENT));
        let first = self.builder.displace(low, span.first.rem_euclid(stride.into()) as i32);
        let room = self.compute(Operation::Sub, &[high, first]);
        let room = self.builder.displace(room, stride as i32 - size.bytes() as i32);
        (first, stride, self.compute(Operation::Div, &[room, Operand::Word(stride)]))
    }

    /// The entries of one array, if the only secret in `address` is a subscript on that array. So
    /// `table[row][secret]` sweeps one row, and `table[secret][column]` one column.
    fn subscript(&mut self, address: Operand) -> Option<Sweep> {
        let (inner, mut outer) = match *self.instance.body.definition(address)? {
            InstKind::Index { base, index, stride, length: Some(length) }
                if self.fact(base).cause().is_none() =>
            {
                let may_be_null = !self.fact(base).is_address()
                    && self.analysis.guard(self.id, self.block).is_some();
                let [first, distance] = [base, index].map(|operand| self.operand(operand));
                let sweep =
                    Sweep { first, stride, count: Operand::Word(length), distance, closer: 1 };
                return Some(sweep).filter(|_| !may_be_null);
            }
            ref outer @ InstKind::Index { base, index, length: Some(_), .. }
                if self.fact(index).cause().is_none() =>
            {
                (base, outer.clone())
            }
            ref outer @ InstKind::Compute(Operation::Add, ref operands)
                if matches!(operands[1], Operand::Word(0..=0x7fff_ffff)) =>
            {
                (operands[0], outer.clone())
            }
            _ => return None,
        };
        let sweep = self.subscript(inner)?;
        outer.for_each_operand_mut(|operand| {
            *operand = if *operand == inner { sweep.first } else { self.operand(*operand) }
        });
        Some(Sweep { first: self.builder.value(outer), ..sweep })
    }

    /// Calls `visit` with each place, and the distance from it to the one wanted.
    fn sweep(&mut self, sweep: Sweep, visit: &dyn Fn(&mut Self, Operand, Operand)) {
        let Sweep { first, stride, count, distance, closer } = sweep;
        let visit_run =
            |this: &mut Self, start: Operand, distance: Operand, places: std::ops::Range<u32>| {
                for place in places {
                    let address = this.builder.displace(start, place.wrapping_mul(stride) as i32);
                    let distance = this
                        .builder
                        .displace(distance, place.wrapping_mul(closer).wrapping_neg() as i32);
                    visit(this, address, distance);
                }
            };
        let (per_turn, looped, length) = match count {
            Operand::Word(count)
                if count <= self.program.options.straight_storms.max(2 * PLACES_PER_TURN) =>
            {
                return visit_run(self, first, distance, 0..count);
            }
            Operand::Word(count) => {
                let looped = count - count % PLACES_PER_TURN;
                visit_run(self, first, distance, looped..count);
                (PLACES_PER_TURN, Operand::Word(looped), Some(looped))
            }
            _ => (1, count, None),
        };
        let (done, [turn, after]) = (
            self.variables.declare(Width::Word),
            [(); 2].map(|()| self.builder.function.add_block()),
        );
        self.set(done, Operand::Word(0));
        self.builder.jump(turn);
        self.builder.block = turn;
        let index = self.get(done);
        self.divert(Comparison::Ge, [index, looped], after);
        let start = self.builder.value(InstKind::Index { base: first, index, stride, length });
        let passed = self.compute(Operation::Mul, &[index, Operand::Word(closer)]);
        let distance = self.compute(Operation::Sub, &[distance, passed]);
        visit_run(self, start, distance, 0..per_turn);
        let next = self.builder.displace(index, per_turn as i32);
        self.set(done, next);
        self.builder.jump(turn);
        self.builder.block = after;
    }
}
