//! Makes random programs as the front end would: every local is in memory. They always end, stay
//! within their objects, and never show an address.

use fxa_ir::Operation::*;
use fxa_ir::{
    Block, Builder, Call, Case, Comparison, Data, Definition, Function, Inlining, InstKind,
    Linkage, LoadKind, Location, Module, Object, Operand, Operation, Signature, Size, Space,
    Spaces, Stream, Symbol, Terminator, Width,
};
use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};

/// Every aggregate has this size. A pointer points into its first quarter.
const OBJECT_BYTES: u32 = 96;

const SIZES: [Size; 6] = [Size::Byte, Size::Half, Size::Word, Size::Word, Size::Word, Size::Pair];

const WORD_OPERATIONS: &[Operation] = &[
    Add, Add, Add, Sub, Sub, Mul, Div, DivU, Rem, RemU, And, And, Or, Or, Xor, Sll, Sll, Srl, Srl,
    Sra, Rol, Clz, SwapBytes, Select, ExtendI8, ExtendU8, ExtendI16, ExtendU16, Low, High,
];

const PAIR_OPERATIONS: &[Operation] = &[
    AddL, SubL, MulL, DivL, DivUL, RemL, RemUL, AndL, OrL, XorL, SllL, SrlL, SraL, RolL, SelectL,
    ExtendI32, ExtendI32, ExtendU32, ExtendU32, Join,
];

const NUMBERS: &[i64] =
    &[0, 0, 1, 1, -1, 2, 3, 4, 7, 8, 16, 24, 31, 32, 0xff, 0xff00, 0xffff, 1 << 31, -1 << 63];

/// A program whose entry calls the other functions and writes out what they compute.
pub fn program(seed: u64) -> Module {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let mut module = Module::default();
    let uses_public_memory = seed.is_multiple_of(3);
    let spaces: &[_] =
        if uses_public_memory { &[Space::Keyed, Space::Public] } else { &[Space::Keyed] };
    let mut global = |module: &mut Module| {
        let contents = (0..OBJECT_BYTES).map(|_| random.next_u32() as u8).collect();
        let object = Object::opaque(OBJECT_BYTES, 4);
        let spaces = [Spaces::Keyed, Spaces::Public, Spaces::Both][random.next_u32() as usize % 3];
        let spaces = if uses_public_memory { spaces } else { Spaces::Keyed };
        let data = Data { contents, spaces, ..Data::zeroed(object) };
        Operand::Symbol(module.add("g", Linkage::Internal, Definition::Data(data.into())), 0)
    };
    let globals = [(); 4].map(|()| global(&mut module));
    let mut functions = Vec::new();
    for is_entry in [false, false, false, true] {
        let function = Generator::function(&mut random, spaces, &globals, &functions, is_entry);
        functions.push(module.add("f", Linkage::Internal, Definition::Function(function.into())));
    }
    module.entry = functions.pop();
    module
}

struct Generator<'a> {
    random: &'a mut ChaCha8Rng,
    out: Builder,
    /// Each takes a word and a pointer, and gives a word.
    callees: &'a [Symbol],
    /// Where the aggregates are accessed.
    spaces: &'static [Space],
    objects: Vec<Operand>,
    words: [Operand; 3],
    pair: Operand,
    pointers: [Operand; 2],
    /// How many more `goto`s may be taken.
    fuel: Operand,
    labels: Vec<Block>,
    /// For each enclosing loop: its counter, and where `continue` and `break` go.
    loops: Vec<(Operand, [Block; 2])>,
}

fn local(out: &mut Builder, bytes: u32) -> Operand {
    Operand::Slot(out.function.slots.push(Object::opaque(bytes, 4)), 0)
}

impl Generator<'_> {
    fn function(
        random: &mut ChaCha8Rng,
        spaces: &'static [Space],
        globals: &[Operand],
        callees: &[Symbol],
        is_entry: bool,
    ) -> Function {
        let parameters = vec![Width::Word; if is_entry { 0 } else { 2 }];
        let signature = Signature { parameters, result: Some(Width::Word), variadic: false };
        let mut out = Builder::new(Function::new(signature, Location::NONE));
        let aggregates = [(); 3].map(|()| local(&mut out, OBJECT_BYTES));
        let mut this = Generator {
            objects: [globals, &aggregates].concat(),
            words: [(); 3].map(|()| local(&mut out, 4)),
            pair: local(&mut out, 8),
            pointers: [(); 2].map(|()| local(&mut out, 4)),
            fuel: local(&mut out, 4),
            labels: Vec::new(),
            loops: Vec::new(),
            random,
            out,
            callees,
            spaces,
        };
        this.out.function.attributes.inlining = this.pick(&[Inlining::Never, Inlining::Always]);
        aggregates
            .iter()
            .for_each(|&to| this.out.effect(InstKind::Clear { to, bytes: OBJECT_BYTES }));
        for aggregate in aggregates.into_iter().filter(|_| spaces.contains(&Space::Public)) {
            for at in (0..OBJECT_BYTES as i32).step_by(8) {
                let (address, zero) = (aggregate.displaced(at).unwrap(), Operand::Pair(0));
                this.out.effect(InstKind::store(Space::Public, Size::Pair, address, zero));
            }
        }
        this.initialise();
        this.statements(3, 8);
        if is_entry {
            (0..4).for_each(|_| this.show());
        }
        this.return_();
        this.out.function
    }

    fn initialise(&mut self) {
        let given: Vec<Operand> =
            self.out.function.parameters().iter().map(|&v| v.into()).collect();
        let word = self.out.load(LoadKind::Word, self.objects[0]);
        let initial = [given.first().copied().unwrap_or(word), word, self.number(Width::Word)];
        self.words.iter().zip(initial).for_each(|(&to, word)| self.out.store(Size::Word, to, word));
        let pair = self.out.load(LoadKind::Pair, self.objects[0]);
        self.out.store(Size::Pair, self.pair, pair);
        self.out.store(Size::Word, self.fuel, Operand::Word(4));
        for (at, pointer) in self.pointers.into_iter().enumerate() {
            let target = given.get(at + 1).copied().unwrap_or_else(|| self.object());
            self.out.store(Size::Word, pointer, target);
        }
    }

    fn below(&mut self, bound: usize) -> u32 {
        self.random.next_u32() % bound as u32
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len()) as usize]
    }

    fn object(&mut self) -> Operand {
        self.pick(&self.objects.clone())
    }

    fn load_from_object(&mut self, kind: LoadKind, address: Operand) -> Operand {
        let space = self.pick(self.spaces);
        self.out.value(InstKind::load(space, kind, address))
    }

    fn store_to_object(&mut self, size: Size, address: Operand, value: Operand) {
        let space = self.pick(self.spaces);
        self.out.effect(InstKind::store(space, size, address, value));
    }

    fn number(&mut self, width: Width) -> Operand {
        Operand::constant(width, self.pick(NUMBERS) as u64)
    }

    fn pointer(&mut self) -> Operand {
        if self.below(2) == 0 {
            let object = self.object();
            return object.displaced(4 * self.below(3) as i32).unwrap();
        }
        let pointer = self.pick(&self.pointers.clone());
        self.out.load(LoadKind::Word, pointer)
    }

    fn address(&mut self) -> Operand {
        let mut base = self.pointer();
        if self.below(4) == 0 {
            let index = self.counter().unwrap_or_else(|| {
                let word = self.expression(Width::Word, 1);
                self.out.compute(And, &[word, Operand::Word(7)])
            });
            let index = self.out.compute(Add, &[index, Operand::Word(self.random.next_u32() % 2)]);
            let stride = self.pick(&[1, 4, 6]);
            base = self.out.value(InstKind::Index { base, index, stride, length: None });
        }
        let bytes = self.pick(&[0, 0, 0, 4, 4, 8, 1, 2, 3]);
        self.out.displace(base, bytes)
    }

    fn counter(&mut self) -> Option<Operand> {
        let at = self.below(3) as usize;
        self.loops.get(at).map(|&(counter, _)| self.out.load(LoadKind::Word, counter))
    }

    fn test(&mut self, depth: u32) -> (Comparison, [Operand; 2]) {
        let count = self.pick(&[2, 10, 10, Comparison::ALL.len()]);
        let comparison = self.pick(&Comparison::ALL[..count]);
        let width = comparison.scalar().width();
        let left = self.expression(width, depth);
        let right = if self.below(3) > 0 { self.number(width) } else { self.expression(width, 0) };
        (comparison, [left, right])
    }

    fn expression(&mut self, width: Width, depth: u32) -> Operand {
        let Some(deeper) = depth.checked_sub(1) else {
            let variable = self.pick(&self.words.clone());
            return match (self.below(5), width) {
                (0, _) => self.number(width),
                (1, Width::Word) if let Some(counter) = self.counter() => counter,
                (_, Width::Word) => self.out.load(LoadKind::Word, variable),
                (_, Width::Pair) => self.out.load(LoadKind::Pair, self.pair),
            };
        };
        let operation = match (self.below(12), width) {
            (0, _) => return self.expression(width, 0),
            (1..=3, _) => {
                use LoadKind::{I8, I16, Pair, U8, U16, Word};
                let (address, kind) = (self.address(), self.pick(&[I8, U8, I16, U16, Word, Word]));
                return self
                    .load_from_object(if width == Width::Pair { Pair } else { kind }, address);
            }
            (4, Width::Word) => {
                let (comparison, operands) = self.test(deeper);
                return self.out.compute(Set(comparison), &operands);
            }
            (5, Width::Word) => return self.gather_bytes(),
            (_, Width::Word) => self.pick(WORD_OPERATIONS),
            (_, Width::Pair) => self.pick(PAIR_OPERATIONS),
        };
        let operands = operation.operands().iter().enumerate().map(|(at, scalar)| {
            let is_number = at > 0 && self.below(2) == 0;
            if is_number {
                self.number(scalar.width())
            } else {
                self.expression(scalar.width(), deeper)
            }
        });
        let operands: Vec<_> = operands.collect();
        self.out.compute(operation, &operands)
    }

    /// Shifts for two or four bytes, in either order, or at times in none.
    fn byte_shifts(&mut self) -> Vec<Operand> {
        let orders: [&[u32]; 5] =
            [&[0, 8], &[8, 0], &[0, 8, 16, 24], &[24, 16, 8, 0], &[8, 0, 24, 16]];
        self.pick(&orders).iter().map(|&bits| Operand::Word(bits)).collect()
    }

    fn gather_bytes(&mut self) -> Operand {
        let (start, word) = (self.address(), self.expression(Width::Word, 0));
        let source = self.pick(&[None, Some(LoadKind::U8), Some(LoadKind::U8), Some(LoadKind::I8)]);
        let mut gathered = Operand::Word(0);
        for (at, shift) in (0..).zip(self.byte_shifts()) {
            let address = self.out.displace(start, at as i32);
            let byte =
                source.map(|kind| self.load_from_object(kind, address)).unwrap_or_else(|| {
                    let shifted = self.out.compute(Srl, &[word, Operand::Word(8 * at)]);
                    self.out.compute(And, &[shifted, Operand::Word(0xff)])
                });
            let placed = self.out.compute(Sll, &[byte, shift]);
            gathered = self.out.compute(Or, &[gathered, placed]);
        }
        gathered
    }

    fn scatter_bytes(&mut self) {
        let (start, word) = (self.address(), self.expression(Width::Word, 0));
        for (at, shift) in (0..).zip(self.byte_shifts()) {
            let (address, byte) =
                (self.out.displace(start, at), self.out.compute(Srl, &[word, shift]));
            self.store_to_object(Size::Byte, address, byte);
        }
    }

    fn show(&mut self) {
        let word = self.expression(Width::Word, 2);
        self.out.effect(InstKind::Out(Stream::Stdout, word));
    }

    fn return_(&mut self) {
        let result = self.expression(Width::Word, 2);
        self.out.terminate(Terminator::Return(Some(result)));
    }

    fn blocks<const N: usize>(&mut self) -> [Block; N] {
        [(); N].map(|()| self.out.function.add_block())
    }

    fn fall_into(&mut self, block: Block) {
        self.out.jump(block);
        self.out.block = block;
    }

    fn condition(&mut self, holds: Block, fails: Block) {
        let depth = self.pick(&[0, 0, 1, 2]);
        let (comparison, operands) = self.test(depth);
        self.out.branch(comparison, operands, holds, fails);
    }

    fn statements(&mut self, depth: u32, most: usize) {
        (0..=self.below(most)).for_each(|_| self.statement(depth));
    }

    fn statement(&mut self, depth: u32) {
        let variable = self.pick(&self.words.clone());
        match self.below(if depth == 0 { 17 } else { 27 }) {
            0..=3 => {
                let depth = self.below(4);
                let word = self.expression(Width::Word, depth);
                self.out.store(Size::Word, variable, word);
            }
            4 => {
                let pair = self.expression(Width::Pair, 3);
                self.out.store(Size::Pair, self.pair, pair);
            }
            5..=8 => {
                let (size, address) = (self.pick(&SIZES), self.address());
                let value = self.expression(size.width(), 2);
                self.store_to_object(size, address, value);
            }
            9 => {
                let (pointer, target) = (self.pick(&self.pointers.clone()), self.pointer());
                self.out.store(Size::Word, pointer, target);
            }
            10 => {
                let (to, from, bytes) = (self.object(), self.object(), self.below(20));
                let by = if to == from { 0 } else { self.pick(&[0, 0, 2, 4]) };
                let to = self.out.displace(to, by);
                let kind = if self.below(3) == 0 {
                    InstKind::Clear { to, bytes }
                } else {
                    InstKind::Copy { to, from, bytes }
                };
                self.out.effect(kind);
            }
            11 => self.scatter_bytes(),
            12 if !self.callees.is_empty() => {
                let callee = Operand::Symbol(self.pick(self.callees), 0);
                let arguments = vec![self.expression(Width::Word, 0), self.pointer()];
                let call = Call { callee, arguments, named: None, returns_twice: false };
                let result = self.out.call(call, Some(Width::Word)).unwrap();
                self.out.store(Size::Word, variable, result);
            }
            13 => self.leave(),
            12 | 14..=16 => self.show(),
            17..=21 => self.if_(depth - 1),
            22 => self.switch(depth - 1),
            _ => self.loop_(depth - 1),
        }
    }

    /// A conditional `break`, `continue`, `return` or `goto`, or a label.
    fn leave(&mut self) {
        let [leaving, after] = self.blocks();
        self.condition(leaving, after);
        self.out.block = leaving;
        match (self.below(4), self.loops.last().copied()) {
            (0 | 1, Some((_, targets))) => {
                let target = self.pick(&targets);
                self.out.jump(target);
            }
            (0, None) => self.return_(),
            _ if !self.labels.is_empty() => {
                let fuel = self.out.load(LoadKind::Word, self.fuel);
                let left = self.out.compute(Sub, &[fuel, Operand::Word(1)]);
                self.out.store(Size::Word, self.fuel, left);
                let label = self.pick(&self.labels.clone());
                self.out.branch(Comparison::Gt, [left, Operand::Word(0)], label, after);
            }
            _ => self.out.jump(after),
        }
        self.out.block = after;
        // A jump into a loop would find its counter unset.
        self.labels.extend(self.loops.is_empty().then_some(after));
    }

    fn if_(&mut self, depth: u32) {
        let [second, then, otherwise, after] = self.blocks();
        let (holds, fails) = self.pick(&[(then, otherwise), (second, otherwise), (then, second)]);
        self.condition(holds, fails);
        self.out.block = second;
        self.condition(then, otherwise);
        for (arm, count) in [(then, self.below(2) + 1), (otherwise, self.below(2))] {
            self.out.block = arm;
            (0..count).for_each(|_| self.statement(depth));
            self.out.jump(after);
        }
        self.out.block = after;
    }

    fn switch(&mut self, depth: u32) {
        let (value, arms) = (self.expression(Width::Word, 0), self.blocks::<4>());
        let cases = [(0, 0, 1), (1, 3, 2), (8, 0xff, 3)].map(|(first, last, edge)| Case {
            first,
            last,
            edge,
        });
        self.out.terminate(Terminator::Switch {
            value,
            cases: cases.into(),
            edges: arms.map(Into::into).into(),
        });
        self.out.block = arms[0];
        for arm in &arms[1..] {
            self.statement(depth);
            self.fall_into(*arm);
        }
    }

    /// A loop of at most seven turns, whose limit may be a constant.
    fn loop_(&mut self, depth: u32) {
        let (counter, limit) = (local(&mut self.out, 4), self.expression(Width::Word, 0));
        let limit = self.out.compute(And, &[limit, Operand::Word(7)]);
        self.out.store(Size::Word, counter, Operand::Word(0));
        let [test, body, step, after] = self.blocks();
        self.fall_into(test);
        let turn = self.out.load(LoadKind::Word, counter);
        self.out.branch(Comparison::Lt, [turn, limit], body, after);
        self.out.block = body;
        self.loops.push((counter, [step, after]));
        self.statements(depth, 3);
        self.loops.pop();
        self.fall_into(step);
        let next = self.out.compute(Add, &[turn, Operand::Word(1)]);
        self.out.store(Size::Word, counter, next);
        self.out.jump(test);
        self.out.block = after;
    }
}
