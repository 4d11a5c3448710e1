//! The things that an address can point to.

use cranelift_entity::{PrimaryMap, entity_impl};
use fxa_ir::{Location, Object, Slot, Symbol};

use crate::ContextId;

/// The size of an object of which nothing says where it ends.
pub const UNBOUNDED: u32 = i32::MAX as u32;

/// An object, or all those that one place in the program makes.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ObjectId(u32);
entity_impl!(ObjectId, "object");

/// Where an object lives.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Home {
    /// In static data, or in the heap as the allocator sees it.
    Static(Symbol),
    /// It is code, and can only be called.
    Function(Symbol),
    /// In a function's frame. With no context, all the contexts of the function share it.
    Frame(Symbol, Slot, Option<ContextId>),
    /// In any block that this context of an allocator gives.
    Allocated(ContextId),
}

/// How the analysis lost sight of an address.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exposure {
    /// It was computed with, or taken apart.
    Arithmetic,
    /// It was stored in memory that is not followed, or is itself exposed.
    Stored,
    /// It was an unnamed argument of this function.
    Variadic(Symbol),
    /// It passed through a call that may reach several functions.
    IndirectCall,
    /// It was an argument of this function, which has too many contexts.
    TooManyContexts(Symbol),
}

/// What is known of an object.
#[derive(Clone, Debug)]
pub struct Tracked {
    /// Where it lives.
    pub home: Home,
    /// Its name, size and shape. For allocated blocks, the size is that of the largest.
    pub object: Object,
    /// Whether the program may write it.
    pub is_writable: bool,
    /// How and where its address was first exposed. A pointer made from a number may reach it then.
    pub exposure: Option<(Exposure, Location)>,
}

/// Every object that is followed.
pub type Objects = PrimaryMap<ObjectId, Tracked>;
