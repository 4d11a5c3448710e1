//! Random programs write the same words before and after optimising.

mod generate;
mod interpret;

use fxa_ir::Runner;
use fxa_optimiser::{Level, optimise, prepare};

/// Set `FXA_RANDOM_PROGRAMS` for a longer run.
#[test]
fn optimising_preserves_output() {
    let count = std::env::var("FXA_RANDOM_PROGRAMS").map_or(400, |count| count.parse().unwrap());
    let runner = Runner::default();
    for seed in 0..count {
        let mut module = generate::program(seed);
        fxa_ir::verify(&module).unwrap();
        let expected = interpret::run(&module);
        prepare(&mut module, &runner);
        assert!(interpret::run(&module) == expected, "preparing broke seed {seed}:\n{module}");
        let prepared = module.clone();
        optimise(&mut module, Level::Full, &runner);
        let agrees = interpret::run(&module) == expected;
        assert!(agrees, "optimising broke seed {seed}:\n{prepared}\nbecame\n{module}");
    }
}
