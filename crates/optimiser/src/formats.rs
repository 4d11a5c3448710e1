//! Leaves out the conversions of `printf` that no format in the program asks for. They are most of a
//! small program, and so most of the time to compile and seal it.

use cranelift_entity::{EntitySet, SecondaryMap};
use fxa_ir::{Call, Function, InstKind, Module, Operand, Symbol};

use crate::library::{is_library, library_file};

/// The function that reads every format, and how the names of its source files begin.
const READER: &str = "__fxa_print";
const READER_FILES: &str = "format/print";

/// The functions that hand it a format, and which of their arguments that is.
const PRINTERS: [(&str, usize); 6] = [
    ("printf", 0),
    ("fprintf", 1),
    ("dprintf", 1),
    ("sprintf", 1),
    ("asprintf", 1),
    ("snprintf", 2),
];

/// Its parts, each of which runs only for a directive that has one of these characters.
const PARTS: [(&str, &[u8]); 8] = [
    ("parse_conversion", b"%"),
    ("convert", b"%"),
    ("print_integer", b"bBdiopuxX"),
    ("print_character", b"c"),
    ("print_text", b"s"),
    ("print_wide_string", b"l"),
    ("encode", b"l"),
    ("__fxa_print_real", b"aAeEfFgG"),
];

/// The letters that do not end a directive.
const LENGTHS: &[u8] = b"hjlqtzL";

/// Which characters may be in a directive.
type Used = [bool; 256];

/// Empties the parts that can never run, and whose names `admits` accepts.
pub(crate) fn drop_unused_conversions(module: &mut Module, admits: impl Fn(&str) -> bool) {
    let Some(used) = directive_characters(module) else { return };
    for symbol in module.symbols.keys() {
        let is_unused = |&(name, characters): &(&str, &[u8])| {
            is_part(module, symbol, name) && !characters.iter().any(|&c| used[usize::from(c)])
        };
        if PARTS.iter().any(is_unused)
            && admits(&module.symbols[symbol].name)
            && let Some(function) = module.function_mut(symbol)
        {
            *function = Function::new(function.signature.clone(), function.location);
        }
    }
}

fn is_part(module: &Module, symbol: Symbol, name: &str) -> bool {
    module.symbols[symbol].name == name
        && library_file(module, symbol).is_some_and(|file| file.starts_with(READER_FILES))
}

/// Gives `None` unless every format that can reach the reader is in sight.
fn directive_characters(module: &Module) -> Option<Used> {
    let reader = module.symbols.keys().find(|&symbol| is_part(module, symbol, READER))?;
    let printing = library_users(module, reader);
    let mut used = [false; 256];
    // The start-up code is a use too.
    let mut unexplained = usize::from(printing.contains(module.entry?));
    for (symbol, data) in module.symbols.iter().filter(|&(symbol, _)| !is_library(module, symbol)) {
        data.definition
            .for_each_reference(|to, _| unexplained += usize::from(printing.contains(to)));
        for inst in module.function(symbol).into_iter().flat_map(Function::insts) {
            if let InstKind::Call(call) = &inst.kind
                && call.direct().is_some_and(|callee| printing.contains(callee))
            {
                note_directives(constant_format(module, call)?, &mut used);
                unexplained -= 1;
            }
        }
    }
    (unexplained == 0).then_some(used)
}

/// `target`, and whatever in the library leads to it without leaving the library.
fn library_users(module: &Module, target: Symbol) -> EntitySet<Symbol> {
    let mut users = SecondaryMap::<Symbol, Vec<Symbol>>::new();
    for (symbol, data) in module.symbols.iter().filter(|&(symbol, _)| is_library(module, symbol)) {
        data.definition.for_each_reference(|to, _| users[to].push(symbol));
    }
    let (mut found, mut pending) = (EntitySet::new(), vec![target]);
    while let Some(symbol) = pending.pop() {
        if found.insert(symbol) {
            pending.extend(&users[symbol]);
        }
    }
    found
}

fn constant_format<'a>(module: &'a Module, call: &Call) -> Option<&'a [u8]> {
    let callee = &module.symbols[call.direct()?].name;
    let &(_, position) = PRINTERS.iter().find(|(name, _)| name == callee)?;
    let Operand::Symbol(text, start) = *call.arguments.get(position)? else { return None };
    let data = module.data(text).filter(|data| data.constant && data.relocations.is_empty());
    let data = data.filter(|data| !data.secret)?;
    data.contents.get(usize::try_from(start).ok()?..)?.split(|&byte| byte == 0).next()
}

/// Takes every `%` to start a directive, so that no malformed one can hide the next.
fn note_directives(format: &[u8], used: &mut Used) {
    let mut in_directive = false;
    for &byte in format {
        in_directive |= byte == b'%';
        used[usize::from(byte)] |= in_directive;
        in_directive &= !byte.is_ascii_alphabetic() || LENGTHS.contains(&byte);
    }
}
