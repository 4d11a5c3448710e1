//! Each arithmetic, comparing and keyed opcode against plain Rust, under random offsets.
//!
//! The expectations go by mnemonic, and use nothing of the opcode table but operand widths.
//! `behaviour.rs` has the opcodes that copy, jump and do I/O.

use std::cmp::Ordering;
use std::fmt::Write;

use fxa_isa::{Op, Scalar, Width};
use fxa_job::Ending;
use fxa_processor::Engine;
use fxa_seal::Input;

use crate::support::*;

const CASES: usize = 80;

/// An integer operation at `bits`, worked out in 128 bits where nothing overflows.
fn integer(name: &str, bits: u32, [a, b, c]: [u64; 3]) -> Option<i128> {
    let signed = |x: u64| i128::from(x) << (128 - bits) >> (128 - bits);
    let (x, y, shift) = (i128::from(a), i128::from(b), b as u32 % bits);
    let set = |place: &u32| a >> place & 1 == 1;
    Some(match name {
        "add" => x + y,
        "sub" => x - y,
        "mul" => signed(a) * signed(b),
        "div" => signed(a).checked_div(signed(b)).unwrap_or(-1),
        "divu" => x.checked_div(y).unwrap_or(-1),
        "rem" => signed(a).checked_rem(signed(b)).unwrap_or(x),
        "remu" => x.checked_rem(y).unwrap_or(x),
        "and" => x & y,
        "or" => x | y,
        "xor" => x ^ y,
        "sll" => x << shift,
        "srl" => x >> shift,
        "sra" => signed(a) >> shift,
        "rol" => x << shift | x >> (bits - shift),
        "clz" => (0..bits).rev().take_while(|place| !set(place)).count() as i128,
        "ctz" => (0..bits).take_while(|place| !set(place)).count() as i128,
        "pop" => (0..bits).filter(set).count() as i128,
        "rev" => (0..bits / 8).fold(0, |reversed, byte| reversed << 8 | x >> (8 * byte) & 0xff),
        "sel" => i128::from(if a == 0 { c } else { b }),
        "extbs" => (x & 0xff ^ 0x80) - 0x80,
        "extbz" => x & 0xff,
        "exths" => (x & 0xffff ^ 0x8000) - 0x8000,
        "exthz" => x & 0xffff,
        "extws" => (x ^ 0x8000_0000) - 0x8000_0000,
        "extwz" | "low" => x,
        "high" => x >> 32,
        "join" => x + (y << 32),
        _ => return None,
    })
}

fn single(bits: u64) -> f32 {
    f32::from_bits(bits as u32)
}

macro_rules! float_arithmetic {
    ($name:expr, $a:expr, $b:expr) => {
        u64::from(
            match $name {
                "add" => $a + $b,
                "sub" => $a - $b,
                "mul" => $a * $b,
                "div" => $a / $b,
                "sqrt" => $a.sqrt(),
                "neg" => -$a,
                "abs" => $a.abs(),
                other => panic!("no expectation for `{other}`"),
            }
            .to_bits(),
        )
    };
}

fn conversion(from: &str, to: &str, a: u64) -> u64 {
    let whole = match from {
        "i" => i128::from(a as i32),
        "l" => i128::from(a as i64),
        _ => i128::from(a),
    };
    let real = if from == "f" { f64::from(single(a)) } else { f64::from_bits(a) };
    let clamped = |least: i128, most: i128| if real.is_nan() { most } else { (real as i128).clamp(least, most) } as u64;
    match (from, to) {
        ("f", "d") => real.to_bits(),
        ("d", "f") => (real as f32).to_bits().into(),
        (_, "f") => (whole as f32).to_bits().into(),
        (_, "d") => (whole as f64).to_bits(),
        (_, "i") => clamped(-(1 << 31), (1 << 31) - 1),
        (_, "u") => clamped(0, (1 << 32) - 1),
        (_, "l") => clamped(-(1 << 63), (1 << 63) - 1),
        _ => clamped(0, (1 << 64) - 1),
    }
}

/// `name` is a mnemonic without its leading `b` or `s`.
fn comparison(name: &str, a: u64, b: u64) -> Option<bool> {
    let (relation, kind) = name.split_at_checked(2)?;
    let order = match kind {
        "" => (a as i32).partial_cmp(&(b as i32)),
        "l" => (a as i64).partial_cmp(&(b as i64)),
        "u" | "ul" => a.partial_cmp(&b),
        "f" => single(a).partial_cmp(&single(b)),
        "d" => f64::from_bits(a).partial_cmp(&f64::from_bits(b)),
        _ => return None,
    };
    Some(match relation {
        "eq" => order.is_some_and(Ordering::is_eq),
        "ne" => !order.is_some_and(Ordering::is_eq),
        "lt" => order.is_some_and(Ordering::is_lt),
        "le" => order.is_some_and(Ordering::is_le),
        "gt" => order.is_some_and(Ordering::is_gt),
        "ge" => order.is_some_and(Ordering::is_ge),
        _ => return None,
    })
}

fn expected(name: &str, operands @ [a, b, _]: [u64; 3]) -> u64 {
    let long = || integer(name.strip_suffix('l')?, 64, operands);
    if let Some(value) = integer(name, 32, operands).or_else(long) {
        return value as u64;
    }
    if let Some(holds) = name.strip_prefix(['s', 'b']).and_then(|name| comparison(name, a, b)) {
        return holds.into();
    }
    match (name.split_once("to"), name.split_at(name.len() - 1)) {
        (Some((from, to)), _) => conversion(from, to, a),
        (_, (name, "f")) => float_arithmetic!(name, single(a), single(b)),
        (_, (name, _)) => float_arithmetic!(name, f64::from_bits(a), f64::from_bits(b)),
    }
}

/// Mostly the edges of the type.
fn operand(dice: &mut Dice, scalar: Scalar) -> u64 {
    let random = u64::from(dice.0.word()) << 32 | u64::from(dice.0.word());
    let edges =
        [0.0, 0.5, 1.0, 2.5, 2147483647.0, 2147483648.0, 4294967296.0, 9.223372036854776e18];
    let far = [1.8446744073709552e19, 1e-45, 5e-324, 3.4e38, f64::MAX, f64::INFINITY, f64::NAN];
    let real = dice.pick(&[&edges[..], &far].concat()) * dice.pick(&[1.0, -1.0]);
    let top = scalar.width().mask() / 2;
    let value = match (dice.below(4), scalar) {
        (0, _) => random,
        (1, Scalar::F32) => (random as i32 as f32 / 256.0).to_bits().into(),
        (1, Scalar::F64) => (random as i64 as f64 / 256.0).to_bits(),
        (1, _) => random >> dice.below(64),
        (_, Scalar::F32) => (real as f32).to_bits().into(),
        (_, Scalar::F64) => real.to_bits(),
        _ => dice.pick(&[
            0,
            0,
            1,
            31,
            32,
            63,
            64,
            0x80,
            0x8000,
            1 << 31,
            1 << 32,
            top,
            top + 1,
            u64::MAX,
        ]),
    };
    value & scalar.width().mask()
}

fn register(width: Width, index: usize) -> String {
    format!("{}{index}", if width == Width::Word { 't' } else { 'd' })
}

fn load(width: Width, index: usize, value: u64) -> String {
    match width {
        Width::Word => format!("add t{index} zer zer +{value}\n"),
        Width::Pair => format!("addil d{index} zer +{value}\n"),
    }
}

/// Adds a register's bytes to those that go to standard output at the end. `a5` counts them.
fn print(width: Width, register: &str) -> String {
    let store = if width == Width::Word { "swk" } else { "slk" };
    format!("{store} a5 {register} +0x20000\nadd a5 a5 zer +{}\n", width.bytes())
}

fn printed(text: &str, width: Width) -> Vec<u64> {
    let write = "write:\n lbuk a1 a0 +0x20000\n out a1 1\n add a0 a0 zer +1\n bne a0 a5 write";
    let program = program(&format!("{text}{write}\n sub a0 a0 a5\n exit a0"));
    // Translating so much code takes long, so it is done only once.
    let input = Input::default();
    let output = run_everywhere_with(&program, &input, |options| options.translate_at_once = false);
    assert_eq!(run(&sealed(&program, &input, 0), &options(Engine::default(), 256 << 10)), output);
    let steady = sealed(&with_constant_time(program, true), &input, 0);
    for engine in [Engine::Interp, Engine::default()] {
        assert!(run(&steady, &options(engine, 256 << 10)) == output, "{engine} in constant time");
    }
    assert_eq!(output.ending, Ending::Exit(0));
    let little_endian =
        |bytes: &[u8]| bytes.iter().rfold(0, |value, &byte| value << 8 | u64::from(byte));
    output.stdout().chunks(width.bytes() as usize).map(little_endian).collect()
}

/// What may come just before an instruction, and be fused with it.
const BEFORE: [&str; 3] = ["", "nop\n", "add a2 a3 zer +1\n"];

fn operands(dice: &mut Dice, scalars: &[Scalar], text: &mut String) -> ([u64; 3], String) {
    let (mut values, mut names) = ([0; 3], String::new());
    for (index, &scalar) in scalars.iter().enumerate() {
        let repeats = index == 1 && scalar == scalars[0] && dice.below(6) == 0;
        values[index] = if repeats { values[0] } else { operand(dice, scalar) };
        *text += &load(scalar.width(), index, values[index]);
        // A translator knows no constant that was loaded before an input.
        *text += dice.pick(&["", "in a4 3\n"]);
        write!(names, " {}", register(scalar.width(), index)).unwrap();
    }
    *text += dice.pick(&BEFORE);
    (values, names)
}

#[test]
fn arithmetic_matches_rust() {
    let mut dice = Dice::new(1);
    for &op in Op::ALL {
        let Op::Compute(operation) = op else { continue };
        let (name, scalar, mut text) = (op.mnemonic(), operation.result(), String::new());
        let case = |_| {
            let (values, names) = operands(&mut dice, operation.operands(), &mut text);
            let result = register(scalar.width(), dice.below(4));
            writeln!(text, "{name} {result}{names}\n{}", print(scalar.width(), &result)).unwrap();
            values
        };
        let cases: Vec<_> = (0..CASES).map(case).collect();
        let results = printed(&text, scalar.width());
        assert_eq!(results.len(), CASES);
        // Rust does not say which NaN it gives.
        let blur = |bits: u64| match scalar {
            Scalar::F32 if single(bits).is_nan() => None,
            Scalar::F64 if f64::from_bits(bits).is_nan() => None,
            _ => Some(bits & scalar.width().mask()),
        };
        for (values, result) in cases.into_iter().zip(results) {
            assert_eq!(blur(result), blur(expected(name, values)), "{name} {values:x?}");
        }
    }
}

/// The branch's diddle bit is a coin, which the arms take out again, as a garbled condition does.
#[test]
fn branches_match_rust_whichever_way_they_are_diddled() {
    let mut dice = Dice::new(2);
    for &op in Op::ALL {
        let Op::Branch(comparison) = op else { continue };
        let (name, mut text) = (op.mnemonic(), String::new());
        let case = |n| {
            let (values, names) = operands(&mut dice, &[comparison.scalar(); 2], &mut text);
            let plain = program(&format!("{name}{names} 0\nnop")).code[0].to_string();
            let (_, constants) = plain.split_at(plain.find("E[").unwrap());
            let constants = constants.replacen(']', &format!("]^c{n}"), 1);
            let between = dice.pick(&["", "nop"]);
            let tail = print(Width::Word, "t6");
            writeln!(
                text,
                "{name}{names} taken{n} {constants}
                    add t5 zer zer E[o14+c{n}]
                    b join{n}
                taken{n}:
                    add t5 zer zer E[o14+1-c{n}]
                    b join{n}
                join{n}:
                    {between}
                    beq t5 zer false{n}
                    add t6 zer zer +1
                    b done{n}
                false{n}:
                    add t6 zer zer +0
                done{n}:
                    {tail}"
            )
            .unwrap();
            expected(name, values)
        };
        let expected: Vec<_> = (0..CASES).map(case).collect();
        assert_eq!(printed(&text, Width::Word), expected, "{name}");
    }
}

#[test]
fn keyed_and_public_memory_are_arrays_of_bytes_at_any_alignment() {
    const BASE: usize = 0x30000;
    let (mut dice, mut text) = (Dice::new(3), String::new());
    let (mut bytes, mut expected) = ([0u8; 400], Vec::new());
    for _ in 0..1500 {
        let (store, size) = dice.pick(&[("sbk", 1), ("shk", 2), ("swk", 4), ("slk", 8)]);
        let (width, place) = (if size == 8 { Width::Pair } else { Width::Word }, dice.below(392));
        let value = operand(&mut dice, Scalar::U64) & width.mask();
        bytes[place..][..size].copy_from_slice(&value.to_le_bytes()[..size]);
        text += &(load(width, 0, value) + dice.pick(&BEFORE));
        writeln!(text, "{store} a0 {} +{}", register(width, 0), BASE + place).unwrap();

        let place = dice.below(392);
        let found = u64::from_le_bytes(*bytes[place..].first_chunk().unwrap());
        let (name, value) = dice.pick(&[
            ("lbk t1", u64::from(found as i8 as u32)),
            ("lbuk t1", found & 0xff),
            ("lhk t1", u64::from(found as i16 as u32)),
            ("lhuk t1", found & 0xffff),
            ("lwk t1", found & 0xffff_ffff),
            ("llk d1", found),
        ]);
        let widen = if name == "llk d1" { "" } else { "extwz d1 t1" };
        text += &(load(Width::Word, 2, place as u64) + dice.pick(&BEFORE));
        writeln!(text, "{name} t2 +{BASE}\n{widen}\n{}", print(Width::Pair, "d1")).unwrap();
        expected.push(value);
    }
    assert_eq!(printed(&text, Width::Pair), expected);
    // Printing, which is through `a5`, stays keyed.
    let public = text.replace("k ", "p ").replace("p a5", "k a5");
    assert_eq!(printed(&public, Width::Pair), expected);
}
