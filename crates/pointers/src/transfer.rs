//! What each instruction gives.

use fxa_ir::{Inst, InstKind, Location, Operand, Operation, Relation, Width};
use smallvec::SmallVec;

use crate::fact::may_be_address;
use crate::solver::{Solver, source};
use crate::{ContextId, Exposure, Fact, Home, Positions, Range, Site, Target, Targets, members};

/// A mask below this only tests an address's alignment.
const ALIGNMENT_MASKS: i128 = 4096;

#[derive(Clone, Copy)]
struct Subscript {
    stride: u32,
    /// That of an array that the source subscripts by name.
    length: Option<u32>,
    /// Whether the result may be just past the end of that array.
    may_be_end: bool,
}

impl Solver<'_> {
    pub fn inst(&mut self, id: ContextId, site: Site, inst: &Inst) -> Fact {
        let fact = |this: &Self, operand| this.found.fact(id, site.0, operand);
        let (at, source) = (inst.location, source(id, site));
        match inst.kind {
            InstKind::Compute(operation, ref operands) => {
                let facts: SmallVec<[_; 3]> = operands.iter().map(|&o| fact(self, o)).collect();
                return self.compute(id, operation, &facts, at);
            }
            InstKind::Index { base, index, stride, length } => {
                let [pointer, index] = [base, index].map(|operand| fact(self, operand));
                let layout = &self.found.contexts[id].layout;
                let may_be_end = inst.result.is_some_and(|it| layout.kept.contains(it));
                return self.index(
                    base,
                    &pointer,
                    &index,
                    Subscript { stride, length, may_be_end },
                    at,
                );
            }
            InstKind::Load { kind, address, volatile, .. } => {
                let mut loaded = self.load(id, &fact(self, address), kind, at);
                // A program marks a number `volatile` so that its value does not shape the code.
                if volatile && loaded.targets.is_empty() {
                    let any = Range::any(kind.size().width());
                    loaded.numbers =
                        Some(kind.extension().map_or(any, |by| Range::computed(by, &[any])));
                }
                return loaded;
            }
            InstKind::Store { size, address, value, .. } => {
                let mut address = fact(self, address);
                // An allocator's own records lie between the blocks, in no object.
                address.is_untracked &= !self.found.contexts[id].is_allocator;
                self.store(&address, size, &fact(self, value), source, at);
            }
            InstKind::Copy { to, from, bytes, .. } => {
                self.fill(id, &fact(self, to), Some(&fact(self, from)), bytes, source, at);
            }
            InstKind::Clear { to, bytes, .. } => {
                self.fill(id, &fact(self, to), None, bytes, source, at);
            }
            InstKind::Call(ref call) => return self.call(id, site, call, inst),
            InstKind::Reveal(word) => return fact(self, word),
            InstKind::In(_) => return Fact::number(Range::new(Width::Word, (-1, 255))),
            InstKind::More(_) => return Fact::number(Range::new(Width::Word, (0, 1))),
            InstKind::Barrier(_) => {}
            // Whatever else takes an address may do anything with it.
            ref other => other.for_each_operand(|&operand| {
                let address = fact(self, operand);
                if !address.targets.is_empty() {
                    self.expose(&address, Exposure::Stored, at);
                    (self.reads_exposed, self.writes_exposed) = (true, true);
                }
            }),
        }
        Fact::unknown(Width::Word)
    }

    pub fn compute(
        &mut self,
        id: ContextId,
        operation: Operation,
        operands: &[Fact],
        at: Location,
    ) -> Fact {
        match (operation, operands) {
            (Operation::Add, [pointer, by] | [by, pointer])
                if let Some(bytes) = by.constant().filter(|_| pointer.constant().is_none()) =>
            {
                return sum(pointer, bytes as i32);
            }
            (Operation::Sub, [pointer, by]) if let Some(bytes) = by.constant() => {
                return sum(pointer, (bytes as i32).wrapping_neg());
            }
            // The distance between two pointers into the same objects leads from one to the other,
            // and nowhere else.
            (Operation::Sub, [a, b]) if !a.targets.is_empty() && a.objects().eq(b.objects()) => {
                let distance = self.found.distance(a, b).unwrap_or(Range::any(Width::Word));
                let is_untracked = a.is_untracked || b.is_untracked;
                return Fact { is_untracked, ..Fact::number(distance) };
            }
            // Their objects may yet turn out the same, and exposure cannot be taken back.
            (Operation::Sub, [a, b]) if !b.targets.is_empty() && !self.is_settled => {
                self.undecided.insert(id);
                return Fact {
                    is_untracked: a.is_untracked,
                    ..Fact::number(Range::any(Width::Word))
                };
            }
            (Operation::Select | Operation::SelectL, [_, a, b]) => {
                let mut either = a.clone();
                either.include(b);
                return either;
            }
            (Operation::Set(comparison), [a, b]) => {
                // A search by comparisons can find an address bit by bit.
                let is_ordering = !matches!(comparison.relation(), Relation::Eq | Relation::Ne);
                for (address, number) in [(a, b), (b, a)] {
                    if is_ordering && number.is_untracked && number.targets.is_empty() {
                        self.expose(address, Exposure::Arithmetic, at);
                    }
                }
                let bounds =
                    self.found.decide(comparison, a, b).map_or((0, 1), |is| (is.into(), is.into()));
                return Fact::number(Range::new(Width::Word, bounds));
            }
            _ => {}
        }
        let widths = operation.operands().iter().map(|scalar| scalar.width());
        let ranges: SmallVec<[_; 3]> =
            operands.iter().zip(widths).map(|(fact, width)| fact.range(width)).collect();
        let mut origins = Targets::default();
        // A mask that tests alignment leaves too little of an address to expose it.
        let tests_alignment = operation == Operation::And
            && ranges.iter().any(|mask| mask.unsigned().1 < ALIGNMENT_MASKS);
        for operand in operands.iter().filter(|operand| operand.has_provenance()) {
            if !tests_alignment {
                self.expose(operand, Exposure::Arithmetic, at);
            }
            origins.include(&self.anywhere_in(operand));
        }
        Fact::made_from(Range::computed(operation, &ranges), origins, operands)
    }

    /// Any place in the exposed objects that `fact` comes from.
    fn anywhere_in(&self, fact: &Fact) -> Targets {
        let provenance = fact.provenance();
        let objects = provenance.iter().map(|target| target.object);
        let exposed = objects.filter(|&object| self.found.objects[object].exposure.is_some());
        exposed.map(|object| Target::new(object, Positions::anywhere())).collect()
    }

    fn index(
        &mut self,
        base: Operand,
        pointer: &Fact,
        index: &Fact,
        subscript: Subscript,
        at: Location,
    ) -> Fact {
        let (indices, stride) = (index.range(Width::Word), subscript.stride);
        let bytes =
            Range::computed(Operation::Mul, &[indices, Range::exactly(Width::Word, stride.into())]);
        // A constant may wrap round to a step back.
        let wrapped = bytes
            .exact()
            .map(|_| bytes.signed().0)
            .filter(|bytes| bytes.checked_rem(stride.into()) == Some(0));
        let (low, high) = wrapped.map_or(indices.signed(), |bytes| {
            (bytes / i128::from(stride), bytes / i128::from(stride))
        });
        let indices = (low as i64, high as i64);
        let mut moved = pointer.moved(bytes, |target| self.subscripted(target, indices, subscript));
        // An address can also come in as the index: added to null, or as the distance between two
        // objects. A small index is only a hash of one.
        self.expose(index, Exposure::Arithmetic, at);
        if may_be_address(bytes) && (base.bits().is_some() || index.has_provenance()) {
            moved.include(&Fact::made_from(
                Range::any(Width::Word),
                self.anywhere_in(index),
                [index],
            ));
        }
        moved
    }

    /// `target` after adding `index × stride`, for each index from `low` to `high`.
    fn subscripted(
        &self,
        target: &Target,
        (low, high): (i64, i64),
        Subscript { stride, length, may_be_end }: Subscript,
    ) -> Target {
        let tracked = &self.found.objects[target.object];
        let (shape, size, step) = (&tracked.object.shape, tracked.object.size, i64::from(stride));
        let mut moved = target.moved(|from| from.indexed(step, (low, high)));
        let is_allocated = matches!(tracked.home, Home::Allocated(_));
        let is_walking = target.expected.axes().first().is_some_and(|axis| step % axis.stride == 0);
        match length {
            _ if stride == 0 => {}
            Some(length) if low >= 0 && high < length.into() || low == high => {}
            // Allocated blocks have no shape, so the subscript is all that tells their members apart.
            Some(length) if is_allocated || members::is_member(shape, stride, length) => {
                let [first, last] = [low, high].map(|index| index.clamp(0, i64::from(length) - 1));
                moved.expected = target.expected.indexed(step, (first, last));
                let is_meant = (high - low).saturating_mul(step) < size.into();
                if self.client.trusts_members() && !is_meant {
                    let last = last + i64::from(may_be_end && high > last);
                    moved.positions = target.positions.indexed(step, (first, last));
                }
            }
            // A constant step leads from a member to its struct, and a range that fits the object
            // was meant to.
            None if !is_walking && (low == high || moved.expected.fits(1, size)) => {}
            _ => {
                let array = members::walked(shape, &target.expected, step);
                let within = array.between(moved.expected.first(), moved.expected.last());
                moved.expected = within.unwrap_or(moved.expected);
            }
        }
        moved
    }
}

/// A word plus a constant: a member's address, or else arithmetic like any other.
fn sum(word: &Fact, bytes: i32) -> Fact {
    let mut sum = word.displaced(bytes);
    if !sum.is_untracked && sum.targets.is_empty() && sum.numbers.is_some_and(may_be_address) {
        (sum.is_untracked, sum.lacks_origin) = (true, sum.origins.is_empty());
    }
    sum
}
