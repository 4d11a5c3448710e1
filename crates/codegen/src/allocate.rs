//! Register allocation, by regalloc2. Words and pairs are two classes of register.

use cranelift_entity::{EntityRef, SecondaryMap};
use fxa_isa::{Register, Width};
use regalloc2::{
    self as ra, InstOrEdit, InstRange, MachineEnv, Operand, PReg, PRegSet, RegClass, VReg,
};

use crate::machine::{Block, Callee, End, Fixed, Function, Kind, Simple, Virtual};
use crate::registers::Registers;

/// Where a value is kept.
#[derive(Clone, Copy, Debug)]
pub enum Home {
    Register(Register),
    /// This many words into the function's spill area.
    Spill(u32),
}

/// What to emit next in a block.
pub enum Step<'a> {
    /// A copy that the allocator adds.
    Copy { width: Width, from: Home, to: Home },
    /// The block's instruction with this index, or its end if there is none.
    Inst(usize, Assignment<'a>),
}

/// The registers that one instruction's operands are in.
#[derive(Clone, Copy)]
pub struct Assignment<'a> {
    operands: &'a [Operand],
    allocations: &'a [ra::Allocation],
}

impl Assignment<'_> {
    pub fn of(self, value: Virtual) -> Register {
        let position =
            self.operands.iter().position(|operand| operand.vreg().vreg() == value.index());
        match home(self.allocations[position.expect("an operand")]) {
            Home::Register(register) => register,
            Home::Spill(_) => unreachable!("every operand asks for a register"),
        }
    }
}

pub struct Allocation<'a> {
    problem: Problem,
    output: &'a ra::Output,
}

impl Allocation<'_> {
    pub fn spill_words(&self) -> u32 {
        self.output.num_spillslots as u32
    }

    pub fn steps(&self, block: Block) -> impl Iterator<Item = Step<'_>> {
        let block = ra::Block::new(block.index());
        let first = self.problem.blocks[block.index()].insts.start;
        self.output.block_insts_and_edits(&self.problem, block).map(move |item| match item {
            InstOrEdit::Inst(inst) => {
                let operands = ra::Function::inst_operands(&self.problem, inst);
                let allocations = self.output.inst_allocs(inst);
                Step::Inst(inst.index() - first, Assignment { operands, allocations })
            }
            InstOrEdit::Edit(&ra::Edit::Move { from, to }) => {
                let register = from.as_reg().or(to.as_reg()).expect("no move is between spills");
                let width =
                    if register.class() == RegClass::Int { Width::Word } else { Width::Pair };
                Step::Copy { width, from: home(from), to: home(to) }
            }
        })
    }
}

fn home(allocation: ra::Allocation) -> Home {
    match allocation.as_reg() {
        Some(register) => Home::Register(Register::new(register.hw_enc()).expect("one of ours")),
        None => Home::Spill(allocation.index() as u32),
    }
}

fn class(width: Width) -> RegClass {
    match width {
        Width::Word => RegClass::Int,
        Width::Pair => RegClass::Float,
    }
}

fn physical(register: Register, width: Width) -> PReg {
    PReg::new(register.index(), class(width))
}

fn set_of(registers: &[Register], width: Width) -> PRegSet {
    registers.iter().fold(PRegSet::empty(), |set, &register| set.with(physical(register, width)))
}

/// Keeps regalloc2's working memory from one function to the next.
#[derive(Default)]
pub struct Allocator {
    context: ra::Ctx,
}

/// The registers to allocate, and all of them as one set.
fn machine(registers: &Registers) -> (MachineEnv, PRegSet) {
    let temporaries = set_of(&registers.temporaries, Width::Word);
    let others = set_of(&registers.other_words, Width::Word);
    let (pairs, none) = (set_of(registers.pairs, Width::Pair), PRegSet::empty());
    let machine = MachineEnv {
        preferred_regs_by_class: [temporaries, pairs, none],
        non_preferred_regs_by_class: [others, none, none],
        scratch_by_class: [None; 3],
        fixed_stack_slots: Vec::new(),
    };
    (machine, temporaries | others | pairs)
}

impl Allocator {
    pub fn allocate(&mut self, function: &Function) -> Allocation<'_> {
        let (machine, everything) = machine(&Registers::of(function));
        let problem = Problem::new(function, everything);
        let options = ra::RegallocOptions::default();
        let output = ra::run_with_ctx(&problem, &machine, &options, &mut self.context);
        Allocation {
            problem,
            output: output.expect("selection gives the allocator a solvable problem"),
        }
    }
}

/// A function as regalloc2 reads it.
struct Problem {
    blocks: Vec<ProblemBlock>,
    insts: Vec<ProblemInst>,
    operands: Vec<Operand>,
    registers: usize,
}

struct ProblemBlock {
    insts: std::ops::Range<usize>,
    successors: Vec<ra::Block>,
    predecessors: Vec<ra::Block>,
    parameters: Vec<VReg>,
    arguments: Vec<VReg>,
}

struct ProblemInst {
    operands: std::ops::Range<usize>,
    clobbers: PRegSet,
    flow: Flow,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Flow {
    Continues,
    Branches,
    Leaves,
}

impl Problem {
    fn new(function: &Function, everything: PRegSet) -> Self {
        let number = |block: Block| ra::Block::new(block.index());
        let mut predecessors = SecondaryMap::<Block, Vec<ra::Block>>::new();
        for (block, data) in &function.blocks {
            data.successors.iter().for_each(|&next| predecessors[next].push(number(block)));
        }
        let (blocks, insts, operands) = Default::default();
        let mut problem = Self { blocks, insts, operands, registers: function.widths.len() };
        let operands = Operands(function);
        for (block, data) in &function.blocks {
            let first = problem.insts.len();
            for inst in &data.insts {
                let mut clobbers = PRegSet::empty();
                if let Kind::Call { result, .. } = inst.kind {
                    clobbers = everything;
                    result.iter().for_each(|result| clobbers.remove(operands.place(result)));
                }
                problem.push(clobbers, Flow::Continues, |out| operands.of_inst(&inst.kind, out));
            }
            let flow = if data.successors.is_empty() { Flow::Leaves } else { Flow::Branches };
            problem.push(PRegSet::empty(), flow, |out| operands.of_end(&data.end, out));
            let arguments = if let End::Jump(arguments) = &data.end { &arguments[..] } else { &[] };
            problem.blocks.push(ProblemBlock {
                insts: first..problem.insts.len(),
                successors: data.successors.iter().copied().map(number).collect(),
                predecessors: std::mem::take(&mut predecessors[block]),
                parameters: data.parameters.iter().map(|&value| operands.register(value)).collect(),
                arguments: arguments.iter().map(|&value| operands.register(value)).collect(),
            });
        }
        problem
    }

    fn push(&mut self, clobbers: PRegSet, flow: Flow, describe: impl FnOnce(&mut Vec<Operand>)) {
        let first = self.operands.len();
        describe(&mut self.operands);
        self.insts.push(ProblemInst { operands: first..self.operands.len(), clobbers, flow });
    }
}

/// States each instruction's needs.
#[derive(Clone, Copy)]
struct Operands<'a>(&'a Function);

impl Operands<'_> {
    fn register(self, value: Virtual) -> VReg {
        VReg::new(value.index(), class(self.0.widths[value]))
    }

    fn read(self, value: Virtual) -> Operand {
        Operand::reg_use(self.register(value))
    }

    fn place(self, &(value, register): &Fixed) -> PReg {
        physical(register, self.0.widths[value])
    }

    fn read_fixed(self, fixed: &Fixed) -> Operand {
        Operand::reg_fixed_use(self.register(fixed.0), self.place(fixed))
    }

    fn write_fixed(self, fixed: &Fixed) -> Operand {
        Operand::reg_fixed_def(self.register(fixed.0), self.place(fixed))
    }

    fn of_simple(self, simple: &Simple, out: &mut Vec<Operand>) {
        out.extend(simple.reads().map(|value| self.read(value)));
        out.extend(simple.result.map(|value| Operand::reg_def(self.register(value))));
    }

    fn of_inst(self, kind: &Kind, out: &mut Vec<Operand>) {
        match kind {
            Kind::Parameters(received) => out.extend(received.iter().map(|f| self.write_fixed(f))),
            Kind::Simple(simple) => self.of_simple(simple, out),
            Kind::Storm { .. } | Kind::Sweep(_) => {
                kind.for_each_read(|value| out.push(self.read(value)));
                kind.for_each_write(|value| out.push(Operand::reg_def(self.register(value))));
            }
            Kind::Call { callee, arguments, result } => {
                if let Callee::Indirect(target) = *callee {
                    out.push(self.read(target));
                }
                out.extend(arguments.iter().map(|argument| self.read_fixed(argument)));
                out.extend(result.iter().map(|result| self.write_fixed(result)));
            }
        }
    }

    fn of_end(self, end: &End, out: &mut Vec<Operand>) {
        match end {
            End::Jump(_) => {}
            End::Branch(branch) => self.of_simple(branch, out),
            End::Table { index: value, .. } | End::Exit(value) => out.push(self.read(*value)),
            End::Return { address, stack, results } => {
                out.push(self.read_fixed(&(*address, Register::RA)));
                out.extend(stack.map(|stack| self.read(stack)));
                out.extend(results.iter().map(|result| self.read_fixed(result)));
            }
        }
    }
}

impl ra::Function for Problem {
    fn num_insts(&self) -> usize {
        self.insts.len()
    }

    fn num_blocks(&self) -> usize {
        self.blocks.len()
    }

    fn entry_block(&self) -> ra::Block {
        ra::Block::new(0)
    }

    fn block_insns(&self, block: ra::Block) -> InstRange {
        let insts = &self.blocks[block.index()].insts;
        InstRange::new(ra::Inst::new(insts.start), ra::Inst::new(insts.end))
    }

    fn block_succs(&self, block: ra::Block) -> &[ra::Block] {
        &self.blocks[block.index()].successors
    }

    fn block_preds(&self, block: ra::Block) -> &[ra::Block] {
        &self.blocks[block.index()].predecessors
    }

    fn block_params(&self, block: ra::Block) -> &[VReg] {
        &self.blocks[block.index()].parameters
    }

    fn is_ret(&self, inst: ra::Inst) -> bool {
        self.insts[inst.index()].flow == Flow::Leaves
    }

    fn is_branch(&self, inst: ra::Inst) -> bool {
        self.insts[inst.index()].flow == Flow::Branches
    }

    fn branch_blockparams(&self, block: ra::Block, _: ra::Inst, _: usize) -> &[VReg] {
        &self.blocks[block.index()].arguments
    }

    fn inst_operands(&self, inst: ra::Inst) -> &[Operand] {
        &self.operands[self.insts[inst.index()].operands.clone()]
    }

    fn inst_clobbers(&self, inst: ra::Inst) -> PRegSet {
        self.insts[inst.index()].clobbers
    }

    fn num_vregs(&self) -> usize {
        self.registers
    }

    fn spillslot_size(&self, class: RegClass) -> usize {
        if class == RegClass::Int { Width::Word } else { Width::Pair }.words()
    }
}
