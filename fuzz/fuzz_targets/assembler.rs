//! Any text as assembly: what assembles also prints and stores faithfully, and can be checked and sealed.
#![no_main]

use fxa_cipher::Randomness;
use fxa_program::Program;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let Ok(program) = Program::assemble(text) else { return };
    assert_eq!(Program::assemble(&program.to_string()).as_ref(), Ok(&program));
    assert_eq!(Program::from_bytes(&program.to_bytes()).as_ref(), Ok(&program));
    _ = fxa_checker::check(&program).map_err(|violation| violation.to_string());
    let mut randomness = Randomness::insecure_from_seed(0);
    fxa_seal::seal_unlocked(&program, &Default::default(), &mut randomness).unwrap();
});
