//! Holding calls and returns to the conventions that a program declares.

use std::collections::BTreeMap;
use std::ops::Range;

use fxa_isa::{Op, Pc, Register};
use fxa_program::{Convention, OffsetVar, Program};

use crate::state::{Fact, Nominal, State};
use crate::stripes::Stripes;
use crate::trailers::{Origin, Tie, TrailerSets};
use crate::{Problem, Storage, Violation};

/// One side of a convention. Each place is where a trailer set meets.
#[derive(Clone, Default)]
pub struct Terms(BTreeMap<Storage, (OffsetVar, Origin)>);

impl Terms {
    fn new(convention: &Convention, trailers: &mut TrailerSets) -> Self {
        let registers =
            convention.registers.iter().map(|&(r, offset)| (Storage::Register(r), offset));
        let cells =
            convention.cells.iter().map(|&(address, offset)| (Storage::Cell(address), offset));
        Self(
            registers
                .chain(cells)
                .map(|(place, offset)| (place, (offset, trailers.meeting_point())))
                .collect(),
        )
    }

    /// Checks that `state` meets these terms.
    pub fn require(&self, state: &State, trailers: &mut TrailerSets) -> Result<(), Problem> {
        for (&place, &(agreed, origin)) in &self.0 {
            let fact = state.get(place)?;
            if fact.offset != agreed {
                return Err(Problem::BreaksConvention { place, found: fact.offset, agreed });
            }
            trailers.join(origin, fact.origin);
        }
        Ok(())
    }

    /// Adds to `state` what these terms promise, with `sp` this far from where it entered.
    pub fn assume(&self, state: &mut State, stack: i32) {
        for (&place, &(offset, origin)) in &self.0 {
            let is_stack = place == Storage::Register(Register::SP);
            let nominal = if is_stack { Nominal::Stack(stack) } else { Nominal::Unknown };
            state.set(place, Some(Fact { offset, origin, nominal }));
        }
    }

    pub fn has(&self, place: Storage) -> bool {
        self.0.contains_key(&place)
    }

    pub fn cells(&self) -> impl Iterator<Item = (&Storage, &(OffsetVar, Origin))> {
        self.0.range(Storage::Cell(0)..)
    }

    /// Adds the terms of another function that the same instruction may reach.
    fn merge(&mut self, other: &Self, trailers: &mut TrailerSets) -> Result<(), Problem> {
        for (&place, &(offset, origin)) in &other.0 {
            let merged = self.0.entry(place).or_insert((offset, origin));
            if merged.0 != offset {
                return Err(Problem::ConventionsDiffer(place));
            }
            trailers.join(merged.1, origin);
        }
        Ok(())
    }
}

/// What a call must supply, and may then rely on.
#[derive(Clone, Default)]
pub struct Contract {
    pub entry: Terms,
    pub exit: Terms,
    pub returns_twice: bool,
}

/// A function's code and contract.
pub struct Routine {
    pub code: Range<Pc>,
    pub contract: Contract,
}

pub struct Calls {
    routines: Vec<Routine>,
    /// What holds for every function that starts with `enter`, if there is one.
    indirect: Option<Contract>,
    /// What any function that returns twice promises.
    second_return: Terms,
}

impl Calls {
    pub fn new(
        program: &Program,
        stripes: &Stripes,
        trailers: &mut TrailerSets,
    ) -> Result<Self, Violation> {
        let routines = routines(program, trailers);
        let start = starting_state(program, stripes, trailers)?;
        routines[0].contract.entry.require(&start, trailers).map_err(|problem| problem.at(0))?;

        let mut indirect: Option<Contract> = None;
        let (mut second_return, mut shared_exits) = (Terms::default(), Terms::default());
        for Routine { code, contract } in &routines {
            let at_start = |problem: Problem| problem.at(code.start);
            let address_taken = program.code[code.start as usize].op == Op::Enter;
            if address_taken || contract.returns_twice {
                shared_exits.merge(&contract.exit, trailers).map_err(at_start)?;
            }
            if contract.returns_twice {
                second_return.merge(&contract.exit, trailers).map_err(at_start)?;
            }
            if address_taken {
                let all = indirect
                    .get_or_insert_with(|| Contract { returns_twice: false, ..contract.clone() });
                all.entry.merge(&contract.entry, trailers).map_err(at_start)?;
                all.exit.0.retain(|&place, _| {
                    matches!(place, Storage::Cell(_)) || contract.exit.has(place)
                });
                // Another function that the call reaches may leave these cells as they came.
                let cells = |terms: &Terms| {
                    Terms(terms.cells().map(|(&place, &term)| (place, term)).collect())
                };
                all.exit.merge(&cells(&contract.entry), trailers).map_err(at_start)?;
                all.exit.merge(&cells(&contract.exit), trailers).map_err(at_start)?;
            }
            if let Some((&lost, _)) =
                contract.entry.cells().find(|(place, _)| !contract.exit.has(**place))
                && program.code[code.start as usize..code.end as usize]
                    .iter()
                    .any(|i| i.op == Op::Return)
            {
                return Err(at_start(Problem::NoOffset(lost)));
            }
        }
        if second_return.0.is_empty() {
            shared_exits
                .0
                .values()
                .for_each(|&(offset, origin)| trailers.tie(Tie::Nowhere, offset, origin));
        }
        Ok(Self { routines, indirect, second_return })
    }

    pub fn routines(&self) -> &[Routine] {
        &self.routines
    }

    pub fn direct(&self, target: Pc) -> Result<&Contract, Problem> {
        let found = self.routines.binary_search_by_key(&target, |routine| routine.code.start);
        found.map(|index| &self.routines[index].contract).map_err(|_| Problem::StrayControl)
    }

    pub fn indirect(&self) -> Option<&Contract> {
        self.indirect.as_ref()
    }

    pub fn second_return(&self) -> &Terms {
        &self.second_return
    }
}

fn routines(program: &Program, trailers: &mut TrailerSets) -> Vec<Routine> {
    // Code before the first function, as hand-written assembly has, may use every register.
    let starting = Register::all().map(|register| (register, Program::starting_offset(register)));
    let cells =
        program.cells.iter().filter_map(|cell| Some((cell.address, cell.word.terms().next()?.0)));
    let (entry, exit) = (
        Convention { registers: starting.collect(), cells: cells.collect() },
        Convention::default(),
    );
    let loose = fxa_program::Function { start: 0, returns_twice: false, entry, exit };
    let loose = program.functions.first().is_none_or(|first| first.start > 0).then_some(&loose);

    let functions = || loose.into_iter().chain(&program.functions);
    let ends = functions().skip(1).map(|next| next.start).chain([program.code.len() as Pc]);
    let routine = |(function, end): (&fxa_program::Function, Pc)| {
        let (entry, exit) =
            (Terms::new(&function.entry, trailers), Terms::new(&function.exit, trailers));
        let contract = Contract { entry, exit, returns_twice: function.returns_twice };
        Routine { code: function.start..end, contract }
    };
    functions().zip(ends).map(routine).collect()
}

fn starting_state(
    program: &Program,
    stripes: &Stripes,
    trailers: &mut TrailerSets,
) -> Result<State, Violation> {
    let registers = Register::all().map(|r| (Storage::Register(r), Program::starting_word(r)));
    let cells = program.cells.iter().map(|cell| (Storage::Cell(cell.address), cell.word));
    let mut state = State::default();
    for (place, word) in registers.chain(cells) {
        let offset = crate::step::sole_variable(word).map_err(|problem| problem.at(0))?;
        let origin = trailers.starting_word(offset);
        stripes.note_store(place, offset, origin, trailers);
        state.set(place, Some(Fact { offset, origin, nominal: Nominal::Unknown }));
    }
    Ok(state)
}
