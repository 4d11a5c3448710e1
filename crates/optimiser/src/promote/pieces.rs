//! Finds the stack objects that can be promoted, and cuts each into disjoint pieces.

use cranelift_entity::SecondaryMap;
use fxa_ir::{Function, InstKind, LoadKind, Operand, Size, Slot, Space};

use super::SlotByte;
use crate::{Variable, Variables};

/// An object that is copied from in larger parts than this stays in memory, or a copy of it would
/// cost an instruction and a live value for each word.
const MAX_COPIED_BYTES: u32 = 128;

/// How many copies in a row pass the cuts of one object on to another.
const MAX_COPY_CHAIN: usize = 4;

/// Some bytes of an object, and the variable that holds them.
#[derive(Clone, Copy)]
pub(super) struct Piece {
    pub start: u32,
    /// The variable holds what this load would give. A pair is only ever written whole.
    pub kind: LoadKind,
    pub variable: Variable,
}

impl Piece {
    pub fn end(self) -> u32 {
        self.start + self.kind.size().bytes()
    }

    pub fn is_exactly(self, start: u32, size: Size) -> bool {
        (self.start, self.kind.size()) == (start, size)
    }
}

/// The pieces of each promoted object, in order.
pub(super) struct Pieces(SecondaryMap<Slot, Option<Vec<Piece>>>);

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Access {
    start: u32,
    end: u32,
    signed: bool,
}

/// How a function uses one object.
#[derive(Clone, Default)]
struct Usage {
    mentions: u32,
    /// How many of the mentions are plain accesses within its bounds.
    plain_mentions: u32,
    accesses: Vec<Access>,
    /// The ranges that are copied elsewhere, so that every byte needs a piece.
    copied: Vec<(u32, u32)>,
    /// The positions where a copy or a clear begins or ends.
    boundaries: Vec<u32>,
}

impl Usage {
    fn is_promotable(&self) -> bool {
        self.mentions > 0 && self.mentions == self.plain_mentions
    }

    fn sort(&mut self) {
        self.accesses.sort_unstable();
        self.accesses.dedup();
    }
}

struct Survey<'a> {
    function: &'a Function,
    usages: SecondaryMap<Slot, Usage>,
    /// The copies from one stack object to another, with their sizes.
    copies: Vec<(SlotByte, SlotByte, u32)>,
}

impl<'a> Survey<'a> {
    fn of(function: &'a Function) -> Self {
        let mut survey = Self { function, usages: SecondaryMap::new(), copies: Vec::new() };
        function.insts().for_each(|inst| survey.note(&inst.kind));
        function.for_each_operand(|operand, _| {
            if let Operand::Slot(slot, _) = operand {
                survey.usages[slot].mentions += 1;
            }
        });
        survey
    }

    /// Counts an access as plain if it is within a stack object.
    fn touch(&mut self, address: Operand, bytes: u32) -> Option<SlotByte> {
        let Operand::Slot(slot, start) = address else { return None };
        let (object, start) = (&self.function.slots[slot], u32::try_from(start).ok()?);
        (start.checked_add(bytes)? <= object.size && !object.demands_entry_scheme).then(|| {
            self.usages[slot].plain_mentions += 1;
            (slot, start)
        })
    }

    fn touch_scalar(&mut self, address: Operand, kind: LoadKind) {
        if let Some((slot, start)) = self.touch(address, kind.size().bytes()) {
            let signed = matches!(kind, LoadKind::I8 | LoadKind::I16);
            let end = start + kind.size().bytes();
            self.usages[slot].accesses.push(Access { start, end, signed });
        }
    }

    fn touch_range(&mut self, address: Operand, bytes: u32) -> Option<SlotByte> {
        let (slot, start) = self.touch(address, bytes)?;
        self.usages[slot].boundaries.extend([start, start + bytes]);
        Some((slot, start))
    }

    fn note(&mut self, kind: &InstKind) {
        match *kind {
            InstKind::Load { kind, address, volatile: false, .. } => {
                self.touch_scalar(address, kind)
            }
            InstKind::Store { size, address, volatile: false, .. } => {
                self.touch_scalar(address, size.unsigned());
            }
            InstKind::Clear { to, bytes } => _ = self.touch_range(to, bytes),
            InstKind::Copy { to, from, bytes } => {
                let to = self.touch_range(to, bytes);
                if bytes <= MAX_COPIED_BYTES
                    && let Some((slot, start)) = self.touch_range(from, bytes)
                {
                    self.usages[slot].copied.push((start, start + bytes));
                    self.copies.extend(to.map(|to| (to, (slot, start), bytes)));
                }
            }
            _ => {}
        }
    }

    /// Cuts the two sides of each copy alike, so that the copy moves whole pieces.
    fn share_accesses(&mut self) {
        for _ in 0..MAX_COPY_CHAIN {
            self.usages.values_mut().for_each(Usage::sort);
            let mut shared = Vec::new();
            for &(a, b, bytes) in &self.copies {
                for ((from, base), (to, new_base)) in [(a, b), (b, a)] {
                    let accesses = &self.usages[from].accesses;
                    let first = accesses.partition_point(|access| access.start < base);
                    let near = accesses[first..].iter().take_while(|a| a.start < base + bytes);
                    shared.extend(near.filter(|a| a.end <= base + bytes).map(|&access| {
                        let [start, end] = [access.start, access.end].map(|p| p - base + new_base);
                        (to, Access { start, end, ..access })
                    }));
                }
            }
            shared.retain(|(slot, new)| self.usages[*slot].accesses.binary_search(new).is_err());
            if shared.is_empty() {
                return;
            }
            shared.into_iter().for_each(|(slot, access)| self.usages[slot].accesses.push(access));
        }
        self.usages.values_mut().for_each(Usage::sort);
    }
}

/// Covers `start..end` with words, and with smaller parts where a word would cross a multiple of four.
fn words(mut start: u32, end: u32) -> impl Iterator<Item = (u32, LoadKind)> {
    std::iter::from_fn(move || {
        let fits = |size: &Size| start.is_multiple_of(size.bytes()) && size.bytes() <= end - start;
        let size = [Size::Word, Size::Half, Size::Byte].into_iter().find(fits)?;
        start += size.bytes();
        Some((start - size.bytes(), size.unsigned()))
    })
}

/// Accesses that agree make one piece. Accesses that overlap otherwise are cut into words.
fn cut(usage: &mut Usage) -> Vec<(u32, LoadKind)> {
    usage.boundaries.sort_unstable();
    let mut cuts = Vec::new();
    let mut accesses = usage.accesses.iter().peekable();
    while let Some(&Access { start, mut end, mut signed }) = accesses.next() {
        let mut uniform = true;
        while let Some(next) = accesses.next_if(|next| next.start < end) {
            uniform &= (next.start, next.end) == (start, end);
            signed |= next.signed;
            end = end.max(next.end);
        }
        let boundary = usage.boundaries.get(usage.boundaries.partition_point(|&b| b <= start));
        uniform &= boundary.is_none_or(|&boundary| boundary >= end);
        match (uniform, end - start, signed) {
            (true, 1, true) => cuts.push((start, LoadKind::I8)),
            (true, 2, true) => cuts.push((start, LoadKind::I16)),
            (true, 2, false) => cuts.push((start, LoadKind::U16)),
            (true, 4, _) => cuts.push((start, LoadKind::Word)),
            (true, 8, _) => cuts.push((start, LoadKind::Pair)),
            _ => cuts.extend(words(start, end)),
        }
    }

    usage.copied.sort_unstable();
    let mut gaps = Vec::new();
    let mut taken =
        cuts.iter().map(|&(start, kind)| (start, start + kind.size().bytes())).peekable();
    let mut covered = 0;
    for &(start, end) in &usage.copied {
        covered = covered.max(start);
        while let Some((piece_start, piece_end)) = taken.next_if(|&(start, _)| start < end) {
            gaps.extend(words(covered, piece_start.max(covered)));
            covered = covered.max(piece_end);
        }
        gaps.extend(words(covered, end.max(covered)));
        covered = covered.max(end);
    }
    cuts.append(&mut gaps);
    cuts.sort_unstable_by_key(|&(start, _)| start);
    cuts
}

/// An object's public copy shares no byte with its keyed one. So where an object is to be promoted,
/// and nothing can see its address, the public copy becomes an object of its own.
fn separate_spaces(function: &mut Function) {
    if !function.insts().any(|inst| inst.kind.space() == Some(Space::Public)) {
        return;
    }
    let usages = Survey::of(function).usages;
    let mut copies = SecondaryMap::<Slot, Option<Slot>>::new();
    let Function { blocks, slots, .. } = function;
    for inst in blocks.values_mut().flat_map(|block| &mut block.insts) {
        if let InstKind::Load { space: Space::Public, address, .. }
        | InstKind::Store { space: Space::Public, address, .. } = &mut inst.kind
            && let Operand::Slot(slot, _) = address
            && usages[*slot].is_promotable()
        {
            *slot = *copies[*slot].get_or_insert_with(|| slots.push(slots[*slot].clone()));
        }
    }
}

impl Pieces {
    /// Declares a variable for each piece, or gives `None` if no object can be promoted.
    pub fn find(function: &mut Function, variables: &mut Variables) -> Option<Self> {
        separate_spaces(function);
        let mut survey = Survey::of(function);
        survey.usages.values().find(|usage| usage.is_promotable())?;
        survey.share_accesses();
        let mut pieces = SecondaryMap::new();
        for (slot, usage) in survey.usages.iter_mut().filter(|(_, usage)| usage.is_promotable()) {
            let declare = |(start, kind): (u32, LoadKind)| Piece {
                start,
                kind,
                variable: variables.declare(kind.size().width()),
            };
            pieces[slot] = Some(cut(usage).into_iter().map(declare).collect());
        }
        Some(Self(pieces))
    }

    /// Where `address` is, if it is in a promoted object.
    pub fn place(&self, address: Operand) -> Option<SlotByte> {
        match address {
            Operand::Slot(slot, start) if self.0[slot].is_some() => Some((slot, start as u32)),
            _ => None,
        }
    }

    /// The pieces that share a byte with the `bytes` from a place.
    pub fn overlapping(&self, (slot, start): SlotByte, bytes: u32) -> &[Piece] {
        let pieces = self.0[slot].as_deref().unwrap_or_default();
        let pieces = &pieces[pieces.partition_point(|piece| piece.end() <= start)..];
        &pieces[..pieces.partition_point(|piece| piece.start < start + bytes)]
    }

    /// The accesses that cover what has a piece in the `bytes` from a place, by distance from it.
    pub fn chunks(&self, (slot, start): SlotByte, bytes: u32) -> Vec<(u32, LoadKind)> {
        let mut chunks = Vec::new();
        for piece in self.overlapping((slot, start), bytes) {
            let (first, end) = (piece.start.max(start), piece.end().min(start + bytes));
            if (first, end) == (piece.start, piece.end()) {
                chunks.push((first - start, piece.kind));
            } else {
                chunks.extend(words(first, end).map(|(at, kind)| (at - start, kind)));
            }
        }
        chunks
    }
}
