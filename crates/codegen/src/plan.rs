//! The offset plan: an offset variable for each virtual register.
//!
//! An instruction's constants cancel the offsets of its operands, so each operand must have one
//! offset whichever path led there. In straight code that is easy, and each instruction that writes
//! gets a fresh variable. But a block parameter, an argument and a result are supplied by several
//! paths, and each *demands* the same variable of them all.
//!
//! The instruction that computes a value meets the first demand on it for nothing, by writing under
//! that variable. For any further demand a *trailer* is added: an addition of zero, which changes
//! the offset and nothing else. Here `x` already has the offset `o1`, and the join demands `o3`:
//!
//! ```text
//! before                       after
//! left:  y = mul x, x          left:  y{o3} = mul x, x
//!        jump join(y)                 jump join(y)
//! right: jump join(x)          right: t{o3} = add x, 0      the trailer
//!                                     jump join(t)
//! join(z):                     join(z{o3}):
//! ```
//!
//! The writes that share a variable, `y` and `t` here, are the paper's *trailer set*.
//! `-Zprint-after=plan-offsets` shows the result for any function.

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
    // 1. Some offsets are not this function's to choose. Every other result is marked as free.
    planner.note_given_offsets(function);
    // 2. A free result goes to the first demand, so let the hottest edges ask first.
    planner.claim_for_loops(function);
    // 3. Meet all the other demands, with a trailer where the value's offset is taken.
    planner.meet_demands(function);
    // 4. What no one demanded gets a fresh offset. Only then is every constant known.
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
                        // The return address comes first.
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
                // Blocks are numbered as they are laid out, so this is a back edge.
                for (&argument, &parameter) in
                    arguments.iter().zip(&function.blocks[head].parameters)
                {
                    self.claim(argument, self.plan.of(parameter));
                }
            }
        }
    }

    /// Rebuilds each block, with trailers just before the call, jump or return that demands them.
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
                    // `longjmp` returns from another call, under the offsets that all such calls share.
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
        // One new variable among the operands is enough, since nothing else can cancel it.
        if let Some(Source::Register(operand)) =
            simple.sources.iter_mut().find(|s| **s != Source::Zero)
        {
            let fresh = self.variables.fresh_offsets(self.widths[*operand]);
            *operand = self.trailer(*operand, fresh, location);
        }
    }
}
