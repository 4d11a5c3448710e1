//! Which accesses go to public memory.
//!
//! The final check takes all of keyed memory to be secret. So a value that a branch or an address
//! depends on is loaded from *public* memory, into which the check lets no secret. An object there
//! has the same address as in keyed memory, and may have a copy in each:
//!
//! ```text
//! v->items[v->length++] = secret;      n = load.public length
//!                                      store.public length, n + 1
//!                                      store items[n], secret
//! ```
//!
//! This works back from each branch and address to the loads that it is computed from, then to the
//! stores that those may read, then to what they store, and so on. All else stays in keyed memory.
//!
//! Some secrets have a public *shadow*, which `emit::shadows` describes. Of those, it is the shadow
//! that is traced.

use cranelift_entity::{EntitySet, SecondaryMap};
use fxa_ir::{InstKind, Module, Operand, Operation, Terminator, Value};
use fxa_pointers::{ContextId, ObjectId, Site};
use rustc_hash::FxHashSet;

use crate::bounds::{Bounds, Turns};
use crate::library::Primitive;
use crate::normalise::Origin;
use crate::secrecy::{Overlap, Secrecy, Secrets};

#[derive(Default)]
pub struct Placement {
    /// The values that the check must see to be public, or whose shadows it must.
    pub wanted: SecondaryMap<ContextId, EntitySet<Value>>,
    /// The instances whose results are so.
    pub wanted_results: EntitySet<ContextId>,
    /// The loads and the stores that use public memory.
    pub public: FxHashSet<(ContextId, Site)>,
    /// The objects that are read from public memory, and those that are read from keyed memory.
    pub in_public: EntitySet<ObjectId>,
    pub in_keyed: EntitySet<ObjectId>,
    /// The objects whose two copies are compared, since a secret may have strayed into one.
    pub checked: EntitySet<ObjectId>,
}

struct Search<'a> {
    module: &'a Module,
    secrets: &'a Secrets<'a>,
    found: Placement,
    pending: Vec<(ContextId, Value)>,
    /// The stores of public values and of shadows to each object that are not yet in public memory.
    stores: SecondaryMap<ObjectId, Vec<(ContextId, Site, Operand)>>,
    calls: SecondaryMap<ContextId, Vec<(ContextId, &'a [Operand])>>,
}

impl Placement {
    pub fn new(module: &Module, secrets: &Secrets, bounds: &Bounds) -> Self {
        let (found, pending, stores, calls) = Default::default();
        let mut search = Search { module, secrets, found, pending, stores, calls };
        secrets.live().for_each(|(id, _)| search.start(id));
        for (&(id, _), bound) in bounds {
            for limit in &bound.limits {
                match limit.turns {
                    Turns::Sum(ref form, _) => {
                        form.terms.keys().for_each(|&term| search.want(id, term))
                    }
                    Turns::Given(turns) => search.want(id, turns),
                    Turns::Constant(_) | Turns::Input | Turns::Walk(..) => {}
                }
            }
        }
        while let Some((id, value)) = search.pending.pop() {
            search.trace(id, value);
        }
        let mut found = search.found;
        for (id, instance) in secrets.live() {
            for (site, inst) in instance.insts() {
                let (InstKind::Load { .. }, Some(value)) = (&inst.kind, inst.result) else {
                    continue;
                };
                let is_public =
                    found.public.contains(&(id, site)) && secrets.cause(id, value.into()).is_none();
                if !is_public && !instance.constants.contains_key(&value) {
                    found
                        .in_keyed
                        .extend(instance.accesses[&site].reach.iter().map(|it| it.object));
                }
            }
        }
        found.in_keyed.extend(found.checked.iter());
        found
    }

    /// Whether the code keeps a shadow beside a secret value.
    pub fn has_shadow(&self, secrets: &Secrets, id: ContextId, value: Value) -> bool {
        self.wanted[id].contains(value) && secrets.cause(id, value.into()).is_some()
    }
}

impl Search<'_> {
    fn want(&mut self, id: ContextId, operand: Operand) {
        let is_secret = matches!(self.secrets.secrecy(id, operand), Secrecy::Secret(_));
        if let Some(value) = operand.value().filter(|_| !is_secret)
            && !self.secrets.instances[id].constants.contains_key(&value)
            && self.found.wanted[id].insert(value)
        {
            self.pending.push((id, value));
        }
    }

    /// Wants all that the instance branches on or takes an address from.
    fn start(&mut self, id: ContextId) {
        let (secrets, instance) = (self.secrets, &self.secrets.instances[id]);
        for block in instance.blocks() {
            let ways = instance.ways[block];
            if let Terminator::Branch { operands, .. } =
                instance.body.function.blocks[block].terminator
                && (ways.open, ways.secret) == ([true; 2], None)
            {
                operands.into_iter().for_each(|operand| self.want(id, operand));
            }
        }
        for (site, inst) in instance.insts() {
            if let Some(access) = instance.accesses.get(&site) {
                self.want_address(id, access.address);
            }
            match inst.kind {
                InstKind::Store { value, .. } => self.note_store(id, site, value),
                InstKind::Call(ref call) => {
                    let callee = secrets.context(id).callees.get(&site);
                    callee
                        .into_iter()
                        .for_each(|&callee| self.calls[callee].push((id, &call.arguments)));
                    if Primitive::called_by(self.module, call) == Some(Primitive::BoundReadingLoops)
                    {
                        self.want(id, call.arguments[0]);
                    }
                    // A block's size sets how far storms go.
                    if callee.is_some_and(|&callee| secrets.instances[callee].allocator.is_some()) {
                        call.arguments.iter().for_each(|&argument| self.want(id, argument));
                        inst.result.into_iter().for_each(|block| self.want(id, block.into()));
                    }
                }
                _ => {}
            }
        }
    }

    /// A storm may start from the public part of a secret address.
    fn want_address(&mut self, id: ContextId, address: Operand) {
        if self.secrets.cause(id, address).is_none() {
            return self.want(id, address);
        }
        match self.secrets.instances[id].body.definition(address) {
            Some(&InstKind::Index { base, index, .. }) => {
                self.want_address(id, base);
                if self.secrets.cause(id, index).is_none() {
                    self.want(id, index);
                }
            }
            Some(InstKind::Compute(Operation::Add, operands)) if operands[1].bits().is_some() => {
                self.want_address(id, operands[0]);
            }
            _ => {}
        }
    }

    fn note_store(&mut self, id: ContextId, site: Site, value: Operand) {
        let (secrets, access) = (self.secrets, &self.secrets.instances[id].accesses[&site]);
        // An allocator's records are in no object, and only ever in public memory.
        if secrets.context(id).is_allocator && access.reach.is_empty() {
            self.found.public.insert((id, site));
            return self.want(id, value);
        }
        let is_public = match secrets.secrecy(id, value) {
            Secrecy::Public => true,
            Secrecy::ByteOrEnd(_) => access.bytes == 4,
            Secrecy::Capped(_) | Secrecy::Secret(_) => false,
        };
        if is_public
            && secrets.cause(id, access.address).or(secrets.store_guard(id, site)).is_none()
        {
            access.reach.iter().for_each(|it| self.stores[it.object].push((id, site, value)));
        }
    }

    /// Wants all that a wanted value is computed from.
    fn trace(&mut self, id: ContextId, value: Value) {
        let instance = &self.secrets.instances[id];
        match instance.body.origins[value] {
            Origin::Parameter(fxa_ir::Block::ENTRY, position) => {
                for (caller, arguments) in self.calls[id].clone() {
                    self.want(caller, arguments[position]);
                }
            }
            Origin::Parameter(block, position) => {
                for argument in instance.incoming(block, position) {
                    self.want(id, argument);
                }
            }
            Origin::Inst(block, index) => match &instance.body.function.blocks[block].insts[index]
                .kind
            {
                InstKind::Load { .. } => self.trace_load(id, (block, index)),
                InstKind::Call(call) => match self.secrets.context(id).callees.get(&(block, index))
                {
                    Some(&callee) => self.trace_result(callee),
                    None => match Primitive::called_by(self.module, call) {
                        Some(Primitive::Reveal | Primitive::ScanBase)
                            if self.secrets.cause(id, call.arguments[0]).is_none() =>
                        {
                            self.want(id, call.arguments[0]);
                        }
                        Some(Primitive::Ceiling) => {
                            call.arguments.iter().for_each(|&it| self.want(id, it))
                        }
                        _ => {}
                    },
                },
                kind => kind.for_each_operand(|&operand| self.want(id, operand)),
            },
            Origin::Unused => {}
        }
    }

    fn trace_result(&mut self, id: ContextId) {
        let instance = &self.secrets.instances[id];
        for block in instance
            .blocks()
            .filter(|_| !self.found.wanted_results.contains(id))
            .collect::<Vec<_>>()
        {
            if let Terminator::Return(Some(value)) = instance.body.function.blocks[block].terminator
            {
                self.want(id, value);
            }
        }
        self.found.wanted_results.insert(id);
    }

    fn trace_load(&mut self, id: ContextId, site: Site) {
        let (secrets, load) = (self.secrets, &self.secrets.instances[id].accesses[&site]);
        self.found.public.insert((id, site));
        let is_checked = secrets.needs_check(load);
        for place in &load.reach {
            self.found.in_public.insert(place.object);
            if is_checked {
                self.found.checked.insert(place.object);
            }
            let is_read = |&mut (id, site, _): &mut (ContextId, Site, Operand)| {
                let store = &secrets.instances[id].accesses[&site];
                store
                    .reach
                    .iter()
                    .any(|it| Overlap::of(it, store.bytes, place, load.bytes) != Overlap::Never)
            };
            for (id, site, value) in
                Vec::from_iter(self.stores[place.object].extract_if(.., is_read))
            {
                self.found.public.insert((id, site));
                self.want(id, value);
            }
        }
    }
}
