//! Copies and clears that touch protected objects, and saving a local across a recursive call.

use fxa_ir::{Comparison, Edge, LoadKind, Operand, Operation, Size, Symbol, Width};
use fxa_pointers::Positions;

use super::{Address, Cells};

/// A copy whose storms would name more words than this, each more than once, becomes a loop.
const MOST_WORDS_UNROLLED: usize = 256;

impl Cells<'_> {
    /// Fills `bytes` at `to` from `from`, or with zeros.
    pub fn fill(&mut self, to: &Address, from: Option<&Address>, bytes: u32) {
        self.renewed.clear();
        let words = bytes as usize / 4;
        let pointers =
            || [Some(to), from].into_iter().flatten().filter_map(|target| target.targets.as_ref());
        let named =
            pointers().map(|pointer| self.reach(pointer, Size::Word).first.len() * words).max();
        let held =
            pointers().flatten().map(|&(symbol, _)| self.homes.home(symbol).stripes.len()).sum();
        let mut done = 0;
        if named > Some(MOST_WORDS_UNROLLED.max(held)) {
            done = bytes & !3;
            self.fill_by_loop(to, from, done);
        }
        for size in [Size::Word, Size::Byte] {
            while bytes - done >= size.bytes() {
                let from = from.map(|from| self.displaced(from, done));
                let to = self.displaced(to, done);
                self.fill_one(&to, from, size);
                done += size.bytes();
            }
        }
    }

    fn fill_one(&mut self, to: &Address, from: Option<Address>, size: Size) {
        let value = from.map_or(Operand::Word(0), |from| self.load(&from, size.unsigned()));
        self.store_part(to, size, value);
    }

    fn fill_by_loop(&mut self, to: &Address, from: Option<&Address>, bytes: u32) {
        let [turn, after] = [(); 2].map(|()| self.builder.function.add_block());
        let done = self.builder.function.add_parameter(turn, Width::Word).into();
        self.builder.jump(Edge { to: turn, arguments: vec![Operand::Word(0)] });
        self.builder.block = turn;
        let mut advance = |start: &Address| {
            let value = self.compute(Operation::Add, &[start.value, done]);
            start.moved(value, |at| at.indexed(4, (0, i64::from(bytes / 4) - 1)))
        };
        let (to, from) = (advance(to), from.map(advance));
        self.fill_one(&to, from, Size::Word);
        let next = self.builder.displace(done, 4);
        let again = Edge { to: turn, arguments: vec![next] };
        self.builder.branch(Comparison::Ne, [next, Operand::Word(bytes)], again, after);
        self.builder.block = after;
    }

    fn words_of(&self, object: Symbol) -> Vec<Address> {
        let home = self.homes.home(object);
        let word = |position| Address {
            value: Operand::Symbol(object, position),
            targets: Some(vec![(object, Positions::exactly(position.into()))]),
        };
        (0..home.stripes.len() as i32).map(|number| word(4 * number)).collect()
    }

    /// Every word of `object`, as values, which the register allocator keeps in the frame.
    pub fn save(&mut self, object: Symbol) -> Vec<Operand> {
        self.words_of(object).iter().map(|word| self.load(word, LoadKind::Word)).collect()
    }

    /// Puts back what [`Cells::save`] gave.
    pub fn restore(&mut self, object: Symbol, saved: Vec<Operand>) {
        self.renewed.clear();
        for (word, value) in self.words_of(object).iter().zip(saved) {
            self.store_part(word, Size::Word, value);
        }
    }
}
