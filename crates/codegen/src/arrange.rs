//! Lays a function's blocks out and joins them with jumps, garbling each condition if asked.

use cranelift_entity::{PrimaryMap, SecondaryMap};
use fxa_ir::Location;
use fxa_isa::{Comparison, Instruction, Op, Operation, Pc, Register};
use fxa_program::{CoinUse, Conditions, Constant, Form};

use crate::abi::SCRATCH;
use crate::code::{Code, Emitted};
use crate::emit::{EmittedBlock, Exit};
use crate::machine::Block;
use crate::variables::Variables;

pub fn arrange(
    blocks: PrimaryMap<Block, EmittedBlock>,
    conditions: Conditions,
    variables: &mut Variables,
    code: &mut Code,
) {
    let destinations = skip_empty_blocks(&blocks);
    let mut kept = blocks.into_iter().filter(|&(block, _)| destinations[block] == block).peekable();
    let mut starts = SecondaryMap::<Block, Pc>::new();
    let mut arranger = Arranger { code, variables, jumps: Vec::new(), location: Location::NONE };
    while let Some((block, EmittedBlock { body, exit, location })) = kept.next() {
        let next = kept.peek().map(|next| next.0);
        starts[block] = arranger.code.pc();
        body.into_iter().for_each(|emitted| arranger.code.push(emitted));
        arranger.location = location;
        let otherwise = match exit {
            Exit::Leaves => None,
            Exit::Jump(to) => Some(destinations[to]),
            Exit::Table(entries) => {
                entries.into_iter().for_each(|to| arranger.jump(skip(0), destinations[to]));
                None
            }
            Exit::Branch(test, to) => {
                Some(arranger.branch(conditions, test, to.map(|to| destinations[to]), next))
            }
        };
        if let Some(to) = otherwise.filter(|&to| Some(to) != next) {
            arranger.jump(skip(0), to);
        }
    }
    for (pc, to) in arranger.jumps {
        code.set_target(pc, starts[to]);
    }
}

/// For each block, the first block from it on that does something. The entry stays first.
fn skip_empty_blocks(blocks: &PrimaryMap<Block, EmittedBlock>) -> PrimaryMap<Block, Block> {
    let mut destinations: PrimaryMap<Block, Block> = blocks.keys().collect();
    let follow = |destinations: &PrimaryMap<Block, Block>, mut block| {
        while destinations[block] != block {
            block = destinations[block];
        }
        block
    };
    for (block, data) in blocks.iter().skip(1).rev() {
        if let (Exit::Jump(to), []) = (&data.exit, &data.body[..]) {
            // An empty loop comes back to this block, which then stays.
            destinations[block] = follow(&destinations, *to);
        }
    }
    blocks.keys().map(|block| follow(&destinations, block)).collect()
}

fn skip(instructions: i32) -> Instruction<Constant> {
    Instruction { immediate: instructions, ..Instruction::new(Op::Skip, Register::ZER, &[], []) }
}

struct Arranger<'a> {
    code: &'a mut Code,
    variables: &'a mut Variables,
    /// Instructions that await the position of a block.
    jumps: Vec<(Pc, Block)>,
    location: Location,
}

impl Arranger<'_> {
    fn push(&mut self, instruction: Instruction<Constant>) {
        self.code.push(Emitted { instruction, names: None, location: self.location });
    }

    fn jump(&mut self, instruction: Instruction<Constant>, to: Block) {
        self.jumps.push((self.code.pc(), to));
        self.push(instruction);
    }

    /// Branches to one of the blocks, and returns the other, which is `next` where it can be.
    fn branch(
        &mut self,
        conditions: Conditions,
        test: Instruction<Constant>,
        [holds, fails]: [Block; 2],
        next: Option<Block>,
    ) -> Block {
        let Op::Branch(comparison) = test.op else { unreachable!("a condition is a branch") };
        let (branch, when) = match (conditions, comparison.negated()) {
            (Conditions::Garbled, _) => {
                (self.garble(test, next != Some(holds)), next != Some(holds))
            }
            (Conditions::Direct, Some(negated)) if next == Some(holds) => {
                (Instruction { op: Op::Branch(negated), ..test }, false)
            }
            (Conditions::Direct, _) => (test, true),
        };
        let (taken, otherwise) = if when { (holds, fails) } else { (fails, holds) };
        self.jump(branch, taken);
        otherwise
    }

    /// Makes `test` through a liar or a truthteller, and returns a branch that jumps if its true
    /// outcome is `when`.
    ///
    /// The coin diddles the test, so either arm may mean "true". Each arm loads the true outcome
    /// under one offset and jumps to the join, so both write the same registers in the same steps.
    /// A second coin diddles the returned branch, and flips the outcome that it compares with.
    fn garble(&mut self, mut test: Instruction<Constant>, when: bool) -> Instruction<Constant> {
        let [liar, decider] = [(); 2].map(|()| self.variables.fresh_coin());
        let offset = Form::from(self.variables.fresh_offset());
        // Nominally `truth` when the coin is 0, and its opposite when the coin is 1.
        let outcome = |truth: bool, coin, diddles| Constant {
            form: offset + u32::from(truth),
            coin: Some(CoinUse { coin, weight: if truth { -1 } else { 1 }, diddles }),
        };
        test.constants[0].coin = Some(CoinUse { coin: liar, weight: 0, diddles: true });
        self.push(Instruction { immediate: 2, ..test });
        for (truth, to_join) in [(false, 2), (true, 0)] {
            let load = Op::Compute(Operation::Add);
            self.push(Instruction::new(load, SCRATCH, &[], [outcome(truth, liar, false)]));
            self.push(skip(to_join));
        }
        Instruction::new(
            Op::Branch(Comparison::Eq),
            Register::ZER,
            &[SCRATCH],
            [outcome(when, decider, true)],
        )
    }
}
