//! The exact count, against n and m worked out for each program.

use std::collections::BTreeSet;

use fxa_audit::{AuditError, Count, Report};

use crate::{COUNTDOWN, audit, audit_with, options};

/// `drawn` and `keyed` are each written offsets, then input words.
#[track_caller]
fn assert_counts(report: &Report, drawn: [u64; 2], keyed: [u64; 2]) {
    assert!(report.passed, "{report}");
    let pair = |count: Count| [count.written, count.input];
    assert_eq!((pair(report.drawn), pair(report.keyed)), (drawn, keyed));
    let (n, m) = (drawn[0] + keyed[0], drawn[1] + keyed[1]);
    assert_eq!((report.written_offsets, report.input_words), (n, m));
    assert_eq!(report.independent_words, n + m);
    assert_eq!(report.entropy_bits, u64::from(report.word_bits) * (n + m));
}

#[test]
fn straight_line_code_has_an_offset_for_each_write_but_none_for_a_copy() {
    let text = "
        add t0 zer zer E[o31+6]
        mul t1 t0 t0 E[o32] E[o31] E[o31]
        mov t2 t1
        sub t0 t2 t0 E[o33-o32+o31]
        exit t0 E[o33]";
    let report = audit(text, b"");
    assert_counts(&report, [3, 0], [0, 0]);
    assert_eq!((report.entropy_bits, report.most_entropy_bits), (96, 96));
    assert_eq!((report.writes, report.dependent_arithmetic_writes), (4, 0));
    assert_eq!(report.ending, "exit status 30");
}

#[test]
fn a_branch_counts_only_the_way_taken() {
    let text = "
        .conditions direct
            in t0 0 E[o31]
            beq t0 zer long E[o31+1]
            add t1 zer zer E[o33+7]
            b join
        long:
            mul t1 t0 t0 E[o32] E[o31] E[o31]
            add t1 t1 t0 E[o33-o32-o31]
        join:
            exit t1 E[o33]";
    // The byte read is a keyed input. Then o31 and o33, and on the long way o32.
    assert_counts(&audit(text, &[0]), [2, 0], [0, 1]);
    assert_counts(&audit(text, &[1]), [3, 0], [0, 1]);
}

#[test]
fn a_loop_with_a_call_counts_each_trailer_set_once_however_often_it_turns() {
    // Written: o40 to o43 and o50 to o53. Read first: `sp`, and the byte.
    for turns in [1, 2, 50] {
        assert_counts(&audit(COUNTDOWN, &[turns]), [8, 1], [0, 1]);
    }
}

#[test]
fn each_half_of_a_pair_has_its_own_offset() {
    let text = "
        addil d0 zer E[o31+5] E[o32+1]
        mull d0 d0 d0 E[o33] E[o34] E[o31] E[o32] E[o31] E[o32]
        movl d1 d0
        high t0 d1 E[o35] E[o33] E[o34]
        exit t0 E[o35]";
    assert_counts(&audit(text, b""), [5, 0], [0, 0]);
}

#[test]
fn a_word_of_input_counts_once_however_its_bytes_are_read() {
    let text = "
        in t0 0 E[o31]
        in t0 0 E[o32]
        add t1 zer zer E[o33+65539]
        add t2 zer zer E[o34+100]
        read t0 t1 t2 0 E[o35] E[o33] E[o34]
        in t0 0 E[o36]
        add t2 zer zer E[o37+10]
        write t0 t1 t2 1 E[o38] E[o33] E[o37]
        exit t0 E[o38]";
    // Nine bytes are three words. Seven of them go to three words of memory, and `write` also reads a fourth.
    assert_counts(&audit(text, b"nine byte"), [8, 0], [3, 3 + 1]);
}

#[test]
fn a_keyed_word_counts_once_by_its_first_access() {
    let text = "
        .data 0x10000
        .bytes 0100000002000000
        add t0 zer zer E[o31+65536]
        lwk t1 t0 E[o32] E[-o31]       # reads word 0, an input
        swk t0 t1 E[-o31] E[o32]       # writes it, under the same offset
        sbk t0 t1 E[-o31+9] E[o32]     # writes word 2
        swk t0 t1 E[-o31+10] E[o32]    # writes words 2 and 3
        lhk t2 t0 E[o33] E[-o31+15]    # reads word 3, and word 4, a blank input
        exit t2 E[o33]";
    assert_counts(&audit(text, b""), [3, 0], [2, 2]);
}

#[test]
fn a_public_word_counts_apart_from_the_keyed_word_at_its_address() {
    let text = "
        add t0 zer zer E[o31+65536]
        lwk t1 t0 E[o32] E[-o31]
        lwp t1 t0 E[o33] E[-o31]
        swk t0 t1 E[-o31+4] E[o33]
        swp t0 t1 E[-o31+4] E[o33]
        exit t1 E[o33]";
    assert_counts(&audit(text, b""), [3, 0], [2, 2]);
}

#[test]
fn the_end_of_a_stream_is_no_word_of_input() {
    let text = "in t0 0 E[o31] \n in t0 0 E[o32] \n in t0 0 E[o33] \n exit t0 E[o33]";
    assert_counts(&audit(text, b"x"), [3, 0], [0, 1]);
}

#[test]
fn wide_words_have_wide_offsets() {
    for bits in [64, 128] {
        let report = audit(&format!(".offset_bits {bits}\n{COUNTDOWN}"), &[3]);
        assert_counts(&report, [8, 1], [0, 1]);
        assert_eq!(report.entropy_bits, bits * 10);
    }
}

#[test]
fn a_long_run_is_counted_whole_and_sampled_at_its_start() {
    let mut options = options(100);
    options.sampled_steps = 5;
    let run = |options| audit_with(COUNTDOWN, &[9], &options, 1);
    let report = run(options.clone()).unwrap();
    assert_counts(&report, [8, 1], [0, 1]);
    assert_eq!((report.coverage.steps, report.coverage.sampled_offsets), (3 + 9 * 14, 6));
    assert!(report.to_string().contains("100 sealings of the first 5 steps"), "{report}");

    options.max_steps = 6;
    let report = run(options.clone()).unwrap();
    assert_counts(&report, [5, 1], [0, 1]);
    assert_eq!(report.ending, "cut short by --max-steps");

    options.samples = 99;
    assert!(matches!(run(options), Err(AuditError::Samples)));
}

#[test]
fn a_run_that_faults_is_audited_up_to_the_fault() {
    let report = audit("add t0 zer zer E[o31] \n lwk t1 t0 E[o32] E[-o31] \n exit t1 E[o32]", b"");
    assert_counts(&report, [1, 0], [0, 0]);
    assert!(report.ending.contains("null"), "{}", report.ending);
}

/// Stores 7 at a run-time index of four cells, as `fxa cc` would, and returns the first one stormed.
/// `offsets` gives a cell its offset before the write and after it, unless it is of another stripe.
fn storm(offsets: [(u32, Option<u32>); 4]) -> Report {
    let cells = || (0..).step_by(4).zip(offsets);
    let mut text = String::from(".function start\n.entry sp=o0");
    cells().for_each(|(at, (old, _))| text += &format!(" {}=o{old}", 65536 + at));
    text += "\n";
    cells().for_each(|(at, (old, _))| text += &format!(".cell {} E[o{old}]\n", 65536 + at));
    if offsets[0].0 == offsets[2].0 {
        for stripe in [offsets[0].0, offsets[1].0].into_iter().collect::<BTreeSet<_>>() {
            text += ".stripe\n.members";
            let members = cells().filter(|(_, (old, _))| *old == stripe);
            members.for_each(|(at, _)| text += &format!(" {}", 65536 + at));
            text += "\n";
        }
    }
    text += "in t0 0 E[o50] \n add t1 zer zer E[o51+7] \n add t7 zer zer E[o52+65536]\n";
    let first = cells().find(|(_, (_, new))| new.is_some()).unwrap().0;
    for (at, (old, new)) in cells() {
        let (Some(new), distance) = (new, 60 + at) else { continue };
        text += &format!(
            "add t5 t0 zer E[o{distance}-o50-{at}+{first}]
             lw t6 t7 E[-o52+{at}]
             sel t6 t5 t6 t1 E[o{new}] E[o{distance}] E[o{old}] E[o51]
             sw t7 t6 E[-o52+{at}]\n"
        );
    }
    let report = audit(&format!("{text}lw t6 t7 E[-o52+{first}] \n exit t6 E[o40]"), &[0]);
    assert_eq!(report.ending, "exit status 7");
    report
}

#[test]
fn a_storm_writes_an_offset_for_each_entry_or_one_for_them_all() {
    // Written: the index, the value, the base, four distances, and then the entries.
    let entry = storm([0, 1, 2, 3].map(|word| (31 + word, Some(40 + word))));
    assert_counts(&entry, [7 + 4, 4], [0, 1]);
    assert_eq!(entry.most_entropy_bits, entry.entropy_bits);

    let shared = storm([(31, Some(40)); 4]);
    assert_counts(&shared, [7 + 1, 1], [0, 1]);
    assert_eq!(shared.most_entropy_bits, entry.entropy_bits);
    assert!(shared.to_string().contains("192 bits short of the 512"), "{shared}");
}

#[test]
fn a_storm_on_one_field_of_an_array_of_structs_counts_only_its_stripe() {
    let entry = storm([(31, Some(40)), (32, None), (33, Some(41)), (34, None)]);
    assert_counts(&entry, [5 + 2, 2], [0, 1]);
    let shared = storm([(31, Some(40)), (32, None), (31, Some(40)), (32, None)]);
    assert_counts(&shared, [5 + 1, 1], [0, 1]);
}

/// `u.s.b[j] = 7` in `union { struct { int a; float b[2]; } s; double c[2]; } u`.
#[test]
fn a_member_of_the_papers_union_renews_the_words_that_it_overlaps_or_all_four() {
    let entry = storm([(31, None), (32, Some(40)), (33, Some(41)), (34, None)]);
    assert_counts(&entry, [5 + 2, 2], [0, 1]);
    assert_counts(&storm([(31, Some(40)); 4]), [7 + 1, 1], [0, 1]);
}
