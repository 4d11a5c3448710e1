//! One instruction under random offsets, in a program that loads its operands and gives it room to jump.

use fxa_cipher::Randomness;
use fxa_isa::{
    Half, Immediate, Instruction, KeyedSpace, Op, Operation, Pc, Register, Role, Scalar, Size,
    Stream, Width, memory_map,
};
use fxa_program::{Coin, CoinUse, Constant, Program};
use fxa_seal::Input;

use crate::values;

/// The instructions after the one under test. The last three are `enter`, `jal` and `nop`.
const ROOM: u32 = 16;
/// So far that a branch needs a far prefix.
const FAR_ROOM: u32 = 5000;
/// One case in this many has that room.
const RARE: usize = 16;
/// An access of eight bytes may touch three words.
const MEMORY_WORDS: u32 = 3;
/// So may a block that is shorter than this.
const BLOCK_BYTES: u32 = 10;

/// What `seek` moves in.
pub const ARGUMENT: &[u8] = b"argument";

pub struct Case {
    pub program: Program,
    pub input: Input,
    /// Where the instruction under test stands.
    pub pc: Pc,
}

/// An operand: its register, its nominal value, and the offset of each half.
#[derive(Clone, Copy)]
struct Operand {
    register: Register,
    width: Width,
    nominal: u64,
    offsets: [u32; 2],
}

struct Builder<'a> {
    op: Op,
    number: usize,
    randomness: &'a mut Randomness,
    code: Vec<Instruction<Constant>>,
}

impl Case {
    pub fn draw(op: Op, number: usize, randomness: &mut Randomness) -> Self {
        let length = if op == Op::Read { number % BLOCK_BYTES as usize } else { number.min(1) };
        let stdin = (0..length).map(|_| randomness.word() as u8).collect();
        let mut builder = Builder { op, number, randomness, code: Vec::new() };
        let pc = builder.build();
        Self {
            program: Program { code: builder.code, coins: 1, ..Program::default() },
            input: Input {
                stdin: Some(stdin),
                arguments: vec![ARGUMENT.into()],
                ..Input::default()
            },
            pc,
        }
    }
}

impl Builder<'_> {
    fn build(&mut self) -> Pc {
        let layout = self.op.layout();
        let address = self.fill_memory();
        let mut operands = self.operands();
        let is_far = matches!(self.op, Op::Branch(_)) && self.number % RARE == RARE - 1;
        let room = if is_far { FAR_ROOM } else { ROOM };
        let loads: usize = operands.iter().map(|operand| operand.words().count()).sum();
        let pc = (self.code.len() + loads) as Pc;

        match self.op {
            Op::CallIndirect => operands[0].nominal = (pc + room - 2).into(),
            Op::Return => operands[0].nominal = (pc + room).into(),
            Op::Read | Op::Write => {
                operands[0].nominal = address.into();
                operands[1].nominal = self.below(BLOCK_BYTES).into();
            }
            Op::Seek => operands[0].nominal = self.below(ARGUMENT.len() as u32 + 3).into(),
            _ => {}
        }
        for (register, word) in operands.iter().flat_map(Operand::words) {
            self.load(register, word);
        }
        let result = layout.result.map_or(Register::ZER, |width| self.register(width));
        let registers: Vec<_> = operands.iter().map(|operand| operand.register).collect();
        let constants =
            layout.constants.iter().map(|&role| self.constant(role, &operands, address));
        let constants: Vec<_> = constants.collect();
        let mut tested = Instruction::new(self.op, result, &registers, constants);
        match layout.immediate {
            Immediate::None => {}
            Immediate::Relative | Immediate::Absolute if is_far => tested.set_target(pc, pc + room),
            Immediate::Relative | Immediate::Absolute => {
                tested.set_target(pc, self.below(pc + room))
            }
            Immediate::LastIndex => tested.immediate = self.below(room) as i32,
            Immediate::Stream if self.op == Op::Seek => {
                tested.immediate = Stream::Arguments.number()
            }
            Immediate::Stream if self.op.takes_input() => tested.immediate = Stream::Stdin.number(),
            Immediate::Stream => tested.immediate = Stream::Stdout.number() + self.below(2) as i32,
        }
        if let Op::Branch(_) = self.op {
            let coin = CoinUse { coin: Coin::from_u32(0), weight: 0, diddles: true };
            tested.constants[0].coin = Some(coin);
        }

        self.code.push(tested);
        if self.op == Op::Seek {
            // It shows where the stream then stands.
            let next = Instruction::new(Op::In, Register::ARGUMENTS[0], &[], [0.into()]);
            self.code.push(Instruction { immediate: Stream::Arguments.number(), ..next });
        }
        (3..room).for_each(|_| self.push(Op::Nop, &[], &[]));
        self.push(Op::Enter, &[], &[]);
        self.push(Op::Call, &[], &[0]);
        self.push(Op::Nop, &[], &[]);
        pc
    }

    /// Fills the words that a load or a store may touch, and returns the address that it is to use.
    fn fill_memory(&mut self) -> u32 {
        let (store, misalignment) = match self.op {
            Op::Load(_) | Op::Store(_) => (Op::Store(Width::Word), 0),
            Op::LoadKeyed(space, _) | Op::StoreKeyed(space, _) => {
                (Op::StoreKeyed(space, Size::Word), self.below(4))
            }
            Op::Read | Op::Write => {
                (Op::StoreKeyed(KeyedSpace::General, Size::Word), self.below(4))
            }
            _ => return 0,
        };
        let first = memory_map::DATA.start + 4 * self.below(1 << 24);
        let [base, value] = [Register::ARGUMENTS[0], Register::ARGUMENTS[1]];
        self.load(base, first);
        for index in 0..MEMORY_WORDS {
            let word = self.randomness.word();
            self.load(value, word);
            self.push(store, &[base, value], &[4 * index, 0][..store.layout().constants.len()]);
        }
        first + misalignment
    }

    fn operands(&mut self) -> Vec<Operand> {
        let layout = self.op.layout();
        let mut operands: Vec<Operand> = Vec::new();
        for (position, &width) in layout.operands.iter().enumerate() {
            let scalar = match (self.op, width) {
                (Op::Compute(operation), _) => operation.operands()[position],
                (Op::Branch(comparison), _) => comparison.scalar(),
                (_, Width::Word) => Scalar::U32,
                (_, Width::Pair) => Scalar::U64,
            };
            let nominal = values::operand(scalar, position, self.number, self.randomness);
            let may_be_absent = position >= layout.optional_from && nominal == 0;
            let operand = if may_be_absent && self.randomness.coin() {
                Operand { register: Register::ZER, width, nominal, offsets: [0; 2] }
            } else {
                let mut drawn = std::iter::repeat_with(|| self.register(width));
                let is_free = |&register: &_| operands.iter().all(|o| o.register != register);
                let register = drawn.find(is_free).expect("there is no end to them");
                Operand {
                    register,
                    width,
                    nominal,
                    offsets: [(); 2].map(|()| self.randomness.word()),
                }
            };
            operands.push(operand);
        }
        operands
    }

    /// The constant that cancels the operands' offsets, as a compiler would have it.
    fn constant(&mut self, role: Role, operands: &[Operand], address: u32) -> Constant {
        let offset = |position: usize, half: Half| operands[position].offsets[half as usize];
        Constant::from(match role {
            Role::Result(_) | Role::Addend(_) => self.randomness.word(),
            Role::Operand(position, half) => offset(position, half),
            Role::Difference => offset(0, Half::Low).wrapping_sub(offset(1, Half::Low)),
            Role::Address => {
                address.wrapping_sub(operands[0].nominal as u32).wrapping_sub(offset(0, Half::Low))
            }
        })
    }

    fn register(&mut self, width: Width) -> Register {
        match width {
            Width::Word => {
                Register::new(1 + self.below(Register::PAIRS[0].index() as u32 - 1) as usize)
                    .expect("it is below the pairs")
            }
            Width::Pair => Register::PAIRS[self.below(Register::PAIRS.len() as u32) as usize],
        }
    }

    fn below(&mut self, bound: u32) -> u32 {
        self.randomness.word() % bound
    }

    fn load(&mut self, register: Register, word: u32) {
        self.code.push(Instruction::new(Op::Compute(Operation::Add), register, &[], [word.into()]));
    }

    fn push(&mut self, op: Op, operands: &[Register], constants: &[u32]) {
        let constants = constants.iter().map(|&constant| constant.into());
        self.code.push(Instruction::new(op, Register::ZER, operands, constants));
    }
}

impl Operand {
    /// Each register that it takes, with the word there.
    fn words(&self) -> impl Iterator<Item = (Register, u32)> + use<> {
        let Self { register, width, nominal, offsets } = *self;
        let word = move |half: usize| ((nominal >> (32 * half)) as u32).wrapping_add(offsets[half]);
        let registers = register.words(width).filter(move |_| register != Register::ZER);
        registers.enumerate().map(move |(half, register)| (register, word(half)))
    }
}
