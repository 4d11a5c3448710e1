//! Tests of the compiler on programs that nobody wrote.
//!
//! A seed gives a [`Sample`]: a small C program with no undefined behaviour, and some inputs of one
//! length. It is built in a [`Mode`], and [`judge`]d by two things. Its answers must be those of
//! another compiler. And if the build is oblivious, all that an operator can [`observe`] must be
//! the same for each input, which is the *relational* test.
//!
//! `cargo test` takes the answers from fxa's default mode, and `cargo xtask generated` from gcc.

mod generator;
mod grammar;
mod judge;
mod observe;
mod random;
mod reduce;

pub use generator::{INPUT_BYTES, Sample};
pub use grammar::Feature;
pub use judge::{Failure, Mode, Verdict, default_answers, judge};
pub use observe::{Answer, View, observe, run};
pub use random::Random;
pub use reduce::reduce;
