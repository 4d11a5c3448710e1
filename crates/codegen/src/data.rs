//! Where static objects go, and the first contents of memory.

use std::ops::Range;

use fxa_ir::{Definition, Module, Space, Spaces, Symbol};
use fxa_isa::memory_map;
use fxa_program::{Cell, Form, OffsetVar, Segment};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::CodegenError;
use crate::cells::{Stripe, Stripes};
use crate::code::Code;

/// Leaves the rest of the data region to the heap.
pub const LIMIT: u32 = 1 << 31;
const HEAP_ALIGNMENT: u32 = 16;
/// Oblivious code also runs the paths not taken, whose subscripts may fall short of an array.
const OBLIVIOUS_MARGIN: u32 = 1 << 24;

/// What an object's address is a multiple of. Aligning pairs keeps each within one memory line.
pub fn placement(object: &fxa_ir::Object) -> u32 {
    object.alignment.max(if object.size >= 8 { 8 } else { 4 })
}

/// The address of each symbol that is not a function.
pub struct Addresses {
    of: FxHashMap<Symbol, u32>,
    /// The objects whose first contents a job must carry, in ascending order. They come first in
    /// memory, and those of each space are together.
    initialised: Vec<Symbol>,
    /// Where the objects that are `fxa_secret` are, in ascending order.
    pub secret: Vec<Range<u32>>,
}

impl Addresses {
    pub fn assign(
        module: &Module,
        symbols: &[Symbol],
        oblivious: bool,
    ) -> Result<Self, CodegenError> {
        let objects = symbols.iter().filter_map(|&symbol| Some((symbol, module.data(symbol)?)));
        let protected: FxHashSet<_> = module.protected.iter().map(|object| object.symbol).collect();
        // An initialised object is carried whole, so that a job's length does not show its zeros.
        // A secret one is carried even if it is all zeros.
        let (mut initialised, zeroed): (Vec<_>, Vec<_>) = objects.partition(|(symbol, data)| {
            let is_zero = data.relocations.is_empty() && data.contents.iter().all(|&b| b == 0);
            // A protected object's keyed copy is in cells instead.
            let is_in_cells = protected.contains(symbol) && data.spaces == Spaces::Keyed;
            !is_in_cells && (data.secret || !is_zero)
        });
        initialised.sort_by_key(|(_, data)| match data.spaces {
            Spaces::Keyed => 0,
            Spaces::Both => 1,
            Spaces::Public => 2,
        });

        let (mut of, mut secret) = (FxHashMap::default(), Vec::new());
        let start = memory_map::DATA.start + if oblivious { OBLIVIOUS_MARGIN } else { 0 };
        let mut end = u64::from(start);
        let mut place_all = |objects: &[(Symbol, &fxa_ir::Data)]| {
            for &(symbol, data) in objects {
                let address = end.next_multiple_of(placement(&data.object).into());
                end = address + u64::from(data.object.size.max(1)).next_multiple_of(4);
                if end > LIMIT.into() {
                    let name = module.symbols[symbol].name.clone();
                    return Err(CodegenError::DataTooLarge {
                        name,
                        place: module.place(data.object.location),
                    });
                }
                of.insert(symbol, address as u32);
                secret.extend(data.secret.then_some(address as u32..end as u32));
            }
            Ok(end as u32)
        };
        place_all(&initialised)?;
        let heap = place_all(&zeroed)?.next_multiple_of(HEAP_ALIGNMENT);
        for &symbol in symbols {
            if matches!(module.symbols[symbol].definition, Definition::HeapStart) {
                of.insert(symbol, heap);
            }
        }
        let initialised = initialised.into_iter().map(|(symbol, _)| symbol).collect();
        Ok(Self { of, initialised, secret })
    }

    /// The address of `symbol`, unless it is a function.
    pub fn of(&self, symbol: Symbol) -> Option<u32> {
        self.of.get(&symbol).copied()
    }
}

/// Works out the first contents of memory, once the functions have their places.
pub struct Image<'a> {
    pub module: &'a Module,
    pub addresses: &'a Addresses,
    pub code: &'a Code,
}

impl Image<'_> {
    /// Writes the first contents of `symbol` over the start of `bytes`, which are zero.
    fn fill(&self, symbol: Symbol, bytes: &mut [u8]) {
        let data = self.module.data(symbol).expect("an object");
        bytes[..data.contents.len()].copy_from_slice(&data.contents);
        for held in &data.relocations {
            let target =
                self.addresses.of(held.target).unwrap_or_else(|| self.code.start_of(held.target));
            let word = target.wrapping_add_signed(held.displacement).to_le_bytes();
            bytes[held.position as usize..][..word.len()].copy_from_slice(&word);
        }
    }

    /// The first contents of keyed or of public memory.
    pub fn segments(&self, space: Space) -> Vec<Segment> {
        let mut segment = None;
        for &symbol in &self.addresses.initialised {
            let data = self.module.data(symbol).expect("an object");
            if data.spaces.contains(space) {
                let own = self.addresses.of[&symbol];
                let Segment { address, bytes } =
                    segment.get_or_insert(Segment { address: own, bytes: Vec::new() });
                let start = (own - *address) as usize;
                bytes.resize(start + data.object.size.max(1).next_multiple_of(4) as usize, 0);
                self.fill(symbol, &mut bytes[start..]);
            }
        }
        Vec::from_iter(segment)
    }

    pub fn plain(
        &self,
        stripes: &Stripes,
        mut offset: impl FnMut(Stripe) -> OffsetVar,
    ) -> Vec<Cell> {
        let mut cells = Vec::new();
        for protected in
            self.module.protected.iter().filter(|p| self.addresses.of(p.symbol).is_some())
        {
            let mut words = vec![[0; 4]; protected.stripes.len()];
            self.fill(protected.symbol, words.as_flattened_mut());
            for (number, nominal) in (0..).zip(words) {
                let (address, stripe) = stripes.locate((protected.symbol, number));
                cells.push(Cell {
                    address,
                    word: Form::from(offset(stripe)) + u32::from_le_bytes(nominal),
                });
            }
        }
        cells.sort_unstable_by_key(|cell| cell.address);
        cells
    }
}
