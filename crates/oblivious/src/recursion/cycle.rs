//! The functions that call each other, and what each of those calls must keep.

use std::collections::BTreeSet;

use cranelift_entity::SecondaryMap;
use fxa_ir::{Block, Cfg, Function, InstKind, Module, Operand, Symbol, Terminator, Value};
use fxa_optimiser::{CallGraph, Structure, can_inline};
use fxa_pointers::Site;
use rustc_hash::FxHashMap;

use super::Depth;

/// A call from one function of the cycle to another, or to itself.
pub struct InnerCall {
    pub callee: Symbol,
    /// The values that are used after it, unless it is the last thing that its function does.
    pub kept: Option<Vec<Value>>,
}

pub struct Cycle {
    pub members: Vec<Symbol>,
    pub calls: FxHashMap<(Symbol, Site), InnerCall>,
    /// The edges that close a loop with such a call in it, by the blocks at their ends.
    pub back_edges: BTreeSet<(Symbol, Block, Block)>,
    /// The parameters of a lone function that every call passes on as they are.
    pub constant: BTreeSet<Value>,
}

impl Cycle {
    /// The cycle of direct calls that `function` is in, if it can be made a loop.
    pub fn around(module: &Module, function: Symbol) -> Option<Self> {
        let graph = CallGraph::new(module);
        let members =
            graph.components().iter().find(|members| members.contains(&function))?.clone();
        let (calls, back_edges, constant) = Default::default();
        let mut cycle = Self { members, calls, back_edges, constant };
        if let [lone] = cycle.members[..] {
            cycle.constant.extend(module.function(lone)?.parameters());
        }
        for symbol in cycle.members.clone() {
            let function =
                module.function(symbol).filter(|it| can_inline(it) && !it.signature.variadic)?;
            cycle.survey(module, symbol, function)?;
        }
        for kept in cycle.calls.values_mut().filter_map(|call| call.kept.as_mut()) {
            kept.retain(|value| !cycle.constant.contains(value));
        }
        (!cycle.calls.is_empty()).then_some(cycle)
    }

    pub fn needs_stack(&self) -> bool {
        self.calls.values().any(|call| call.kept.is_some())
    }

    /// The most calls that are allowed for.
    pub fn calls_to(&self, depth: Depth) -> u32 {
        let sites = self.calls.len() as u32;
        match depth {
            Depth::Found(depth) if sites > 1 => (1..=depth.min(32))
                .map(|level| sites.saturating_pow(level))
                .fold(0, u32::saturating_add),
            Depth::Found(depth) | Depth::Given(depth) => {
                depth.saturating_add(1).saturating_mul(sites)
            }
            Depth::Descent => 0,
        }
    }

    fn survey(&mut self, module: &Module, symbol: Symbol, function: &Function) -> Option<()> {
        let Structure { cfg, loops, .. } = Structure::new(function);
        let live_out = live_out(function, &cfg);
        let mut has_locals = false;
        function.for_each_operand(|operand, _| has_locals |= matches!(operand, Operand::Slot(..)));
        for &block in cfg.order() {
            let (data, mut live) = (&function.blocks[block], live_out[block].clone());
            for (index, inst) in data.insts.iter().enumerate().rev() {
                inst.result.into_iter().for_each(|result| _ = live.remove(&result));
                if let InstKind::Call(call) = &inst.kind
                    && let Some(callee) =
                        call.direct().filter(|callee| self.members.contains(callee))
                {
                    let target = module.function(callee)?;
                    let widths = call.arguments.iter().map(|&argument| function.width(argument));
                    let result = inst.result.map(|result| function.values[result]);
                    if !widths.eq(target.signature.parameters.iter().copied())
                        || result.is_some() && result != target.signature.result
                    {
                        return None;
                    }
                    for (parameter, &argument) in target.parameters().iter().zip(&call.arguments) {
                        if argument != Operand::Value(*parameter) {
                            self.constant.remove(parameter);
                        }
                    }
                    // The callee may be given the address of a local, which must then outlast it.
                    let is_last = !has_locals
                        && index + 1 == data.insts.len()
                        && returns(function, block, inst.result.map(Operand::Value));
                    let kept = (!is_last).then(|| live.iter().copied().collect());
                    self.calls.insert((symbol, (block, index)), InnerCall { callee, kept });
                    for id in std::iter::successors(loops.innermost(block), |&id| loops.parent(id))
                    {
                        let header = loops.header(id);
                        let latches = cfg
                            .predecessors(header)
                            .iter()
                            .filter(|&&from| loops.contains(id, from));
                        self.back_edges.extend(latches.map(|&latch| (symbol, latch, header)));
                    }
                }
                inst.kind.for_each_operand(|operand| live.extend(operand.value()));
            }
        }
        Some(())
    }
}

/// Whether control goes from the end of `block`, doing nothing more, to return `value`.
fn returns(function: &Function, mut block: Block, mut value: Option<Operand>) -> bool {
    for _ in 0..function.blocks.len() {
        match &function.blocks[block].terminator {
            Terminator::Return(returned) => return returned.is_none() || *returned == value,
            Terminator::Jump(edge) if function.blocks[edge.to].insts.is_empty() => {
                let mut passed = edge.arguments.iter().zip(&function.blocks[edge.to].parameters);
                value = passed
                    .find(|it| Some(*it.0) == value)
                    .map(|it| Operand::Value(*it.1))
                    .or(value);
                block = edge.to;
            }
            _ => break,
        }
    }
    false
}

/// The values that are used by each block's terminator, or after it.
fn live_out(function: &Function, cfg: &Cfg) -> SecondaryMap<Block, BTreeSet<Value>> {
    let (mut live_in, mut live_out) =
        (SecondaryMap::<Block, BTreeSet<Value>>::new(), SecondaryMap::new());
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for &block in cfg.order().iter().rev() {
            let data = &function.blocks[block];
            let later = data.terminator.edges().iter().flat_map(|edge| &live_in[edge.to]);
            let mut live: BTreeSet<Value> = later.copied().collect();
            data.terminator.for_each_operand(|operand| live.extend(operand.value()));
            live_out[block] = live.clone();
            for inst in data.insts.iter().rev() {
                inst.result.into_iter().for_each(|result| _ = live.remove(&result));
                inst.kind.for_each_operand(|operand| live.extend(operand.value()));
            }
            live.retain(|value| !data.parameters.contains(value));
            changed |= std::mem::replace(&mut live_in[block], live.clone()) != live;
        }
    }
    live_out
}
