//! Instructions inside the core: validated, with their constants decrypted.

use fxa_cipher::{Masked, Space};
use fxa_isa::{Instruction, KeyedSpace, Op, Pc, Register, Size};
use fxa_job::{Constants, JobError, MAX_CONSTANTS, UnlockedJob};
use zeroize::Zeroize;

use crate::constant_time::Timing;

/// A valid instruction, with the low lanes of its constants in clear.
#[derive(Clone, Copy)]
pub(crate) struct Decoded {
    pub op: Op,
    pub result: Register,
    pub operands: [Register; 3],
    pub diddle: bool,
    pub immediate: i32,
    /// In the order of the opcode's layout, and then zeros.
    pub constants: [u32; MAX_CONSTANTS],
}

/// An instruction's first two constants in full. Only those added to a result need their high lane.
pub(crate) type Addends = [Masked; 2];

impl Decoded {
    #[inline]
    pub fn new<K>(
        instruction: &Instruction<K>,
        Constants { words, diddle }: &Constants,
    ) -> (Self, Addends) {
        let Instruction { op, result, operands, immediate, .. } = *instruction;
        let constants = std::array::from_fn(|position| words[position].low());
        (Self { op, result, operands, diddle: *diddle, immediate, constants }, [words[0], words[1]])
    }

    /// Where this instruction, standing at `pc`, jumps to. Its immediate must be a jump.
    pub fn target(&self, pc: Pc) -> Pc {
        match self.op {
            Op::Jump | Op::Call => self.immediate as Pc,
            _ => (pc + 1).wrapping_add_signed(self.immediate),
        }
    }

    /// What it moves to or from memory, if anything.
    #[inline]
    pub fn transfer(&self) -> Option<Transfer> {
        let (space, size, is_store) = match self.op {
            Op::Load(width) => (Space::Plain, Size::of(width), false),
            Op::Store(width) => (Space::Plain, Size::of(width), true),
            Op::LoadKeyed(space, kind) => (keyed_space(space), kind.size(), false),
            Op::StoreKeyed(space, size) => (keyed_space(space), size, true),
            _ => return None,
        };
        Some(Transfer { space, size, is_store })
    }
}

/// The space that an opcode names.
#[inline(always)]
pub(crate) const fn keyed_space(space: KeyedSpace) -> Space {
    match space {
        KeyedSpace::General => Space::Keyed,
        KeyedSpace::Public => Space::Public,
    }
}

/// A kind of load or store.
#[derive(Clone, Copy)]
pub(crate) struct Transfer {
    pub space: Space,
    pub size: Size,
    pub is_store: bool,
}

/// The indirect jumps that may land on one instruction.
#[derive(Clone, Copy, Default)]
#[repr(C)]
pub(crate) struct Landing {
    /// It is an `enter`.
    pub call: bool,
    /// It follows a `jal` or a `jalr`.
    pub ret: bool,
}

/// A job's code, decrypted once. Every direct jump in it stays inside it.
pub(crate) struct ClearCode {
    pub instructions: Vec<Decoded>,
    /// One for each instruction.
    pub landings: Vec<Landing>,
    /// One for each instruction if words are wide, and otherwise none.
    pub addends: Vec<Addends>,
    /// How many constants were decrypted.
    pub constants: u64,
    pub timing: Timing,
}

impl ClearCode {
    /// Refuses the job unless every instruction is valid and every constant is in its own place.
    pub fn load(job: &UnlockedJob) -> Result<Self, JobError> {
        let (sealed, cipher) = (&job.contents().code, &job.cipher().words);
        let mut code = Self {
            instructions: Vec::with_capacity(sealed.len()),
            landings: Vec::with_capacity(sealed.len()),
            addends: Vec::with_capacity(if cipher.bits().is_wide() { sealed.len() } else { 0 }),
            constants: 0,
            timing: if job.contents().constant_time { Timing::Constant } else { Timing::Variable },
        };
        let mut follows_call = false;
        sealed.decrypt(cipher, |instruction, constants| {
            let (decoded, addends) = Decoded::new(instruction, constants);
            code.instructions.push(decoded);
            code.landings.push(Landing { call: decoded.op == Op::Enter, ret: follows_call });
            if cipher.bits().is_wide() {
                code.addends.push(addends);
            }
            code.constants += instruction.constants.len() as u64;
            follows_call = matches!(decoded.op, Op::Call | Op::CallIndirect);
        })?;
        Ok(code)
    }

    /// The instruction at `pc`, if the code reaches that far.
    #[inline]
    pub fn fetch(&self, pc: Pc) -> Option<(&Decoded, Addends)> {
        let decoded = self.instructions.get(pc as usize)?;
        let narrow = || [0, 1].map(|position| Masked::default().plus(decoded.constants[position]));
        Some((decoded, self.addends.get(pc as usize).copied().unwrap_or_else(narrow)))
    }
}

impl Drop for ClearCode {
    fn drop(&mut self) {
        self.instructions.iter_mut().for_each(|instruction| instruction.constants.zeroize());
        self.addends.as_flattened_mut().zeroize();
    }
}
