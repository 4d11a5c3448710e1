//! Test vectors for those who build an FxA processor: one instruction, and the state round it.
//!
//! `case.rs` draws an instruction and a program that leads up to it. That is sealed and run on the
//! reference engine, so no answer is worked out here. Words are 32 bits wide.

mod case;
mod values;

use std::collections::BTreeMap;
use std::ops::ControlFlow;

use fxa_cipher::{LINE_BYTES, LineNumber, Randomness};
pub use fxa_isa::Op;
use fxa_isa::{Pc, encode};
use fxa_job::{Ending, UnlockedJob};
use fxa_processor::{Location, Options, Step};
use fxa_seal::{Scheme, Secret, seal_with_scheme};
use serde::Serialize;

use crate::case::Case;

const SOUND: &str = "a case is a valid program that runs";

/// One instruction, with what it reads and what it writes. `docs/isa.md` describes the fields.
#[derive(Clone, Debug, Serialize)]
pub struct Vector {
    /// The mnemonic.
    pub op: &'static str,
    /// The instruction as text, with its constants decrypted.
    pub text: String,
    /// Where it stands.
    pub pc: Pc,
    /// Its encoding: the prefix words, and then the main word.
    pub code: Vec<u32>,
    /// The AES key of its constants, in hexadecimal.
    pub key: String,
    /// Its constants beneath the encryption.
    pub constants: Vec<u32>,
    /// The diddle bit of a branch.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub diddle: Option<bool>,
    /// What it may read.
    pub before: State,
    /// What it wrote.
    pub after: State,
    /// The next instruction, unless the run ends.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub next_pc: Option<Pc>,
    /// The status, if the run ends.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub exit: Option<i32>,
}

/// Part of a machine's state. Words are those beneath the encryption, with their offsets on.
#[derive(Clone, Debug, Default, Serialize)]
pub struct State {
    /// Registers, by name.
    pub registers: BTreeMap<&'static str, u32>,
    /// Words of memory, in ascending order.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub memory: Vec<MemoryWord>,
    /// Before an input instruction, the nominal bytes left in its stream. After an output
    /// instruction, those that it appended. After `seek`, the next byte, if there is one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stream: Option<Vec<u8>>,
}

/// A word of memory.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct MemoryWord {
    /// Its nominal address.
    pub address: u32,
    /// What it holds.
    pub word: u32,
    /// `F` of its address, if it is in keyed or public memory.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub offset: Option<u32>,
}

/// Vectors for one opcode, without end. The same `seed` gives the same vectors.
pub fn vectors(op: Op, seed: u32) -> impl Iterator<Item = Vector> {
    let mut randomness =
        Randomness::insecure_from_seed(u64::from(seed) << 8 | u64::from(op.code()));
    (0..).map(move |number| observe(&Case::draw(op, number, &mut randomness), &mut randomness))
}

fn observe(case: &Case, randomness: &mut Randomness) -> Vector {
    let scheme = Scheme::draw(&case.program, randomness);
    let job = seal_with_scheme(&case.program, &scheme, &case.input, randomness).expect(SOUND);
    let template = &case.program.code[case.pc as usize];
    let plain = template.map(|_, constant| scheme.constant(constant).low());
    let key = job.cipher().words.narrow_key().expect("words have 32 bits");
    let mut vector = Vector {
        op: plain.op.mnemonic(),
        text: Vec::from_iter(plain.to_string().split_whitespace()).join(" "),
        pc: case.pc,
        code: Vec::new(),
        key: key.expose().map(|byte| format!("{byte:02x}")).concat(),
        constants: plain.constants.to_vec(),
        diddle: matches!(plain.op, Op::Branch(_)).then(|| scheme.diddle(&template.constants[0])),
        before: State::default(),
        after: State::default(),
        next_pc: None,
        exit: None,
    };

    let result = fxa_processor::trace(&job, &Options::default(), |step| {
        if vector.next_pc.is_some() {
            vector.after.stream =
                Some(u8::try_from(step.writes[0].masked.low()).into_iter().collect());
            return ControlFlow::Break(());
        }
        if step.pc != case.pc {
            vector.before.note(step, &job);
            return ControlFlow::Continue(());
        }
        let sealed = step.instruction.map(|_, word| [u128::from_le_bytes(word.blocks()[0])]);
        encode(&sealed, &mut vector.code);
        vector.after.note(step, &job);
        vector.next_pc = Some(step.next_pc);
        if plain.op == Op::Seek { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    });
    assert!(!vector.code.is_empty(), "{SOUND}");
    vector.before.registers.retain(|&name, _| plain.read().any(|read| read.name() == name));

    let output = Secret::new(&job, Default::default()).open(&result.expect(SOUND)).expect(SOUND);
    match (plain.op, output.ending) {
        (Op::Seek, _) => vector.before.stream = Some([case::ARGUMENT, &[0]].concat()),
        (Op::In | Op::More | Op::Read, _) => vector.before.stream = case.input.stdin.clone(),
        (Op::Out | Op::Write, _) => {
            vector.after.stream = Some([output.stdout(), output.stderr()].concat())
        }
        (_, Ending::Exit(status)) => (vector.next_pc, vector.exit) = (None, Some(status)),
        _ => {}
    }
    vector
}

impl State {
    fn note(&mut self, step: &Step, job: &UnlockedJob) {
        for write in step.writes {
            let word = write.masked.low();
            match write.location {
                Location::Register(register) => _ = self.registers.insert(register.name(), word),
                Location::Memory { space, address, .. } => {
                    let offsets =
                        job.cipher().offsets.memory(LineNumber::containing(space, address));
                    let offset = offsets[address as usize % LINE_BYTES / 4].mask(0).low();
                    let offset = space.is_keyed().then_some(offset);
                    self.memory.push(MemoryWord { address, word, offset });
                }
            }
        }
    }
}
