//! Memory at compile time: each byte is a number, or a byte of one of the straight line's values.

use cranelift_entity::{PrimaryMap, SecondaryMap};
use fxa_ir::{
    Builder, Data, Definition, LoadKind, Module, Object, Operand, Operation, Size, Slot, Symbol,
    Width,
};
use fxa_isa::memory_map;
use rustc_hash::FxHashMap;

use super::compute;
use crate::Problem;

/// Where static objects start: as at run time, paths not taken may subscript below the first.
const DATA_START: u32 = 1 << 24;

/// The byte at this position of an operand.
type Byte = (Operand, u32);

pub struct Memory<'a> {
    addresses: SecondaryMap<Symbol, u32>,
    /// In ascending order of address.
    statics: Vec<(u32, &'a Data)>,
    /// The last number written to each byte. It outlasts a secret, since a storm or a guarded
    /// store may write a public byte back to its place through a select.
    numbers: FxHashMap<u32, u8>,
    /// The bytes that a secret has been written to since.
    secrets: FxHashMap<u32, Byte>,
    pub stack: u32,
}

impl<'a> Memory<'a> {
    pub fn new(module: &'a Module) -> Self {
        let (addresses, statics, numbers, secrets) = Default::default();
        let mut memory =
            Self { addresses, statics, numbers, secrets, stack: memory_map::STACK_START };
        let (symbols, mut end) = (module.reachable(), DATA_START);
        for (symbol, data) in
            symbols.iter().filter_map(|&symbol| Some((symbol, module.data(symbol)?)))
        {
            let address = end.checked_next_multiple_of(data.object.alignment).unwrap_or(end);
            end = address.saturating_add(data.object.size.max(1));
            memory.addresses[symbol] = address;
            memory.statics.push((address, data));
        }
        for &symbol in
            symbols.iter().filter(|&&s| module.symbols[s].definition == Definition::HeapStart)
        {
            memory.addresses[symbol] = end;
        }
        for (address, data) in memory.statics.clone() {
            for held in &data.relocations {
                let target = memory.addresses[held.target].wrapping_add_signed(held.displacement);
                memory.store(
                    Size::Word,
                    address.wrapping_add(held.position),
                    Operand::Word(target),
                );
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

    fn number(&self, address: u32) -> u8 {
        self.numbers.get(&address).copied().unwrap_or_else(|| {
            let holder =
                self.statics[..self.statics.partition_point(|held| held.0 <= address)].last();
            let first =
                holder.and_then(|&(start, data)| data.contents.get((address - start) as usize));
            first.copied().unwrap_or(0)
        })
    }

    fn byte(&self, address: u32) -> Byte {
        let number = || (Operand::Word(self.number(address).into()), 0);
        self.secrets.get(&address).copied().unwrap_or_else(number)
    }

    pub fn store(&mut self, size: Size, address: u32, value: Operand) {
        for (byte, address) in (0..size.bytes()).map(|byte| (byte, address.wrapping_add(byte))) {
            if let Some(bits) = value.bits() {
                self.numbers.insert(address, (bits >> (8 * byte)) as u8);
                self.secrets.remove(&address);
            } else {
                self.secrets.insert(address, (value, byte));
            }
        }
    }

    pub fn load_public(&self, kind: LoadKind, address: u32) -> Operand {
        let bytes = (0..kind.size().bytes()).rev().map(|byte| self.number(address + byte));
        let bits = bytes.fold(0, |bits, byte| bits << 8 | u64::from(byte));
        let bits = kind.extension().map_or(bits, |extension| extension.evaluate([bits, 0, 0]));
        Operand::constant(kind.size().width(), bits)
    }

    pub fn load(&self, builder: &mut Builder, kind: LoadKind, address: u32) -> Operand {
        let size = kind.size();
        let (first, _) = self.byte(address);
        let is_whole = (0..size.bytes()).all(|byte| self.byte(address + byte) == (first, byte));
        let bits = if is_whole && builder.function.width(first) == size.width() {
            first
        } else if size == Size::Pair {
            let halves = [0, 4].map(|half| self.gather(builder, address + half, 4));
            builder.compute(Operation::Join, &halves)
        } else {
            self.gather(builder, address, size.bytes())
        };
        kind.extension().map_or(bits, |extension| builder.compute(extension, &[bits]))
    }

    /// A word that holds `count` bytes from `address`, taken a run of one operand's at a time.
    fn gather(&self, builder: &mut Builder, address: u32, count: u32) -> Operand {
        let (mut word, mut done) = (Operand::Word(0), 0);
        while done < count {
            let (source, start) = self.byte(address + done);
            let follows =
                |&ahead: &u32| self.byte(address + done + ahead) == (source, start + ahead);
            let run = (0..(count - done).min(4 - start % 4)).take_while(follows).count() as u32;
            let mut part = match builder.function.width(source) {
                Width::Word => source,
                Width::Pair => builder
                    .compute(if start < 4 { Operation::Low } else { Operation::High }, &[source]),
            };
            part = compute(builder, Operation::Srl, &[part, Operand::Word(8 * (start % 4))]);
            if start % 4 + run < 4 {
                part =
                    compute(builder, Operation::And, &[part, Operand::Word((1 << (8 * run)) - 1)]);
            }
            part = compute(builder, Operation::Sll, &[part, Operand::Word(8 * done)]);
            word = compute(builder, Operation::Or, &[word, part]);
            done += run;
        }
        word
    }
}
