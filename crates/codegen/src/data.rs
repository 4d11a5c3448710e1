//! Where static objects go, and the first contents of keyed memory.

use fxa_ir::{Definition, Module, Symbol};
use fxa_isa::{Pc, memory_map};
use fxa_program::Segment;
use rustc_hash::FxHashMap;

use crate::CodegenError;

/// Leaves the rest of the data region to the heap.
pub const LIMIT: u32 = 1 << 31;
const HEAP_ALIGNMENT: u32 = 16;

/// The address of each symbol that is not a function.
pub struct Addresses {
    of: FxHashMap<Symbol, u32>,
    /// The objects that a job must carry, in ascending order. They come first in memory.
    initialised: Vec<Symbol>,
    initialised_end: u32,
}

impl Addresses {
    pub fn assign(module: &Module, symbols: &[Symbol]) -> Result<Self, CodegenError> {
        let objects = symbols.iter().filter_map(|&symbol| Some((symbol, module.data(symbol)?)));
        // An initialised object is carried whole, so that a job's length does not show its zeros.
        let (initialised, zeroed): (Vec<_>, Vec<_>) = objects.partition(|(_, data)| {
            !data.relocations.is_empty() || data.contents.iter().any(|&b| b != 0)
        });

        let mut of = FxHashMap::default();
        let mut end = u64::from(memory_map::DATA.start);
        let mut place_all = |objects: &[(Symbol, &fxa_ir::Data)]| {
            for &(symbol, data) in objects {
                let address = end.next_multiple_of(data.object.alignment.max(4).into());
                end = address + u64::from(data.object.size.max(1)).next_multiple_of(4);
                if end > LIMIT.into() {
                    let name = module.symbols[symbol].name.clone();
                    return Err(CodegenError::DataTooLarge {
                        name,
                        place: module.place(data.object.location),
                    });
                }
                of.insert(symbol, address as u32);
            }
            Ok(end as u32)
        };
        let initialised_end = place_all(&initialised)?;
        let heap = place_all(&zeroed)?.next_multiple_of(HEAP_ALIGNMENT);
        for &symbol in symbols {
            if matches!(module.symbols[symbol].definition, Definition::HeapStart) {
                of.insert(symbol, heap);
            }
        }
        let initialised = initialised.into_iter().map(|(symbol, _)| symbol).collect();
        Ok(Self { of, initialised, initialised_end })
    }

    /// The address of `symbol`, unless it is a function.
    pub fn of(&self, symbol: Symbol) -> Option<u32> {
        self.of.get(&symbol).copied()
    }

    pub fn image(&self, module: &Module, start_of: impl Fn(Symbol) -> Pc) -> Vec<Segment> {
        let address = memory_map::DATA.start;
        let mut bytes = vec![0; (self.initialised_end - address) as usize];
        for &symbol in &self.initialised {
            let data = module.data(symbol).expect("an object");
            let object = &mut bytes[(self.of[&symbol] - address) as usize..];
            object[..data.contents.len()].copy_from_slice(&data.contents);
            for held in &data.relocations {
                let target = self.of(held.target).unwrap_or_else(|| start_of(held.target));
                let word = target.wrapping_add_signed(held.displacement).to_le_bytes();
                object[held.position as usize..][..word.len()].copy_from_slice(&word);
            }
        }
        if bytes.is_empty() { Vec::new() } else { vec![Segment { address, bytes }] }
    }
}
