//! The registers at one point of translated code, each as a host value plus a known constant.
//!
//! This is how offsets vanish. Putting an offset on only changes the constant, so a trailer emits
//! nothing, and taking the same offset off again finds the host value as it was. The constant is
//! really added only when a word is spilled, or goes *home*: to its slot in the [`State`].

use std::mem::offset_of;

use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{InstBuilder, Type, Value};
use fxa_isa::{Register, Width};

use super::emitter::Emitter;
use super::high_lanes::HighLanes;
use super::liveness::{RegisterSet, members, set_of};
use super::state::State;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Source {
    /// The word in the register's home. Its bias is zero.
    Home,
    Zero,
    /// A 32-bit integer or float.
    Word(Value),
    /// One half of a 64-bit integer or float.
    Low(Value),
    High(Value),
    /// A 64-bit offset into the window, checked to be aligned and to have `span` bytes after it.
    Frame {
        offset: Value,
        span: u32,
    },
}

/// A register's low lane: `source + bias`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Symbolic {
    pub source: Source,
    pub bias: u32,
}

impl Symbolic {
    pub const HOME: Self = Self { source: Source::Home, bias: 0 };

    pub fn constant(bias: u32) -> Self {
        Self { source: Source::Zero, bias }
    }

    pub fn plus(self, addend: u32) -> Self {
        Self { bias: self.bias.wrapping_add(addend), ..self }
    }

    /// The source as a 32-bit integer. It must not be at home.
    pub fn source_value(self, emitter: &mut Emitter) -> Value {
        match self.source {
            Source::Home => unreachable!("`Registers::get` fetches a word from its home"),
            Source::Zero => emitter.constant(I32, 0),
            Source::Word(value) => emitter.cast(value, I32),
            Source::Low(pair) | Source::Frame { offset: pair, .. } => {
                let pair = emitter.cast(pair, I64);
                emitter.ins().ireduce(I32, pair)
            }
            Source::High(pair) => {
                let pair = emitter.cast(pair, I64);
                let high = emitter.ins().ushr_imm_u(pair, 32);
                emitter.ins().ireduce(I32, high)
            }
        }
    }

    pub fn number(self, emitter: &mut Emitter) -> Number {
        match self {
            Self { source: Source::Zero, bias } => Number::Known(bias.into()),
            Self { source: Source::Word(value), bias: 0 } => Number::Value(value),
            _ => {
                let source = self.source_value(emitter);
                Number::Value(emitter.add(source, self.bias.into()))
            }
        }
    }
}

/// A word or a pair, as an operation takes or gives it.
#[derive(Clone, Copy)]
pub(super) enum Number {
    Known(u64),
    /// An integer or a float, whichever was at hand.
    Value(Value),
}

impl Number {
    pub fn known(self) -> Option<u64> {
        match self {
            Self::Known(bits) => Some(bits),
            Self::Value(_) => None,
        }
    }

    pub fn value(self, emitter: &mut Emitter, ty: Type) -> Value {
        match self {
            Self::Known(bits) => emitter.constant(ty, bits),
            Self::Value(value) => emitter.cast(value, ty),
        }
    }

    /// As a value of whatever type is cheapest.
    pub fn any_value(self, emitter: &mut Emitter, width: Width) -> Value {
        match self {
            Self::Known(bits) => emitter.constant(integer(width), bits),
            Self::Value(value) => value,
        }
    }

    /// The two halves of a pair. A word has only the first.
    fn halves(self, width: Width) -> [Symbolic; 2] {
        let sources = match (self, width) {
            (Self::Known(bits), _) => {
                return [bits as u32, (bits >> 32) as u32].map(Symbolic::constant);
            }
            (Self::Value(value), Width::Word) => [Source::Word(value), Source::Zero],
            (Self::Value(value), Width::Pair) => [Source::Low(value), Source::High(value)],
        };
        sources.map(|source| Symbolic { source, bias: 0 })
    }
}

pub(super) fn integer(width: Width) -> Type {
    match width {
        Width::Word => I32,
        Width::Pair => I64,
    }
}

#[derive(Clone)]
pub(super) struct Registers {
    pub words: [Symbolic; Register::COUNT],
    /// Those whose home is out of date.
    pub dirty: RegisterSet,
    pub high: HighLanes,
    /// The steps taken are this value plus `more_steps`.
    pub steps: Value,
    pub more_steps: u64,
}

fn home(register: Register) -> usize {
    offset_of!(State, low) + size_of::<u32>() * register.index()
}

impl Registers {
    pub fn at_home(steps: Value, high: HighLanes) -> Self {
        let mut words = [Symbolic::HOME; Register::COUNT];
        words[Register::ZER.index()] = Symbolic::constant(0);
        Self { words, dirty: 0, high, steps, more_steps: 0 }
    }

    /// A register's low lane, fetched from its home if need be.
    pub fn get(&mut self, emitter: &mut Emitter, register: Register) -> Symbolic {
        let words = &mut self.words[register.index()];
        if words.source == Source::Home {
            words.source = Source::Word(emitter.load_field(I32, home(register)));
        }
        *words
    }

    pub fn set(&mut self, register: Register, words: Symbolic) {
        self.words[register.index()] = words;
        self.dirty |= set_of(register, Width::Word);
    }

    /// `r ← number + k`, each half apart.
    pub fn write(&mut self, register: Register, width: Width, number: Number, k: &[u32]) {
        self.hold(register, width, number, k);
        self.dirty |= set_of(register, width);
    }

    /// Notes that `r` is `number + k`, each half apart.
    pub fn hold(&mut self, register: Register, width: Width, number: Number, k: &[u32]) {
        for ((register, half), &k) in register.words(width).zip(number.halves(width)).zip(k) {
            self.words[register.index()] = half.plus(k);
        }
    }

    /// `r − k`, each half apart.
    pub fn peek(
        &mut self,
        emitter: &mut Emitter,
        register: Register,
        width: Width,
        k: &[u32],
    ) -> Number {
        let low = self.get(emitter, register).plus(k[0].wrapping_neg());
        if width == Width::Word {
            return low.number(emitter);
        }
        let high = self.get(emitter, register.high()).plus(k[1].wrapping_neg());
        if let Some(pair) = whole(low, high).filter(|_| low.bias == 0 && high.bias == 0) {
            return Number::Value(pair);
        }
        match [low, high].map(|half| half.number(emitter)) {
            [Number::Known(low), Number::Known(high)] => Number::Known(low | high << 32),
            halves => {
                let [low, high] = halves.map(|half| {
                    let half = half.value(emitter, I32);
                    emitter.ins().uextend(I64, half)
                });
                let high = emitter.ins().ishl_imm_u(high, 32);
                Number::Value(emitter.ins().bor(low, high))
            }
        }
    }

    /// The same, where `k` is the register's offset, so that later uses will want this value too.
    pub fn nominal(
        &mut self,
        emitter: &mut Emitter,
        register: Register,
        width: Width,
        k: &[u32],
    ) -> Number {
        let number = self.peek(emitter, register, width, k);
        let is_frame = |register: Register| {
            matches!(self.words[register.index()].source, Source::Frame { .. })
        };
        if register.words(width).any(is_frame) {
            return number;
        }
        let old = self.words[register.index()];
        self.hold(register, width, number, k);
        // Its copies follow, so that the host need not keep the old value beside the new.
        if let (Width::Word, Source::Word(_)) = (width, old.source) {
            let new = self.words[register.index()];
            for copy in self.words.iter_mut().filter(|copy| copy.source == old.source) {
                *copy = new.plus(copy.bias.wrapping_sub(old.bias));
            }
        }
        number
    }

    /// The steps taken, as one value.
    pub fn count_steps(&mut self, emitter: &mut Emitter) -> Value {
        self.steps = emitter.add(self.steps, std::mem::take(&mut self.more_steps));
        self.steps
    }

    /// Brings the homes of some registers up to date.
    pub fn send_home(&mut self, emitter: &mut Emitter, registers: RegisterSet) {
        for register in members(self.dirty & registers) {
            let word = self.words[register.index()].number(emitter).any_value(emitter, Width::Word);
            emitter.store_field(word, home(register));
        }
        self.dirty &= !registers;
    }

    /// Does the same for all, adding each bias in memory. Cranelift would fold it into the addition
    /// that made the value, and a loop would have to keep the value before that too.
    pub fn send_home_in_two_moves(&mut self, emitter: &mut Emitter) {
        for register in members(self.dirty) {
            if let Symbolic { source: Source::Word(value), bias } = self.words[register.index()] {
                emitter.store_field(value, home(register));
                let source = Source::Word(emitter.load_field(I32, home(register)));
                self.words[register.index()] = Symbolic { source, bias };
            }
            self.send_home(emitter, set_of(register, Width::Word));
        }
    }

    /// Brings the whole state up to date.
    pub fn save(&mut self, emitter: &mut Emitter) {
        self.send_home(emitter, RegisterSet::MAX);
        self.high.send_home(emitter, RegisterSet::MAX);
        self.save_steps(emitter);
    }

    pub fn save_steps(&self, emitter: &mut Emitter) {
        let steps = emitter.add(self.steps, self.more_steps);
        emitter.store_field(steps, offset_of!(State, steps));
    }
}

/// The 64-bit value that these are the two halves of, but for their biases.
pub(super) fn whole(low: Symbolic, high: Symbolic) -> Option<Value> {
    match (low.source, high.source) {
        (Source::Low(pair), Source::High(other)) if pair == other => Some(pair),
        _ => None,
    }
}
