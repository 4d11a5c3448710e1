//! Why a job is authenticated whole: conditions 1 to 4* do not stop an operator who may run a
//! program's own instructions on words of their choice.
//!
//! One `add` is a group operation on words. Two uses of one `mul` give `x·t` in that group, for its
//! nominal operand `x` and any word `t`, and one `blt` then reads off `x` bit by bit.

use std::cell::Cell;

use fxa_cipher::{Ciphertext, Identity, JobKey, Masked, OffsetBits, Padding};
use fxa_format::FileKind;
use fxa_isa::{Instruction, Register};
use fxa_job::{Code, Job, JobError, UnlockedJob};
use fxa_processor::{Options, Processor};
use fxa_seal::Input;

use crate::support::*;

fn victim(x: u32, seed: u64) -> UnlockedJob {
    let text = format!(
        "add t0 zer zer E[o40+{x}]
        mul t1 t0 a0 E[o41] E[o40] E[o3]
        add t2 t1 a1 E[o42-o41-o4]
        blt t2 a2 0 E[o42]^c0 E[o5]
        exit t2 E[o42]"
    );
    sealed(&program(&text), &Input::default(), seed)
}

/// The paper's machine: it holds the key, and runs any instruction of the job on any data words.
struct BareMachine<'a> {
    job: &'a UnlockedJob,
    code: Vec<(Instruction<Masked>, bool)>,
    nonce: Cell<u64>,
}

impl BareMachine<'_> {
    fn encrypt(&self, word: u32) -> Ciphertext {
        let padding = Padding::register(self.nonce.replace(self.nonce.get() + 1));
        self.job.cipher().words.encrypt(Masked::default().plus(word), padding)
    }

    /// `word − k`, for the constant at this pc and position.
    fn less(&self, word: Ciphertext, pc: usize, position: usize) -> u32 {
        let (word, _) = self.job.cipher().words.decrypt_where(&word, |_| true).unwrap();
        (word - self.code[pc].0.constants[position]).low()
    }

    fn result(&self, pc: usize, value: u32) -> Ciphertext {
        self.encrypt(self.code[pc].0.constants[0].plus(value).low())
    }

    fn mul(&self, a: Ciphertext, b: Ciphertext) -> Ciphertext {
        self.result(1, self.less(a, 1, 1).wrapping_mul(self.less(b, 1, 2)))
    }

    fn add(&self, a: Ciphertext, b: Ciphertext) -> Ciphertext {
        let [a, b] =
            [a, b].map(|word| self.job.cipher().words.decrypt_where(&word, |_| true).unwrap().0);
        self.result(2, (a + b).low())
    }

    fn blt(&self, a: Ciphertext, b: Ciphertext) -> bool {
        ((self.less(a, 3, 0) as i32) < self.less(b, 3, 1) as i32) != self.code[3].1
    }
}

/// The operator, who calls only `mul`, `add` and `blt`. `others` are any words that it has seen.
fn recover(machine: &BareMachine, target: Ciphertext, others: &[Ciphertext]) -> Option<u32> {
    let doubled = |word, times| (0..times).fold(word, |word, _| machine.add(word, word));
    let negated = |word| (1..32).fold(word, |sum, _| machine.add(machine.add(sum, sum), word));
    let zero = doubled(others[0], 32);
    // A word that is odd in the group, and one against which `blt` tells 2³¹ from zero.
    let (unit, probe) = others.iter().find_map(|&unit| {
        let half = doubled(unit, 31);
        let tells = |&&probe: &&Ciphertext| machine.blt(half, probe) != machine.blt(zero, probe);
        Some((unit, *others.iter().find(tells)?))
    })?;
    let y = others[0];
    let mut rest =
        machine.add(machine.mul(target, machine.add(y, unit)), negated(machine.mul(target, y)));
    let (mut x, mut minus_bit) = (0, negated(unit));
    for bit in 0..32 {
        if machine.blt(doubled(rest, 31 - bit), probe) != machine.blt(zero, probe) {
            (x, rest) = (x | 1 << bit, machine.add(rest, minus_bit));
        }
        minus_bit = doubled(minus_bit, 1);
    }
    Some(x)
}

#[test]
fn the_bare_instructions_give_up_an_operand() {
    for seed in 0..100 {
        let x = Dice::new(seed + 1000).0.word();
        let job = victim(x, seed);
        let machine = BareMachine {
            job: &job,
            code: secret(&job).decrypt_code(&job).unwrap(),
            nonce: Cell::new(0),
        };
        let registers: Vec<_> = job.contents().image.registers.iter().collect();
        assert_eq!(recover(&machine, machine.result(0, 0), &registers), Some(x));
    }
}

#[test]
fn the_processor_refuses_the_first_step_of_that_attack() {
    let (job, mut dice) = (victim(1, 1), Dice::new(1));
    let identity = Identity::draw(&mut dice.0);
    let original = job.lock(identity.public_key(), &mut dice.0).to_file();
    let original = FileKind::Job.body(&original).unwrap();

    // Point the `add` at one word twice. Its constant stays in its own place, so 4* has no objection.
    let mut contents = job.contents().clone();
    contents.code = Code::with_capacity(OffsetBits::B32, 0, 0);
    for (pc, instruction) in job.contents().code.instructions().enumerate() {
        let mut instruction = instruction.unwrap();
        if pc == 2 {
            instruction.operands[..2].fill(Register::TEMPORARIES[0]);
        }
        contents.code.push(&instruction);
    }
    assert!(
        Processor::load(
            &UnlockedJob::new(job.key().clone(), contents.clone()),
            &Options::default()
        )
        .is_ok()
    );

    // The operator can authenticate it only with a key of their own, under which no word or chunk decrypts.
    let own = UnlockedJob::new(JobKey::draw(&mut dice.0), contents);
    let forged = own.lock(identity.public_key(), &mut dice.0);
    assert_eq!(forged.unlock(&identity).err(), Some(JobError::Tampered(FileKind::Job)));
    assert!(Processor::load(&own, &Options::default()).is_err());

    // With the user's wrapped key, the tag is wrong, whether it is the user's or the operator's.
    let forged = forged.to_file();
    let forged = FileKind::Job.body(&forged).unwrap();
    let (header, tag) = (144, forged.len() - job.contents().input.len() - 16);
    for tagged in [original, forged] {
        let spliced = [&original[..header], &forged[header..tag], &tagged[tag..]].concat();
        let spliced = Job::from_file(&FileKind::Job.wrap(&spliced)).unwrap();
        assert_eq!(spliced.unlock(&identity).err(), Some(JobError::Tampered(FileKind::Job)));
    }
}
