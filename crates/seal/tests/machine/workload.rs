//! A program that uses input, output, calls, data and both memories, and its answer in plain Rust.

use fxa_isa::Stream;
use fxa_job::Ending;
use fxa_program::Program;
use fxa_seal::{Output, Text};

use crate::support::program;

const LITERAL: &[u8] = b"a string literal that stays hidden..";
pub const INPUT: &[u8] = b"the user's input, which stays hidden too";

const TABLE_WORDS: usize = 256;

/// Stirs each byte of input into a table, writing a byte for each, and exits with the table's sum.
pub fn workload() -> Program {
    let literal: String = LITERAL.iter().map(|byte| format!("{byte:02x}")).collect();
    program(&format!(
        "next:
            in a0 0
            beq a0 zer sum -1
            jal stir
            out v0 1
            b next
        sum:
            add t0 zer zer +0
            add t1 zer zer +0
        more:
            lwk t2 t0 +0x10000
            add t1 t1 t2
            add t0 t0 zer +4
            bne t0 zer more +1024
            exit t1
        stir:
            add sp sp zer -16
            sw sp ra +12
            lw t0 a5 +0x10000
            add t1 zer zer +2654435761
            add t0 t0 a0
            mul t0 t0 t1
            sw a5 t0 +0x10000
            add t1 zer zer +24
            srl t2 t0 t1
            add t2 t2 t2
            add t2 t2 t2
            lwk v0 t2 +0x10000
            add v0 v0 t0
            swk t2 v0 +0x10000
            lw ra sp +12
            add sp sp zer +16
            jr ra
        .data 0x10000
        .bytes {literal}
        .cell 0x10000 E[o9+7]"
    ))
}

pub fn answer(input: &[u8]) -> Output {
    let mut table = [0u32; TABLE_WORDS];
    for (word, &bytes) in table.iter_mut().zip(LITERAL.as_chunks().0) {
        *word = u32::from_le_bytes(bytes);
    }
    let mut hash = 7u32;
    let stir = |&byte: &u8| {
        hash = hash.wrapping_add(byte.into()).wrapping_mul(2_654_435_761);
        let word = &mut table[hash as usize >> 24];
        *word = word.wrapping_add(hash);
        *word as u8
    };
    let text = vec![Text { stream: Stream::Stdout, bytes: input.iter().map(stir).collect() }];
    let sum = table.into_iter().fold(0, u32::wrapping_add);
    Output { text, files: Vec::new(), ending: Ending::Exit(sum as i32), overrun: None }
}
