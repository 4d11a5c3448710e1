//! A translation unit as object files and the built-in C library store it.
//!
//! The IR's own types have no stored form, so they are free to change. These records mirror them,
//! and are a file format: postcard writes fields in order and variants by number, with no names.
//! So **no field is ever added, moved or removed, and a new variant goes last**. Something new
//! about a symbol is a new [`Attribute`], which old files simply lack.
//!
//! Only what the front end makes can be stored. What later stages add, such as storms and public
//! memory, has no record, so a file cannot smuggle it past those stages.

mod read;
mod write;

use std::cell::Cell;

use serde::{Deserialize, Deserializer, Serialize, de};

pub use self::read::Malformed;

/// A module that has not been linked.
#[derive(Debug, Serialize, Deserialize)]
pub struct Unit {
    symbols: Symbols,
    /// Each with the number of its symbol.
    attributes: Vec<(u32, Attribute)>,
}

/// All of a [`Unit`] but its attributes.
#[derive(Debug, Serialize, Deserialize)]
pub struct Symbols {
    symbols: Vec<Symbol>,
    files: Vec<String>,
    /// Each is a priority and a symbol.
    constructors: Vec<(u16, u32)>,
    destructors: Vec<(u16, u32)>,
    entry: Option<u32>,
}

impl From<Symbols> for Unit {
    fn from(symbols: Symbols) -> Self {
        Self { symbols, attributes: Vec::new() }
    }
}

#[derive(Debug, Serialize, Deserialize)]
enum Attribute {
    Secret,
    Builtin(Builtin),
    FormatReader,
    Format(u8),
    Conversion(Vec<u8>),
    FormatPiece,
}

#[derive(Debug, Serialize, Deserialize)]
struct Symbol {
    name: String,
    linkage: Linkage,
    definition: Definition,
}

#[derive(Debug, Serialize, Deserialize)]
enum Definition {
    Undefined,
    Function(Function),
    Data(Data),
    Alias(u32),
}

#[derive(Debug, Serialize, Deserialize)]
struct Data {
    object: Object,
    contents: Vec<u8>,
    /// Each is a position, a symbol and a displacement.
    relocations: Vec<(u32, u32, i32)>,
    constant: bool,
}

#[derive(Debug, Serialize, Deserialize)]
struct Object {
    name: Option<String>,
    size: u32,
    alignment: u32,
    shape: Shape,
    demands_entry_scheme: bool,
    location: Location,
}

#[derive(Debug, Serialize, Deserialize)]
enum Shape {
    Scalar(u32),
    Array {
        #[serde(deserialize_with = "nested")]
        entry: Box<Shape>,
        stride: u32,
        length: u32,
    },
    /// Each field follows its position.
    Record(#[serde(deserialize_with = "nested")] Vec<(u32, Shape)>),
}

/// A file, a line and a column.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct Location(u32, u32, u32);

#[derive(Debug, Serialize, Deserialize)]
struct Function {
    parameters: Vec<Width>,
    result: Option<Width>,
    variadic: bool,
    inlining: Inlining,
    returns_twice: bool,
    blocks: Vec<Block>,
    values: Vec<Width>,
    slots: Vec<Object>,
    location: Location,
}

#[derive(Debug, Serialize, Deserialize)]
struct Block {
    parameters: Vec<u32>,
    insts: Vec<Inst>,
    terminator: Terminator,
    location: Location,
}

#[derive(Debug, Serialize, Deserialize)]
struct Inst {
    result: Option<u32>,
    kind: InstKind,
    location: Location,
}

/// Opcodes and streams go by their numbers in the instruction set.
#[derive(Debug, Serialize, Deserialize)]
enum InstKind {
    Compute { opcode: u8, operands: Vec<Operand> },
    Index { base: Operand, index: Operand, stride: u32, length: Option<u32> },
    Load { kind: LoadKind, address: Operand, volatile: bool },
    Store { size: Size, address: Operand, value: Operand, volatile: bool },
    Copy { to: Operand, from: Operand, bytes: u32 },
    Clear { to: Operand, bytes: u32 },
    Call { callee: Operand, arguments: Vec<Operand>, named: Option<u32>, returns_twice: bool },
    VariadicArguments,
    In { stream: u8 },
    Out { stream: u8, byte: Operand },
    ReturnAddress,
    EntryStack,
    Barrier(Vec<Operand>),
    More { stream: u8 },
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
enum Operand {
    Value(u32),
    Word(u32),
    Pair(u64),
    Symbol(u32, i32),
    Slot(u32, i32),
}

#[derive(Debug, Serialize, Deserialize)]
enum Terminator {
    Jump(Edge),
    /// The opcode is that of the compare-and-set.
    Branch {
        opcode: u8,
        operands: [Operand; 2],
        edges: [Edge; 2],
    },
    /// Each case is a first value, a last value and an index into `edges`.
    Switch {
        value: Operand,
        cases: Vec<(u64, u64, u32)>,
        edges: Vec<Edge>,
    },
    Return(Option<Operand>),
    Exit(Operand),
    Resume {
        return_address: Operand,
        stack: Operand,
        value: Operand,
    },
    Unreachable,
}

#[derive(Debug, Serialize, Deserialize)]
struct Edge {
    to: u32,
    arguments: Vec<Operand>,
}

/// Defines the record of an enum that has no fields, with its conversions.
macro_rules! enumerations {
    ($($name:ident { $($variant:ident),* })*) => {$(
        #[derive(Clone, Copy, Debug, Serialize, Deserialize)]
        enum $name { $($variant),* }

        impl From<crate::$name> for $name {
            fn from(value: crate::$name) -> Self {
                match value { $(crate::$name::$variant => Self::$variant),* }
            }
        }

        impl From<$name> for crate::$name {
            fn from(record: $name) -> Self {
                match record { $($name::$variant => Self::$variant),* }
            }
        }
    )*};
}

enumerations! {
    Linkage { Internal, External, Common, Weak }
    Inlining { Unspecified, Hinted, Always, Never }
    Builtin { Memcpy, Memmove, Memset, Strlen }
    Width { Word, Pair }
    Size { Byte, Half, Word, Pair }
    LoadKind { I8, U8, I16, U16, Word, Pair }
}

/// Converts each item of a list.
fn each<T: Into<U>, U, List: FromIterator<U>>(items: impl IntoIterator<Item = T>) -> List {
    items.into_iter().map(Into::into).collect()
}

/// Reads the inside of a shape. Reading recurses, so a file must not choose how deep.
fn nested<'de, D: Deserializer<'de>, T: Deserialize<'de>>(from: D) -> Result<T, D::Error> {
    thread_local!(static LEVEL: Cell<u32> = const { Cell::new(0) });
    let level = LEVEL.get();
    if level == crate::Shape::MOST_LEVELS {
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
