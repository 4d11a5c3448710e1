//! The order in which the sides of secret branches run. It is the partial linearisation of Moll and
//! Hack (*Partial Control-Flow Linearization*, 2018), for one lane.
//!
//! Blocks run in reverse postorder. A secret branch goes to its first successor, and leaves the
//! other *waiting*. From then on each jump goes to the earliest of its own target and the waiting
//! blocks. A public branch still takes only one side. So the source's control is always at the
//! current block or at a waiting one, and a block needs a guard only while another waits.
//!
//! ```text
//! A: if (secret) goto B; else goto C      A runs, and goes to B.  waiting: C
//! B: if (public) goto D; else goto E      B goes to C either way. waiting: D or E
//! C: goto E                               C is guarded, and goes to D. waiting: E
//! D: goto E                               D is *gated*: it runs only if B allowed it
//! E:                                      nothing waits, so E needs no guard
//! ```
//!
//! Each loop is planned by itself, and is one step of the code around it. A loop is *divergent* if a
//! secret decides whether the source takes one of its exits. It then runs on with its guard off, until
//! a public exit or its bound ends it.

use cranelift_entity::SecondaryMap;
use fxa_ir::Block;
use fxa_optimiser::Loop;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::normalise::Body;
use crate::secrecy::Cause;

/// What the analysis knows of a block's control.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Ways {
    pub reached: bool,
    /// Whether each edge may be taken.
    pub open: [bool; 2],
    /// Why the choice between them is secret.
    pub secret: Option<Cause>,
}

#[derive(Clone, Default)]
pub struct Planned {
    /// The blocks that may wait while this one runs, in order, each with the reason.
    pub waiting: SmallVec<[(Block, Cause); 2]>,
    /// Whether control may come here on its way to a waiting block, and so must ask first whether
    /// public branches have ruled this one out.
    pub is_gated: bool,
    /// Whether it ends in a secret branch.
    pub is_secret: bool,
    /// Why the block may run when the source would not.
    pub guard: Option<Cause>,
    /// For each edge, why another may reach the same block in the same pass.
    pub rivals: [Option<Cause>; 2],
}

#[derive(Default)]
pub struct Plan {
    pub blocks: SecondaryMap<Block, Planned>,
    /// Why each divergent loop is so.
    pub divergent: FxHashMap<Loop, Cause>,
}

impl Planned {
    /// Where control goes from here, if the source may go to `targets`.
    pub fn next(&self, targets: &[Block]) -> Option<Block> {
        self.waiting.iter().map(|&(block, _)| block).chain(targets.iter().copied()).min()
    }

    /// Why other blocks wait.
    pub fn delay(&self) -> Option<Cause> {
        self.waiting.first().map(|&(_, cause)| cause)
    }
}

impl Plan {
    pub fn new(body: &Body, ways: &SecondaryMap<Block, Ways>) -> Self {
        let mut plan = Self::default();
        let reached = || body.function.blocks.keys().filter(|&block| ways[block].reached);
        // First find what waits at each block. Every edge but a latch's goes forward, so one pass does.
        reached().for_each(|block| plan.leave(body, ways, block));

        // Then a block is guarded if something waits there, if its loop is divergent, or if that
        // loop is entered under a guard.
        let loops = &body.structure.loops;
        for block in reached() {
            let around = loops.innermost(block).and_then(|id| {
                let [entry, _] = body.entry_and_latch(id);
                plan.divergent.get(&id).copied().or(plan.blocks[entry].guard)
            });
            plan.blocks[block].guard = plan.blocks[block].delay().or(around);
            for (way, edge) in body.function.blocks[block].terminator.edges().iter().enumerate() {
                if let Some(left) = body.left_by(block, edge.to) {
                    plan.blocks[block].rivals[way] = plan.divergent.get(&left).copied();
                }
            }
        }
        plan
    }

    /// Why the edge at `way` out of `block` gives its argument at `position` only under its guard.
    pub fn choice(&self, body: &Body, block: Block, way: usize, position: usize) -> Option<Cause> {
        let to = body.function.blocks[block].terminator.edges()[way].to;
        // An edge that leaves nothing waiting, and is taken while nothing waits, has no rival.
        let may_compete =
            |from: Block| self.blocks[from].is_secret || self.blocks[from].delay().is_some();
        let differs = |_: &Cause| {
            body.left_by(block, to).is_some() || !body.is_unanimous(to, position, may_compete)
        };
        self.blocks[block].rivals[way].filter(differs)
    }

    /// Passes what waits at `block` on to the blocks that may run next.
    fn leave(&mut self, body: &Body, ways: &SecondaryMap<Block, Ways>, block: Block) {
        let (from, secret) = (self.blocks[block].clone(), ways[block].secret);
        let cause = secret.or(from.delay());
        self.blocks[block].is_secret = secret.is_some();
        // A gated block may be skipped, and then control goes straight on to the first that waits.
        if from.is_gated {
            self.route(&from, &[], cause);
        }
        // Seen from outside, a loop is a jump to its exit.
        if let Some(entered) = body.entered_from(block) {
            let exit = body.exit(entered).filter(|&exit| ways[exit].reached);
            return self.route(&from, exit.as_slice(), cause);
        }
        let mut both = SmallVec::<[Block; 2]>::new();
        let edges = body.function.blocks[block].terminator.edges().iter().enumerate();
        for (way, edge) in edges.filter(|&(way, _)| ways[block].open[way]) {
            let left = body.left_by(block, edge.to);
            if let (Some(left), Some(cause)) = (left, cause) {
                self.divergent.entry(left).or_insert(cause);
            }
            let waits = from.waiting.iter().find(|waiting| waiting.0 == edge.to);
            self.blocks[block].rivals[way] =
                waits.map(|waiting| waiting.1).or(secret.filter(|_| both.contains(&edge.to)));
            let onward = left.is_none().then_some(edge.to);
            // A public branch takes one edge, so each is routed apart. A secret one takes both.
            match secret {
                Some(_) => both.extend(onward),
                None => self.route(&from, onward.as_slice(), cause),
            }
        }
        if secret.is_some() {
            self.route(&from, &both, cause);
        }
    }

    /// Control goes to the earliest of `targets` and the waiting blocks, and the rest wait there.
    fn route(&mut self, from: &Planned, targets: &[Block], cause: Option<Cause>) {
        let Some((next, cause)) = from.next(targets).zip(cause) else { return };
        let planned = &mut self.blocks[next];
        planned.is_gated |= !targets.contains(&next);
        let all = from.waiting.iter().copied().chain(targets.iter().map(|&block| (block, cause)));
        for (block, cause) in all.filter(|&(block, _)| block != next) {
            if let Err(at) = planned.waiting.binary_search_by_key(&block, |waiting| waiting.0) {
                planned.waiting.insert(at, (block, cause));
            }
        }
    }
}
