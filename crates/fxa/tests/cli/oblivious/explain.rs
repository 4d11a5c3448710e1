//! `--explain-oblivious`.

use crate::support::{Ran, Scratch};

const SOURCE: &str = "#include <fxa.h>
    #include <string.h>
    static char text[9], longer[401];
    static unsigned table[64];
    __attribute__((noinline)) static unsigned mix(unsigned x) { return x * x % 251 + 3; }
    int main(void) {
        fxa_read(text, 8), memcpy(longer, text, 8);
        unsigned x = text[0];
    #pragma fxa bound 1000
        while (x != 7)
            x = mix(x) > 9 ? 7 : x;
        table[(text[1] + 37) & 63] = 1;
        x += strcmp(text, text + 1) != 0;
        x += strcmp(longer, longer + 1) != 0;
        return x + table[7];
    }";

/// The row of a line, with single spaces.
fn row(ran: &Ran, line: u32) -> String {
    let row = ran.stderr.lines().find(|row| row.starts_with(&format!("a.c:{line} ")));
    Vec::from_iter(row.unwrap_or_else(|| panic!("{ran:?}")).split_whitespace()).join(" ")
}

#[test]
fn cc_lists_each_loop_and_storm_with_its_bound() {
    let folder = Scratch::with("a.c", SOURCE);
    let ran = folder.fxa("cc a.c --oblivious --explain-oblivious").succeeds();
    assert_eq!(row(&ran, 10), "a.c:10 loop 1000 turns the pragma");
    assert!(row(&ran, 12).starts_with("a.c:12 storm 64 places"), "{ran:?}");
    assert!(row(&ran, 13).starts_with("a.c:13 loop in strcmp"), "{ran:?}");
    folder.fxa("cc a.c --explain-oblivious").fails(1, "needs `--oblivious`");
    folder.fxa("run a.out --explain-oblivious").fails(125, "already compiled");
}

#[test]
fn run_adds_the_share_of_the_steps() {
    let folder = Scratch::with("a.c", SOURCE);
    folder.write("input", "abc");
    for level in ["-O2", "-O0"] {
        let mut run =
            folder.command(&format!("run a.c {level} --oblivious --explain-oblivious --stats"));
        let ran = Ran::of(run.stdin(std::fs::File::open(folder.path("input")).unwrap()));
        assert_eq!(ran.status, Some(7 + 1 + 1 + 1), "{ran:?}");
        let share = |line| {
            row(&ran, line)
                .rsplit(' ')
                .next()
                .unwrap()
                .trim_end_matches('%')
                .parse::<f64>()
                .unwrap()
        };
        let [turns, storm, short, long] = [10, 12, 13, 14].map(share);
        assert!(turns > 50.0 && storm > 0.0 && long > 10.0, "{}", ran.stderr);
        if level == "-O0" {
            assert!(short > 0.0 && long > 10.0 * short, "{}", ran.stderr);
            assert!((90.0..100.3).contains(&(turns + storm + short + long)), "{}", ran.stderr);
        } else {
            assert!(
                row(&ran, 13).contains("at most") && !row(&ran, 10).contains("at most"),
                "{ran:?}"
            );
        }
    }
}
