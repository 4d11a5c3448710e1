//! What makes an oblivious program slow: its loops that run on, and its storms.

use std::collections::BTreeMap;
use std::ops::{ControlFlow, RangeInclusive};

use fxa_cipher::scrubbed;
use fxa_ir::{LIBRARY_FILES, Module};
use fxa_isa::{Op, Pc};
use fxa_oblivious::{Cost, Subject};

use crate::error::Classify;
use crate::{Build, Error, Input, Options, SourceLine};

/// The loops, or the storms, that `--oblivious` made of one line of a program.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ObliviousCost {
    /// The file and the line.
    pub source: (String, u32),
    /// The library function that is called there, if they are within that.
    pub within: Option<String>,
    /// For loops that a secret may leave, where the bound of the longest came from. Storms have `None`.
    pub basis: Option<String>,
    /// The most turns of a loop, or places of a storm, unless that is known only at run time.
    pub most: Option<u64>,
    /// The lines that have their code. Those of the library may stand for other costs too.
    code: Vec<(String, u32)>,
}

impl ObliviousCost {
    /// One for each line, kind and library function, in the order of the source.
    pub(crate) fn list(module: &Module, costs: &[Cost]) -> Vec<Self> {
        let line = |location| module.place(location).map(|place| (place.file, place.line));
        let mut listed = BTreeMap::<_, Self>::new();
        for Cost { subject, most, location, within, code } in costs.iter().cloned() {
            let Some(source) = line(location) else { continue };
            let basis = match subject {
                Subject::Loop { basis, .. } => Some(basis.to_string()),
                Subject::Storm => None,
            };
            let key = (source.clone(), within.clone(), basis.is_none());
            let new = Self { source, within, basis, most, code: Vec::new() };
            let cost = listed.entry(key).or_insert(new.clone());
            if most.unwrap_or(u64::MAX) > cost.most.unwrap_or(u64::MAX) {
                (cost.most, cost.basis) = (most, new.basis);
            }
            cost.code.extend(line(code).filter(|code| !cost.code.contains(code)));
        }
        listed.into_values().collect()
    }
}

/// How the steps of a run divide among [`Build::oblivious_costs`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct StepCounts {
    /// All the steps.
    pub total: u64,
    /// Those of each cost, in order. A loop's include those of all that it holds or calls.
    pub of_costs: Vec<u64>,
    /// For each, whether that includes steps of other lines, which inlined the same library code.
    pub is_upper_bound: Vec<bool>,
}

/// Runs a program one step at a time, under a throwaway key, to see where its steps go.
pub fn count_steps(build: &Build, input: &Input, options: &Options) -> Result<StepCounts, Error> {
    let (program, costs) = (&build.program.0, &build.oblivious_costs);
    let owners = owners(build);
    let (of_costs, is_upper_bound) = (vec![0; costs.len()], vec![false; costs.len()]);
    let mut counts = StepCounts { total: 0, of_costs, is_upper_bound };
    // The costs that the calls under way were made within, and then those of the current step.
    let mut active = Vec::new();
    // For each of those calls, how many of the costs are its callers', and its line.
    let mut calls = Vec::<(usize, Option<SourceLine>)>::new();
    let observe = |step: &fxa_processor::Step| {
        active.truncate(calls.last().map_or(0, |call| call.0));
        for candidates in &owners[step.pc as usize] {
            // Several lines may use one loop of the library. A call says which, unless it was inlined.
            let caller = calls.iter().rev().find_map(|call| call.1.filter(is_users));
            let called =
                candidates.iter().find(|&&cost| Some(source_line(&costs[cost].source)) == caller);
            let chosen = called.map_or(&candidates[..], std::slice::from_ref);
            for &cost in chosen {
                counts.is_upper_bound[cost] |= chosen.len() > 1;
                active.extend((!active.contains(&cost)).then_some(cost));
            }
        }
        counts.total += 1;
        active.iter().for_each(|&cost| counts.of_costs[cost] += 1);
        match step.instruction.op {
            Op::Call | Op::CallIndirect => calls.push((active.len(), program.debug.line(step.pc))),
            Op::Return => _ = calls.pop(),
            _ => {}
        }
        ControlFlow::Continue(())
    };
    scrubbed(|| {
        let job = fxa_seal::seal_unlocked(program, &input.given, &mut input.randomness());
        fxa_processor::trace(&job.map_err(Classify::classify)?, options, observe)
            .map_err(Classify::classify)
    })?;
    Ok(counts)
}

fn is_users(line: &SourceLine) -> bool {
    !line.file.starts_with(LIBRARY_FILES)
}

fn source_line((file, line): &(String, u32)) -> SourceLine<'_> {
    SourceLine { file, line: *line }
}

/// For each instruction, the loops and storms that it is part of. Each is given as the costs that it
/// may stand for, in order.
fn owners(build: &Build) -> Vec<Vec<Vec<usize>>> {
    let program = &build.program.0;
    let mut by_code = BTreeMap::<_, Vec<usize>>::new();
    for (number, cost) in build.oblivious_costs.iter().enumerate() {
        for code in &cost.code {
            by_code.entry((source_line(code), cost.basis.is_some())).or_default().push(number);
        }
    }
    let mut owners = vec![Vec::new(); program.code.len()];
    let mut own = |code: RangeInclusive<Pc>, line_of: Pc, is_loop: bool| {
        let costs = program.debug.line(line_of).and_then(|line| by_code.get(&(line, is_loop)));
        for (costs, pc) in
            costs.into_iter().flat_map(|costs| code.clone().map(move |pc| (costs, pc)))
        {
            let owner: &mut Vec<_> = &mut owners[pc as usize];
            owner.extend((!owner.contains(costs)).then(|| costs.clone()));
        }
    };
    let jump = |pc: Pc| Some(&program.code[pc as usize]).filter(|it| it.op != Op::Call)?.target(pc);
    for pc in 0..program.code.len() as Pc {
        own(pc..=pc, pc, false);
        own(pc..=pc, pc, true);
        // A loop is the code that a backward jump spans. Its line is on that jump, or on a way out.
        if let Some(start) = jump(pc).filter(|&to| to <= pc) {
            let exits = (start..pc).filter(|&at| jump(at).is_some_and(|to| to > pc));
            exits.chain([pc]).for_each(|at| own(start..=pc, at, true));
        }
    }
    owners
}
