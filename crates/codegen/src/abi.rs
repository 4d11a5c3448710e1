//! The calling convention: which registers carry what, and with which offsets.
//!
//! Every register is saved by the caller. Each function has its own offsets for what it takes and
//! gives, so all its call sites form one trailer set, and so do all its returns. A call through a
//! pointer cannot know its callee, so functions whose address is taken share one convention.

use fxa_ir::{Function, InstKind, Module, Signature, Symbol};
use fxa_isa::{Half, Register, Width};
use fxa_program::{Convention, OffsetVar, Program};
use rustc_hash::FxHashMap;

use crate::cells::CellConvention;
use crate::variables::{Offsets, Variables};

/// Points at the arguments that travel in keyed memory.
pub const BUFFER: Register = Register::TEMPORARIES[0];
/// Never allocated, so that a condition can use it without a spill.
pub const SCRATCH: Register = Register::TEMPORARIES[7];
const PAIR_ARGUMENTS: usize = 4;

pub fn result_register(width: Width) -> Register {
    match width {
        Width::Word => Register::V0,
        Width::Pair => Register::PAIRS[0],
    }
}

/// Where an argument travels.
#[derive(Clone, Copy)]
pub enum ArgumentLocation {
    Register(Register),
    /// This many bytes into the buffer.
    Buffer(u32),
}

/// Places arguments in order: named ones in registers while they last, the rest in the buffer.
#[derive(Default)]
pub struct Placer {
    words: usize,
    pairs: usize,
    pub buffer_bytes: u32,
}

impl Placer {
    pub fn place(&mut self, width: Width, named: bool) -> ArgumentLocation {
        let (taken, registers) = match width {
            Width::Word => (&mut self.words, &Register::ARGUMENTS[..]),
            Width::Pair => (&mut self.pairs, &Register::PAIRS[..PAIR_ARGUMENTS]),
        };
        if let Some(&register) = registers.get(*taken).filter(|_| named) {
            *taken += 1;
            return ArgumentLocation::Register(register);
        }
        self.buffer_bytes += width.bytes();
        ArgumentLocation::Buffer(self.buffer_bytes - width.bytes())
    }
}

/// The registers that a function reads its arguments from.
fn argument_registers(signature: &Signature) -> Vec<(Register, Width)> {
    let mut placer = Placer::default();
    let mut registers = Vec::new();
    for &width in &signature.parameters {
        if let ArgumentLocation::Register(register) = placer.place(width, true) {
            registers.push((register, width));
        }
    }
    if signature.variadic || placer.buffer_bytes > 0 {
        registers.push((BUFFER, Width::Word));
    }
    registers
}

/// The offsets on one side of a call: going in, or coming back.
#[derive(Clone)]
pub struct Side {
    pub stack: OffsetVar,
    pub registers: Vec<(Register, Offsets)>,
}

impl Side {
    fn new(stack: OffsetVar) -> Self {
        Self { stack, registers: Vec::new() }
    }

    /// The offsets of `register`, which are fresh if it had none.
    fn include(&mut self, register: Register, width: Width, variables: &mut Variables) -> Offsets {
        if self.registers.iter().all(|agreed| agreed.0 != register) {
            self.registers.push((register, variables.fresh_offsets(width)));
        }
        self.offsets(register)
    }

    pub fn offsets(&self, register: Register) -> Offsets {
        let agreed = self.registers.iter().find(|agreed| agreed.0 == register);
        agreed.expect("the convention has the register").1
    }

    fn declare(&self, link: Option<OffsetVar>, cells: Vec<(u32, OffsetVar)>) -> Convention {
        let mut registers = vec![(Register::SP, self.stack)];
        registers.extend(link.map(|link| (Register::RA, link)));
        for &(register, offsets) in &self.registers {
            let halves = register.words(offsets.width()).zip([Half::Low, Half::High]);
            registers.extend(halves.map(|(register, half)| (register, offsets.of(half))));
        }
        Convention { registers, cells }
    }
}

/// What a function and its callers agree on.
#[derive(Clone)]
pub struct Agreement {
    pub entry: Side,
    /// The offset of the return address.
    pub link: OffsetVar,
    pub exit: Side,
    /// Whether a call through a pointer may reach the function.
    pub address_taken: bool,
    /// Whether `longjmp` may return from it again.
    pub returns_twice: bool,
}

impl Agreement {
    fn fresh(variables: &mut Variables) -> Self {
        let [entry, link, exit] = std::array::from_fn(|_| variables.fresh_offset());
        let (entry, exit) = (Side::new(entry), Side::new(exit));
        Self { entry, link, exit, address_taken: false, returns_twice: false }
    }
}

pub struct Conventions {
    functions: FxHashMap<Symbol, Agreement>,
    /// For calls through pointers: every register that any function so called reads, and every
    /// result that any caller wants. A second return, as by `longjmp`, uses its exit too.
    shared: Agreement,
}

impl Conventions {
    /// Draws up the agreements of `symbols`, the first of which is the entry.
    pub fn agree(module: &Module, symbols: &[Symbol], variables: &mut Variables) -> Self {
        let functions = || symbols.iter().filter_map(|&s| Some((s, module.function(s)?)));
        let mut taken = module.addresses_taken(symbols);
        // The entry's offsets are the machine's starting ones, so no pointer can call it.
        taken.remove(symbols[0]);

        let mut shared = Agreement::fresh(variables);
        shared.exit.include(Register::V0, Width::Word, variables);
        for (symbol, function) in functions() {
            let own =
                function.signature.result.filter(|_| taken.contains(symbol) || resumable(function));
            for width in indirect_results(function).chain(own) {
                shared.exit.include(result_register(width), width, variables);
            }
        }

        let mut agreements = FxHashMap::default();
        for (symbol, function) in functions() {
            let arguments = argument_registers(&function.signature);
            let mut own = if taken.contains(symbol) {
                let mut include = |(register, width)| {
                    (register, shared.entry.include(register, width, variables))
                };
                let registers = arguments.into_iter().map(&mut include).collect();
                let entry = Side { stack: shared.entry.stack, registers };
                Agreement { entry, address_taken: true, ..shared.clone() }
            } else {
                private_agreement(module, function, &arguments, symbol == symbols[0], variables)
            };
            if resumable(function) {
                (own.exit, own.returns_twice) = (shared.exit.clone(), true);
            }
            agreements.insert(symbol, own);
        }
        Self { functions: agreements, shared }
    }

    /// The agreement of a function, or of any call through a pointer.
    pub fn of(&self, function: Option<Symbol>) -> &Agreement {
        function.map_or(&self.shared, |function| &self.functions[&function])
    }

    /// The agreement of `function` as the checker reads it. Its start is not yet known.
    pub fn declare(
        &self,
        function: Symbol,
        [entry_cells, exit_cells]: CellConvention,
    ) -> fxa_program::Function {
        let Agreement { entry, link, exit, returns_twice, .. } = &self.functions[&function];
        let (entry, exit) =
            (entry.declare(Some(*link), entry_cells), exit.declare(None, exit_cells));
        fxa_program::Function { start: 0, returns_twice: *returns_twice, entry, exit }
    }
}

fn private_agreement(
    module: &Module,
    function: &Function,
    arguments: &[(Register, Width)],
    is_entry: bool,
    variables: &mut Variables,
) -> Agreement {
    let mut own = Agreement::fresh(variables);
    for &(register, width) in arguments {
        own.entry.include(register, width, variables);
    }
    if let Some(width) = function.signature.result {
        own.exit.include(result_register(width), width, variables);
    }
    if is_entry {
        own.entry.stack = Program::starting_offset(Register::SP);
        own.link = Program::starting_offset(Register::RA);
    }
    // Only calls move the stack pointer, so a leaf hands it back as it came.
    let calls = |inst: &fxa_ir::Inst| matches!(&inst.kind, InstKind::Call(call) if module.storm(call).is_none());
    if !function.insts().any(calls) {
        own.exit.stack = own.entry.stack;
    }
    own
}

fn resumable(function: &Function) -> bool {
    function.attributes.returns_twice
        && function.insts().any(|inst| inst.kind == InstKind::EntryStack)
}

/// The function that a call names, unless the call is through a pointer or to what is not code.
pub fn direct_callee(module: &Module, call: &fxa_ir::Call) -> Option<Symbol> {
    call.direct().filter(|&callee| module.function(callee).is_some())
}

fn indirect_results(function: &Function) -> impl Iterator<Item = Width> {
    function.insts().filter_map(|inst| match &inst.kind {
        InstKind::Call(call) if call.direct().is_none() => Some(function.values[inst.result?]),
        _ => None,
    })
}
