//! Turns each allocated block into instructions with their constants.

use cranelift_entity::PrimaryMap;
use fxa_ir::{Location, Symbol};
use fxa_isa::{Instruction, Op, Operation, Register, Width, memory_map};
use fxa_program::{Constant, Form};

use crate::abi::Conventions;
use crate::allocate::{Allocation, Assignment, Home, Step};
use crate::code::{Emitted, Named};
use crate::constants::{PlannedRegister, instruction};
use crate::machine::{Block, BlockData, Callee, End, Function, Kind, Simple, Source, Virtual};
use crate::plan::Plan;
use crate::stack::{StackPointer, plan_stack_pointer};
use crate::variables::{Offsets, Variables};

/// A block whose instructions are final, but for the jumps that end it.
pub struct EmittedBlock {
    pub body: Vec<Emitted>,
    pub exit: Exit,
    pub location: Location,
}

pub enum Exit {
    /// The body ends by leaving the function.
    Leaves,
    Jump(Block),
    /// The first block if the comparison holds, else the second.
    Branch(Instruction<Constant>, [Block; 2]),
    /// The body ends with a `jt`, and these are its entries.
    Table(Vec<Block>),
}

pub fn emit(
    function: &Function,
    plan: &Plan,
    allocation: &Allocation,
    conventions: &Conventions,
    variables: &mut Variables,
) -> PrimaryMap<Block, EmittedBlock> {
    // The keyed and plain parts of the frame are in different address spaces, so they overlap.
    let plain_bytes = function.plain_bytes + (4 * allocation.spill_words()).next_multiple_of(8);
    let frame_bytes =
        plain_bytes.max(function.keyed_bytes).next_multiple_of(memory_map::STACK_ALIGNMENT);
    let starts = plan_stack_pointer(function, frame_bytes, conventions, variables);
    let emit_block = |(block, data)| {
        let emitter = Emitter {
            function: function.symbol,
            plan,
            conventions,
            variables,
            starts: &starts,
            spills: plain_bytes.wrapping_neg(),
            frame_bytes,
            stack: starts[block],
            body: Vec::new(),
            location: function.location,
        };
        emitter.block(data, allocation.steps(block))
    };
    function.blocks.iter().map(emit_block).collect()
}

struct Emitter<'a> {
    function: Symbol,
    plan: &'a Plan,
    conventions: &'a Conventions,
    variables: &'a mut Variables,
    starts: &'a PrimaryMap<Block, StackPointer>,
    /// The spill area's displacement from the entry stack pointer.
    spills: u32,
    frame_bytes: u32,
    stack: StackPointer,
    body: Vec<Emitted>,
    location: Location,
}

impl Emitter<'_> {
    fn block<'s>(
        mut self,
        data: &BlockData,
        steps: impl Iterator<Item = Step<'s>>,
    ) -> EmittedBlock {
        let mut exit = Exit::Leaves;
        if let Some(first) = data.insts.first() {
            self.location = first.location;
        }
        for step in steps {
            match step {
                Step::Copy { width, from, to } => self.copy(width, from, to),
                Step::Inst(index, registers) if let Some(inst) = data.insts.get(index) => {
                    self.location = inst.location;
                    self.inst(&inst.kind, registers);
                }
                Step::Inst(_, registers) => {
                    self.location = data.location;
                    exit = self.end(data, registers);
                }
            }
        }
        EmittedBlock { body: self.body, exit, location: data.location }
    }

    fn push(&mut self, instruction: Instruction<Constant>) {
        self.push_naming(instruction, None);
    }

    fn push_naming(&mut self, instruction: Instruction<Constant>, function: Option<Symbol>) {
        self.body.push(Emitted {
            instruction,
            names: function.map(Named::Function),
            location: self.location,
        });
    }

    fn planned(&self, value: Virtual, registers: Assignment) -> Option<PlannedRegister> {
        Some((registers.of(value), self.plan.of(value)))
    }

    fn stack_pointer(&self) -> Option<PlannedRegister> {
        Some((Register::SP, Offsets::Word(self.stack.offset)))
    }

    fn copy(&mut self, width: Width, from: Home, to: Home) {
        let address = |word: u32| {
            let displacement = self.spills.wrapping_add(4 * word).wrapping_add(self.stack.depth);
            [(-Form::from(self.stack.offset) + displacement).into()]
        };
        let (sp, zer) = (Register::SP, Register::ZER);
        self.push(match (from, to) {
            (Home::Register(from), Home::Register(to)) => {
                Instruction::new(Op::Move(width), to, &[from], [])
            }
            (Home::Spill(from), Home::Register(to)) => {
                Instruction::new(Op::Load(width), to, &[sp], address(from))
            }
            (Home::Register(from), Home::Spill(to)) => {
                Instruction::new(Op::Store(width), zer, &[sp, from], address(to))
            }
            (Home::Spill(_), Home::Spill(_)) => unreachable!("no move is between spills"),
        });
    }

    fn simple(&self, simple: &Simple, registers: Assignment) -> Instruction<Constant> {
        let mut nominal = simple.nominal;
        let operands = simple.sources.map(|source| match source {
            Source::Zero => None,
            Source::Register(value) => self.planned(value, registers),
            Source::Stack => {
                nominal += u64::from(self.stack.depth);
                self.stack_pointer()
            }
        });
        let result = simple.result.and_then(|result| self.planned(result, registers));
        Instruction {
            immediate: simple.immediate,
            ..instruction(simple.op, result, &operands, nominal)
        }
    }

    fn inst(&mut self, kind: &Kind, registers: Assignment) {
        match *kind {
            Kind::Parameters(_) if self.conventions.of(Some(self.function)).address_taken => {
                self.push(instruction(Op::Enter, None, &[], 0));
            }
            Kind::Parameters(_) => {}
            Kind::Storm { .. } => unreachable!("the cell plan has made it a sweep"),
            Kind::Sweep(ref sweep) => {
                let planned = |value| (registers.of(value), self.plan.of(value));
                let first = self.body.len();
                sweep.expand(planned, self.variables).into_iter().for_each(|step| self.push(step));
                self.body[first].names = sweep.within_stripe.map(Named::Stripe);
            }
            Kind::Simple(ref simple) if simple.reveals => {
                let (instruction, location) = (self.simple(simple, registers), self.location);
                self.body.push(Emitted { instruction, names: Some(Named::Reveal), location });
            }
            Kind::Simple(ref simple) => {
                self.push_naming(self.simple(simple, registers), simple.function)
            }
            Kind::Call { callee, .. } => {
                let agreement = self.conventions.of(callee.symbol());
                self.move_stack_pointer(StackPointer {
                    offset: agreement.entry.stack,
                    depth: self.frame_bytes,
                });
                let link = Some((Register::RA, Offsets::Word(agreement.link)));
                let call = match callee {
                    Callee::Direct(_) => instruction(Op::Call, link, &[], 0),
                    Callee::Indirect(target) => {
                        instruction(Op::CallIndirect, link, &[self.planned(target, registers)], 0)
                    }
                };
                self.push_naming(call, callee.symbol());
                self.stack.offset = agreement.exit.stack;
            }
        }
    }

    fn end(&mut self, data: &BlockData, registers: Assignment) -> Exit {
        match data.end {
            End::Jump(_) => {
                self.move_stack_pointer(self.starts[data.successors[0]]);
                return Exit::Jump(data.successors[0]);
            }
            End::Branch(ref branch) => {
                return Exit::Branch(
                    self.simple(branch, registers),
                    [data.successors[0], data.successors[1]],
                );
            }
            End::Table { index, ref entries } => {
                let jump = instruction(Op::JumpTable, None, &[self.planned(index, registers)], 0);
                self.push(Instruction { immediate: entries.len() as i32 - 1, ..jump });
                return Exit::Table(
                    entries.iter().map(|&entry| data.successors[entry as usize]).collect(),
                );
            }
            End::Return { address, stack, .. } => {
                match stack {
                    None => {
                        let offset = self.conventions.of(Some(self.function)).exit.stack;
                        self.move_stack_pointer(StackPointer { offset, depth: 0 });
                    }
                    Some(stack) => {
                        let restored =
                            (Register::SP, Offsets::Word(self.conventions.of(None).exit.stack));
                        let add = Op::Compute(Operation::Add);
                        self.push(instruction(
                            add,
                            Some(restored),
                            &[self.planned(stack, registers)],
                            0,
                        ));
                    }
                }
                self.push(instruction(
                    Op::Return,
                    None,
                    &[(Register::RA, self.plan.of(address)).into()],
                    0,
                ));
            }
            End::Exit(status) => {
                self.push(instruction(Op::Exit, None, &[self.planned(status, registers)], 0))
            }
        }
        Exit::Leaves
    }

    /// The trailer for `sp`, if it needs one.
    fn move_stack_pointer(&mut self, to: StackPointer) {
        if self.stack == to {
            return;
        }
        // Under an unchanged offset, the constant would be the bare size of the frame.
        if self.stack.offset == to.offset {
            let offset = self.variables.fresh_offset();
            self.move_stack_pointer(StackPointer { offset, ..to });
        }
        let (from, bytes) = (self.stack_pointer(), self.stack.depth.wrapping_sub(to.depth));
        self.stack = to;
        self.push(instruction(
            Op::Compute(Operation::Add),
            self.stack_pointer(),
            &[from],
            bytes.into(),
        ));
    }
}
