//! The interpreter's loop and its handlers.
//!
//! Steps are not counted one by one. `deadline` is where the run would reach its goal if it went
//! straight on, so only a jump moves it, and only a jump looks at it.
#![allow(unsafe_code)]

use fxa_cipher::{LINE_BYTES, LineNumber, Space};
use fxa_isa::{Comparison, LoadKind, Op, Operation, Pc, Register, Scalar, Size, Width};

use super::entry::{Entry, Kind, handlers};
use super::translate::Translation;
use crate::code::{ClearCode, Decoded, Landing};
use crate::machine::Machine;
use crate::memory::{CacheView, Memory};
use crate::step::extend;

/// The loop ends: the goal is reached, or the next instruction is one for `step.rs`.
struct Leave;

type Flow = Result<(), Leave>;

/// No run goes further than this at once, so that a deadline fits an address.
const MAX_STEPS: u64 = 1 << 20;

const ENTRY_BYTES: isize = size_of::<Entry>() as isize;

struct Cursor<'a> {
    /// Always within `entries`.
    at: *const Entry,
    /// The address that `at` would have at the goal. It need not be within `entries`.
    deadline: isize,
    entries: *const Entry,
    code: &'a ClearCode,
    registers: Registers<'a>,
    cache: CacheView,
    memory: &'a mut Memory,
}

struct Registers<'a>(&'a mut [u32; Register::COUNT]);

/// Runs entries until the machine has taken `goal` steps, and at most the translation's overshoot
/// more, or until it meets an instruction that entries cannot run. `translation` is of `code`.
pub(super) fn run(
    translation: &Translation,
    code: &ClearCode,
    registers: &mut [u32; Register::COUNT],
    machine: &mut Machine,
    goal: u64,
) {
    assert_eq!(translation.entries.len(), code.landings.len() + 1);
    let entries = translation.entries.as_ptr();
    while machine.steps < goal && (machine.pc as usize) < code.landings.len() {
        let allowed = (goal - machine.steps).min(MAX_STEPS) as isize;
        let at = entries.wrapping_add(machine.pc as usize);
        let mut cursor = Cursor {
            at,
            deadline: (at.addr() as isize).wrapping_add(allowed * ENTRY_BYTES),
            entries,
            code,
            registers: Registers(registers),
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
        fusible { $($kind:ident $after_constant:ident $after_add:ident $([$op:pat])? => $method:ident $arguments:tt;)* }
        single { $($single:ident $([$single_op:pat])? => $single_method:ident $single_arguments:tt;)* }
    ) => {
        impl Cursor<'_> {
            #[inline(always)]
            fn dispatch(&mut self) -> Flow {
                match self.entry().kind {
                    $(
                        Kind::$kind => self.$method $arguments,
                        Kind::$after_constant => {
                            self.constant()?;
                            self.$method $arguments
                        }
                        Kind::$after_add => {
                            self.add()?;
                            self.$method $arguments
                        }
                    )*
                    $(Kind::$single => self.$single_method $single_arguments,)*
                }
            }
        }
    };
}

handlers!(define_dispatch);

impl Registers<'_> {
    #[inline(always)]
    fn word(&mut self, register: Register, half: usize) -> &mut u32 {
        // SAFETY: a register's number is below 32, and so is that number with its low bit set.
        unsafe { self.0.get_unchecked_mut(register.index() | half) }
    }

    #[inline(always)]
    fn get(&mut self, register: Register) -> u32 {
        *self.word(register, 0)
    }

    /// `r − k`, each half apart.
    #[inline(always)]
    fn nominal(&mut self, register: Register, width: Width, k: &[u32]) -> u64 {
        let low = u64::from(self.get(register).wrapping_sub(k[0]));
        match width {
            Width::Word => low,
            Width::Pair => low | u64::from(self.word(register, 1).wrapping_sub(k[1])) << 32,
        }
    }

    /// `r ← value + k`, each half apart.
    #[inline(always)]
    fn set(&mut self, register: Register, width: Width, value: u64, k: &[u32]) {
        *self.word(register, 0) = (value as u32).wrapping_add(k[0]);
        if width == Width::Pair {
            *self.word(register, 1) = ((value >> 32) as u32).wrapping_add(k[1]);
        }
    }

    /// The general form.
    #[inline(always)]
    fn compute(
        &mut self,
        operation: Operation,
        result: Register,
        operands: &[Register; 3],
        k: &[u32],
    ) {
        let width = operation.result().width();
        let mut position = width.words();
        let mut operand = |index: usize| {
            let Some(width) = operation.operands().get(index).copied().map(Scalar::width) else {
                return 0;
            };
            position += width.words();
            self.nominal(operands[index], width, &k[position - width.words()..])
        };
        let value = operation.evaluate([operand(0), operand(1), operand(2)]);
        self.set(result, width, value, k);
    }

    /// The general form for an operation that has no handler of its own.
    #[inline(never)]
    fn compute_any(mut self, instruction: &Decoded) {
        if let Decoded { op: Op::Compute(operation), result, operands, constants, .. } = instruction
        {
            self.compute(*operation, *result, operands, constants);
        }
    }
}

const NO_OFFSET: &[u32] = &[0, 0];

impl<'a> Cursor<'a> {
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
    fn write(&mut self, width: Width, value: u64) -> Flow {
        let entry = self.entry();
        self.registers.set(entry.result, width, value, &entry.k);
        self.next()
    }

    #[inline(always)]
    fn operand(&mut self, index: usize) -> u32 {
        self.registers.get(self.entry().operands[index])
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
        let sum = self.operand(0).wrapping_add(self.operand(1));
        self.write(Width::Word, sum.into())
    }

    #[inline(always)]
    fn sub(&mut self) -> Flow {
        let difference = self.operand(0).wrapping_sub(self.operand(1));
        self.write(Width::Word, difference.into())
    }

    #[inline(always)]
    fn add_halves(&mut self) -> Flow {
        let words = self.registers.nominal(self.entry().operands[0], Width::Pair, NO_OFFSET);
        self.write(Width::Pair, words)
    }

    #[inline(always)]
    fn copy(&mut self, width: Width) -> Flow {
        let entry = self.entry();
        let words = self.registers.nominal(entry.operands[0], width, NO_OFFSET);
        self.registers.set(entry.result, width, words, NO_OFFSET);
        self.next()
    }

    #[inline(always)]
    fn compute(&mut self, operation: Operation) -> Flow {
        let entry = self.entry();
        self.registers.compute(operation, entry.result, &entry.operands, &entry.k);
        self.next()
    }

    #[inline(always)]
    fn compute_any(&mut self) -> Flow {
        let instruction = &self.code.instructions[self.pc() as usize];
        Registers(self.registers.0).compute_any(instruction);
        self.next()
    }

    /// Whether a simplified comparison, whose constants start at `first`, comes out as it should.
    #[inline(always)]
    fn test(&mut self, comparison: Comparison, first: usize) -> bool {
        let (entry, width) = (self.entry(), comparison.scalar().width());
        let a = self.registers.nominal(entry.operands[0], width, &entry.k[first..]);
        let b = self.registers.nominal(entry.operands[1], width, &entry.k[first + width.words()..]);
        comparison.holds(a, b) == entry.jumps_if
    }

    #[inline(always)]
    fn set(&mut self, comparison: Comparison) -> Flow {
        let holds = self.test(comparison, 1);
        self.write(Width::Word, holds.into())
    }

    #[inline(always)]
    fn branch(&mut self, comparison: Comparison) -> Flow {
        if self.test(comparison, 0) { self.jump() } else { self.next() }
    }

    #[inline(always)]
    fn garbled(&mut self, comparison: Comparison) -> Flow {
        if self.test(comparison, 0) {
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
        self.registers.set(entry.result, Width::Word, 0, &entry.k);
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
        *self.registers.word(Register::RA, 0) = self.entry().k[0];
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
        *self.registers.word(Register::RA, 0) = entry.k[0];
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
    fn locate(&mut self, space: Space, k: u32, size: Size) -> Result<usize, Leave> {
        let address = self.operand(0).wrapping_add(k);
        let within = address as usize % LINE_BYTES;
        let misaligned = space == Space::Plain && !address.is_multiple_of(4);
        if within > LINE_BYTES - size.bytes() as usize || misaligned {
            self.leave()?;
        }
        let line = LineNumber::containing(space, address).get() as usize;
        // SAFETY: the directory has an entry for every line.
        let mut start = unsafe { self.cache.directory.add(line).read() };
        if start == 0 {
            std::hint::cold_path();
            start = self.memory.fill(space, address).ok_or(Leave)?;
        }
        Ok(start as usize + within)
    }

    #[inline(always)]
    fn read(&mut self, space: Space, k: u32, size: Size) -> Result<u64, Leave> {
        let place = self.locate(space, k, size)?;
        let mut bytes = [0; 8];
        // SAFETY: `locate` gave a place with `size` bytes of one frame after it.
        unsafe {
            self.cache
                .data
                .add(place)
                .copy_to_nonoverlapping(bytes.as_mut_ptr(), size.bytes() as usize)
        };
        Ok(u64::from_le_bytes(bytes))
    }

    /// Stores `r2 − k2` at `r1 + k1`.
    #[inline(always)]
    fn store_in(&mut self, space: Space, size: Size, k2: &[u32]) -> Flow {
        let entry = self.entry();
        let place = self.locate(space, entry.k[0], size)?;
        let bytes = self.registers.nominal(entry.operands[1], size.width(), k2).to_le_bytes();
        // SAFETY: `locate` gave a place with `size` bytes of one frame after it, and each frame has
        // a dirty byte.
        unsafe {
            self.cache
                .data
                .add(place)
                .copy_from_nonoverlapping(bytes.as_ptr(), size.bytes() as usize);
            self.cache.dirty.add(place / LINE_BYTES).write(1);
        }
        self.next()
    }

    #[inline(always)]
    fn load(&mut self, width: Width) -> Flow {
        let entry = self.entry();
        let words = self.read(Space::Plain, entry.k[0], Size::of(width))?;
        self.registers.set(entry.result, width, words, NO_OFFSET);
        self.next()
    }

    #[inline(always)]
    fn store(&mut self, width: Width) -> Flow {
        self.store_in(Space::Plain, Size::of(width), NO_OFFSET)
    }

    #[inline(always)]
    fn load_keyed(&mut self, kind: LoadKind) -> Flow {
        let (size, width) = (kind.size(), kind.size().width());
        let value = self.read(Space::Keyed, self.entry().k[width.words()], size)?;
        self.write(width, extend(kind, value))
    }

    #[inline(always)]
    fn store_keyed(&mut self, size: Size) -> Flow {
        self.store_in(Space::Keyed, size, &self.entry().k[1..])
    }
}
