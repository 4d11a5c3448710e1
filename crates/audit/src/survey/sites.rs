//! Gathers the weak points of a run instruction by instruction, and sums them by source line.

use std::collections::BTreeMap;

use fxa_processor::Step;
use fxa_program::{OffsetVar, Program};
use rustc_hash::{FxHashMap, FxHashSet};

use super::offsets::{Offset, Write, WriteKind};
use super::taint::Leak;
use crate::{CodeOrigin, Line, WeakPoints};

/// Fewer words than this are in step too easily by chance.
const SHORTEST_SERIES: u64 = 4;

pub struct Sites<'a> {
    pub dependent_arithmetic_writes: u64,
    program: &'a Program,
    sites: Vec<Site>,
}

/// One instruction.
#[derive(Clone, Default)]
struct Site {
    runs: u64,
    writes: u64,
    new_offsets: u64,
    weak_points: WeakPoints,
    /// The offset of each half of its result, if that comes from arithmetic.
    offsets: [Offset; 2],
    series: Series,
}

/// Watches the low words that one instruction writes for a constant step.
#[derive(Clone, Default)]
struct Series {
    last_word: u32,
    last_step: i32,
    /// How many words the current series has.
    length: u64,
    /// The step of the last series that was long enough.
    stride: Option<i32>,
}

impl<'a> Sites<'a> {
    pub fn new(program: &'a Program) -> Self {
        let sites = vec![Site::default(); program.code.len()];
        Self { dependent_arithmetic_writes: 0, program, sites }
    }

    pub fn note(&mut self, step: &Step, writes: &[Write], leak: Option<Leak>) {
        let site = &mut self.sites[step.pc as usize];
        let weak = &mut site.weak_points;
        site.runs += 1;
        for (half, write) in writes.iter().enumerate() {
            site.writes += 1;
            site.new_offsets += u64::from(write.is_new);
            match write.kind {
                WriteKind::Copy => weak.copies += 1,
                WriteKind::Keyed { is_rewrite } => weak.keyed_rewrites += u64::from(is_rewrite),
                WriteKind::Arithmetic(offset) => {
                    self.dependent_arithmetic_writes += u64::from(!write.is_new);
                    site.offsets[half] = offset;
                    if half == 0 {
                        weak.series += site.series.extend(step.writes[0].masked.low());
                    }
                }
            }
        }
        match leak {
            Some(Leak::Branch) => weak.input_branches += 1,
            Some(Leak::Address) => weak.input_addresses += 1,
            None => {}
        }
    }

    pub fn into_lines(self) -> Vec<Line> {
        let trailer_sets = self.trailer_sets();
        let mut lines = BTreeMap::new();
        for (pc, site) in (0..).zip(&self.sites).filter(|(_, site)| site.runs > 0) {
            let place = CodeOrigin::of(&self.program.debug, pc);
            // An inlined line is one line, whichever functions hold it.
            let key = place.file.clone().zip(place.line).ok_or_else(|| place.function.clone());
            let line = lines.entry(key).or_insert_with(|| Line {
                place,
                writes: 0,
                new_offsets: 0,
                weak_points: WeakPoints::default(),
                strides: Vec::new(),
            });
            let shared = site.offsets.iter().flatten().filter(|&o| trailer_sets.contains(o));
            let weak =
                WeakPoints { trailers: site.runs * shared.count() as u64, ..site.weak_points };
            line.writes += site.writes;
            line.new_offsets += site.new_offsets;
            line.weak_points = [line.weak_points, weak].into_iter().sum();
            line.strides.extend(site.series.stride);
            line.strides.sort_unstable();
            line.strides.dedup();
        }
        lines.into_values().collect()
    }

    /// The variables that several instructions wrote. The twin arms of a condition count as one,
    /// since which of them runs is a matter of its coin.
    fn trailer_sets(&self) -> FxHashSet<OffsetVar> {
        let mut first_writers = FxHashMap::default();
        let mut sets = FxHashSet::default();
        for (pc, site) in self.sites.iter().enumerate() {
            for &variable in site.offsets.iter().flatten() {
                let writer =
                    self.program.code[pc].constants[0].coin.map(|used| used.coin).ok_or(pc);
                if *first_writers.entry(variable).or_insert(writer) != writer {
                    sets.insert(variable);
                }
            }
        }
        sets
    }
}

impl Series {
    /// Returns how many words this one shows to be in a series.
    fn extend(&mut self, word: u32) -> u64 {
        let step = word.wrapping_sub(self.last_word) as i32;
        self.length = match self.length {
            0 => 1,
            _ if step == 0 => 1,
            length if step == self.last_step => length + 1,
            _ => 2,
        };
        (self.last_word, self.last_step) = (word, step);
        if self.length < SHORTEST_SERIES {
            return 0;
        }
        self.stride = Some(step);
        if self.length == SHORTEST_SERIES { SHORTEST_SERIES } else { 1 }
    }
}
