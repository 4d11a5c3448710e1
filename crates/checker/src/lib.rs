//! The offset checker. It reads only the finished program, and shares no logic with the planner.
//!
//! The idea is to run the code on symbols. Where the machine holds a word, the checker holds the
//! offset variable that the word is under. Each instruction's constants must cancel exactly the
//! offsets that reach it, and leave one variable on its result. Where paths join, a location keeps
//! its offset only if all paths agree, so a missing trailer shows at the next use. Functions are
//! checked one at a time: callers and callee are each held to the conventions that the program
//! declares, so a false declaration fails on one side or the other.
//!
//! That proves the program computes the same nominal values under every sealing, and that:
//!
//! 1. every word written or read is under an offset;
//! 2. two instructions write the same variable only if their results meet at a join, or go to
//!    one declared stripe of the `shared` scheme;
//! 3. every constant is uniform;
//! 4. every garbled condition has a coin of its own, which changes nothing but the arm taken.
//!
//! It does not know what the nominal values should be. Tests against gcc cover that.
//!
//! [`check_oblivious`] is a second check, for a program that claims to be oblivious.

mod calls;
mod conditions;
mod flow;
mod memory;
mod oblivious;
mod problem;
mod state;
mod step;
mod stripes;
mod trailers;

use fxa_program::Program;

pub use crate::oblivious::{check_oblivious, check_reveals};
pub use crate::problem::{Problem, Storage, Violation};

/// Checks a valid program.
pub fn check(program: &Program) -> Result<(), Violation> {
    for (pc, instruction) in (0..).zip(&program.code) {
        if let Some(constant) = instruction.constants.iter().find(|k| !k.form.is_uniform()) {
            return Err(Problem::NotUniform(constant.form).at(pc));
        }
    }
    conditions::check_coins(program)?;
    let mut trailers = trailers::TrailerSets::default();
    let stripes = stripes::Stripes::new(program);
    let calls = calls::Calls::new(program, &stripes, &mut trailers)?;
    for routine in calls.routines() {
        flow::check_routine(program, &calls, &stripes, routine, &mut trailers)?;
    }
    trailers.check()
}
