//! All the translated code of a run, and the call into it.
#![allow(unsafe_code)]

use fxa_cipher::{Masked, OffsetBits};
use fxa_isa::{Op, Pc};

use super::backend::{Backend, HostCode};
use super::flow::{Flow, Stride};
use super::state::{Reason, Services, State};
use super::translate::{Target, translate};
use super::units::{Callee, DIRECT, INDIRECT, Unit};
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
    code_bytes: usize,
    /// How many keyed accesses of the last call were not aligned, and the last of them.
    pub unaligned: (u64, Pc),
}

impl Native {
    /// For code of this `length`, running on the cache of `view`.
    pub fn new(length: usize, view: CacheView, bits: OffsetBits, verifies: bool) -> Option<Self> {
        let mut backend = Backend::new(verifies)?;
        Some(Self {
            way_in: backend.way_in(STACK_BYTES)?,
            way_out: backend.way_out(view.base.cast())?,
            backend,
            view,
            bits,
            callees: vec![[0; 2]; length].into(),
            doors: vec![[0; 2]; length].into(),
            stride: Stride::default(),
            code_bytes: 0,
            unaligned: (0, 0),
        })
    }

    #[inline]
    pub fn door(&self, pc: Pc) -> Option<Door> {
        let &[number, unit_start] = self.doors.get(pc as usize)?;
        Some(Door { unit_start, number: number.checked_sub(1)? })
    }

    /// Replaces a unit's translation, and returns its entries. If that fails it is left with none.
    pub fn translate(&mut self, code: &ClearCode, unit: &mut Unit) -> Option<Vec<Pc>> {
        let (start, end) = (unit.range.start as usize, unit.range.end as usize);
        if let Some(old) = unit.code.take() {
            self.callees[start] = [0; 2];
            self.doors[start..end].fill([0; 2]);
            self.code_bytes -= old.bytes;
        }
        if self.code_bytes >= MAX_HOST_CODE_BYTES {
            return None;
        }
        let flow = Flow::find(&code.instructions, unit.range.clone(), &unit.more_entries)?;
        let target = Target {
            bits: self.bits,
            high: self.view.high,
            callees: self.callees.as_ptr().expose_provenance(),
            slow_access: self.way_out.address,
        };
        let host = self
            .backend
            .compile(|function| translate(function, code, &flow, unit.style, target))?;

        self.callees[start][DIRECT] = host.address;
        if code.instructions[start].op == Op::Enter {
            self.callees[start][INDIRECT] = host.address;
        }
        let entries = flow.blocks.iter().filter(|block| block.is_entry);
        let entries: Vec<_> = entries.map(|block| block.body.start).collect();
        for (number, &pc) in (1..).zip(&entries) {
            self.doors[pc as usize] = [number, unit.range.start];
        }
        self.stride = self.stride.max(flow.longest_stride());
        self.code_bytes += host.bytes;
        unit.code = Some(host);
        Some(entries)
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
        // alive, and any bytes are a state. `way_in` has this signature, and a door is always to
        // live code. That code reaches only the state, the callees and what `access.rs` allows.
        let (destination, state) = unsafe {
            (*state).low = registers.low;
            if wide {
                (*state).high = registers.high.map(|word| word.reveal(OffsetBits::B128));
            }
            ((*state).steps, (*state).goal, (*state).faulted) = (machine.steps, goal, 0);
            (*state).services = (&raw mut services).cast();
            let way_in: unsafe extern "C" fn(*mut State, u32, usize) -> Pc =
                std::mem::transmute(self.way_in.address);
            (way_in(state, door.number, unit), &*state)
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
