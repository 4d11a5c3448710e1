//! Writes the loop that stands for a cycle of calls.
//!
//! ```text
//! int f(n) {                        state = START; top = 0;
//!     if (n < 2) return 1;          for (;;) switch (state) {
//!     return n * f(n - 1);          case START: if (n < 2) { result = 1; goto leave; }
//! }                                     saved_n[top] = n; back[top++] = AFTER; n = n - 1; continue;
//!                                   case AFTER: n = saved_n[top]; result = n * result;
//!                                   leave: if (!top) return result;
//!                                       state = back[--top]; continue; }
//! ```

use fxa_ir::{
    Block, Builder, Case, Comparison, Definition, Edge, Function, Inst, InstKind, Linkage, Module,
    Object, Operand, Shape, Size, Slot, Symbol, Terminator, Value, Width,
};
use fxa_optimiser::{Substitution, Unwritten, Variable, Variables};
use fxa_pointers::Site;
use rustc_hash::FxHashMap;

use super::{Cycle, Depth};
use crate::library::{self, BOUND, OVERRUN};

#[derive(Clone, Copy)]
pub struct Primitives {
    bound: Symbol,
    overrun: Symbol,
}

impl Primitives {
    pub fn declare(module: &mut Module) -> Self {
        let [bound, overrun] =
            [BOUND, OVERRUN].map(|name| module.add(name, Linkage::Internal, Definition::Undefined));
        Self { bound, overrun }
    }
}

/// Where a turn of the loop may start.
#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    /// At a function's entry, or at the head of a loop that has a call in it.
    At(Symbol, Block),
    After(Symbol, Site),
}

/// What the loop keeps from one turn to the next.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Kept {
    Value(Symbol, Value),
    State,
    /// How many calls have not returned.
    Top,
    Result(Width),
}

/// An array with an entry for each level of the recursion.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Stacked {
    Value(Symbol, Value),
    Local(Symbol, Slot),
    State,
}

pub struct Machine<'a> {
    module: &'a Module,
    cycle: &'a Cycle,
    depth: Depth,
    primitives: Primitives,
    builder: Builder,
    variables: Variables,
    kept: FxHashMap<Kept, Variable>,
    stacks: FxHashMap<Stacked, Slot>,
    copies: FxHashMap<(Symbol, Block), Block>,
    /// Each state, in the order of their numbers, with the block that its turn starts at.
    states: Vec<(State, Block)>,
    /// The head of the loop, the block that returns from a call, and the one that leaves the loop.
    head: Block,
    leave: Block,
    done: Block,
}

impl<'a> Machine<'a> {
    pub fn build(
        module: &'a Module,
        cycle: &'a Cycle,
        entry: Symbol,
        depth: Depth,
        primitives: Primitives,
    ) -> Function {
        let source = module.function(entry).expect("a function");
        let mut function = Function::new(source.signature.clone(), source.location);
        let [head, leave, done] = [(); 3].map(|()| function.add_block());
        let (variables, kept, stacks, copies, states) = Default::default();
        let builder = Builder::new(function);
        let mut machine = Self {
            module,
            cycle,
            depth,
            primitives,
            builder,
            variables,
            kept,
            stacks,
            copies,
            states,
            head,
            leave,
            done,
        };

        let arguments =
            Vec::from_iter(machine.builder.function.parameters().iter().map(|&it| it.into()));
        machine.write(Kept::Top, Operand::Word(0));
        machine.go_round_to(entry, Block::ENTRY, &arguments);
        for &symbol in &cycle.members {
            let blocks = fxa_ir::Cfg::new(machine.source(symbol));
            blocks.order().iter().for_each(|&block| machine.block(symbol, block));
        }
        machine.close();

        let mut function = machine.builder.function;
        machine.variables.finish(&mut function, Unwritten::Zero, Substitution::default());
        function
    }

    fn source(&self, symbol: Symbol) -> &'a Function {
        self.module.function(symbol).expect("a function")
    }

    fn levels(&self) -> u32 {
        match self.depth {
            Depth::Given(depth) | Depth::Found(depth) => depth.saturating_add(1),
            Depth::Descent => 1,
        }
    }

    fn has_stack(&self) -> bool {
        self.cycle.needs_stack() && self.depth != Depth::Descent
    }

    fn width(&self, kept: Kept) -> Width {
        match kept {
            Kept::Value(symbol, value) => self.source(symbol).values[value],
            Kept::Result(width) => width,
            Kept::State | Kept::Top => Width::Word,
        }
    }

    fn variable(&mut self, kept: Kept) -> Variable {
        let width = self.width(kept);
        *self.kept.entry(kept).or_insert_with(|| self.variables.declare(width))
    }

    fn read(&mut self, kept: Kept) -> Operand {
        let variable = self.variable(kept);
        self.variables.read(&mut self.builder.function, self.builder.block, variable)
    }

    fn write(&mut self, kept: Kept, operand: Operand) {
        let variable = self.variable(kept);
        self.variables.write(self.builder.block, variable, operand);
    }

    /// The address of the current level's entry in one of the stacks.
    fn entry_of(&mut self, stacked: Stacked) -> Operand {
        let entry = match stacked {
            Stacked::Local(symbol, slot) => self.source(symbol).slots[slot].clone(),
            Stacked::Value(symbol, value) => {
                Object::opaque(self.source(symbol).values[value].bytes(), 4)
            }
            Stacked::State => Object::opaque(4, 4),
        };
        let (stride, length) = (entry.size.next_multiple_of(entry.alignment), self.levels());
        let slot = *self.stacks.entry(stacked).or_insert_with(|| {
            let shape = Shape::Array { entry: entry.shape.clone().into(), stride, length };
            self.builder.function.slots.push(Object {
                size: stride.saturating_mul(length),
                shape,
                ..entry
            })
        });
        let index = self.read(Kept::Top);
        self.builder.value(InstKind::Index {
            base: Operand::Slot(slot, 0),
            index,
            stride,
            length: Some(length),
        })
    }

    fn operand(&mut self, symbol: Symbol, operand: Operand) -> Operand {
        match operand {
            Operand::Value(value) => self.read(Kept::Value(symbol, value)),
            Operand::Slot(slot, position) => {
                let local = self.entry_of(Stacked::Local(symbol, slot));
                self.builder.displace(local, position)
            }
            other => other,
        }
    }

    fn copy_of(&mut self, symbol: Symbol, block: Block) -> Block {
        let (source, function) = (self.source(symbol), &mut self.builder.function);
        *self.copies.entry((symbol, block)).or_insert_with(|| {
            let copy = function.add_block();
            source.blocks[block]
                .parameters
                .iter()
                .for_each(|&it| _ = function.add_parameter(copy, source.values[it]));
            copy
        })
    }

    /// A state's number, and the block that its turn starts at.
    fn state(&mut self, state: State) -> (Operand, Block) {
        let number = self.states.iter().position(|known| known.0 == state).unwrap_or_else(|| {
            self.states.push((state, self.builder.function.add_block()));
            self.states.len() - 1
        });
        (Operand::Word(number as u32), self.states[number].1)
    }

    /// Ends the turn, so that the next starts at `block` with these arguments.
    fn go_round_to(&mut self, symbol: Symbol, block: Block, arguments: &[Operand]) {
        let is_first = self.builder.block == Block::ENTRY;
        for (&parameter, &argument) in
            self.source(symbol).blocks[block].parameters.iter().zip(arguments)
        {
            if is_first || !self.cycle.constant.contains(&parameter) {
                self.write(Kept::Value(symbol, parameter), argument);
            }
        }
        let (number, _) = self.state(State::At(symbol, block));
        self.write(Kept::State, number);
        self.builder.jump(self.head);
    }

    fn block(&mut self, symbol: Symbol, block: Block) {
        let data = &self.source(symbol).blocks[block];
        self.builder.block = self.copy_of(symbol, block);
        for (&parameter, copy) in data
            .parameters
            .iter()
            .zip(self.builder.function.blocks[self.builder.block].parameters.clone())
        {
            if !self.cycle.constant.contains(&parameter) {
                self.write(Kept::Value(symbol, parameter), copy.into());
            }
        }
        for (index, inst) in data.insts.iter().enumerate() {
            self.builder.location = inst.location;
            if !self.inst(symbol, (block, index), inst) {
                return;
            }
        }
        self.builder.location = data.location;
        let mut terminator = data.terminator.clone();
        terminator.for_each_operand_mut(|operand| *operand = self.operand(symbol, *operand));
        if let Terminator::Return(value) = terminator {
            value.into_iter().for_each(|value| {
                self.write(Kept::Result(self.builder.function.width(value)), value)
            });
            return self.builder.jump(self.leave);
        }
        // A call returns into the middle of its loop, so that loop's turns become turns of this one.
        let mut rounds = Vec::new();
        for edge in terminator.edges_mut() {
            if self.cycle.back_edges.contains(&(symbol, block, edge.to)) {
                let round = self.builder.function.add_block();
                rounds.push((round, std::mem::replace(edge, round.into())));
            } else {
                edge.to = self.copy_of(symbol, edge.to);
            }
        }
        self.builder.terminate(terminator);
        for (round, Edge { to, arguments }) in rounds {
            self.builder.block = round;
            self.go_round_to(symbol, to, &arguments);
        }
    }

    /// Copies an instruction, and says whether what follows it in its block is wanted.
    fn inst(&mut self, symbol: Symbol, site: Site, inst: &Inst) -> bool {
        let mut kind = inst.kind.clone();
        kind.for_each_operand_mut(|operand| *operand = self.operand(symbol, *operand));
        let width = inst.result.map(|result| self.source(symbol).values[result]);
        let result = match (kind, self.cycle.calls.get(&(symbol, site))) {
            (InstKind::Call(call), Some(inner)) => {
                let Some(kept) = &inner.kept else {
                    self.go_round_to(inner.callee, Block::ENTRY, &call.arguments);
                    return false;
                };
                self.call(symbol, site, inner.callee, &call.arguments, kept);
                width.map(|width| self.read(Kept::Result(width)))
            }
            (InstKind::Call(call), None) => self.builder.call(call, width),
            (kind, _) if width.is_some() => Some(self.builder.value(kind)),
            (kind, _) => {
                self.builder.effect(kind);
                None
            }
        };
        if let Some((value, result)) = inst.result.zip(result) {
            self.write(Kept::Value(symbol, value), result);
        }
        true
    }

    /// Ends the turn with a call, and starts the one that follows its return.
    fn call(
        &mut self,
        symbol: Symbol,
        site: Site,
        callee: Symbol,
        arguments: &[Operand],
        kept: &[Value],
    ) {
        if self.depth == Depth::Descent {
            // Any call may be the one that goes deepest, so a bit of input chooses.
            let [made, passed] = [(); 2].map(|()| self.builder.function.add_block());
            let any = self.builder.value(InstKind::In(fxa_ir::Stream::Stdin));
            self.builder.branch(Comparison::Eq, [any, Operand::Word(0)], made, passed);
            self.builder.block = made;
            self.go_round_to(callee, Block::ENTRY, arguments);
            self.builder.block = passed;
            return;
        }
        let [too_deep, within] = [(); 2].map(|()| self.builder.function.add_block());
        let top = self.read(Kept::Top);
        self.builder.branch(
            Comparison::GeU,
            [top, Operand::Word(self.levels() - 1)],
            too_deep,
            within,
        );
        self.builder.block = too_deep;
        library::call(&mut self.builder, self.primitives.overrun, &[], None);
        self.builder.jump(self.done);

        self.builder.block = within;
        let (number, after) = self.state(State::After(symbol, site));
        let saved = kept
            .iter()
            .map(|&value| (Stacked::Value(symbol, value), self.read(Kept::Value(symbol, value))));
        for (stacked, value) in Vec::from_iter(saved).into_iter().chain([(Stacked::State, number)])
        {
            let (address, size) =
                (self.entry_of(stacked), Size::of(self.builder.function.width(value)));
            self.builder.store(size, address, value);
        }
        let top = self.builder.displace(top, 1);
        self.write(Kept::Top, top);
        self.go_round_to(callee, Block::ENTRY, arguments);

        self.builder.block = after;
        for &value in kept {
            let (address, size) = (
                self.entry_of(Stacked::Value(symbol, value)),
                Size::of(self.source(symbol).values[value]),
            );
            let restored = self.builder.load(size.unsigned(), address);
            self.write(Kept::Value(symbol, value), restored);
        }
    }

    /// The most turns: one for each call, and one for its return.
    fn budget(&self) -> u32 {
        let calls = self.cycle.calls_to(self.depth);
        let rounds = self.levels().saturating_mul(self.cycle.back_edges.len() as u32);
        calls.saturating_mul(2).saturating_add(rounds).saturating_add(1)
    }

    /// Writes the blocks that all the functions share.
    fn close(&mut self) {
        self.builder.location = self.builder.function.location;
        self.builder.block = self.leave;
        if self.has_stack() {
            let (top, inner) = (self.read(Kept::Top), self.builder.function.add_block());
            self.builder.branch(Comparison::Eq, [top, Operand::Word(0)], self.done, inner);
            self.builder.block = inner;
            let top = self.builder.displace(top, -1);
            self.write(Kept::Top, top);
            let address = self.entry_of(Stacked::State);
            let state = self.builder.load(Size::Word.unsigned(), address);
            self.write(Kept::State, state);
            self.builder.jump(self.head);
        } else {
            self.builder.jump(self.done);
        }

        self.builder.block = self.done;
        let result =
            self.builder.function.signature.result.map(|width| self.read(Kept::Result(width)));
        self.builder.terminate(Terminator::Return(result));

        for (state, start) in self.states.clone() {
            let State::At(symbol, block) = state else { continue };
            self.builder.block = start;
            let parameters = self.source(symbol).blocks[block].parameters.iter();
            let arguments =
                parameters.map(|&parameter| self.read(Kept::Value(symbol, parameter))).collect();
            let to = self.copy_of(symbol, block);
            self.builder.jump(Edge { to, arguments });
        }

        self.builder.block = self.head;
        if self.has_stack() {
            let budget = Operand::Word(self.budget());
            library::call(&mut self.builder, self.primitives.bound, &[budget], None);
        }
        let edges: Vec<Edge> = self.states.iter().map(|&(_, start)| start.into()).collect();
        if let [only] = &edges[..] {
            return self.builder.jump(only.clone());
        }
        let cases = (1..edges.len() as u32)
            .map(|edge| Case { first: edge.into(), last: edge.into(), edge })
            .collect();
        let value = self.read(Kept::State);
        self.builder.terminate(Terminator::Switch { value, cases, edges });
    }
}
