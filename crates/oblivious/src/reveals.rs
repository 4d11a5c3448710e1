//! Drops each declaration of a public value that no branch and no address needs.
//!
//! The check on the final code takes all memory to be secret, so every load that the analysis finds
//! public is declared so. The check trusts those declarations, and the fewer there are the better.

use fxa_ir::{InstKind, Module, Operand, Symbol, Terminator, Value};
use fxa_optimiser::Substitution;
use rustc_hash::{FxHashMap, FxHashSet};

/// A value of a function, or with `None`, its result.
type Node = (Symbol, Option<Value>);

/// Drops the declarations that nothing needs. It is worth doing again after the optimiser.
pub fn drop_unneeded_reveals(module: &mut Module) {
    let symbols = module.reachable();
    let needed = needed(module, &symbols);
    for symbol in symbols {
        let Some(function) = module.function_mut(symbol) else { continue };
        let mut dropped = Substitution::default();
        for block in function.blocks.values_mut() {
            block.insts.retain(|inst| match (inst.result, &inst.kind) {
                (Some(result), &InstKind::Reveal(word))
                    if !needed.contains(&(symbol, Some(result))) =>
                {
                    dropped.insert(result, word);
                    false
                }
                _ => true,
            });
        }
        dropped.apply(function);
    }
}

/// All that a branch or an address is computed from, back to a load or a declaration.
fn needed(module: &Module, symbols: &[Symbol]) -> FxHashSet<Node> {
    let mut sources = FxHashMap::<Node, Vec<Node>>::default();
    let mut pending = Vec::new();
    for (symbol, function) in symbols.iter().filter_map(|&s| Some((s, module.function(s)?))) {
        let node = |operand: &Operand| operand.value().map(|value| (symbol, Some(value)));
        let mut flow = |to: Node, from: Option<Node>| sources.entry(to).or_default().extend(from);
        for block in function.blocks.values() {
            for inst in &block.insts {
                let result = inst.result.map(|result| (symbol, Some(result)));
                match &inst.kind {
                    InstKind::Load { address, .. } | InstKind::Store { address, .. } => {
                        pending.extend(node(address));
                    }
                    kind @ (InstKind::Copy { .. } | InstKind::Clear { .. }) => {
                        kind.for_each_operand(|address| pending.extend(node(address)));
                    }
                    InstKind::Call(call) if module.storm(call).is_some() => {
                        pending.extend(node(&call.arguments[0]));
                    }
                    InstKind::Reveal(_) => {}
                    InstKind::Call(call) => {
                        let Some((callee, code)) =
                            call.direct().and_then(|s| Some((s, module.function(s)?)))
                        else {
                            continue;
                        };
                        result.into_iter().for_each(|result| flow(result, Some((callee, None))));
                        for (&parameter, argument) in code.parameters().iter().zip(&call.arguments)
                        {
                            flow((callee, Some(parameter)), node(argument));
                        }
                    }
                    kind => result.into_iter().for_each(|result| {
                        kind.for_each_operand(|operand| flow(result, node(operand)))
                    }),
                }
            }
            for edge in block.terminator.edges() {
                for (&parameter, argument) in
                    function.blocks[edge.to].parameters.iter().zip(&edge.arguments)
                {
                    flow((symbol, Some(parameter)), node(argument));
                }
            }
            match &block.terminator {
                Terminator::Branch { operands, .. } => {
                    pending.extend(operands.iter().filter_map(node))
                }
                Terminator::Switch { value, .. } => pending.extend(node(value)),
                Terminator::Return(Some(value)) => flow((symbol, None), node(value)),
                _ => {}
            }
        }
    }
    let mut needed = FxHashSet::default();
    while let Some(node) = pending.pop() {
        if needed.insert(node) {
            pending.extend(sources.remove(&node).unwrap_or_default());
        }
    }
    needed
}
