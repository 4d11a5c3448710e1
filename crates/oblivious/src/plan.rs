//! The order in which the sides of secret branches run. It is the partial linearisation of Moll and
//! Hack (*Partial Control-Flow Linearization*, 2018), for one lane.
//!
//! Blocks run in reverse postorder. A secret branch goes to its first successor, and leaves the
//! other *waiting*. From then on each jump goes to the earliest of its own target and the waiting
//! blocks. A public branch still takes only one side. So the source's control is always at the
//! current block or at a waiting one, and a block needs a guard only while another waits.
//!
//! Each loop is planned by itself, and is one step of the code around it. An exit that the source
//! might not take is *masked*: the loop runs on with its guard off, until a public exit ends it.

use cranelift_entity::SecondaryMap;
use fxa_ir::Block;
use fxa_optimiser::Loop;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::analysis::Cause;
use crate::limit::Limit;
use crate::normalise::Body;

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
    /// Why the block may run when the source would not.
    pub guard: Option<Cause>,
    /// For each edge, why another may reach the same block in the same pass.
    pub rivals: [Option<Cause>; 2],
}

/// A loop that has a masked exit.
#[derive(Clone, Copy)]
pub struct Masked {
    pub cause: Cause,
    pub limit: Limit,
}

#[derive(Default)]
pub struct Plan {
    pub blocks: SecondaryMap<Block, Planned>,
    pub masked: FxHashMap<Loop, Masked>,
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
        reached().for_each(|block| plan.leave(body, ways, block));

        let loops = &body.structure.loops;
        for block in reached() {
            let around = loops.innermost(block).and_then(|id| {
                let [entry, _] = body.entry_and_latch(id);
                plan.masked.get(&id).map(|masked| masked.cause).or(plan.blocks[entry].guard)
            });
            plan.blocks[block].guard = plan.blocks[block].delay().or(around);
            for (way, edge) in body.function.blocks[block].terminator.edges().iter().enumerate() {
                if let Some(left) = body.left_by(block, edge.to) {
                    plan.blocks[block].rivals[way] =
                        plan.masked.get(&left).map(|masked| masked.cause);
                }
            }
        }
        for (&id, masked) in &mut plan.masked {
            masked.limit = Limit::of(body, ways, id);
        }
        plan
    }

    /// Why the edge at `way` out of `block` gives its argument at `position` only under its guard.
    pub fn choice(&self, body: &Body, block: Block, way: usize, position: usize) -> Option<Cause> {
        let to = body.function.blocks[block].terminator.edges()[way].to;
        let differs =
            |_: &Cause| body.left_by(block, to).is_some() || !body.is_unanimous(to, position);
        self.blocks[block].rivals[way].filter(differs)
    }

    fn leave(&mut self, body: &Body, ways: &SecondaryMap<Block, Ways>, block: Block) {
        let (from, secret) = (self.blocks[block].clone(), ways[block].secret);
        let cause = secret.or(from.delay());
        if from.is_gated {
            self.route(&from, &[], cause);
        }
        if let Some(entered) = body.entered_from(block) {
            let exit = body.exit(entered).filter(|&exit| ways[exit].reached);
            return self.route(&from, exit.as_slice(), cause);
        }
        let mut both = SmallVec::<[Block; 2]>::new();
        let edges = body.function.blocks[block].terminator.edges().iter().enumerate();
        for (way, edge) in edges.filter(|&(way, _)| ways[block].open[way]) {
            let left = body.left_by(block, edge.to);
            if let (Some(left), Some(cause)) = (left, cause) {
                self.masked.entry(left).or_insert(Masked { cause, limit: Limit::Missing });
            }
            let waits = from.waiting.iter().find(|waiting| waiting.0 == edge.to);
            self.blocks[block].rivals[way] =
                waits.map(|waiting| waiting.1).or(secret.filter(|_| both.contains(&edge.to)));
            let onward = left.is_none().then_some(edge.to);
            match secret {
                Some(_) => both.extend(onward),
                None => self.route(&from, onward.as_slice(), cause),
            }
        }
        if secret.is_some() {
            self.route(&from, &both, cause);
        }
    }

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
