//! Any bytes as C: the front end gives diagnostics that can be shown, or IR that is well formed.
#![no_main]

use fxa_c::{Input, Options};

libfuzzer_sys::fuzz_target!(|text: &[u8]| {
    let mut options = Options { built_in_headers_only: true, ..Options::default() };
    let standards = ["gnu17", "gnu17", "c89", "c23"];
    options.standard = standards[text.len() % standards.len()].parse().unwrap();
    let input = Input::Memory { name: "fuzz.c", text };
    let diagnostics = match fxa_c::compile(input, &options, &fxa_libc::header) {
        Ok(output) => {
            fxa_ir::verify(&output.value).expect("the front end makes valid IR");
            output.warnings
        }
        Err(failure) => {
            assert!(!failure.diagnostics.is_empty());
            failure.diagnostics
        }
    };
    diagnostics.iter().for_each(|diagnostic| drop(diagnostic.render(false)));
});
