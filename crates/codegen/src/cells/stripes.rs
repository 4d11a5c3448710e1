//! The stripes of the protected objects, by address.

use cranelift_entity::{PrimaryMap, entity_impl};
use fxa_ir::{Module, Storm, Symbol};
use rustc_hash::FxHashMap;

use crate::data::Addresses;

/// Cells that share an offset. With an offset for each entry, it is one cell.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Stripe(u32);
entity_impl!(Stripe, "stripe");

#[derive(Default)]
pub struct Stripes {
    cells: PrimaryMap<Stripe, Vec<u32>>,
    /// Each object's address, and the stripe of each of its words.
    objects: FxHashMap<Symbol, (u32, Vec<Stripe>)>,
    /// The stripes of more than one cell, which the program declares, in ascending order.
    declared: Vec<Stripe>,
}

impl Stripes {
    pub fn new(module: &Module, addresses: &Addresses) -> Self {
        let mut stripes = Self::default();
        for protected in &module.protected {
            let Some(start) = addresses.of(protected.symbol) else { continue };
            let mut of_word: Vec<Stripe> = Vec::new();
            for (word, &first) in (0..).zip(&protected.stripes) {
                let stripe = if first == word {
                    stripes.cells.push(Vec::new())
                } else {
                    of_word[first as usize]
                };
                stripes.cells[stripe].push(start + 4 * word);
                of_word.push(stripe);
            }
            stripes.objects.insert(protected.symbol, (start, of_word));
        }
        stripes.declared =
            stripes.all().filter(|&stripe| stripes.cells[stripe].len() > 1).collect();
        stripes
    }

    pub fn all(&self) -> impl Iterator<Item = Stripe> + use<> {
        self.cells.keys()
    }

    pub fn cells(&self, stripe: Stripe) -> &[u32] {
        &self.cells[stripe]
    }

    /// The address and the stripe of an object's word.
    pub fn locate(&self, (object, word): (Symbol, u32)) -> (u32, Stripe) {
        let (start, stripes) = &self.objects[&object];
        (start + 4 * word, stripes[word as usize])
    }

    /// The stripes that `storm` may reach, in ascending order.
    pub fn reached_by(&self, storm: &Storm) -> Vec<Stripe> {
        let mut reached: Vec<_> = storm.words.iter().map(|&word| self.locate(word).1).collect();
        reached.sort_unstable();
        reached.dedup();
        reached
    }

    /// The number that the program's declarations give a stripe of more than one cell.
    pub fn declared_number(&self, stripe: Stripe) -> Option<u32> {
        self.declared.binary_search(&stripe).ok().map(|number| number as u32)
    }

    pub fn declare(&self) -> Vec<Vec<u32>> {
        self.declared.iter().map(|&stripe| self.cells[stripe].clone()).collect()
    }
}
