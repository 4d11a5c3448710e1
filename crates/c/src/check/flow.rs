//! The flow of control in the function being defined: its steps, labels and regions.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{Checker, Purpose};
use crate::ast::{
    ExprId, Function, GlobalId, Label, LabelId, LocalId, Region, RegionId, RegionKind, Span, Step,
    StepKind,
};
use crate::context::Result;
use crate::limits;
use crate::name::Name;
use crate::options::{Edition, Warning};
use crate::types::{Signature, Type};

/// The alignment of what `alloca` gives.
const BIGGEST_ALIGNMENT: u32 = 16;

#[derive(Default)]
pub(crate) struct Flow {
    pub function: Option<GlobalId>,
    pub steps: Vec<Step>,
    pub region: Option<RegionId>,
    named: FxHashMap<Name, LabelId>,
    /// The outer meanings of the names that `__label__` has declared.
    hidden: Vec<(Name, Option<LabelId>)>,
    defined: FxHashMap<LabelId, Span>,
    /// Each use of a named label, and the region that it jumps from, if it is a jump.
    uses: Vec<(LabelId, Name, Span, Option<Option<RegionId>>)>,
    addressed: Vec<LabelId>,
    calls_alloca: bool,
}

impl Flow {
    pub fn of(function: GlobalId) -> Self {
        Self { function: Some(function), ..Self::default() }
    }
}

/// The state at the start of a block, to go back to at its end.
#[derive(Clone, Copy)]
pub(crate) struct BlockStart {
    region: Option<RegionId>,
    hidden_labels: usize,
}

impl Checker<'_, '_> {
    pub(super) fn current_signature(&self) -> Option<&Rc<Signature>> {
        self.types().signature(self.unit.globals[self.flow.function?].ty)
    }

    pub fn emit(&mut self, kind: StepKind, span: Span) {
        self.flow.steps.push(Step { kind, span });
    }

    pub fn emit_expression(&mut self, expr: ExprId) {
        let expr = self.decay(expr);
        self.emit(StepKind::Evaluate(expr), self.span(expr));
    }

    /// A label that will be placed in the current region.
    pub fn new_label(&mut self) -> LabelId {
        self.unit.labels.push(Label { region: self.flow.region, address: None })
    }

    pub fn place_label(&mut self, label: LabelId, span: Span) {
        self.unit.labels[label].region = self.flow.region;
        self.emit(StepKind::Label(label), span);
    }

    pub fn jump(&mut self, label: LabelId, span: Span) {
        self.emit(StepKind::Goto(label, self.flow.region), span);
    }

    fn named_label(&mut self, name: Name) -> LabelId {
        *self.flow.named.entry(name).or_insert_with(|| self.unit.labels.push(Label::default()))
    }

    pub fn declare_local_label(&mut self, name: Name) {
        let label = self.new_label();
        let outer = self.flow.named.insert(name, label);
        self.flow.hidden.push((name, outer));
    }

    pub fn define_label(&mut self, name: Name, span: Span) {
        let label = self.named_label(name);
        if let Some(first) = self.flow.defined.insert(label, span) {
            self.error(span, format!("label {} is defined twice", self.quote(name)));
            self.note(first, "it is first defined here");
        }
        self.place_label(label, span);
    }

    pub fn goto(&mut self, name: Name, span: Span) {
        let label = self.named_label(name);
        self.flow.uses.push((label, name, span, Some(self.flow.region)));
        self.jump(label, span);
    }

    /// `&&label` is a small number, and a computed `goto` is a switch over such numbers.
    pub fn label_address(&mut self, name: Name, span: Span) -> Result<ExprId> {
        if self.flow.function.is_none() {
            return self.fail(span, "there are no labels outside a function");
        }
        let label = self.named_label(name);
        self.flow.uses.push((label, name, span, None));
        let number = *self.unit.labels[label].address.get_or_insert_with(|| {
            self.flow.addressed.push(label);
            self.flow.addressed.len() as u32
        });
        Ok(self.integer(number.into(), Type::VOID_POINTER, span))
    }

    /// Reports a jump to the region `to` that would skip something that must not be skipped.
    pub fn check_entry(&mut self, from: Option<RegionId>, to: Option<RegionId>, span: Span) {
        for entered in self.unit.regions_left(to, from) {
            let Region { kind, span: start, .. } = self.unit.regions[entered];
            let what = match kind {
                RegionKind::Cleanup => continue,
                RegionKind::VariablyModified => "the scope of a variable-length array type",
                RegionKind::StatementExpression => "a statement expression",
            };
            self.error(span, format!("cannot jump into {what}"));
            self.note(start, "it starts here");
            return;
        }
    }

    pub fn enter_region(
        &mut self,
        kind: RegionKind,
        exit: Option<ExprId>,
        span: Span,
    ) -> Result<()> {
        let parent = self.flow.region;
        let depth = parent.map_or(0, |parent| self.unit.regions[parent].depth) + 1;
        self.check_limit(limits::NESTING, depth, span)?;
        self.flow.region = Some(self.unit.regions.push(Region { parent, depth, kind, exit, span }));
        Ok(())
    }

    pub fn block_start(&self) -> BlockStart {
        BlockStart { region: self.flow.region, hidden_labels: self.flow.hidden.len() }
    }

    /// Leaves the regions that a block has entered, and forgets its local labels.
    pub fn end_block(&mut self, start: BlockStart) {
        for region in self.unit.regions_left(self.flow.region, start.region) {
            if let Some(exit) = self.unit.regions[region].exit {
                self.emit_expression(exit);
            }
        }
        self.flow.region = start.region;
        for (name, outer) in self.flow.hidden.drain(start.hidden_labels..).rev() {
            match outer {
                Some(label) => self.flow.named.insert(name, label),
                None => self.flow.named.remove(&name),
            };
        }
    }

    pub fn return_statement(&mut self, value: Option<ExprId>, span: Span) -> Result<()> {
        let result = self.current_signature().map_or(Type::VOID, |signature| signature.result);
        let value = match value {
            Some(value) if result.is(Type::VOID) => {
                if !self.ty(value).is(Type::VOID) {
                    self.warn(
                        Warning::ReturnType,
                        span,
                        "this function is `void`, but returns a value",
                    );
                }
                self.emit_expression(value);
                None
            }
            Some(value) => Some(self.assignable(value, result, Purpose::Return)?),
            None => {
                if !result.is(Type::VOID) && self.cx.options.standard.edition > Edition::C89 {
                    let message =
                        format!("this `return` needs a value of type {}", self.describe(result));
                    self.warn(Warning::ReturnType, span, message);
                }
                None
            }
        };
        self.emit(StepKind::Return(value, self.flow.region), span);
        Ok(())
    }

    /// Storage on the library's dynamic stack.
    pub(super) fn allocate(&mut self, size: ExprId, alignment: u32, span: Span) -> Result<ExprId> {
        let alignment = self.integer(alignment.into(), Type::SIZE, span);
        self.call_library("__fxa_alloca", vec![size, alignment], span)
    }

    /// Expressions that note the top of the dynamic stack, and that put it back there.
    pub(super) fn mark_dynamic_stack(&mut self, span: Span) -> Result<(ExprId, ExprId)> {
        let top = self.library_symbol("__fxa_dynamic_stack", Type::CHAR_POINTER, span);
        let mark = self.new_local(None, Type::CHAR_POINTER, span);
        let mark = self.local(mark, span);
        Ok((self.assign(mark, top, span)?, self.assign(top, mark, span)?))
    }

    /// What `alloca` gives lasts until the function returns, so the arrays beneath it must too.
    pub(super) fn alloca(&mut self, size: ExprId, span: Span) -> Result<ExprId> {
        self.flow.calls_alloca = true;
        for region in self.unit.enclosing(self.flow.region).collect::<Vec<_>>() {
            let region = &mut self.unit.regions[region];
            region.exit.take_if(|_| region.kind == RegionKind::VariablyModified);
        }
        self.allocate(size, BIGGEST_ALIGNMENT, span)
    }

    pub fn finish_function(&mut self, parameters: Vec<LocalId>, span: Span) -> Result<Function> {
        let flow = std::mem::take(&mut self.flow);
        for (label, name, span, jump) in flow.uses {
            if !flow.defined.contains_key(&label) {
                self.error(span, format!("label {} is not defined", self.quote(name)));
            } else if let Some(from) = jump {
                self.check_entry(from, self.unit.labels[label].region, span);
            }
            self.cx.recover()?;
        }
        let bracket = flow.calls_alloca.then(|| self.mark_dynamic_stack(span)).transpose()?;
        Ok(Function {
            parameters,
            steps: flow.steps,
            addressed_labels: flow.addressed,
            bracket,
            end: span,
        })
    }
}
