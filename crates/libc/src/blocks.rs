//! Gives the library's loops over a stream their block instructions.
//!
//! The library moves data a byte at a time, which every analysis can follow and a storm can replace.
//! A block instruction reaches only keyed memory. So once the arrays are protected, each such loop
//! that has got no storm is exchanged for a faster function that does the same.

use fxa_ir::{
    Builder, Call, Definition, Function, InstKind, Module, Operand, Signature, Stream, Symbol,
    Terminator, Width,
};

#[derive(Clone, Copy)]
enum Body {
    Transfer(Stream),
    Seek(Stream),
    /// A call of this function, with the same arguments.
    Call(&'static str),
}

/// `runtime/blocks.h` and `stdio/stream.h` declare these.
const BODIES: [(&str, Body); 8] = [
    ("__fxa_block_from_stdin", Body::Transfer(Stream::Stdin)),
    ("__fxa_block_from_files", Body::Transfer(Stream::FilesIn)),
    ("__fxa_block_to_stdout", Body::Transfer(Stream::Stdout)),
    ("__fxa_block_to_stderr", Body::Transfer(Stream::Stderr)),
    ("__fxa_block_to_files", Body::Transfer(Stream::FilesOut)),
    ("__fxa_seek_files", Body::Seek(Stream::FilesIn)),
    ("__fxa_read_in_pieces", Body::Call("__fxa_stream_read")),
    ("__fxa_write_in_pieces", Body::Call("__fxa_stream_write")),
];

/// Changes a linked program whose arrays have been protected, and that is not oblivious.
pub fn use_block_instructions(module: &mut Module) {
    for symbol in module.symbols.keys() {
        let name = &module.symbols[symbol].name;
        let body = BODIES.iter().find(|entry| entry.0 == name);
        if let Some(function) = body.and_then(|&(_, body)| replacement(module, symbol, body)) {
            module.symbols[symbol].definition = Definition::Function(function.into());
        }
    }
    fxa_ir::adapt_calls(module);
}

fn replacement(module: &Module, symbol: Symbol, body: Body) -> Option<Function> {
    use Width::{Pair, Word};
    let is_storm =
        |kind: &InstKind| matches!(kind, InstKind::Call(call) if module.storm(call).is_some());
    let old = module.function(symbol);
    if old.is_some_and(|old| old.insts().any(|inst| is_storm(&inst.kind))) {
        return None;
    }
    let (parameters, result) = match body {
        Body::Transfer(_) => (vec![Word; 2], Some(Word)),
        Body::Seek(_) => (vec![Pair], None),
        Body::Call(_) => (vec![Word; 3], Some(Word)),
    };
    let location = old.map_or(fxa_ir::Location::NONE, |old| old.location);
    let function = Function::new(Signature { parameters, result, variadic: false }, location);
    let arguments: Vec<Operand> = function.parameters().iter().map(|&value| value.into()).collect();
    let mut builder = Builder::new(function);
    let result = match body {
        Body::Transfer(stream) => {
            let (address, count) = (arguments[0], arguments[1]);
            Some(builder.value(InstKind::Transfer { stream, address, count }))
        }
        Body::Seek(stream) => {
            builder.effect(InstKind::Seek(stream, arguments[0]));
            None
        }
        Body::Call(name) => {
            let (callee, _) = module.functions().find(|&(f, _)| module.symbols[f].name == name)?;
            let callee = Operand::Symbol(callee, 0);
            builder.call(Call { callee, arguments, named: None, returns_twice: false }, result)
        }
    };
    builder.terminate(Terminator::Return(result));
    Some(builder.function)
}
