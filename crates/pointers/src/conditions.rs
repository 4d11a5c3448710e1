//! What a branch says about the values that it compares, in the code that it leads to.

use cranelift_entity::{EntitySet, SecondaryMap};
use fxa_ir::{
    Block, Cfg, Comparison, Dominators, Function, InstKind, Operand, Operation, Relation,
    Terminator, Value, Width,
};
use smallvec::SmallVec;

use crate::members::kept_addresses;
use crate::{Analysis, ContextId, Fact, Home, Range, Target};

/// A value is narrowed by at most this many branches, so that a long chain of tests stays linear.
const MOST_CONDITIONS: usize = 16;

/// That a value compares so with `other`.
#[derive(Clone, Copy)]
pub struct Condition {
    pub value: Value,
    pub comparison: Comparison,
    pub other: Operand,
}

type Conditions = SmallVec<[Condition; 2]>;

/// What the contexts of one function share.
pub struct Layout {
    pub cfg: Cfg,
    /// See [`kept_addresses`].
    pub kept: EntitySet<Value>,
    dominators: Dominators,
    /// The comparison that gives each value that is one.
    tests: SecondaryMap<Value, Option<(Comparison, [Operand; 2])>>,
    /// Each condition on a value, with the block in whose dominated blocks it holds, if any.
    conditions: SecondaryMap<Value, Vec<(Option<Block>, Condition)>>,
}

impl Layout {
    pub fn new(function: &Function) -> Self {
        let cfg = Cfg::new(function);
        let (dominators, (tests, conditions)) = (Dominators::new(&cfg), Default::default());
        let mut layout =
            Self { kept: kept_addresses(function, &cfg), cfg, dominators, tests, conditions };
        for inst in function.insts() {
            if let (Some(result), InstKind::Compute(Operation::Set(comparison), operands)) =
                (inst.result, &inst.kind)
            {
                layout.tests[result] = Some((*comparison, [operands[0], operands[1]]));
            }
        }
        for block in layout.cfg.order().to_vec() {
            let terminator = &function.blocks[block].terminator;
            let edges = terminator.edges();
            for (way, edge) in edges.iter().enumerate() {
                let is_only_way = layout.cfg.predecessors(edge.to) == [block]
                    && edges.len() == 2
                    && edges[1 - way].to != edge.to;
                for condition in layout.along(terminator, way) {
                    let known = &mut layout.conditions[condition.value];
                    if known.len() < MOST_CONDITIONS {
                        known.push((is_only_way.then_some(edge.to), condition));
                    }
                }
            }
        }
        layout
    }

    /// What holds when control leaves by the edge at `way`.
    pub fn along(&self, terminator: &Terminator, way: usize) -> Conditions {
        let mut all = Conditions::new();
        if let Terminator::Branch { comparison, operands, .. } = *terminator {
            self.note(&mut all, comparison, operands, way == 0);
        }
        all
    }

    fn note(
        &self,
        all: &mut Conditions,
        comparison: Comparison,
        [a, b]: [Operand; 2],
        holds: bool,
    ) {
        let comparison = if holds { Some(comparison) } else { comparison.negated() };
        let Some(comparison) = comparison.filter(|c| !c.scalar().is_float()) else { return };
        for (operand, comparison, other) in [(a, comparison, b), (b, comparison.swapped(), a)] {
            all.extend(operand.value().map(|value| Condition { value, comparison, other }));
        }
        // A test of a test, as in `if (!(a < b))`, says what the inner one found.
        if let (Some(value), Comparison::Eq | Comparison::Ne, Operand::Word(0)) =
            (a.value(), comparison, b)
            && let Some((inner, operands)) =
                self.tests[value].filter(|_| all.len() < MOST_CONDITIONS)
        {
            self.note(all, inner, operands, comparison == Comparison::Ne);
        }
    }

    /// The conditions on `value` that hold in `block`.
    fn holding(&self, value: Value, block: Block) -> impl Iterator<Item = Condition> {
        let holds = move |scope: Block| self.dominators.dominates(scope, block);
        self.conditions[value]
            .iter()
            .filter(move |known| known.0.is_some_and(holds))
            .map(|known| known.1)
    }

    /// All that `value` is compared with.
    pub fn compared_with(&self, value: Value) -> impl Iterator<Item = Operand> {
        self.conditions[value].iter().map(|known| known.1.other)
    }
}

impl Analysis {
    /// What is known of `operand` when control is in `block`.
    pub fn fact(&self, id: ContextId, block: Block, operand: Operand) -> Fact {
        let mut fact = self.fact_anywhere(id, operand);
        if let Some(value) = operand.value() {
            for condition in self.contexts[id].layout.holding(value, block) {
                self.narrow(id, &mut fact, condition);
            }
        }
        fact
    }

    /// Keeps the part of `fact` for which the condition can hold. Where no part can, the code is not
    /// reached, and it is left as it is.
    pub(crate) fn narrow(&self, id: ContextId, fact: &mut Fact, condition: Condition) {
        let Condition { comparison, other, .. } = condition;
        let other = self.fact_anywhere(id, other);
        if let Some(numbers) = fact.numbers {
            let kept = numbers.satisfying(comparison, other.range(numbers.width()));
            if kept.is_some() || !fact.targets.is_empty() {
                fact.numbers = kept;
                fact.is_untracked &= kept.is_some_and(crate::fact::may_be_address);
            }
            if comparison == Comparison::Eq && other.constant() == Some(0) && kept.is_some() {
                *fact = other.clone();
            }
        }
        if let Some([_, limit]) = self.in_one_object(fact, &other) {
            let (first, last) = (limit.positions.first(), limit.positions.last());
            let (low, high) = match comparison.relation() {
                Relation::Lt => (i32::MIN.into(), last - 1),
                Relation::Le => (i32::MIN.into(), last),
                Relation::Gt => (first + 1, i32::MAX.into()),
                Relation::Ge => (first, i32::MAX.into()),
                Relation::Eq | Relation::Ne => return,
            };
            let cut = |at: &crate::Positions| at.between(low, high).unwrap_or_else(|| at.clone());
            fact.targets = fact.targets.iter().map(|only| only.moved(cut)).collect();
        }
    }

    /// The targets of two addresses that are sure to be in the very same object.
    pub(crate) fn in_one_object<'f>(&self, a: &'f Fact, b: &'f Fact) -> Option<[&'f Target; 2]> {
        let ([one], [other]) = (&a.targets[..], &b.targets[..]) else { return None };
        let is_single = match self.objects[one.object].home {
            Home::Static(_) | Home::Function(_) => true,
            Home::Frame(.., owner) => owner.is_some_and(|owner| !self.contexts[owner].is_recursive),
            Home::Allocated(_) => false,
        };
        (is_single && one.object == other.object && a.is_address() && b.is_address())
            .then_some([one, other])
    }

    /// `a − b`, for two addresses in the very same object.
    pub fn distance(&self, a: &Fact, b: &Fact) -> Option<Range> {
        let [a, b] = self.in_one_object(a, b)?.map(|target| &target.positions);
        Some(Range::new(
            Width::Word,
            ((a.first() - b.last()).into(), (a.last() - b.first()).into()),
        ))
    }

    /// Whether the comparison holds, if that is known.
    pub(crate) fn decide(&self, comparison: Comparison, a: &Fact, b: &Fact) -> Option<bool> {
        let width = comparison.scalar().width();
        if a.targets.is_empty() && b.targets.is_empty() {
            return a.range(width).decide(comparison, b.range(width));
        }
        let equal = match self.distance(a, b) {
            Some(distance) => distance.decide(Comparison::Eq, Range::exactly(Width::Word, 0))?,
            None if self.is_apart(a, b) || self.is_apart(b, a) => false,
            None => return None,
        };
        match comparison {
            Comparison::Eq => Some(equal),
            Comparison::Ne => Some(!equal),
            _ => None,
        }
    }

    /// Whether `address` is one that `other` cannot be.
    fn is_apart(&self, address: &Fact, other: &Fact) -> bool {
        let may_be = |object| {
            other.objects().any(|theirs| theirs == object)
                || other.is_untracked && self.objects[object].exposure.is_some()
        };
        address.is_address() && !address.objects().any(may_be)
    }
}
