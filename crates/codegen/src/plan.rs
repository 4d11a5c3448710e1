//! The offset plan: an offset variable for each virtual register.
//!
//! Each arithmetic instruction that writes gets a fresh variable, except where paths join. A block
//! parameter, an argument and a result each *demand* one variable of every path that supplies them.
//! The instruction that computes the value meets the demand itself if it is still free to. Otherwise
//! a trailer is added, which changes the offset and nothing else.

use cranelift_entity::{EntitySet, PrimaryMap, SecondaryMap};
use fxa_ir::Location;
use fxa_isa::{Op, Width};

use crate::abi::{Agreement, Conventions, Side};
use crate::constants;
use crate::machine::{End, Fixed, Function, Inst, Kind, Simple, Source, Virtual};
use crate::variables::{Offsets, Variables};

/// The offsets of every virtual register that is written.
pub struct Plan(SecondaryMap<Virtual, Option<Offsets>>);

impl Plan {
    pub fn of(&self, register: Virtual) -> Offsets {
        self.0[register].expect("the plan covers every register written")
    }
}

pub fn plan(function: &mut Function, conventions: &Conventions, variables: &mut Variables) -> Plan {
    let mut planner = Planner {
        plan: Plan(SecondaryMap::new()),
        free: EntitySet::new(),
        widths: std::mem::take(&mut function.widths),
        own: conventions.of(Some(function.symbol)),
        conventions,
        variables,
        insts: Vec::new(),
    };
    planner.note_given_offsets(function);
    planner.claim_for_loops(function);
    planner.meet_demands(function);
    planner.settle(function);
    function.widths = planner.widths;
    planner.plan
}

struct Planner<'a> {
    plan: Plan,
    /// Results of arithmetic, whose offset is ours to choose, and is not yet chosen.
    free: EntitySet<Virtual>,
    widths: PrimaryMap<Virtual, Width>,
    own: &'a Agreement,
    conventions: &'a Conventions,
    variables: &'a mut Variables,
    /// The current block so far.
    insts: Vec<Inst>,
}

impl Planner<'_> {
    /// Records the offsets that registers arrive with: at joins, from the caller and from callees.
    fn note_given_offsets(&mut self, function: &Function) {
        let link = Offsets::Word(self.own.link);
        for block in function.blocks.values() {
            for &parameter in &block.parameters {
                self.plan.0[parameter] = Some(self.variables.fresh_offsets(self.widths[parameter]));
            }
            for inst in &block.insts {
                match inst.kind {
                    Kind::Parameters(ref received) => {
                        self.plan.0[received[0].0] = Some(link);
                        for &(parameter, register) in &received[1..] {
                            self.plan.0[parameter] = Some(self.own.entry.offsets(register));
                        }
                    }
                    Kind::Call { callee, result: Some((result, register)), .. } => {
                        let exit = &self.conventions.of(callee.symbol()).exit;
                        self.plan.0[result] = Some(exit.offsets(register));
                    }
                    // The one plain load that selection makes fetches the return address.
                    Kind::Simple(Simple { op: Op::Load(_), result: Some(result), .. }) => {
                        self.plan.0[result] = Some(link);
                    }
                    _ => self.free.extend(inst.kind.arithmetic_result()),
                }
            }
        }
    }

    /// The way round a loop is taken most often, so it is the first to be spared its trailers.
    fn claim_for_loops(&mut self, function: &Function) {
        for (block, data) in &function.blocks {
            if let (End::Jump(arguments), &[head]) = (&data.end, &data.successors[..])
                && head <= block
            {
                for (&argument, &parameter) in
                    arguments.iter().zip(&function.blocks[head].parameters)
                {
                    self.claim(argument, self.plan.of(parameter));
                }
            }
        }
    }

    fn meet_demands(&mut self, function: &mut Function) {
        for block in function.blocks.keys() {
            for mut inst in std::mem::take(&mut function.blocks[block].insts) {
                if let Kind::Call { callee, arguments, .. } = &mut inst.kind {
                    self.demand_side(
                        &self.conventions.of(callee.symbol()).entry,
                        arguments,
                        inst.location,
                    );
                }
                self.insts.push(inst);
            }
            let parameters = match function.blocks[block].successors[..] {
                [successor] => function.blocks[successor].parameters.clone(),
                _ => Vec::new(),
            };
            let data = &mut function.blocks[block];
            match &mut data.end {
                End::Jump(arguments) => {
                    for (argument, parameter) in arguments.iter_mut().zip(parameters) {
                        self.demand(argument, self.plan.of(parameter), data.location);
                    }
                }
                End::Return { stack, results, .. } => {
                    let returning =
                        if stack.is_some() { self.conventions.of(None) } else { self.own };
                    self.demand_side(&returning.exit, results, data.location);
                }
                End::Branch(_) | End::Table { .. } | End::Exit(_) => {}
            }
            data.insts = std::mem::take(&mut self.insts);
        }
    }

    fn demand_side(&mut self, side: &Side, values: &mut [Fixed], location: Location) {
        for (value, register) in values {
            self.demand(value, side.offsets(*register), location);
        }
    }

    /// Makes `value` a register that holds the same nominal value under `offsets`.
    fn demand(&mut self, value: &mut Virtual, offsets: Offsets, location: Location) {
        self.claim(*value, offsets);
        if self.plan.of(*value) != offsets {
            *value = self.trailer(*value, offsets, location);
        }
    }

    /// Has the instruction that computes `value` install `offsets`, if it is still free to.
    fn claim(&mut self, value: Virtual, offsets: Offsets) {
        if self.free.remove(value) {
            self.plan.0[value] = Some(offsets);
        }
    }

    fn trailer(&mut self, value: Virtual, offsets: Offsets, location: Location) -> Virtual {
        let result = self.widths.push(offsets.width());
        self.plan.0[result] = Some(offsets);
        let trailer = Simple::adjust(offsets.width(), result, Source::Register(value), 0);
        self.insts.push(Inst { kind: Kind::Simple(trailer), location });
        result
    }

    /// Gives every other result a fresh offset, and makes every constant uniform.
    fn settle(&mut self, function: &mut Function) {
        for block in function.blocks.values_mut() {
            for mut inst in std::mem::take(&mut block.insts) {
                if let Some(result) =
                    inst.kind.arithmetic_result().filter(|&result| self.free.remove(result))
                {
                    self.plan.0[result] = Some(self.variables.fresh_offsets(self.widths[result]));
                }
                if let Kind::Simple(simple) = &mut inst.kind {
                    self.make_uniform(simple, inst.location);
                }
                self.insts.push(inst);
            }
            if let End::Branch(branch) = &mut block.end {
                self.make_uniform(branch, block.location);
            }
            block.insts = std::mem::take(&mut self.insts);
        }
    }

    /// Offsets can cancel out of a constant: `i = i + 1` under one offset would add `E[1]`.
    /// Passing an operand through a fresh offset first prevents that.
    fn make_uniform(&mut self, simple: &mut Simple, location: Location) {
        // The stack pointer's offset is planned later, and is never a virtual register's.
        if simple.sources.contains(&Source::Stack) {
            return;
        }
        let offsets = simple.sources.map(|source| match source {
            Source::Register(register) => Some(self.plan.of(register)),
            Source::Zero | Source::Stack => None,
        });
        let result = simple.result.map(|result| self.plan.of(result));
        if constants::forms(simple.op, result, offsets, 0).all(|form| form.is_uniform()) {
            return;
        }
        if let Some(Source::Register(operand)) =
            simple.sources.iter_mut().find(|s| **s != Source::Zero)
        {
            let fresh = self.variables.fresh_offsets(self.widths[*operand]);
            *operand = self.trailer(*operand, fresh, location);
        }
    }
}
