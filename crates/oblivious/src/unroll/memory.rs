//! Memory at compile time: each byte is a number, or a byte of one of the straight line's values.

use cranelift_entity::{PrimaryMap, SecondaryMap};
use fxa_ir::{
    Builder, Data, Definition, LoadKind, Module, Object, Operand, Operation, Size, Slot, Space,
    Symbol, Width,
};
use fxa_isa::memory_map;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::compute;
use crate::Problem;

/// Where static objects start: as at run time, paths not taken may subscript below the first.
const DATA_START: u32 = 1 << 24;

/// The byte at this position of an operand.
type Byte = (Operand, u32);

pub struct Memory<'a> {
    addresses: SecondaryMap<Symbol, u32>,
    /// In ascending order of address.
    statics: Vec<(u32, Symbol, &'a Data)>,
    written: FxHashMap<(Space, u32), Byte>,
    pub stack: u32,
}

impl<'a> Memory<'a> {
    pub fn new(module: &'a Module) -> Self {
        let (addresses, statics, written) = Default::default();
        let mut memory = Self { addresses, statics, written, stack: memory_map::STACK_START };
        let (symbols, mut end) = (module.reachable(), DATA_START);
        for (symbol, data) in
            symbols.iter().filter_map(|&symbol| Some((symbol, module.data(symbol)?)))
        {
            let address = end.checked_next_multiple_of(data.object.alignment).unwrap_or(end);
            end = address.saturating_add(data.object.size.max(1));
            memory.addresses[symbol] = address;
            memory.statics.push((address, symbol, data));
        }
        for &symbol in
            symbols.iter().filter(|&&s| module.symbols[s].definition == Definition::HeapStart)
        {
            memory.addresses[symbol] = end;
        }
        for (address, _, data) in memory.statics.clone().into_iter().filter(|held| !held.2.secret) {
            for held in &data.relocations {
                let target = memory.addresses[held.target].wrapping_add_signed(held.displacement);
                for space in [Space::Keyed, Space::Public] {
                    memory.store(
                        space,
                        Size::Word,
                        address.wrapping_add(held.position),
                        Operand::Word(target),
                    );
                }
            }
        }
        memory
    }

    pub fn address_of(&self, symbol: Symbol) -> u32 {
        self.addresses[symbol]
    }

    /// The address of each of a call's stack objects.
    pub fn push_frame<'o>(
        &mut self,
        objects: impl Iterator<Item = &'o Object>,
    ) -> Result<PrimaryMap<Slot, u32>, Problem> {
        let mut reserve = |size: u32| {
            let top = self.stack.saturating_sub(size) & memory_map::STACK_ALIGNMENT.wrapping_neg();
            self.stack =
                Some(top).filter(|top| memory_map::STACK.contains(top)).ok_or(Problem::Fault)?;
            Ok(self.stack)
        };
        reserve(1)?;
        objects.map(|object| reserve(object.size.max(1))).collect()
    }

    pub fn check(address: u32) -> Result<(), Problem> {
        let exists = memory_map::DATA.contains(&address) || memory_map::STACK.contains(&address);
        if exists { Ok(()) } else { Err(Problem::Fault) }
    }

    /// Static data that is marked secret must not shape the code, so that is read at run time.
    fn byte(&mut self, builder: &mut Builder, space: Space, address: u32) -> Byte {
        if let Some(&written) = self.written.get(&(space, address)) {
            return written;
        }
        let holder = self.statics[..self.statics.partition_point(|held| held.0 <= address)].last();
        let Some(&(start, symbol, data)) = holder else { return (Operand::Word(0), 0) };
        let position = address - start;
        if !data.secret || space == Space::Public || position >= data.object.size {
            let first = data.contents.get(position as usize).filter(|_| !data.secret);
            return (Operand::Word(first.map_or(0, |&byte| byte.into())), 0);
        }
        let first = position & !3;
        let word = builder.load(LoadKind::Word, Operand::Symbol(symbol, first as i32));
        for byte in 0..4.min(data.object.size - first) {
            self.written.entry((space, start + first + byte)).or_insert((word, byte));
        }
        (word, position % 4)
    }

    pub fn store(&mut self, space: Space, size: Size, address: u32, value: Operand) {
        for byte in 0..size.bytes() {
            self.written.insert((space, address.wrapping_add(byte)), (value, byte));
        }
    }

    /// The secret data that holds addresses, with the numbers that stand for those here.
    pub fn relocated_secrets(&self) -> Vec<(Symbol, Data)> {
        let secrets =
            self.statics.iter().filter(|(.., data)| data.secret && !data.relocations.is_empty());
        let relocate = |&(_, symbol, data): &(u32, Symbol, &Data)| {
            let mut data = data.clone();
            data.contents.resize(data.object.size as usize, 0);
            for held in std::mem::take(&mut data.relocations) {
                let target = self.addresses[held.target].wrapping_add_signed(held.displacement);
                data.contents[held.position as usize..][..4].copy_from_slice(&target.to_le_bytes());
            }
            (symbol, data)
        };
        secrets.map(relocate).collect()
    }

    pub fn load(
        &mut self,
        builder: &mut Builder,
        space: Space,
        kind: LoadKind,
        address: u32,
    ) -> Operand {
        let size = kind.size();
        let bytes = (0..size.bytes()).map(|byte| self.byte(builder, space, address + byte));
        let bytes: SmallVec<[Byte; 8]> = bytes.collect();
        let (first, _) = bytes[0];
        let is_whole = (0..).zip(&bytes).all(|(position, &byte)| byte == (first, position));
        let bits = if is_whole && builder.function.width(first) == size.width() {
            first
        } else if size == Size::Pair {
            let halves = [0, 4].map(|half| gather(builder, &bytes[half..][..4]));
            builder.compute(Operation::Join, &halves)
        } else {
            gather(builder, &bytes)
        };
        kind.extension().map_or(bits, |extension| builder.compute(extension, &[bits]))
    }
}

/// A word that holds some bytes, taken a run of one operand's at a time.
fn gather(builder: &mut Builder, bytes: &[Byte]) -> Operand {
    let (mut word, mut done, count) = (Operand::Word(0), 0, bytes.len() as u32);
    while done < count {
        let (source, start) = bytes[done as usize];
        let follows = |&ahead: &u32| bytes[(done + ahead) as usize] == (source, start + ahead);
        let run = (0..(count - done).min(4 - start % 4)).take_while(follows).count() as u32;
        let mut part = match builder.function.width(source) {
            Width::Word => source,
            Width::Pair => {
                builder.compute(if start < 4 { Operation::Low } else { Operation::High }, &[source])
            }
        };
        part = compute(builder, Operation::Srl, &[part, Operand::Word(8 * (start % 4))]);
        if start % 4 + run < 4 {
            part = compute(builder, Operation::And, &[part, Operand::Word((1 << (8 * run)) - 1)]);
        }
        part = compute(builder, Operation::Sll, &[part, Operand::Word(8 * done)]);
        word = compute(builder, Operation::Or, &[word, part]);
        done += run;
    }
    word
}
