//! Storms on plain memory: accesses of any size and alignment, as storms on whole aligned words.

mod aggregates;
mod homes;

use fxa_ir::{
    Access, Builder, Call, Function, LoadKind, Operand, Operation, Size, Storm, Symbol, Value,
    Width,
};
use fxa_pointers::Positions;
use rustc_hash::FxHashMap;

pub use self::homes::{Home, Homes};
use crate::Region;

/// An address, with what it may point to if that is protected.
#[derive(Clone)]
pub struct Address {
    /// Its value.
    pub value: Operand,
    /// Each object that it may be in, and where. `None` if it is in keyed memory.
    pub targets: Option<Vec<(Symbol, Positions)>>,
}

impl Address {
    /// Another address, whose positions follow from these.
    fn moved(&self, value: Operand, by: impl Fn(&Positions) -> Positions) -> Self {
        let moved = |targets: &Vec<_>| targets.iter().map(|(home, at)| (*home, by(at))).collect();
        Self { value, targets: self.targets.as_ref().map(moved) }
    }
}

/// The words that an access of at most four bytes may touch.
struct Reach {
    /// Where its first byte may be.
    first: Vec<(Symbol, u32)>,
    /// Where its last byte may be, when that is in the next word.
    second: Vec<(Symbol, u32)>,
    /// Its first byte's place in the word, if that is always the same.
    lane: Option<u32>,
}

/// Appends storms on plain memory to a function.
pub struct Cells<'a> {
    /// The function so far.
    pub builder: Builder,
    homes: &'a mut Homes,
    replacements: FxHashMap<Value, Operand>,
    /// The stripes that the current source access has given a new offset, with the word that it
    /// wrote last in each.
    renewed: FxHashMap<(Symbol, u32), (Symbol, u32)>,
    words_swept: usize,
}

impl<'a> Cells<'a> {
    /// Starts on a function.
    pub fn new(builder: Builder, homes: &'a mut Homes) -> Self {
        let (replacements, renewed) = Default::default();
        Self { builder, homes, replacements, renewed, words_swept: 0 }
    }

    /// Makes every use of `value` a use of `with`.
    pub fn replace(&mut self, value: Value, with: Operand) {
        self.replacements.insert(value, with);
    }

    /// The function, and how many words its storms sweep in all.
    pub fn finish(mut self) -> (Function, usize) {
        self.builder.function.for_each_operand_mut(|operand| {
            if let Some(&with) = operand.value().and_then(|value| self.replacements.get(&value)) {
                *operand = with;
            }
        });
        (self.builder.function, self.words_swept)
    }

    fn displaced(&mut self, target: &Address, bytes: u32) -> Address {
        let value = self.builder.displace(target.value, bytes as i32);
        target.moved(value, |at| at.displaced(bytes.into()))
    }

    fn reach(&self, targets: &[(Symbol, Positions)], size: Size) -> Reach {
        let (mut first, mut second, mut lanes) = (Vec::new(), Vec::new(), [false; 4]);
        for (symbol, positions) in targets {
            let home = self.homes.home(*symbol);
            let region = Region::in_object(*symbol, home.size, positions);
            let end = i64::from(home.size) - 1;
            for position in region.iter().flat_map(|region| region.positions.each_between(0, end)) {
                let position = position as u32;
                let (word, last) = (position / 4, (position + size.bytes() - 1) / 4);
                first.push((*symbol, word));
                second.extend(
                    (last != word && (last as usize) < home.stripes.len())
                        .then_some((*symbol, last)),
                );
                lanes[position as usize % 4] = true;
            }
        }
        for words in [&mut first, &mut second] {
            words.sort_unstable();
            words.dedup();
        }
        let mut lanes = (0..).zip(lanes).filter_map(|(lane, used)| used.then_some(lane));
        Reach { first, second, lane: lanes.next().filter(|_| lanes.next().is_none()) }
    }

    fn compute(&mut self, operation: Operation, operands: &[Operand]) -> Operand {
        self.builder.compute(operation, operands)
    }

    /// The address of the first word, and the number of bits before the access in it.
    fn align(&mut self, address: Operand, reach: &Reach) -> (Operand, Operand) {
        if let Some(lane) = reach.lane {
            return (self.builder.displace(address, -(lane as i32)), Operand::Word(8 * lane));
        }
        let lane = self.compute(Operation::And, &[address, Operand::Word(3)]);
        (
            self.compute(Operation::Sub, &[address, lane]),
            self.compute(Operation::Sll, &[lane, Operand::Word(3)]),
        )
    }

    fn storm(&mut self, storm: Storm, arguments: Vec<Operand>) -> Option<Operand> {
        let result = (storm.access == Access::Read).then_some(Width::Word);
        let (symbol, swept) = self.homes.intern(storm);
        self.words_swept += swept;
        let call = Call {
            callee: Operand::Symbol(symbol, 0),
            arguments,
            named: None,
            returns_twice: false,
        };
        self.builder.call(call, result)
    }

    /// A read outside every object is undefined in C, and gives zero here.
    fn read(&mut self, address: Operand, words: &[(Symbol, u32)], certain: bool) -> Operand {
        let storm = (!words.is_empty()).then(|| Storm {
            access: Access::Read,
            words: words.to_vec(),
            certain,
        });
        storm.and_then(|storm| self.storm(storm, vec![address])).unwrap_or(Operand::Word(0))
    }

    fn write(&mut self, address: Operand, words: &[(Symbol, u32)], certain: bool, value: Operand) {
        let access = match *words {
            [] => return,
            [word] if certain => match self.renewed.insert(self.homes.stripe_of(word), word) {
                // Two values of one word under one offset would show their difference.
                Some(last) if last != word => Access::FollowingWrite,
                _ => Access::Write,
            },
            _ => Access::Write,
        };
        self.storm(Storm { access, words: words.to_vec(), certain }, vec![address, value]);
    }

    /// Loads from `target`.
    pub fn load(&mut self, target: &Address, kind: LoadKind) -> Operand {
        let Some(targets) = &target.targets else { return self.builder.load(kind, target.value) };
        if kind == LoadKind::Pair {
            let high = self.displaced(target, 4);
            let halves = [target, &high].map(|half| self.load(half, LoadKind::Word));
            return self.compute(Operation::Join, &halves);
        }
        let reach = self.reach(targets, kind.size());
        let (address, shift) = self.align(target.value, &reach);
        // Only code that reads past an object's end, as `strlen` may, straddles at every lane.
        let first = self.read(address, &reach.first, reach.second.is_empty());
        let word = if !reach.second.is_empty() {
            let next = self.builder.displace(address, 4);
            let second = self.read(next, &reach.second, false);
            let both = self.compute(Operation::Join, &[first, second]);
            let shifted = self.compute(Operation::SrlL, &[both, shift]);
            self.compute(Operation::Low, &[shifted])
        } else if reach.lane != Some(0) {
            self.compute(Operation::Srl, &[first, shift])
        } else {
            first
        };
        kind.extension().map_or(word, |extend| self.compute(extend, &[word]))
    }

    /// Stores to `target`.
    pub fn store(&mut self, target: &Address, size: Size, value: Operand) {
        self.renewed.clear();
        self.store_part(target, size, value);
    }

    fn store_part(&mut self, target: &Address, size: Size, value: Operand) {
        let Some(targets) = &target.targets else {
            return self.builder.store(size, target.value, value);
        };
        if size == Size::Pair {
            for (bytes, half) in [(0, Operation::Low), (4, Operation::High)] {
                let (target, half) = (self.displaced(target, bytes), self.compute(half, &[value]));
                self.store_part(&target, Size::Word, half);
            }
            return;
        }
        let reach = self.reach(targets, size);
        if size == Size::Word && reach.lane == Some(0) {
            return self.write(target.value, &reach.first, true, value);
        }
        let (address, shift) = self.align(target.value, &reach);
        let [mask, bits] =
            [Operand::Word(u32::MAX >> (32 - 8 * size.bytes())), value].map(|word| {
                let wide = self.compute(Operation::ExtendU32, &[word]);
                self.compute(Operation::SllL, &[wide, shift])
            });
        let parts = [(0, &reach.first, Operation::Low), (4, &reach.second, Operation::High)];
        for (bytes, words, half) in parts.into_iter().filter(|part| !part.1.is_empty()) {
            let certain = bytes == 0 || reach.lane.is_some();
            let address = self.builder.displace(address, bytes);
            let old = self.read(address, words, certain);
            let [mask, bits] = [mask, bits].map(|pair| self.compute(half, &[pair]));
            let differing = self.compute(Operation::Xor, &[old, bits]);
            let flips = self.compute(Operation::And, &[differing, mask]);
            let new = self.compute(Operation::Xor, &[old, flips]);
            self.write(address, words, certain, new);
        }
    }
}
