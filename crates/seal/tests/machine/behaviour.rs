//! Copies, jumps, streams, faults and limits, in every engine at every width.

use std::sync::atomic::Ordering;

use fxa_isa::Stream;
use fxa_job::{Cause, Ending, Fault};
use fxa_processor::{Options, Processor, ProcessorError, Stop};
use fxa_seal::{File, Input, SealError, Text, seal_unlocked};

use crate::support::*;
use crate::workload::{INPUT, answer, workload};

fn ending(text: &str) -> Ending {
    run_everywhere(&program(text), &Input::default()).ending
}

fn fault(cause: Cause, pc: u32, address: u32) -> Ending {
    Ending::Fault(Fault { cause, pc, address })
}

#[test]
fn the_workload_matches_rust_with_and_without_offsets() {
    let mut program = workload();
    assert_eq!(run_everywhere(&program, &stdin(INPUT)), answer(INPUT));
    program.protection.insecure_no_offsets = true;
    assert_eq!(run_everywhere(&program, &stdin(INPUT)), answer(INPUT));
}

#[test]
fn copies_keep_the_offset() {
    assert_eq!(ending("add t0 zer zer +5\n mov t1 t0\n exit t1 E[o9]"), Ending::Exit(5));
    assert_eq!(
        ending("add t0 zer zer +5\n sw sp t0 -4\n lw t1 sp -4\n exit t1 E[o9]"),
        Ending::Exit(5)
    );
    // The second displacement puts the halves in two lines.
    for displacement in [-8, -68] {
        let text = format!(
            "addil d0 zer +0x500000003\n movl d1 d0\n sl sp d1 {displacement}\n ll d2 sp {displacement}
            addil d3 d2 E[o23-o17+1] E[o24-o18+1]\n low t0 d3\n high t1 d3\n mul t0 t0 t1\n exit t0"
        );
        assert_eq!(ending(&text), Ending::Exit(24));
    }
}

#[test]
fn the_spaces_are_apart_and_the_keyed_ones_start_as_zero() {
    for (store, load) in [("sw", "lwk"), ("sw", "lwp"), ("swk", "lwp"), ("swp", "lwk")] {
        let text =
            format!("add t0 zer zer +5\n {store} a0 t0 +0x10000\n {load} t1 a0 +0x10000\n exit t1");
        assert_eq!(ending(&text), Ending::Exit(0));
    }
}

#[test]
fn keyed_and_public_memory_have_their_own_first_contents() {
    let text = "lwk t0 a0 +0x10000\n lwp t1 a0 +0x10000\n sub t0 t0 t1\n exit t0
        .data 0x10000\n.bytes 09000000\n.public_data 0x10000\n.bytes 02000000";
    assert_eq!(ending(text), Ending::Exit(7));
}

#[test]
fn a_table_jump_clamps_its_index() {
    for (index, status) in [(0, 10), (1, 11), (2, 12), (3, 12), (-1, 12)] {
        let arms = (0..3).map(|n| format!("arm{n}:\n add t1 zer zer +1{n}\n exit t1\n"));
        let arms: String = arms.collect();
        let text =
            format!("add t0 zer zer {index:+}\n jt t0 2\n j arm0\n j arm1\n j arm2\n {arms}");
        assert_eq!(ending(&text), Ending::Exit(status));
    }
}

#[test]
fn indirect_jumps_land_only_where_they_may() {
    let call = |target| {
        format!("add ra zer zer +{target}\n jalr ra\n exit v0\n enter\n add v0 zer zer +9\n jr ra")
    };
    assert_eq!(ending(&call(3)), Ending::Exit(9));
    for target in [2, 4, 6, u32::MAX] {
        assert_eq!(ending(&call(target)), fault(Cause::BadCall, 1, target));
    }
    assert_eq!(
        ending("jal f\n exit a0\n f:\n add ra ra zer +1\n jr ra"),
        fault(Cause::BadReturn, 3, 2)
    );
    assert_eq!(ending("nop\n add t0 zer zer +1"), fault(Cause::EndOfCode, 2, 0));
}

#[test]
fn memory_faults_name_the_cause_the_pc_and_the_address() {
    for (access, address, cause) in [
        ("lwk t0 a0", 0, Cause::NullDereference),
        ("sbk a0 t0", 0xffff, Cause::NullDereference),
        ("lwk t0 a0", 0xffff_fffe, Cause::NullDereference),
        ("slk a0 d0", 0xfffe_fffc, Cause::NullDereference),
        ("lw t0 a0", 8, Cause::NullDereference),
        ("swk a0 t0", 0xbfff_fffe, Cause::StackOverflow),
        ("ll d0 a0", 0xfefe_fffc, Cause::StackOverflow),
        ("sw a0 t0", 0x10002, Cause::Misaligned),
    ] {
        let text = format!("lw t1 a0 +0x10000\n {access} +{address}\n exit a0");
        assert_eq!(ending(&text), fault(cause, 1, address), "{access}");
    }
}

#[test]
fn endless_recursion_overflows_the_stack() {
    let ending = ending("f:\n add sp sp zer -0x40000\n sw sp ra\n jal f");
    assert_eq!(ending, fault(Cause::StackOverflow, 1, 0xfefe_fff0));
    let Ending::Fault(fault) = ending else { unreachable!() };
    assert_eq!(fault.to_string(), "stack overflow (address 0xfefefff0) at pc 1");
}

/// Copies one stream to another, and reads once more past its end.
fn copy(from: Stream, to: Stream) -> String {
    let (from, to) = (from.number(), to.number());
    format!(
        "l{from}:\n in t0 {from}\n beq t0 zer e{from} -1\n out t0 {to}\n b l{from}\n e{from}:\n in t0 {from}\n"
    )
}

#[test]
fn arguments_input_and_files_go_in_and_come_out_in_order() {
    let text = copy(Stream::Arguments, Stream::Stderr)
        + &copy(Stream::FilesIn, Stream::FilesOut)
        + &copy(Stream::Stdin, Stream::Stdout)
        + "out t0 2\n out t0 5\n exit t0";
    let file = |name: &str, contents: &[u8]| File { name: name.into(), contents: contents.into() };
    let input = Input {
        arguments: vec![b"a.out".into(), b"".into()],
        stdin: Some(vec![0, 255, 10]),
        files: vec![file("empty", b""), file("dir/b", b"\0\xff")],
        ..Input::default()
    };
    let output = run_everywhere(&program(&text), &input);
    let text = |stream, bytes: &[u8]| Text { stream, bytes: bytes.into() };
    let stderr = Stream::Stderr;
    assert_eq!(
        output.text,
        [text(stderr, b"a.out\0\0"), text(Stream::Stdout, &[0, 255, 10]), text(stderr, &[255])]
    );
    assert_eq!((output.files, output.ending), (input.files, Ending::Exit(-1)));
}

#[test]
fn the_lengths_of_the_input_have_a_stream_and_more_takes_no_byte() {
    let text = "l:\n more t0 7\n beq t0 zer e +0\n in t1 7\n out t1 1\n b l\n e:\n exit t0";
    let input = Input {
        arguments: vec![b"a.out".into(), b"".into()],
        files: vec![File { name: "name".into(), contents: vec![9; 258] }],
        ..Input::default()
    };
    let lengths = [2u32, 5, 0, 1, 4, 258].map(u32::to_le_bytes);
    assert_eq!(run_everywhere(&program(text), &input).stdout(), lengths.as_flattened());
}

#[test]
fn an_argument_with_a_nul_is_refused() {
    let input = Input { arguments: vec![b"a\0b".into()], ..Input::default() };
    assert_eq!(seal_unlocked(&workload(), &input, &mut Dice::new(0).0).err(), Some(SealError::Nul));
}

#[test]
fn an_open_stream_with_no_host_is_a_fault_and_not_an_end() {
    let output = run_everywhere(&workload(), &Input { stdin: None, ..Input::default() });
    assert_eq!(output.ending, fault(Cause::InputMissing, 0, 0));
}

#[test]
fn limits_stop_every_engine_at_the_same_step() {
    let limited = |text, adjust: fn(&mut Options)| {
        run_everywhere_with(&program(text), &Input::default(), adjust)
    };
    let spin = limited("l:\n nop\n nop\n b l", |options| options.max_steps = Some(10_001));
    assert_eq!(spin.ending, fault(Cause::StepLimit, 2, 0));

    let flood = limited("l:\n out a0 1\n b l", |options| options.output_bytes = 100);
    assert_eq!((flood.stdout().len(), flood.ending), (100, fault(Cause::OutputLimit, 0, 0)));

    let hog = "l:\n swk a0 a0 +0x10000\n out a0 1\n add a0 a0 zer +64\n b l";
    let hog = limited(hog, |options| options.memory_bytes = 6400);
    assert_eq!((hog.stdout().len(), hog.ending), (100, fault(Cause::MemoryLimit, 0, 0)));
}

#[test]
fn the_cache_holds_as_many_lines_as_its_bytes_allow_at_each_width() {
    // Two passes over eight lines, which miss again only if they do not all fit.
    let pass: String = (0..8).map(|line| format!("sw a0 a0 +{}\n", 0x10000 + 64 * line)).collect();
    for bits in fxa_cipher::OffsetBits::ALL {
        let job = sealed(
            &with_width(program(&format!("{pass}{pass}exit a0")), bits),
            &Input::default(),
            0,
        );
        let bytes = 8 * 16 * u64::from(bits.get() / 8);
        for (cache_bytes, misses) in [(bytes, 8), (bytes - 1, 16)] {
            let mut processor =
                Processor::load(&job, &options(fxa_processor::Engine::Interp, cache_bytes))
                    .unwrap();
            processor.run();
            assert_eq!(processor.stats().cache_misses, misses);
        }
    }
}

#[test]
fn scattered_lines_cannot_outgrow_the_limit_through_the_line_table() {
    let job =
        sealed(&program("l:\n add a0 a0 zer +0x10000\n lwk t0 a0\n b l"), &Input::default(), 0);
    let mut options = Options::default();
    options.memory_bytes = 1 << 20;
    let mut processor = Processor::load(&job, &options).unwrap();
    assert_eq!(processor.run(), Stop::MemoryLimit);
    assert_eq!(processor.stats().cache_misses, 256 + 64);
}

#[test]
fn data_beyond_the_limit_and_a_vast_cache_are_refused() {
    let job = sealed(&workload(), &Input::default(), 0);
    let mut options = Options::default();
    options.memory_bytes = 64;
    assert!(matches!(Processor::load(&job, &options), Err(ProcessorError::MemoryLimit)));
    options.cache_bytes = u64::MAX;
    assert!(matches!(Processor::load(&job, &options), Err(ProcessorError::CacheTooLarge)));
}

#[test]
fn the_interrupt_flag_stops_an_endless_loop() {
    let job = sealed(&program("l:\n b l"), &Input::default(), 0);
    for options in configurations() {
        let mut processor = Processor::load(&job, &options).unwrap();
        std::thread::scope(|scope| {
            scope.spawn(|| {
                std::thread::sleep(std::time::Duration::from_millis(5));
                options.interrupt.store(true, Ordering::Relaxed);
            });
            assert_eq!(processor.run(), Stop::Interrupted);
        });
        options.interrupt.store(false, Ordering::Relaxed);
        assert_eq!(processor.run_for(5), Stop::StepLimit);
    }
}

#[test]
fn the_cache_is_bounded_and_the_counters_say_so() {
    // Two passes over 100 lines, writing each.
    let text = "l:\n swk a0 a0 +0x10000\n add a0 a0 zer +64\n bne a0 zer l +6400
        add a0 zer zer\n add a1 a1 zer +1\n bne a1 zer l +2\n exit a0";
    let job = sealed(&program(text), &Input::default(), 0);
    for (lines, misses, write_backs) in [(0, 200, 200), (99, 200, 101), (100, 100, 0)] {
        let mut processor =
            Processor::load(&job, &options(Default::default(), 64 * lines)).unwrap();
        assert_eq!(processor.run(), Stop::Exited);
        let stats = processor.stats();
        assert_eq!((stats.cache_misses, stats.write_backs), (misses, write_backs));
        assert_eq!((stats.instructions, stats.memory_bytes), (607, 6400));
    }
}
