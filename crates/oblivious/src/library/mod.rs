//! The C library as oblivious code sees it.

mod format;
mod printf;
mod scanf;
mod transfers;

use fxa_ir::link::Library;
use fxa_ir::{
    Builder, Call, Definition, Function, Inst, InstKind, Linkage, Location, Module, Operand,
    Symbol, Width,
};
use rustc_hash::FxHashSet;

use self::printf::Output;
use self::scanf::Source;
use crate::Problem;

/// How the library names the version of a function that suits secrets.
const PREFIX: &str = "__fxa_oblivious_";

/// A library in which each function that has an oblivious version is that version.
#[derive(Clone, Copy, Debug)]
pub struct Overlay<L>(pub L);

impl<L: Library> Overlay<L> {
    fn member_replacing(&self, name: &str) -> Option<usize> {
        self.0.member_defining(&format!("{PREFIX}{name}"))
    }
}

impl<L: Library> Library for Overlay<L> {
    fn member_defining(&self, name: &str) -> Option<usize> {
        self.member_replacing(name).or_else(|| self.0.member_defining(name))
    }

    fn member(&self, number: usize) -> Module {
        let mut member = self.0.member(number);
        for symbol in member.symbols.values_mut().filter(|s| s.linkage != Linkage::Internal) {
            if let Some(name) = symbol.name.strip_prefix(PREFIX) {
                symbol.name = name.to_owned();
            } else if self.member_replacing(&symbol.name).is_some() {
                symbol.definition = Definition::Undefined;
            }
        }
        member
    }
}

/// A function to which the transformation gives a meaning of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Primitive {
    /// Starts each turn of a loop under `#pragma fxa bound`.
    Bound,
    Reveal,
    /// The most bytes from an address to the end of its array.
    Extent,
    /// The same to the end of its object.
    ObjectExtent,
    /// Where to scan for what a pointer points to, and for how many bytes: see [`Secrets::scanned`].
    ///
    /// [`Secrets::scanned`]: crate::secrecy::Secrets::scanned
    ScanBase,
    ScanExtent,
    UsesArguments,
    IsUnrolled,
    /// The function that calls it runs whatever its caller's guard.
    Unguarded,
    /// Gives the turns of each loop that peeks at the input, and has no other bound.
    BoundReadingLoops,
    /// The call that led here is refused, if the program makes it.
    Refuse(Problem),
    /// A public number that is no less than its first argument. If none is known, the second.
    Ceiling,
    /// Whether its argument is secret. A branch on the answer is decided at compile time.
    IsSecret,
    /// The same for whether the call stands under a secret condition.
    IsGuarded,
    /// The number given to `--bound`, or 0.
    DefaultBound,
    /// Tells the user that a bound was passed, if the source is here.
    Overrun,
    /// Ends the run with a status. Under a guard it only notes that the run is over.
    Stop,
}

/// A library function that runs whatever its guard, so that the layout of memory stays public.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Allocator {
    Heap,
    Stack,
    /// It is skipped where there is a guard.
    Release,
    Size,
}

pub const BOUND: &str = "__fxa_bound";
pub const OVERRUN: &str = "__fxa_overrun";
pub const STOP: &str = "__fxa_stop";
/// Every read at a secret position calls it.
pub const PEEK: &str = "__fxa_peek";
pub const MOUNT_FILES: &str = "__fxa_mount";
/// The top of the stack that variable-length arrays are on.
pub const DYNAMIC_STACK: &str = "__fxa_dynamic_stack";

impl Primitive {
    pub fn called_by(module: &Module, call: &Call) -> Option<Self> {
        Self::named(&module.symbols[call.direct()?].name)
    }

    pub fn named(name: &str) -> Option<Self> {
        Some(match name {
            "__fxa_ceiling" | "__fxa_known_ceiling" => Self::Ceiling,
            "__fxa_is_secret" => Self::IsSecret,
            "__fxa_is_guarded" => Self::IsGuarded,
            "__fxa_default_bound" => Self::DefaultBound,
            OVERRUN => Self::Overrun,
            BOUND => Self::Bound,
            "__fxa_reveal" => Self::Reveal,
            "__fxa_extent" => Self::Extent,
            "__fxa_object_extent" => Self::ObjectExtent,
            "__fxa_scan_base" => Self::ScanBase,
            "__fxa_scan_extent" => Self::ScanExtent,
            "__fxa_is_unrolled" => Self::IsUnrolled,
            "__fxa_unguarded" => Self::Unguarded,
            "__fxa_bound_reading_loops" => Self::BoundReadingLoops,
            "__fxa_refuse_secret_position" => Self::Refuse(Problem::GuardedInput),
            "__fxa_refuse_files" => Self::Refuse(Problem::Files),
            "__fxa_uses_arguments" => Self::UsesArguments,
            STOP => Self::Stop,
            _ => return None,
        })
    }
}

impl Allocator {
    pub fn named(name: &str) -> Option<Self> {
        Some(match name {
            "__fxa_heap_allocate" => Self::Heap,
            "__fxa_stack_allocate" => Self::Stack,
            "__fxa_heap_release" => Self::Release,
            "__fxa_heap_size" => Self::Size,
            _ => return None,
        })
    }
}

/// Whether `location` is in the program's own source.
pub fn is_users(module: &Module, location: Location) -> bool {
    location.is_known() && !module.files[location.file].starts_with("<libc>/")
}

/// Whether the instruction is an `fxa_reveal`, before the transformation or after it.
pub fn reveals(module: &Module, kind: &InstKind) -> bool {
    match kind {
        InstKind::Call(call) => Primitive::called_by(module, call) == Some(Primitive::Reveal),
        kind => matches!(kind, InstKind::Reveal(_)),
    }
}

/// Appends a direct call.
pub fn call(
    builder: &mut Builder,
    callee: Symbol,
    arguments: &[Operand],
    result: Option<Width>,
) -> Option<Operand> {
    let (callee, arguments) = (Operand::Symbol(callee, 0), arguments.to_vec());
    builder.call(Call { callee, arguments, named: None, returns_twice: false }, result)
}

/// Replaces the calls of library functions that a constant argument makes simple. The analysis then
/// sees just which bytes a transfer touches, and each conversion of a format apart.
pub fn expand_calls(objects: &mut [Module]) {
    let symbols = objects.iter().flat_map(|object| object.symbols.values());
    let defined = symbols.filter(|symbol| symbol.definition != Definition::Undefined);
    let own: FxHashSet<String> = defined.map(|symbol| symbol.name.clone()).collect();
    for module in objects {
        for symbol in module.symbols.keys() {
            let Some(function) = module.function(symbol).cloned() else { continue };
            let expanded = Expander { module, builder: Builder::new(function) }.function(&own);
            module.symbols[symbol].definition = Definition::Function(expanded.into());
        }
    }
}

struct Expander<'a> {
    module: &'a mut Module,
    builder: Builder,
}

impl Expander<'_> {
    fn function(mut self, own: &FxHashSet<String>) -> Function {
        let mut results = fxa_optimiser::Substitution::default();
        for block in self.builder.function.blocks.keys() {
            self.builder.block = block;
            for inst in std::mem::take(&mut self.builder.function.blocks[block].insts) {
                self.builder.location = inst.location;
                match self.expand(&inst, own) {
                    Some(result) => inst.result.into_iter().for_each(|v| results.insert(v, result)),
                    None => self.builder.function.blocks[block].insts.push(inst),
                }
            }
        }
        results.apply(&mut self.builder.function);
        self.builder.function
    }

    /// Appends what `inst` does and gives its result, unless it is to stay as it is.
    fn expand(&mut self, inst: &Inst, own: &FxHashSet<String>) -> Option<Operand> {
        let InstKind::Call(call) = &inst.kind else { return None };
        let name = self.module.symbols[call.direct()?].name.clone();
        let wants_pair =
            inst.result.is_some_and(|v| self.builder.function.values[v] == Width::Pair);
        if own.contains(&name) || wants_pair {
            return None;
        }
        match (name.as_str(), &call.arguments[..]) {
            ("printf", &[format, ref rest @ ..]) => self.print(Output::Standard, format, rest),
            ("fprintf", &[stream, format, ref rest @ ..]) => {
                self.print(Output::Stream(stream), format, rest)
            }
            ("sprintf", &[text, format, ref rest @ ..]) => {
                self.print(Output::Array(text, Operand::Word(u32::MAX)), format, rest)
            }
            ("snprintf", &[text, size, format, ref rest @ ..]) => {
                self.print(Output::Array(text, size), format, rest)
            }
            ("scanf", &[format, ref rest @ ..]) => self.scan(Source::Standard, format, rest),
            ("fscanf", &[stream, format, ref rest @ ..]) => {
                self.scan(Source::Stream(stream), format, rest)
            }
            ("sscanf", &[text, format, ref rest @ ..]) => {
                self.scan(Source::String(text), format, rest)
            }
            ("puts", &[text]) => self.put_line(text),
            _ => self.transfer(&name, call),
        }
    }

    /// The library's symbol of this name.
    fn library(&mut self, name: &str) -> Symbol {
        let mut symbols = self.module.symbols.iter();
        let known = symbols.find(|(_, s)| s.name == name && s.linkage != Linkage::Internal);
        let known = known.map(|(symbol, _)| symbol);
        known.unwrap_or_else(|| self.module.add(name, Linkage::External, Definition::Undefined))
    }
}
