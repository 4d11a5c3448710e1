//! What is known of a C object in memory, whether it is static or on the stack.

use std::cell::Cell;
use std::sync::Arc;

use serde::{Deserialize, Deserializer, Serialize, de};

use crate::Location;

/// A variable, a literal or a temporary.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Object {
    /// The variable's name in the source. Literals and temporaries have none.
    pub name: Option<String>,
    /// The size in bytes.
    pub size: u32,
    /// A power of two. On the stack it is at most 16.
    pub alignment: u32,
    /// How its type divides it.
    pub shape: Shape,
    /// Whether `__attribute__((fxa_entry))` demands an offset for each entry.
    pub demands_entry_scheme: bool,
    /// Where it is declared.
    pub location: Location,
}

impl Object {
    /// Nameless storage with no inner structure.
    pub fn opaque(size: u32, alignment: u32) -> Self {
        Self {
            name: None,
            size,
            alignment,
            shape: Shape::Scalar(size),
            demands_entry_scheme: false,
            location: Location::NONE,
        }
    }
}

/// The layout of a C type, from which an array's stripes are found.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Shape {
    /// This many bytes, undivided.
    Scalar(u32),
    /// An array.
    Array {
        /// The shape of each entry.
        #[serde(deserialize_with = "nested")]
        entry: Arc<Shape>,
        /// The size of each entry in bytes.
        stride: u32,
        /// The number of entries.
        length: u32,
    },
    /// A struct, or a union, whose fields overlap.
    Record(#[serde(deserialize_with = "nested")] Arc<[Field]>),
}

/// A member of a struct or union. A bit-field is a scalar over the bytes that it touches.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Field {
    /// Bytes from the start of the record.
    pub position: u32,
    /// The member's shape.
    pub shape: Shape,
}

/// Several times the depth of any shape that the front end makes.
const MOST_LEVELS: u32 = 256;

/// Reads the inside of a shape. Reading recurses, so a file must not choose how deep.
fn nested<'de, D: Deserializer<'de>, T: Deserialize<'de>>(from: D) -> Result<T, D::Error> {
    thread_local!(static LEVEL: Cell<u32> = const { Cell::new(0) });
    let level = LEVEL.get();
    if level == MOST_LEVELS {
        return Err(de::Error::custom("a shape is nested too deeply"));
    }
    LEVEL.set(level + 1);
    let inside = T::deserialize(from);
    LEVEL.set(level);
    inside
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_cannot_nest_shapes_until_the_stack_overflows() {
        let arrays = |levels| [vec![1; levels], vec![0, 4], [4, 1].repeat(levels)].concat();
        assert!(postcard::from_bytes::<Shape>(&arrays(1_000_000)).is_err());
        assert!(postcard::from_bytes::<Shape>(&arrays(100)).is_ok());
    }
}
