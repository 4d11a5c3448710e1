//! Follows every path through one function, until what is known at each join stops changing.

use std::collections::{BTreeMap, BTreeSet};

use fxa_isa::{Instruction, Op, Pc, Register, Width};
use fxa_program::{Constant, Program};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::calls::{Calls, Contract, Routine};
use crate::conditions::{self, TwinArms};
use crate::state::{Fact, Nominal, State};
use crate::step::{FRAME_REACH, apply_constants, bare_variable, plain_places};
use crate::stripes::Stripes;
use crate::trailers::{Tie, TrailerSets};
use crate::{Problem, Storage, Violation};

pub fn check_routine(
    program: &Program,
    calls: &Calls,
    stripes: &Stripes,
    routine: &Routine,
    trailers: &mut TrailerSets,
) -> Result<(), Violation> {
    let mut state = State::default();
    routine.contract.entry.assume(&mut state, 0);
    if let Ok(link) = state.register(Register::RA) {
        state.set(
            Storage::Register(Register::RA),
            Some(Fact { nominal: Nominal::ReturnAddress, ..link }),
        );
    }
    let mut walker = Walker {
        code: &program.code,
        calls,
        stripes,
        routine,
        trailers,
        joins: jump_targets(&program.code, routine),
        known: FxHashMap::from_iter([(routine.code.start, state)]),
        pending: BTreeSet::from([routine.code.start]),
        saved: BTreeSet::new(),
        overwritten: BTreeMap::new(),
    };
    while let Some(start) = walker.pending.pop_first() {
        walker.walk(start)?;
    }
    match walker.saved.iter().find_map(|place| walker.overwritten.get_key_value(place)) {
        Some((&place, &pc)) => Err(Problem::OverwritesSaved(place).at(pc)),
        None => Ok(()),
    }
}

/// Where jumps land, leaving out those within a garbled condition, which is taken as one step.
fn jump_targets(code: &[Instruction<Constant>], routine: &Routine) -> FxHashSet<Pc> {
    let mut targets = FxHashSet::default();
    let mut pcs = routine.code.clone();
    while let Some(pc) = pcs.next() {
        let instruction = &code[pc as usize];
        match conditions::twin_arms(code, pc) {
            Some(arms) if arms.join == pc + 5 && arms.loads[1] == pc + 3 => _ = pcs.nth(3),
            _ if instruction.op == Op::Call => {}
            _ => targets.extend(instruction.target(pc)),
        }
    }
    targets
}

struct Walker<'a> {
    code: &'a [Instruction<Constant>],
    calls: &'a Calls,
    stripes: &'a Stripes<'a>,
    routine: &'a Routine,
    trailers: &'a mut TrailerSets,
    joins: FxHashSet<Pc>,
    /// What all the paths so far agree on, at each place that one has jumped to.
    known: FxHashMap<Pc, State>,
    pending: BTreeSet<Pc>,
    /// Frame words that are relied on after a call that returns twice.
    saved: BTreeSet<Storage>,
    /// Frame words that get anything other than the return address, and where.
    overwritten: BTreeMap<Storage, Pc>,
}

impl Walker<'_> {
    fn walk(&mut self, mut pc: Pc) -> Result<(), Violation> {
        let mut state = self.known[&pc].clone();
        while let Some(next) = self.step(pc, &mut state).map_err(|problem| problem.at(pc))? {
            if next <= pc || self.joins.contains(&next) || !self.routine.code.contains(&next) {
                return self.arrive(next, &state).map_err(|problem| problem.at(pc));
            }
            pc = next;
        }
        Ok(())
    }

    fn arrive(&mut self, pc: Pc, state: &State) -> Result<(), Problem> {
        if !self.routine.code.contains(&pc) {
            return Err(Problem::StrayControl);
        }
        let news = match self.known.get_mut(&pc) {
            Some(known) => known.meet(state, self.trailers),
            None => self.known.insert(pc, state.clone()).is_none(),
        };
        if news {
            self.pending.insert(pc);
        }
        Ok(())
    }

    /// Runs the instruction at `pc`, and gives the one that follows on this path.
    fn step(&mut self, pc: Pc, state: &mut State) -> Result<Option<Pc>, Problem> {
        let instruction = &self.code[pc as usize];
        if instruction.constants.iter().any(|constant| constant.coin.is_some()) {
            return self.garbled(pc, state).map(Some);
        }
        apply_constants(pc, instruction, state, self.trailers)?;
        let registers = |register: Register, width| register.words(width).map(Storage::Register);
        let [first, second, _] = instruction.operands;
        match instruction.op {
            Op::Move(width) => {
                self.copy(pc, state, registers(first, width), registers(instruction.result, width))
            }
            Op::Load(Width::Word) if let Some(fact) = self.stripes.indexed_load(pc, state) => {
                fact.map(|fact| state.set(Storage::Register(instruction.result), Some(fact)))
            }
            Op::Load(width) => {
                let from = plain_places(instruction, width, state)?;
                self.copy(pc, state, from, registers(instruction.result, width))
            }
            Op::Store(width) => {
                let to = plain_places(instruction, width, state)?;
                self.copy(pc, state, registers(second, width), to)
            }
            Op::Branch(_) => self.arrive(instruction.target(pc).expect("a branch"), state),
            Op::Skip | Op::Jump => return Ok(instruction.target(pc)),
            Op::JumpTable => {
                let mut entries = pc + 1..=pc + 1 + instruction.immediate as Pc;
                return entries.try_for_each(|entry| self.arrive(entry, state)).map(|()| None);
            }
            Op::Call => self.call(self.calls.direct(instruction.immediate as Pc)?, state),
            Op::CallIndirect => match self.calls.indirect() {
                Some(contract) => self.call(contract, state),
                None => {
                    self.go_nowhere(state);
                    return Ok(None);
                }
            },
            Op::Return => return self.return_(first, state).map(|()| None),
            Op::Exit => return Ok(None),
            Op::Enter if pc != self.routine.code.start => Err(Problem::StrayControl),
            _ => Ok(()),
        }?;
        Ok(Some(pc + 1))
    }

    fn copy(
        &mut self,
        pc: Pc,
        state: &mut State,
        from: impl Iterator<Item = Storage>,
        to: impl Iterator<Item = Storage>,
    ) -> Result<(), Problem> {
        // Pairs start at even registers, so one half is never written before it is read.
        for (from, to) in from.zip(to) {
            let fact = state.get(from)?;
            if matches!(to, Storage::Frame(_)) && fact.nominal != Nominal::ReturnAddress {
                self.overwritten.insert(to, pc);
            }
            if matches!(to, Storage::Cell(_)) && !self.routine.contract.entry.has(to) {
                return Err(Problem::UnknownAddress);
            }
            self.stripes.note_store(to, fact.offset, fact.origin, self.trailers);
            state.set(to, Some(fact));
        }
        Ok(())
    }

    fn garbled(&mut self, pc: Pc, state: &mut State) -> Result<Pc, Problem> {
        let branch = &self.code[pc as usize];
        if let Some(TwinArms { register, offset, loads, join }) =
            conditions::twin_arms(self.code, pc)
            && branch.constants[1..].iter().all(|constant| constant.coin.is_none())
        {
            apply_constants(pc, branch, state, self.trailers)?;
            let offset = bare_variable(offset)?;
            let [origin, twin] = loads.map(|load| self.trailers.write(load, 0, offset));
            self.trailers.join(origin, twin);
            state.set(
                Storage::Register(register),
                Some(Fact { offset, origin, nominal: Nominal::Outcome }),
            );
            return Ok(join);
        }
        let found = conditions::decision(branch).ok_or(Problem::BadCondition)?;
        let outcome = state.register(branch.operands[0])?;
        if found != outcome.offset.into() {
            return Err(Problem::DoesNotCancel { found, reaching: outcome.offset.into() });
        }
        if outcome.nominal != Nominal::Outcome {
            return Err(Problem::BadCondition);
        }
        self.arrive(branch.target(pc).expect("a branch"), state)?;
        Ok(pc + 1)
    }

    fn call(&mut self, contract: &Contract, state: &mut State) -> Result<(), Problem> {
        contract.entry.require(state, self.trailers)?;
        let stack = match state.register(Register::SP)?.nominal {
            Nominal::Stack(stack) if stack % 4 == 0 && (-FRAME_REACH..=0).contains(&stack) => stack,
            _ => return Err(Problem::Unbalanced),
        };
        // What lies below the stack pointer is the callee's to overwrite.
        if state.frame.lowest().is_some_and(|lowest| (lowest as i32) < stack) {
            state.frame.retain(|displacement, _| displacement as i32 >= stack);
        }
        if contract.returns_twice {
            state.frame.retain(|_, fact| fact.nominal == Nominal::ReturnAddress);
            state.cells = Default::default();
            self.saved.extend(state.frame.facts().map(|(at, _)| Storage::Frame(at as i32)));
        }
        state.forget_registers();
        contract.exit.assume(state, stack);
        Ok(())
    }

    /// A jump that can only fault still had its registers prepared, as every other like it did.
    fn go_nowhere(&mut self, state: &State) {
        for fact in Register::all().filter_map(|register| state.register(register).ok()) {
            self.trailers.tie(Tie::Nowhere, fact.offset, fact.origin);
        }
    }

    fn return_(&mut self, address: Register, state: &State) -> Result<(), Problem> {
        let terms = match (state.register(Register::SP)?.nominal, state.register(address)?.nominal)
        {
            (Nominal::Stack(0), Nominal::ReturnAddress) => &self.routine.contract.exit,
            // Both came from memory, as in `longjmp`.
            (Nominal::Unknown, Nominal::Unknown) => {
                if !self.calls.second_return().has(Storage::Register(Register::SP)) {
                    self.go_nowhere(state);
                }
                self.calls.second_return()
            }
            _ => return Err(Problem::Unbalanced),
        };
        terms.require(state, self.trailers)
    }
}
