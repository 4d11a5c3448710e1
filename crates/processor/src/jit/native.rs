//! All the translated code of a run, and the call into it.
#![allow(unsafe_code)]

use fxa_cipher::{LineNumber, Masked, OffsetBits};
use fxa_isa::{Op, Pc};

use super::backend::{Backend, HostCode};
use super::flow::{Flow, Stride};
use super::scout::Notes;
use super::state::{Reason, Services, State};
use super::translate::{Target, translate};
use super::units::{Callee, DIRECT, INDIRECT, Style, Translation, Unit};
use crate::code::ClearCode;
use crate::machine::{Machine, Trap};
use crate::memory::CacheView;
use crate::registers::ClearRegisters;

/// The host stack that nested calls may take. A deeper call starts again on an empty one.
const STACK_BYTES: u64 = 128 << 10;

/// Once there is this much host code, what is left stays interpreted.
const MAX_HOST_CODE_BYTES: usize = 64 << 20;

/// A place where a run can enter translated code.
#[derive(Clone, Copy)]
pub(super) struct Door {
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
    way_in: HostCode,
    way_out: HostCode,
    view: CacheView,
    bits: OffsetBits,
    /// One for each pc, as are the doors. Translated code holds their address.
    callees: Box<[Callee]>,
    /// One more than the number of the entry at each pc, or zero, and the start of its unit.
    doors: Box<[[u32; 2]]>,
    /// The longest of any unit.
    pub stride: Stride,
    /// Of all the code ever made, so that remaking it has a limit too.
    code_bytes: usize,
    notes: Notes,
    /// How many keyed accesses of the last call were not aligned, and the last of them.
    pub unaligned: (u64, Pc),
}

impl Native {
    /// For code of this `length`, running on the cache of `view`.
    pub fn new(length: usize, view: CacheView, bits: OffsetBits, verifies: bool) -> Option<Self> {
        let mut backend = Backend::new(verifies)?;
        Some(Self {
            way_in: backend.way_in(view.base.cast(), STACK_BYTES)?,
            way_out: backend.way_out(view.base.cast())?,
            backend,
            view,
            bits,
            callees: vec![[0; 2]; length].into(),
            doors: vec![[0; 2]; length].into(),
            stride: Stride::default(),
            code_bytes: 0,
            notes: Notes::default(),
            unaligned: (0, 0),
        })
    }

    #[inline]
    pub fn door(&self, pc: Pc) -> Option<Door> {
        let &[number, unit_start] = self.doors.get(pc as usize)?;
        Some(Door { unit_start, number: number.checked_sub(1)? })
    }

    /// Drops a unit's translation, and every way to reach it.
    pub fn forget(&mut self, unit: &mut Unit) {
        let (start, end) = (unit.range.start as usize, unit.range.end as usize);
        self.callees[start] = [0; 2];
        self.doors[start..end].fill([0; 2]);
        (unit.translation, unit.scout) = (None, None);
    }

    /// Replaces a unit's translation with one of `flow`. If that fails it is left with none.
    pub fn translate(&mut self, code: &ClearCode, unit: &mut Unit, flow: &Flow) {
        self.forget(unit);
        unit.translation = self.compile(code, flow, unit.style, false);
        let start = unit.range.start as usize;
        let Some(Translation { code: host, entries }) = &unit.translation else { return };
        self.callees[start][DIRECT] = host.address;
        if code.instructions[start].op == Op::Enter {
            self.callees[start][INDIRECT] = host.address;
        }
        for (number, &pc) in (1..).zip(entries) {
            self.doors[pc as usize] = [number, unit.range.start];
        }
    }

    pub fn compile(
        &mut self,
        code: &ClearCode,
        flow: &Flow,
        style: Style,
        scouts: bool,
    ) -> Option<Translation> {
        if self.code_bytes >= MAX_HOST_CODE_BYTES {
            return None;
        }
        let target = Target {
            base: self.view.base.expose_provenance(),
            scouts,
            // High lanes steer nothing, so a scout leaves them alone.
            bits: if scouts { OffsetBits::B32 } else { self.bits },
            high: self.view.high,
            callees: self.callees.as_ptr().expose_provenance(),
            slow_access: self.way_out.address,
        };
        let host =
            self.backend.compile(|function| translate(function, code, flow, style, target))?;
        self.code_bytes += host.bytes;
        self.stride = self.stride.max(flow.longest_stride());
        Some(Translation { code: host, entries: flow.entries() })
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
        let (state, most) = (self.view.base.cast::<State>(), steps + self.stride.steps);
        // SAFETY: as in `run`. A scout goes at most a stride past its goal.
        let missed = unsafe {
            ((*state).low, (*state).steps, (*state).goal) = (registers.low, 0, steps);
            self.notes.take(state, most as usize, || {
                _ = enter(&self.way_in, entry as u32, scout.code.address)
            })
        };
        let lines = missed.chunk_by(u32::eq).filter_map(|same| LineNumber::new(same[0]));
        machine.memory.expect_misses(lines) as u64
    }

    /// Runs from `door` until the machine has taken `goal` steps, and at most a stride more, or
    /// until there is something that translated code cannot do. The window must be open.
    pub fn run(
        &mut self,
        door: Door,
        code: &ClearCode,
        registers: &mut ClearRegisters,
        machine: &mut Machine,
        goal: u64,
    ) -> Exit {
        assert!(machine.memory.cache.view().base == self.view.base);
        let mut services = Services {
            memory: &mut machine.memory,
            code: &code.instructions,
            stride: self.stride,
            trap: None,
            unaligned: (0, 0),
        };
        let (state, wide) = (self.view.base.cast::<State>(), self.bits.is_wide());
        let unit = self.callees[door.unit_start as usize][DIRECT];
        // SAFETY: the state is the engine's part of the cache's mapping, which `machine` keeps
        // alive, and any bytes are a state. A door is always to
        // live code. That code reaches only the state, the callees and what `access.rs` allows.
        let (destination, state) = unsafe {
            (*state).low = registers.low;
            if wide {
                (*state).high = registers.high.map(|word| word.reveal(OffsetBits::B128));
            }
            ((*state).steps, (*state).goal, (*state).faulted) = (machine.steps, goal, 0);
            (*state).services = (&raw mut services).cast();
            (enter(&self.way_in, door.number, unit), &*state)
        };
        registers.low = state.low;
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
unsafe fn enter(way_in: &HostCode, entry: u32, address: usize) -> Pc {
    // SAFETY: `way_in` was made with this signature.
    unsafe {
        let way_in: unsafe extern "C" fn(u32, usize) -> Pc = std::mem::transmute(way_in.address);
        way_in(entry, address)
    }
}
