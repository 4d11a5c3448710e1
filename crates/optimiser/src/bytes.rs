//! Follows whole bytes through shifts and masks, to find byte swaps, and words that are loaded or
//! stored a byte at a time.

use cranelift_entity::SecondaryMap;
use fxa_ir::{Function, Inst, InstKind, Location, Operand, Operation, Size, Space, Value, Width};

use crate::Substitution;
use crate::algebra::on_words;
use crate::edit::Emitter;
use crate::memory::{Access, Pointers};

/// Where one byte of a value comes from.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Lane {
    Number(u8),
    /// This position in the source.
    At(u32),
    Unknown,
}

const ZERO: Lane = Lane::Number(0);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Source {
    None,
    Value(Value),
    /// The memory from a base, as it stood in one stretch of code with no writes.
    Memory(Space, Operand, u32),
}

/// The bytes of a value, the lowest first.
#[derive(Clone, Copy)]
struct Bytes {
    source: Source,
    lanes: [Lane; 8],
}

impl Bytes {
    fn new(source: Source, count: u32, lane: impl Fn(u32) -> Lane) -> Self {
        let lanes =
            std::array::from_fn(|at| if at < count as usize { lane(at as u32) } else { ZERO });
        Self { source, lanes }
    }

    fn lane(self, position: u32) -> Lane {
        self.lanes.get(position as usize).copied().unwrap_or(ZERO)
    }

    fn common_source(self, other: Self) -> Option<Source> {
        match (self.source, other.source) {
            (Source::None, source) | (source, Source::None) => Some(source),
            (a, b) => (a == b).then_some(a),
        }
    }

    /// The least position of the lowest `size` bytes, and whether they descend, if they are a run.
    fn run(self, size: Size) -> Option<(u32, bool)> {
        let (Lane::At(first), last) = (self.lanes[0], size.bytes() - 1) else { return None };
        let all = |step: i32| {
            (0..=last)
                .all(|at| self.lane(at) == Lane::At(first.wrapping_add_signed(step * at as i32)))
        };
        if all(1) {
            Some((first, false))
        } else {
            all(-1).then(|| (first.wrapping_sub(last), true))
        }
    }
}

/// The last store, while nothing else has touched memory.
#[derive(Clone, Copy)]
struct Stored {
    /// Where it is among the block's new instructions.
    position: usize,
    access: Access,
    bytes: Bytes,
}

struct Combiner {
    pointers: Pointers,
    known: SecondaryMap<Value, Option<Bytes>>,
    /// Counts the stretches of code with no writes.
    stretch: u32,
    replaced: Substitution,
}

/// Says whether it combined anything. The blocks must be in reverse postorder.
pub(crate) fn combine_bytes(function: &mut Function) -> bool {
    let is_narrow = |inst: &Inst| match inst.kind {
        InstKind::Store { size, .. } => size.bytes() < 4,
        InstKind::Compute(operation, _) => on_words(operation) == Operation::Sll,
        _ => false,
    };
    if !function.insts().any(is_narrow) {
        return false;
    }
    let (known, replaced) = Default::default();
    let mut combiner = Combiner { pointers: Pointers::new(function), known, stretch: 0, replaced };
    let mut merged = false;
    for block in function.blocks.keys() {
        combiner.stretch += 1;
        let insts = std::mem::take(&mut function.blocks[block].insts);
        let mut out = Emitter::new(function, Location::NONE);
        let (mut stores, mut superseded) = (Vec::new(), Vec::new());
        for inst in insts {
            out.location = inst.location;
            combiner.follow(&mut out, &inst);
            match inst.kind {
                InstKind::Compute(..) | InstKind::Index { .. } => out.insts.push(inst),
                InstKind::Store { space, size, address, value, volatile: false } => {
                    let access = combiner.pointers.access(space, address, size.bytes());
                    let bytes = combiner.bytes(out.function, value);
                    stores.push(Stored { position: out.insts.len(), access, bytes });
                    out.insts.push(inst);
                    while merge_stores(&mut out, &mut stores, &mut superseded).is_some() {}
                }
                _ => {
                    stores.clear();
                    out.insts.push(inst);
                }
            }
        }
        let mut keep = vec![true; out.insts.len()];
        superseded.iter().for_each(|&position| keep[position] = false);
        merged |= !superseded.is_empty();
        crate::edit::retain_marked(&mut out.insts, &keep);
        out.append_to(block);
    }
    combiner.replaced.apply(function) || merged
}

/// The lowest `size` bytes of `value` in reverse order, filled with zeros.
fn reverse(out: &mut Emitter, value: Operand, size: Size) -> Operand {
    if size == Size::Pair {
        return out.compute(Operation::SwapBytesL, &[value]);
    }
    let swapped = out.compute(Operation::SwapBytes, &[value]);
    out.compute(Operation::Srl, &[swapped, Operand::Word(32 - 8 * size.bytes())])
}

/// Makes one store of the last two, if they are neighbours and their bytes belong together.
fn merge_stores(
    out: &mut Emitter,
    stores: &mut Vec<Stored>,
    superseded: &mut Vec<usize>,
) -> Option<()> {
    let &[a, b] = stores.last_chunk()?;
    let half = a.access.bytes;
    let size = [Size::Half, Size::Word].into_iter().find(|size| size.bytes() == 2 * half)?;
    let (low, high) = [(a, b), (b, a)].into_iter().find(|(low, high)| {
        high.access == Access { start: low.access.start.wrapping_add(half), ..low.access }
    })?;
    let lane = |at| if at < half { low.bytes.lane(at) } else { high.bytes.lane(at - half) };
    let bytes = Bytes::new(low.bytes.common_source(high.bytes)?, size.bytes(), lane);
    let value = match bytes.source {
        Source::None => {
            Operand::Word(bytes.lanes[..4].iter().rev().try_fold(0, |word, lane| {
                if let Lane::Number(byte) = *lane {
                    Some(word << 8 | u32::from(byte))
                } else {
                    None
                }
            })?)
        }
        Source::Value(source) => {
            let (first, descends) = bytes.run(size)?;
            let operands = [source.into(), Operand::Word(8 * first)];
            let word = if out.function.values[source] == Width::Word {
                out.compute(Operation::Srl, &operands)
            } else {
                let pair = out.compute(Operation::SrlL, &operands);
                out.compute(Operation::Low, &[pair])
            };
            if descends { reverse(out, word, size) } else { word }
        }
        Source::Memory(..) => return None,
    };
    let access = Access { bytes: size.bytes(), ..low.access };
    let address = out.displace(access.base, access.start);
    superseded.extend(stores.drain(stores.len() - 2..).map(|stored| stored.position));
    stores.push(Stored { position: out.insts.len(), access, bytes });
    out.effect(InstKind::store(access.space, size, address, value));
    Some(())
}

impl Combiner {
    fn bytes(&self, function: &Function, operand: Operand) -> Bytes {
        let count = function.width(operand).bytes();
        match (operand, operand.bits()) {
            (Operand::Value(value), _) => self.known[value]
                .unwrap_or_else(|| Bytes::new(Source::Value(value), count, Lane::At)),
            (_, Some(bits)) => {
                Bytes::new(Source::None, count, |at| Lane::Number((bits >> (8 * at)) as u8))
            }
            _ => Bytes::new(Source::None, count, |_| Lane::Unknown),
        }
    }

    /// Notes where the bytes of the result come from, and replaces it if they make a whole.
    fn follow(&mut self, out: &mut Emitter, inst: &Inst) {
        match (&inst.kind, inst.result) {
            (&InstKind::Load { space, kind, address, volatile: false }, Some(result)) => {
                let count = kind.size().bytes();
                let Access { base, start, .. } = self.pointers.access(space, address, count);
                let filling = if kind == kind.size().unsigned() { ZERO } else { Lane::Unknown };
                let lane = |at| if at < count { Lane::At(start.wrapping_add(at)) } else { filling };
                let source = Source::Memory(space, base, self.stretch);
                self.known[result] = (count < 4).then(|| Bytes::new(source, 4, lane));
            }
            (InstKind::Compute(operation, operands), Some(result)) => {
                let operation = on_words(*operation);
                self.known[result] = self.derive(out.function, operation, operands, result);
                if let Some(bytes) = self.known[result]
                    && matches!(operation, Operation::Or | Operation::Xor | Operation::Add)
                    && let Some(whole) = self.whole(out, bytes, out.function.values[result])
                {
                    self.replaced.insert(result, whole);
                }
            }
            (InstKind::Index { .. }, _) => {}
            _ => self.stretch += 1,
        }
    }

    fn derive(
        &self,
        function: &Function,
        operation: Operation,
        operands: &[Operand],
        result: Value,
    ) -> Option<Bytes> {
        use Operation::*;
        let count = function.values[result].bytes();
        let of = |position: usize| self.bytes(function, operands[position]);
        let distance = || {
            let bits = operands[1].bits()? as u32 % (8 * count);
            bits.is_multiple_of(8).then_some(bits / 8)
        };
        let moved = |lane: &dyn Fn(Bytes, u32) -> Lane| {
            let a = of(0);
            Bytes::new(a.source, count, |at| lane(a, at))
        };
        let paired = |lane: fn(Lane, Lane) -> Lane| {
            let (a, b) = (of(0), of(1));
            let bytes = Bytes::new(a.common_source(b)?, count, |at| lane(a.lane(at), b.lane(at)));
            (!bytes.lanes.contains(&Lane::Unknown)).then_some(bytes)
        };
        match operation {
            Sll => distance().map(|by| moved(&|a, at| a.lane(at.wrapping_sub(by)))),
            Srl => distance().map(|by| moved(&|a, at| a.lane(at + by))),
            Sra => distance().map(|by| {
                moved(&|a, at| if at + by < count { a.lane(at + by) } else { Lane::Unknown })
            }),
            Rol => distance().map(|by| moved(&|a, at| a.lane((at + count - by) % count))),
            ExtendU8 => Some(moved(&|a, at| if at < 1 { a.lane(at) } else { ZERO })),
            ExtendU16 => Some(moved(&|a, at| if at < 2 { a.lane(at) } else { ZERO })),
            ExtendU32 | Low => Some(moved(&|a, at| a.lane(at))),
            High => Some(moved(&|a, at| a.lane(at + 4))),
            And => paired(|a, mask| match mask {
                ZERO => ZERO,
                Lane::Number(0xff) => a,
                _ => Lane::Unknown,
            }),
            Or | Xor | Add => paired(|a, b| match (a, b) {
                (ZERO, lane) | (lane, ZERO) => lane,
                _ => Lane::Unknown,
            }),
            _ => None,
        }
    }

    /// One load or one swap that gives `bytes`.
    fn whole(&self, out: &mut Emitter, bytes: Bytes, width: Width) -> Option<Operand> {
        let count = bytes.lanes.iter().rposition(|&lane| lane != ZERO)? as u32 + 1;
        let size = [Size::Half, Size::Word, Size::Pair].into_iter().find(|s| s.bytes() == count)?;
        let (first, descends) = bytes.run(size).filter(|_| size.width() == width)?;
        let ascending = match bytes.source {
            Source::Memory(space, base, stretch) if stretch == self.stretch => {
                let address = out.displace(base, first);
                out.value(InstKind::load(space, size.unsigned(), address))
            }
            Source::Value(value) if size == Size::of(out.function.values[value]) => value.into(),
            _ => return None,
        };
        Some(if descends { reverse(out, ascending, size) } else { ascending })
    }
}
