//! The `jit` engine: the interpreter, with its hot code translated to the host's by Cranelift.
//!
//! It sees only the job, and assumes nothing that it does not check. `units.rs` cuts the code into
//! *units*, which are functions as far as the code shows, and keeps the hotness of each. The parts
//! of a hot unit that have run then go through these stages:
//!
//! 1. `cfg` finds its blocks, and threads each garbled condition into one branch.
//! 2. `liveness` finds the registers that are live into each block, and hints at their best form.
//!    `stack` finds the spills that one check of `sp` covers.
//! 3. `translate` writes a Cranelift function, with `instruction`, `arithmetic` and `access`.
//!    `registers`, `high_lanes` and `join` keep the offsets as known constants, so they cost nothing.
//! 4. `backend` compiles it, and `native` runs it. `scout` runs ahead of it when it misses often.
//!
//! Take `x * x + 1`, with `x` in `t0` under offset 70. The translator runs it on symbols:
//!
//! ```text
//! instruction               Cranelift            what the translator knows
//!                           v1 = load home(t0)   t0 = v1
//! mul t1 t0 t0 [5 70 70]    v2 = iadd v1, -70    t0 = v2 + 70
//!                           v3 = imul v2, v2     t1 = v3 + 5
//! add t1 t1 zer [4]                              t1 = v3 + 9, which is x * x + 1 under offset 8
//! ```
//!
//! Translated code is entered at *entry points*: a unit's start, its loop heads, and where its calls
//! return. It counts steps by the block, and *polls* the count at each entry point. Wherever it
//! leaves, every register has the word that the reference engine would have. The one exception is a
//! fault in an access, after which no run can go on or be saved. It keeps clear of the step and
//! memory limits, and leaves the last steps to the interpreter.

mod access;
mod arithmetic;
mod backend;
mod cfg;
mod constant_time;
mod division;
mod emitter;
mod high_lanes;
mod instruction;
mod join;
mod listing;
mod liveness;
mod nan;
mod native;
mod registers;
mod scout;
mod stack;
mod state;
mod streams;
mod translate;
mod units;

use fxa_cipher::OffsetBits;
use fxa_isa::{Op, Pc};
use fxa_job::{Cause, JobError, UnlockedJob};

use self::native::{Exit, Native};
use self::scout::Schedule;
use self::units::{Assumptions, Units};
use crate::Options;
use crate::constant_time::Timing;
use crate::engine::{Executor, Slice};
use crate::interp::Interp;
use crate::machine::{Machine, Trap};
use crate::registers::RegisterWords;

/// The interpreter reports where it is after this many steps.
const SAMPLE_STEPS: u64 = 1000;

/// What it costs, in interpreted steps, to leave translated code and to come back.
const DETOUR_STEPS: u64 = 50;

/// A unit is translated again after this many unaligned accesses in one stretch.
const MANY_UNALIGNED: u64 = 100;

pub(crate) struct Jit {
    interp: Interp,
    bits: OffsetBits,
    at_once: bool,
    lists: bool,
    units: Units,
    schedule: Schedule,
    /// None until the first unit is hot, and for good on a host that refuses new code.
    native: Option<Native>,
}

impl Jit {
    pub fn load(
        job: &UnlockedJob,
        registers: &RegisterWords,
        options: &Options,
    ) -> Result<Self, JobError> {
        let interp = Interp::load(job, registers)?;
        Ok(Self {
            units: Units::cut(&interp.code.instructions),
            interp,
            bits: job.contents().masking.bits,
            at_once: options.translate_at_once,
            lists: false,
            schedule: Schedule::default(),
            native: None,
        })
    }

    /// Runs translated code, if there is any at the pc and the limits are far enough off. Says
    /// whether it took a step.
    fn run_native(&mut self, machine: &mut Machine, slice: Slice) -> Result<bool, Trap> {
        let Some(native) = &self.native else { return Ok(false) };
        let Some(entry_point) = native.entry_point(machine.pc) else { return Ok(false) };
        let mut goal = slice.goal.min(slice.limit.saturating_sub(native.interval.steps));
        if machine.steps >= goal || !native.interval.fits(&machine.memory) {
            return Ok(false);
        }
        let timing = self.interp.code.timing;
        machine.memory.open_window(timing).map_err(|cause| Trap::Fault(cause, 0))?;
        let before = machine.steps;
        // A scout takes what it misses to be zeros, and so may follow a path that the job never could,
        // on which a secret is an address.
        let foreseen = self.schedule.steps.filter(|_| timing == Timing::Variable).map(|steps| {
            goal = goal.min(before.saturating_add(steps));
            self.scout(machine, steps)
        });
        let (Some(native), Interp { code, registers, .. }) = (&mut self.native, &mut self.interp)
        else {
            unreachable!("there is an entry point")
        };
        let misses = machine.memory.misses();
        let exit = native.run(entry_point, registers, machine, goal);
        self.schedule.adjust(machine.steps - before, machine.memory.misses() - misses, foreseen);
        let (unaligned, unaligned_at) = native.unaligned;
        match exit {
            Exit::Resume => {}
            Exit::OutsideWindow => {
                self.deoptimise(machine, machine.pc, |assumptions| assumptions.windowed = false)
            }
            Exit::Return(_) if code.landings.get(machine.pc as usize).is_some_and(|to| to.ret) => {}
            Exit::Return(from) => {
                let destination = std::mem::replace(&mut machine.pc, from);
                machine.steps -= 1;
                return Err(Trap::Fault(Cause::BadReturn, destination));
            }
            Exit::Fault(trap) => {
                machine.has_lost_registers = true;
                return Err(trap);
            }
        }
        if unaligned >= MANY_UNALIGNED {
            self.deoptimise(machine, unaligned_at, |assumptions| assumptions.unaligned = true);
        }
        Ok(machine.steps > before)
    }

    /// Runs the scout of the unit at the pc, and returns how many misses it foresaw.
    fn scout(&mut self, machine: &mut Machine, steps: u64) -> u64 {
        let (Some(native), Some(index)) = (&mut self.native, self.units.at(machine.pc)) else {
            return 0;
        };
        let (unit, Interp { code, registers, .. }) = (&mut self.units.all[index], &self.interp);
        if unit.scout.is_none() {
            let cfg = unit.cfg(&self.interp, self.at_once);
            unit.scout =
                Some(cfg.and_then(|cfg| native.compile(code, &cfg, unit.assumptions, true)));
        }
        let scout = unit.scout.as_ref().and_then(Option::as_ref);
        scout.map_or(0, |scout| native.scout(scout, registers, machine, steps))
    }

    /// Translates the unit at the pc if it is hot. Otherwise interprets a little, and adds that to
    /// its hotness.
    fn interpret(&mut self, machine: &mut Machine, slice: Slice) -> Result<(), Trap> {
        let (pc, before) = (machine.pc, machine.steps);
        let has_entry_point =
            self.native.as_ref().is_some_and(|native| native.entry_point(pc).is_some());
        let index = self.units.at(pc).filter(|_| !has_entry_point);
        if index.is_some_and(|index| self.translate_if_hot(machine, index)) {
            return Ok(());
        }
        // Calls and I/O that translated code has left here are no sign that it needs remaking.
        let op = self.interp.code.instructions.get(pc as usize).map(|instruction| instruction.op);
        let is_left = matches!(
            op,
            Some(
                Op::Call
                    | Op::CallIndirect
                    | Op::In
                    | Op::More
                    | Op::Out
                    | Op::Read
                    | Op::Write
                    | Op::Seek
            )
        );
        let sample = if self.at_once || is_left { 1 } else { SAMPLE_STEPS };
        let goal = slice.goal.min(before.saturating_add(sample));
        self.interp.advance(machine, Slice { goal, ..slice })?;
        if let Some(unit) = index.map(|index| &mut self.units.all[index])
            && !(is_left && unit.translation.is_some())
        {
            unit.hotness += machine.steps - before + DETOUR_STEPS;
        }
        Ok(())
    }

    #[inline]
    fn translate_if_hot(&mut self, machine: &mut Machine, index: usize) -> bool {
        let unit = &mut self.units.all[index];
        if unit.hotness < unit.threshold {
            return false;
        }
        if !(self.at_once && unit.hot.is_empty()) {
            // A unit is hot once interpreting it has cost as much as translating it would. That
            // depends on how much of it has run, which is itself dear to find and can only grow. So
            // first wait for the least that it could cost.
            let least = unit.translation_cost(0).max(unit.range.len() as u64);
            let size = || unit.cfg(&self.interp, self.at_once).map_or(0, |cfg| cfg.size());
            let translation_cost =
                if unit.hotness < least { least } else { unit.translation_cost(size()) };
            if unit.hotness < translation_cost {
                unit.threshold = translation_cost.max(unit.hotness + least);
                return false;
            }
        }
        unit.hot.push(machine.pc);
        (unit.hotness, unit.threshold) = (0, unit.translation_cost(0));
        self.translate(machine, index);
        true
    }

    /// Translates the unit at `pc` again without an assumption that has failed, unless that is done.
    fn deoptimise(&mut self, machine: &mut Machine, pc: Pc, change: impl FnOnce(&mut Assumptions)) {
        let index = self.units.at(pc).expect("translated code is in a unit");
        let before = self.units.all[index].assumptions;
        change(&mut self.units.all[index].assumptions);
        if self.units.all[index].assumptions != before {
            self.translate(machine, index);
        }
    }

    #[cold]
    fn translate(&mut self, machine: &mut Machine, index: usize) {
        let (code, unit) = (&self.interp.code, &mut self.units.all[index]);
        unit.assumptions.windowed &= machine.memory.cache.has_window();
        if self.native.is_none() {
            let view = machine.memory.cache.view();
            self.native = Native::new(code.instructions.len(), view, self.bits, self.at_once);
        }
        let Some(native) = &mut self.native else { return };
        native.lists = self.lists;
        if let Some(cfg) = unit.cfg(&self.interp, self.at_once) {
            native.translate(code, unit, &cfg);
            let entries = unit.translation.iter().flat_map(|translation| &translation.entries);
            entries.for_each(|&pc| self.interp.pause_at(pc));
        } else if unit.range.len() > 1 {
            native.forget(unit);
            self.units.split(index);
        }
    }
}

impl Executor for Jit {
    fn run(&mut self, machine: &mut Machine, slice: Slice) -> Result<(), Trap> {
        while machine.steps < slice.goal {
            if !self.run_native(machine, slice)? {
                self.interpret(machine, slice)?;
            }
        }
        Ok(())
    }

    fn registers(&mut self) -> RegisterWords {
        self.interp.registers()
    }

    fn list_translations(&mut self) {
        self.lists = true;
    }

    fn words_ciphered(&self) -> u64 {
        self.interp.words_ciphered()
    }
}
