//! Expands switches, copies, calls through pointers, unnamed arguments and exits.

use fxa_ir::{
    Block, Builder, Call, Case, Comparison, Edge, Function, Inst, InstKind, Module, Object,
    Operand, Operation, Size, Symbol, Terminator, Value, Width,
};

use crate::library;

/// A longer copy becomes a loop.
const LONGEST_STRAIGHT_COPY: u32 = 128;
/// The status of a program that gets where it promised not to.
const UNREACHABLE_STATUS: u32 = 132;

/// What the whole program has to say about each function.
pub struct Context {
    pub stop: Symbol,
    /// The functions that a call through a pointer may reach.
    pub address_taken: Vec<Symbol>,
}

/// Afterwards the only way to end the run is a call of `stop`, and then an unreachable end.
pub fn expand(module: &Module, mut function: Function, context: &Context) -> Function {
    let unnamed = std::mem::take(&mut function.signature.variadic).then(|| {
        function.signature.parameters.push(Width::Word);
        function.add_parameter(Block::ENTRY, Width::Word).into()
    });
    let mut expander = Expander { module, context, builder: Builder::new(function), unnamed };
    for block in expander.builder.function.blocks.keys() {
        let data = &mut expander.builder.function.blocks[block];
        let (insts, terminator, location) =
            (std::mem::take(&mut data.insts), data.terminator.clone(), data.location);
        expander.builder.block = block;
        insts.into_iter().for_each(|inst| expander.inst(inst));
        expander.builder.location = location;
        match terminator {
            Terminator::Switch { value, cases, edges } => expander.switch(value, &cases, &edges),
            Terminator::Exit(status) => expander.stop(status),
            Terminator::Unreachable | Terminator::Resume { .. } => {
                expander.stop(Operand::Word(UNREACHABLE_STATUS))
            }
            terminator => expander.builder.terminate(terminator),
        }
    }
    expander.builder.function
}

struct Expander<'a> {
    module: &'a Module,
    context: &'a Context,
    builder: Builder,
    /// The parameter that points to this function's unnamed arguments.
    unnamed: Option<Operand>,
}

impl Expander<'_> {
    fn push(&mut self, result: Option<Value>, kind: InstKind) {
        let inst = Inst { result, kind, location: self.builder.location };
        self.builder.function.blocks[self.builder.block].insts.push(inst);
    }

    fn inst(&mut self, Inst { result, kind, location }: Inst) {
        self.builder.location = location;
        match kind {
            InstKind::Copy { to, from, bytes } => self.fill(to, Some(from), bytes),
            InstKind::Clear { to, bytes } => self.fill(to, None, bytes),
            InstKind::VariadicArguments => {
                let unnamed = self.unnamed.expect("the function is variadic");
                self.push(result, InstKind::compute(Operation::Add, &[unnamed, Operand::Word(0)]));
            }
            InstKind::Call(call) => {
                match call.direct().filter(|&s| self.module.data(s).is_none()) {
                    Some(callee) => self.call(callee, call, result),
                    None => self.dispatch(&call, result),
                }
            }
            kind => self.push(result, kind),
        }
    }

    fn stop(&mut self, status: Operand) {
        library::call(&mut self.builder, self.context.stop, &[status], None);
        self.builder.terminate(Terminator::Unreachable);
    }

    /// Takes `edge` if the comparison holds, and goes on in a new block if not.
    fn test(&mut self, comparison: Comparison, operands: [Operand; 2], edge: Edge) {
        let next = self.builder.function.add_block();
        self.builder.branch(comparison, operands, edge, next);
        self.builder.block = next;
    }

    fn switch(&mut self, value: Operand, cases: &[Case], edges: &[Edge]) {
        let width = self.builder.function.width(value);
        let (equal, within, subtract) = match width {
            Width::Word => (Comparison::Eq, Comparison::LeU, Operation::Sub),
            Width::Pair => (Comparison::EqL, Comparison::LeUL, Operation::SubL),
        };
        // Negative cases come last in unsigned order. `case EOF` is public, so it goes first.
        for case in cases.iter().rev() {
            let (first, edge) =
                (Operand::constant(width, case.first), edges[case.edge as usize].clone());
            if case.first == case.last {
                self.test(equal, [value, first], edge);
            } else {
                let distance = self.builder.compute(subtract, &[value, first]);
                self.test(
                    within,
                    [distance, Operand::constant(width, case.last - case.first)],
                    edge,
                );
            }
        }
        self.builder.jump(edges[0].clone());
    }

    fn call(&mut self, callee: Symbol, mut call: Call, result: Option<Value>) {
        if let Some(function) = self.module.function(callee) {
            let unnamed = call.arguments.split_off(function.signature.parameters.len());
            if function.signature.variadic {
                call.arguments.push(self.lay_out(&unnamed));
            }
        }
        self.push(
            result,
            InstKind::Call(Call { callee: Operand::Symbol(callee, 0), named: None, ..call }),
        );
    }

    fn lay_out(&mut self, arguments: &[Operand]) -> Operand {
        let widths: Vec<_> = arguments.iter().map(|&a| self.builder.function.width(a)).collect();
        let size = widths.iter().map(|width| width.bytes()).sum();
        let slot = self.builder.function.slots.push(Object::opaque(size, 4));
        let mut position = 0;
        for (&argument, width) in arguments.iter().zip(widths) {
            self.builder.store(Size::of(width), Operand::Slot(slot, position), argument);
            position += width.bytes() as i32;
        }
        Operand::Slot(slot, 0)
    }

    /// Tests the pointer against each function that could take the call. The analysis then rules
    /// out those that it cannot point to.
    fn dispatch(&mut self, call: &Call, result: Option<Value>) {
        let after = self.builder.function.add_block();
        self.builder.function.blocks[after].parameters.extend(result);
        let wanted = result.map(|result| self.builder.function.values[result]);
        let given: Vec<_> =
            call.arguments.iter().map(|&a| self.builder.function.width(a)).collect();
        for &callee in &self.context.address_taken {
            let signature = &self.module.function(callee).expect("a function").signature;
            if !given.starts_with(&signature.parameters)
                || wanted.is_some() && wanted != signature.result
            {
                continue;
            }
            let matched = self.builder.function.add_block();
            self.test(Comparison::Eq, [call.callee, Operand::Symbol(callee, 0)], matched.into());
            let next = std::mem::replace(&mut self.builder.block, matched);
            let result = wanted.map(|width| self.builder.function.values.push(width));
            self.call(callee, call.clone(), result);
            self.builder
                .jump(Edge { to: after, arguments: Vec::from_iter(result.map(Operand::Value)) });
            self.builder.block = next;
        }
        // As a dead end, this would go on to call the last function that the test ruled out.
        self.stop(Operand::Word(UNREACHABLE_STATUS));
        let arguments = Vec::from_iter(wanted.map(|width| Operand::constant(width, 0)));
        self.builder.jump(Edge { to: after, arguments });
        self.builder.block = after;
    }

    fn fill(&mut self, to: Operand, from: Option<Operand>, bytes: u32) {
        let mut done = 0;
        if bytes > LONGEST_STRAIGHT_COPY {
            let words = bytes / 4;
            let turn = self.builder.function.add_block();
            let index = self.builder.function.add_parameter(turn, Width::Word).into();
            self.builder.jump(Edge { to: turn, arguments: vec![Operand::Word(0)] });
            self.builder.block = turn;
            self.fill_one(Size::Word, [Some(to), from], |builder, base| {
                builder.value(InstKind::Index { base, index, stride: 4, length: Some(words) })
            });
            let next = self.builder.displace(index, 1);
            self.test(
                Comparison::Ne,
                [next, Operand::Word(words)],
                Edge { to: turn, arguments: vec![next] },
            );
            done = 4 * words;
        }
        for size in [Size::Word, Size::Byte] {
            while bytes - done >= size.bytes() {
                self.fill_one(size, [Some(to), from], |builder, base| {
                    builder.displace(base, done as i32)
                });
                done += size.bytes();
            }
        }
    }

    fn fill_one(
        &mut self,
        size: Size,
        bases: [Option<Operand>; 2],
        locate: impl Fn(&mut Builder, Operand) -> Operand,
    ) {
        let [to, from] = bases.map(|base| base.map(|base| locate(&mut self.builder, base)));
        let value = from.map_or(Operand::Word(0), |from| self.builder.load(size.unsigned(), from));
        self.builder.store(size, to.expect("a destination"), value);
    }
}
