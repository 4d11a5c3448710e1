//! The high lanes of wide words. They hold only offset, and steer nothing.
//!
//! Most instructions give their result the high lane of a constant, and trailers add constants that
//! cancel, so each lane is kept as a known constant or as its home plus one.

use std::mem::offset_of;

use cranelift_codegen::ir::types::{I32, I64, I128};
use cranelift_codegen::ir::{InstBuilder, Type, Value};
use fxa_cipher::{Masked, OffsetBits};
use fxa_isa::Register;

use super::emitter::{Emitter, HostAddress};
use super::liveness::{RegisterSet, members};
use super::state::State;

#[derive(Clone, Copy, PartialEq, Eq)]
struct Lane {
    plus_home: bool,
    known: u128,
}

impl Lane {
    const HOME: Self = Self { plus_home: true, known: 0 };
}

/// With 32-bit words there are no lanes, and the methods that change them do nothing.
#[derive(Clone)]
pub(super) struct HighLanes {
    ty: Type,
    lanes: Vec<Lane>,
}

fn home(register: Register) -> usize {
    offset_of!(State, high) + size_of::<u128>() * register.index()
}

fn high_lane(word: Masked) -> u128 {
    word.with_low(0).reveal(OffsetBits::B128)
}

impl HighLanes {
    pub fn at_home(bits: OffsetBits) -> Self {
        let mut lanes = vec![Lane::HOME; if bits.is_wide() { Register::COUNT } else { 0 }];
        if let Some(zer) = lanes.first_mut() {
            zer.plus_home = false;
        }
        Self { ty: if bits == OffsetBits::B128 { I128 } else { I64 }, lanes }
    }

    pub fn exist(&self) -> bool {
        !self.lanes.is_empty()
    }

    /// Gives a register the high lane of a constant.
    pub fn set(&mut self, register: Register, constant: Masked) {
        if let Some(lane) = self.lanes.get_mut(register.index()) {
            *lane = Lane { plus_home: false, known: high_lane(constant) };
        }
    }

    /// `result ← a ± b + addend`.
    pub fn combine(
        &mut self,
        emitter: &mut Emitter,
        result: Register,
        [a, b]: [Register; 2],
        subtracts: bool,
        addend: Masked,
    ) {
        if !self.exist() {
            return;
        }
        let [first, second] = [a, b].map(|register| self.lanes[register.index()]);
        let signed = if subtracts { second.known.wrapping_neg() } else { second.known };
        let known = first.known.wrapping_add(signed).wrapping_add(high_lane(addend));
        let plus_home = first.plus_home || second.plus_home;
        if second.plus_home || (first.plus_home && a != result) {
            let mut sum = match first.plus_home {
                true => emitter.load_field(self.ty, home(a)),
                false => emitter.wide_constant(self.ty, 0),
            };
            if second.plus_home {
                // No carry may come up from the low 32 bits.
                let mask = emitter.wide_constant(self.ty, u128::MAX << 32);
                let other = emitter.load_field(self.ty, home(b));
                let other = emitter.ins().band(other, mask);
                sum = if subtracts {
                    emitter.ins().isub(sum, other)
                } else {
                    emitter.ins().iadd(sum, other)
                };
            }
            emitter.store_field(sum, home(result));
        }
        self.lanes[result.index()] = Lane { plus_home, known };
    }

    fn value(&self, emitter: &mut Emitter, register: Register) -> Value {
        let Lane { plus_home, known } = self.lanes[register.index()];
        let known = emitter.wide_constant(self.ty, known);
        if !plus_home {
            return known;
        }
        let at_home = emitter.load_field(self.ty, home(register));
        emitter.ins().iadd(at_home, known)
    }

    /// Gives a register the lane that is at `host` in the cache. The four bytes before it come too,
    /// as the low 32 bits, which mean nothing.
    pub fn load(&mut self, emitter: &mut Emitter, register: Register, host: HostAddress) {
        let lane = emitter.load(self.ty, host.plus(-4));
        emitter.store_field(lane, home(register));
        self.lanes[register.index()] = Lane::HOME;
    }

    /// Puts a register's lane at `host` in the cache.
    pub fn store(&self, emitter: &mut Emitter, register: Register, host: HostAddress) {
        let mut low = self.value(emitter, register);
        if self.ty == I128 {
            let high;
            (low, high) = emitter.ins().isplit(low);
            emitter.store(high, host.plus(4));
        }
        let bits = emitter.ins().ushr_imm_u(low, 32);
        let bits = emitter.ins().ireduce(I32, bits);
        emitter.store(bits, host);
    }

    /// Brings the homes of some registers up to date.
    pub fn send_home(&mut self, emitter: &mut Emitter, registers: RegisterSet) {
        for register in members(if self.exist() { registers } else { 0 }) {
            if self.lanes[register.index()] != Lane::HOME {
                let lane = self.value(emitter, register);
                emitter.store_field(lane, home(register));
            }
        }
        self.forget(registers);
    }

    /// Takes the homes of some registers to be up to date.
    pub fn forget(&mut self, registers: RegisterSet) {
        for register in members(if self.exist() { registers } else { 0 }) {
            self.lanes[register.index()] = Lane::HOME;
        }
    }

    /// The registers whose lanes are the same here and in `other`.
    pub fn agreeing(&self, other: &Self) -> RegisterSet {
        let pairs = self.lanes.iter().zip(&other.lanes).enumerate();
        pairs.fold(0, |set, (index, (own, other))| set | RegisterSet::from(own == other) << index)
    }
}
