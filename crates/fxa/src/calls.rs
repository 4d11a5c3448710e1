//! The calls that are under way in a trace, so that a fault can say how the run got there.

use fxa_isa::{Op, Pc};
use fxa_processor::Step;
use fxa_program::DebugInfo;

/// The most callers that a message names.
const SHOWN: usize = 12;

pub(crate) struct Calls<'a> {
    debug: &'a DebugInfo,
    /// Each call that has not returned, outermost first.
    sites: Vec<Pc>,
}

impl<'a> Calls<'a> {
    pub fn new(debug: &'a DebugInfo) -> Self {
        Self { debug, sites: Vec::new() }
    }

    pub fn follow(&mut self, step: &Step) {
        match step.instruction.op {
            Op::Call | Op::CallIndirect => self.sites.push(step.pc),
            // `longjmp` leaves many calls at once, and lands after none of them.
            Op::Return => {
                let landing = self.debug.function(step.next_pc - 1);
                while self.sites.pop().is_some_and(|site| self.debug.function(site) != landing) {}
            }
            _ => {}
        }
    }

    /// A line for each caller, innermost first. Recursion from one place takes one line.
    pub fn describe(&self) -> Vec<String> {
        let runs = self.sites.chunk_by(|a, b| a == b).rev();
        let lines = runs.filter_map(|run| {
            let place = self.debug.line(run[0]).and(self.debug.describe(run[0]))?;
            Some(match run.len() {
                1 => format!("called {place}"),
                times => format!("called {times} times {place}"),
            })
        });
        lines.take(SHOWN).collect()
    }
}
