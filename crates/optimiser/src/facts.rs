//! What the whole program does with each static object, and what memory each function touches.

use cranelift_entity::{EntityRef, EntitySet, SecondaryMap};
use fxa_ir::{
    Call, Data, Function, InstKind, LoadKind, Module, Operand, Space, Symbol, Terminator,
};

use crate::CallGraph;
use crate::memory::{Pointers, Root};

/// A set of memory that may be too large, never too small. Stack objects that have not escaped are
/// never in it.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Footprint {
    /// Static objects, by [`Summary::bit`].
    pub globals: u128,
    /// Whether it holds all that has escaped.
    pub escaped: bool,
}

impl Footprint {
    pub const EVERYTHING: Self = Self { globals: u128::MAX, escaped: true };

    /// The bits that stand for static objects that have escaped.
    pub const ESCAPED_GLOBALS: u128 = u32::MAX as u128;

    pub fn add(&mut self, other: Self) {
        self.globals |= other.globals;
        self.escaped |= other.escaped;
    }
}

/// What a call may read and write.
#[derive(Clone, Copy, Default)]
pub(crate) struct Effects {
    pub reads: Footprint,
    pub writes: Footprint,
}

impl Effects {
    const UNKNOWN: Self = Self { reads: Footprint::EVERYTHING, writes: Footprint::EVERYTHING };

    fn add(&mut self, other: Self) {
        self.reads.add(other.reads);
        self.writes.add(other.writes);
    }
}

/// The findings. They describe what the program does, so optimising it leaves them true.
#[derive(Default)]
pub(crate) struct Summary {
    escaped: EntitySet<Symbol>,
    read: EntitySet<Symbol>,
    written: EntitySet<Symbol>,
    effects: SecondaryMap<Symbol, Option<Effects>>,
    uses_public_memory: bool,
}

/// The objects that one function's own instructions read and write.
#[derive(Clone, Default)]
struct Touched {
    reads: Vec<Root>,
    writes: Vec<Root>,
}

impl Touched {
    fn new(function: &Function, pointers: &Pointers) -> Self {
        let mut touched = Self::default();
        for inst in function.insts() {
            let (read, written) = match inst.kind {
                InstKind::Load { address, .. } => (Some(address), None),
                InstKind::Store { address: to, .. } | InstKind::Clear { to, .. } => {
                    (None, Some(to))
                }
                InstKind::Copy { to, from, .. } => (Some(from), Some(to)),
                _ => continue,
            };
            touched.reads.extend(read.map(|address| pointers.root(address)));
            touched.writes.extend(written.map(|address| pointers.root(address)));
        }
        touched
    }
}

fn globals<'a>(roots: impl IntoIterator<Item = &'a Root>) -> impl Iterator<Item = Symbol> {
    roots.into_iter().filter_map(|root| match root {
        Root::Global(symbol) => Some(*symbol),
        _ => None,
    })
}

impl Summary {
    pub fn new(module: &Module, graph: &CallGraph) -> Self {
        let mut summary = Self::default();
        let mut touched = SecondaryMap::<Symbol, Touched>::new();
        for symbol in module.reachable() {
            if let Some(data) = module.data(symbol) {
                summary.escaped.extend(data.relocations.iter().map(|held| held.target));
                continue;
            }
            summary.escaped.insert(symbol);
            if let Some(function) = module.function(symbol) {
                summary.uses_public_memory |=
                    function.insts().any(|inst| inst.kind.space() == Some(Space::Public));
                let pointers = Pointers::new(function);
                touched[symbol] = Touched::new(function, &pointers);
                summary.escaped.extend(globals(pointers.escaped()));
                summary.read.extend(globals(&touched[symbol].reads));
                summary.written.extend(globals(&touched[symbol].writes));
            }
        }
        for component in graph.components() {
            let mut effects = Effects::default();
            component.iter().for_each(|&symbol| summary.effects[symbol] = Some(effects));
            for &symbol in component {
                effects.reads.add(summary.footprint(&touched[symbol].reads));
                effects.writes.add(summary.footprint(&touched[symbol].writes));
                effects.add(summary.effects_beyond(module.function(symbol).expect("it is code")));
            }
            component.iter().for_each(|&symbol| summary.effects[symbol] = Some(effects));
        }
        summary
    }

    fn footprint(&self, roots: &[Root]) -> Footprint {
        let globals = globals(roots).fold(0, |bits, symbol| bits | self.bit(symbol));
        Footprint { globals, escaped: roots.contains(&Root::Unknown) }
    }

    /// The effects of `function` other than its own loads and stores.
    fn effects_beyond(&self, function: &Function) -> Effects {
        let mut effects = Effects::default();
        function.insts().for_each(|inst| effects.add(self.effects_of(&inst.kind)));
        // Whatever runs after a `longjmp` may read anything.
        if function.blocks.values().any(|b| matches!(b.terminator, Terminator::Resume { .. })) {
            effects.reads = Footprint::EVERYTHING;
        }
        effects
    }

    /// The effects of a call, a barrier or a block transfer. Other instructions name what they touch.
    pub fn effects_of(&self, kind: &InstKind) -> Effects {
        let known = |call: &Call| self.effects[call.direct()?];
        match kind {
            InstKind::Call(call) => known(call).unwrap_or(Effects::UNKNOWN),
            InstKind::Barrier(_) | InstKind::Transfer { .. } => Effects::UNKNOWN,
            _ => Effects::default(),
        }
    }

    /// The bit of a footprint that stands for `symbol`, among others.
    pub fn bit(&self, symbol: Symbol) -> u128 {
        let shared = Footprint::ESCAPED_GLOBALS.count_ones() as usize;
        let private = u128::BITS as usize - shared;
        let index = symbol.index();
        1 << if self.has_escaped(symbol) { index % shared } else { shared + index % private }
    }

    pub fn uses_public_memory(&self) -> bool {
        self.uses_public_memory
    }

    pub fn has_escaped(&self, symbol: Symbol) -> bool {
        self.escaped.contains(symbol)
    }

    pub fn is_never_read(&self, symbol: Symbol) -> bool {
        !self.has_escaped(symbol) && !self.read.contains(symbol)
    }
}

/// The rest of the program, as one function's passes see it.
pub(crate) struct Facts<'a> {
    pub module: &'a Module,
    pub summary: &'a Summary,
}

impl Facts<'_> {
    /// The object of `symbol`, if it always holds its first contents.
    pub fn constant_data(&self, symbol: Symbol) -> Option<&Data> {
        let may_change = self.summary.has_escaped(symbol) || self.summary.written.contains(symbol);
        self.module.data(symbol).filter(|data| data.constant || !may_change)
    }

    /// What a load gives, if it is within constant data that is no secret. Relocations must be in
    /// order of position.
    pub fn load_constant(&self, space: Space, kind: LoadKind, address: Operand) -> Option<Operand> {
        let Operand::Symbol(symbol, start) = address else { return None };
        let data =
            self.constant_data(symbol).filter(|it| !it.secret && it.spaces.contains(space))?;
        let start = u32::try_from(start).ok()?;
        let end = Some(start + kind.size().bytes()).filter(|&end| end <= data.object.size)?;
        let held =
            &data.relocations[data.relocations.partition_point(|r| r.position + 4 <= start)..];
        match held[..held.partition_point(|relocation| relocation.position < end)] {
            [] => {
                let byte = |position: u32| data.contents.get(position as usize).map_or(0, |&b| b);
                let bits = (start..end).rev().fold(0, |bits, at| bits << 8 | u64::from(byte(at)));
                let bits = kind.extension().map_or(bits, |extend| extend.evaluate([bits, 0, 0]));
                Some(Operand::constant(kind.size().width(), bits))
            }
            [held] if held.position == start && kind == LoadKind::Word => {
                Some(Operand::Symbol(held.target, held.displacement))
            }
            _ => None,
        }
    }
}
