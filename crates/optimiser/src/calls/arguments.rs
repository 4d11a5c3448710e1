//! Trims the signatures of functions whose calls are all in sight: a parameter goes if it is unused
//! or always the same constant, and a result goes if no caller wants it.

use cranelift_entity::{EntitySet, SecondaryMap};
use fxa_ir::{Block, Function, InstKind, Module, Operand, Symbol, Terminator};

use super::CallGraph;
use crate::Substitution;
use crate::edit::retain_marked;

/// What the calls seen so far pass for one parameter.
#[derive(Clone, Copy, PartialEq)]
enum Passed {
    Nothing,
    Always(Operand),
    Various,
}

#[derive(Clone, Default)]
struct Calls {
    passed: Vec<Passed>,
    result_wanted: bool,
}

/// Notes the calls in `function` whose callees `wanted` accepts.
fn survey(
    calls: &mut SecondaryMap<Symbol, Calls>,
    symbol: Symbol,
    function: &Function,
    wanted: impl Fn(Symbol) -> bool,
) {
    for inst in function.insts() {
        let InstKind::Call(call) = &inst.kind else { continue };
        let Some(callee) = call.direct().filter(|&callee| wanted(callee)) else { continue };
        let Calls { passed, result_wanted } = &mut calls[callee];
        *result_wanted |= inst.result.is_some();
        passed.resize(passed.len().max(call.arguments.len()), Passed::Nothing);
        for (position, (passed, &argument)) in passed.iter_mut().zip(&call.arguments).enumerate() {
            let own = function.parameters().get(position).filter(|_| callee == symbol);
            *passed = match (*passed, argument) {
                (_, Operand::Value(value)) if own == Some(&value) => *passed,
                (_, Operand::Value(_) | Operand::Slot(..)) => Passed::Various,
                (Passed::Nothing, _) => Passed::Always(argument),
                (Passed::Always(earlier), _) if earlier == argument => *passed,
                _ => Passed::Various,
            };
        }
    }
}

/// Trims one function, and says which parameters it keeps.
fn trim(function: &mut Function, calls: &Calls) -> Vec<bool> {
    let mut constants = Substitution::default();
    for (&parameter, passed) in function.parameters().iter().zip(&calls.passed) {
        if let Passed::Always(constant) = *passed {
            constants.insert(parameter, constant);
        }
    }
    constants.apply(function);
    if !calls.result_wanted && function.signature.result.take().is_some() {
        for block in function.blocks.values_mut() {
            if let Terminator::Return(value) = &mut block.terminator {
                *value = None;
            }
        }
    }
    let mut used = EntitySet::new();
    function.for_each_operand(|operand, _| used.extend(operand.value()));
    let keep: Vec<bool> = function.parameters().iter().map(|&value| used.contains(value)).collect();
    retain_marked(&mut function.blocks[Block::ENTRY].parameters, &keep);
    retain_marked(&mut function.signature.parameters, &keep);
    keep
}

/// Trims each function whose name `admits` accepts. Every direct call must agree with its callee's
/// signature.
pub(crate) fn trim_signatures(
    module: &mut Module,
    graph: &CallGraph,
    admits: impl Fn(&str) -> bool,
) {
    let mut calls = SecondaryMap::<Symbol, Calls>::new();
    let mut kept = SecondaryMap::<Symbol, Option<Vec<bool>>>::new();
    // Callers first, so that a constant goes all the way down.
    for component in graph.components().iter().rev() {
        let is_member = |callee| graph.in_one_component(component[0], callee);
        for &symbol in component {
            survey(&mut calls, symbol, module.function(symbol).expect("it is code"), is_member);
        }
        for &symbol in component {
            let function = module.function(symbol).expect("it is code");
            let is_fixed = graph.is_address_taken(symbol)
                || crate::library::builtin(module, symbol).is_some()
                || function.signature.variadic
                || function.attributes.returns_twice
                || !admits(&module.symbols[symbol].name);
            let function = module.function_mut(symbol).expect("it is code");
            if !is_fixed {
                kept[symbol] = Some(trim(function, &calls[symbol]));
            }
            survey(&mut calls, symbol, function, |callee| !is_member(callee));
        }
    }
    for &symbol in graph.components().iter().flatten() {
        let blocks = module.function_mut(symbol).expect("it is code").blocks.values_mut();
        for inst in blocks.flat_map(|block| &mut block.insts) {
            if let InstKind::Call(call) = &mut inst.kind
                && let Some(keep) = call.direct().and_then(|callee| kept[callee].as_ref())
            {
                retain_marked(&mut call.arguments, keep);
            }
        }
    }
}
