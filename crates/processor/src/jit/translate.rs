//! From a unit's blocks to a Cranelift function: its entries, edges, calls and exits.
//!
//! The function takes the number of an entry, and returns where a `jr` leads. An FxA
//! call is a host call, so that the host predicts returns. Registers cross it in their homes. If it
//! does not come back to the next instruction, every caller returns in turn, which loses nothing.

use std::collections::BTreeMap;
use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{Block, Function, InstBuilder, JumpTableData, Value};
use fxa_cipher::OffsetBits;
use fxa_isa::{Op, Pc, Register, Width};

use super::backend::unit_signature;
use super::cfg::{Cfg, EdgeKind, End};
use super::emitter::{Emitter, HostAddress, arguments};
use super::high_lanes::HighLanes;
use super::join::Join;
use super::liveness::Liveness;
use super::nan::Nans;
use super::registers::{Number, Registers, Source, Symbolic};
use super::stack::{StackFrame, stack_frames};
use super::state::{NO_RETURN, Reason, State};
use super::units::{Assumptions, Callee, DIRECT, INDIRECT};
use crate::code::ClearCode;
use crate::memory::window;
use crate::threading::ThreadedJump;

/// The parts of the running engine that translated code names.
#[derive(Clone, Copy)]
pub(super) struct Target {
    /// Whether the code is a scout, which makes no calls and has no slow path.
    pub scouts: bool,
    pub nans: Nans,
    pub bits: OffsetBits,
    /// Where the cache's high lanes start.
    pub high: usize,
    /// The address of a [`Callee`] for each pc.
    pub callees: usize,
    /// The address of a function that runs the slow path and changes no host register.
    pub slow_access: usize,
}

pub(super) struct Translator<'a> {
    pub emitter: Emitter<'a>,
    /// As of the point that the emitter has reached.
    pub registers: Registers,
    pub code: &'a ClearCode,
    pub cfg: &'a Cfg<'a>,
    pub liveness: Liveness,
    pub assumptions: Assumptions,
    pub target: Target,
    /// For each entry, the host block where it starts with every register at home.
    entry_points: Vec<Option<Block>>,
    /// For each block not yet translated, the unfinished host blocks that lead to it.
    predecessors: Vec<Vec<(Block, Registers)>>,
    loop_heads: Vec<Option<Join>>,
}

/// Fills an empty function. Entries are numbered in the order of the code.
pub(super) fn translate(
    function: &mut Function,
    code: &ClearCode,
    cfg: &Cfg,
    assumptions: Assumptions,
    target: Target,
) {
    function.signature = unit_signature();
    let (mut emitter, parameters) = Emitter::start(function);
    let entry = parameters[0];
    let entry_points: Vec<_> =
        cfg.blocks.iter().map(|block| block.is_entry.then(|| emitter.block())).collect();
    let mut translator = Translator {
        emitter,
        registers: Registers::at_home(entry, HighLanes::at_home(target.bits)),
        code,
        cfg,
        liveness: Liveness::find(cfg),
        assumptions,
        target,
        entry_points,
        predecessors: vec![Vec::new(); cfg.blocks.len()],
        loop_heads: cfg.blocks.iter().map(|_| None).collect(),
    };
    translator.dispatch_entry(entry);
    // Going in the order of the code, every forward edge into a block is done before the block is.
    let stack_frames =
        if assumptions.windowed { stack_frames(cfg) } else { vec![None; cfg.blocks.len()] };
    for (block, frame) in stack_frames.into_iter().enumerate() {
        translator.entry_point(block, frame);
        translator.block(block);
    }
}

impl Translator<'_> {
    fn dispatch_entry(&mut self, entry: Value) {
        let entry_points: Vec<_> = self.entry_points.iter().flatten().copied().collect();
        let e = &mut self.emitter;
        if entry_points.len() == 1 {
            return e.jump(entry_points[0], &[]);
        }
        // Cranelift lays out last what it meets first, and the body should be met from its start.
        let (others, is_call) = (e.cold_block(), e.ins().icmp_imm_u(IntCC::Equal, entry, 0));
        e.ins().brif(is_call, entry_points[0], &[], others, &[]);
        e.switch_to(others);
        let index = e.add(entry, u64::MAX);
        self.jump_by_index(index, &entry_points[1..]);
    }

    /// An index past the end goes to the last block.
    fn jump_by_index(&mut self, index: Value, blocks: &[Block]) {
        let function = &mut self.emitter.cursor.func;
        let mut table: Vec<_> =
            blocks.iter().map(|&block| function.dfg.block_call(block, &[])).collect();
        let last = table.pop().expect("a table has an entry");
        let table = function.create_jump_table(JumpTableData::new(last, &table));
        self.emitter.ins().br_table(index, table);
    }

    /// Makes the checks on the way into an entry point: the poll, the depth of the host's stack,
    /// and that the spills lie in the window.
    fn entry_point(&mut self, block: usize, frame: Option<StackFrame>) {
        let Some(entry_point) = self.entry_points[block] else { return };
        let pc = self.cfg.blocks[block].body.start;
        self.emitter.switch_to(entry_point);
        let stop = self.exit_block(Reason::Resume, pc);
        let e = &mut self.emitter;
        let steps = e.load_field(I64, offset_of!(State, steps));
        self.registers = Registers::at_home(steps, HighLanes::at_home(self.target.bits));
        let late = self.has_reached_goal();
        self.emitter.leave_if(late, stop);
        if block == 0 && self.cfg.blocks.iter().any(|block| block.end == End::Call) {
            let e = &mut self.emitter;
            let pointer = e.ins().get_stack_pointer(I64);
            let limit = e.load_field(I64, offset_of!(State, stack_limit));
            let deep = e.ins().icmp(IntCC::UnsignedLessThan, pointer, limit);
            e.leave_if(deep, stop);
        }
        if let Some(StackFrame { bias, span }) = frame {
            let outside = self.exit_block(Reason::OutsideWindow, pc);
            let e = &mut self.emitter;
            let offset = self.registers.peek(e, Register::SP, Width::Word, &[bias]).value(e, I32);
            // Rotating makes an offset that is not aligned very large.
            let words = e.ins().rotr_imm_u(offset, 2);
            let last = i64::from(window::BYTES - span) / 4;
            let fails = e.ins().icmp_imm_u(IntCC::UnsignedGreaterThan, words, last);
            e.leave_if(fails, outside);
            let source = Source::Frame { offset: e.ins().uextend(I64, offset), span };
            self.registers.words[Register::SP.index()] = Symbolic { source, bias };
        }
        self.arrive(block);
    }

    fn has_reached_goal(&mut self) -> Value {
        let e = &mut self.emitter;
        let steps = self.registers.count_steps(e);
        let goal = e.load_field(I64, offset_of!(State, goal));
        e.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, steps, goal)
    }

    fn arrive(&mut self, block: usize) {
        self.predecessors[block].push((self.emitter.current(), self.registers.clone()));
    }

    fn block(&mut self, index: usize) {
        self.gather(index);
        let block = &self.cfg.blocks[index];
        for pc in block.body.clone() {
            self.instruction(pc);
            self.registers.more_steps += 1;
        }
        let pc = block.body.end;
        match block.end {
            End::Goto => self.edge(index, &block.edges[0]),
            End::Branch => self.branch(index),
            End::Table => self.table(index),
            End::Call if !self.target.scouts => self.call(pc),
            End::Return => {
                let destination = self.nominal_word(self.cfg.at(pc));
                self.registers.more_steps += 1;
                self.registers.save(&mut self.emitter);
                self.leave(Reason::Return, pc, Some(destination));
            }
            End::Stream if !self.target.scouts => {
                self.stream(pc);
                self.registers.more_steps += 1;
                self.edge(index, &block.edges[0]);
            }
            End::Call | End::Stream | End::Leave => self.save_and_resume(pc),
        }
    }

    /// Joins the paths that have arrived at a block, and moves to its start.
    fn gather(&mut self, index: usize) {
        let (e, is_loop_head) = (&mut self.emitter, self.cfg.blocks[index].is_loop_head);
        let mut predecessors = std::mem::take(&mut self.predecessors[index]);
        if predecessors.len() == 1 && !is_loop_head {
            let (block, registers) = predecessors.remove(0);
            self.registers = registers;
            return e.switch_to(block);
        }
        let states: Vec<_> = predecessors.iter().map(|(_, registers)| registers).collect();
        let join = Join::new(e, &states, &self.liveness.blocks[index], is_loop_head);
        for (block, mut registers) in predecessors {
            e.switch_to(block);
            let values = join.prepare(e, &mut registers);
            e.jump(join.block, &values);
        }
        e.switch_to(join.block);
        self.registers = join.registers.clone();
        self.loop_heads[index] = is_loop_head.then_some(join);
    }

    fn branch(&mut self, index: usize) {
        let block = &self.cfg.blocks[index];
        let branch = self.cfg.at(block.body.end);
        // Cranelift lays out the second target first, so that should be the earlier in the code.
        let later = usize::from(block.edges[1].to > block.edges[0].to);
        let if_holds = usize::from(branch.diddle);
        let (test, negated) = self.test(branch, later != if_holds);
        let ways = [(); 2].map(|()| self.emitter.block());
        let first = if_holds ^ usize::from(negated);
        self.emitter.ins().brif(test, ways[first], &[], ways[1 - first], &[]);
        self.fan_out(index, block.edges.iter().zip(ways));
    }

    /// Equal edges share their code. Those that lead outside are left to the interpreter.
    fn table(&mut self, index: usize) {
        let (cfg, block) = (self.cfg, &self.cfg.blocks[index]);
        let chosen = self.nominal_word(cfg.at(block.body.end));
        let (mut ways, mut outside) = (BTreeMap::new(), None);
        let way = |edge| match cfg.edge_kind(index, edge) {
            EdgeKind::Outside => *outside.get_or_insert_with(|| self.emitter.cold_block()),
            _ => *ways.entry(edge).or_insert_with(|| self.emitter.block()),
        };
        let table: Vec<_> = block.edges.iter().map(way).collect();
        self.jump_by_index(chosen, &table);
        if let Some(outside) = outside {
            let registers = self.registers.clone();
            self.emitter.switch_to(outside);
            self.save_and_resume(block.body.end);
            self.registers = registers;
        }
        self.fan_out(index, ways);
    }

    /// Takes edges of a block, each in the host block that its branch or table has jumped to.
    fn fan_out<'e>(
        &mut self,
        from: usize,
        ways: impl IntoIterator<Item = (&'e ThreadedJump, Block)>,
    ) {
        self.registers.more_steps += 1;
        let registers = self.registers.clone();
        for (edge, way) in ways {
            self.emitter.switch_to(way);
            if let EdgeKind::Outside = self.cfg.edge_kind(from, edge) {
                self.emitter.cursor.func.layout.set_cold(way);
            }
            self.registers.clone_from(&registers);
            self.edge(from, edge);
        }
    }

    fn edge(&mut self, from: usize, edge: &ThreadedJump) {
        edge.load.into_iter().for_each(|pc| self.instruction(pc));
        self.registers.more_steps += u64::from(edge.steps);
        match self.cfg.edge_kind(from, edge) {
            EdgeKind::Forward(to) => self.arrive(to),
            EdgeKind::Outside => self.save_and_resume(edge.to),
            EdgeKind::Back(to) => {
                let head = self.loop_heads[to].as_ref().expect("blocks are translated in order");
                let (again, values) =
                    (head.block, head.prepare(&mut self.emitter, &mut self.registers));
                let (late, stop) = (self.has_reached_goal(), self.emitter.cold_block());
                self.emitter.ins().brif(late, stop, &[], again, &arguments(&values));
                self.emitter.switch_to(stop);
                self.registers.send_home_in_two_moves(&mut self.emitter);
                self.save_and_resume(edge.to);
            }
        }
    }

    fn call(&mut self, pc: Pc) {
        let call = self.cfg.at(pc);
        let destination = (call.op == Op::CallIndirect).then(|| self.nominal_word(call));
        // The interpreter makes the call if its callee is not translated, or is no callee.
        let stop = self.exit_block(Reason::Resume, pc);
        let e = &mut self.emitter;
        self.registers.save(e);
        let (callee, element) = match destination {
            None => {
                let offset = call.target(pc) as usize * size_of::<Callee>();
                (e.constant(I64, (self.target.callees + offset) as u64), DIRECT)
            }
            Some(destination) => {
                let length = self.cfg.code.len() as i64;
                let beyond =
                    e.ins().icmp_imm_u(IntCC::UnsignedGreaterThanOrEqual, destination, length);
                e.leave_if(beyond, stop);
                let index = e.ins().uextend(I64, destination);
                let offset = e.ins().ishl_imm_u(index, i64::from(size_of::<Callee>().ilog2()));
                (e.add(offset, self.target.callees as u64), INDIRECT)
            }
        };
        let callee = e.load(I64, HostAddress(callee, 0).plus(element * size_of::<usize>()));
        e.leave_unless(callee, stop);

        self.registers.write(
            Register::RA,
            Width::Word,
            Number::Known((pc + 1).into()),
            &call.constants,
        );
        self.set_high_lanes(pc, Width::Word);
        self.registers.more_steps += 1;
        let e = &mut self.emitter;
        self.registers.save(e);
        let values = [e.constant(I32, 0)];
        let destination = e.call(unit_signature(), callee, &values).expect("a unit has a result");
        if let Some(entry_point) =
            self.cfg.block_at(pc + 1).and_then(|next| self.entry_points[next])
        {
            let elsewhere = e.cold_block();
            let strays = e.ins().icmp_imm_u(IntCC::NotEqual, destination, i64::from(pc + 1));
            e.ins().brif(strays, elsewhere, &[], entry_point, &[]);
            e.switch_to(elsewhere);
        }
        e.ins().return_(&[destination]);
    }

    /// A block that leaves with the state as it is.
    fn exit_block(&mut self, reason: Reason, pc: Pc) -> Block {
        let (current, exit) = (self.emitter.current(), self.emitter.cold_block());
        self.emitter.switch_to(exit);
        self.leave(reason, pc, None);
        self.emitter.switch_to(current);
        exit
    }

    pub(super) fn save_and_resume(&mut self, pc: Pc) {
        self.registers.save(&mut self.emitter);
        self.leave(Reason::Resume, pc, None);
    }

    fn leave(&mut self, reason: Reason, pc: Pc, destination: Option<Value>) {
        let e = &mut self.emitter;
        let exit = e.constant(I64, reason.at(pc));
        e.store_field(exit, offset_of!(State, exit));
        let destination = destination.unwrap_or_else(|| e.constant(I32, NO_RETURN.into()));
        e.ins().return_(&[destination]);
    }
}
