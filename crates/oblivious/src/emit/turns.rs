//! Counting the turns of a divergent loop against its limits.

use fxa_ir::{Comparison, InstKind, LoadKind, Loop, Object, Operand, Operation, Space};

use super::effects::Failure;
use super::{Emitter, Kept};
use crate::bounds::{Form, Limit, Turns};
use crate::{Basis, Cost, Problem, Subject};

impl<'p> Emitter<'_, 'p> {
    fn limits(&self, id: Loop) -> &'p [Limit] {
        self.program.bounds.get(&(self.id, id)).map_or(&[], |bound| &bound.limits)
    }

    /// At the loop's entry, works out how many turns each limit allows.
    pub(super) fn start_counting(&mut self, id: Loop) {
        let Some(bound) = self.program.bounds.get(&(self.id, id)) else { return };
        if bound.is_missing() {
            self.refuse(Problem::Unbounded, None, self.instance.plan.divergent[&id]);
        }
        let constant = bound
            .limits
            .iter()
            .find(|it| bound.most.map(Turns::Constant).as_ref() == Some(&it.turns));
        let is_fixed = bound.limits.iter().all(|it| matches!(it.turns, Turns::Constant(_)));
        let limit = if is_fixed { constant } else { bound.limits.first() };
        let subject = Subject::Loop {
            basis: limit.map_or(Basis::PublicTest, |limit| limit.basis),
            is_excessive: bound.excess().is_some(),
        };
        self.note_cost(subject, bound.most.filter(|_| is_fixed), self.instance.body.location(id));
        for (number, limit) in bound.limits.iter().enumerate() {
            let turns = match limit.turns {
                Turns::Constant(turns) => Operand::Word(turns.try_into().unwrap_or(u32::MAX)),
                Turns::Sum(ref form, step) => self.quotient(form, step),
                Turns::Walk(site, step) => {
                    let extent = self.extent(&self.instance.accesses[&site].reach, false);
                    let turns =
                        self.compute(Operation::DivU, &[extent, Operand::Word(step as u32)]);
                    self.builder.displace(turns, 1)
                }
                Turns::Input => {
                    let turns = self.reading_turns();
                    self.builder.value(InstKind::load(Space::Public, LoadKind::Word, turns))
                }
                // This one counts from zero, since its argument is not yet known.
                Turns::Given(_) => Operand::Word(0),
            };
            self.write(Kept::Turns(id, number), turns);
        }
    }

    /// The public word that holds the bound of loops that read.
    pub(super) fn reading_turns(&mut self) -> Operand {
        let add = || super::add_data(self.program.module, "reading_turns", Object::opaque(4, 4));
        Operand::Symbol(*self.program.reading_turns.get_or_insert_with(add), 0)
    }

    pub(super) fn note_cost(
        &mut self,
        subject: Subject,
        most: Option<u64>,
        location: fxa_ir::Location,
    ) {
        let within = self
            .instance
            .entered
            .map(|(_, callee)| self.program.module.symbols[callee].name.clone());
        let shown = self.secrets.shown(self.id, location);
        self.program.costs.push(Cost { subject, most, location: shown, within, code: location });
    }

    /// `form` over `step`, rounded up, or zero if it is negative. A word holds it, as it does the
    /// distance that it stands for.
    fn quotient(&mut self, form: &Form, step: u64) -> Operand {
        let mut sum = Operand::Word((form.rest.1 + i128::from(step) - 1) as u32);
        for (&atom, &factor) in &form.terms {
            let mut term = self.shadow(atom);
            if self.builder.function.width(term) == fxa_ir::Width::Pair {
                term = self.compute(Operation::Low, &[term]);
            }
            let term = self.compute(Operation::Mul, &[term, Operand::Word(factor as u32)]);
            sum = self.compute(Operation::Add, &[sum, term]);
        }
        let sum = self.choose(Comparison::Gt, sum, Operand::Word(0));
        self.compute(Operation::DivU, &[sum, Operand::Word(step as u32)])
    }

    /// Counts a turn against each limit that stands at the start of the current block.
    pub(super) fn count_turn(&mut self, id: Loop) {
        for (number, limit) in self.limits(id).iter().enumerate() {
            if limit.block == self.block && !matches!(limit.turns, Turns::Given(_)) {
                self.count(Kept::Turns(id, number), limit, Operand::Word(0), -1);
            }
        }
    }

    /// The same at a call of `__fxa_bound`, whose argument only the run knows.
    pub(super) fn count_given_turn(&mut self, argument: Operand) {
        let Some(id) = self.instance.body.structure.loops.innermost(self.block) else { return };
        for (number, limit) in self.limits(id).iter().enumerate() {
            if (limit.block, &limit.turns) == (self.block, &Turns::Given(argument)) {
                let most = self.operand(argument);
                self.count(Kept::Turns(id, number), limit, most, 1);
            }
        }
    }

    fn count(&mut self, counter: Kept, limit: &Limit, last: Operand, step: i32) {
        let count = self.read(counter);
        let is_over = if step > 0 { Comparison::GeU } else { Comparison::Eq };
        self.aside(is_over, [count, last], |this| {
            if limit.is_checked {
                this.fail_if(None, Failure::Loop, limit.location);
            }
            this.go(&[]);
        });
        let count = self.builder.displace(count, step);
        self.write(counter, count);
    }
}
