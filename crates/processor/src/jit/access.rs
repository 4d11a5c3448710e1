//! Loads and stores. This is the only translated code that reaches beyond the state.
//!
//! An access goes to the host's memory in two cases: its line is in the cache and it does not cross
//! into the next, or it lies within a checked frame of the window. All else is the slow path's.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F32, F64, I8, I16, I32, I64};
use cranelift_codegen::ir::{InstBuilder, Type, Value};
use fxa_cipher::{LINE_BYTES, LineNumber, Space};
use fxa_isa::{Op, Pc, Register, Size, Width};

use super::arithmetic::extend;
use super::emitter::HostAddress;
use super::registers::{Number, Source, Symbolic, integer};
use super::scout::{note_miss, note_store};
use super::state::{NO_RETURN, State};
use super::translate::Translator;
use crate::code::{Decoded, Transfer};
use crate::memory::{CacheView, window};

const LINE_SHIFT: i64 = LINE_BYTES.ilog2() as i64;

/// An access, with what it stores already worked out.
struct Access {
    transfer: Transfer,
    instruction: Decoded,
    /// The type of the bytes in memory.
    ty: Type,
    stored: Option<Value>,
    /// Whether it moves high lanes too.
    has_lanes: bool,
}

impl Translator<'_> {
    pub(super) fn access(&mut self, pc: Pc, transfer: Transfer) {
        let instruction = *self.cfg.at(pc);
        let Decoded { result, operands, constants, .. } = instruction;
        let Transfer { space, size, is_store } = transfer;
        let (e, width, keyed) = (&mut self.emitter, size.width(), space.is_keyed());
        let is_float = self.liveness.float_loads.binary_search(&pc).is_ok();
        let ty = match size {
            Size::Byte => I8,
            Size::Half => I16,
            Size::Word if is_float => F32,
            Size::Pair if is_float => F64,
            Size::Word | Size::Pair => integer(width),
        };
        let stored = is_store.then(|| {
            let number = match keyed {
                true => self.registers.nominal(e, operands[1], width, &constants[1..]),
                false => self.registers.peek(e, operands[1], width, &[0, 0]),
            };
            match number {
                Number::Value(_) if ty.bits() < 32 => {
                    let word = number.value(e, I32);
                    e.ins().ireduce(ty, word)
                }
                Number::Value(value) => value,
                Number::Known(bits) => e.constant(ty, bits),
            }
        });
        let displacement = constants[if keyed && !is_store { width.words() } else { 0 }];
        let address = self.registers.get(e, operands[0]).plus(displacement);
        let has_lanes = !keyed && self.registers.high.exist();
        let access = Access { transfer, instruction, ty, stored, has_lanes };
        let loaded = match offset_in_frame(address, transfer) {
            Some((place, offset)) => {
                let place = self.emitter.element(window::PLACE + offset, place, 0);
                self.transfer_cached(&access, place)
            }
            None => self.look_up(pc, &access, address),
        };
        if let Some(loaded) = loaded {
            let k = if keyed { &constants[..] } else { &[0, 0] };
            self.registers.write(result, width, Number::Value(loaded), k);
            if keyed {
                self.set_high_lanes(pc, width);
            }
        }
    }

    fn look_up(&mut self, pc: Pc, access: &Access, address: Symbolic) -> Option<Value> {
        let e = &mut self.emitter;
        let Transfer { space, size, is_store } = access.transfer;
        let first_line = LineNumber::containing(space, 0).get() as usize;
        let (directory, dirty) =
            (CacheView::DIRECTORY + 8 * first_line, CacheView::DIRTY + first_line);
        let number = address.number(e);
        let (wide, line) = match number {
            Number::Known(address) => {
                (e.constant(I64, address), e.constant(I64, address >> LINE_SHIFT))
            }
            Number::Value(_) => {
                let address = number.value(e, I32);
                let wide = e.ins().uextend(I64, address);
                (wide, e.ins().ushr_imm_u(wide, LINE_SHIFT))
            }
        };
        let mut element = |start: usize, shift: i64| match number {
            Number::Known(address) => e.field(start + ((address as usize >> LINE_SHIFT) << shift)),
            Number::Value(_) => e.element(start, line, shift),
        };
        let (entry, dirty) = (element(directory, 3), element(dirty, 0));
        let entry = e.load(I64, entry);

        let (slow, done) = (e.cold_block(), e.block());
        let misalignment = u64::from(size.bytes() - 1);
        let host = if size == Size::Byte
            || matches!(number, Number::Known(at) if at & misalignment == 0)
        {
            e.leave_unless(entry, slow);
            HostAddress(e.ins().iadd(entry, wide), -(CacheView::PRESENT as i32))
        } else {
            // The low bits of this are all set if the line is absent, and else clear.
            let distance = e.add(entry, CacheView::PRESENT.wrapping_neg());
            let both = e.ins().bor(distance, wide);
            let fails = if space.is_keyed() && (size == Size::Pair || self.assumptions.unaligned) {
                let within = e.ins().band_imm_u(both, LINE_BYTES as i64 - 1);
                let last = LINE_BYTES as i64 - i64::from(size.bytes());
                e.ins().icmp_imm_u(IntCC::UnsignedGreaterThan, within, last)
            } else {
                let low = e.ins().band_imm_u(both, misalignment as i64);
                e.ins().icmp_imm_u(IntCC::NotEqual, low, 0)
            };
            e.leave_if(fails, slow);
            HostAddress(e.ins().iadd(distance, wide), 0)
        };
        let before = access.has_lanes.then(|| self.registers.high.clone());
        let loaded = self.transfer_cached(access, host);
        let e = &mut self.emitter;
        if is_store && !self.target.scouts {
            e.store_constant(I8, 1, dirty);
        }
        e.jump(done, loaded.as_slice());

        e.switch_to(slow);
        before.into_iter().for_each(|lanes| self.registers.high = lanes);
        let loaded = if self.target.scouts {
            let line = e.add(line, first_line as u64);
            note_miss(e, line);
            loaded.map(|loaded| e.constant(e.type_of(loaded), 0))
        } else {
            self.transfer_slowly(pc, access, wide)
        };
        let e = &mut self.emitter;
        e.jump(done, loaded.as_slice());
        e.switch_to(done);
        loaded.map(|loaded| e.parameter(done, e.type_of(loaded)))
    }

    fn transfer_cached(&mut self, access: &Access, place: HostAddress) -> Option<Value> {
        if self.target.scouts && access.transfer.is_store {
            note_store(&mut self.emitter, place);
        }
        let lanes = self.target.high.filter(|_| access.has_lanes).map(|high| {
            // Each word of the frames has a lane, which is four times its size.
            let e = &mut self.emitter;
            let base = e.base;
            let distance = e.ins().isub(place.0, base);
            let distance = e.add(distance, (i64::from(place.1) - CacheView::FRAMES as i64) as u64);
            e.element(high, distance, 2)
        });
        self.transfer(access, place, lanes)
    }

    fn transfer_slowly(&mut self, pc: Pc, access: &Access, address: Value) -> Option<Value> {
        let e = &mut self.emitter;
        let place = e.field(offset_of!(State, value));
        let lanes = access.has_lanes.then(|| e.field(offset_of!(State, value_high)));
        let address = e.ins().ireduce(I32, address);
        e.store(address, e.field(offset_of!(State, address)));
        e.store_constant(I32, pc.into(), e.field(offset_of!(State, exit)));
        if access.transfer.is_store {
            self.transfer(access, place, lanes);
        }
        let e = &mut self.emitter;
        let slow_access = e.constant(I64, self.target.slow_access as u64);
        e.call(super::backend::preserving_signature(), slow_access, &[]);
        let faulted = e.load(I32, e.field(offset_of!(State, faulted)));
        let (fault, next) = (e.cold_block(), e.cold_block());
        e.ins().brif(faulted, fault, &[], next, &[]);
        // A fault ends the run for good, so the registers are not saved.
        e.switch_to(fault);
        self.registers.save_steps(e);
        let nowhere = e.constant(I32, NO_RETURN.into());
        e.ins().return_(&[nowhere]);
        e.switch_to(next);
        if access.transfer.is_store { None } else { self.transfer(access, place, lanes) }
    }

    /// Moves the bytes at `place` and the high lanes at `lanes`. Returns what a load gives.
    fn transfer(
        &mut self,
        access: &Access,
        place: HostAddress,
        lanes: Option<HostAddress>,
    ) -> Option<Value> {
        let (e, high) = (&mut self.emitter, &mut self.registers.high);
        let Decoded { op, result, operands, .. } = access.instruction;
        let halves = |register: Register, width: Width| {
            let places = lanes.into_iter().flat_map(|first| [first, first.plus(size_of::<u128>())]);
            register.words(width).zip(places)
        };
        let width = access.transfer.size.width();
        if let Some(stored) = access.stored {
            e.store(stored, place);
            for (register, place) in halves(operands[1], width) {
                let lane = high.value(e, register);
                e.store(lane, place);
            }
            return None;
        }
        halves(result, width).for_each(|(register, place)| high.load(e, register, place));
        let loaded = e.load(access.ty, place);
        Some(match op {
            Op::LoadKeyed(_, kind) if let Some(extension) = kind.extension() => {
                extend(e, extension.result(), loaded)
            }
            _ => loaded,
        })
    }
}

/// The checked place in the window that an access is just above, and by how much.
fn offset_in_frame(address: Symbolic, transfer: Transfer) -> Option<(Value, usize)> {
    let Source::Frame { offset: place, span } = address.source else { return None };
    let offset = address.bias.wrapping_sub(window::START);
    let inside = offset.checked_add(transfer.size.bytes()).is_some_and(|end| end <= span);
    (transfer.space == Space::Plain && inside && offset.is_multiple_of(4))
        .then_some((place, offset as usize))
}
