//! What each instruction and each branch does to what is known.

use std::rc::Rc;

use fxa_ir::{Block, Inst, InstKind, Operand, Operation, Terminator, Value};
use smallvec::SmallVec;

use super::{Fact, InstanceId, Secrecy, Site, Solver};
use crate::Step;
use crate::plan::Plan;

impl Solver<'_> {
    pub(super) fn widen(&mut self, id: InstanceId, value: Value, fact: &Fact) {
        self.changed |= self.found.instances[id].facts[value].include(fact, &self.found.objects);
    }

    /// Goes once through an instance and all that it calls.
    pub(super) fn evaluate(&mut self, id: InstanceId) {
        let body = Rc::clone(&self.found.instances[id].body);
        let before = self.found.instances[id].ways.clone();
        for (block, data) in &body.function.blocks {
            if !self.found.instances[id].ways[block].reached {
                continue;
            }
            for (index, inst) in data.insts.iter().enumerate() {
                let fact = self.inst(id, (block, index), inst);
                inst.result.into_iter().for_each(|result| self.widen(id, result, &fact));
            }
            self.leave(id, block);
        }
        let instance = &mut self.found.instances[id];
        if instance.ways != before {
            instance.plan = Plan::new(&body, &instance.ways).into();
            self.changed = true;
        }
    }

    fn computed(&self, id: InstanceId, operation: Operation, operands: &[Operand]) -> Fact {
        let facts: SmallVec<[_; 3]> =
            operands.iter().map(|&operand| self.found.fact(id, operand)).collect();
        Fact::computed(operation, &facts, &self.found.objects)
    }

    fn inst(&mut self, id: InstanceId, site: Site, inst: &Inst) -> Fact {
        let at = self.found.shown(id, inst.location);
        match inst.kind {
            InstKind::Compute(operation, ref operands) => self.computed(id, operation, operands),
            InstKind::Index { base, index, stride, length } => {
                let [base, index] = [base, index].map(|operand| self.found.fact(id, operand));
                let constant = index
                    .constant()
                    .map(|index| i64::from((index as u32).wrapping_mul(stride) as i32));
                // Null plus an address is that address.
                let pointer = if base.constant().is_some() { &index } else { &base };
                let moved =
                    pointer.moved(&self.found.objects, |span, object| match (constant, length) {
                        _ if base.constant().is_some() => span.anywhere(object, 1),
                        (Some(bytes), _)
                            if bytes == 0 || length.is_some() || span.exact().is_some() =>
                        {
                            span.displaced(object, bytes)
                        }
                        (_, Some(length)) => span.subscripted(object, stride, length),
                        _ => span.roamed(object, stride),
                    });
                moved.tainted(base.cause().or(index.cause()))
            }
            InstKind::Load { kind, address, .. } => {
                let (address, guard) = (self.found.fact(id, address), self.found.guard(id, site.0));
                self.found.load(self.module, &address, kind, guard)
            }
            InstKind::Store { size, address, value, .. } => {
                let [address, value] = [address, value].map(|operand| self.found.fact(id, operand));
                let chosen =
                    address.cause().or(self.found.store_guard(id, site.0, &address, size.bytes()));
                let cause = chosen.map(|cause| value.cause().unwrap_or(cause));
                self.changed |= self.found.store(&address, size, value.tainted(cause), at);
                Fact::any()
            }
            InstKind::In(_) => {
                let cause = self.found.causes.add(Step::Read, at, None);
                let secrecy = if self.options.unroll {
                    Secrecy::Secret(cause)
                } else {
                    Secrecy::ByteOrEnd(cause)
                };
                Fact { secrecy, ..Fact::any() }
            }
            InstKind::Call(ref call) => self.call(id, site, call, inst.location),
            _ => Fact::any(),
        }
    }

    fn leave(&mut self, id: InstanceId, block: Block) {
        let instance = &self.found.instances[id];
        let (body, plan, mut ways) =
            (Rc::clone(&instance.body), Rc::clone(&instance.plan), instance.ways[block]);
        let data = &body.function.blocks[block];
        match data.terminator {
            Terminator::Branch { comparison, operands, .. } => {
                let holds = self.computed(id, Operation::Set(comparison), &operands);
                ways.open[0] |= holds.constant() != Some(0);
                ways.open[1] |= holds.constant() != Some(1);
                if let (None, [true, true], Some(cause)) = (ways.secret, ways.open, holds.cause()) {
                    let at = self.found.shown(id, data.location);
                    ways.secret = Some(self.found.causes.add(Step::Condition, at, Some(cause)));
                }
            }
            Terminator::Return(Some(value)) => {
                let fact = self.found.fact(id, value);
                self.changed |= self.found.instances[id].result.include(&fact, &self.found.objects);
            }
            _ => ways.open[0] = true,
        }
        self.found.instances[id].ways[block] = ways;

        for (way, edge) in
            data.terminator.edges().iter().enumerate().filter(|&(way, _)| ways.open[way])
        {
            self.found.instances[id].ways[edge.to].reached = true;
            let parameters = &body.function.blocks[edge.to].parameters;
            for (position, (&parameter, &argument)) in
                parameters.iter().zip(&edge.arguments).enumerate()
            {
                let fact = self.found.fact(id, argument);
                let cause = plan
                    .choice(&body, block, way, position)
                    .map(|cause| fact.cause().unwrap_or(cause));
                self.widen(id, parameter, &fact.tainted(cause));
            }
        }
    }
}
