//! Which object each address points into, and which objects' addresses get out of sight.
//!
//! An address keeps its object through `Index`, through adding a number, and through a choice between
//! addresses in that one object. Any other use lets it escape, and any other value may point into
//! whatever has escaped. Types play no part.

use cranelift_entity::{EntitySet, SecondaryMap};
use fxa_ir::{Function, InstKind, Operand, Operation, Slot, Space, Symbol, Terminator, Value};
use rustc_hash::FxHashSet;

/// The object that an address points into.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum Root {
    /// Any that has escaped.
    #[default]
    Unknown,
    Global(Symbol),
    Slot(Slot),
}

/// Some bytes of memory.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Access {
    pub space: Space,
    /// An address with no constant part.
    pub base: Operand,
    /// The distance from `base` to the first byte. It wraps.
    pub start: u32,
    pub bytes: u32,
    pub root: Root,
}

impl Access {
    /// How far into this access `inner` starts, if it lies wholly within.
    pub fn position_of(self, inner: Self) -> Option<u32> {
        let position = inner.start.wrapping_sub(self.start);
        let fits = position <= self.bytes && inner.bytes <= self.bytes - position;
        (self.space == inner.space && self.base == inner.base && fits).then_some(position)
    }
}

pub(crate) struct Pointers {
    roots: SecondaryMap<Value, Root>,
    /// For each sum of a value and a number, the two.
    sums: SecondaryMap<Value, Option<(Value, u32)>>,
    escaped: FxHashSet<Root>,
}

/// Visits the operands whose object the result of `kind` points into.
fn for_each_source(kind: &InstKind, mut visit: impl FnMut(Operand)) {
    match kind {
        InstKind::Index { base, .. } => visit(*base),
        InstKind::Compute(operation, operands) => match (operation, operands.as_slice()) {
            (Operation::Add | Operation::Sub, &[base, Operand::Word(_)])
            | (Operation::Add, &[Operand::Word(_), base]) => visit(base),
            (Operation::Select, &[_, a, b]) => [a, b].into_iter().for_each(visit),
            _ => {}
        },
        _ => {}
    }
}

impl Pointers {
    /// The blocks must be in reverse postorder.
    pub fn new(function: &Function) -> Self {
        let mut pointers = Self {
            roots: SecondaryMap::with_capacity(function.values.len()),
            sums: SecondaryMap::with_capacity(function.values.len()),
            escaped: FxHashSet::default(),
        };
        pointers.find_roots(function, &EntitySet::new());
        let distances = pointers.distances_between_objects(function);
        if !distances.is_empty() {
            pointers.roots.clear();
            pointers.find_roots(function, &distances);
        }
        for block in function.blocks.values() {
            for inst in &block.insts {
                pointers.note_escapes(&inst.kind, inst.result);
                if let (Some(result), InstKind::Compute(Operation::Add, operands)) =
                    (inst.result, &inst.kind)
                    && let [Operand::Value(base), Operand::Word(bytes)]
                    | [Operand::Word(bytes), Operand::Value(base)] = operands[..]
                {
                    let (base, earlier) = pointers.sums[base].unwrap_or((base, 0));
                    pointers.sums[result] = Some((base, earlier.wrapping_add(bytes)));
                }
            }
            for edge in block.terminator.edges() {
                let parameters = &function.blocks[edge.to].parameters;
                for (&argument, &parameter) in edge.arguments.iter().zip(parameters) {
                    pointers.flow(argument, parameter);
                }
            }
            if let Terminator::Return(_) | Terminator::Resume { .. } | Terminator::Switch { .. } =
                block.terminator
            {
                crate::dead::for_each_own_operand(&block.terminator, |&o| pointers.escape(o));
            }
        }
        pointers
    }

    /// The values that are computed from the distance between two objects. As an index, one leads out
    /// of its object and into the other.
    fn distances_between_objects(&self, function: &Function) -> EntitySet<Value> {
        let mut found = EntitySet::new();
        for block in function.blocks.values() {
            for inst in &block.insts {
                let (Some(result), InstKind::Compute(operation, operands)) =
                    (inst.result, &inst.kind)
                else {
                    continue;
                };
                let is_distance = *operation == Operation::Sub
                    && self.root(operands[1]) != Root::Unknown
                    && self.root(operands[0]) != self.root(operands[1]);
                if is_distance
                    || operands.iter().any(|it| it.value().is_some_and(|it| found.contains(it)))
                {
                    found.insert(result);
                }
            }
            for edge in block.terminator.edges() {
                for (argument, &parameter) in
                    edge.arguments.iter().zip(&function.blocks[edge.to].parameters)
                {
                    if argument.value().is_some_and(|it| found.contains(it)) {
                        found.insert(parameter);
                    }
                }
            }
        }
        found
    }

    /// Guesses each value's object from its first source, then takes back the guesses that another
    /// source contradicts, and all that were made from those.
    fn find_roots(&mut self, function: &Function, distances: &EntitySet<Value>) {
        let mut guessed = EntitySet::new();
        let mut flows = Vec::new();
        let mut note = |this: &mut Self, source: Operand, value: Value| {
            if guessed.insert(value) {
                this.roots[value] = this.root(source);
            }
            if this.roots[value] != Root::Unknown {
                flows.push((source, value));
            }
        };
        for block in function.blocks.values() {
            for inst in &block.insts {
                let Some(result) = inst.result else { continue };
                if matches!(inst.kind, InstKind::Index { index: Operand::Value(index), .. } if distances.contains(index))
                {
                    continue;
                }
                for_each_source(&inst.kind, |source| note(self, source, result));
            }
            for edge in block.terminator.edges() {
                let pairs = edge.arguments.iter().zip(&function.blocks[edge.to].parameters);
                pairs.for_each(|(&argument, &parameter)| note(self, argument, parameter));
            }
        }
        flows.sort_unstable();
        let contradicted = flows.iter().filter(|&&(from, to)| self.root(from) != self.roots[to]);
        let mut wrong: Vec<Value> = contradicted.map(|&(_, value)| value).collect();
        while let Some(value) = wrong.pop() {
            if std::mem::take(&mut self.roots[value]) != Root::Unknown {
                let onward = &flows[flows.partition_point(|flow| flow.0 < value.into())..];
                wrong.extend(onward.iter().take_while(|f| f.0 == value.into()).map(|f| f.1));
            }
        }
    }

    fn escape(&mut self, operand: Operand) {
        let root = self.root(operand);
        if root != Root::Unknown {
            self.escaped.insert(root);
        }
    }

    fn flow(&mut self, source: Operand, value: Value) {
        if self.root(source) != self.roots[value] {
            self.escape(source);
        }
    }

    fn note_escapes(&mut self, kind: &InstKind, result: Option<Value>) {
        match *kind {
            InstKind::Load { .. }
            | InstKind::Copy { .. }
            | InstKind::Clear { .. }
            | InstKind::Compute(Operation::Set(_), _) => {}
            InstKind::Store { value, .. } => self.escape(value),
            InstKind::Index { base, index, .. } => {
                self.escape(index);
                result.into_iter().for_each(|result| self.flow(base, result));
            }
            InstKind::Compute(Operation::Sub, ref operands)
                if self.root(operands[0]) == self.root(operands[1]) => {}
            InstKind::Call(ref call) if call.direct().is_some() => {
                call.arguments.iter().for_each(|&argument| self.escape(argument));
            }
            _ => kind.for_each_operand(|&operand| match result {
                Some(result) => self.flow(operand, result),
                None => self.escape(operand),
            }),
        }
    }

    pub fn root(&self, address: Operand) -> Root {
        match address {
            Operand::Value(value) => self.roots[value],
            Operand::Symbol(symbol, _) => Root::Global(symbol),
            Operand::Slot(slot, _) => Root::Slot(slot),
            Operand::Word(_) | Operand::Pair(_) => Root::Unknown,
        }
    }

    /// The objects whose address this function lets out of sight.
    pub fn escaped(&self) -> &FxHashSet<Root> {
        &self.escaped
    }

    /// The `bytes` at `address` in `space`.
    pub fn access(&self, space: Space, address: Operand, bytes: u32) -> Access {
        let (base, start) = match address {
            Operand::Value(value) => {
                let (base, start) = self.sums[value].unwrap_or((value, 0));
                (base.into(), start)
            }
            Operand::Symbol(symbol, start) => (Operand::Symbol(symbol, 0), start as u32),
            Operand::Slot(slot, start) => (Operand::Slot(slot, 0), start as u32),
            _ => (Operand::Word(0), address.bits().unwrap_or(0) as u32),
        };
        Access { space, base, start, bytes, root: self.root(base) }
    }
}
