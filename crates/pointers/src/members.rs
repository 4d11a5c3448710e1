//! Where a pointer is *expected* to be: within the array that it started in, as ISO C requires.
//!
//! Real programs do leave a member for the rest of its struct, so nothing rests on this unchecked.

use cranelift_entity::EntitySet;
use fxa_ir::{Cfg, Field, Function, InstKind, Operand, Operation, Shape, Value};

use crate::positions::{Positions, gcd};

/// The first position of an array, and the one after its last.
type Extent = (i64, i64);

/// All the entries of the arrays that hold `positions`, for a pointer that moves by `stride`.
pub fn walked(shape: &Shape, positions: &Positions, stride: i64) -> Positions {
    within_arrays(shape, positions, stride).unwrap_or_else(|| positions.stepped(stride))
}

/// Whether an array of `length` entries of `stride` bytes in `shape` is a member of a struct or a
/// union, and cannot be a row of a matrix.
pub fn is_member(shape: &Shape, stride: u32, length: u32) -> bool {
    fn holds(shape: &Shape, is_wanted: &dyn Fn(&Shape, &Shape) -> bool) -> bool {
        let leads_to = |part: &Shape| is_wanted(shape, part) || holds(part, is_wanted);
        match shape {
            Shape::Scalar(_) => false,
            Shape::Array { entry, .. } => leads_to(entry),
            Shape::Record(fields) => fields.iter().any(|field| leads_to(&field.shape)),
        }
    }
    let is_it = |part: &Shape| matches!(*part, Shape::Array { stride: s, length: l, .. } if (s, l) == (stride, length));
    holds(shape, &|whole, part| is_it(part) && matches!(whole, Shape::Record(_)))
        && !holds(shape, &|whole, part| is_it(part) && matches!(whole, Shape::Array { .. }))
}

/// The addresses that are used for more than to reach a member or an entry and access it. Only such
/// a one may be just past the end of its array, as `&a[n]` is.
pub fn kept_addresses(function: &Function, cfg: &Cfg) -> EntitySet<Value> {
    let mut kept = EntitySet::new();
    // Backwards, so that an address's uses are all seen before it is.
    for data in cfg.order().iter().rev().map(|&block| &function.blocks[block]) {
        data.terminator.for_each_operand(|operand| kept.extend(operand.value()));
        for inst in data.insts.iter().rev() {
            let is_kept = inst.result.is_some_and(|result| kept.contains(result));
            match inst.kind {
                InstKind::Load { .. } | InstKind::Copy { .. } | InstKind::Clear { .. } => {}
                InstKind::Store { value, .. } => kept.extend(value.value()),
                InstKind::Index { length: Some(_), .. } if !is_kept => {}
                InstKind::Compute(Operation::Add, ref operands)
                    if !is_kept && matches!(operands[1], Operand::Word(..0x8000_0000)) => {}
                ref kind => kind.for_each_operand(|operand| kept.extend(operand.value())),
            }
        }
    }
    kept
}

fn within_arrays(shape: &Shape, positions: &Positions, stride: i64) -> Option<Positions> {
    let positions = positions.between(0, size_of(shape))?;
    let around = |position| array_around(shape, 0, position, stride);
    // A pointer to the start of one array may also be the end of the one before.
    let first = positions.first();
    let (start, end) = match (around(first - stride), around(first)?) {
        (Some(before), here) if positions.exact().is_some() => (before.0.min(here.0), here.1),
        (_, here) => here,
    };
    // The axes within the array give way to the whole of it. The others repeat it.
    let axes = positions.axes();
    let (inner, outer) = axes.split_at(axes.partition_point(|axis| axis.stride < end - start));
    let extent = |axes: &[crate::Axis]| axes.iter().map(|a| a.stride * (a.count - 1)).sum::<i64>();
    let is_repeated =
        |last: Extent| outer.is_empty() || last == (start + extent(outer), end + extent(outer));
    if first + extent(inner) > end || !is_repeated(around(first + extent(outer))?) {
        return None;
    }
    let step = inner.iter().fold(stride, |step, axis| gcd(step, axis.stride));
    let first = start + (first - start) % step;
    let array = Positions::exactly(first).indexed(step, (0, (end - 1 - first) / step));
    Some(outer.iter().fold(array, |all, axis| all.indexed(axis.stride, (0, axis.count - 1))))
}

/// The outermost array that a pointer to `position` may walk by `stride`.
fn array_around(shape: &Shape, start: i64, position: i64, stride: i64) -> Option<Extent> {
    match shape {
        Shape::Scalar(_) => None,
        // A byte pointer to the start of a struct may walk all of it.
        Shape::Record(_) if position == start && stride == 1 => None,
        Shape::Record(fields) => {
            let begin = |field: &Field| start + i64::from(field.position);
            let holds = |field: &&Field| {
                (begin(field)..begin(field) + size_of(&field.shape)).contains(&position)
            };
            // The members of a union overlap, so several may hold it.
            let mut arrays = (fields.iter().filter(holds))
                .map(|field| array_around(&field.shape, begin(field), position, stride));
            let first = arrays.next()??;
            arrays.try_fold(first, |all, one| one.map(|one| (all.0.min(one.0), all.1.max(one.1))))
        }
        Shape::Array { entry, stride: each, .. } => {
            let end =
                Some(start + size_of(shape)).filter(|&end| (start..end).contains(&position))?;
            let (mut entry, mut each) = (entry, i64::from(*each));
            // The rows of a matrix are walked end to end.
            while let Shape::Array { entry: inner, stride, .. } = &**entry {
                (entry, each) = (inner, i64::from(*stride));
            }
            let past = (position - start) % each;
            if stride % each == 0 || matches!(**entry, Shape::Scalar(_)) {
                return Some((start, end));
            }
            array_around(entry, position - past, position, stride)
        }
    }
}

/// The bytes of `shape`, less any padding at its end.
fn size_of(shape: &Shape) -> i64 {
    match shape {
        Shape::Scalar(bytes) => (*bytes).into(),
        Shape::Array { stride, length, .. } => i64::from(*stride) * i64::from(*length),
        Shape::Record(fields) => fields
            .iter()
            .map(|field| i64::from(field.position) + size_of(&field.shape))
            .max()
            .unwrap_or(0),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Two of `struct { int length; int words[4]; int count; char text[8]; }`.
    fn records() -> Shape {
        let array =
            |entry: Shape, stride, length| Shape::Array { entry: entry.into(), stride, length };
        let [word, byte] = [4, 1].map(Shape::Scalar);
        let fields = [
            (0, word.clone()),
            (4, array(word.clone(), 4, 4)),
            (20, word),
            (24, array(byte, 1, 8)),
        ];
        array(
            Shape::Record(fields.map(|(position, shape)| Field { position, shape }).into()),
            32,
            2,
        )
    }

    fn words_reached(from: Positions, stride: i64) -> Vec<i64> {
        let reached = walked(&records(), &from, stride);
        (0..64).step_by(4).filter(|&at| reached.overlaps(1, &Positions::exactly(at), 4)).collect()
    }

    #[test]
    fn a_pointer_into_a_member_is_expected_to_stay_there() {
        assert_eq!(words_reached(Positions::exactly(8), 4), [4, 8, 12, 16]);
        assert_eq!(words_reached(Positions::exactly(24).stepped(32), 1), [24, 28, 56, 60]);
    }

    #[test]
    fn bytes_of_a_struct_and_ends_of_arrays_may_reach_further() {
        assert_eq!(words_reached(Positions::exactly(0), 1).len(), 16);
        assert!(words_reached(Positions::exactly(20), 4).contains(&16));
    }
}
