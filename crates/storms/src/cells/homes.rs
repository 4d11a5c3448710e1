//! The protected objects' static homes, and a symbol for each distinct storm on them.

use std::collections::BTreeMap;

use cranelift_entity::EntityRef;
use fxa_ir::{Access, Definition, Linkage, Module, Storm, Symbol};
use rustc_hash::{FxHashMap, FxHashSet};

/// Where a protected object lives.
#[derive(Clone)]
pub struct Home {
    /// Its bytes.
    pub size: u32,
    /// For each word, the first word of its stripe.
    pub stripes: Vec<u32>,
    /// The most words that one write to it rewrites.
    pub widest_write: u32,
}

/// Every protected object, and the storms on them so far.
pub struct Homes {
    homes: BTreeMap<Symbol, Home>,
    /// Each storm's symbol, and the words that it sweeps.
    known: FxHashMap<Storm, (Symbol, usize)>,
    first_symbol: Symbol,
}

impl Homes {
    /// `first_symbol` is the module's next, which must not change before [`Homes::finish`].
    pub fn new(homes: BTreeMap<Symbol, Home>, first_symbol: Symbol) -> Self {
        Self { homes, known: FxHashMap::default(), first_symbol }
    }

    pub(super) fn home(&self, object: Symbol) -> &Home {
        &self.homes[&object]
    }

    /// The first word of the stripe that holds `word`.
    pub(super) fn stripe_of(&self, (symbol, word): (Symbol, u32)) -> (Symbol, u32) {
        (symbol, self.home(symbol).stripes[word as usize])
    }

    /// The symbol to call for `storm`, and how many words it sweeps.
    pub(super) fn intern(&mut self, storm: Storm) -> (Symbol, usize) {
        if let Some(&known) = self.known.get(&storm) {
            return known;
        }
        let swept =
            if storm.access == Access::Write { self.note_write(&storm) } else { storm.words.len() };
        let symbol = Symbol::new(self.first_symbol.index() + self.known.len());
        self.known.insert(storm, (symbol, swept));
        (symbol, swept)
    }

    fn note_write(&mut self, storm: &Storm) -> usize {
        let stripes: FxHashSet<_> = storm.words.iter().map(|&word| self.stripe_of(word)).collect();
        let objects: Vec<_> =
            storm.words.chunk_by(|a, b| a.0 == b.0).map(|words| words[0].0).collect();
        let swept_in = |object: Symbol| {
            let firsts = self.home(object).stripes.iter();
            firsts.filter(|&&first| stripes.contains(&(object, first))).count()
        };
        let swept: usize = objects.iter().map(|&object| swept_in(object)).sum();
        for object in objects {
            let home = self.homes.get_mut(&object).expect("protected");
            home.widest_write = home.widest_write.max(swept as u32);
        }
        swept
    }

    /// Defines the storms in `module`, and gives back the homes.
    pub fn finish(self, module: &mut Module) -> BTreeMap<Symbol, Home> {
        let mut storms: Vec<_> = self.known.into_iter().collect();
        storms.sort_unstable_by_key(|&(_, (symbol, _))| symbol);
        for (storm, (symbol, _)) in storms {
            let added = module.add("storm", Linkage::Internal, Definition::Storm(storm.into()));
            assert_eq!(added, symbol, "no symbol was added while storms were being named");
        }
        self.homes
    }
}
