//! From a linked module to a [`Program`]. This crate has no randomness: it only names offsets.
//!
//! Each function goes through these stages, a file each:
//!
//! 1. `legalise` expands what has no single instruction, such as copies and sparse switches.
//! 2. `select` picks instructions on virtual registers, with nominal numbers and no offsets.
//! 3. `plan` gives each virtual register an offset variable, and adds trailers where paths join.
//!    `cells` does the same for the words of protected objects, across the whole program.
//! 4. `allocate` assigns registers. Its moves and spills are copies, which keep their offsets.
//! 5. `stack` plans the offset of the stack pointer, which the spills need.
//! 6. `emit` works out each constant, and `arrange` joins the blocks with branches.

mod abi;
mod allocate;
mod arrange;
mod cells;
mod code;
mod constants;
mod data;
mod emit;
mod joins;
mod legalise;
mod listing;
mod machine;
mod origins;
mod plan;
mod registers;
mod select;
mod stack;
mod variables;

use fxa_ir::link::SourcePosition;
use fxa_ir::{Module, Runner, Space, Symbol};
use fxa_program::{Program, Protection};

use crate::abi::Conventions;
use crate::allocate::Allocator;
use crate::cells::{CellPlan, Stripes};
use crate::code::Code;
use crate::data::{Addresses, Image};
use crate::listing::Listing;
use crate::variables::Variables;

fxa_ir::passes! {
    LEGALISE = Required "legalise";
    SELECT = Required "select";
    PLAN_CELLS = Required "plan-cells";
    PLAN_OFFSETS = Required "plan-offsets";
    ALLOCATE = Analysis "allocate";
    EMIT = Required "emit";
}

/// Why a module does not fit the machine.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum CodegenError {
    /// The static objects do not fit the address space.
    #[error("`{name}` does not fit: static data is limited to {} MiB", data::LIMIT >> 20)]
    DataTooLarge {
        /// The first object that does not fit.
        name: String,
        /// Its definition.
        place: Option<SourcePosition>,
    },
    /// One function's stack objects could reach past the stack's guard.
    #[error("the local variables of `{name}` take more than the limit of {} MiB", select::FRAME_LIMIT >> 20)]
    FrameTooLarge {
        /// The function.
        name: String,
        /// Its definition.
        place: Option<SourcePosition>,
    },
    /// The module has no function to start at.
    #[error("the program has no entry point")]
    NoEntry,
}

/// Compiles what the entry of `module` reaches. Every symbol reached must be defined.
pub fn generate(
    mut module: Module,
    protection: Protection,
    runner: &Runner,
) -> Result<Program, CodegenError> {
    module.entry.and_then(|entry| module.function(entry)).ok_or(CodegenError::NoEntry)?;
    fxa_ir::adapt_calls(&mut module);
    let symbols = module.reachable();
    let functions: Vec<Symbol> =
        symbols.iter().copied().filter(|&symbol| module.function(symbol).is_some()).collect();
    runner.on_module(LEGALISE, &mut module, |module| {
        for &symbol in &functions {
            legalise::legalise(module.function_mut(symbol).expect("a function"));
        }
    });

    let mut variables = Variables::default();
    let addresses = Addresses::assign(&module, &symbols, protection.oblivious)?;
    let conventions = Conventions::agree(&module, &symbols, &mut variables);
    let select = |&symbol: &Symbol| {
        runner.time(SELECT, || select::select(&module, symbol, &addresses, &conventions))
    };
    let functions: Vec<_> = functions.iter().map(select).collect::<Result<_, _>>()?;
    let stripes = Stripes::new(&module, &addresses);
    let mut cells =
        runner.time(PLAN_CELLS, || CellPlan::new(&module, &stripes, &functions, &conventions));

    let mut allocator = Allocator::default();
    let mut code = Code::new(&module);
    for mut function in functions {
        let symbol = function.symbol;
        let name = Some(module.symbols[symbol].name.as_str());
        let print = |pass, function: &machine::Function, plan: Option<&plan::Plan>| {
            runner.print(pass, name, || Listing { module: &module, function, plan });
        };
        print(SELECT, &function, None);
        runner.time(PLAN_CELLS, || cells.apply(&mut function, &mut variables));
        print(PLAN_CELLS, &function, None);
        let offsets =
            runner.time(PLAN_OFFSETS, || plan::plan(&mut function, &conventions, &mut variables));
        print(PLAN_OFFSETS, &function, Some(&offsets));
        let allocation = runner.time(ALLOCATE, || allocator.allocate(&function));
        let blocks = runner.time(EMIT, || {
            emit::emit(&function, &offsets, &allocation, &conventions, &mut variables)
        });
        runner.print(EMIT, name, || listing::emitted(&blocks));
        let declared = conventions.declare(symbol, cells.convention(symbol, &mut variables));
        code.start_function(&module, symbol, declared);
        arrange::arrange(blocks, protection.conditions, &mut variables, &mut code);
    }

    let image = Image { module: &module, addresses: &addresses, code: &code };
    let [data, public_data] = [Space::Keyed, Space::Public].map(|space| image.segments(space));
    let (stripes, cells) = (
        stripes.declare(),
        image.plain(&stripes, |stripe| cells.starting_offset(stripe, &mut variables)),
    );
    let (offsets, coins) = variables.counts();
    let secret_data = addresses.secret;
    let program = code.finish();
    Ok(Program {
        protection,
        offsets,
        coins,
        data,
        public_data,
        secret_data,
        cells,
        stripes,
        ..program
    })
}
