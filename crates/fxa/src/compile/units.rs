//! From each source to what the linker takes.

use std::num::NonZero;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use super::text::Text;
use super::{Choices, CompileError, Kind, Object, Source, archive};
use crate::Diagnostic;

pub(super) enum Unit {
    Object(Object),
    Archive(Vec<Object>),
    Assembly(Box<fxa_program::Program>),
    Ir(Text),
}

/// A unit and its warnings.
pub(super) type Loaded = Result<(Unit, Vec<Diagnostic>), CompileError>;

/// Loads the sources on all cores, and returns them in their order.
pub(super) fn load(sources: &[Source], options: &fxa_c::Options, choices: &Choices) -> Vec<Loaded> {
    let next = AtomicUsize::new(0);
    let work = || {
        let turns = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        let load = |at| Some((at, load_one(sources.get(at)?, options, choices)));
        turns.map_while(load).collect::<Vec<_>>()
    };
    let workers = match sources.len() {
        0 | 1 => 1,
        count => count.min(thread::available_parallelism().map_or(1, NonZero::get)),
    };
    let mut loaded = thread::scope(|scope| {
        // If the host refuses a thread, the others do its share.
        let spawn = |_| thread::Builder::new().spawn_scoped(scope, work).ok();
        let helpers: Vec<_> = (1..workers).filter_map(spawn).collect();
        let mut loaded = work();
        for helper in helpers {
            loaded.extend(helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
        loaded
    });
    loaded.sort_by_key(|&(at, _)| at);
    loaded.into_iter().map(|(_, unit)| unit).collect()
}

fn load_one(source: &Source, options: &fxa_c::Options, choices: &Choices) -> Loaded {
    match source.kind()? {
        Kind::C => {
            let output = fxa_c::compile(source.input(), options, &fxa_libc::header)?;
            let object = Object { choices: choices.clone(), module: output.value };
            Ok((Unit::Object(object), output.warnings))
        }
        Kind::Object => Ok((Unit::Object(Object::load(source)?), Vec::new())),
        Kind::Archive => Ok((Unit::Archive(archive::members(source)?), Vec::new())),
        Kind::Ir => Ok((Unit::Ir(Text::load(source)?), Vec::new())),
        Kind::Assembly => Ok((Unit::Assembly(assemble(source)?.into()), Vec::new())),
    }
}

fn assemble(source: &Source) -> Result<fxa_program::Program, CompileError> {
    source.parse(|text| {
        fxa_program::Program::assemble(text).map_err(|error| (error.line, error.message))
    })
}
