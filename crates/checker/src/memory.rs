//! Facts about words of plain memory, in pages that states share until one writes.

use std::collections::BTreeMap;
use std::rc::Rc;

use crate::state::{Fact, meet};
use crate::trailers::TrailerSets;

const PAGE_WORDS: usize = 32;
const PAGE_BYTES: u32 = 4 * PAGE_WORDS as u32;

type Page = [Option<Fact>; PAGE_WORDS];

#[derive(Clone, Default)]
pub struct Memory(Rc<BTreeMap<u32, Rc<Page>>>);

fn locate(address: u32) -> (u32, usize) {
    (address / PAGE_BYTES, (address % PAGE_BYTES / 4) as usize)
}

impl Memory {
    pub fn get(&self, address: u32) -> Option<Fact> {
        let (page, word) = locate(address);
        self.0.get(&page)?[word]
    }

    pub fn set(&mut self, address: u32, fact: Option<Fact>) {
        let (page, word) = locate(address);
        Rc::make_mut(Rc::make_mut(&mut self.0).entry(page).or_default())[word] = fact;
    }

    /// Every word with a fact, by address.
    pub fn facts(&self) -> impl Iterator<Item = (u32, Fact)> {
        self.0.iter().flat_map(|(&page, facts)| {
            let addresses = (page * PAGE_BYTES..=page * PAGE_BYTES + (PAGE_BYTES - 4)).step_by(4);
            addresses.zip(facts.iter()).filter_map(|(address, fact)| Some((address, (*fact)?)))
        })
    }

    /// Forgets the words that `keep` refuses.
    pub fn retain(&mut self, mut keep: impl FnMut(u32, Fact) -> bool) {
        let dropped: Vec<_> =
            self.facts().filter(|&(address, fact)| !keep(address, fact)).collect();
        dropped.into_iter().for_each(|(address, _)| self.set(address, None));
    }

    /// The lowest address that may have a fact.
    pub fn lowest(&self) -> Option<u32> {
        self.facts().next().map(|(address, _)| address)
    }

    /// Keeps what `arriving` agrees with, and says whether that lost anything.
    pub fn meet(&mut self, arriving: &Self, trailers: &mut TrailerSets) -> bool {
        if Rc::ptr_eq(&self.0, &arriving.0) {
            return false;
        }
        let mut narrowed = Vec::new();
        for (number, page) in self.0.iter() {
            let other = arriving.0.get(number);
            if other.is_some_and(|other| Rc::ptr_eq(page, other)) {
                continue;
            }
            let (mut facts, mut lost) = (**page, false);
            for (word, known) in facts.iter_mut().enumerate() {
                lost |= meet(known, other.and_then(|other| other[word]), trailers);
            }
            narrowed.extend(lost.then(|| (*number, Rc::new(facts))));
        }
        let lost = !narrowed.is_empty();
        if lost {
            Rc::make_mut(&mut self.0).extend(narrowed);
        }
        lost
    }
}
