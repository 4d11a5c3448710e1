//! The exact check, after Langley's ctgrind: Valgrind is told that the secrets are uninitialised.
//! It follows them through sealing, AES and translated code, bit by bit, and reports every host
//! branch and address that depends on one.

use fxa_cipher::OffsetBits;
use fxa_processor::{Engine, Options, Processor, Stop};
use fxa_program::Program;

use crate::case::Case;
use crate::support::{options, sealed, stdin, with_width};

const SAMPLES: usize = 4;

// The numbers of Valgrind's client requests.
const CHANGE_ERROR_DISABLEMENT: usize = 0x1801;
const MAKE_MEMORY_UNDEFINED: usize = 0x4d43_0001;

#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code)]
fn request(number: usize, first: usize, second: usize) {
    let arguments = [number, first, second, 0, 0, 0];
    // SAFETY: the rotations add up to two whole turns, and the exchange does nothing. Valgrind knows
    // the sequence, and then reads the arguments and writes `rdx`.
    unsafe {
        std::arch::asm!(
            "rol rdi, 3", "rol rdi, 13", "rol rdi, 61", "rol rdi, 51", "xchg rbx, rbx",
            in("rax") arguments.as_ptr(), inout("rdx") 0usize => _, out("rdi") _,
        );
    }
}

#[cfg(not(target_arch = "x86_64"))]
fn request(_: usize, _: usize, _: usize) {
    panic!("the check with Valgrind needs an x86-64 host");
}

fn make_secret(bytes: &mut [u8]) {
    request(MAKE_MEMORY_UNDEFINED, bytes.as_mut_ptr().expose_provenance(), bytes.len());
}

/// Runs a job, empties its cache and takes its result. Sealing and loading are not watched: loading
/// branches on the padding of every word, which Valgrind cannot tell from the word.
fn operate(program: &Program, mut input: Vec<u8>, options: &Options, steps: u64) {
    make_secret(&mut input);
    request(CHANGE_ERROR_DISABLEMENT, 1, 0);
    let mut processor = Processor::load(&sealed(program, &stdin(&input), 0), options).unwrap();
    request(CHANGE_ERROR_DISABLEMENT, usize::MAX, 0);
    let stop = processor.run_for(steps);
    assert!(matches!(stop, Stop::StepLimit | Stop::Exited), "{stop}");
    processor.inspect();
    std::hint::black_box(processor.finish());
}

pub fn run_case(case: &Case, engine: Engine) {
    // Only loads and stores have a path of their own for wide words.
    let widths = if case.cache_bytes() < 1024 { &OffsetBits::ALL[..] } else { &[OffsetBits::B32] };
    for &bits in widths {
        let mut program = with_width(case.program.clone(), bits);
        make_secret(&mut program.data[0].bytes);
        let options = options(engine, case.cache_bytes() * u64::from(bits.get() / 32));
        // It stops part way through a sample, so that `step.rs` runs the opcode too.
        operate(
            &program,
            case.input(SAMPLES + 1),
            &options,
            case.set_up_steps + SAMPLES as u64 * case.sample_steps + 100,
        );
    }
}

/// Its input is the secret.
pub fn run_program(program: &Program, input: &[u8], engine: Engine) {
    for cache_bytes in [256, 256 << 10] {
        operate(program, input.to_vec(), &options(engine, cache_bytes), 2_000_000);
    }
}
