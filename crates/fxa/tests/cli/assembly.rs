//! `cc -S`, and `.s` files as input.

use std::fs;

use crate::support::{Scratch, repository};

fn example(name: &str) -> Scratch {
    Scratch::with("p.c", fs::read(repository(&format!("examples/{name}.c"))).unwrap())
}

#[test]
fn assembly_text_assembles_to_the_same_program() {
    for (name, flags) in
        [("ackermann", ""), ("records", "--arrays entry"), ("sort", "-O0 --offset-bits 64")]
    {
        let folder = example(name);
        folder.fxa(&format!("cc {flags} p.c -o direct")).succeeds();
        folder.fxa(&format!("cc {flags} -S p.c -o p.s")).succeeds();
        folder.fxa("cc p.s -o assembled").succeeds();
        assert!(folder.read("direct") == folder.read("assembled"), "{name} {flags}");
    }
}

#[test]
fn assembly_that_drops_an_instruction_fails_the_offset_check() {
    let folder = example("ackermann");
    let text = folder.fxa("cc -S p.c -o -").succeeds().stdout;
    let first_add = text.lines().find(|line| line.trim_start().starts_with("add")).unwrap();
    folder.write("p.s", text.replacen(first_add, "", 1));
    folder.fxa("cc p.s").fails(1, "fails the offset check");
}
