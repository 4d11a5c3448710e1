//! Leaves out the conversions of `printf` that no format in the program asks for. They are most of a
//! small program, and so most of the time to compile and seal it.
//!
//! The library says which of its functions take a format, which reads it, and which characters of a
//! directive lead to each conversion: see [`Role`].

use cranelift_entity::{EntitySet, SecondaryMap};
use fxa_ir::{AsciiSet, Call, Function, InstKind, Module, Operand, Role, Symbol};

/// The letters that do not end a directive.
const LENGTHS: &[u8] = b"hjlqtzL";

/// Empties the conversions that can never run, and whose names `admits` accepts.
pub(crate) fn drop_unused_conversions(module: &mut Module, admits: impl Fn(&str) -> bool) {
    let Some(used) = directive_characters(module) else { return };
    for symbol in module.symbols.keys() {
        if matches!(module.role(symbol), Some(Role::Conversion(needed)) if !needed.meets(used))
            && admits(&module.symbols[symbol].name)
            && let Some(function) = module.function_mut(symbol)
        {
            *function = Function::new(function.signature.clone(), function.location);
        }
    }
}

/// Gives `None` unless every format that can reach the reader is in sight.
fn directive_characters(module: &Module) -> Option<AsciiSet> {
    let reader =
        module.symbols.keys().find(|&symbol| module.role(symbol) == Some(Role::FormatReader))?;
    let printing = library_users(module, reader);
    let mut used = Vec::new();
    // The start-up code is a use too.
    let mut unexplained = usize::from(printing.contains(module.entry?));
    for (symbol, data) in module.symbols.iter().filter(|&(symbol, _)| !module.is_library(symbol)) {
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
    (unexplained == 0).then(|| used.into_iter().collect())
}

/// `target`, and whatever in the library leads to it without leaving the library.
fn library_users(module: &Module, target: Symbol) -> EntitySet<Symbol> {
    let mut users = SecondaryMap::<Symbol, Vec<Symbol>>::new();
    for (symbol, data) in module.symbols.iter().filter(|&(symbol, _)| module.is_library(symbol)) {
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
    let Role::Format(parameter) = module.role(call.direct()?)? else { return None };
    let position = usize::from(parameter).checked_sub(1)?;
    let Operand::Symbol(text, start) = *call.arguments.get(position)? else { return None };
    let data = module.data(text).filter(|data| data.constant && data.relocations.is_empty());
    let data = data.filter(|data| !data.secret)?;
    data.contents.get(usize::try_from(start).ok()?..)?.split(|&byte| byte == 0).next()
}

/// Takes every `%` to start a directive, so that no malformed one can hide the next.
fn note_directives(format: &[u8], used: &mut Vec<u8>) {
    let mut in_directive = false;
    for &byte in format {
        in_directive |= byte == b'%';
        used.extend(in_directive.then_some(byte));
        in_directive &= !byte.is_ascii_alphabetic() || LENGTHS.contains(&byte);
    }
}
