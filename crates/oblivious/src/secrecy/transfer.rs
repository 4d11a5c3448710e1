//! How each instruction, branch and call spreads secrecy.

use std::rc::Rc;

use cranelift_entity::SecondaryMap;
use fxa_ir::{
    Block, Call, Comparison, Inst, InstKind, Module, Operand, Operation, Relation, Scalar, Stream,
    Terminator, Value, Width,
};
use fxa_pointers::{Bounds, ContextId, Range, Site};

use super::{Cause, Guard, Secrecy, Secrets};
use crate::Step;
use crate::library::Primitive;
use crate::plan::{Plan, Ways};

/// A range that goes higher than this is no use as a ceiling.
const SMALL: i128 = 1 << 16;

impl Secrets<'_> {
    /// Goes once through an instance and all that it calls.
    pub(super) fn evaluate(&mut self, module: &Module, id: ContextId) {
        let instance = &mut self.instances[id];
        let (body, before) = (Rc::clone(&instance.body), std::mem::take(&mut instance.ways));
        (instance.is_live, instance.ways[Block::ENTRY].reached) = (true, true);
        // The blocks are in reverse postorder, so each that is reached is so by an earlier one,
        // unless a jump into a loop leads to it.
        for (block, data) in &body.function.blocks {
            let is_entered_late = !body.is_reducible && before[block].reached;
            self.instances[id].ways[block].reached |= is_entered_late;
            if !self.instances[id].ways[block].reached {
                continue;
            }
            for (index, inst) in data.insts.iter().enumerate() {
                // A value that is wholly secret has nothing more to learn, but a callee may have.
                let is_final =
                    |value| matches!(self.instances[id].values[value], Secrecy::Secret(_));
                if inst.result.is_some_and(is_final) && !matches!(inst.kind, InstKind::Call(_)) {
                    continue;
                }
                let secrecy = self.inst(module, id, (block, index), inst);
                inst.result.into_iter().for_each(|result| self.raise(id, result, secrecy));
            }
            self.leave(module, id, block, &before);
        }
        let instance = &mut self.instances[id];
        if instance.ways != before {
            instance.plan = Plan::new(&body, &instance.ways).into();
            self.changed = true;
        }
    }

    fn raise(&mut self, id: ContextId, value: Value, secrecy: Secrecy) {
        let instance = &mut self.instances[id];
        if secrecy != Secrecy::Public && !instance.constants.contains_key(&value) {
            self.changed |= instance.values[value].include(secrecy);
        }
    }

    fn inst(&mut self, module: &Module, id: ContextId, site: Site, inst: &Inst) -> Secrecy {
        let at = self.shown(id, inst.location);
        let mut cause = None;
        match inst.kind {
            InstKind::Compute(Operation::Set(comparison), ref operands) => {
                cause = self.comparison(id, comparison, [operands[0], operands[1]]);
            }
            InstKind::Compute(operation, ref operands)
                if self.keeps_ceiling(id, site.0, operation, operands) =>
            {
                let cause = operands.iter().find_map(|&operand| self.cause(id, operand));
                return cause.map_or(Secrecy::Public, Secrecy::Capped);
            }
            InstKind::Load { .. } => return self.load(id, site),
            InstKind::Store { value, .. } if self.is_left_out(id, site, value) => {}
            InstKind::Store { value, .. } => self.store(id, site, self.secrecy(id, value), at),
            // Unrolling comes before the input, so then not even its length is known.
            InstKind::In(Stream::Lengths) if self.options.unroll => {
                cause = Some(self.causes.add(Step::Lengths, at, None));
            }
            InstKind::In(_) | InstKind::More(_) if self.options.unroll => {
                cause = Some(self.causes.add(Step::Read, at, None));
            }
            InstKind::In(Stream::Lengths) => {}
            InstKind::In(_) => return Secrecy::ByteOrEnd(self.causes.add(Step::Read, at, None)),
            InstKind::Call(ref call) => return self.call(module, id, site, call, inst),
            ref kind => kind.for_each_operand(|&operand| cause = cause.or(self.cause(id, operand))),
        }
        Secrecy::Public.tainted(cause)
    }

    /// The secrecy of `operand`, where the top of a small range counts as a ceiling.
    fn capped(&self, id: ContextId, block: Block, operand: Operand) -> Secrecy {
        match self.secrecy(id, operand) {
            Secrecy::Secret(cause)
                if self.bounds_of(id, block, operand).is_some_and(|it| it.1 <= SMALL) =>
            {
                Secrecy::Capped(cause)
            }
            secrecy => secrecy,
        }
    }

    /// The signed range of a word that is no address.
    fn bounds_of(&self, id: ContextId, block: Block, operand: Operand) -> Option<Bounds> {
        let fact = self.fact(id, block, operand);
        let numbers =
            fact.numbers.filter(|it| it.width() == Width::Word && fact.targets.is_empty());
        numbers.map(Range::signed)
    }

    /// Whether the result of arithmetic has a ceiling that follows from its operands'.
    fn keeps_ceiling(
        &self,
        id: ContextId,
        block: Block,
        operation: Operation,
        operands: &[Operand],
    ) -> bool {
        use Operation::*;
        let &[a, b] = operands else { return false };
        if self.cause(id, a).or(self.cause(id, b)).is_none() {
            return false;
        }
        let has_ceiling = |it| {
            !matches!(self.capped(id, block, it), Secrecy::Secret(_))
                && self.bounds_of(id, block, it).is_some()
        };
        let least = |it| self.bounds_of(id, block, it).map_or(i128::MIN, |bounds| bounds.0);
        let is_public = self.cause(id, b).is_none();
        match operation {
            Add => has_ceiling(a) && has_ceiling(b),
            Sub => has_ceiling(a) && (is_public || least(b) >= -SMALL) && least(b) != i128::MIN,
            Div | Sra => has_ceiling(a) && is_public && least(b) > 0,
            DivU | Srl => has_ceiling(a) && least(a) >= 0 && is_public && least(b) > 0,
            Rem | RemU => is_public && least(b) > 0,
            _ => false,
        }
    }

    /// Why the outcome of a comparison is secret.
    fn comparison(
        &self,
        id: ContextId,
        comparison: Comparison,
        operands: [Operand; 2],
    ) -> Option<Cause> {
        let cause = operands.into_iter().find_map(|operand| self.cause(id, operand));
        cause.filter(|_| !self.tests_for_end(id, comparison, operands))
    }

    /// Whether the comparison only asks if one operand is the end of the input.
    pub fn tests_for_end(
        &self,
        id: ContextId,
        comparison: Comparison,
        [a, b]: [Operand; 2],
    ) -> bool {
        let (comparison, other) = match [a, b].map(|operand| self.secrecy(id, operand)) {
            [Secrecy::ByteOrEnd(_), Secrecy::Public] => (comparison, b),
            [Secrecy::Public, Secrecy::ByteOrEnd(_)] => (comparison.swapped(), a),
            _ => return false,
        };
        let known = other.value().and_then(|value| self.instances[id].constants.get(&value));
        let Some(constant) = known.unwrap_or(&other).bits() else { return false };
        match (comparison.relation(), comparison.scalar()) {
            (Relation::Eq | Relation::Ne, Scalar::U32) => (constant as i32) < 0,
            (_, Scalar::I32) => {
                comparison.holds(0, constant) == comparison.holds(i32::MAX as u64, constant)
            }
            _ => false,
        }
    }

    fn call(
        &mut self,
        module: &Module,
        id: ContextId,
        site: Site,
        call: &Call,
        inst: &Inst,
    ) -> Secrecy {
        let first = call.arguments.first().map_or(Secrecy::Public, |&it| self.secrecy(id, it));
        let answer = match Primitive::called_by(module, call) {
            Some(Primitive::Reveal) if self.options.unroll => return first.tainted(first.cause()),
            Some(Primitive::ScanBase) if self.scanned(id, site.0, call.arguments[0]).is_none() => {
                return first;
            }
            Some(Primitive::IsSecret) => first != Secrecy::Public,
            Some(Primitive::IsGuarded) => self.guard(id, site.0).is_some(),
            _ => false,
        };
        if let Some(question) = inst.result.filter(|_| answer) {
            self.changed |= self.instances[id].affirmed.insert(question);
        }
        let Some(&callee) = self.context(id).callees.get(&site) else { return Secrecy::Public };
        // An allocator runs whatever the guard, and a secret argument to one is refused at the call.
        if self.instances[callee].allocator.is_none() {
            self.enter(module, id, site, call, callee, inst);
        }
        if self.context(callee).depth > self.context(id).depth {
            self.evaluate(module, callee);
        }
        self.instances[id].peeks |= self.instances[callee].peeks;
        self.instances[callee].result
    }

    /// Hands the guard and the arguments to `callee`.
    fn enter(
        &mut self,
        module: &Module,
        id: ContextId,
        site: Site,
        call: &Call,
        callee: ContextId,
        inst: &Inst,
    ) {
        let (caller, target, depth) =
            (&self.instances[id], &self.instances[callee], self.context(id).depth);
        let name = || module.symbols[self.context(callee).function].name.clone();
        let (step, body) =
            ((!target.is_library).then(|| Step::Passed(name())), Rc::clone(&target.body));
        let own = caller.plan.blocks[site.0].guard.map(|cause| Guard { depth, cause });
        if let Some(guard) = own.or(caller.guard).filter(|_| self.context(callee).depth > depth)
            && !target.is_unguarded
            && target.guard.is_none_or(|known| known.depth < guard.depth)
        {
            self.instances[callee].guard = Some(guard);
            self.changed = true;
        }
        let at = self.shown(id, inst.location);
        for (&parameter, &argument) in body.function.parameters().iter().zip(&call.arguments) {
            let secrecy = self.capped(id, site.0, argument).through(|cause| match &step {
                Some(step) => self.causes.add(step.clone(), at, Some(cause)),
                None => cause,
            });
            self.raise(callee, parameter, secrecy);
        }
    }

    /// The outcome of a branch on one of the library's questions.
    fn answered(
        &self,
        module: &Module,
        id: ContextId,
        comparison: Comparison,
        [a, b]: [Operand; 2],
    ) -> Option<bool> {
        let instance = &self.instances[id];
        let InstKind::Call(call) = instance.body.definition(a)? else { return None };
        let answer = u64::from(instance.affirmed.contains(a.value()?));
        let is_question = matches!(
            Primitive::called_by(module, call)?,
            Primitive::IsSecret | Primitive::IsGuarded
        );
        b.bits().filter(|_| is_question).map(|other| comparison.holds(answer, other))
    }

    fn leave(
        &mut self,
        module: &Module,
        id: ContextId,
        block: Block,
        before: &SecondaryMap<Block, Ways>,
    ) {
        let (body, plan) =
            (Rc::clone(&self.instances[id].body), Rc::clone(&self.instances[id].plan));
        let data = &body.function.blocks[block];
        let mut ways = Ways { reached: true, open: [true, false], secret: None };
        match data.terminator {
            Terminator::Branch { comparison, operands, .. } => {
                ways.open = match self.answered(module, id, comparison, operands) {
                    Some(holds) => [holds, !holds],
                    None => [0, 1].map(|way| self.context(id).may_take(block, way)),
                };
                let at = self.shown(id, data.location);
                let cause =
                    self.comparison(id, comparison, operands).filter(|_| ways.open == [true; 2]);
                let cause = cause.map(|cause| self.causes.add(Step::Condition, at, Some(cause)));
                ways.secret = cause.map(|cause| before[block].secret.unwrap_or(cause));
            }
            Terminator::Return(Some(value)) => {
                let secrecy = self.capped(id, block, value);
                self.changed |= self.instances[id].result.include(secrecy);
            }
            _ => {}
        }
        self.instances[id].ways[block] = ways;

        let edges = data.terminator.edges().iter().enumerate();
        for (way, edge) in edges.filter(|&(way, _)| ways.open[way]) {
            self.instances[id].ways[edge.to].reached = true;
            let parameters = body.function.blocks[edge.to].parameters.iter().enumerate();
            for ((position, &parameter), &argument) in parameters.zip(&edge.arguments) {
                // A parameter that a secret branch chooses is secret, though each argument be public.
                let choice = plan.choice(&body, block, way, position);
                let secrecy = match (self.capped(id, block, argument), choice) {
                    (secrecy @ Secrecy::Secret(_), _) | (secrecy, None) => secrecy,
                    (secrecy, Some(choice)) if self.bounds_of(id, block, argument).is_some() => {
                        Secrecy::Capped(secrecy.cause().unwrap_or(choice))
                    }
                    (secrecy, choice) => secrecy.tainted(choice),
                };
                self.raise(id, parameter, secrecy);
            }
        }
    }
}
