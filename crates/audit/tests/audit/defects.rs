//! The audit finds each planted defect, and passes the program without it.

use std::sync::Mutex;

use fxa_audit::CheckKind::{Constants, Count, Diddles, Pairs, Shape, Sums, Template, Words};
use fxa_audit::{Audit, Report};
use fxa_cipher::{Offset, OffsetBits, Randomness};
use fxa_program::{Coin, OffsetVar};
use fxa_seal::Scheme;

use crate::{COUNTDOWN, assemble, audit, audit_with, failures, options, stdin};

fn with_defect(text: &str, defect: impl Fn(&mut Scheme) + Sync) -> Report {
    let (program, input, options) = (assemble(text), stdin(&[5]), options(1000));
    Audit { seed: Some(1), defect: &defect, ..Audit::new(&program, &input, &options) }
        .run()
        .unwrap()
}

fn get(scheme: &Scheme, variable: u32) -> u128 {
    scheme.offset(OffsetVar::from_u32(variable)).mask(0).reveal(OffsetBits::B128)
}

fn set(scheme: &mut Scheme, variable: u32, bits: u128) {
    scheme.set_offset(OffsetVar::from_u32(variable), Offset::from_bits(bits));
}

#[test]
fn a_sound_program_passes_under_many_seeds() {
    for seed in 0..50 {
        let report = audit_with(COUNTDOWN, &[3], &options(100), seed).unwrap();
        assert!(report.passed && report.checks.iter().all(|check| check.tested > 0), "{report}");
    }
}

#[test]
fn no_offsets() {
    let report = audit(&format!(".insecure_no_offsets\n{COUNTDOWN}"), &[5]);
    assert_eq!(failures(&report), [Count, Words, Constants, Pairs, Sums, Diddles]);
    assert_eq!((report.entropy_bits, report.most_entropy_bits), (0, 320));
    assert_eq!(report.independent_words, 0);
}

#[test]
fn an_offset_reused_by_the_sealer() {
    let report = with_defect(COUNTDOWN, |scheme| set(scheme, 53, get(scheme, 42)));
    assert_eq!(failures(&report), [Count, Pairs, Sums]);
    assert_eq!(report.independent_words, report.written_offsets + report.input_words - 1);
    let summary = report.to_string();
    let finding = "countdown.c:3, instruction 8: its offset is that of instruction 17";
    assert!(summary.contains(finding), "{summary}");
}

#[test]
fn an_offset_reused_by_the_compiler() {
    assert_eq!(failures(&audit(&COUNTDOWN.replace("o53", "o42"), &[5])), [Template]);
}

#[test]
fn an_offset_with_one_fixed_bit() {
    for (width, bit) in [(32, 0), (32, 13), (32, 31), (64, 63), (128, 32), (128, 100)] {
        let text = format!(".offset_bits {width}\n{COUNTDOWN}");
        let report = with_defect(&text, |scheme| set(scheme, 51, get(scheme, 51) | 1 << bit));
        assert!(failures(&report).starts_with(&[Words, Constants]), "bit {bit}: {report}");
    }
}

#[test]
fn a_constant_with_no_offset() {
    let text = "
        in t0 0 E[o31]
        add t1 t0 zer E[65536]
        exit t1 E[o31]";
    let report = audit(text, b"x");
    assert_eq!(failures(&report), [Template, Constants]);
    let constants = report.checks.iter().find(|check| check.kind == Constants).unwrap();
    assert_eq!((constants.failed, constants.findings[0].pc), (1, Some(1)));
}

#[test]
fn a_biased_coin() {
    let randomness = Mutex::new(Randomness::insecure_from_seed(2));
    let report = with_defect(COUNTDOWN, |scheme| {
        scheme.set_coin(Coin::from_u32(1), !randomness.lock().unwrap().word().is_multiple_of(3));
    });
    assert_eq!(failures(&report), [Diddles]);
}

#[test]
fn two_offsets_that_share_their_top_half() {
    let report = with_defect(COUNTDOWN, |scheme| {
        set(scheme, 53, get(scheme, 42) & 0xffff_0000 | get(scheme, 53) & 0xffff);
    });
    assert_eq!(failures(&report), [Pairs]);
}

#[test]
fn an_offset_that_is_the_sum_of_two_others() {
    let report =
        with_defect(COUNTDOWN, |scheme| set(scheme, 53, get(scheme, 42) + get(scheme, 52)));
    assert_eq!(failures(&report), [Sums]);
}

#[test]
fn a_run_whose_way_depends_on_an_offset() {
    let text = "
        .conditions direct
        in t0 0 E[o31]
        blt t0 t0 1 E[o31] E[o32]
        mov t1 t0
        exit t0 E[o31]";
    assert_eq!(failures(&audit(text, b"x")), [Template, Shape]);
}
