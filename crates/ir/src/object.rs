//! What is known of a C object in memory, whether it is static or on the stack.

use std::sync::Arc;

use crate::Location;

/// A variable, a literal or a temporary.
#[derive(Clone, Debug, PartialEq)]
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
#[derive(Clone, Debug, PartialEq)]
pub enum Shape {
    /// This many bytes, undivided.
    Scalar(u32),
    /// An array.
    Array {
        /// The shape of each entry.
        entry: Arc<Shape>,
        /// The size of each entry in bytes.
        stride: u32,
        /// The number of entries.
        length: u32,
    },
    /// A struct, or a union, whose fields overlap.
    Record(Arc<[Field]>),
}

/// A member of a struct or union. A bit-field is a scalar over the bytes that it touches.
#[derive(Clone, Debug, PartialEq)]
pub struct Field {
    /// Bytes from the start of the record.
    pub position: u32,
    /// The member's shape.
    pub shape: Shape,
}

impl Shape {
    /// How deep a shape that is read from a file may be: several times any that the front end makes.
    pub(crate) const MOST_LEVELS: u32 = 256;
}
