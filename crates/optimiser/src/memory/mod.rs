//! Alias analysis, and the passes that remove loads and stores with it.

mod forward;
mod overwritten;
mod pointers;

use fxa_ir::{Block, Function, InstKind, Operand, Space};

use crate::facts::{Facts, Footprint};
pub(crate) use forward::forward_loads;
pub(crate) use overwritten::remove_dead_stores;
pub(crate) use pointers::{Access, Pointers, Root};

/// What one instruction reads, or what it writes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Touch {
    Access(Access),
    Footprint(Footprint),
}

/// What some blocks read, or what they write.
#[derive(Clone, Default)]
pub(crate) struct Touches {
    accesses: Vec<Access>,
    footprint: Footprint,
    /// Whether there were too many to list, so that they may touch anything.
    overflowed: bool,
}

impl Touches {
    const MAX_ACCESSES: usize = 96;

    fn add(&mut self, touch: Touch) {
        match touch {
            Touch::Footprint(footprint) => self.footprint.add(footprint),
            Touch::Access(access) if self.overflowed || self.accesses.contains(&access) => {}
            Touch::Access(_) if self.accesses.len() == Self::MAX_ACCESSES => self.overflowed = true,
            Touch::Access(access) => self.accesses.push(access),
        }
    }
}

/// Which accesses of one function may meet.
pub(crate) struct Aliases<'a> {
    pub facts: &'a Facts<'a>,
    pub pointers: Pointers,
    /// The footprint bits of the static objects that an unknown address may reach.
    escaped_globals: u128,
}

impl<'a> Aliases<'a> {
    /// The blocks must be in reverse postorder.
    pub fn new(function: &Function, facts: &'a Facts) -> Self {
        let pointers = Pointers::new(function);
        let mut escaped_globals = Footprint::ESCAPED_GLOBALS;
        for root in pointers.escaped() {
            if let Root::Global(symbol) = *root {
                escaped_globals |= facts.summary.bit(symbol);
            }
        }
        Self { facts, pointers, escaped_globals }
    }

    pub fn has_escaped(&self, root: Root) -> bool {
        match root {
            Root::Unknown => true,
            Root::Global(symbol) if self.facts.summary.has_escaped(symbol) => true,
            _ => self.pointers.escaped().contains(&root),
        }
    }

    fn is_constant(&self, root: Root) -> bool {
        matches!(root, Root::Global(symbol) if self.facts.constant_data(symbol).is_some())
    }

    pub fn reads(&self, kind: &InstKind) -> Option<Touch> {
        Some(Touch::Access(match *kind {
            InstKind::Load { space, kind, address, .. } => {
                self.pointers.access(space, address, kind.size().bytes())
            }
            InstKind::Copy { from, bytes, .. } => self.pointers.access(Space::Keyed, from, bytes),
            InstKind::Call(_) | InstKind::Barrier(_) | InstKind::Transfer { .. } => {
                return Some(Touch::Footprint(self.facts.summary.effects_of(kind).reads));
            }
            _ => return None,
        }))
    }

    pub fn writes(&self, kind: &InstKind) -> Option<Touch> {
        Some(Touch::Access(match *kind {
            InstKind::Store { space, size, address, .. } => {
                self.pointers.access(space, address, size.bytes())
            }
            InstKind::Copy { to, bytes, .. } | InstKind::Clear { to, bytes } => {
                self.pointers.access(Space::Keyed, to, bytes)
            }
            InstKind::Call(_) | InstKind::Barrier(_) | InstKind::Transfer { .. } => {
                return Some(Touch::Footprint(self.facts.summary.effects_of(kind).writes));
            }
            _ => return None,
        }))
    }

    /// Gathers what `which`, [`Aliases::reads`] or [`Aliases::writes`], gives for `blocks`.
    pub fn gather(
        &self,
        function: &Function,
        blocks: &[Block],
        which: fn(&Self, &InstKind) -> Option<Touch>,
    ) -> Touches {
        let mut touches = Touches::default();
        let insts = blocks.iter().flat_map(|&block| &function.blocks[block].insts);
        insts.filter_map(|inst| which(self, &inst.kind)).for_each(|touch| touches.add(touch));
        touches
    }

    /// Whether a write of one may change a byte of the other. Where the two have the same base, it
    /// must hold the same address for both.
    pub fn may_meet(&self, touch: Touch, access: Access) -> bool {
        match (touch, access.root) {
            (Touch::Access(other), _) if other.space != access.space => false,
            (Touch::Access(other), _) if other.base == access.base => {
                other.start.wrapping_sub(access.start) < access.bytes
                    || access.start.wrapping_sub(other.start) < other.bytes
            }
            (Touch::Access(Access { root, .. }), Root::Unknown)
            | (Touch::Access(Access { root: Root::Unknown, .. }), root) => {
                self.has_escaped(root) && !self.is_constant(root)
            }
            (Touch::Access(other), root) => other.root == root,
            (Touch::Footprint(footprint), Root::Unknown) => {
                footprint.escaped || footprint.globals & self.escaped_globals != 0
            }
            (Touch::Footprint(_), root) if self.is_constant(root) => false,
            (Touch::Footprint(footprint), Root::Global(symbol))
                if footprint.globals & self.facts.summary.bit(symbol) != 0 =>
            {
                true
            }
            (Touch::Footprint(footprint), root) => footprint.escaped && self.has_escaped(root),
        }
    }

    /// Whether any of `touches`, other than those equal to `except`, may meet `access`.
    pub fn any_may_meet(&self, touches: &Touches, access: Access, except: Option<Access>) -> bool {
        let mut others = touches.accesses.iter().filter(|&&other| Some(other) != except);
        touches.overflowed && !self.is_constant(access.root)
            || self.may_meet(Touch::Footprint(touches.footprint), access)
            || others.any(|&other| self.may_meet(Touch::Access(other), access))
    }

    /// Whether `access` lies within a known object, so that making it can never fault.
    pub fn is_within_object(&self, function: &Function, access: Access) -> bool {
        let size = match access.base {
            Operand::Slot(slot, _) => function.slots[slot].size,
            Operand::Symbol(symbol, _) => {
                self.facts.module.data(symbol).map_or(0, |d| d.object.size)
            }
            _ => 0,
        };
        Access { start: 0, bytes: size, ..access }.position_of(access).is_some()
    }
}
