//! Which nominal addresses exist. The map is the same in every address space.

use std::ops::Range;

/// Static data, then the heap. An access below it is a null dereference.
pub const DATA: Range<u32> = 0x0001_0000..0xC000_0000;

/// The call stack, which grows down from its end.
pub const STACK: Range<u32> = 0xFEFF_0000..0xFFFF_0000;

/// Where the stack pointer starts. The gap lets string functions read whole words past a string's end.
pub const STACK_START: u32 = STACK.end - STACK_ALIGNMENT;

/// An access here is a stack overflow.
pub const STACK_GUARD: Range<u32> = DATA.end..STACK.start;

/// The stack pointer is a multiple of this at every call.
pub const STACK_ALIGNMENT: u32 = 16;
