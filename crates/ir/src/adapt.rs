//! Makes each direct call match its callee's definition.
//!
//! C lets a declaration leave parameters out, and old programs declare functions wrongly. An
//! argument's offset is agreed between the two sides, so a mismatch cannot be left to chance.

use cranelift_entity::SecondaryMap;
use fxa_isa::{Operation, Width};

use crate::{Function, Inst, InstKind, Module, Operand, Signature, Symbol};

/// Pads missing arguments with zero, drops extra ones, and converts between words and pairs.
pub fn adapt_calls(module: &mut Module) {
    let mut callees = SecondaryMap::<Symbol, Option<(Signature, bool)>>::new();
    for (symbol, function) in module.functions() {
        callees[symbol] = Some((function.signature.clone(), function.attributes.returns_twice));
    }
    for symbol in module.symbols.keys() {
        let Some(function) = module.function_mut(symbol) else { continue };
        for block in function.blocks.keys() {
            let insts = std::mem::take(&mut function.blocks[block].insts);
            let mut adapted = Vec::with_capacity(insts.len());
            for mut inst in insts {
                if let InstKind::Call(call) = &mut inst.kind
                    && let Some((signature, returns_twice)) =
                        call.direct().and_then(|callee| callees[callee].as_ref())
                {
                    call.returns_twice |= returns_twice;
                    adapt_call(function, inst, signature, &mut adapted);
                } else {
                    adapted.push(inst);
                }
            }
            function.blocks[block].insts = adapted;
        }
    }
}

fn conversion(operand: Operand, to: Width) -> InstKind {
    match to {
        Width::Word => InstKind::compute(Operation::Low, &[operand]),
        Width::Pair => InstKind::compute(Operation::ExtendU32, &[operand]),
    }
}

fn adapt_call(function: &mut Function, mut inst: Inst, callee: &Signature, out: &mut Vec<Inst>) {
    let location = inst.location;
    let InstKind::Call(call) = &mut inst.kind else { unreachable!("only calls are adapted") };
    let named = callee.parameters.len();
    call.named = callee.variadic.then_some(named as u32);
    if !callee.variadic {
        call.arguments.truncate(named);
    }
    for (position, &width) in callee.parameters.iter().enumerate() {
        match call.arguments.get_mut(position) {
            None => call.arguments.push(Operand::constant(width, 0)),
            Some(argument) if function.width(*argument) != width => {
                let converted = function.values.push(width);
                let kind = conversion(std::mem::replace(argument, converted.into()), width);
                out.push(Inst { result: Some(converted), kind, location });
            }
            Some(_) => {}
        }
    }

    let expected = inst.result.filter(|&result| Some(function.values[result]) != callee.result);
    let Some(expected) = expected else { return out.push(inst) };
    let width = function.values[expected];
    inst.result = callee.result.map(|actual| function.values.push(actual));
    let nothing = if width == Width::Word { Operand::Pair(0) } else { Operand::Word(0) };
    let kind = conversion(inst.result.map_or(nothing, Operand::Value), width);
    out.extend([inst, Inst { result: Some(expected), kind, location }]);
}
