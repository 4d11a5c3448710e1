//! The bodies of object files that earlier releases wrote. These types never change.

use fxa_ir::stored;
use serde::Deserialize;

use super::{Body, Choices};
use crate::{Arrays, Conditions, OffsetBits};

/// Its symbols have no attributes.
#[derive(Deserialize)]
pub(super) struct Version1 {
    optimise: Option<bool>,
    arrays: Option<Arrays>,
    storm_limit: Option<u32>,
    conditions: Option<Conditions>,
    offset_bits: Option<OffsetBits>,
    insecure_no_offsets: Option<bool>,
    oblivious: bool,
    unroll: bool,
    symbols: stored::Symbols,
}

impl From<Version1> for Body {
    fn from(old: Version1) -> Self {
        let choices = Choices {
            optimise: old.optimise,
            arrays: old.arrays,
            storm_limit: old.storm_limit,
            conditions: old.conditions,
            offset_bits: old.offset_bits,
            insecure_no_offsets: old.insecure_no_offsets,
            oblivious: old.oblivious,
            unroll: old.unroll,
            bound: None,
        };
        Self { choices, unit: old.symbols.into() }
    }
}
