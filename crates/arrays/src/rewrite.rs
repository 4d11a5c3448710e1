//! Makes a function of each context, with storms in place of its accesses to protected objects.

use std::collections::BTreeMap;

use fxa_ir::{
    Block, Builder, Data, Definition, Function, Inlining, Inst, InstKind, Linkage, Module, Operand,
    Protected, Symbol, Terminator,
};
use fxa_pointers::{Analysis, Context, ContextId, Home, Site};
use fxa_storms::{Address, Cells, Homes};
use rustc_hash::FxHashMap;

use crate::Outcome;
use crate::callers::{Callers, callee};
use crate::candidates::Candidates;
use crate::stripes::stripes;
use crate::verdict::addresses;

/// A function whose storms sweep more words than this is too large to inline.
const MOST_WORDS_INLINED: usize = 32;

pub fn rewrite(module: &mut Module, analysis: &Analysis, candidates: &mut Candidates) {
    let (statics, homes) = give_static_homes(module, candidates);
    let contexts = analysis.reachable();
    let mut symbols = FxHashMap::default();
    for &id in &contexts {
        let Context { function, is_original, .. } = analysis.contexts[id];
        let symbol = if is_original {
            function
        } else {
            let name = format!("{}.copy", module.symbols[function].name);
            module.add(&name, Linkage::Internal, Definition::Undefined)
        };
        symbols.insert(id, symbol);
    }

    let callers = Callers::new(module, analysis);
    let mut homes = Homes::new(homes, module.symbols.next_key());
    let rewritten: Vec<_> = (contexts.iter())
        .map(|&id| {
            let rewriter = Rewriter { module, analysis, id, statics: &statics, symbols: &symbols };
            (symbols[&id], rewriter.function(&callers, &mut homes))
        })
        .collect();
    for (symbol, function) in rewritten {
        module.symbols[symbol].definition = Definition::Function(function.into());
    }
    let mut homes = homes.finish(module);
    for candidate in &mut candidates.all {
        let Outcome::Protected { offsets, widest_write, .. } = &mut candidate.outcome else {
            continue;
        };
        let symbol = statics[&candidate.home];
        let home = homes.remove(&symbol).expect("it was given a home");
        *offsets = (0..).zip(&home.stripes).filter(|&(word, &first)| word == first).count() as u32;
        *widest_write = home.widest_write;
        module.protected.push(Protected { symbol, stripes: home.stripes });
    }
    fxa_ir::adapt_calls(module);
}

/// A storm names its words by address, so a protected local cannot move with the stack.
fn give_static_homes(
    module: &mut Module,
    candidates: &Candidates,
) -> (FxHashMap<Home, Symbol>, BTreeMap<Symbol, fxa_storms::Home>) {
    let (mut statics, mut homes) = (FxHashMap::default(), BTreeMap::new());
    for candidate in &candidates.all {
        let (Outcome::Protected { sharing, .. }, object) = (&candidate.outcome, &candidate.object)
        else {
            continue;
        };
        let symbol = match candidate.home {
            Home::Static(symbol) => symbol,
            _ => {
                let name = object.name.as_deref().unwrap_or("temporary");
                module.add(
                    name,
                    Linkage::Internal,
                    Definition::Data(Data::zeroed(object.clone()).into()),
                )
            }
        };
        let stripes = stripes(object, *sharing);
        statics.insert(candidate.home, symbol);
        homes.insert(symbol, fxa_storms::Home { size: object.size, stripes, widest_write: 0 });
    }
    (statics, homes)
}

struct Rewriter<'a> {
    module: &'a Module,
    analysis: &'a Analysis,
    id: ContextId,
    /// Where each protected object lives from now on.
    statics: &'a FxHashMap<Home, Symbol>,
    symbols: &'a FxHashMap<ContextId, Symbol>,
}

impl Rewriter<'_> {
    fn function(&self, callers: &Callers, homes: &mut Homes) -> Function {
        let context = &self.analysis.contexts[self.id];
        let original = self.module.function(context.function).expect("a function");
        let home_of = |slot| self.statics.get(&Home::Frame(context.function, slot, None)).copied();
        let locals: Vec<_> = original.slots.keys().filter_map(home_of).collect();
        let reentering = if locals.is_empty() {
            Default::default()
        } else {
            callers.leading_to(context.function)
        };

        let mut cells = Cells::new(Builder::new(original.clone()), homes);
        for (block, data) in &original.blocks {
            cells.builder.block = block;
            cells.builder.function.blocks[block].insts.clear();
            if !context.reached.contains(block) {
                cells.builder.terminate(Terminator::Unreachable);
                continue;
            }
            for (index, inst) in data.insts.iter().enumerate() {
                cells.builder.location = inst.location;
                let reenters = matches!(inst.kind, InstKind::Call(_))
                    && reentering.contains(&callee(self.analysis, self.id, (block, index)));
                let saved = locals.iter().filter(|_| reenters);
                let saved: Vec<_> = saved.map(|&local| (local, cells.save(local))).collect();
                self.inst(&mut cells, (block, index), inst);
                saved.into_iter().for_each(|(local, words)| cells.restore(local, words));
            }
            cells.builder.location = data.location;
            // Nothing is known of an edge that the analysis has ruled out, so it must go.
            match (&data.terminator, [0, 1].map(|way| context.may_take(block, way))) {
                (Terminator::Branch { edges, .. }, [first, second]) if first != second => {
                    cells.builder.jump(edges[usize::from(second)].clone());
                }
                (terminator, _) => cells.builder.terminate(terminator.clone()),
            }
        }

        let (mut function, words) = cells.finish();
        function.for_each_operand_mut(|operand| {
            if let Operand::Slot(slot, position) = *operand
                && let Some(home) = home_of(slot)
            {
                *operand = Operand::Symbol(home, position);
            }
        });
        if words > MOST_WORDS_INLINED {
            function.attributes.inlining = Inlining::Never;
        }
        function
    }

    fn address(&self, block: Block, value: Operand) -> Address {
        // The verdict has seen to it that either all of them are protected or none is.
        let reached = self.analysis.fact(self.id, block, value).targets;
        let targets = reached.iter().filter_map(|target| {
            let home = self.statics.get(&self.analysis.objects[target.object].home)?;
            Some((*home, target.positions.clone()))
        });
        Address { value, targets: Some(Vec::from_iter(targets)).filter(|all| !all.is_empty()) }
    }

    fn inst(&self, cells: &mut Cells, site: Site, inst: &Inst) {
        let address = |operand| self.address(site.0, operand);
        if addresses(&inst.kind).all(|operand| address(operand).targets.is_none()) {
            let (mut inst, callees) = (inst.clone(), &self.analysis.contexts[self.id].callees);
            if let (InstKind::Call(call), Some(callee)) = (&mut inst.kind, callees.get(&site)) {
                call.callee = Operand::Symbol(self.symbols[callee], 0);
            }
            let block = cells.builder.block;
            return cells.builder.function.blocks[block].insts.push(inst);
        }
        match inst.kind {
            InstKind::Load { kind, address: from, .. } => {
                let loaded = cells.load(&address(from), kind);
                cells.replace(inst.result.expect("a load has a result"), loaded);
            }
            InstKind::Store { size, address: to, value, .. } => {
                cells.store(&address(to), size, value)
            }
            InstKind::Copy { to, from, bytes } => {
                cells.fill(&address(to), Some(&address(from)), bytes)
            }
            InstKind::Clear { to, bytes } => cells.fill(&address(to), None, bytes),
            _ => unreachable!("only these have addresses"),
        }
    }
}
