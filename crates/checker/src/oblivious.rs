//! The check that no branch and no address depends on a secret. It reads only the finished program,
//! and shares no logic with the pass that makes code oblivious.
//!
//! The idea is to run the code on dependences. Each register, and each word of the plain frame,
//! holds the set of things that its value may come from: a secret, or what the function was given.
//! A function's summary says what its results come from, and which of the things it was given must
//! be public. Summaries grow until none changes.
//!
//! The check needs to know nothing of pointers, because each memory has one rule:
//!
//! | A load from | Gives | Because |
//! |---|---|---|
//! | public memory | a public value | only public values may be stored there, at public addresses |
//! | the frame, and a call's arguments in memory | what was stored | the word is known exactly |
//! | anywhere else | a secret | |
//!
//! Since every branch is then public, no secret can flow through control, and no store can be made
//! or left out on a secret's account. A garbled condition's coin changes the arm taken, but it is
//! drawn at sealing and is the same for every input.
//!
//! Two things are public by definition: the lengths of the input, and what the user reveals.
//! [`check_reveals`] sees that the compiler has not added to the second. A program of format
//! version 1 is held to less, since its compiler's own marks cannot be told from the user's.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use fxa_isa::{Instruction, KeyedSpace, Op, Operation, Pc, Register, Role, Stream, Width};
use fxa_program::{Constant, Program, Segment, SourceLine};
use rustc_hash::FxHashMap;

use crate::{Problem, Violation};

/// A bit for each register as the function entered, then for each word of its arguments in memory.
type Sources = u128;
/// `zer` holds no word, so its bit is free.
const SECRET: Sources = 1;
/// Points at the arguments that a function is given in memory.
const BUFFER: Register = Register::TEMPORARIES[0];

/// What an address is known to be near.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Base {
    Zero,
    /// The stack pointer as the function entered.
    Stack,
    Buffer,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Word {
    sources: Sources,
    address: Option<(Base, u32)>,
}

impl Word {
    fn from(sources: Sources) -> Self {
        Self { sources, address: None }
    }

    fn or(self, other: Self) -> Self {
        Self {
            sources: self.sources | other.sources,
            address: self.address.filter(|_| self.address == other.address),
        }
    }
}

/// Words of memory by their distance from a base. A word that is not here is secret.
type Words = BTreeMap<u32, Word>;

#[derive(Clone, PartialEq, Eq)]
struct State {
    registers: [Word; Register::COUNT],
    frame: Rc<Words>,
    /// The keyed words of the stack that were stored since the last store that could be anywhere.
    outgoing: Words,
    /// Whether the function's arguments in memory are still as it was given them.
    has_arguments: bool,
}

impl State {
    fn entry() -> Self {
        let mut registers =
            std::array::from_fn(|index| Word::from(if index == 0 { 0 } else { 1 << index }));
        registers[Register::SP.index()].address = Some((Base::Stack, 0));
        registers[BUFFER.index()].address = Some((Base::Buffer, 0));
        Self { registers, frame: Rc::default(), outgoing: Words::new(), has_arguments: true }
    }

    fn or(&self, other: &Self) -> Self {
        let common = |mine: &Words, theirs: &Words| -> Words {
            mine.iter().filter_map(|(&at, word)| Some((at, word.or(*theirs.get(&at)?)))).collect()
        };
        let frame = if Rc::ptr_eq(&self.frame, &other.frame) {
            self.frame.clone()
        } else {
            common(&self.frame, &other.frame).into()
        };
        Self {
            registers: std::array::from_fn(|index| {
                self.registers[index].or(other.registers[index])
            }),
            frame,
            outgoing: common(&self.outgoing, &other.outgoing),
            has_arguments: self.has_arguments && other.has_arguments,
        }
    }

    /// What the thing that a callee knows by the bit `index` comes from here.
    fn given(&self, index: usize) -> Sources {
        match (index.checked_sub(Register::COUNT), self.registers[BUFFER.index()].address) {
            (None, _) if index == 0 => SECRET,
            (None, _) => self.registers[index].sources,
            (Some(word), Some((Base::Stack, start))) => self
                .outgoing
                .get(&start.wrapping_add(4 * word as u32))
                .map_or(SECRET, |word| word.sources),
            _ => SECRET,
        }
    }
}

fn bits(sources: Sources) -> impl Iterator<Item = usize> {
    (0..Sources::BITS as usize).filter(move |index| sources >> index & 1 == 1)
}

#[derive(Clone, Default, PartialEq, Eq)]
struct Summary {
    /// What each register comes from on return, if the function has been seen to return.
    results: Option<[Sources; Register::COUNT]>,
    /// Each bit that must be public, with an instruction that needs it to be.
    needs: BTreeMap<usize, Pc>,
}

/// Checks a program that has passed the offset check, if it claims to be oblivious.
pub fn check_oblivious(program: &Program) -> Result<(), Violation> {
    let transfers = |instruction: &Instruction<Constant>| {
        instruction.target(0).is_some()
            || matches!(instruction.op, Op::JumpTable | Op::CallIndirect | Op::Return)
    };
    if let Some(pc) = program.code.iter().position(transfers).filter(|_| program.protection.unroll)
    {
        return Err(Problem::NotStraight.at(pc as Pc));
    }
    if !program.protection.oblivious {
        return Ok(());
    }
    let is_secret = |public: &Segment| {
        let end = u64::from(public.address) + public.bytes.len() as u64;
        program
            .secret_data
            .iter()
            .any(|secret| public.address < secret.end && u64::from(secret.start) < end)
    };
    if program.public_data.iter().any(is_secret) {
        return Err(Problem::SecretMadePublic.at(0));
    }
    let mut summaries = BTreeMap::from([(0, Summary::default())]);
    let mut callers = FxHashMap::<Pc, BTreeSet<Pc>>::default();
    let mut pending = BTreeSet::from([0]);
    while let Some(start) = pending.pop_last() {
        let (known, starts, callees) = Default::default();
        let mut walker = Walker {
            program,
            summaries: &summaries,
            summary: summaries[&start].clone(),
            known,
            starts,
            callees,
        };
        walker.function(start)?;
        let Walker { summary, callees, .. } = walker;
        for callee in callees {
            callers.entry(callee).or_default().insert(start);
            summaries.entry(callee).or_insert_with(|| {
                pending.insert(callee);
                Summary::default()
            });
        }
        if summaries.insert(start, summary.clone()) != Some(summary) {
            pending.extend(callers.get(&start).into_iter().flatten());
        }
    }
    // The machine starts with public registers, and with no arguments in memory.
    let unmet = summaries[&0].needs.range(Register::COUNT..).next();
    unmet.map_or(Ok(()), |(_, &pc)| Err(leak(program, pc)))
}

/// Checks that the compiler has revealed values only on the lines at which the source does.
pub fn check_reveals(
    program: &Program,
    is_users: impl Fn(SourceLine) -> bool,
) -> Result<(), Violation> {
    let added =
        program.declassified.iter().find(|&&pc| !program.debug.line(pc).is_some_and(&is_users));
    added
        .or(program.untrusted_reveals.first())
        .map_or(Ok(()), |&pc| Err(Problem::UnaskedReveal.at(pc)))
}

fn leak(program: &Program, pc: Pc) -> Violation {
    match program.code[pc as usize].op {
        Op::Branch(_) | Op::JumpTable | Op::Return => Problem::SecretBranch.at(pc),
        Op::StoreKeyed(KeyedSpace::Public, _) => Problem::SecretMadePublic.at(pc),
        _ => Problem::SecretAddress.at(pc),
    }
}

struct Walker<'a> {
    program: &'a Program,
    summaries: &'a BTreeMap<Pc, Summary>,
    summary: Summary,
    /// What holds on all the paths so far, at each place that one has jumped to.
    known: FxHashMap<Pc, State>,
    starts: BTreeSet<Pc>,
    callees: BTreeSet<Pc>,
}

impl Walker<'_> {
    fn function(&mut self, start: Pc) -> Result<(), Violation> {
        self.arrive(start, &State::entry());
        while let Some(mut pc) = self.starts.pop_first() {
            let mut state = self.known[&pc].clone();
            while self.step(pc, &mut state)? {
                pc += 1;
                if self.known.contains_key(&pc) {
                    self.arrive(pc, &state);
                    break;
                }
            }
        }
        Ok(())
    }

    fn arrive(&mut self, pc: Pc, state: &State) {
        let joined = self.known.get(&pc).map_or_else(|| state.clone(), |known| known.or(state));
        if self.known.get(&pc) != Some(&joined) {
            self.known.insert(pc, joined);
            self.starts.insert(pc);
        }
    }

    /// Notes that the instruction at `pc` shows the operator something that comes from `sources`.
    fn show(&mut self, pc: Pc, sources: Sources) -> Result<(), Violation> {
        if sources & SECRET != 0 {
            return Err(leak(self.program, pc));
        }
        bits(sources).for_each(|index| _ = self.summary.needs.entry(index).or_insert(pc));
        Ok(())
    }

    /// Runs the instruction at `pc`, and says whether the next may follow it.
    fn step(&mut self, pc: Pc, state: &mut State) -> Result<bool, Violation> {
        let instruction = &self.program.code[pc as usize];
        let all = instruction
            .read()
            .fold(0, |all, register| all | state.registers[register.index()].sources);
        let [first, second, _] = instruction.operands;
        let zero = Word { sources: 0, address: Some((Base::Zero, 0)) };
        let base = if first == Register::ZER { zero } else { state.registers[first.index()] };
        // Where the first operand points, with the instruction's displacement and `bytes` added.
        let place = |bytes: u32| {
            let mut constants =
                instruction.op.layout().constants.iter().zip(&instruction.constants);
            let (_, by) =
                constants.find(|(role, _)| matches!(role, Role::Address | Role::Addend(_)))?;
            let (base, at) = base.address?;
            Some((base, at.wrapping_add(by.form.nominal).wrapping_add(bytes)))
        };
        if let Op::Load(_) | Op::Store(_) | Op::LoadKeyed(..) | Op::StoreKeyed(..) = instruction.op
        {
            self.show(pc, base.sources)?;
        }
        let stored = |state: &State, width| -> Vec<(Option<(Base, u32)>, Word)> {
            let halves = [0, 4].into_iter().zip(second.words(width));
            halves
                .map(|(bytes, register)| (place(bytes), state.registers[register.index()]))
                .collect()
        };

        let results = match instruction.op {
            Op::Compute(Operation::Add) if second == Register::ZER => {
                [Word { sources: all, address: place(0) }; 2]
            }
            Op::Move(_) => [first, first.high()].map(|register| state.registers[register.index()]),
            // The length of each stream is public, and so is all of the stream of lengths.
            Op::More => [Word::default(); 2],
            Op::In if instruction.immediate == Stream::Lengths.number() => [Word::default(); 2],
            Op::In => [Word::from(SECRET); 2],
            Op::Load(_) => [0, 4].map(|bytes| match place(bytes) {
                Some((Base::Stack, at)) => {
                    state.frame.get(&at).copied().unwrap_or(Word::from(SECRET))
                }
                _ => Word::from(SECRET),
            }),
            Op::LoadKeyed(KeyedSpace::Public, _) => [Word::default(); 2],
            Op::StoreKeyed(KeyedSpace::Public, _) => return self.show(pc, all).map(|()| true),
            Op::LoadKeyed(KeyedSpace::General, _) => [0, 4].map(|bytes| match place(bytes) {
                Some((Base::Buffer, at)) if state.has_arguments && at % 4 == 0 => Word::from(
                    (1 as Sources).checked_shl(Register::COUNT as u32 + at / 4).unwrap_or(SECRET),
                ),
                _ => Word::from(SECRET),
            }),
            Op::Store(width) => {
                for (place, word) in stored(state, width) {
                    match place {
                        Some((Base::Stack, at)) => {
                            _ = Rc::make_mut(&mut state.frame).insert(at, word)
                        }
                        // The offset check has shown that a fixed address is not in the stack.
                        Some((Base::Zero, _)) => {}
                        _ => state.frame = Rc::default(),
                    }
                }
                return Ok(true);
            }
            Op::StoreKeyed(KeyedSpace::General, size) => {
                state.has_arguments = false;
                for (place, word) in stored(state, size.width()) {
                    match place {
                        Some((Base::Stack, at))
                            if at % 4 == 0 && size.bytes() >= Width::Word.bytes() =>
                        {
                            _ = state.outgoing.insert(at, word)
                        }
                        _ => state.outgoing.clear(),
                    }
                }
                return Ok(true);
            }
            Op::Compute(_) | Op::AddHalves => [Word::from(all); 2],
            // The address and the count show, and so does a position. What is read stays secret.
            Op::Read | Op::Write | Op::Seek => {
                self.show(pc, all)?;
                if instruction.op == Op::Read {
                    (state.outgoing, state.has_arguments) = (Words::new(), false);
                }
                [Word::from(all); 2]
            }
            Op::Out | Op::Enter | Op::Nop => return Ok(true),
            Op::Branch(_)
            | Op::Skip
            | Op::Jump
            | Op::JumpTable
            | Op::Call
            | Op::CallIndirect
            | Op::Return
            | Op::Exit => {
                return self.transfer(pc, state, all);
            }
        };
        let is_revealed = [&self.program.declassified, &self.program.untrusted_reveals]
            .iter()
            .any(|marks| marks.binary_search(&pc).is_ok());
        for (register, word) in instruction.written().zip(results) {
            state.registers[register.index()] =
                if is_revealed { Word { sources: 0, ..word } } else { word };
        }
        Ok(true)
    }

    /// The same for a transfer of control, whose operands come from `sources`.
    fn transfer(&mut self, pc: Pc, state: &mut State, sources: Sources) -> Result<bool, Violation> {
        let instruction = &self.program.code[pc as usize];
        match (instruction.op, instruction.target(pc)) {
            (Op::Exit, _) => return Ok(false),
            (Op::CallIndirect, _) => return Err(Problem::UnknownTarget.at(pc)),
            (Op::Call, Some(callee)) => return self.call(callee, state),
            (Op::Return, _)
                if state.registers[Register::SP.index()].address != Some((Base::Stack, 0)) =>
            {
                return Err(Problem::UnknownTarget.at(pc));
            }
            (Op::Return, _) => {
                let results = self.summary.results.get_or_insert_default();
                results
                    .iter_mut()
                    .zip(&state.registers)
                    .for_each(|(result, word)| *result |= word.sources);
            }
            (Op::JumpTable, _) => (0..=instruction.immediate as Pc)
                .for_each(|entry| self.arrive(pc + 1 + entry, state)),
            (_, target) => target.into_iter().for_each(|target| self.arrive(target, state)),
        }
        self.show(pc, sources)?;
        Ok(matches!(instruction.op, Op::Branch(_)))
    }

    fn call(&mut self, callee: Pc, state: &mut State) -> Result<bool, Violation> {
        self.callees.insert(callee);
        let Some(summary) = self.summaries.get(&callee) else { return Ok(false) };
        state.registers[Register::RA.index()] = Word::default();
        summary.needs.iter().try_for_each(|(&index, &pc)| self.show(pc, state.given(index)))?;
        let Some(results) = summary.results else { return Ok(false) };
        let stack = state.registers[Register::SP.index()].address;
        state.registers = results
            .map(|result| Word::from(bits(result).fold(0, |all, index| all | state.given(index))));
        state.registers[Register::SP.index()].address = stack;
        (state.outgoing, state.has_arguments) = (Words::new(), false);
        Ok(true)
    }
}
