//! What became of each object, and why.

use std::fmt;

use fxa_ir::{InstKind, Location, Module, Shape};

use crate::candidates::{Candidates, is_users};
use crate::{Options, Sharing};

/// The library functions that give a program memory whose size is not known until it runs.
const ALLOCATORS: [&str; 8] = [
    "malloc",
    "calloc",
    "realloc",
    "aligned_alloc",
    "posix_memalign",
    "strdup",
    "strndup",
    "__fxa_alloca",
];

/// One of the program's own objects in memory, or one place where it allocates.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ObjectReport {
    /// Its name. Temporaries and allocations have none.
    pub name: Option<String>,
    /// The function that it is local to.
    pub function: Option<String>,
    /// Its declaration or allocation.
    pub location: Location,
    /// Its size in words, unless it is allocated.
    pub words: Option<u32>,
    /// Whether it is an array or holds one.
    pub has_array: bool,
    /// Whether the source demands an offset for each entry.
    pub demanded: bool,
    /// What it got.
    pub outcome: Outcome,
    /// Where oblivious code reads its copy in public memory, which is keyed, if it has one.
    pub public_copy: Option<Location>,
}

impl fmt::Display for ObjectReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = self.name.as_deref().unwrap_or("a temporary");
        match &self.outcome {
            Outcome::Keyed => writeln!(f, "{name} is keyed"),
            Outcome::Refused(finding) => writeln!(f, "{name} stays keyed: {}", finding.reason),
            Outcome::Protected { offsets, .. } => writeln!(f, "{name} is under {offsets} offsets"),
        }
    }
}

/// The scheme that an object got.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// Keyed memory, as asked.
    Keyed,
    /// Keyed memory, although more was asked.
    Refused(Finding),
    /// One of the paper's schemes.
    Protected {
        /// Which.
        sharing: Sharing,
        /// How many independent offsets it is under.
        offsets: u32,
        /// The most words that one write rewrites.
        widest_write: u32,
    },
}

impl Outcome {
    pub(crate) fn protected(sharing: Sharing) -> Self {
        Self::Protected { sharing, offsets: 0, widest_write: 0 }
    }
}

/// Why an object cannot be stormed, and where that shows.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Finding {
    /// Why.
    pub reason: Reason,
    /// Where.
    pub location: Location,
}

/// Why an object cannot be stormed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Reason {
    /// Its size is not known until the program runs.
    Allocated,
    /// It has more words than the limit.
    TooLarge {
        /// Its words.
        words: u32,
        /// The limit.
        limit: u32,
    },
    /// Its address is computed with, or copied in pieces.
    Arithmetic,
    /// Its address is put where the analysis cannot follow.
    Stored,
    /// Its address is an unnamed argument of this function.
    Variadic(String),
    /// Its address passes through a call to an unknown function.
    IndirectCall,
    /// This function is called with too many different objects.
    TooManyCopies(String),
    /// One access may reach it or keyed memory, such as this object.
    Mixed(Option<String>),
    /// Two calls' instances of it may be in use at once.
    Recursive,
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Allocated => f.write_str("it is allocated at run time, on the heap or by alloca"),
            Self::TooLarge { words, limit } => {
                write!(f, "it has {words} words, which is larger than the storm limit of {limit}")
            }
            Self::Arithmetic => {
                f.write_str("a pointer to it is unresolved, being used as a number")
            }
            Self::Stored => {
                f.write_str("a pointer to it is unresolved, being stored in keyed memory")
            }
            Self::Variadic(function) => {
                write!(
                    f,
                    "a pointer to it is unresolved, being a variadic argument of `{function}`"
                )
            }
            Self::IndirectCall => {
                f.write_str("a pointer to it is unresolved, passing through an indirect call")
            }
            Self::TooManyCopies(function) => {
                write!(
                    f,
                    "a pointer to it is unresolved, since `{function}` takes too many different objects"
                )
            }
            Self::Mixed(Some(other)) => {
                write!(f, "a pointer to it may also point to `{other}`, which is keyed")
            }
            Self::Mixed(None) => f.write_str("a pointer to it may also point to keyed memory"),
            Self::Recursive => {
                f.write_str("a recursive call may use it while it has an instance of its own")
            }
        }
    }
}

fn has_array(shape: &Shape) -> bool {
    match shape {
        Shape::Scalar(_) => false,
        Shape::Array { .. } => true,
        Shape::Record(fields) => fields.iter().any(|field| has_array(&field.shape)),
    }
}

pub(crate) fn describe(candidates: &Candidates) -> impl Iterator<Item = ObjectReport> {
    candidates.all.iter().filter(|tracked| !tracked.is_pattern).map(|tracked| ObjectReport {
        name: tracked.object.name.clone(),
        function: tracked.function.clone(),
        location: tracked.object.location,
        words: Some(tracked.object.size.div_ceil(4)),
        has_array: has_array(&tracked.object.shape),
        demanded: tracked.object.demands_entry_scheme,
        outcome: tracked.outcome.clone(),
        public_copy: tracked.public_copy,
    })
}

pub(crate) fn heap_objects(module: &Module, options: Options) -> Vec<ObjectReport> {
    let refusal = Finding { reason: Reason::Allocated, location: Location::NONE };
    let outcome = options.sharing.map_or(Outcome::Keyed, |_| Outcome::Refused(refusal));
    let mut reports = Vec::new();
    for symbol in module.reachable() {
        let Some(function) = module.function(symbol).filter(|f| is_users(module, f.location))
        else {
            continue;
        };
        for inst in function.insts() {
            if let InstKind::Call(call) = &inst.kind
                && let Some(callee) = call.direct().map(|callee| &module.symbols[callee])
                && ALLOCATORS.contains(&callee.name.as_str())
                && !is_users(module, callee.definition.location())
            {
                reports.push(ObjectReport {
                    name: None,
                    function: Some(module.symbols[symbol].name.clone()),
                    location: inst.location,
                    words: None,
                    has_array: false,
                    demanded: false,
                    outcome: outcome.clone(),
                    public_copy: None,
                });
            }
        }
    }
    reports
}
