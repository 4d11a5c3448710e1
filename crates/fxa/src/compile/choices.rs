//! The settings that take effect at link time.
//!
//! A makefile often gives its flags only when it compiles. So each object file keeps them, and the
//! link joins them in a way that never gives any file less protection than was asked for it.

use fxa_program::Protection;
use serde::{Deserialize, Serialize};

use crate::{Arrays, Conditions, Diagnostic, OffsetBits};

pub(super) const DEFAULT_STORM_LIMIT: u32 = 4096;

/// What one command asked for. `None` is what it left unsaid. Object files store this, so a change
/// to it is a change to their format.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Choices {
    pub optimise: Option<bool>,
    pub arrays: Option<Arrays>,
    pub storm_limit: Option<u32>,
    pub conditions: Option<Conditions>,
    pub offset_bits: Option<OffsetBits>,
    pub insecure_no_offsets: Option<bool>,
    pub oblivious: bool,
    pub unroll: bool,
    pub bound: Option<u32>,
}

/// What the whole program gets.
pub(super) struct Settled {
    pub optimise: bool,
    pub storm_limit: u32,
    pub bound: Option<u32>,
    pub protection: Protection,
}

/// The link's choices, and those of each object.
struct Parties<'a> {
    link: &'a Choices,
    objects: &'a [&'a Choices],
}

impl Parties<'_> {
    /// The one value that anybody gave for `flag`.
    fn agreed<T: Copy + PartialEq>(
        &self,
        flag: &str,
        choice: fn(&Choices) -> Option<T>,
        name: fn(T) -> &'static str,
    ) -> Result<Option<T>, Box<Diagnostic>> {
        let mut given = self.objects.iter().chain([&self.link]).filter_map(|party| choice(party));
        let Some(first) = given.next() else { return Ok(None) };
        let Some(other) = given.find(|&other| other != first) else { return Ok(Some(first)) };
        let (first, other) = (name(first), name(other));
        let message = format!("this program mixes `{flag} {first}` with `{flag} {other}`");
        Err(Diagnostic::error(message).with_help("build every file with the same choice").into())
    }

    /// Whether anybody asked for this.
    fn any(&self, choice: fn(&Choices) -> bool) -> bool {
        self.objects.iter().chain([&self.link]).any(|party| choice(party))
    }

    /// The link's value, or else one that every object gave.
    fn unanimous<T: Copy + PartialEq>(&self, choice: fn(&Choices) -> Option<T>) -> Option<T> {
        let first = self.objects.first().and_then(|object| choice(object));
        let shared = first.filter(|_| self.objects.iter().all(|object| choice(object) == first));
        choice(self.link).or(shared)
    }
}

impl Choices {
    pub fn settle(&self, objects: &[&Self]) -> Result<Settled, Box<Diagnostic>> {
        let parties = Parties { link: self, objects };
        parties.agreed("--conditions", |party| party.conditions, Conditions::name)?;
        let arrays = parties.agreed("--arrays", |party| party.arrays, Arrays::name)?;
        let bits = parties.agreed("--offset-bits", |party| party.offset_bits, OffsetBits::name)?;
        let objects_limit = objects.iter().filter_map(|object| object.storm_limit).max();
        Ok(Settled {
            optimise: parties.unanimous(|party| party.optimise).unwrap_or(true),
            storm_limit: self.storm_limit.or(objects_limit).unwrap_or(DEFAULT_STORM_LIMIT),
            bound: self.bound.or(objects.iter().filter_map(|object| object.bound).max()),
            protection: Protection {
                arrays: arrays.unwrap_or_default(),
                offset_bits: bits.unwrap_or_default(),
                conditions: parties.unanimous(|party| party.conditions).unwrap_or_default(),
                insecure_no_offsets: parties.unanimous(|party| party.insecure_no_offsets)
                    == Some(true),
                oblivious: parties.any(|party| party.oblivious || party.unroll),
                unroll: parties.any(|party| party.unroll),
            },
        })
    }

    /// The choices that a finished program was built with.
    pub fn of(protection: Protection) -> Self {
        Self {
            arrays: Some(protection.arrays),
            conditions: Some(protection.conditions),
            offset_bits: Some(protection.offset_bits),
            insecure_no_offsets: Some(protection.insecure_no_offsets),
            oblivious: protection.oblivious,
            unroll: protection.unroll,
            ..Self::default()
        }
    }
}
