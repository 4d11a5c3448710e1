//! Which accesses can be made before a loop without risk of a fault that the program would not have.

use fxa_ir::{Block, Function, InstKind, Operand};
use rustc_hash::FxHashMap;

use super::{Body, Structure};
use crate::memory::{Access, Aliases, Touch};

/// How many of the accesses through one base are remembered.
const MAX_WITNESSES: usize = 24;

/// Two valid addresses this close have only valid addresses between them.
const MAX_SPAN: i64 = 0x1_0000;

pub(super) struct Speculation<'a> {
    structure: &'a Structure,
    aliases: &'a Aliases<'a>,
    /// The accesses through each base, with their blocks.
    witnesses: FxHashMap<Operand, Vec<(Block, Access)>>,
    /// The accesses that are certain once the current loop is entered.
    certain: FxHashMap<Operand, Vec<Access>>,
}

fn accesses(aliases: &Aliases, kind: &InstKind) -> impl Iterator<Item = Access> {
    [aliases.reads(kind), aliases.writes(kind)].into_iter().filter_map(|touch| match touch? {
        Touch::Access(access) => Some(access).filter(|access| access.bytes > 0),
        Touch::Footprint(_) => None,
    })
}

fn push_bounded<T>(list: &mut Vec<T>, item: T) {
    list.extend((list.len() < MAX_WITNESSES).then_some(item));
}

impl<'a> Speculation<'a> {
    pub fn new(function: &Function, structure: &'a Structure, aliases: &'a Aliases) -> Self {
        let mut witnesses = FxHashMap::<_, Vec<_>>::default();
        for (block, data) in &function.blocks {
            for access in data.insts.iter().flat_map(|inst| accesses(aliases, &inst.kind)) {
                push_bounded(witnesses.entry(access.base).or_default(), (block, access));
            }
        }
        Self { structure, aliases, witnesses, certain: FxHashMap::default() }
    }

    /// Makes `body` the current loop.
    pub fn enter(&mut self, function: &Function, body: &Body) {
        self.certain = FxHashMap::default();
        for &block in &body.blocks {
            let is_certain = self.structure.runs_every_turn(body, block);
            for inst in &function.blocks[block].insts {
                if matches!(inst.kind, InstKind::Call(_)) {
                    return;
                }
                for access in accesses(self.aliases, &inst.kind).filter(|_| is_certain) {
                    push_bounded(self.certain.entry(access.base).or_default(), access);
                }
            }
            if self.structure.is_exiting(function, body.id, block) {
                return;
            }
        }
    }

    /// Whether the preheader of the current loop may make `access`, whose base is invariant.
    pub fn is_safe(&self, function: &Function, body: &Body, access: Access) -> bool {
        let earlier = (self.witnesses.get(&access.base).into_iter().flatten())
            .filter(|(block, _)| self.structure.dominators.dominates(*block, body.preheader))
            .map(|(_, witness)| witness);
        let (mut from_below, mut from_above) = (false, false);
        for witness in earlier.chain(self.certain.get(&access.base).into_iter().flatten()) {
            let start = i64::from(witness.start.wrapping_sub(access.start) as i32);
            let overhang = start + i64::from(witness.bytes) - i64::from(access.bytes);
            from_below |= (-MAX_SPAN..=0).contains(&start);
            from_above |= (0..MAX_SPAN).contains(&overhang);
        }
        from_below && from_above || self.aliases.is_within_object(function, access)
    }
}
