//! Calls, and the instances that they lead to.

use std::rc::Rc;

use fxa_ir::{Block, Call, Function, Location, Operand, Symbol, Terminator};

use super::memory::Tracked;
use super::{Fact, Guard, Instance, InstanceId, Number, Secrecy, Site, Solver};
use crate::library::{self, Allocator, MOUNT_FILES, Primitive};
use crate::normalise::Body;
use crate::{Problem, Step};

const MOST_INSTANCES: usize = 200_000;
const DEEPEST: u32 = 200;

impl Solver<'_> {
    pub(super) fn instantiate(
        &mut self,
        symbol: Symbol,
        call: Option<(InstanceId, Location)>,
    ) -> InstanceId {
        let module = self.module;
        let body = self
            .bodies
            .entry(symbol)
            .or_insert_with(|| Body::new(module, symbol, &self.context).into());
        let body = Rc::clone(body);
        body.function.for_each_operand(|operand, _| {
            if let Operand::Symbol(named, _) = operand {
                self.found.object_of(module, named);
            }
        });

        let id = self.found.instances.next_key();
        let is_library = !library::is_users(module, body.function.location);
        let caller = call.map(|(caller, at)| (&self.found.instances[caller], at));
        let entered = caller.filter(|_| is_library).and_then(|(caller, at)| {
            if caller.is_library { caller.entered } else { Some((at, symbol)) }
        });
        let depth = caller.map_or(1, |(caller, _)| caller.depth + 1);
        let objects = &mut self.found.objects;
        let locals = body
            .function
            .slots
            .iter()
            .map(|(slot, object)| objects.push(Tracked::local(id, slot, object.clone())));
        let locals = locals.collect();
        let allocator = Allocator::named(&module.symbols[symbol].name);
        let allocates = matches!(allocator, Some(Allocator::Heap | Allocator::Stack));
        let (mut ways, plan, callees, facts, result): (
            cranelift_entity::SecondaryMap<_, crate::plan::Ways>,
            _,
            _,
            _,
            _,
        ) = Default::default();
        ways[Block::ENTRY].reached = true;
        self.changed = true;
        self.found.instances.push(Instance {
            symbol,
            body,
            caller: call.map(|(caller, _)| caller),
            depth,
            is_library,
            entered,
            is_recursive: false,
            allocator,
            allocates: allocates.then(|| objects.push(Tracked::allocated())),
            guard: None,
            ways,
            plan,
            callees,
            locals,
            facts,
            result,
        })
    }

    pub(super) fn call(&mut self, id: InstanceId, site: Site, call: &Call, at: Location) -> Fact {
        let mut arguments: Vec<_> =
            call.arguments.iter().map(|&a| self.found.fact(id, a)).collect();
        match Primitive::called_by(self.module, call) {
            Some(Primitive::Reveal) if self.options.unroll => return arguments.swap_remove(0),
            Some(Primitive::Reveal) => {
                return Fact { secrecy: Secrecy::Public, ..arguments.swap_remove(0) };
            }
            Some(Primitive::UsesArguments) => return Fact::exactly(self.uses_arguments().into()),
            Some(_) => return Fact::any(),
            None => {}
        }
        let Some(callee) = self.callee(id, site, call, at) else { return Fact::any() };
        let (caller, target) = (&self.found.instances[id], &self.found.instances[callee]);
        let is_recursion = target.depth <= caller.depth;
        let (allocator, allocates, body) =
            (target.allocator, target.allocates, Rc::clone(&target.body));
        let step = (!target.is_library)
            .then(|| Step::Passed(self.module.symbols[target.symbol].name.clone()));
        let own =
            caller.plan.blocks[site.0].guard.map(|cause| Guard { depth: caller.depth, cause });
        if let Some(guard) = own.or(caller.guard).filter(|_| allocator.is_none() && !is_recursion)
            && target.guard.is_none_or(|known| known.depth < guard.depth)
        {
            self.found.instances[callee].guard = Some(guard);
            self.changed = true;
        }

        let at = self.found.shown(id, at);
        for (&parameter, argument) in body.function.parameters().iter().zip(arguments) {
            let argument = match &step {
                // An allocator sees only numbers. Any that is secret is refused at the call.
                _ if allocator.is_some() => Fact::any(),
                Some(step) => {
                    argument.through(|cause| self.found.causes.add(step.clone(), at, Some(cause)))
                }
                None => argument,
            };
            self.widen(callee, parameter, &argument);
        }
        if !is_recursion {
            self.evaluate(callee);
        }
        match (allocates, &self.found.instances[callee].result) {
            (Some(object), _) if allocator == Some(Allocator::Stack) => {
                Fact::pointing_to(object, 0)
            }
            (Some(object), _) => {
                Fact { number: Number::Exactly(0), ..Fact::pointing_to(object, 0) }
            }
            (None, result) if *result == Fact::default() => Fact::any(),
            (None, result) => result.clone(),
        }
    }

    /// The instance that a call reaches, unless the function is undefined or refused.
    fn callee(
        &mut self,
        id: InstanceId,
        site: Site,
        call: &Call,
        at: Location,
    ) -> Option<InstanceId> {
        if let Some(&known) = self.found.instances[id].callees.get(&site) {
            return Some(known);
        }
        let symbol = call.direct().expect("every call is direct");
        if let Some(problem) = self.problem(id, symbol, self.module.function(symbol)?) {
            self.refusal.get_or_insert_with(|| {
                self.found.refusal(self.module, id, problem, Some(at), None)
            });
            return None;
        }
        let instances = &mut self.found.instances;
        let path: Vec<_> = std::iter::successors(Some(id), |&id| instances[id].caller).collect();
        let callee = match path.iter().position(|&id| instances[id].symbol == symbol) {
            Some(head) => {
                path[..=head].iter().for_each(|&id| instances[id].is_recursive = true);
                self.changed = true;
                path[head]
            }
            None => self.instantiate(symbol, Some((id, at))),
        };
        self.found.instances[id].callees.insert(site, callee);
        Some(callee)
    }

    fn problem(&self, caller: InstanceId, symbol: Symbol, function: &Function) -> Option<Problem> {
        let resumes = function
            .blocks
            .values()
            .any(|data| matches!(data.terminator, Terminator::Resume { .. }));
        if resumes || function.attributes.returns_twice {
            Some(Problem::Jump)
        } else if self.module.symbols[symbol].name == MOUNT_FILES {
            Some(Problem::Files)
        } else {
            let is_over = self.found.instances.len() >= MOST_INSTANCES
                || self.found.instances[caller].depth >= DEEPEST;
            is_over.then_some(Problem::TooManyCalls(MOST_INSTANCES, DEEPEST))
        }
    }

    fn uses_arguments(&self) -> bool {
        let mut uses = false;
        for (_, main) in self
            .module
            .functions()
            .filter(|&(symbol, _)| self.module.symbols[symbol].name == "main")
        {
            main.for_each_operand(|operand, _| {
                uses |= operand.value().is_some_and(|v| main.parameters().contains(&v))
            });
        }
        uses
    }
}
