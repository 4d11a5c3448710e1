//! What each block needs of the registers that reach it: which, and in what form.

use fxa_isa::{Half, Op, Operation, Pc, Register, Role, Scalar, Width};

use super::flow::{Course, End, Flow};
use crate::code::Decoded;

/// A set of registers: a bit for each.
pub(super) type Set = u32;

pub(super) fn set_of(register: Register, width: Width) -> Set {
    let words = register.words(width).filter(|_| register != Register::ZER);
    words.fold(0, |set, word| set | 1 << word.index())
}

pub(super) fn members(set: Set) -> impl Iterator<Item = Register> {
    Register::all().filter(move |register| set >> register.index() & 1 != 0)
}

/// The form in which a register is next used. It is only advice: any form is correct.
#[derive(Clone, Copy)]
pub(super) struct Wish {
    /// What the use takes off the word.
    pub bias: u32,
    /// How it reads what is left. A pair's two registers have the same.
    pub scalar: Scalar,
    /// The bias is the word's offset, and has no displacement in it.
    exact: bool,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Need {
    /// Those that may be read before they are written.
    pub read: Set,
    /// Those that may be seen, by the code outside or by a checkpoint, before they are written.
    pub seen: Set,
    pub wishes: [Option<Wish>; Register::COUNT],
}

pub(super) struct Needs {
    /// At the start of each block.
    pub blocks: Vec<Need>,
    /// The keyed loads of a number that is next used as floating point, in order.
    pub float_loads: Vec<Pc>,
}

/// Each pass carries a need back through one more backward edge. Registers that this many leave
/// unsettled are all taken to be read.
const MAX_PASSES: usize = 12;

impl Needs {
    pub fn find(flow: &Flow) -> Self {
        let mut needs =
            Self { blocks: vec![Need::default(); flow.blocks.len()], float_loads: Vec::new() };
        if (0..MAX_PASSES).all(|_| needs.pass(flow)) {
            needs.blocks.iter_mut().for_each(|need| need.read = Set::MAX);
        }
        needs.float_loads.reverse();
        needs
    }

    /// Says whether another pass could find more.
    fn pass(&mut self, flow: &Flow) -> bool {
        let mut changed = false;
        self.float_loads.clear();
        for (index, block) in flow.blocks.iter().enumerate().rev() {
            let leaves = matches!(block.end, End::Call | End::Return | End::Leave);
            let mut need = Need::default();
            for edge in &block.edges {
                let mut along = match flow.course(index, edge) {
                    Course::Forward(to) => self.blocks[to],
                    Course::Back(to) => Need { seen: Set::MAX, ..self.blocks[to] },
                    Course::Outside => Need { seen: Set::MAX, ..Need::default() },
                };
                // A table leaves for the outside before it takes the edge.
                let leaves_first = block.end == End::Table && flow.block_at(edge.to).is_none();
                edge.load
                    .filter(|_| !leaves_first)
                    .into_iter()
                    .for_each(|pc| along.step_back(flow.at(pc)));
                need.merge(&along);
            }
            if block.end != End::Goto && block.end != End::Leave {
                need.step_back(flow.at(block.body.end));
            }
            need.seen |= if leaves { Set::MAX } else { 0 };
            for pc in block.body.clone().rev() {
                let instruction = flow.at(pc);
                if let (Op::LoadKeyed(_, kind), Some(wish)) =
                    (instruction.op, need.wishes[instruction.result.index()])
                    && wish.scalar.is_float()
                    && wish.scalar.width().bytes() == kind.size().bytes()
                {
                    self.float_loads.push(pc);
                }
                need.step_back(instruction);
            }
            changed |= block.is_loop_head && need.read != self.blocks[index].read;
            self.blocks[index] = need;
        }
        changed
    }
}

impl Need {
    fn merge(&mut self, other: &Self) {
        self.read |= other.read;
        self.seen |= other.seen;
        for (own, other) in self.wishes.iter_mut().zip(other.wishes) {
            *own = better(*own, other);
        }
    }

    fn wish(&mut self, register: Register, wish: Option<Wish>) {
        self.wishes[register.index()] = better(wish, self.wishes[register.index()]);
    }

    fn step_back(&mut self, instruction: &Decoded) {
        let Decoded { op, result, operands, constants, .. } = *instruction;
        let layout = op.layout();
        let mut of_result = [None; 2];
        if let Some(width) = layout.result {
            self.read &= !set_of(result, width);
            self.seen &= !set_of(result, width);
            for (wish, register) in of_result.iter_mut().zip(result.words(width)) {
                *wish = self.wishes[register.index()].take();
            }
        }
        for (&register, &width) in operands.iter().zip(&layout.operands) {
            self.read |= set_of(register, width);
        }
        let copies = matches!(op, Op::Move(_) | Op::AddHalves)
            || (op == Op::Compute(Operation::Add) && operands[1] == Register::ZER);
        if copies {
            for (half, register) in operands[0].words(layout.operands[0]).enumerate() {
                let back =
                    |wish: Wish| Wish { bias: wish.bias.wrapping_sub(constants[half]), ..wish };
                self.wish(register, of_result[half].map(back));
            }
        }
        for (&role, &constant) in layout.constants.iter().zip(&constants) {
            let (register, wish) = match role {
                Role::Address => {
                    let bias = constant.wrapping_neg();
                    (operands[0], Wish { bias, scalar: Scalar::U32, exact: false })
                }
                Role::Operand(index, half) => {
                    let register = operands[index];
                    let register = if half == Half::High { register.high() } else { register };
                    let scalar = self.scalar_read(op, index, register);
                    (register, Wish { bias: constant, scalar, exact: true })
                }
                _ => continue,
            };
            self.wish(register, Some(wish));
        }
    }

    /// A store or a select takes an operand in any form, so there a later use decides.
    fn scalar_read(&self, op: Op, index: usize, register: Register) -> Scalar {
        let width = op.layout().operands[index];
        let later = self.wishes[register.index()].map(|wish| wish.scalar);
        match op {
            Op::Branch(comparison) => comparison.scalar(),
            Op::Compute(operation)
                if !matches!(operation, Operation::Select | Operation::SelectL) =>
            {
                operation.operands()[index]
            }
            _ => later.filter(|scalar| scalar.width() == width).unwrap_or(match width {
                Width::Word => Scalar::U32,
                Width::Pair => Scalar::U64,
            }),
        }
    }
}

fn better(first: Option<Wish>, second: Option<Wish>) -> Option<Wish> {
    match (first, second) {
        (Some(first), Some(second)) if second.exact && !first.exact => Some(second),
        _ => first.or(second),
    }
}
