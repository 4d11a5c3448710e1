//! Copies blocks within a function, and restores SSA form afterwards.

use cranelift_entity::SecondaryMap;
use fxa_ir::{Block, Cfg, Function, Operand, Value};
use rustc_hash::FxHashMap;

use crate::clean::sort_blocks;
use crate::edit::{for_each_definition_mut, for_each_use_mut};
use crate::{Substitution, Unwritten, Variable, Variables};

/// Makes copies of blocks. Until [`Duplicator::finish`], a copied value acts as a variable: a use in
/// another block means whichever of its definitions ran last. So edges can be moved freely between a
/// block and its copies.
#[derive(Default)]
pub struct Duplicator {
    variables: Variables,
    /// For each value that has copies, its variable and its block.
    originals: SecondaryMap<Value, Option<(Variable, Block)>>,
    definitions: SecondaryMap<Block, Vec<(Variable, Value)>>,
    copied: bool,
}

impl Duplicator {
    /// Adds a copy of `block`, which is not itself a copy. Nothing leads to it yet.
    pub fn copy(&mut self, function: &mut Function, block: Block) -> Block {
        let (mut data, copy) = (function.blocks[block].clone(), function.blocks.next_key());
        let mut renamed = FxHashMap::default();
        for_each_definition_mut(&mut data, |value| {
            let (original, width) = (*value, function.values[*value]);
            let (variable, _) = *self.originals[original].get_or_insert_with(|| {
                let variable = self.variables.declare(width);
                self.definitions[block].push((variable, original));
                (variable, block)
            });
            *value = function.values.push(width);
            renamed.insert(original, Operand::Value(*value));
            self.definitions[copy].push((variable, *value));
        });
        for_each_use_mut(&mut data, |operand| *operand = crate::fold::look_up(&renamed, *operand));
        self.copied = true;
        function.blocks.push(data)
    }

    /// Copies `blocks`, which are in ascending order, so that the copies lead to each other as the
    /// originals do. Gives the copies in the same order.
    pub fn copy_region(&mut self, function: &mut Function, blocks: &[Block]) -> Vec<Block> {
        let copies: Vec<Block> = blocks.iter().map(|&block| self.copy(function, block)).collect();
        for &copy in &copies {
            for edge in function.blocks[copy].terminator.edges_mut() {
                edge.to = blocks.binary_search(&edge.to).map_or(edge.to, |at| copies[at]);
            }
        }
        copies
    }

    /// Says whether anything was copied. If so, restores SSA form, removes unreachable blocks and
    /// numbers the rest in reverse postorder.
    pub fn finish(mut self, function: &mut Function) -> bool {
        if !self.copied {
            return false;
        }
        for &block in Cfg::new(function).order() {
            let mut data = std::mem::take(&mut function.blocks[block]);
            for_each_use_mut(&mut data, |operand| {
                if let Some((variable, home)) = operand.value().and_then(|v| self.originals[v])
                    && home != block
                {
                    *operand = self.variables.read(function, block, variable);
                }
            });
            function.blocks[block] = data;
            for &(variable, value) in &self.definitions[block] {
                self.variables.write(block, variable, value.into());
            }
        }
        self.variables.finish(function, Unwritten::Impossible, Substitution::default());
        sort_blocks(function);
        true
    }
}
