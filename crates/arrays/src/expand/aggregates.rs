//! Copies and clears that touch protected objects, and saving a local across a recursive call.

use fxa_ir::{Comparison, Edge, LoadKind, Operand, Operation, Size, Width};

use super::{Expander, Target};
use crate::objects::ObjectId;
use crate::pointers::Pointer;

/// A copy whose storms would name more words than this, each more than once, becomes a loop.
const MOST_WORDS_UNROLLED: usize = 256;

impl Expander<'_> {
    /// Fills `bytes` at `to` from `from`, or with zeros.
    pub fn fill(&mut self, to: &Target, from: Option<&Target>, bytes: u32) {
        self.renewed.clear();
        let words = bytes as usize / 4;
        let pointers =
            || [Some(to), from].into_iter().flatten().filter_map(|target| target.stormed.as_ref());
        let named =
            pointers().map(|pointer| self.reach(pointer, Size::Word).first.len() * words).max();
        let held = pointers()
            .flat_map(Pointer::objects)
            .map(|object| self.storms.home(object).stripes.len())
            .sum();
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

    fn fill_one(&mut self, to: &Target, from: Option<Target>, size: Size) {
        let value = from.map_or(Operand::Word(0), |from| self.load(&from, size.unsigned()));
        self.store_part(to, size, value);
    }

    fn fill_by_loop(&mut self, to: &Target, from: Option<&Target>, bytes: u32) {
        let [turn, after] = [(); 2].map(|()| self.builder.function.add_block());
        let done = self.builder.function.add_parameter(turn, Width::Word).into();
        self.builder.jump(Edge { to: turn, arguments: vec![Operand::Word(0)] });
        self.builder.block = turn;
        let mut advance = |start: &Target| Target {
            address: self.compute(Operation::Add, &[start.address, done]),
            stormed: start
                .stormed
                .as_ref()
                .map(|pointer| pointer.moved(|at| at.subscripted(4, bytes / 4))),
        };
        let (to, from) = (advance(to), from.map(advance));
        self.fill_one(&to, from, Size::Word);
        let next = self.builder.displace(done, 4);
        let again = Edge { to: turn, arguments: vec![next] };
        self.builder.branch(Comparison::Ne, [next, Operand::Word(bytes)], again, after);
        self.builder.block = after;
    }

    fn words_of(&self, object: ObjectId) -> Vec<Target> {
        let home = self.storms.home(object);
        let word = |position| Target {
            address: Operand::Symbol(home.symbol, position),
            stormed: Some(Pointer::to(object, position)),
        };
        (0..home.stripes.len() as i32).map(|number| word(4 * number)).collect()
    }

    /// Every word of `object`, as values, which the register allocator keeps in the frame.
    pub fn save(&mut self, object: ObjectId) -> Vec<Operand> {
        self.words_of(object).iter().map(|word| self.load(word, LoadKind::Word)).collect()
    }

    pub fn restore(&mut self, object: ObjectId, saved: Vec<Operand>) {
        self.renewed.clear();
        for (word, value) in self.words_of(object).iter().zip(saved) {
            self.store_part(word, Size::Word, value);
        }
    }
}
