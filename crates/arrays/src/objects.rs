//! The program's own objects, and what has been decided about each.

use cranelift_entity::{EntitySet, PrimaryMap, entity_impl};
use fxa_ir::{Data, Location, Module, Object, Operand, Slot, Symbol};
use rustc_hash::FxHashMap;

use crate::{Finding, Options, Outcome, Reason, Scheme};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ObjectId(u32);
entity_impl!(ObjectId, "object");

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Home {
    Static(Symbol),
    /// A function's local. All copies of the function share it.
    Frame(Symbol, Slot),
}

pub struct Tracked {
    pub home: Home,
    pub object: Object,
    /// The name of the function that it is local to.
    pub function: Option<String>,
    pub outcome: Outcome,
    /// Whether a pointer that the analysis has lost may reach it.
    pub escaped: bool,
    /// Whether the analysis follows pointers to it. If not, they count as foreign.
    pub followed: bool,
    /// Whether it is only the compiler's pattern for an initialiser.
    pub is_pattern: bool,
}

#[derive(Default)]
pub struct Objects {
    pub all: PrimaryMap<ObjectId, Tracked>,
    by_home: FxHashMap<Home, ObjectId>,
}

/// The C library's own objects stay keyed: they are its buffers and tables, not the user's arrays.
pub fn is_users(module: &Module, location: Location) -> bool {
    let is_library = |file: &str| file.starts_with("<libc>/") || file.starts_with("<fxa>/");
    location.is_known() && !is_library(&module.files[location.file])
}

fn is_literal(data: &Data) -> bool {
    data.constant && data.object.name.is_none()
}

impl Objects {
    pub fn list(module: &Module, options: Options) -> Self {
        let mut objects = Self::default();
        for symbol in module.reachable() {
            if let Some(data) = module.data(symbol) {
                if is_literal(data) && !data.relocations.is_empty() {
                    let pattern = objects.add(Home::Static(symbol), &data.object, None, options);
                    (pattern.outcome, pattern.is_pattern) = (Outcome::Keyed, true);
                } else if !is_literal(data) && is_users(module, data.object.location) {
                    objects.add(Home::Static(symbol), &data.object, None, options);
                }
            }
            let Some(function) = module.function(symbol).filter(|f| is_users(module, f.location))
            else {
                continue;
            };
            let mut used = EntitySet::new();
            function.for_each_operand(|operand, _| {
                if let Operand::Slot(slot, _) = operand {
                    used.insert(slot);
                }
            });
            for slot in used.iter() {
                let name = Some(module.symbols[symbol].name.clone());
                objects.add(Home::Frame(symbol, slot), &function.slots[slot], name, options);
            }
        }
        objects
    }

    fn add(
        &mut self,
        home: Home,
        object: &Object,
        function: Option<String>,
        options: Options,
    ) -> &mut Tracked {
        let words = object.size.div_ceil(4);
        let fits = words <= options.storm_limit;
        let outcome = match options.scheme {
            None if !object.demands_entry_scheme => Outcome::Keyed,
            _ if !fits => {
                let reason = Reason::TooLarge { words, limit: options.storm_limit };
                Outcome::Refused(Finding { reason, location: Location::NONE })
            }
            Some(scheme) if !object.demands_entry_scheme => Outcome::protected(scheme),
            _ => Outcome::protected(Scheme::Entry),
        };
        let object = object.clone();
        let id = self.all.push(Tracked {
            home,
            object,
            function,
            outcome,
            escaped: false,
            followed: true,
            is_pattern: false,
        });
        self.by_home.insert(home, id);
        &mut self.all[id]
    }

    /// The object at `home`, if the analysis follows it.
    pub fn followed(&self, home: Home) -> Option<ObjectId> {
        self.by_home.get(&home).copied().filter(|&id| self.all[id].followed)
    }

    pub fn is_protected(&self, id: ObjectId) -> bool {
        matches!(self.all[id].outcome, Outcome::Protected { .. })
    }

    pub fn any_protected(&self) -> bool {
        self.all.keys().any(|id| self.is_protected(id))
    }

    /// Leaves an object in keyed memory, and says whether it was protected until now.
    pub fn refuse(&mut self, id: ObjectId, reason: Reason, location: Location) -> bool {
        let was_protected = self.is_protected(id);
        if was_protected {
            self.all[id].outcome = Outcome::Refused(Finding { reason, location });
        }
        was_protected
    }
}
