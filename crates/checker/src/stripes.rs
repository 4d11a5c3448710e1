//! The stripes that a program declares: cells that share an offset under the `shared` scheme.

use fxa_isa::Pc;
use fxa_program::{OffsetVar, Program};
use rustc_hash::FxHashMap;

use crate::state::{Fact, Nominal, State};
use crate::trailers::{Origin, Tie, TrailerSets};
use crate::{Problem, Storage};

pub struct Stripes<'a> {
    program: &'a Program,
    of_cell: FxHashMap<Storage, u32>,
}

impl<'a> Stripes<'a> {
    pub fn new(program: &'a Program) -> Self {
        let members = |(number, cells): (u32, &'a Vec<u32>)| {
            cells.iter().map(move |&cell| (Storage::Cell(cell), number))
        };
        Self { program, of_cell: (0..).zip(&program.stripes).flat_map(members).collect() }
    }

    /// The writes of a storm over one stripe may all use one variable.
    pub fn note_store(
        &self,
        place: Storage,
        offset: OffsetVar,
        origin: Origin,
        trailers: &mut TrailerSets,
    ) {
        if let Some(&stripe) = self.of_cell.get(&place) {
            trailers.tie(Tie::Stripe(stripe), offset, origin);
        }
    }

    /// What the load at `pc` reads, if it is declared to read somewhere in a stripe. That its
    /// address is within the stripe is the C program's promise; that the cells agree is checked.
    pub fn indexed_load(&self, pc: Pc, state: &State) -> Option<Result<Fact, Problem>> {
        let loads = &self.program.indexed_loads;
        let (_, stripe) = loads[loads.binary_search_by_key(&pc, |load| load.0).ok()?];
        let mut places =
            self.program.stripes[stripe as usize].iter().map(|&cell| Storage::Cell(cell));
        let first = state.get(places.next()?);
        Some(first.and_then(|first| {
            match places.find(|&place| state.get(place).map(|fact| fact.offset) != Ok(first.offset))
            {
                Some(place) => Err(Problem::LeavesStripe(place)),
                None => Ok(Fact { nominal: Nominal::Unknown, ..first }),
            }
        }))
    }
}
