//! Programs as IR text. `programs.rs` also sends each test program through it.

use std::fs;

use fxa::{Compiler, Source};

use crate::support::{Scratch, repository};

const TABLE: &str = "#include <fxa.h>
    static const unsigned key[2] __attribute__((fxa_secret)) = {3, 4};
    static struct { char tag; int count; } table[3] __attribute__((fxa_entry));
    int main(void) {
        unsigned char byte; fxa_read(&byte, 1);
        switch (byte) { case 0 ... 4: case 9: table[byte & 1].count = key[1]; }
        return table[0].count + key[0];
    }";

fn assembly(folder: &Scratch, arguments: &str) -> String {
    folder.fxa(&format!("cc -S -o - {arguments}")).succeeds().stdout
}

#[test]
fn compiling_goes_on_from_any_stage_to_the_same_program() {
    let folder = Scratch::with("table.c", TABLE);
    for (flags, stages) in [
        ("--conditions direct --offset-bits 64 -O0", "link prepare arrays optimise"),
        ("--arrays shared --storm-limit 64 --insecure-no-offsets", "link prepare arrays optimise"),
        ("--oblivious", "link oblivious optimise"),
        ("--unroll", "oblivious unroll"),
    ] {
        let direct = assembly(&folder, &format!("table.c {flags}"));
        for stage in stages.split(' ') {
            let printed =
                folder.fxa(&format!("cc table.c {flags} -Zprint-after={stage}")).succeeds();
            folder.write("stage.ir", printed.stderr.split("warning:").next().unwrap());
            assert!(assembly(&folder, "stage.ir") == direct, "after {stage}, with {flags}");
        }
    }
}

#[test]
fn oblivious_programs_read_back_and_give_the_same_code() {
    let folder = Scratch::new();
    for case in test_programs::in_folder(&repository("tests/oblivious")).unwrap() {
        let text = fs::read_to_string(&case.sources[0]).unwrap();
        let bound = test_programs::setting(&text, "bound").map(|turns| format!("--bound {turns}"));
        let source =
            format!("{} --oblivious {}", case.sources[0].display(), bound.unwrap_or_default());
        folder.fxa(&format!("cc {source} -Zemit-ir -o a.ir")).succeeds();
        folder.fxa("cc a.ir -Zemit-ir -o b.ir").succeeds();
        assert!(folder.read("a.ir") == folder.read("b.ir"), "{}", case.name);
        assert!(assembly(&folder, "a.ir") == assembly(&folder, &source), "{}", case.name);
    }
}

#[test]
fn a_protection_whose_stage_has_gone_by_is_refused() {
    let folder = Scratch::with("table.c", TABLE);
    folder.fxa("cc table.c -Zemit-ir").succeeds();
    folder.fxa("run table.ir").fails(7, "");
    folder.fxa("cc table.ir --arrays entry").fails(1, "`--arrays` cannot apply");
    folder.fxa("cc table.ir --oblivious").fails(1, "was not linked for `--oblivious`");
    folder.fxa("cc table.ir table.c").fails(1, "links with nothing");
}

#[test]
fn malformed_text_is_refused_at_its_line() {
    let main = "entry @f\nfunction @f\nblock0:\n";
    for (rest, line, message) in [
        ("v0 = add 1\nexit v0", 4, "expected `,`, found the end of the line"),
        ("v0 = frob 1\nexit v0", 4, "expected an instruction, found `frob`"),
        ("exit 4294967296", 4, "expected a word"),
        ("exit @g", 4, "nothing defines `@g`"),
        ("jump block7", 4, "there is no block7"),
        ("exit v4000000000", 4, "too large"),
        ("v0 = in stdin", 4, "no terminator"),
        ("exit v3", 2, "v3, which is not defined on every path"),
        ("exit 0\nblock1:\nswitch 1", 2, "a switch has no default"),
        ("exit 1L", 2, "wrong number or width"),
        ("exit 0 at file0:1:1", 4, "there is no file0"),
        ("exit 0\nundefined @f", 5, "already defined, on line 2"),
        ("exit 0\ndata @d size 1 align 1\nbytes \"ab\"", 5, "overrun"),
        ("exit 0\ndata @d size 8 align 4\nprotected @d stripes 1 1", 6, "first word"),
        ("exit 0\ndata @d size 8 align 4\nstorm @s read @d[0-1]", 6, "not protected"),
        ("exit 0\n.after lunch", 5, "there is no setting `.after lunch`"),
    ] {
        let error = Compiler::new().build(&[Source::text("a.ir", format!("{main}{rest}"))]);
        let error = error.unwrap_err().to_string();
        assert!(error.contains(message) && error.contains(&format!("a.ir:{line}:")), "{error}");
    }
}

/// Each word of each file in turn is dropped, or is replaced by another from the same file.
#[test]
fn no_damage_to_a_text_causes_a_panic() {
    let rounds = std::env::var("FXA_IR_DAMAGE").map_or(1, |rounds| rounds.parse().unwrap());
    let entries = |folder| fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let files = entries(repository("tests/passes")).flat_map(entries);
    let mut refused = 0;
    for path in files.filter(|path| path.extension().is_some_and(|it| it == "ir")) {
        let text = fs::read_to_string(&path).unwrap();
        let text = Vec::from_iter(text.lines().filter(|line| !line.starts_with("//"))).join("\n");
        let words: Vec<_> = text.split_inclusive([' ', '\n', ',', '(', ')', '[', ']']).collect();
        for (at, round) in
            (0..words.len()).flat_map(|at| (0..=rounds).map(move |round| (at, round)))
        {
            let mut damaged = words.clone();
            damaged[at] = if round == 0 { "" } else { words[(7 * at + round) % words.len()] };
            let source = [Source::text("a.ir", damaged.concat())];
            let built = std::panic::catch_unwind(|| Compiler::new().build(&source).is_ok());
            refused += usize::from(!built.unwrap_or_else(|_| panic!("{}", damaged.concat())));
        }
    }
    assert!(refused > 1000);
}
