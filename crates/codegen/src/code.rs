//! The program's code as it grows, with the references to functions that are not yet placed.

use fxa_ir::{Location, Module, Symbol};
use fxa_isa::{Instruction, Op, Pc};
use fxa_program::{Constant, DebugInfo, Function, Program};
use rustc_hash::FxHashMap;

use crate::origins::Origins;

/// An instruction that is final, but for a function's position.
pub struct Emitted {
    pub instruction: Instruction<Constant>,
    pub names: Option<Named>,
    pub location: Location,
}

#[derive(Clone, Copy)]
pub enum Named {
    /// The function that it calls, or whose address its constant includes.
    Function(Symbol),
    /// The declared stripe that it loads from at a run-time address.
    Stripe(u32),
    /// Its result, as public.
    Reveal,
}

pub struct Code {
    program: Program,
    starts: FxHashMap<Symbol, Pc>,
    references: Vec<(Pc, Symbol)>,
    origins: Origins,
    /// Where the function that is growing was defined.
    enclosing: Location,
}

impl Code {
    pub fn new(module: &Module) -> Self {
        let debug = DebugInfo::new(module.files.values().cloned().collect());
        let program = Program { debug, ..Program::default() };
        Self {
            program,
            starts: FxHashMap::default(),
            references: Vec::new(),
            origins: Origins::new(module),
            enclosing: Location::NONE,
        }
    }

    /// Where the next instruction goes.
    pub fn pc(&self) -> Pc {
        self.program.code.len() as Pc
    }

    pub fn start_function(&mut self, module: &Module, symbol: Symbol, function: Function) {
        let start = self.pc();
        self.starts.insert(symbol, start);
        self.enclosing = module.symbols[symbol].definition.location();
        self.program.debug.start_function(start, &module.symbols[symbol].name);
        self.program.functions.push(Function { start, ..function });
    }

    pub fn start_of(&self, function: Symbol) -> Pc {
        self.starts[&function]
    }

    pub fn push(&mut self, Emitted { instruction, names, location }: Emitted) {
        let pc = self.pc();
        match names {
            Some(Named::Function(function)) => self.references.push((pc, function)),
            Some(Named::Stripe(stripe)) => self.program.indexed_loads.push((pc, stripe)),
            Some(Named::Reveal) => self.program.declassified.push(pc),
            None => {}
        }
        let origin = self.origins.of(location, self.enclosing, &mut self.program.debug);
        self.program.debug.start_line(pc, origin);
        self.program.code.push(instruction);
    }

    pub fn set_target(&mut self, pc: Pc, target: Pc) {
        self.program.code[pc as usize].set_target(pc, target);
    }

    /// A program with this code, its functions and its source lines.
    pub fn finish(mut self) -> Program {
        for (pc, function) in self.references {
            let (instruction, start) =
                (&mut self.program.code[pc as usize], self.starts[&function]);
            if instruction.op == Op::Call {
                instruction.set_target(pc, start);
            } else {
                instruction.constants[0].form = instruction.constants[0].form + start;
            }
        }
        self.program
    }
}
