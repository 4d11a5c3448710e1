//! What ends each divergent loop, which must run as long for every input.
//!
//! | Limit | Found in | Example |
//! |---|---|---|
//! | a public test, made in every turn | here | `i < n`, with `n` public |
//! | `#pragma fxa bound` | `normalise` | |
//! | a distance that closes, or that halves | `distance` | `i < (x & 15)`, `lo < hi` |
//! | a number that shrinks or grows by a factor | `scaling` | `n /= 10` |
//! | the object that the loop walks | `walk` | `while (s[i]) i++` |
//! | the length of the input | here | `while (scanf("%d", &n) == 1)` |
//! | `--bound` | here | |
//!
//! A loop may have several, and ends at the first. One that is not proved is *checked*: if the source
//! would go past it, the user is told.

mod distance;
mod forms;
mod scaling;
mod walk;

use fxa_ir::{Block, Comparison, InstKind, Location, Loop, Operand, Operation, Terminator};
use fxa_pointers::{ContextId, Range, Site};
use rustc_hash::FxHashMap;

pub use self::forms::Form;
use crate::normalise::{Body, Origin};
use crate::secrecy::{Instance, Secrets};

/// A limit that only the range of a type gives, and that is above this, is no use.
const MOST_TURNS_FOUND: u64 = 1 << 20;
/// A loop that runs on for more turns than this is worth a warning, or gives way to `--bound`.
const MOST_TURNS_UNREMARKED: u64 = 1 << 26;

/// How many turns.
#[derive(Clone, Debug, PartialEq)]
pub enum Turns {
    Constant(u64),
    /// A sum of public values, divided by the step and rounded up.
    Sum(Form, u64),
    /// The bytes of the objects that this access walks, divided by the step.
    Walk(Site, u64),
    /// What the library has given for loops that read.
    Input,
    /// The argument of `__fxa_bound`.
    Given(Operand),
}

/// Where a bound came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Basis {
    /// A public test of the loop's own.
    #[error("a public test")]
    PublicTest,
    /// `#pragma fxa bound`.
    #[error("the pragma")]
    Pragma,
    /// A counter that nears its limit in each turn.
    #[error("a counter")]
    Counter,
    /// An interval that halves in each turn.
    #[error("an interval that halves")]
    Halving,
    /// A number that shrinks or grows by a factor in each turn.
    #[error("a number that runs out of digits")]
    Scaling,
    /// The size of the object that it walks.
    #[error("the size of an object")]
    Object,
    /// The length of the input, which it reads at a secret position.
    #[error("the length of the input")]
    Input,
    /// `--bound`.
    #[error("--bound")]
    Default,
}

/// Control may pass `block` this many times.
#[derive(Clone, Debug)]
pub struct Limit {
    pub block: Block,
    pub turns: Turns,
    pub basis: Basis,
    pub is_checked: bool,
    pub location: Location,
}

#[derive(Clone, Debug, Default)]
pub struct Bound {
    pub limits: Vec<Limit>,
    /// Whether a public test ends the loop too.
    pub has_public_exit: bool,
    /// The most turns, if that is a constant.
    pub most: Option<u64>,
}

pub type Bounds = FxHashMap<(ContextId, Loop), Bound>;

/// A test that is made in every turn, and that the loop goes on only if it passes.
#[derive(Clone, Copy)]
struct Test {
    block: Block,
    /// The block that it leads to within the loop.
    onward: Block,
    comparison: Comparison,
    operands: [Operand; 2],
    is_public: bool,
}

/// The search for the limits of one loop of one instance.
struct Search<'a> {
    secrets: &'a Secrets<'a>,
    context: ContextId,
    instance: &'a Instance,
    body: &'a Body,
    id: Loop,
    header: Block,
    entry: Block,
    latch: Block,
}

pub fn find(secrets: &Secrets) -> Bounds {
    let mut bounds = Bounds::default();
    for (context, instance) in secrets.live().filter(|(_, instance)| instance.body.is_reducible) {
        for &id in instance.plan.divergent.keys() {
            bounds.insert((context, id), of(secrets, context, id));
        }
    }
    bounds
}

pub fn of(secrets: &Secrets, context: ContextId, id: Loop) -> Bound {
    Search::new(secrets, context, id).bound()
}

impl Bound {
    pub fn is_missing(&self) -> bool {
        self.limits.is_empty() && !self.has_public_exit
    }

    /// The turns that it runs on for, if they are so many that the user cannot have meant it.
    pub fn excess(&self) -> Option<u64> {
        let is_meant = self.limits.iter().any(|limit| {
            limit.constant().is_none() || matches!(limit.basis, Basis::Pragma | Basis::Default)
        });
        self.most.filter(|&most| most > MOST_TURNS_UNREMARKED && !is_meant)
    }
}

impl Limit {
    fn constant(&self) -> Option<u64> {
        if let Turns::Constant(turns) = self.turns { Some(turns) } else { None }
    }
}

impl<'a> Search<'a> {
    fn new(secrets: &'a Secrets<'a>, context: ContextId, id: Loop) -> Self {
        let instance = &secrets.instances[context];
        let (body, [entry, latch]) = (&*instance.body, instance.body.entry_and_latch(id));
        let header = body.structure.loops.header(id);
        Self { secrets, context, instance, body, id, header, entry, latch }
    }

    fn bound(&self) -> Bound {
        if !self.instance.ways[self.latch].reached {
            return Bound { limits: Vec::new(), has_public_exit: true, most: Some(1) };
        }
        if let Some(pragma) = self.pragma() {
            return Bound { most: pragma.constant(), limits: vec![pragma], has_public_exit: false };
        }
        let (public, secret): (Vec<Test>, Vec<Test>) =
            self.tests().into_iter().partition(|test| test.is_public);
        let has_public_exit = public.iter().any(|test| self.varies(test.operands));
        // How long the public tests let it run. Only a constant in the source says that for sure.
        let public_most = self.by_distance(&public).iter().filter_map(Limit::constant).min();

        let mut found = self.by_distance(&secret);
        found.extend(secret.iter().filter_map(|test| self.by_scaling(test)));
        found.extend(self.by_walking());
        let (constants, mut limits): (Vec<_>, Vec<_>) =
            found.into_iter().partition(|limit| limit.constant().is_some());
        limits.dedup_by(|a, b| a.turns == b.turns);
        let least = constants.into_iter().min_by_key(|limit| (limit.constant(), limit.is_checked));
        limits.extend(
            least.filter(|least| public_most.is_none_or(|most| least.constant() < Some(most))),
        );

        let most = limits.iter().filter_map(Limit::constant).chain(public_most).min();
        let mut bound = Bound { limits, has_public_exit, most };
        // Nothing proves that each turn consumes a byte, so this one is checked.
        if (bound.is_missing() || bound.excess().is_some()) && self.peeks() {
            bound.limits.push(self.limit(self.latch, Turns::Input, Basis::Input, true));
        }
        if let Some(turns) = self
            .secrets
            .options
            .default_bound
            .filter(|_| bound.is_missing() || bound.excess().is_some())
        {
            // The latch is passed once for each turn that is followed by another test.
            let default =
                self.limit(self.latch, Turns::Constant(turns.into()), Basis::Default, true);
            bound.limits.push(default);
            bound.most = Some(turns.into());
        }
        bound
    }

    /// Whether the loop reads at a secret position.
    fn peeks(&self) -> bool {
        self.secrets.context(self.context).callees.iter().any(|(&(block, _), &callee)| {
            self.body.structure.loops.contains(self.id, block)
                && self.secrets.instances[callee].peeks
        })
    }

    fn limit(&self, block: Block, turns: Turns, basis: Basis, is_checked: bool) -> Limit {
        let location = self.body.location(self.id);
        Limit { block, turns, basis, is_checked, location }
    }

    fn pragma(&self) -> Option<Limit> {
        let &(block, turns, location) = self.body.bounds.get(&self.id)?;
        let turns = self.constant(turns).map_or(Turns::Given(turns), Turns::Constant);
        let is_public = !matches!(turns, Turns::Given(given) if self.secrets.cause(self.context, given).is_some());
        (is_public && self.body.structure.dominators.dominates(block, self.latch))
            .then_some(Limit { block, turns, basis: Basis::Pragma, is_checked: true, location })
    }

    /// The blocks of the loop, outside those within it, that every turn passes. The first is last.
    fn every_turn(&self) -> impl Iterator<Item = Block> {
        let fxa_optimiser::Structure { dominators, loops, .. } = &self.body.structure;
        let earlier = |&block: &Block| dominators.parent(block).filter(|_| block != self.header);
        std::iter::successors(Some(self.latch), earlier)
            .filter(|&block| loops.innermost(block) == Some(self.id))
    }

    fn tests(&self) -> Vec<Test> {
        let test = |block: Block| {
            let Terminator::Branch { comparison, operands, ref edges } =
                self.body.function.blocks[block].terminator
            else {
                return None;
            };
            let exit = edges.iter().position(|edge| self.body.left_by(block, edge.to).is_some())?;
            let (mut comparison, mut operands, mut stays_if) = (comparison, operands, exit == 1);
            // A test of a test, as in `while (!(a < b))`.
            while let (Comparison::Eq | Comparison::Ne, Operand::Word(0)) =
                (comparison, operands[1])
                && let Some(InstKind::Compute(Operation::Set(inner), compared)) =
                    self.body.definition(operands[0])
            {
                stays_if ^= comparison == Comparison::Eq;
                (comparison, operands) = (*inner, [compared[0], compared[1]]);
            }
            let ways = self.instance.ways[block];
            // A test of reals has no negation, and is kept only for being public.
            let comparison =
                if stays_if { comparison } else { comparison.negated().unwrap_or(comparison) };
            let (onward, is_public) = (edges[1 - exit].to, ways.secret.is_none());
            ways.open[exit].then_some(Test { block, onward, comparison, operands, is_public })
        };
        self.every_turn().filter_map(test).collect()
    }

    /// Whether the operands follow from what the loop carries from one turn to the next, or from
    /// how much input is left.
    fn varies(&self, operands: [Operand; 2]) -> bool {
        let (mut pending, mut seen) = (operands.to_vec(), cranelift_entity::EntitySet::new());
        while let Some(operand) = pending.pop() {
            let Some(value) = operand.value().filter(|&value| seen.insert(value)) else { continue };
            if matches!(
                self.secrets.secrecy(self.context, operand),
                crate::secrecy::Secrecy::ByteOrEnd(_)
            ) && !self.is_invariant(operand)
            {
                return true;
            }
            match self.body.origins[value] {
                _ if self.is_invariant(operand) => {}
                Origin::Parameter(block, _) if block == self.header => return true,
                Origin::Parameter(block, position) => {
                    pending.extend(self.body.incoming(block, position))
                }
                Origin::Inst(block, index) => {
                    self.body.function.blocks[block].insts[index]
                        .kind
                        .for_each_operand(|&o| pending.push(o));
                }
                Origin::Unused => {}
            }
        }
        false
    }

    fn is_invariant(&self, operand: Operand) -> bool {
        self.body
            .block_of(operand)
            .is_none_or(|block| !self.body.structure.loops.contains(self.id, block))
    }

    fn range(&self, block: Block, operand: Operand) -> Range {
        self.secrets.fact(self.context, block, operand).range(self.body.function.width(operand))
    }

    fn constant(&self, operand: Operand) -> Option<u64> {
        let known = operand.value().and_then(|value| self.instance.constants.get(&value));
        known.unwrap_or(&operand).bits()
    }
}
