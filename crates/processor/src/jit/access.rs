//! Loads and stores. Only these and `streams.rs` reach beyond the state.
//!
//! An access goes to the host's memory in two cases: its line is in the cache and it does not cross
//! into the next, or it lies within a checked frame of the window. All else is the slow path's.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F32, F64, I8, I16, I32, I64};
use cranelift_codegen::ir::{InstBuilder, Type, Value};
use fxa_cipher::{LINE_BYTES, LineNumber, Space};
use fxa_isa::{Op, Pc, Register, Size};

use super::arithmetic::extend;
use super::registers::{Number, Source, Symbolic, integer};
use super::scout::{note_miss, note_store};
use super::state::{NO_RETURN, State, request};
use super::translate::Translator;
use crate::code::{Decoded, Transfer};
use crate::memory::{CacheView, lane_bytes, window};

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
            Some((offset, more)) => {
                self.transfer(&access, offset, (window::OFFSET + more) as isize)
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

    /// Finds the line in the directory, as `memory/cache.rs` describes.
    fn look_up(&mut self, pc: Pc, access: &Access, address: Symbolic) -> Option<Value> {
        let e = &mut self.emitter;
        let Transfer { space, size, is_store } = access.transfer;
        let first_line = LineNumber::containing(space, 0).get();
        let directory = CacheView::DIRECTORY + 4 * first_line as isize;
        let number = address.number(e);
        let address = number.value(e, I32);
        let entry = match number {
            Number::Known(address) => e.field(directory + 4 * (address >> LINE_SHIFT) as isize),
            Number::Value(_) => {
                let line = e.ins().ushr_imm_u(address, LINE_SHIFT);
                let line = e.ins().uextend(I64, line);
                e.element(directory, line, 2)
            }
        };
        let entry = e.load(I32, entry);

        let (slow, done) = (e.cold_block(), e.block());
        let misalignment = u64::from(size.bytes() - 1);
        // The low six bits of this are all set if the line is absent, and else clear. So one test
        // of it together with the address finds both a miss and an access that may cross lines.
        let distance = e.add(entry, u64::from(CacheView::PRESENT).wrapping_neg());
        let is_aligned =
            misalignment == 0 || number.known().is_some_and(|at| at & misalignment == 0);
        let both = if is_aligned { distance } else { e.ins().bor(distance, address) };
        let fails = if space.is_keyed()
            && !is_aligned
            && (size == Size::Pair || self.assumptions.unaligned)
        {
            let within = e.ins().band_imm_u(both, LINE_BYTES as i64 - 1);
            let last = LINE_BYTES as i64 - i64::from(size.bytes());
            e.ins().icmp_imm_u(IntCC::UnsignedGreaterThan, within, last)
        } else {
            let low = e.ins().band_imm_u(both, misalignment as i64 | 1);
            e.ins().icmp_imm_u(IntCC::NotEqual, low, 0)
        };
        e.leave_if(fails, slow);
        // Leaving the low bit to the displacement is quicker, where it cannot carry into the next
        // frame's dirty flag, and is not scaled for the high lanes.
        let is_exact = access.has_lanes || (is_store && size == Size::Byte);
        let (start, more) =
            if is_exact { (distance, 0) } else { (entry, -(CacheView::PRESENT as isize)) };
        let offset = e.ins().iadd(start, address);
        let wide = e.ins().uextend(I64, offset);
        let before = access.has_lanes.then(|| self.registers.high.clone());
        let loaded = self.transfer(access, wide, more);
        let e = &mut self.emitter;
        if is_store && !self.target.scouts {
            let frame = e.ins().ushr_imm_u(wide, LINE_SHIFT);
            let dirty = e.element(CacheView::DIRTY, frame, 0);
            e.store_constant(I8, 1, dirty);
        }
        e.jump(done, loaded.as_slice());

        e.switch_to(slow);
        before.into_iter().for_each(|lanes| self.registers.high = lanes);
        let loaded = if self.target.scouts {
            let line = e.ins().ushr_imm_u(address, LINE_SHIFT);
            let line = e.add(line, first_line.into());
            note_miss(e, line);
            loaded.map(|loaded| e.constant(e.type_of(loaded), 0))
        } else {
            self.transfer_slowly(pc, access, address)
        };
        let e = &mut self.emitter;
        e.jump(done, loaded.as_slice());
        e.switch_to(done);
        loaded.map(|loaded| e.parameter(done, e.type_of(loaded)))
    }

    /// Has the slow path make the access, with the cache's buffer for its operand.
    fn transfer_slowly(&mut self, pc: Pc, access: &Access, address: Value) -> Option<Value> {
        let through_buffer = |translator: &mut Self| {
            let zero = translator.emitter.constant(I64, 0);
            translator.transfer(access, zero, CacheView::BUFFER as isize)
        };
        if access.transfer.is_store {
            through_buffer(self);
        }
        let e = &mut self.emitter;
        let slow_access = e.constant(I64, self.target.slow_access as u64);
        let request = e.constant(I32, request(access.transfer).into());
        let pc = e.constant(I32, pc.into());
        e.call(super::backend::preserving_signature(), slow_access, &[address, request, pc]);
        let faulted = e.load_field(I32, offset_of!(State, faulted));
        let (fault, next) = (e.cold_block(), e.cold_block());
        e.ins().brif(faulted, fault, &[], next, &[]);
        // A fault ends the run for good, so the registers are not saved.
        e.switch_to(fault);
        self.registers.save_steps(e);
        let nowhere = e.constant(I32, NO_RETURN.into());
        e.ins().return_(&[nowhere]);
        e.switch_to(next);
        if access.transfer.is_store { None } else { through_buffer(self) }
    }

    /// Moves the bytes at `offset + more` in the cache's mapping, with their high lanes. Returns
    /// what a load gives.
    fn transfer(&mut self, access: &Access, offset: Value, more: isize) -> Option<Value> {
        let (e, high) = (&mut self.emitter, &mut self.registers.high);
        let Decoded { op, result, operands, .. } = access.instruction;
        let host = e.element(more, offset, 0);
        let lane_bytes = lane_bytes(self.target.bits) as isize;
        let lanes = access.has_lanes.then(|| {
            // The lanes are in the order of the frames' words, at one or three times their size.
            let start =
                self.target.high as isize + (more - CacheView::FRAMES as isize) * lane_bytes / 4;
            let scaled = e.ins().imul_imm_u(offset, lane_bytes as i64 / 4);
            e.element(start, scaled, 0)
        });
        let width = access.transfer.size.width();
        let halves = |register: Register| {
            register
                .words(width)
                .zip(lanes.into_iter().flat_map(|first| [first, first.plus(lane_bytes)]))
        };
        if let Some(stored) = access.stored {
            if self.target.scouts {
                note_store(e, host);
            }
            e.store(stored, host);
            halves(operands[1]).for_each(|(register, lane)| high.store(e, register, lane));
            return None;
        }
        halves(result).for_each(|(register, lane)| high.load(e, register, lane));
        let loaded = e.load(access.ty, host);
        Some(match op {
            Op::LoadKeyed(_, kind) if let Some(extension) = kind.extension() => {
                extend(e, extension.result(), loaded)
            }
            _ => loaded,
        })
    }
}

/// The checked offset into the window that an access is just above, and by how much.
fn offset_in_frame(address: Symbolic, transfer: Transfer) -> Option<(Value, usize)> {
    let Source::Frame { offset, span } = address.source else { return None };
    let more = address.bias.wrapping_sub(window::START);
    let inside = more.checked_add(transfer.size.bytes()).is_some_and(|end| end <= span);
    (transfer.space == Space::Plain && inside && more.is_multiple_of(4))
        .then_some((offset, more as usize))
}
