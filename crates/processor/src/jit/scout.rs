//! Running ahead of a loop that misses often, so that the host fetches many lines at once.
//!
//! Serving a miss takes so many host instructions that the host cannot see past it to the next, and
//! waits out each trip to its memory alone. A *scout* is a second translation of a unit. It runs a
//! little way on a copy of the registers, takes every miss to be zeros, and notes its line. Its
//! stores are then undone, and those lines' ciphertext is prefetched. It changes nothing in the
//! run: no line enters or leaves the core, and no counter moves.
#![allow(unsafe_code)]

use std::mem::offset_of;

use cranelift_codegen::ir::Value;
use cranelift_codegen::ir::types::I64;
use zeroize::Zeroize;

use super::emitter::{Emitter, HostAddress};
use super::state::State;

/// Scouting pays when misses are at most this many steps apart.
const MAX_STEPS_PER_MISS: u64 = 64;

/// A scout goes far enough to find about this many misses.
const MISSES: u64 = 128;

/// Eight bytes of the cache as they were before a scout's store, and their address.
#[derive(Clone, Copy)]
#[repr(C)]
pub(super) struct Undo {
    host: *mut u64,
    bytes: u64,
}

/// Emits the noting of a line that a scout missed.
pub(super) fn note_miss(emitter: &mut Emitter, line: Value) {
    let note = next_note::<u32>(emitter, offset_of!(State, next_miss));
    emitter.store(line, note);
}

/// Emits the noting of what a store to `host` is about to overwrite.
pub(super) fn note_store(emitter: &mut Emitter, host: HostAddress) {
    let note = next_note::<Undo>(emitter, offset_of!(State, next_undo));
    let (address, bytes) = (emitter.add(host.0, i64::from(host.1) as u64), emitter.load(I64, host));
    emitter.store(address, note.plus(offset_of!(Undo, host)));
    emitter.store(bytes, note.plus(offset_of!(Undo, bytes)));
}

fn next_note<T>(emitter: &mut Emitter, cursor: usize) -> HostAddress {
    let note = emitter.load_field(I64, cursor);
    let next = emitter.add(note, size_of::<T>() as u64);
    emitter.store_field(next, cursor);
    HostAddress(note, 0)
}

/// What scouts write.
#[derive(Default)]
pub(super) struct Notes {
    misses: Vec<u32>,
    undo: Vec<[u64; 2]>,
}

impl Notes {
    /// Runs a scout, undoes its stores, and returns the numbers of the lines that it missed.
    ///
    /// # Safety
    /// `state` must be valid, and `run` must run a scout on it for at most `steps`.
    pub unsafe fn take(&mut self, state: *mut State, steps: usize, run: impl FnOnce()) -> &[u32] {
        if self.misses.len() < steps {
            self.undo.zeroize();
            (self.misses, self.undo) = (vec![0; steps], vec![[0; 2]; steps]);
        }
        let (misses, undo) = (self.misses.as_mut_ptr(), self.undo.as_mut_ptr().cast::<Undo>());
        // SAFETY: each step writes at most one note. A store's address is in a frame, and the cache's
        // mapping goes on past the last of them.
        unsafe {
            ((*state).next_miss, (*state).next_undo) = (misses, undo);
            run();
            for index in (0..(*state).next_undo.offset_from_unsigned(undo)).rev() {
                let Undo { host, bytes } = undo.add(index).read();
                host.write_unaligned(bytes);
            }
            &self.misses[..(*state).next_miss.offset_from_unsigned(misses)]
        }
    }
}

impl Drop for Notes {
    fn drop(&mut self) {
        self.undo.zeroize();
    }
}

/// When to scout, and how far.
#[derive(Default)]
pub(super) struct Schedule {
    /// The steps to scout before the next stretch of the run, if any.
    pub steps: Option<u64>,
    /// The stretches in a row that their scouts did little for.
    failures: u8,
}

impl Schedule {
    /// Notes the steps and misses of a stretch, and how many its scout foresaw, if it had one.
    pub fn adjust(&mut self, steps: u64, misses: u64, foreseen: Option<u64>) {
        let dense = misses > 0 && steps <= misses * MAX_STEPS_PER_MISS;
        let helped = dense && foreseen.map_or(misses >= 8 * MISSES, |lines| 2 * lines >= misses);
        self.failures = if helped { 0 } else { self.failures.saturating_add(1) };
        if helped {
            self.steps = Some(MISSES * steps.div_ceil(misses));
        } else if self.failures > 2 {
            self.steps = None;
        }
    }
}
