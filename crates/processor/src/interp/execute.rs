//! The interpreter's loop and its handlers.
//!
//! Steps are not counted one by one. `deadline` is where the run would reach its goal if it went
//! straight on, so only a jump moves it, and only a jump looks at it.
#![allow(unsafe_code)]

use fxa_cipher::{LINE_BYTES, LineNumber, Masked, Space};
use fxa_isa::{Comparison, LoadKind, Operation, Pc, Register, Size, Width};

use super::entry::{Entry, Kind, handlers};
use super::lanes::{LowLanes, Shape};
use super::translate::Translation;
use crate::code::{ClearCode, Landing};
use crate::constant_time::{Host, opaque};
use crate::machine::Machine;
use crate::memory::{CacheView, Memory};
use crate::registers::{ClearRegisters, RegisterWords};
use crate::step::extend;

/// The loop ends: the goal is reached, or the next instruction is one for `step.rs`.
struct Leave;

type Flow = Result<(), Leave>;

/// Where an access starts in the cache's mapping.
#[derive(Clone, Copy)]
struct Hit(usize);

/// No run goes further than this at once, so that a deadline fits an address.
const MAX_STEPS: u64 = 1 << 20;

const ENTRY_BYTES: isize = size_of::<Entry>() as isize;

/// With `WIDE`, handlers keep the high lanes too. Without it, no trace of them is left in the code.
struct Cursor<'a, const WIDE: bool> {
    /// Always within `entries`.
    at: *const Entry,
    /// The address that `at` would have at the goal. It need not be within `entries`.
    deadline: isize,
    entries: *const Entry,
    code: &'a ClearCode,
    registers: LowLanes<'a>,
    high: &'a mut RegisterWords,
    cache: CacheView,
    memory: &'a mut Memory,
}

/// Runs entries until the machine has taken `goal` steps, and at most the translation's overshoot
/// more, or until it meets an instruction that entries cannot run. `translation` is of `code`.
#[inline(never)]
pub(super) fn run<const WIDE: bool>(
    translation: &Translation,
    code: &ClearCode,
    registers: &mut ClearRegisters,
    machine: &mut Machine,
    goal: u64,
) {
    assert_eq!(translation.entries.len(), code.landings.len() + 1);
    let entries = translation.entries.as_ptr();
    while machine.steps < goal && (machine.pc as usize) < code.landings.len() {
        let allowed = (goal - machine.steps).min(MAX_STEPS) as isize;
        let at = entries.wrapping_add(machine.pc as usize);
        let mut cursor = Cursor::<WIDE> {
            at,
            deadline: (at.addr() as isize).wrapping_add(allowed * ENTRY_BYTES),
            entries,
            code,
            registers: LowLanes(&mut registers.low),
            high: &mut registers.high,
            cache: machine.memory.cache.view(),
            memory: &mut machine.memory,
        };
        while cursor.dispatch().is_ok() {}
        let (pc, left) = (cursor.pc(), cursor.bytes_left() / ENTRY_BYTES);
        machine.pc = pc;
        machine.steps += (allowed - left) as u64;
        if left > 0 {
            return;
        }
    }
}

macro_rules! define_dispatch {
    (
        fusible { $($kind:ident $after_constant:ident $after_add:ident $([$op:pat])? => $method:ident($($argument:expr),*);)* }
        single { $($single:ident $([$single_op:pat])? => $single_method:ident($($single_argument:expr),*);)* }
    ) => {
        impl<const WIDE: bool> Cursor<'_, WIDE> {
            #[inline(always)]
            fn dispatch(&mut self) -> Flow {
                match self.entry().kind {
                    $(
                        Kind::$kind => self.$method($(const { $argument }),*),
                        Kind::$after_constant => {
                            self.constant()?;
                            self.$method($(const { $argument }),*)
                        }
                        Kind::$after_add => {
                            self.add()?;
                            self.$method($(const { $argument }),*)
                        }
                    )*
                    $(Kind::$single => self.$single_method($(const { $single_argument }),*),)*
                }
            }
        }
    };
}

handlers!(define_dispatch);

const NO_OFFSET: &[u32] = &[0, 0];

impl<'a, const WIDE: bool> Cursor<'a, WIDE> {
    #[inline(always)]
    fn entry(&self) -> &'a Entry {
        // SAFETY: `at` is within the entries. The last of them leaves, so none steps past the end;
        // loading checked each direct jump; and each indirect one is checked against the landings.
        unsafe { &*self.at }
    }

    #[inline(always)]
    fn pc(&self) -> Pc {
        ((self.at.addr() - self.entries.addr()) / size_of::<Entry>()) as Pc
    }

    #[inline(always)]
    fn bytes_left(&self) -> isize {
        self.deadline.wrapping_sub(self.at.addr() as isize)
    }

    #[inline(always)]
    fn next(&mut self) -> Flow {
        self.at = self.at.wrapping_add(1);
        Ok(())
    }

    /// Takes `steps` steps, and lands `distance` from where they would have led.
    #[inline(always)]
    fn go(&mut self, steps: isize, distance: isize) {
        self.at = self.at.wrapping_offset(steps.wrapping_add(distance));
        self.deadline = self.deadline.wrapping_add(distance.wrapping_mul(ENTRY_BYTES));
    }

    #[inline(always)]
    fn go_and_check(&mut self, steps: isize, distance: isize) -> Flow {
        self.go(steps, distance);
        self.entry().reached.set(true);
        if self.bytes_left() > 0 { Ok(()) } else { self.leave() }
    }

    #[inline(always)]
    fn leave(&mut self) -> Flow {
        std::hint::cold_path();
        Err(Leave)
    }

    #[inline(always)]
    fn nop(&mut self) -> Flow {
        self.next()
    }

    #[inline(always)]
    fn operand(&mut self, index: usize) -> u32 {
        *self.registers.word(self.entry().operands[index], 0)
    }

    #[inline(always)]
    fn high_operand(&self, index: usize, half: usize) -> Masked {
        let register = self.entry().operands[index];
        if register == Register::ZER {
            Masked::default()
        } else {
            self.high[register.index() | half]
        }
    }

    /// Gives each half of the result the high lane of its constant, plus what is `carried` to it.
    #[inline(always)]
    fn write_high(&mut self, width: Width, carried: impl Fn(&Self, usize) -> Masked) {
        for half in 0..if WIDE { width.words() } else { 0 } {
            let addend = self.code.addends[self.pc() as usize][half];
            self.high[self.entry().result.index() | half] = carried(self, half) + addend;
        }
    }

    /// `r0 ← value + k0`, for a value that has no offset.
    #[inline(always)]
    fn set_result(&mut self, width: Width, value: u64) {
        let entry = self.entry();
        self.registers.set(entry.result, width, value, &entry.k);
        self.write_high(width, |_, _| Masked::default());
    }

    #[inline(always)]
    fn write(&mut self, width: Width, value: u64) -> Flow {
        self.set_result(width, value);
        self.next()
    }

    /// `r0 ← low + k0`, for words that still have their offsets, and so have high lanes too.
    #[inline(always)]
    fn write_linear(
        &mut self,
        width: Width,
        low: u64,
        high: impl Fn(&Self, usize) -> Masked,
    ) -> Flow {
        let entry = self.entry();
        self.registers.set(entry.result, width, low, &entry.k);
        self.write_high(width, high);
        self.next()
    }

    #[inline(always)]
    fn constant(&mut self) -> Flow {
        self.write(Width::Word, 0)
    }

    #[inline(always)]
    fn constant_pair(&mut self) -> Flow {
        self.write(Width::Pair, 0)
    }

    #[inline(always)]
    fn add(&mut self) -> Flow {
        let low = self.operand(0).wrapping_add(self.operand(1)).into();
        self.write_linear(Width::Word, low, |c, _| c.high_operand(0, 0) + c.high_operand(1, 0))
    }

    #[inline(always)]
    fn sub(&mut self) -> Flow {
        let low = self.operand(0).wrapping_sub(self.operand(1)).into();
        self.write_linear(Width::Word, low, |c, _| c.high_operand(0, 0) - c.high_operand(1, 0))
    }

    /// `addil`, and also a move, whose constants are zero.
    #[inline(always)]
    fn copy(&mut self, width: Width) -> Flow {
        let low = self.registers.nominal(self.entry().operands[0], width, NO_OFFSET);
        self.write_linear(width, low, |cursor, half| cursor.high_operand(0, half))
    }

    #[inline(always)]
    fn compute(&mut self, shape: Shape) -> Flow {
        let entry = self.entry();
        let value = self.registers.evaluate(shape, &entry.operands, &entry.k);
        self.write(shape.result, value)
    }

    /// It has no branch, so it serves constant-time jobs too. So does `set`.
    #[inline(always)]
    fn select(&mut self, width: Width) -> Flow {
        let Entry { operands, k, .. } = self.entry();
        let k = &k[width.words()..];
        let condition = self.registers.nominal(operands[0], Width::Word, k);
        let then = self.registers.nominal(operands[1], width, &k[1..]);
        // The entry of a `sell` has no room for its last constant.
        let last = match width {
            Width::Word => &k[2..],
            Width::Pair => &self.code.instructions[self.pc() as usize].constants[5..],
        };
        let otherwise = self.registers.nominal(operands[2], width, last);
        self.write(width, condition.select(then, otherwise))
    }

    #[inline(always)]
    fn compute_any(&mut self) -> Flow {
        let instruction = &self.code.instructions[self.pc() as usize];
        let (width, value) = LowLanes(self.registers.0).evaluate_any(instruction, self.code.timing);
        self.write(width, value)
    }

    /// Whether a simplified comparison, whose constants start at `first`, comes out as it should.
    #[inline(always)]
    fn test(&mut self, comparison: Comparison, width: Width, first: usize) -> bool {
        let entry = self.entry();
        let a = self.registers.nominal(entry.operands[0], width, &entry.k[first..]);
        let b = self.registers.nominal(entry.operands[1], width, &entry.k[first + width.words()..]);
        comparison.holds(a, b) == entry.jumps_if
    }

    #[inline(always)]
    fn set(&mut self, comparison: Comparison) -> Flow {
        let holds = self.test(comparison, Width::Word, 1);
        self.write(Width::Word, opaque(holds.into()))
    }

    #[inline(always)]
    fn branch(&mut self, comparison: Comparison, width: Width) -> Flow {
        if self.test(comparison, width, 0) {
            return self.jump();
        }
        self.next()?;
        self.entry().reached.set(true);
        Ok(())
    }

    #[inline(always)]
    fn garbled(&mut self, comparison: Comparison) -> Flow {
        if self.test(comparison, Width::Word, 0) {
            // A select here would make the host wait for the test, where it could predict it.
            std::hint::black_box(());
            self.go(1, self.entry().distance());
        } else {
            self.next()?;
        }
        self.arm()
    }

    #[inline(always)]
    fn arm(&mut self) -> Flow {
        let entry = self.entry();
        self.set_result(Width::Word, 0);
        self.go_and_check(entry.steps.into(), entry.distance())
    }

    #[inline(always)]
    fn jump(&mut self) -> Flow {
        self.go_and_check(1, self.entry().distance())
    }

    #[inline(always)]
    fn jump_table(&mut self) -> Flow {
        let entry = self.entry();
        let index = self.operand(0).wrapping_sub(entry.k[0]);
        self.go_and_check(1, index.min(entry.distance() as u32) as isize)
    }

    #[inline(always)]
    fn call(&mut self) -> Flow {
        self.set_result(Width::Word, 0);
        self.jump()
    }

    /// The distance to `r1 − k`, if an indirect jump may land there.
    #[inline(always)]
    fn distance_to(&mut self, k: u32, allowed: impl Fn(&Landing) -> bool) -> Result<isize, Leave> {
        let target = self.operand(0).wrapping_sub(k);
        if !self.code.landings.get(target as usize).is_some_and(allowed) {
            self.leave()?;
        }
        Ok(target as isize - self.pc() as isize - 1)
    }

    #[inline(always)]
    fn call_indirect(&mut self) -> Flow {
        let entry = self.entry();
        let distance = self.distance_to(entry.k[1], |landing| landing.call)?;
        self.set_result(Width::Word, 0);
        self.go_and_check(1, distance)
    }

    #[inline(always)]
    fn ret(&mut self) -> Flow {
        let distance = self.distance_to(self.entry().k[0], |landing| landing.ret)?;
        self.go_and_check(1, distance)
    }

    /// Where the bytes at `r1 + k` are in the cache. An access that cannot be served from one frame
    /// leaves: it crosses lines, or faults, or there is no cache.
    #[inline(always)]
    fn locate(&mut self, space: Space, k: u32, size: Size) -> Result<Hit, Leave> {
        let address = self.operand(0).wrapping_add(k);
        let within = address as usize % LINE_BYTES;
        let misaligned = space == Space::Plain && !address.is_multiple_of(4);
        if within > LINE_BYTES - size.bytes() as usize || misaligned {
            self.leave()?;
        }
        let line = LineNumber::containing(space, address);
        let directory = self.cache.base.wrapping_offset(CacheView::DIRECTORY).cast::<u32>();
        // SAFETY: the directory has an entry for every line.
        let mut entry = unsafe { directory.add(line.get() as usize).read() };
        if entry & CacheView::PRESENT == 0 {
            std::hint::cold_path();
            entry = self.memory.fill(space, address).ok_or(Leave)?;
        }
        Ok(Hit(CacheView::offset(entry, address)))
    }

    #[inline(always)]
    fn read(&self, Hit(offset): Hit, size: Size) -> u64 {
        let (mut bytes, length) = ([0; 8], size.bytes() as usize);
        // SAFETY: `locate` gave an offset with `size` bytes of one frame after it.
        unsafe { self.cache.base.add(offset).copy_to_nonoverlapping(bytes.as_mut_ptr(), length) };
        u64::from_le_bytes(bytes)
    }

    /// Stores `r2 − k2`.
    #[inline(always)]
    fn store_at(&mut self, Hit(offset): Hit, size: Size, k2: &[u32]) -> Flow {
        let value = self.registers.nominal(self.entry().operands[1], size.width(), k2);
        let (bytes, length) = (value.to_le_bytes(), size.bytes() as usize);
        // SAFETY: `locate` gave an offset with `size` bytes of one frame after it, and each frame has
        // a dirty byte.
        unsafe {
            self.cache.base.add(offset).copy_from_nonoverlapping(bytes.as_ptr(), length);
            self.cache.base.offset(CacheView::DIRTY).add(offset / LINE_BYTES).write(1);
        }
        self.next()
    }

    #[inline(always)]
    fn load(&mut self, width: Width) -> Flow {
        let (entry, size) = (self.entry(), Size::of(width));
        let hit = self.locate(Space::Plain, entry.k[0], size)?;
        self.registers.set(entry.result, width, self.read(hit, size), NO_OFFSET);
        for half in 0..if WIDE { width.words() } else { 0 } {
            self.high[entry.result.index() | half] = self.memory.cache.word(hit.0 + 4 * half);
        }
        self.next()
    }

    #[inline(always)]
    fn store(&mut self, width: Width) -> Flow {
        let hit = self.locate(Space::Plain, self.entry().k[0], Size::of(width))?;
        for half in 0..if WIDE { width.words() } else { 0 } {
            self.memory.cache.set_word(hit.0 + 4 * half, self.high_operand(1, half));
        }
        self.store_at(hit, Size::of(width), NO_OFFSET)
    }

    #[inline(always)]
    fn load_keyed(&mut self, space: Space, kind: LoadKind) -> Flow {
        let (size, width) = (kind.size(), kind.size().width());
        let hit = self.locate(space, self.entry().k[width.words()], size)?;
        self.write(width, extend(kind, self.read(hit, size)))
    }

    #[inline(always)]
    fn store_keyed(&mut self, space: Space, size: Size) -> Flow {
        let entry = self.entry();
        let hit = self.locate(space, entry.k[0], size)?;
        self.store_at(hit, size, &entry.k[1..])
    }
}
