//! Gives objects in memory their scheme, and tells the user of any that get less than was asked.

use fxa_arrays::{Finding, ObjectReport, Outcome, Reason, Sharing};
use fxa_c::Warning;
use fxa_ir::{Location, Module, Runner};

use super::Report;
use super::choices::Settled;
use crate::{Arrays, Diagnostic};

/// One of a program's own objects in memory, or one place where it allocates.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct MemoryObject {
    /// Its name. Temporaries and allocations have none.
    pub name: Option<String>,
    /// The function that it is local to.
    pub function: Option<String>,
    /// The file and line of its declaration or allocation.
    pub declared: Option<(String, u32)>,
    /// Its size in words, unless it is allocated.
    pub words: Option<u32>,
    /// Whether it is an array or holds one.
    pub has_array: bool,
    /// The scheme that it got.
    pub scheme: Arrays,
    /// How many drawn offsets it is under. A keyed object has none: its offsets are pseudorandom.
    pub offsets: u32,
    /// The most words that one write to it rewrites.
    pub words_per_write: u32,
    /// Why it stayed keyed, if more was asked.
    pub fallback: Option<String>,
}

pub(super) fn protect(
    module: &mut Module,
    settled: &Settled,
    runner: &Runner,
    report: &mut Report,
) -> Vec<MemoryObject> {
    let sharing = match settled.protection.arrays {
        Arrays::Entry => Some(Sharing::Entry),
        Arrays::Shared => Some(Sharing::Shared),
        _ => None,
    };
    let options = fxa_arrays::Options { sharing, storm_limit: settled.storm_limit };
    let mut objects = fxa_arrays::protect(module, options, runner);
    objects.sort_by_key(|object| (object.location.file, object.location.line));
    for object in &objects {
        if let Outcome::Refused(finding) = &object.outcome {
            let explain = |report: &Report| fallback(module, object, finding, report);
            if object.demanded {
                report.add(explain(report));
            } else {
                report.warn(Warning::ArrayFallback, explain);
            }
        } else if let (Outcome::Protected { .. }, Some(read)) =
            (&object.outcome, object.public_copy)
        {
            report.warn(Warning::PublicCopy, |report| public_copy(module, object, read, report));
        }
    }
    objects.into_iter().map(|object| describe(module, object)).collect()
}

fn public_copy(
    module: &Module,
    object: &ObjectReport,
    read: Location,
    report: &Report,
) -> Diagnostic {
    let subject =
        object.name.as_ref().map_or("this temporary".to_owned(), |name| format!("`{name}`"));
    Diagnostic::error(format!("{subject} also has a copy in public memory, which is keyed"))
        .at(report.excerpt(module.place(object.location)))
        .with_help("the copy holds nothing that depends on the input; to do without it, keep what decides branches and subscripts in variables")
        .with_note("a branch or an address depends on this read", report.excerpt(module.place(read)))
}

fn fallback(
    module: &Module,
    object: &ObjectReport,
    Finding { reason, location }: &Finding,
    report: &Report,
) -> Diagnostic {
    let subject = match (&object.name, object.words) {
        (Some(name), _) => format!("`{name}`"),
        (None, Some(_)) => "this temporary".to_owned(),
        (None, None) => "this memory".to_owned(),
    };
    let verdict = if object.demanded { "cannot have `fxa_entry`" } else { "stays keyed" };
    let help = match reason {
        Reason::Allocated => "declare an array of a fixed size instead".to_owned(),
        Reason::TooLarge { words, .. } => format!("give `--storm-limit {words}`"),
        Reason::Variadic(_) => {
            "pass its entries and not its address; `puts`, `fgets` and `fwrite` can take it".into()
        }
        _ => "reach it only by subscripts, and by pointers kept in variables".to_owned(),
    };
    let cause = module.place(*location).filter(|_| *location != object.location);
    Diagnostic::error(format!("{subject} {verdict}: {reason}"))
        .at(report.excerpt(module.place(object.location)))
        .with_help(help)
        .with_note("because of this", report.excerpt(cause))
}

fn describe(module: &Module, object: ObjectReport) -> MemoryObject {
    let ObjectReport { name, function, location, words, has_array, outcome, .. } = object;
    let (scheme, offsets, words_per_write, fallback) = match outcome {
        Outcome::Keyed => (Arrays::Keyed, 0, 1, None),
        Outcome::Refused(finding) => (Arrays::Keyed, 0, 1, Some(finding.reason.to_string())),
        Outcome::Protected { sharing: Sharing::Entry, offsets, widest_write } => {
            (Arrays::Entry, offsets, widest_write, None)
        }
        Outcome::Protected { sharing: Sharing::Shared, offsets, widest_write } => {
            (Arrays::Shared, offsets, widest_write, None)
        }
    };
    let declared = module.place(location).map(|place| (place.file, place.line));
    MemoryObject {
        name,
        function,
        declared,
        words,
        has_array,
        scheme,
        offsets,
        words_per_write,
        fallback,
    }
}
