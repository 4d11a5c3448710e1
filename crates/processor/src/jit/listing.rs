//! What the jit translates, as text, for `-Zprint-after=jit`. It shows constants in clear.

use std::fmt::{self, Display, Formatter};

use cranelift_codegen::ir::Function;
use fxa_isa::{Instruction, Pc};

use super::cfg::{Cfg, EdgeKind};
use super::liveness::{Liveness, members};
use crate::code::Decoded;

/// A unit's blocks, with their liveness and edges, and then the Cranelift function made of them.
pub(super) struct Listing<'a> {
    pub cfg: &'a Cfg<'a>,
    pub function: &'a Function,
}

impl Listing<'_> {
    fn write_instruction(&self, f: &mut Formatter<'_>, pc: Pc) -> fmt::Result {
        let Decoded { op, result, operands, immediate, constants, diddle } = *self.cfg.at(pc);
        let constants =
            constants[..op.layout().constants.len()].iter().map(|&k| k as i32).collect();
        let instruction = Instruction { op, result, operands, immediate, constants };
        writeln!(f, "    {pc:<7} {instruction}{}", if diddle { " diddled" } else { "" })
    }
}

impl Display for Listing<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Self { cfg, function } = self;
        writeln!(f, "; after jit, the unit at {}", cfg.blocks[0].body.start)?;
        for (index, (block, live)) in cfg.blocks.iter().zip(Liveness::find(cfg).blocks).enumerate()
        {
            write!(f, "{}:", block.body.start)?;
            for (is_so, what) in
                [(block.is_entry, "entry point"), (block.is_loop_head, "loop head")]
            {
                if is_so {
                    write!(f, " {what};")?;
                }
            }
            let used = Vec::from_iter(members(live.used).map(|register| register.name()));
            writeln!(f, " live [{}]", used.join(" "))?;
            cfg.instructions(index).try_for_each(|pc| self.write_instruction(f, pc))?;
            for edge in &block.edges {
                let kind = match cfg.edge_kind(index, edge) {
                    EdgeKind::Forward(_) => "on",
                    EdgeKind::Back(_) => "back",
                    EdgeKind::Outside => "out",
                };
                writeln!(f, "    -> {kind} to {}, in {} steps", edge.to, edge.steps)?;
            }
        }
        writeln!(f, "{function}")
    }
}
