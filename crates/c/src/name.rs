//! Interned spellings: identifiers and every other token compare as one integer.

use std::borrow::Cow;
use std::rc::Rc;

use cranelift_entity::{PrimaryMap, entity_impl};
use rustc_hash::FxHashMap;

use crate::source::to_display;

/// An interned spelling.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Name(u32);
entity_impl!(Name);

impl Name {
    /// The spelling of tokens that have none.
    pub const EMPTY: Self = Self(0);
}

pub(crate) struct Names {
    spellings: PrimaryMap<Name, Rc<[u8]>>,
    index: FxHashMap<Rc<[u8]>, Name>,
    /// Most punctuators are one byte long, and skip the hash table.
    single_bytes: [Name; 256],
}

impl Names {
    pub fn new() -> Self {
        let mut spellings = PrimaryMap::<Name, Rc<[u8]>>::new();
        spellings.push(Rc::from([]));
        let single_bytes = std::array::from_fn(|byte| spellings.push(Rc::from([byte as u8])));
        Self { spellings, index: FxHashMap::default(), single_bytes }
    }

    pub fn intern(&mut self, spelling: impl AsRef<[u8]>) -> Name {
        let spelling = spelling.as_ref();
        match spelling {
            [] => Name::EMPTY,
            [byte] => self.single_bytes[usize::from(*byte)],
            _ => self.index.get(spelling).copied().unwrap_or_else(|| {
                let shared: Rc<[u8]> = spelling.into();
                let name = self.spellings.push(shared.clone());
                self.index.insert(shared, name);
                name
            }),
        }
    }

    pub fn bytes(&self, name: Name) -> &[u8] {
        &self.spellings[name]
    }

    pub fn shared(&self, name: Name) -> Rc<[u8]> {
        self.spellings[name].clone()
    }

    pub fn text(&self, name: Name) -> Cow<'_, str> {
        to_display(self.bytes(name))
    }
}
