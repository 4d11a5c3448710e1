//! The program's own objects, and what has been decided about each.

use cranelift_entity::EntitySet;
use fxa_ir::{Data, Location, Module, Object, Operand};
use fxa_pointers::{Client, Contexts, Home};
use rustc_hash::FxHashMap;

use crate::{Finding, Options, Outcome, Reason, Sharing};

pub struct Candidate {
    /// All the copies of a function share its locals.
    pub home: Home,
    pub object: Object,
    /// The name of the function that it is local to.
    pub function: Option<String>,
    pub outcome: Outcome,
    /// Whether the analysis follows pointers to it.
    pub is_followed: bool,
    /// Whether it is only the compiler's pattern for an initialiser.
    pub is_pattern: bool,
    /// Where oblivious code reads its copy in public memory, if it has one.
    pub public_copy: Option<Location>,
}

#[derive(Default)]
pub struct Candidates {
    pub all: Vec<Candidate>,
    by_home: FxHashMap<Home, usize>,
}

/// The C library's own objects stay keyed: they are its buffers and tables, not the user's arrays.
pub fn is_users(module: &Module, location: Location) -> bool {
    let is_library = |file: &str| file.starts_with("<libc>/") || file.starts_with("<fxa>/");
    location.is_known() && !is_library(&module.files[location.file])
}

fn is_literal(data: &Data) -> bool {
    data.constant && data.object.name.is_none()
}

impl Candidate {
    pub fn is_protected(&self) -> bool {
        matches!(self.outcome, Outcome::Protected { .. })
    }
}

impl Client for Candidates {
    fn contexts(&self) -> Contexts {
        Contexts::ByArguments
    }

    fn trusts_members(&self) -> bool {
        true
    }

    fn follows(&self, home: Home) -> bool {
        self.get(home).is_some_and(|candidate| candidate.is_followed)
    }
}

impl Candidates {
    pub fn list(module: &Module, options: Options) -> Self {
        let mut candidates = Self::default();
        for symbol in module.reachable() {
            if let Some(data) = module.data(symbol) {
                if is_literal(data) && !data.relocations.is_empty() {
                    let pattern = candidates.add(Home::Static(symbol), &data.object, None, options);
                    (pattern.outcome, pattern.is_pattern) = (Outcome::Keyed, true);
                } else if !is_literal(data) && is_users(module, data.object.location) {
                    candidates.add(Home::Static(symbol), &data.object, None, options);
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
                candidates.add(
                    Home::Frame(symbol, slot, None),
                    &function.slots[slot],
                    name,
                    options,
                );
            }
        }
        candidates
    }

    fn add(
        &mut self,
        home: Home,
        object: &Object,
        function: Option<String>,
        options: Options,
    ) -> &mut Candidate {
        let words = object.size.div_ceil(4);
        let fits = words <= options.storm_limit;
        let outcome = match options.sharing {
            None if !object.demands_entry_scheme => Outcome::Keyed,
            _ if !fits => {
                let reason = Reason::TooLarge { words, limit: options.storm_limit };
                Outcome::Refused(Finding { reason, location: Location::NONE })
            }
            Some(sharing) if !object.demands_entry_scheme => Outcome::protected(sharing),
            _ => Outcome::protected(Sharing::Entry),
        };
        self.by_home.insert(home, self.all.len());
        self.all.push_mut(Candidate {
            home,
            object: object.clone(),
            function,
            outcome,
            is_followed: true,
            is_pattern: false,
            public_copy: None,
        })
    }

    pub fn get(&self, home: Home) -> Option<&Candidate> {
        Some(&self.all[*self.by_home.get(&home)?])
    }

    pub fn get_mut(&mut self, home: Home) -> Option<&mut Candidate> {
        Some(&mut self.all[*self.by_home.get(&home)?])
    }

    pub fn is_protected(&self, home: Home) -> bool {
        self.get(home).is_some_and(Candidate::is_protected)
    }

    /// Leaves an object in keyed memory, and says whether it was protected until now.
    pub fn refuse(&mut self, home: Home, reason: Reason, location: Location) -> bool {
        let protected = self.get_mut(home).filter(|candidate| candidate.is_protected());
        protected.map(|it| it.outcome = Outcome::Refused(Finding { reason, location })).is_some()
    }
}
