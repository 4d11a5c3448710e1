//! Random programs with the shapes that the `jit` engine treats specially: loops, joins, calls,
//! spills and deep stacks. They run long enough to stay in translated code, and must agree with the
//! reference engine on every word wherever they stop. `FXA_RANDOM_JOBS` sets how many.

use fxa_cipher::OffsetBits;
use fxa_isa::{Op, Width};
use fxa_processor::{Engine, Options, Processor, Stop};
use fxa_program::Program;

use crate::support::*;

const FUNCTIONS: usize = 3;
const STATEMENTS: usize = 14;

/// Words that make divisions, shifts, conversions and NaNs take their rare paths.
const EDGES: [u32; 12] =
    [0, 1, 2, 7, 31, 64, 0x3ff0_0000, 0x7fc0_0001, 0x7ff0_0001, 0x8000_0000, 0xfff8_0002, u32::MAX];

fn register(dice: &mut Dice, width: Width) -> &'static str {
    match width {
        Width::Word => dice.pick(&["t0", "t1", "t2", "t3", "v0", "d0", "d0h", "d1h"]),
        Width::Pair => dice.pick(&["d0", "d1", "d2"]),
    }
}

/// One of the opcodes that `allowed` admits, with its registers.
fn instruction(dice: &mut Dice, allowed: impl Fn(&Op) -> bool) -> String {
    let op = dice.pick(&Op::ALL.iter().copied().filter(allowed).collect::<Vec<_>>());
    let widths = op.layout().result.iter().chain(&op.layout().operands);
    widths.fold(op.mnemonic().into(), |text, &width| text + " " + register(dice, width))
}

/// Jumps to `to` on some condition, garbled or not. `n` is a number used nowhere else.
fn condition(dice: &mut Dice, n: usize, to: &str) -> String {
    let test = instruction(dice, |op| matches!(op, Op::Branch(_)));
    if dice.below(2) == 0 {
        return format!("{test} {to}");
    }
    format!(
        "{test} taken{n}\n add t7 zer zer E[o50+c{n}]\n b join{n}
        taken{n}:\n add t7 zer zer E[o50+1-c{n}]\n b join{n}
        join{n}:\n beq t7 zer {to} E[o50]^c{n}"
    )
}

fn statement(dice: &mut Dice, function: usize, index: usize) -> String {
    let (word, pair) = (register(dice, Width::Word), register(dice, Width::Pair));
    let ahead =
        |dice: &mut Dice| format!("s{function}_{}", (index + 1 + dice.below(3)).min(STATEMENTS));
    let (n, edge) = (function * STATEMENTS + index, dice.pick(&EDGES));
    match dice.below(16) {
        0 => format!("add {word} zer zer +{edge}"),
        1 => format!("addil {pair} {} +{}", dice.pick(&["zer", "d1"]), u64::from(edge) << 32 | 1),
        2 => instruction(dice, |op| matches!(op.mnemonic(), "add" | "sub" | "mov" | "movl")),
        3 => {
            let spills = [("lw", word), ("ll", pair), ("sw", word), ("sl", pair)];
            let (name, value) = dice.pick(&spills);
            let (base, place) = dice.pick(&[("sp", 4), ("sp", 4), ("a0", 0x10034)]);
            let fields = if name.starts_with('l') { [value, base] } else { [base, value] };
            format!("{name} {} +{}", fields.join(" "), place + 4 * dice.below(6))
        }
        4 | 5 => {
            let (name, value) = dice.pick(&[
                ("lbk", word),
                ("lhuk", word),
                ("lwk", word),
                ("llk", pair),
                ("sbk", word),
                ("shk", word),
                ("swk", word),
                ("slk", pair),
            ]);
            let fields = if name.starts_with('l') { [value, "a1"] } else { ["a1", value] };
            let mask = dice.pick(&[0, 0x1f8, 0x1ff]);
            let index =
                format!("add a1 zer zer +{mask}\n and a1 a1 {}", register(dice, Width::Word));
            format!("{index}\n {name} {} +{}", fields.join(" "), 0x10000 + dice.pick(&[0, 60, 63]))
        }
        6 | 7 => {
            let to = ahead(dice);
            condition(dice, n, &to)
        }
        // `a3` counts the jumps back, and every fourth is not taken.
        8 => format!(
            "add a3 a3 zer +1\n add a1 zer zer +3\n and a1 a1 a3\n bne a1 zer s{function}_{}",
            dice.below(index + 1)
        ),
        9 => {
            let table = [ahead(dice), ahead(dice), ahead(dice)];
            format!("add a1 zer zer +3\n and a1 a1 {word}\n jt a1 2\n b {}", table.join("\n b "))
        }
        10 if function + 1 < FUNCTIONS => format!("jal f{}", function + 1),
        10 => dice.pick(&["add a1 zer zer +1\n jalr a1", "out t0 1"]).into(),
        11 => format!(
            "add t1 zer zer +{edge}\n {} t0 t2 t1",
            dice.pick(&["div", "divu", "rem", "remu"])
        ),
        12 => match dice.pick(&["in", "more", "out", "out"]) {
            "out" => format!("out {word} {}", dice.pick(&[1, 1, 1, 2])),
            input => format!("{input} {word} 0"),
        },
        _ => instruction(dice, |op| matches!(op, Op::Compute(_))),
    }
}

fn random_program(dice: &mut Dice) -> String {
    // The stack starts at the top, at the window's lower edge, or far below it.
    let depth = dice.pick(&[0, 0, 0, (32 << 10) - 96, 1 << 20]);
    let mut text = format!(
        "b main\n leaf:\n enter\n add t1 t1 t0 +3\n jr ra
        main:\n add sp sp zer -{depth}\n again:\n add t2 t2 zer +0x9e3779b9\n jal f0\n b again\n"
    );
    for function in 0..FUNCTIONS {
        text += &format!("f{function}:\n sw sp ra -48\n add sp sp zer -48\n");
        for index in 0..STATEMENTS {
            text += &format!("s{function}_{index}:\n {}\n", statement(dice, function, index));
        }
        text += &format!("s{function}_{STATEMENTS}:\n lw ra sp\n add sp sp zer +48\n jr ra\n");
    }
    text
}

/// Runs in the default engine with each of `caches`, beside the reference, pausing after each of
/// `stretches`. Returns why they stopped last.
fn agreed_stop(program: &Program, seed: u64, caches: &[u64], stretches: &[u64]) -> Stop {
    let job = sealed(program, &stdin(b"input that some runs come to the end of"), seed);
    let stops = |options: Options| {
        let mut processor = Processor::load(&job, &options).unwrap();
        let stop = |&steps: &u64| (processor.run_for(steps), state(&job, &mut processor));
        let stops = Vec::from_iter(stretches.iter().map(stop));
        (stops, secret(&job).open(&processor.finish()).unwrap())
    };
    let reference = stops(options(Engine::Reference, 0));
    for &cache in caches {
        assert_eq!(
            stops(options(Engine::default(), cache)),
            reference,
            "seed {seed}, cache {cache}"
        );
    }
    reference.0[stretches.len() - 1].0
}

#[test]
fn translated_code_agrees_word_for_word_wherever_it_stops() {
    for seed in 0..rounds("FXA_RANDOM_JOBS", 120) {
        let mut dice = Dice::new(seed);
        let bits =
            dice.pick(&[OffsetBits::B32, OffsetBits::B32, OffsetBits::B64, OffsetBits::B128]);
        let program = with_width(program(&random_program(&mut dice)), bits);
        let program = with_constant_time(program, seed % 3 == 0);
        let stretches = [(); 4].map(|()| 200 + dice.below(1500) as u64);
        let cache = dice.pick(&[0, 256, 256 << 10, 256 << 10, 256 << 10]);
        assert_eq!(agreed_stop(&program, seed, &[cache], &stretches), Stop::StepLimit);
    }
}

#[test]
fn calls_nest_deeper_than_the_host_stack_and_the_window() {
    let text = "add a0 zer zer +20000\n jal down\n exit v0
        down:\n sw sp ra -16\n add sp sp zer -16\n beq a0 zer up\n add a0 a0 zer -1\n jal down
        up:\n add v0 v0 zer +1\n lw ra sp\n add sp sp zer +16\n jr ra";
    let stop = agreed_stop(&program(text), 0, &[256 << 10], &[110_000, 110_000]);
    assert_eq!(stop, Stop::Exited);
}

#[test]
fn bytes_pass_inline_across_chunks_and_up_to_the_output_limit() {
    let text = "l:\n more t1 0\n in t0 0\n beq t1 zer end\n out t0 1\n b l\n end:\n exit t0";
    let bytes = Vec::from_iter((0..200_000u32).map(|n| (n ^ n >> 8 ^ n >> 16) as u8));
    let job = sealed(&program(text), &stdin(&bytes), 0);
    for limit in [70_001, bytes.len()] {
        let mut options = options(Engine::default(), 256 << 10);
        options.output_bytes = limit as u64;
        assert!(run(&job, &options).stdout() == bytes[..limit]);
    }
}

#[test]
fn input_into_the_stack_pointer_cannot_lead_out_of_the_window() {
    let text = "l:\n sw sp t0 -12\n in sp 0\n sw sp t0 -12\n b l";
    assert_eq!(agreed_stop(&program(text), 0, &[256 << 10], &[10_000]), Stop::Faulted);
}

#[test]
fn calls_that_never_return_take_no_host_stack() {
    let stop = agreed_stop(&program("again:\n jal again"), 0, &[0], &[300_000]);
    assert_eq!(stop, Stop::StepLimit);
}

#[test]
fn a_run_stopped_by_the_memory_limit_has_every_register() {
    let text =
        "l:\n mul t0 a0 a0\n add t1 t0 zer +1\n swk a0 t1 +0x10000\n add a0 a0 zer +64\n b l";
    let job = sealed(&program(text), &stdin(b""), 0);
    let [reference, translated] = [Engine::Reference, Engine::default()].map(|engine| {
        let mut options = options(engine, 4096);
        options.memory_bytes = 64 * 500;
        let mut processor = Processor::load(&job, &options).unwrap();
        assert_eq!(processor.run(), Stop::MemoryLimit);
        state(&job, &mut processor).unwrap()
    });
    assert_eq!(translated, reference);
}

#[test]
fn a_loop_is_found_in_any_piece_of_a_very_long_function() {
    let padding = "nop\n".repeat(70_000);
    let text = format!(
        "b far\n near:\n add t0 t0 zer +1\n bne t0 zer far +9000\n {padding} far:\n xor t1 t1 t0\n b near"
    );
    assert_eq!(agreed_stop(&program(&text), 0, &[256 << 10], &[200_000]), Stop::StepLimit);
}

/// Left to itself, the engine translates only what has run, and again when more has.
#[test]
fn code_translated_as_it_warms_up_agrees_too() {
    for seed in 0..rounds("FXA_RANDOM_JOBS", 120) / 6 {
        let mut dice = Dice::new(seed);
        let job = sealed(&program(&random_program(&mut dice)), &stdin(b""), seed);
        // A cache of four lines misses so often that scouts run too.
        let cache = dice.pick(&[256, 256 << 10]);
        let [interpreted, translated] = [Engine::Interp, Engine::default()].map(|engine| {
            let mut options = options(engine, cache);
            options.translate_at_once = false;
            let mut processor = Processor::load(&job, &options).unwrap();
            (processor.run_for(3_000_000), state(&job, &mut processor))
        });
        assert_eq!(translated, interpreted, "seed {seed}");
    }
}

#[test]
fn scouts_leave_no_trace() {
    // The generator's state is in memory, so a scout stores it, and that must be undone.
    let text = "add t1 zer zer +1664525\n add t3 zer zer +18
        l:\n lwk t0 a0 +0x10000\n mul t0 t0 t1\n add t0 t0 zer +12345\n swk a0 t0 +0x10000
        srl t0 t0 t3\n lbk t4 t0 +0x20000\n add t4 t4 t0\n sbk t0 t4 +0x20000\n b l";
    let job = sealed(&program(text), &stdin(b""), 0);
    let [interpreted, translated] = [Engine::Interp, Engine::default()].map(|engine| {
        let mut processor = Processor::load(&job, &options(engine, 2048)).unwrap();
        processor.run_for(2_500_000);
        (processor.stats(), state(&job, &mut processor))
    });
    assert_eq!(translated, interpreted);
}

#[test]
fn a_stack_pointer_cannot_lead_out_of_the_window() {
    for stride in ["+4", "+2", "-1", "+0x10000"] {
        let text = format!(
            "add sp sp zer -256\n l:\n jal f\n jal f\n add sp sp zer {stride}\n b l
            f:\n add t0 t0 zer +1\n sw sp t0 -12\n ll d0 sp +8\n jr ra"
        );
        assert_eq!(agreed_stop(&program(&text), 0, &[256 << 10], &[10_000]), Stop::Faulted);
    }
}
