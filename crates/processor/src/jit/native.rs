//! All the translated code of a run, and the call into it.
#![allow(unsafe_code)]

use std::io::Write;

use fxa_cipher::{LineNumber, Masked, OffsetBits};
use fxa_isa::{Op, Pc};

use super::backend::{Backend, HostCode};
use super::cfg::{Cfg, End, PollInterval};
use super::listing::Listing;
use super::nan::Nans;
use super::scout::Notes;
use super::state::{Reason, Services, State};
use super::streams::Cursors;
use super::translate::{Target, translate};
use super::units::{Assumptions, Callee, DIRECT, INDIRECT, Translation, Unit};
use crate::code::ClearCode;
use crate::machine::{Machine, Trap};
use crate::memory::CacheView;
use crate::registers::ClearRegisters;

/// The host stack that nested calls may take. A deeper call starts again on an empty one.
const STACK_BYTES: u64 = 128 << 10;

/// Once there is this much host code, what is left stays interpreted.
const MAX_HOST_CODE_BYTES: usize = 64 << 20;

/// Where a run can enter translated code: a unit, and which of its entry points.
#[derive(Clone, Copy)]
pub(super) struct EntryPoint {
    unit_start: Pc,
    number: u32,
}

/// How translated code left.
pub(super) enum Exit {
    Resume,
    OutsideWindow,
    /// By the `jr` at this pc, which is counted as a step and has not been checked.
    Return(Pc),
    Fault(Trap),
}

pub(super) struct Native {
    backend: Backend,
    trampoline: HostCode,
    slow_path_stub: HostCode,
    view: CacheView,
    bits: OffsetBits,
    nans: Nans,
    /// One for each pc, as with the entry points. Translated code holds their address.
    callees: Box<[Callee]>,
    /// One more than the number of the entry at each pc, or zero, and the start of its unit.
    entry_points: Box<[[u32; 2]]>,
    /// The longest of any unit.
    pub interval: PollInterval,
    /// Of all the code ever made, so that remaking it has a limit too.
    code_bytes: usize,
    notes: Notes,
    /// Whether any of the code reads or writes a stream inline.
    has_streams: bool,
    /// Whether to list each translation on standard error.
    pub lists: bool,
    /// How many keyed accesses of the last call were not aligned, and the last of them.
    pub unaligned: (u64, Pc),
}

impl Native {
    /// For code of this `length`, running on the cache of `view`.
    pub fn new(length: usize, view: CacheView, bits: OffsetBits, verifies: bool) -> Option<Self> {
        let mut backend = Backend::new(verifies)?;
        Some(Self {
            trampoline: backend.trampoline(view.base.cast(), STACK_BYTES)?,
            slow_path_stub: backend.slow_path_stub()?,
            nans: Nans::probe(&mut backend)?,
            backend,
            view,
            bits,
            callees: vec![[0; 2]; length].into(),
            entry_points: vec![[0; 2]; length].into(),
            interval: PollInterval::default(),
            code_bytes: 0,
            notes: Notes::default(),
            has_streams: false,
            lists: false,
            unaligned: (0, 0),
        })
    }

    #[inline]
    pub fn entry_point(&self, pc: Pc) -> Option<EntryPoint> {
        let &[number, unit_start] = self.entry_points.get(pc as usize)?;
        Some(EntryPoint { unit_start, number: number.checked_sub(1)? })
    }

    /// Drops a unit's translation, and every way to reach it.
    pub fn forget(&mut self, unit: &mut Unit) {
        let (start, end) = (unit.range.start as usize, unit.range.end as usize);
        self.callees[start] = [0; 2];
        self.entry_points[start..end].fill([0; 2]);
        (unit.translation, unit.scout) = (None, None);
    }

    /// Replaces a unit's translation with one of `cfg`. If that fails it is left with none.
    pub fn translate(&mut self, code: &ClearCode, unit: &mut Unit, cfg: &Cfg) {
        self.forget(unit);
        unit.translation = self.compile(code, cfg, unit.assumptions, false);
        let start = unit.range.start as usize;
        let Some(Translation { code: host, entries }) = &unit.translation else { return };
        self.callees[start][DIRECT] = host.address;
        if code.instructions[start].op == Op::Enter {
            self.callees[start][INDIRECT] = host.address;
        }
        for (number, &pc) in (1..).zip(entries) {
            self.entry_points[pc as usize] = [number, unit.range.start];
        }
    }

    pub fn compile(
        &mut self,
        code: &ClearCode,
        cfg: &Cfg,
        assumptions: Assumptions,
        scouts: bool,
    ) -> Option<Translation> {
        if self.code_bytes >= MAX_HOST_CODE_BYTES {
            return None;
        }
        let target = Target {
            scouts,
            nans: self.nans,
            // High lanes steer nothing, so a scout leaves them alone.
            bits: if scouts { OffsetBits::B32 } else { self.bits },
            high: self.view.high,
            callees: self.callees.as_ptr().expose_provenance(),
            slow_access: self.slow_path_stub.address,
        };
        let host = self.backend.compile(|function| {
            translate(function, code, cfg, assumptions, target);
            if self.lists && !scouts {
                // A listing that cannot be written is no reason to stop the run.
                let _ =
                    std::io::stderr().write_all(Listing { cfg, function }.to_string().as_bytes());
            }
        })?;
        self.code_bytes += host.bytes;
        self.has_streams |= cfg.blocks.iter().any(|block| block.end == End::Stream);
        self.interval = self.interval.max(cfg.poll_interval());
        Some(Translation { code: host, entries: cfg.entries() })
    }

    /// Runs a scout for about `steps` from the machine's pc, and has the host fetch the lines that
    /// will be missed. Returns how many. The window must be open.
    pub fn scout(
        &mut self,
        scout: &Translation,
        registers: &ClearRegisters,
        machine: &mut Machine,
        steps: u64,
    ) -> u64 {
        assert!(machine.memory.cache.view().base == self.view.base);
        let Ok(entry) = scout.entries.binary_search(&machine.pc) else { return 0 };
        let (state, most) = (self.view.base.cast::<State>(), steps + self.interval.steps);
        // SAFETY: as in `run`. A scout goes at most a poll interval past its goal.
        let missed = unsafe {
            ((*state).low, (*state).steps, (*state).goal) = (registers.low, 0, steps);
            self.notes.take(state, most as usize, || {
                _ = enter(&self.trampoline, entry as u32, scout.code.address)
            })
        };
        let lines = missed.chunk_by(u32::eq).filter_map(|same| LineNumber::new(same[0]));
        machine.memory.expect_misses(lines) as u64
    }

    /// Runs from `entry_point` until the machine has taken `goal` steps, and at most a poll interval
    /// more, or until there is something that translated code cannot do. The window must be open.
    pub fn run(
        &mut self,
        entry_point: EntryPoint,
        registers: &mut ClearRegisters,
        machine: &mut Machine,
        goal: u64,
    ) -> Exit {
        assert!(machine.memory.cache.view().base == self.view.base);
        let opened = self.has_streams.then(|| Cursors::open(&mut machine.ports));
        let mut services = Services {
            memory: &mut machine.memory,
            interval: self.interval,
            trap: None,
            unaligned: (0, 0),
        };
        let (state, wide) = (self.view.base.cast::<State>(), self.bits.is_wide());
        let unit = self.callees[entry_point.unit_start as usize][DIRECT];
        // SAFETY: the state is the engine's part of the cache's mapping, which `machine` keeps
        // alive, and any bytes are a state. An entry point is always to
        // live code. That code reaches only the state, the callees and what `access.rs` and
        // `streams.rs` allow.
        let (destination, state) = unsafe {
            (*state).low = registers.low;
            if wide {
                (*state).high = registers.high.map(|word| word.reveal(OffsetBits::B128));
            }
            ((*state).steps, (*state).goal, (*state).faulted) = (machine.steps, goal, 0);
            if let Some(cursors) = opened {
                (*state).cursors = cursors;
            }
            (*state).services = (&raw mut services).cast();
            (enter(&self.trampoline, entry_point.number, unit), &*state)
        };
        registers.low = state.low;
        if let Some(opened) = &opened {
            state.cursors.close(opened, &mut machine.ports);
        }
        if wide {
            registers.high = state.high.map(Masked::from_bits);
        }
        let (reason, pc) = Reason::of(state.exit);
        let trap = services.trap;
        self.unaligned = services.unaligned;
        (machine.pc, machine.steps) = (pc, state.steps);
        match (trap, reason) {
            (Some(trap), _) => Exit::Fault(trap),
            (None, Reason::Resume) => Exit::Resume,
            (None, Reason::OutsideWindow) => Exit::OutsideWindow,
            (None, Reason::Return) => {
                machine.pc = destination;
                Exit::Return(pc)
            }
        }
    }
}

/// # Safety
/// `entry` must be one of the unit whose code is at `address`, and the state must be ready for it.
unsafe fn enter(trampoline: &HostCode, entry: u32, address: usize) -> Pc {
    // SAFETY: `trampoline` was made with this signature.
    unsafe {
        let trampoline: unsafe extern "C" fn(u32, usize) -> Pc =
            std::mem::transmute(trampoline.address);
        trampoline(entry, address)
    }
}
