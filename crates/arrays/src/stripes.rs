//! Which words of an object share an offset.

use fxa_ir::{Object, Shape};

use crate::Sharing;

/// For each word, the first word of its stripe.
///
/// Under the shared scheme, a word is in one stripe with the same word of every other entry of any
/// array that it lies in. A union's members cover the same words, so their stripes merge.
pub fn stripes(object: &Object, sharing: Sharing) -> Vec<u32> {
    let mut firsts: Vec<u32> = (0..object.size.div_ceil(4)).collect();
    if sharing == Sharing::Shared {
        merge_entries(&object.shape, 0, &mut firsts);
    }
    // A word only ever points to an earlier one, so one pass in order finds each stripe's first.
    for word in 0..firsts.len() {
        firsts[word] = firsts[firsts[word] as usize];
    }
    firsts
}

fn merge_entries(shape: &Shape, start: u64, firsts: &mut [u32]) {
    match shape {
        Shape::Scalar(_) => {}
        Shape::Record(fields) => {
            for field in fields.iter() {
                merge_entries(&field.shape, start + u64::from(field.position), firsts);
            }
        }
        Shape::Array { entry, stride, length } => {
            merge_entries(entry, start, firsts);
            let stride = u64::from(*stride);
            let end = (start + stride * u64::from(*length)).min(4 * firsts.len() as u64);
            for byte in start + stride..end {
                merge(firsts, (byte / 4) as u32, ((byte - stride) / 4) as u32);
            }
        }
    }
}

fn merge(firsts: &mut [u32], a: u32, b: u32) {
    let [a, b] = [a, b].map(|mut word| {
        while firsts[word as usize] != word {
            word = firsts[word as usize];
        }
        word
    });
    firsts[a.max(b) as usize] = a.min(b);
}

#[cfg(test)]
mod tests {
    use fxa_ir::Field;

    use super::*;

    fn array(bytes: u32, length: u32) -> Shape {
        Shape::Array { entry: Shape::Scalar(bytes).into(), stride: bytes, length }
    }

    fn record(fields: impl IntoIterator<Item = (u32, Shape)>) -> Shape {
        Shape::Record(
            fields.into_iter().map(|(position, shape)| Field { position, shape }).collect(),
        )
    }

    #[test]
    fn the_papers_union_has_four_offsets_or_one() {
        let members = [(0, record([(0, Shape::Scalar(4)), (4, array(4, 2))])), (0, array(8, 2))];
        let union = Object { shape: record(members), ..Object::opaque(16, 4) };
        assert_eq!(stripes(&union, Sharing::Entry), [0, 1, 2, 3]);
        assert_eq!(stripes(&union, Sharing::Shared), [0, 0, 0, 0]);
    }

    #[test]
    fn each_field_is_a_stripe() {
        let entry = record([(0, Shape::Scalar(4)), (4, array(4, 2)), (12, Shape::Scalar(8))]);
        let shape = Shape::Array { entry: entry.into(), stride: 20, length: 2 };
        let records = Object { shape, ..Object::opaque(40, 4) };
        assert_eq!(stripes(&records, Sharing::Shared), [0, 1, 1, 3, 4, 0, 1, 1, 3, 4]);
    }
}
