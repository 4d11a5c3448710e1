//! The blocks of a unit and the edges between them. Garbled conditions become single branches here.

use std::ops::Range;

use fxa_isa::{Op, Pc, Stream};

use crate::code::{ClearCode, Decoded};
use crate::constant_time::Timing;
use crate::threading::ThreadedJump;

/// The most that one translation takes on, which bounds its time and memory. An instruction weighs
/// one. An access or an edge makes host blocks, and weighs more.
const MAX_WEIGHT: usize = 50_000;
const BLOCK_WEIGHT: usize = 4;

/// An operation that is emulated in constant time takes as long to translate as this many others.
const COSTLY_SIZE: usize = 16;

pub(super) struct Block {
    /// The instructions that run straight through. Any other kind of end stands just after them.
    pub body: Range<Pc>,
    pub end: End,
    pub edges: Vec<ThreadedJump>,
    /// Whether a run may start here, with every register at home.
    pub is_entry: bool,
    /// Whether an edge comes back to it.
    pub is_loop_head: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum End {
    /// One edge.
    Goto,
    /// Two edges: for when the branch jumps, and for when it does not.
    Branch,
    /// An edge for each index.
    Table,
    Call,
    Return,
    /// A byte of standard input or of output. One edge, for when it can pass inline.
    Stream,
    /// Other input and output, and `exit`, are left to the interpreter.
    Leave,
}

impl End {
    fn of(instruction: &Decoded) -> Option<Self> {
        Some(match instruction.op {
            Op::Skip | Op::Jump => Self::Goto,
            Op::Branch(_) => Self::Branch,
            Op::JumpTable => Self::Table,
            Op::Call | Op::CallIndirect => Self::Call,
            Op::Return => Self::Return,
            Op::In | Op::More if instruction.immediate == Stream::Stdin.number() => Self::Stream,
            Op::Out => Self::Stream,
            Op::In | Op::More | Op::Read | Op::Write | Op::Seek | Op::Exit => Self::Leave,
            _ => return None,
        })
    }

    /// Whether the run may come back to the next instruction.
    fn resumes(self) -> bool {
        matches!(self, Self::Call | Self::Stream | Self::Leave)
    }
}

/// Where an edge goes. Translated code polls on all but forward edges.
#[derive(Clone, Copy)]
pub(super) enum EdgeKind {
    Forward(usize),
    Back(usize),
    Outside,
}

/// The most that can happen between two polls.
#[derive(Clone, Copy, Default)]
pub(super) struct PollInterval {
    pub steps: u64,
    pub accesses: u64,
}

impl PollInterval {
    pub fn max(self, other: Self) -> Self {
        Self { steps: self.steps.max(other.steps), accesses: self.accesses.max(other.accesses) }
    }
}

/// The blocks, in the order of the code.
pub(super) struct Cfg<'a> {
    pub code: &'a [Decoded],
    pub timing: Timing,
    pub blocks: Vec<Block>,
}

impl<'a> Cfg<'a> {
    /// The blocks of `range` that are `wanted`, and can be reached from its start, from where its
    /// calls return, or from `hot`. Fails if they are too much for one translation.
    pub fn find(
        code: &'a ClearCode,
        range: Range<Pc>,
        hot: &[Pc],
        wanted: impl Fn(Pc) -> bool,
    ) -> Option<Self> {
        let (code, timing) = (&code.instructions[..], code.timing);
        let end_at = |pc: Pc| End::of(&code[pc as usize]);
        let resumed = range.clone().skip(1).filter(|&pc| end_at(pc - 1).is_some_and(End::resumes));
        let mut entries: Vec<Pc> = resumed.filter(|&pc| wanted(pc)).chain([range.start]).collect();

        // First find the leaders, by a search from the entries. A hot pc that it does not reach
        // becomes an entry too.
        let local = |pc: Pc| (pc - range.start) as usize;
        let (mut leads, mut seen) = (vec![false; range.len()], vec![false; range.len()]);
        let (mut pending, mut room) = (entries.clone(), MAX_WEIGHT);
        loop {
            let unseen = || hot.iter().copied().find(|&pc| !seen[local(pc)]);
            let Some(start) = pending.pop().or_else(|| unseen().inspect(|&pc| entries.push(pc)))
            else {
                break;
            };
            leads[local(start)] = true;
            for pc in start..range.end {
                if std::mem::replace(&mut seen[local(pc)], true) {
                    break;
                }
                let is_access = code[pc as usize].transfer().is_some();
                room = room.checked_sub(if is_access {
                    BLOCK_WEIGHT
                } else {
                    size(&code[pc as usize], timing)
                })?;
                if let Some(end) = end_at(pc) {
                    let edges = edges(code, pc, end);
                    room = room.checked_sub(BLOCK_WEIGHT * edges.len().max(1))?;
                    let targets = edges.iter().map(|edge| edge.to);
                    pending.extend(targets.filter(|&to| range.contains(&to) && wanted(to)));
                    break;
                }
            }
        }

        // Then each block runs from its leader to a jump or to the next leader.
        let block = |start: Pc| {
            let falls = |pc: Pc| pc == range.end || (pc > start && leads[local(pc)]);
            let mut pc = start;
            let (end, edges) = loop {
                if falls(pc) {
                    break (End::Goto, vec![ThreadedJump::stay(pc)]);
                } else if let Some(end) = end_at(pc) {
                    break (end, edges(code, pc, end));
                }
                pc += 1;
            };
            Block { body: start..pc, end, edges, is_entry: false, is_loop_head: false }
        };
        let blocks = range.clone().filter(|&pc| leads[local(pc)]).map(block).collect();
        let mut cfg = Self { code, timing, blocks };
        cfg.mark(&entries);
        Some(cfg)
    }

    fn mark(&mut self, entries: &[Pc]) {
        for &pc in entries {
            let entry = self.block_at(pc).expect("each entry leads a block");
            self.blocks[entry].is_entry = true;
        }
        for from in 0..self.blocks.len() {
            for edge in 0..self.blocks[from].edges.len() {
                if let EdgeKind::Back(head) = self.edge_kind(from, &self.blocks[from].edges[edge]) {
                    (self.blocks[head].is_entry, self.blocks[head].is_loop_head) = (true, true);
                }
            }
        }
    }

    /// How many instructions it has, counting a costly one as many.
    pub fn size(&self) -> usize {
        let pcs = (0..self.blocks.len()).flat_map(|block| self.instructions(block));
        pcs.map(|pc| size(self.at(pc), self.timing)).sum()
    }

    /// Where its entries are, in order.
    pub fn entries(&self) -> Vec<Pc> {
        self.blocks.iter().filter(|block| block.is_entry).map(|block| block.body.start).collect()
    }

    pub fn block_at(&self, pc: Pc) -> Option<usize> {
        self.blocks.binary_search_by_key(&pc, |block| block.body.start).ok()
    }

    pub fn edge_kind(&self, from: usize, edge: &ThreadedJump) -> EdgeKind {
        match self.block_at(edge.to) {
            Some(to) if to > from => EdgeKind::Forward(to),
            Some(to) => EdgeKind::Back(to),
            None => EdgeKind::Outside,
        }
    }

    pub fn at(&self, pc: Pc) -> &'a Decoded {
        &self.code[pc as usize]
    }

    /// The instructions that a block runs before it takes an edge or leaves.
    pub fn instructions(&self, block: usize) -> Range<Pc> {
        let Block { body, end, .. } = &self.blocks[block];
        body.start..body.end + Pc::from(*end != End::Goto)
    }

    /// The longest path of forward edges. They go up the code, so one pass down it is enough.
    pub fn poll_interval(&self) -> PollInterval {
        let mut intervals = vec![PollInterval::default(); self.blocks.len()];
        for (from, block) in self.blocks.iter().enumerate().rev() {
            let along = |edge: &ThreadedJump| {
                let rest = match self.edge_kind(from, edge) {
                    EdgeKind::Forward(to) => intervals[to],
                    EdgeKind::Back(_) | EdgeKind::Outside => PollInterval::default(),
                };
                PollInterval { steps: rest.steps + u64::from(edge.steps), ..rest }
            };
            let mut interval =
                block.edges.iter().map(along).fold(PollInterval::default(), PollInterval::max);
            for pc in self.instructions(from) {
                interval.steps += 1;
                interval.accesses += u64::from(self.at(pc).transfer().is_some());
            }
            intervals[from] = interval;
        }
        intervals.into_iter().fold(PollInterval::default(), PollInterval::max)
    }
}

fn size(instruction: &Decoded, timing: Timing) -> usize {
    match instruction.op {
        Op::Compute(operation) if timing.is_costly(operation) => COSTLY_SIZE,
        _ => 1,
    }
}

fn edges(code: &[Decoded], pc: Pc, end: End) -> Vec<ThreadedJump> {
    let (instruction, from) = (&code[pc as usize], |pc| ThreadedJump::find(code, pc));
    match end {
        End::Goto => vec![from(pc)],
        End::Stream => vec![ThreadedJump::stay(pc + 1)],
        End::Branch => vec![from(instruction.target(pc)), from(pc + 1)],
        End::Table => (pc + 1..=pc + 1 + instruction.immediate as Pc).map(from).collect(),
        End::Call | End::Return | End::Leave => Vec::new(),
    }
}
