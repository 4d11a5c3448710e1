//! Which function's source a location is in, so that inlined code keeps its own function's name.

use fxa_ir::{Location, Module, SourceFile};
use fxa_program::{DebugInfo, Origin};

type Position = (SourceFile, u32, u32);

fn position(Location { file, line, column }: Location) -> Position {
    (file, line, column)
}

struct Definition {
    start: Position,
    name: String,
    /// Its number among the inlined functions, once it has been found inside another.
    number: Option<u32>,
}

/// Every function's definition, in source order. One runs up to the next, since C's do not nest.
pub struct Origins(Vec<Definition>);

impl Origins {
    pub fn new(module: &Module) -> Self {
        let known = module.functions().filter(|(_, function)| function.location.is_known());
        let mut definitions = Vec::from_iter(known.map(|(symbol, function)| Definition {
            start: position(function.location),
            name: module.symbols[symbol].name.clone(),
            number: None,
        }));
        definitions.sort_by_key(|definition| definition.start);
        Self(definitions)
    }

    /// The origin of code from `location` that stands in the function defined at `enclosing`.
    pub fn of(&mut self, location: Location, enclosing: Location, debug: &mut DebugInfo) -> Origin {
        let after = self.0.partition_point(|definition| definition.start <= position(location));
        let inlined = (self.0[..after].last_mut())
            .filter(|owner| owner.start.0 == location.file && owner.start != position(enclosing))
            .map(|owner| *owner.number.get_or_insert_with(|| debug.add_inlined(&owner.name)));
        Origin { file: location.file.as_u32(), line: location.line, inlined }
    }
}
