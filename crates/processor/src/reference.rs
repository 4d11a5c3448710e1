//! The reference engine: nothing stays in clear from one step to the next.

use fxa_cipher::{Ciphertext, WordCipher};
use fxa_isa::Instruction;
use fxa_job::{Cause, Constants, JobError, UnlockedJob};

use crate::code::{ClearCode, Decoded, Landing};
use crate::constant_time::Timing;
use crate::engine::{Executor, Slice};
use crate::machine::{Machine, Trap};
use crate::registers::{EncryptedRegisters, RegisterFile, RegisterWords};
use crate::step::{Access, step};

pub(crate) struct Reference {
    pub code: Vec<Instruction<Ciphertext>>,
    pub registers: EncryptedRegisters,
    landings: Vec<Landing>,
    job_cipher: WordCipher,
    constants_decrypted: u64,
}

impl Reference {
    pub fn load(
        job: &UnlockedJob,
        run_cipher: &WordCipher,
        registers: &RegisterWords,
    ) -> Result<Self, JobError> {
        // Every engine refuses the same jobs before their first step, so check all constants now.
        let clear = ClearCode::load(job)?;
        Ok(Self {
            code: job.contents().code.instructions().collect::<Result<_, _>>()?,
            registers: EncryptedRegisters::new(run_cipher.clone(), registers),
            landings: clear.landings.clone(),
            job_cipher: job.cipher().words.clone(),
            constants_decrypted: clear.constants,
        })
    }

    pub fn step(&mut self, machine: &mut Machine) -> Result<Option<Access>, Trap> {
        let sealed = self.code.get(machine.pc as usize).ok_or(Trap::Fault(Cause::EndOfCode, 0))?;
        let constants = Constants::decrypt(&self.job_cipher, machine.pc, sealed);
        let (instruction, addends) = Decoded::new(sealed, &constants.expect("loading checks them"));
        self.constants_decrypted += sealed.constants.len() as u64;
        step(machine, &mut self.registers, &self.landings, &instruction, addends, Timing::Variable)
    }
}

impl Executor for Reference {
    fn run(&mut self, machine: &mut Machine, slice: Slice) -> Result<(), Trap> {
        while machine.steps < slice.goal {
            self.step(machine)?;
        }
        Ok(())
    }

    fn registers(&mut self) -> RegisterWords {
        self.registers.read_all()
    }

    fn words_ciphered(&self) -> u64 {
        self.constants_decrypted + self.registers.reads + self.registers.writes
    }
}
