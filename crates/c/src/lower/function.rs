//! A function's frame and its flow of control.

use fxa_ir::{self as ir, Block, Builder, Case, Cfg, Edge, Operand, Terminator};
use fxa_isa::{Comparison, Operation, Scalar, Width, memory_map};
use rustc_hash::FxHashMap;

use super::Lowerer;
use super::lvalue::Lvalue;
use crate::ast::{
    ExprId, Function, Global, LabelId, LocalId, RegionId, RegionKind, Span, Step, StepKind, Unit,
};
use crate::types::Type;

/// Lowers one function.
pub(super) struct Body<'l, 'u> {
    pub module: &'l mut Lowerer<'u>,
    pub unit: &'u Unit,
    pub source: &'u Function,
    pub builder: Builder,
    /// What `Saved` stands for.
    pub saved: FxHashMap<ExprId, Operand>,
    storage: FxHashMap<LocalId, Storage>,
    blocks: FxHashMap<LabelId, Block>,
    /// The block that takes computed jumps from within each statement expression, or from outside all.
    dispatchers: FxHashMap<Option<RegionId>, Block>,
    /// The dispatchers that have no switch yet.
    unfilled: Vec<(Option<RegionId>, Block)>,
    result: Type,
    /// Where the caller wants a struct or union result.
    result_address: Option<Operand>,
    /// The token that the builder's location stands for.
    located: Option<u32>,
}

#[derive(Clone, Copy)]
enum Storage {
    At(Operand),
    /// At the first address from here that has this alignment.
    Above(Operand, u32),
}

impl<'u> Lowerer<'u> {
    /// The register that carries a value. An aggregate travels by its address.
    pub(super) fn width(&self, ty: Type) -> Width {
        self.unit.types.scalar(ty).map_or(Width::Word, Scalar::width)
    }

    /// The register that a function returns in, if any.
    pub(super) fn result_width(&self, ty: Type) -> Option<Width> {
        self.unit.types.scalar(ty).map(Scalar::width)
    }

    pub(super) fn function(&mut self, global: &Global, source: &'u Function) -> ir::Function {
        let unit = self.unit;
        let declared = unit.types.signature(global.ty).expect("a function has a function type");
        let returns_aggregate = unit.types.is_aggregate(declared.result);
        let named = source.parameters.iter().map(|&local| self.width(unit.locals[local].ty));
        let signature = ir::Signature {
            parameters: returns_aggregate.then_some(Width::Word).into_iter().chain(named).collect(),
            result: self.result_width(declared.result),
            variadic: declared.variadic,
        };
        let mut function = ir::Function::new(signature, self.location(global.span));
        function.attributes.inlining = global.properties.inlining;
        function.attributes.returns_twice = global.properties.returns_twice;
        let mut arguments = function.parameters().to_vec().into_iter().map(Operand::Value);
        let result_address = if returns_aggregate { arguments.next() } else { None };
        let (saved, storage, blocks, dispatchers, unfilled, located) = Default::default();
        let (builder, result) = (Builder::new(function), declared.result);
        let mut body = Body {
            module: self,
            unit,
            source,
            builder,
            saved,
            storage,
            blocks,
            dispatchers,
            unfilled,
            result,
            result_address,
            located,
        };
        for (&local, argument) in source.parameters.iter().zip(arguments) {
            body.receive(local, argument);
        }
        if let Some((entry, _)) = source.bracket {
            body.discard(entry);
        }
        body.steps(&source.steps);
        body.locate(source.end);
        body.return_step(None, None);
        body.fill_dispatchers();
        without_dead_code(body.builder.function)
    }
}

/// Empties the blocks that nothing reaches, so that the symbols they name need not exist.
fn without_dead_code(mut function: ir::Function) -> ir::Function {
    let mut reached = vec![false; function.blocks.len()];
    for block in Cfg::new(&function).order() {
        reached[block.as_u32() as usize] = true;
    }
    for (block, _) in function.blocks.values_mut().zip(reached).filter(|(_, reached)| !reached) {
        *block = ir::BlockData::default();
    }
    function
}

impl Body<'_, '_> {
    pub fn locate(&mut self, span: Span) {
        if self.located.replace(span.first) != Some(span.first) {
            self.builder.location = self.module.location(span);
        }
    }

    /// An aggregate parameter is the caller's copy itself.
    fn receive(&mut self, local: LocalId, argument: Operand) {
        let ty = self.unit.locals[local].ty;
        if self.unit.types.is_aggregate(ty) {
            self.storage.insert(local, Storage::At(argument));
        } else {
            let address = self.local_address(local);
            self.store(Lvalue::new(address, ty), argument);
        }
    }

    pub fn describe_local(&mut self, id: LocalId) -> ir::Object {
        let local = &self.unit.locals[id];
        let object = self.module.object(local.name, local.ty, local.alignment, local.span);
        ir::Object { demands_entry_scheme: local.demands_entry_scheme, ..object }
    }

    pub fn local_address(&mut self, id: LocalId) -> Operand {
        let storage = self.storage.get(&id).copied().unwrap_or_else(|| {
            let object = self.describe_local(id);
            let storage = self.allocate(object);
            self.storage.insert(id, storage);
            storage
        });
        self.address_in(storage)
    }

    pub fn temporary(&mut self, ty: Type, span: Span) -> Operand {
        let object = self.module.object(None, ty, None, span);
        let storage = self.allocate(object);
        self.address_in(storage)
    }

    /// An object aligned beyond the stack gets a slot with room to spare.
    fn allocate(&mut self, object: ir::Object) -> Storage {
        let (slots, alignment) = (&mut self.builder.function.slots, object.alignment);
        if alignment <= memory_map::STACK_ALIGNMENT {
            return Storage::At(Operand::Slot(slots.push(object), 0));
        }
        let size = object.size + alignment;
        let padded = ir::Object {
            size,
            alignment: memory_map::STACK_ALIGNMENT,
            shape: ir::Shape::Scalar(size),
            ..object
        };
        Storage::Above(Operand::Slot(slots.push(padded), 0), alignment)
    }

    fn address_in(&mut self, storage: Storage) -> Operand {
        match storage {
            Storage::At(address) => address,
            Storage::Above(start, alignment) => {
                let beyond = self.builder.displace(start, alignment as i32 - 1);
                self.builder
                    .compute(Operation::And, &[beyond, Operand::Word(alignment.wrapping_neg())])
            }
        }
    }

    pub fn new_block(&mut self) -> Block {
        self.builder.function.add_block()
    }

    fn block(&mut self, label: LabelId) -> Block {
        *self.blocks.entry(label).or_insert_with(|| self.builder.function.add_block())
    }

    /// Ends the current block. What follows is dead until the next label.
    pub fn end_with(&mut self, terminator: Terminator) {
        self.builder.terminate(terminator);
        self.builder.block = self.new_block();
    }

    pub fn steps(&mut self, steps: &[Step]) {
        // Whether the current block is ended, and no other is begun.
        let mut ended = false;
        for step in steps {
            if !self.module.has_room_for(1) {
                break;
            }
            self.locate(step.span);
            if let StepKind::Label(label) = step.kind {
                let block = self.block(label);
                if !std::mem::take(&mut ended) {
                    self.builder.jump(block);
                }
                self.builder.block = block;
                continue;
            }
            if ended {
                self.builder.block = self.new_block();
            }
            self.step(step);
            ended = !matches!(step.kind, StepKind::Evaluate(_));
        }
        if ended {
            self.builder.block = self.new_block();
        }
    }

    fn step(&mut self, step: &Step) {
        match step.kind {
            StepKind::Label(_) => {}
            StepKind::Evaluate(expr) => self.discard(expr),
            StepKind::Goto(label, from) => {
                self.leave(from, self.unit.labels[label].region);
                let block = self.block(label);
                self.builder.jump(block);
            }
            StepKind::ComputedGoto(address, from) => {
                let address = self.value(address);
                let to = self.dispatcher(self.statement_expression_around(from));
                self.builder.jump(Edge { to, arguments: vec![address] });
            }
            StepKind::Branch { condition, holds, fails } => {
                let (holds, fails) = (self.block(holds), self.block(fails));
                self.branch(condition, holds, fails);
            }
            StepKind::Switch { value, ref cases, default } => {
                let value = self.value(value);
                let default = self.block(default).into();
                self.switch(value, cases, default);
            }
            StepKind::Return(value, from) => self.return_step(value, from),
        }
    }

    fn leave(&mut self, from: Option<RegionId>, to: Option<RegionId>) {
        for region in self.unit.regions_left(from, to) {
            if let Some(exit) = self.unit.regions[region].exit {
                self.discard(exit);
            }
        }
    }

    /// A function that gives no value where it should gives zero, as `main` must.
    fn return_step(&mut self, value: Option<ExprId>, from: Option<RegionId>) {
        let value = value.map(|value| self.value(value));
        if let (Some(to), Some(from)) = (self.result_address, value) {
            self.copy(to, from, self.unit.types.size(self.result));
        }
        self.leave(from, None);
        if let Some((_, exit)) = self.source.bracket {
            self.discard(exit);
        }
        let width = self.builder.function.signature.result;
        self.builder.terminate(Terminator::Return(
            width.map(|width| value.unwrap_or(Operand::constant(width, 0))),
        ));
    }

    /// `ranges` are in order and apart.
    fn switch(&mut self, value: Operand, ranges: &[(i128, i128, LabelId)], default: Edge) {
        let mask = self.builder.function.width(value).mask();
        let (mut cases, mut edges) = (Vec::new(), vec![default]);
        for &(first, last, label) in ranges {
            let edge = edges.len() as u32;
            edges.push(self.block(label).into());
            // The IR's cases are unsigned, so a range across zero is two.
            for (first, last) in [(first, last.min(-1)), (first.max(0), last)] {
                cases.extend((first <= last).then_some(Case {
                    first: first as u64 & mask,
                    last: last as u64 & mask,
                    edge,
                }));
            }
        }
        cases.sort_unstable_by_key(|case| case.first);
        match value.bits() {
            Some(bits) => {
                let taken = cases.iter().find(|case| (case.first..=case.last).contains(&bits));
                self.builder.jump(edges.swap_remove(taken.map_or(0, |case| case.edge as usize)));
            }
            None => self.builder.terminate(Terminator::Switch { value, cases, edges }),
        }
    }

    fn statement_expression_around(&self, region: Option<RegionId>) -> Option<RegionId> {
        self.unit
            .enclosing(region)
            .find(|&outer| self.unit.regions[outer].kind == RegionKind::StatementExpression)
    }

    fn dispatcher(&mut self, within: Option<RegionId>) -> Block {
        *self.dispatchers.entry(within).or_insert_with(|| {
            let block = self.builder.function.add_block();
            self.builder.function.add_parameter(block, Width::Word);
            self.unfilled.push((within, block));
            block
        })
    }

    /// Each dispatcher knows the labels at its own level, and passes other numbers outwards.
    fn fill_dispatchers(&mut self) {
        let mut levels = FxHashMap::<_, Vec<_>>::default();
        for (number, &label) in (1..).zip(&self.source.addressed_labels) {
            let within = self.statement_expression_around(self.unit.labels[label].region);
            levels.entry(within).or_default().push((number, number, label));
        }
        while let Some((within, block)) = self.unfilled.pop() {
            let address = Operand::Value(self.builder.function.blocks[block].parameters[0]);
            let default = match within {
                Some(region) => {
                    let outer = self.statement_expression_around(self.unit.regions[region].parent);
                    Edge { to: self.dispatcher(outer), arguments: vec![address] }
                }
                None => self.new_block().into(),
            };
            self.builder.block = block;
            self.switch(address, &levels.remove(&within).unwrap_or_default(), default);
        }
    }

    /// Ends the current block with a comparison, which is decided now if it can be.
    pub fn compare(
        &mut self,
        comparison: Comparison,
        operands: [Operand; 2],
        holds: Block,
        fails: Block,
    ) {
        match operands[0].bits().zip(operands[1].bits()) {
            Some((a, b)) => self.builder.jump(if comparison.holds(a, b) { holds } else { fails }),
            None => self.builder.branch(comparison, operands, holds, fails),
        }
    }
}
