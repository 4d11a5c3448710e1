//! Calls of the C library's memory and string functions whose constant arguments make them simple.

use fxa_ir::{
    Builtin, Call, Inst, InstKind, LoadKind, Module, Operand, Operation, Role, Size, Space, Symbol,
    Width,
};

use crate::algebra::Algebra;
use crate::facts::Facts;

/// Past this size a call costs little beside the work.
const MAX_AGGREGATE_BYTES: u32 = 128;

/// The most bytes that are filled with anything but zero, a word at a time.
const MAX_FILLED_BYTES: u32 = 32;

/// The longest string whose length is counted.
const MAX_STRING_BYTES: i32 = 1024;

/// What `symbol` does, if the library declares it to be a function that this module knows.
pub(crate) fn builtin(module: &Module, symbol: Symbol) -> Option<Builtin> {
    let Some(Role::Builtin(builtin)) = module.role(symbol) else { return None };
    let signature = &module.function(symbol)?.signature;
    let words = vec![Width::Word; if builtin == Builtin::Strlen { 1 } else { 3 }];
    (signature.parameters == words && signature.result == Some(Width::Word)).then_some(builtin)
}

fn effect(algebra: &mut Algebra, kind: InstKind) {
    algebra.append(Inst { result: None, kind, location: algebra.location });
}

/// Copies `bytes` with one load and one store, if that is a scalar's size. The two may overlap.
pub(crate) fn move_scalar(algebra: &mut Algebra, to: Operand, from: Operand, bytes: u32) -> bool {
    let sizes = [Size::Byte, Size::Half, Size::Word, Size::Pair];
    let Some(size) = sizes.into_iter().find(|size| size.bytes() == bytes) else { return false };
    let value = algebra.new_value(size.width());
    let kind = InstKind::load(Space::Keyed, size.unsigned(), from);
    algebra.append(Inst { result: Some(value), kind, location: algebra.location });
    effect(algebra, InstKind::store(Space::Keyed, size, to, value.into()));
    true
}

fn fill(algebra: &mut Algebra, to: Operand, byte: Operand, bytes: u32) {
    let byte = algebra.make(Operation::ExtendU8, Width::Word, &[byte]);
    let value = algebra.make(Operation::Mul, Width::Word, &[byte, Operand::Word(0x0101_0101)]);
    let mut done = 0;
    for size in [Size::Word, Size::Half, Size::Byte] {
        while bytes - done >= size.bytes() {
            let address = algebra.make(Operation::Add, Width::Word, &[to, Operand::Word(done)]);
            effect(algebra, InstKind::store(Space::Keyed, size, address, value));
            done += size.bytes();
        }
    }
}

fn string_length(facts: &Facts, string: Operand) -> Option<Operand> {
    for length in 0..MAX_STRING_BYTES {
        if facts.load_constant(Space::Keyed, LoadKind::U8, string.displaced(length)?)?
            == Operand::Word(0)
        {
            return Some(Operand::Word(length as u32));
        }
    }
    None
}

/// Appends what `call` does and gives its result, if that is better than the call.
pub(crate) fn expand(algebra: &mut Algebra, facts: &Facts, call: &Call) -> Option<Operand> {
    use Operand::Word;
    // The oblivious pass may have moved some of the callee's accesses out of keyed memory.
    if facts.summary.uses_public_memory() {
        return None;
    }
    let builtin = builtin(facts.module, call.direct()?)?;
    match (builtin, call.arguments.as_slice()) {
        (Builtin::Strlen, &[string]) => return string_length(facts, string),
        (_, &[_, _, Word(0)]) => {}
        (Builtin::Memcpy | Builtin::Memmove, &[to, from, Word(bytes)])
            if move_scalar(algebra, to, from, bytes) => {}
        (Builtin::Memcpy, &[to, from, Word(bytes @ ..=MAX_AGGREGATE_BYTES)]) => {
            effect(algebra, InstKind::Copy { to, from, bytes });
        }
        (Builtin::Memset, &[to, Word(0), Word(bytes @ ..=MAX_AGGREGATE_BYTES)]) => {
            effect(algebra, InstKind::Clear { to, bytes });
        }
        (Builtin::Memset, &[to, byte, Word(bytes @ ..=MAX_FILLED_BYTES)]) => {
            fill(algebra, to, byte, bytes);
        }
        _ => return None,
    }
    Some(call.arguments[0])
}
