//! Scalar replacement: stack objects whose address does not escape become SSA values.
//!
//! `pieces` cuts each such object into disjoint pieces, and each piece becomes a variable. An access
//! that is not exactly one piece shifts and masks, so union members share just the words they overlap.

mod pieces;

use fxa_ir::{
    Block, Function, Inst, InstKind, LoadKind, Location, Operand, Operation, Size, Slot, Space,
};

use crate::edit::{Emitter, is_reentered};
use crate::fold::fold_constants;
use crate::{Substitution, Unwritten, Variables, clean_cfg, remove_dead_code};
use pieces::{Piece, Pieces};

/// Promoting a pointer can free the object it points to. This many levels of that are followed.
const MAX_INDIRECTION: usize = 8;

/// Promotes every object that can be, and tidies up. Says whether there was any.
pub(crate) fn promote_all(function: &mut Function) -> bool {
    clean_cfg(function);
    let mut promoted = false;
    for _ in 0..MAX_INDIRECTION {
        let folded = fold_constants(function);
        remove_dead_code(function);
        let cleaned = clean_cfg(function);
        if promote(function) {
            promoted = true;
        } else if !folded && !cleaned {
            return promoted;
        }
    }
    remove_dead_code(function);
    clean_cfg(function);
    promoted
}

/// One round of promotion, which may leave dead parameters. Every block must be reachable.
pub(crate) fn promote(function: &mut Function) -> bool {
    if function.slots.is_empty() || is_reentered(function) {
        return false;
    }
    let mut variables = Variables::default();
    let Some(pieces) = Pieces::find(function, &mut variables) else { return false };
    let mut replaced = Substitution::default();
    for block in function.blocks.keys() {
        let insts = std::mem::take(&mut function.blocks[block].insts);
        let out = Emitter::new(function, Location::NONE);
        let mut rewriter = Rewriter { out, block, pieces: &pieces, variables: &mut variables };
        insts.into_iter().for_each(|inst| rewriter.rewrite(inst, &mut replaced));
        function.blocks[block].insts = rewriter.out.insts;
    }
    variables.finish(function, Unwritten::Zero, replaced);
    true
}

/// A position in a promoted object.
type SlotByte = (Slot, u32);

struct Rewriter<'a> {
    out: Emitter<'a>,
    block: Block,
    pieces: &'a Pieces,
    variables: &'a mut Variables,
}

impl Rewriter<'_> {
    fn rewrite(&mut self, inst: Inst, replaced: &mut Substitution) {
        self.out.location = inst.location;
        let place = |address| self.pieces.place(address);
        match inst.kind {
            InstKind::Load { kind, address, .. } if let Some(place) = place(address) => {
                let loaded = self.read(place, kind);
                replaced.insert(inst.result.expect("a load has a result"), loaded);
            }
            InstKind::Store { size, address, value, .. } if let Some(place) = place(address) => {
                self.write(place, size, value);
            }
            InstKind::Clear { to, bytes } if let Some((slot, start)) = place(to) => {
                for (distance, kind) in self.pieces.chunks((slot, start), bytes) {
                    let zero = Operand::constant(kind.size().width(), 0);
                    self.write((slot, start + distance), kind.size(), zero);
                }
            }
            InstKind::Copy { to, from, bytes } if let Some(place) = place(to).or(place(from)) => {
                for (distance, kind) in self.pieces.chunks(place, bytes) {
                    self.copy_chunk(to, from, distance, kind);
                }
            }
            _ => self.out.insts.push(inst),
        }
    }

    fn copy_chunk(&mut self, to: Operand, from: Operand, distance: u32, kind: LoadKind) {
        let address = self.out.displace(from, distance);
        let value = match self.pieces.place(address) {
            Some(place) => self.read(place, kind),
            None => self.out.value(InstKind::load(Space::Keyed, kind, address)),
        };
        let (address, size) = (self.out.displace(to, distance), kind.size());
        match self.pieces.place(address) {
            Some(place) => self.write(place, size, value),
            None => self.out.effect(InstKind::store(Space::Keyed, size, address, value)),
        }
    }

    fn held(&mut self, piece: Piece) -> Operand {
        self.variables.read(self.out.function, self.block, piece.variable)
    }

    fn extend(&mut self, kind: LoadKind, word: Operand) -> Operand {
        kind.extension().map_or(word, |extension| self.out.compute(extension, &[word]))
    }

    /// Moves the byte at position `from` of `word` to position `to`.
    fn shift(&mut self, word: Operand, from: u32, to: u32) -> Operand {
        let operation = if from > to { Operation::Srl } else { Operation::Sll };
        self.out.compute(operation, &[word, Operand::Word(8 * from.abs_diff(to))])
    }

    fn read(&mut self, (slot, start): SlotByte, kind: LoadKind) -> Operand {
        let size = kind.size();
        let pieces = self.pieces.overlapping((slot, start), size.bytes());
        if let &[piece] = pieces
            && piece.is_exactly(start, size)
        {
            let held = self.held(piece);
            return if piece.kind == kind { held } else { self.extend(kind, held) };
        }
        if size == Size::Pair {
            let halves = [start, start + 4].map(|start| self.read((slot, start), LoadKind::Word));
            return self.out.compute(Operation::Join, &halves);
        }
        let mut word = Operand::Word(0);
        for &piece in pieces {
            for (position, part) in self.unsigned_words(piece) {
                if position.abs_diff(start) < 4 {
                    let shifted = self.shift(part, start, position);
                    word = self.out.compute(Operation::Or, &[word, shifted]);
                }
            }
        }
        self.extend(kind, word)
    }

    /// What a piece holds, as words filled with zeros, each with its position.
    fn unsigned_words(&mut self, piece: Piece) -> Vec<(u32, Operand)> {
        let held = self.held(piece);
        match piece.kind {
            LoadKind::Pair => [(piece.start, Operation::Low), (piece.start + 4, Operation::High)]
                .map(|(position, half)| (position, self.out.compute(half, &[held])))
                .into(),
            LoadKind::I8 | LoadKind::I16 => {
                vec![(piece.start, self.extend(piece.kind.size().unsigned(), held))]
            }
            _ => vec![(piece.start, held)],
        }
    }

    fn write(&mut self, (slot, start): SlotByte, size: Size, value: Operand) {
        let pieces = self.pieces.overlapping((slot, start), size.bytes());
        if size == Size::Pair && !matches!(pieces, [piece] if piece.is_exactly(start, size)) {
            for (start, half) in [(start, Operation::Low), (start + 4, Operation::High)] {
                let half = self.out.compute(half, &[value]);
                self.write((slot, start), Size::Word, half);
            }
            return;
        }
        let end = start + size.bytes();
        for &piece in pieces {
            let mut new = value;
            if !piece.is_exactly(start, size) {
                new = self.shift(value, piece.start, start);
            }
            if start > piece.start || end < piece.end() {
                let below = |position: u32| ((1u64 << (8 * (position - piece.start))) - 1) as u32;
                let mask = below(end.min(piece.end())) & !below(start.max(piece.start));
                let held = self.held(piece);
                let kept = self.out.compute(Operation::And, &[held, Operand::Word(!mask)]);
                let fresh = self.out.compute(Operation::And, &[new, Operand::Word(mask)]);
                new = self.out.compute(Operation::Or, &[kept, fresh]);
            }
            let new = self.extend(piece.kind, new);
            self.variables.write(self.block, piece.variable, new);
        }
    }
}
