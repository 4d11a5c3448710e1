//! Looks for ways in which the host's time depends on a job's secrets. `cargo xtask timing` runs it.
//!
//! ```text
//! timing measure constant|variable SAMPLES [OPCODE...]    times each opcode
//! timing taint constant|variable [OPCODE...]              runs each for Valgrind to watch
//! timing follow PROGRAM INPUT                             the same for a compiled program
//! ```

mod case;
mod dudect;
#[allow(dead_code)]
#[path = "../../tests/machine/support.rs"]
mod support;
mod taint;

use std::{env, fs};

use fxa_processor::Engine;
use fxa_program::Program;

use crate::case::Case;

fn main() {
    let arguments: Vec<_> = env::args().skip(1).collect();
    let arguments: Vec<_> = arguments.iter().map(String::as_str).collect();
    let engines = || Engine::ALL.iter().copied().filter(|&engine| engine != Engine::Reference);
    match arguments[..] {
        ["measure", timing, samples, ref names @ ..] => {
            let samples = samples.parse().expect("a count of samples");
            for case in Case::all(timing == "constant", names) {
                for engine in engines() {
                    let (t, nanoseconds) = dudect::measure(&case, engine, samples);
                    println!("{} {engine} {t:.1} {nanoseconds}", case.op.mnemonic());
                }
            }
        }
        ["taint", timing, ref names @ ..] => {
            for case in Case::all(timing == "constant", names) {
                engines().for_each(|engine| taint::run_case(&case, engine));
            }
        }
        ["follow", program, input] => {
            let program = Program::from_bytes(&fs::read(program).unwrap()).unwrap();
            let input = fs::read(input).unwrap();
            engines().for_each(|engine| taint::run_program(&program, &input, engine));
        }
        _ => panic!("run this with `cargo xtask timing`"),
    }
}
