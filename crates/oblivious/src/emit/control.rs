//! Blocks and edges, in the order that the plan gives.

use fxa_ir::{Block, Comparison, Operand, Operation, Terminator};
use fxa_optimiser::Loop;
use smallvec::SmallVec;

use super::{Emitter, Kept};
use crate::Problem;
use crate::plan::Planned;

const NO: Operand = Operand::Word(0);
const YES: Operand = Operand::Word(1);

impl<'p> Emitter<'_, 'p> {
    fn planned(&self, block: Block) -> &'p Planned {
        &self.instance.plan.blocks[block]
    }

    pub(super) fn blocks(&mut self) {
        let (body, ways) = (&self.instance.body, &self.instance.ways);
        let reached = || body.function.blocks.keys().filter(|&block| ways[block].reached);
        if let Some(cause) =
            reached().find_map(|block| ways[block].secret).filter(|_| !body.is_reducible)
        {
            return self.refuse(Problem::Irreducible, None, cause);
        }
        self.starts[Block::ENTRY] = Some(Block::ENTRY);
        for block in reached().skip(1) {
            self.starts[block] = Some(self.builder.function.add_block());
        }
        for block in reached() {
            let data = &body.function.blocks[block];
            (self.block, self.builder.block) = (block, self.start(block));
            self.builder.location = data.insts.first().map_or(data.location, |inst| inst.location);
            self.begin();
            for (index, inst) in data.insts.iter().enumerate() {
                self.builder.location = inst.location;
                self.inst((block, index), inst);
            }
            self.builder.location = data.location;
            self.end(&data.terminator);
        }
    }

    fn start(&self, block: Block) -> Block {
        self.starts[block].expect("the block is reached")
    }

    /// Does `work`, which must end its block, if the comparison holds.
    pub(super) fn aside(
        &mut self,
        comparison: Comparison,
        operands: [Operand; 2],
        work: impl FnOnce(&mut Self),
    ) {
        let [side, next] = [(); 2].map(|()| self.builder.function.add_block());
        self.builder.branch(comparison, operands, side, next);
        self.builder.block = side;
        work(self);
        self.builder.block = next;
    }

    /// Where control goes from the current block if the source may go to `targets`. With none and
    /// nothing waiting, it leaves the loop.
    fn next(&self, targets: &[Block]) -> Option<Block> {
        let body = &self.instance.body;
        let next = self.planned(self.block).next(targets).or_else(|| {
            let id = body.structure.loops.innermost(self.block)?;
            let [entry, _] = body.entry_and_latch(id);
            self.planned(entry)
                .next(&[body.exit(id).filter(|&exit| self.instance.ways[exit].reached)?])
        });
        next.map(|next| self.start(next))
    }

    pub(super) fn go(&mut self, targets: &[Block]) {
        let next = self.next(targets);
        self.builder
            .terminate(next.map_or(Terminator::Unreachable, |to| Terminator::Jump(to.into())));
    }

    fn begin(&mut self) {
        let (block, planned, loops) =
            (self.block, self.planned(self.block), &self.instance.body.structure.loops);
        let inside = loops.innermost(block);
        match inside {
            None if block == Block::ENTRY => {
                self.reset(self.instance.body.function.blocks.keys(), None)
            }
            Some(id) if block == loops.header(id) => {
                self.reset(loops.blocks(id).iter().copied(), inside)
            }
            _ => {}
        }
        let divergent = inside.filter(|id| self.instance.plan.divergent.contains_key(id));
        if planned.is_gated && (planned.delay().is_some() || divergent.is_some()) {
            let allowed = self.read(Kept::Allowed(block));
            self.aside(Comparison::Eq, [allowed, NO], |this| this.go(&[]));
        }
        self.active = match (planned.delay(), inside) {
            (Some(_), _) => Some(self.read(Kept::Active(block))),
            (None, Some(id)) if planned.guard.is_some() => Some(self.read(Kept::Inside(id))),
            _ => None,
        };
        divergent.into_iter().for_each(|id| self.count_turn(id));
    }

    /// As a function or a turn of a loop begins, the source is at none of its other blocks.
    fn reset(&mut self, blocks: impl Iterator<Item = Block>, inside: Option<Loop>) {
        let loops = &self.instance.body.structure.loops;
        for block in blocks.filter(|&block| loops.innermost(block) == inside) {
            self.note_arrival(block, NO, NO);
        }
    }

    fn note_arrival(&mut self, block: Block, allowed: Operand, active: Operand) {
        if self.planned(block).is_gated {
            self.write(Kept::Allowed(block), allowed);
        }
        if self.planned(block).delay().is_some() {
            self.write(Kept::Active(block), active);
        }
    }

    fn end(&mut self, terminator: &Terminator) {
        let (block, ways) = (self.block, self.instance.ways[self.block]);
        let active = self.active.unwrap_or(YES);
        match *terminator {
            Terminator::Return(value) => {
                if let Some(cause) = self.planned(block).delay() {
                    self.refuse(Problem::Endless, None, cause);
                }
                let is_shadowed = self.placement.wanted_results.contains(self.id)
                    && self.instance.result.cause().is_some();
                value
                    .filter(|_| is_shadowed)
                    .into_iter()
                    .for_each(|value| self.return_shadow(value));
                let value = value.map(|value| self.operand(value));
                self.builder.terminate(Terminator::Return(value));
            }
            Terminator::Jump(ref edge) if let Some(id) = self.instance.body.entered_from(block) => {
                self.enter(id, active);
                self.take(0, active);
                self.builder.jump(self.start(edge.to));
            }
            Terminator::Branch { comparison, operands, .. } if ways.open == [true; 2] => {
                let operands = self.compared(comparison, operands);
                if ways.secret.is_none() {
                    self.aside(comparison, operands, |this| this.take_all(&[(0, active)]));
                    return self.take_all(&[(1, active)]);
                }
                let holds = self.compute(Operation::Set(comparison), &operands);
                let first = self.under(self.active, holds);
                let second = self.compute(Operation::Xor, &[first, active]);
                self.take_all(&[(0, first), (1, second)]);
            }
            Terminator::Jump(_) | Terminator::Branch { .. } => {
                self.take_all(&[(usize::from(!ways.open[0]), active)])
            }
            _ => self.builder.terminate(Terminator::Unreachable),
        }
    }

    fn enter(&mut self, id: Loop, active: Operand) {
        let body = &self.instance.body;
        self.write(Kept::Inside(id), active);
        let Some(exit) = body.exit(id).filter(|&exit| self.instance.ways[exit].reached) else {
            let guard = self.secrets.guard(self.id, self.block);
            return guard.into_iter().for_each(|cause| self.refuse(Problem::Endless, None, cause));
        };
        self.note_arrival(exit, YES, active);
        if self.instance.plan.divergent.contains_key(&id) {
            self.start_counting(id);
            for &parameter in &body.function.blocks[exit].parameters {
                self.write(
                    Kept::Value(parameter),
                    Operand::constant(body.function.values[parameter], 0),
                );
                if self.has_shadow(parameter) {
                    self.write(Kept::Shadow(parameter), NO);
                }
            }
        }
    }

    /// Takes each of these edges, which the source takes if its operand is 1, and goes on.
    fn take_all(&mut self, edges: &[(usize, Operand)]) {
        let targets: SmallVec<[Block; 2]> =
            edges.iter().filter_map(|&(way, taken)| self.take(way, taken)).collect();
        self.go(&targets);
    }

    /// Gives the edge's block its arguments, and returns that block unless it is outside the loop.
    fn take(&mut self, way: usize, taken: Operand) -> Option<Block> {
        let (body, plan, block) = (&self.instance.body, &self.instance.plan, self.block);
        let edge = &body.function.blocks[block].terminator.edges()[way];
        let arguments: Vec<_> =
            edge.arguments.iter().map(|&argument| self.operand(argument)).collect();
        let parameters = &body.function.blocks[edge.to].parameters;
        let shadows: Vec<_> = (parameters.iter().zip(&edge.arguments))
            .map(|(&parameter, &argument)| {
                self.has_shadow(parameter).then(|| self.shadow(argument))
            })
            .collect();
        for (position, &parameter) in parameters.iter().enumerate() {
            let (mut argument, mut shadow) = (arguments[position], shadows[position]);
            // Where another edge may have come first, the parameter keeps what that gave unless the
            // source takes this one. Its shadow must cover both.
            if plan.choice(body, block, way, position).is_some() {
                let earlier = self.read(Kept::Value(parameter));
                argument = self.builder.select(taken, argument, earlier);
                shadow = shadow.map(|shadow| {
                    let earlier = self.read(Kept::Shadow(parameter));
                    self.choose(Comparison::Gt, shadow, earlier)
                });
            }
            self.write(Kept::Value(parameter), argument);
            shadow.into_iter().for_each(|shadow| self.write(Kept::Shadow(parameter), shadow));
        }
        let has_rival = plan.blocks[block].rivals[way].is_some();
        if let Some(left) = body.left_by(block, edge.to) {
            if has_rival {
                let inside = self.read(Kept::Inside(left));
                let inside = self.compute(Operation::Xor, &[inside, taken]);
                self.write(Kept::Inside(left), inside);
            }
            return None;
        }
        let mut active = taken;
        if has_rival && self.planned(edge.to).delay().is_some() {
            let earlier = self.read(Kept::Active(edge.to));
            active = self.compute(Operation::Or, &[earlier, taken]);
        }
        self.note_arrival(edge.to, YES, active);
        Some(edge.to)
    }
}
