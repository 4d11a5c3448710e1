//! Objects that are kept in plain memory under the paper's schemes, and the accesses to them.
//!
//! These appear only in a linked program, once its arrays have been analysed.

use crate::Symbol;

/// A static object whose words have planned offsets.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Protected {
    /// The object.
    pub symbol: Symbol,
    /// For each word, the number of the first word of its stripe. The words of a stripe share an
    /// offset. With an offset for each entry, every word is a stripe of its own.
    pub stripes: Vec<u32>,
}

/// An access to one aligned word, which may be any of several.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Storm {
    /// What it does.
    pub access: Access,
    /// The words that it may reach, as an object and a word's number, in ascending order.
    pub words: Vec<(Symbol, u32)>,
    /// Whether the address is sure to be one of them. If it is none, a read gives any value and a
    /// write changes no nominal value.
    pub certain: bool,
}

/// What a [`Storm`] does, and so how it is called.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Access {
    /// Takes an address, and gives the word there.
    Read,
    /// Takes an address and a word to put there. Every stripe that it may reach gets a new offset.
    Write,
    /// A write of one certain word, under the offset that its stripe has just been given. A copy
    /// of many words so pays for one storm.
    FollowingWrite,
}
