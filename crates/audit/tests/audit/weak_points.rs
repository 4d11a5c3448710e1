//! The dependences that remain, each at its line, and the frequency attack.

use fxa_audit::{Line, Report};

use crate::{COUNTDOWN, audit};

fn line(report: &Report, number: u32) -> &Line {
    report.lines.iter().find(|line| line.place.line == Some(number)).unwrap()
}

#[test]
fn a_loop_shows_its_copies_trailers_series_and_branches() {
    let report = audit(COUNTDOWN, &[6]);
    assert_eq!(line(&report, 2).weak_points.copies, 2 * 6);
    // The counter and `sp` each have a trailer into the loop and one round it.
    let trailers = [1, 2, 3, 4].map(|number| line(&report, number).weak_points.trailers);
    assert_eq!(trailers, [2, 6, 6, 0]);
    assert_eq!(
        (line(&report, 3).weak_points.series, &line(&report, 3).strides[..]),
        (12, &[-1][..])
    );
    assert_eq!(line(&report, 6).weak_points, Default::default(), "squares are no such series");
    assert_eq!(line(&report, 4).weak_points.input_branches, 6);
    assert_eq!((report.weak_points.input_branches, report.weak_points.input_addresses), (6, 0));
}

#[test]
fn the_same_loop_on_a_constant_has_no_branch_on_input() {
    let report = audit(&COUNTDOWN.replace("in t0 0 E[o40]", "add t0 zer zer E[o40+6]"), b"");
    assert_eq!((report.weak_points.input_branches, report.weak_points.series > 0), (0, true));
}

#[test]
fn a_test_for_the_end_of_the_input_depends_only_on_its_length() {
    let branches = |test: &str| {
        let text = format!(
            ".conditions direct
            add t1 zer zer E[o34+0]
        next:
            in t0 0 E[o31]
            sw sp t0 E[-o0]
            lw t2 sp E[-o0]
            add t0 t2 zer E[o33-o31]
            {test}
            exit t0 E[o33]"
        );
        audit(&text, b"abc").weak_points.input_branches
    };
    assert_eq!(branches("bne t0 zer next E[o33-1]"), 0);
    assert_eq!(branches("bge t0 t1 next E[o33] E[o34]"), 0);
    assert_eq!(branches("bgt t0 t1 next E[o33] E[o34]"), 3, "a NUL would end it");
    assert_eq!(branches("bltu t0 t1 next E[o33] E[o34-255]"), 3);
}

#[test]
fn input_is_followed_through_memory_byte_by_byte() {
    let text = "
        .file bytes.c
        in t0 0 E[o31]
        add t1 zer zer E[o32+65536]
        sbk t1 t0 E[-o32+1] E[o31]
        .line 0 1
        lbuk t2 t1 E[o33] E[-o32]
        lbuk t2 t2 E[o34] E[-o33+65536]
        .line 0 2
        lwk t2 t1 E[o35] E[-o32]
        lbuk t2 t2 E[o36] E[-o35+65536]
        .line 0 3
        sbk t1 t1 E[-o32+1] E[o32]
        lwk t2 t1 E[o37] E[-o32]
        lbuk t2 t2 E[o38] E[-o37+65536]
        exit t2 E[o38]";
    let report = audit(text, &[9]);
    let weak = [1, 2, 3].map(|number| line(&report, number).weak_points);
    assert_eq!(weak.map(|weak| weak.input_addresses), [0, 1, 0]);
    assert_eq!(weak.map(|weak| weak.keyed_rewrites), [0, 0, 1]);
}

#[test]
fn offsets_stop_the_frequency_attack() {
    let mut text = String::new();
    for (variable, value) in (31..).zip([7, 1, 0, 1, 1, 0, 5]) {
        text += &format!("add t0 zer zer E[o{variable}+{value}]\n");
    }
    let report = audit(&(text + "exit t0 E[o37]"), b"");
    let (with, without) = (report.attack.with_offsets, report.attack.without_offsets);
    assert_eq!((without.plaintext, without.nominal), (1.0, 1.0));
    // With no two words alike the guesses go to the first two, and the second does happen to be 1.
    assert_eq!((with.plaintext, with.nominal), (0.0, 0.5));
    assert!(report.charts.histogram.iter().all(|&share| share < 0.05));
    assert!(report.charts.histogram_without_offsets.contains(&1.0));
}

#[test]
fn a_block_brings_in_secrets_and_shows_its_length() {
    let shown = |last: &str| {
        let text = format!(
            ".conditions direct
            add t0 zer zer E[o31+65537]
            add t1 zer zer E[o32+6]
            read t2 t0 t1 0 E[o33] E[o31] E[o32]
            lbuk t3 t0 E[o34] E[-o31+5]
            lbuk t4 t0 E[o35] E[-o31+6]
            {last}
            exit t2 E[o33]"
        );
        let weak_points = audit(&text, b"secret").weak_points;
        [weak_points.input_branches, weak_points.input_addresses]
    };
    // The count, the last byte read, and the byte after it.
    assert_eq!(shown("beq t2 zer 0 E[o33]"), [0, 0]);
    assert_eq!(shown("beq t3 zer 0 E[o34+1]"), [1, 0]);
    assert_eq!(shown("beq t4 zer 0 E[o35+1]"), [0, 0]);
    assert_eq!(shown("write t5 t0 t3 1 E[o36] E[o31] E[o34]"), [0, 1]);
}
