//! The instructions of a storm.
//!
//! A storm visits each word in turn, at an address that is the same whatever the index. It keeps
//! the distance from the wanted address to the current word, and a select, never a branch, acts
//! where that distance is zero.

use fxa_ir::{Access, Storm};
use fxa_isa::{Instruction, Op, Operation, Register, Width};
use fxa_program::{Constant, Form, OffsetVar};

use super::{Stripe, Stripes};
use crate::constants::{PlannedRegister, instruction};
use crate::machine::Virtual;
use crate::variables::{Offsets, Variables};

/// A function with storms leaves these unallocated.
pub const SCRATCH_REGISTERS: [Register; 3] = [DISTANCE, WORD, BASE];
const DISTANCE: Register = Register::TEMPORARIES[5];
const WORD: Register = Register::TEMPORARIES[6];
const BASE: Register = Register::TEMPORARIES[7];

const ADD: Op = Op::Compute(Operation::Add);

#[derive(Clone, Copy, Debug)]
pub struct SweptWord {
    pub address: u32,
    pub old: OffsetVar,
    pub new: OffsetVar,
    /// Whether it may be the word wanted. Others only change offset.
    pub candidate: bool,
}

/// A storm with its offsets planned. With no result and no value, it is a set of trailers.
#[derive(Clone, Debug)]
pub struct Sweep {
    /// In ascending order of address.
    pub words: Vec<SweptWord>,
    /// The address wanted, unless there is one certain candidate.
    pub address: Option<Virtual>,
    pub value: Option<Virtual>,
    pub result: Option<Virtual>,
    /// For a read within one stripe, which is a single load: that stripe's declared number.
    pub within_stripe: Option<u32>,
}

impl Sweep {
    /// `offsets` gives each stripe's offset before and after.
    pub fn of(
        storm: &Storm,
        stripes: &Stripes,
        mut offsets: impl FnMut(Stripe) -> (OffsetVar, OffsetVar),
    ) -> Self {
        let mut candidates: Vec<_> =
            storm.words.iter().map(|&word| stripes.locate(word).0).collect();
        candidates.sort_unstable();
        let reached = stripes.reached_by(storm);
        let mut words = Vec::new();
        for &stripe in &reached {
            let (old, new) = offsets(stripe);
            let word = |&address| SweptWord {
                address,
                old,
                new,
                candidate: candidates.binary_search(&address).is_ok(),
            };
            let cells = match (storm.access, &candidates[..]) {
                (Access::Read | Access::FollowingWrite, [_]) => &candidates,
                _ => stripes.cells(stripe),
            };
            words.extend(
                cells
                    .iter()
                    .map(word)
                    .filter(|word| word.candidate || storm.access == Access::Write),
            );
        }
        let within_stripe = match reached[..] {
            [stripe] if storm.access == Access::Read && storm.certain && words.len() > 1 => {
                stripes.declared_number(stripe)
            }
            _ => None,
        };
        Self { within_stripe, ..Self::trailers(words) }
    }

    pub fn trailers(mut words: Vec<SweptWord>) -> Self {
        words.sort_unstable_by_key(|word| word.address);
        Self { words, address: None, value: None, result: None, within_stripe: None }
    }

    /// The instructions, given where the allocator put each register and what offset it has.
    pub fn expand(
        &self,
        planned: impl Fn(Virtual) -> PlannedRegister,
        variables: &mut Variables,
    ) -> Vec<Instruction<Constant>> {
        let [address, value, result] =
            [self.address, self.value, self.result].map(|register| register.map(&planned));
        let (first, base) = (self.words[0], variables.fresh_offset());
        let mut out = Expansion {
            instructions: Vec::new(),
            variables,
            base,
            origin: first.address,
            distance: address.map(|address| (address, 0)),
        };
        if let (Some(_), Some(address)) = (self.within_stripe, address) {
            out.push(Op::Load(Width::Word), Some(under(WORD, first.old)), &[address], 0);
            out.push(ADD, result, &[under(WORD, first.old)], 0);
            return out.instructions;
        }
        out.push(ADD, Some(under(BASE, base)), &[], first.address);
        match result {
            Some(result) => out.read(&self.words, result),
            None => self.words.iter().for_each(|&word| out.rewrite(word, value)),
        }
        out.instructions
    }
}

fn under(register: Register, offset: OffsetVar) -> PlannedRegister {
    (register, Offsets::Word(offset))
}

struct Expansion<'a> {
    instructions: Vec<Instruction<Constant>>,
    variables: &'a mut Variables,
    /// The offset of the base register, and the address that it holds.
    base: OffsetVar,
    origin: u32,
    /// A register, and the address that it holds the wanted address less.
    distance: Option<(PlannedRegister, u32)>,
}

impl Expansion<'_> {
    fn push(
        &mut self,
        op: Op,
        result: Option<PlannedRegister>,
        operands: &[PlannedRegister],
        nominal: u32,
    ) {
        let operands: [_; 3] = std::array::from_fn(|index| operands.get(index).copied());
        self.instructions.push(instruction(op, result, &operands, nominal.into()));
    }

    fn access(&mut self, op: Op, register: Register, word: SweptWord) {
        let address = -Form::from(self.base) + word.address.wrapping_sub(self.origin);
        let operands = if op == Op::Load(Width::Word) { &[BASE][..] } else { &[BASE, register] };
        self.instructions.push(Instruction::new(op, register, operands, [address.into()]));
    }

    /// A register that is nominally zero exactly if `word` is the one wanted.
    fn distance_to(&mut self, word: SweptWord) -> Option<PlannedRegister> {
        let (register, from) = self.distance?;
        let distance = under(DISTANCE, self.variables.fresh_offset());
        self.push(ADD, Some(distance), &[register], from.wrapping_sub(word.address));
        self.distance = Some((distance, word.address));
        Some(distance)
    }

    fn read(&mut self, words: &[SweptWord], result: PlannedRegister) {
        let mut found = under(WORD, words[0].old);
        self.access(Op::Load(Width::Word), WORD, words[0]);
        for (index, &word) in words.iter().enumerate().skip(1) {
            let distance = self.distance_to(word).expect("a choice of words needs an address");
            // The result may share the address's register, which is free only from here on.
            if index == 1 {
                self.instructions.push(Instruction::new(
                    Op::Move(Width::Word),
                    result.0,
                    &[WORD],
                    [],
                ));
                found.0 = result.0;
            }
            self.access(Op::Load(Width::Word), WORD, word);
            let chosen = if index + 1 == words.len() {
                result
            } else {
                under(result.0, self.variables.fresh_offset())
            };
            self.push(
                Op::Compute(Operation::Select),
                Some(chosen),
                &[distance, found, under(WORD, word.old)],
                0,
            );
            found = chosen;
        }
        if found != result {
            self.push(ADD, Some(result), &[found], 0);
        }
    }

    fn rewrite(&mut self, word: SweptWord, value: Option<PlannedRegister>) {
        let (old, new) = (under(WORD, word.old), Some(under(WORD, word.new)));
        let value = value.filter(|_| word.candidate);
        let distance = value.and_then(|_| self.distance_to(word));
        if value.is_none() || distance.is_some() {
            self.access(Op::Load(Width::Word), WORD, word);
        }
        match (value, distance) {
            (Some(value), Some(distance)) => {
                self.push(Op::Compute(Operation::Select), new, &[distance, old, value], 0)
            }
            _ => self.push(ADD, new, &[value.unwrap_or(old)], 0),
        }
        self.access(Op::Store(Width::Word), WORD, word);
    }
}
