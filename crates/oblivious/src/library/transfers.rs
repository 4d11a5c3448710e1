//! Moving a constant number of bytes.
//!
//! A small object is read and written through a temporary. Its own address then goes nowhere, so
//! it can become values, and be secret at one moment and public at the next.

use fxa_ir::{Call, InstKind, Object, Operand, Width};

use super::Expander;

const LARGEST_THROUGH_TEMPORARY: u32 = 4096;

impl Expander<'_> {
    pub(super) fn transfer(&mut self, name: &str, call: &Call) -> Option<Operand> {
        use Operand::Word;
        let function = &self.builder.function;
        if call.arguments.iter().any(|&argument| function.width(argument) == Width::Pair) {
            return None;
        }
        match (name, &call.arguments[..]) {
            ("memcpy", &[to, from, Word(bytes)]) => {
                self.builder.effect(InstKind::Copy { to, from, bytes });
                Some(to)
            }
            ("memset", &[to, Word(0), Word(bytes)]) => {
                self.builder.effect(InstKind::Clear { to, bytes });
                Some(to)
            }
            ("fxa_read", &[_, Word(bytes)]) => self.through_temporary(call, bytes, false, true),
            ("fxa_write", &[_, Word(bytes)]) => self.through_temporary(call, bytes, true, false),
            // A short read leaves the other bytes as they were.
            ("fread" | "fwrite", &[_, Word(size), Word(count), _]) => {
                self.through_temporary(call, size.checked_mul(count)?, true, name == "fread")
            }
            _ => None,
        }
    }

    fn through_temporary(
        &mut self,
        call: &Call,
        bytes: u32,
        reads: bool,
        writes: bool,
    ) -> Option<Operand> {
        if bytes > LARGEST_THROUGH_TEMPORARY {
            return None;
        }
        let temporary =
            Operand::Slot(self.builder.function.slots.push(Object::opaque(bytes, 4)), 0);
        let mut call = call.clone();
        let object = std::mem::replace(&mut call.arguments[0], temporary);
        if reads {
            self.builder.effect(InstKind::Copy { to: temporary, from: object, bytes });
        }
        let result = self.builder.call(call, Some(Width::Word));
        if writes {
            self.builder.effect(InstKind::Copy { to: object, from: temporary, bytes });
        }
        result
    }
}
