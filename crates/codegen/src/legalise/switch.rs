//! A switch as a binary search, with a jump table wherever the cases are dense.

use fxa_ir::{
    Block, Builder, Case, Comparison, Edge, Operand, Operation, Relation, Scalar, Terminator, Width,
};

use super::forwarder;

/// Fewer cases than this are tested one by one.
const FEWEST_IN_TABLE: usize = 4;
/// A table may have this many entries for each case that it serves.
const ENTRIES_PER_CASE: u64 = 12;

pub fn expand(builder: &mut Builder, value: Operand, cases: &[Case], edges: Vec<Edge>) {
    let location = builder.location;
    let targets: Vec<Block> =
        edges.into_iter().map(|edge| forwarder(&mut builder.function, edge, location)).collect();
    let width = builder.function.width(value);
    Search { builder, value, width, targets }.among(cases);
}

struct Search<'a> {
    builder: &'a mut Builder,
    value: Operand,
    width: Width,
    /// The block for each edge of the switch, the default first.
    targets: Vec<Block>,
}

impl Search<'_> {
    fn among(&mut self, cases: &[Case]) {
        if cases.len() < FEWEST_IN_TABLE {
            return self.test_each(cases);
        }
        let span = cases[cases.len() - 1].last - cases[0].first;
        if self.width == Width::Word && span < ENTRIES_PER_CASE * cases.len() as u64 {
            return self.table(cases);
        }
        let (lower, upper) = cases.split_at(cases.len() / 2);
        let [below, above] = [(); 2].map(|()| self.builder.function.add_block());
        self.branch(Relation::Lt, self.value, upper[0].first, [below, above]);
        for (block, cases) in [(below, lower), (above, upper)] {
            self.builder.block = block;
            self.among(cases);
        }
    }

    fn test_each(&mut self, cases: &[Case]) {
        for case in cases {
            let blocks = [self.targets[case.edge as usize], self.builder.function.add_block()];
            if case.first == case.last {
                self.branch(Relation::Eq, self.value, case.first, blocks);
            } else {
                let index = self.index_from(case.first);
                self.branch(Relation::Le, index, case.last - case.first, blocks);
            }
            self.builder.block = blocks[1];
        }
        self.builder.jump(self.targets[0]);
    }

    fn table(&mut self, cases: &[Case]) {
        let least = cases[0].first;
        let mut used: Vec<u32> = cases.iter().map(|case| case.edge).chain([0]).collect();
        used.sort_unstable();
        used.dedup();
        let rebase = |case: &Case| Case {
            first: case.first - least,
            last: case.last - least,
            edge: used.partition_point(|&edge| edge < case.edge) as u32,
        };
        let cases = cases.iter().map(rebase).collect();
        let edges = used.iter().map(|&edge| self.targets[edge as usize].into()).collect();
        let value = self.index_from(least);
        self.builder.terminate(Terminator::Switch { value, cases, edges });
    }

    fn index_from(&mut self, least: u64) -> Operand {
        let subtract = if self.width == Width::Word { Operation::Sub } else { Operation::SubL };
        match least {
            0 => self.value,
            _ => {
                self.builder.compute(subtract, &[self.value, Operand::constant(self.width, least)])
            }
        }
    }

    fn branch(
        &mut self,
        relation: Relation,
        value: Operand,
        with: u64,
        [holds, fails]: [Block; 2],
    ) {
        let scalar = if self.width == Width::Word { Scalar::U32 } else { Scalar::U64 };
        let operands = [value, Operand::constant(self.width, with)];
        self.builder.branch(Comparison::new(relation, scalar), operands, holds, fails);
    }
}
