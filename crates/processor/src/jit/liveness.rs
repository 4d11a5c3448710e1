//! Liveness: which registers each block needs, found backwards to a fixed point.
//!
//! There are two kinds. A register is *used* if an instruction may read it, and is then worth a host
//! register. It is *observable* if the run may leave translated code before it is written, and must
//! then be right at least in its home. A hint flows back with each, from its next use.

use fxa_isa::{Half, Op, Operation, Pc, Register, Role, Scalar, Width};

use super::cfg::{Cfg, EdgeKind, End};
use crate::code::Decoded;
use crate::constant_time::Timing;

/// A set of registers: a bit for each.
pub(super) type RegisterSet = u32;

pub(super) fn set_of(register: Register, width: Width) -> RegisterSet {
    let words = register.words(width).filter(|_| register != Register::ZER);
    words.fold(0, |set, word| set | 1 << word.index())
}

pub(super) fn members(set: RegisterSet) -> impl Iterator<Item = Register> {
    Register::all().filter(move |register| set >> register.index() & 1 != 0)
}

/// The form in which a register is next used. Any other form is correct too, only slower.
#[derive(Clone, Copy)]
pub(super) struct Hint {
    /// What the use takes off the word.
    pub bias: u32,
    /// How it reads what is left. A pair's two registers have the same.
    pub scalar: Scalar,
    /// The bias is the word's offset, and has no displacement in it.
    exact: bool,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Live {
    /// Those that may be read before they are written.
    pub used: RegisterSet,
    /// Those that may be seen, by the code outside or by a checkpoint, before they are written.
    pub observable: RegisterSet,
    pub hints: [Option<Hint>; Register::COUNT],
}

pub(super) struct Liveness {
    /// At the start of each block.
    pub blocks: Vec<Live>,
    /// The keyed loads of a number that is next used as floating point, in order.
    pub float_loads: Vec<Pc>,
}

/// Each pass carries liveness back through one more backward edge. Registers that this many leave
/// unsettled are all taken to be read.
const MAX_PASSES: usize = 12;

impl Liveness {
    pub fn find(cfg: &Cfg) -> Self {
        let mut liveness =
            Self { blocks: vec![Live::default(); cfg.blocks.len()], float_loads: Vec::new() };
        if (0..MAX_PASSES).all(|_| liveness.pass(cfg)) {
            liveness.blocks.iter_mut().for_each(|live| live.used = RegisterSet::MAX);
        }
        liveness.float_loads.reverse();
        liveness
    }

    /// Says whether another pass could find more.
    fn pass(&mut self, cfg: &Cfg) -> bool {
        let mut changed = false;
        self.float_loads.clear();
        for (index, block) in cfg.blocks.iter().enumerate().rev() {
            let leaves = matches!(block.end, End::Call | End::Return | End::Stream | End::Leave);
            // What is live at the end of a block is what is live along any of its edges. A back edge
            // polls, so the run may leave there.
            let mut live = Live::default();
            for edge in &block.edges {
                let mut along = match cfg.edge_kind(index, edge) {
                    EdgeKind::Forward(to) => self.blocks[to],
                    EdgeKind::Back(to) => Live { observable: RegisterSet::MAX, ..self.blocks[to] },
                    EdgeKind::Outside => Live { observable: RegisterSet::MAX, ..Live::default() },
                };
                // A table leaves for the outside before it takes the edge.
                let leaves_first = block.end == End::Table && cfg.block_at(edge.to).is_none();
                edge.load
                    .filter(|_| !leaves_first)
                    .into_iter()
                    .for_each(|pc| along.step_back(cfg.at(pc)));
                live.merge(&along);
            }
            if block.end != End::Goto && block.end != End::Leave {
                live.step_back(cfg.at(block.body.end));
            }
            live.observable |= if leaves { RegisterSet::MAX } else { 0 };
            for pc in block.body.clone().rev() {
                let instruction = cfg.at(pc);
                if let (Op::LoadKeyed(_, kind), Some(hint)) =
                    (instruction.op, live.hints[instruction.result.index()])
                    && hint.scalar.is_float()
                    && cfg.timing == Timing::Variable
                    && hint.scalar.width().bytes() == kind.size().bytes()
                {
                    self.float_loads.push(pc);
                }
                live.step_back(instruction);
            }
            if cfg.timing == Timing::Constant {
                // Reals are emulated on integers.
                for hint in live.hints.iter_mut().flatten() {
                    hint.scalar = unsigned(hint.scalar.width());
                }
            }
            changed |= block.is_loop_head && live.used != self.blocks[index].used;
            self.blocks[index] = live;
        }
        changed
    }
}

impl Live {
    fn merge(&mut self, other: &Self) {
        self.used |= other.used;
        self.observable |= other.observable;
        for (own, other) in self.hints.iter_mut().zip(other.hints) {
            *own = better(*own, other);
        }
    }

    fn hint(&mut self, register: Register, hint: Option<Hint>) {
        self.hints[register.index()] = better(hint, self.hints[register.index()]);
    }

    fn step_back(&mut self, instruction: &Decoded) {
        let Decoded { op, result, operands, constants, .. } = *instruction;
        let layout = op.layout();
        let mut of_result = [None; 2];
        if let Some(width) = layout.result {
            self.used &= !set_of(result, width);
            self.observable &= !set_of(result, width);
            for (hint, register) in of_result.iter_mut().zip(result.words(width)) {
                *hint = self.hints[register.index()].take();
            }
        }
        for (&register, &width) in operands.iter().zip(&layout.operands) {
            self.used |= set_of(register, width);
        }
        // A copy emits nothing, so its operand is best in the form that its result should have.
        let copies = matches!(op, Op::Move(_) | Op::AddHalves)
            || (op == Op::Compute(Operation::Add) && operands[1] == Register::ZER);
        if copies {
            for (half, register) in operands[0].words(layout.operands[0]).enumerate() {
                let back =
                    |hint: Hint| Hint { bias: hint.bias.wrapping_sub(constants[half]), ..hint };
                self.hint(register, of_result[half].map(back));
            }
        }
        for (&role, &constant) in layout.constants.iter().zip(&constants) {
            let (register, hint) = match role {
                Role::Address => {
                    let bias = constant.wrapping_neg();
                    (operands[0], Hint { bias, scalar: Scalar::U32, exact: false })
                }
                Role::Operand(index, half) => {
                    let register = operands[index];
                    let register = if half == Half::High { register.high() } else { register };
                    let scalar = self.scalar_read(op, index, register);
                    (register, Hint { bias: constant, scalar, exact: true })
                }
                _ => continue,
            };
            self.hint(register, Some(hint));
        }
    }

    /// A store or a select takes an operand in any form, so there a later use decides.
    fn scalar_read(&self, op: Op, index: usize, register: Register) -> Scalar {
        let width = op.layout().operands[index];
        let later = self.hints[register.index()].map(|hint| hint.scalar);
        match op {
            Op::Branch(comparison) => comparison.scalar(),
            Op::Compute(operation)
                if !matches!(operation, Operation::Select | Operation::SelectL) =>
            {
                operation.operands()[index]
            }
            _ => later.filter(|scalar| scalar.width() == width).unwrap_or(unsigned(width)),
        }
    }
}

fn unsigned(width: Width) -> Scalar {
    match width {
        Width::Word => Scalar::U32,
        Width::Pair => Scalar::U64,
    }
}

fn better(first: Option<Hint>, second: Option<Hint>) -> Option<Hint> {
    match (first, second) {
        (Some(first), Some(second)) if second.exact && !first.exact => Some(second),
        _ => first.or(second),
    }
}
