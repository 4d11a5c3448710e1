//! Makes a function of each context, with storms in place of its accesses to protected objects.

use cranelift_entity::SecondaryMap;
use fxa_ir::{
    Block, Builder, Data, Definition, Function, Inlining, Inst, InstKind, Linkage, Module, Operand,
    Protected, Symbol,
};
use rustc_hash::FxHashMap;

use crate::Outcome;
use crate::analysis::{Analysis, Context, ContextId, Site};
use crate::expand::{Expander, Home as StaticHome, Storms, Target};
use crate::objects::{Home, ObjectId, Objects};
use crate::stripes::stripes;
use crate::verdict::{Callers, addresses, callee};

/// A function whose storms sweep more words than this is too large to inline.
const MOST_WORDS_INLINED: usize = 32;

pub fn rewrite(module: &mut Module, analysis: &Analysis, objects: &mut Objects) {
    let homes = give_static_homes(module, objects);
    let contexts = analysis.reachable();
    let mut symbols = FxHashMap::default();
    for &id in &contexts {
        let Context { function, is_original, .. } = analysis.contexts[id];
        let symbol = if is_original {
            function
        } else {
            // Under its own name, the optimiser would take a copy of `memcpy` for keyed accesses.
            let name = format!("{}.copy", module.symbols[function].name);
            module.add(&name, Linkage::Internal, Definition::Undefined)
        };
        symbols.insert(id, symbol);
    }

    let callers = Callers::new(module, analysis);
    let mut storms = Storms::new(homes, module.symbols.next_key());
    let rewritten: Vec<_> = (contexts.iter())
        .map(|&id| {
            let context = &analysis.contexts[id];
            let rewriter = Rewriter { module, analysis, objects, context, symbols: &symbols };
            (symbols[&id], rewriter.function(&callers, &mut storms))
        })
        .collect();
    for (symbol, function) in rewritten {
        module.symbols[symbol].definition = Definition::Function(function.into());
    }
    for (object, home) in storms.finish(module) {
        if let Outcome::Protected { offsets, widest_write, .. } = &mut objects.all[object].outcome {
            *offsets =
                (0..).zip(&home.stripes).filter(|&(word, &first)| word == first).count() as u32;
            *widest_write = home.widest_write;
        }
        module.protected.push(Protected { symbol: home.symbol, stripes: home.stripes });
    }
    fxa_ir::adapt_calls(module);
}

/// A storm names its words by address, so a protected local cannot move with the stack.
fn give_static_homes(
    module: &mut Module,
    objects: &Objects,
) -> SecondaryMap<ObjectId, Option<StaticHome>> {
    let mut homes = SecondaryMap::new();
    for (id, tracked) in &objects.all {
        let Outcome::Protected { scheme, .. } = tracked.outcome else { continue };
        let symbol = match tracked.home {
            Home::Static(symbol) => symbol,
            Home::Frame(..) => {
                let object = tracked.object.clone();
                let data = Data::zeroed(object);
                let name = tracked.object.name.as_deref().unwrap_or("temporary");
                module.add(name, Linkage::Internal, Definition::Data(data.into()))
            }
        };
        homes[id] = Some(StaticHome {
            symbol,
            size: tracked.object.size,
            stripes: stripes(&tracked.object, scheme),
            widest_write: 0,
        });
    }
    homes
}

struct Rewriter<'a> {
    module: &'a Module,
    analysis: &'a Analysis,
    objects: &'a Objects,
    context: &'a Context,
    symbols: &'a FxHashMap<ContextId, Symbol>,
}

impl Rewriter<'_> {
    fn function(&self, callers: &Callers, storms: &mut Storms) -> Function {
        let symbol = self.context.function;
        let original = self.module.function(symbol).expect("a function");
        let locals: FxHashMap<_, _> = (original.slots.keys())
            .filter_map(|slot| Some((slot, self.objects.followed(Home::Frame(symbol, slot))?)))
            .filter(|&(_, object)| self.objects.is_protected(object))
            .collect();
        let mut saved: Vec<_> = locals.values().copied().collect();
        saved.sort_unstable();
        let reentering =
            if saved.is_empty() { Default::default() } else { callers.leading_to(symbol) };

        let mut expander = Expander::new(Builder::new(original.clone()), storms);
        for (block, data) in &original.blocks {
            expander.builder.block = block;
            expander.builder.function.blocks[block].insts.clear();
            for (index, inst) in data.insts.iter().enumerate() {
                expander.builder.location = inst.location;
                let site: Site = (block, index);
                let reenters = matches!(inst.kind, InstKind::Call(_))
                    && reentering.contains(&callee(self.analysis, self.context, site));
                let kept: Vec<_> = saved
                    .iter()
                    .filter(|_| reenters)
                    .map(|&local| (local, expander.save(local)))
                    .collect();
                self.inst(&mut expander, site, inst);
                kept.into_iter().for_each(|(local, words)| expander.restore(local, words));
            }
            expander.builder.location = data.location;
            expander.builder.terminate(data.terminator.clone());
        }

        let (mut function, words) = expander.finish();
        function.for_each_operand_mut(|operand| {
            if let Operand::Slot(slot, position) = *operand
                && let Some(&local) = locals.get(&slot)
            {
                *operand = Operand::Symbol(storms.symbol_of(local), position);
            }
        });
        if words > MOST_WORDS_INLINED {
            function.attributes.inlining = Inlining::Never;
        }
        function
    }

    fn target(&self, address: Operand) -> Target {
        let pointer = self.context.pointer(self.module, self.objects, address);
        let protected = pointer.objects().any(|object| self.objects.is_protected(object));
        Target { address, stormed: protected.then_some(pointer) }
    }

    fn inst(&self, expander: &mut Expander, site: Site, inst: &Inst) {
        if addresses(&inst.kind).all(|address| self.target(address).stormed.is_none()) {
            let mut inst = inst.clone();
            if let (InstKind::Call(call), Some(callee)) =
                (&mut inst.kind, self.context.callees.get(&site))
            {
                call.callee = Operand::Symbol(self.symbols[callee], 0);
            }
            let block: Block = expander.builder.block;
            return expander.builder.function.blocks[block].insts.push(inst);
        }
        match inst.kind {
            InstKind::Load { kind, address, .. } => {
                let loaded = expander.load(&self.target(address), kind);
                expander.replace(inst.result.expect("a load has a result"), loaded);
            }
            InstKind::Store { size, address, value, .. } => {
                expander.store(&self.target(address), size, value)
            }
            InstKind::Copy { to, from, bytes } => {
                expander.fill(&self.target(to), Some(&self.target(from)), bytes)
            }
            InstKind::Clear { to, bytes } => expander.fill(&self.target(to), None, bytes),
            _ => unreachable!("only these have addresses"),
        }
    }
}
