//! `__attribute__((fxa_secret))`: the value of the data shows nowhere but in the data.

use crate::support::Scratch;

/// A constant key would choose the operations, the turns of a loop, a length and a format.
const KEYED: &str = "#include <fxa.h>
    #include <stdio.h>
    #include <string.h>
    static const unsigned char key[8] MARK = KEY;
    int main(void) {
        static const int step MARK = sizeof KEY > 1 ? 1 : 0;
        unsigned char bytes[8]; unsigned sum = 1;
        fxa_read(bytes, 1);
        sum += bytes[0];
        memcpy(bytes, key, 4);
        for (int i = 0; i < 4; i++) sum = key[i] & 1 ? sum * 3 : sum ^ 0x55;
        sum += step + bytes[1];
    #ifndef BOUNDED
        sum += strlen((const char *)key) + snprintf(0, 0, (const char *)key, 0);
    #endif
        return sum & 127;
    }";

/// The assembly text less its first data, the size of a job, and the exit status.
fn shape(folder: &Scratch, flags: &str, key: &str) -> (String, usize, Option<i32>) {
    folder.fxa(&format!("cc -c keyed.c -DKEY=\"{key}\" {flags}")).succeeds();
    folder.fxa("cc keyed.o -o p").succeeds();
    folder.fxa("seal p --to k.pub -o a.job --force").succeeds();
    let text = folder.fxa("cc keyed.o -S -o -").succeeds().stdout;
    let is_data =
        |line: &&str| [".bytes", ".cell"].iter().any(|it| line.trim_start().starts_with(it));
    let code = Vec::from_iter(text.lines().filter(|line| !is_data(line))).join("\n");
    (code, folder.read("a.job").len(), folder.fxa("run p").status)
}

#[test]
fn the_code_and_the_size_of_a_job_are_the_same_for_every_value() {
    let folder = Scratch::with("keyed.c", KEYED);
    folder.fxa("keygen -o k").succeeds();
    for mode in [
        "-O2",
        "-O0",
        "--arrays entry",
        "--arrays shared",
        "--oblivious -DBOUNDED",
        "--unroll -DBOUNDED",
    ] {
        let keys = ["", "a%db", "bbca"];
        let [marked, plain] = ["__attribute__((fxa_secret))", ""]
            .map(|mark| keys.map(|key| shape(&folder, &format!("{mode} -DMARK={mark}"), key)));
        for (one, unmarked) in marked.iter().zip(&plain) {
            assert!(one.0 == marked[0].0 && one.1 == marked[0].1, "{mode}");
            assert_eq!(one.2, unmarked.2, "{mode}");
        }
        let is_shown = plain.iter().any(|one| one.0 != plain[0].0 || one.1 != plain[0].1);
        assert!(is_shown || mode.contains("--arrays"), "the control shows nothing under {mode}");
    }
}

#[test]
fn the_definition_that_is_linked_must_have_the_mark_if_any_declaration_does() {
    let main = "int main(void) { return key; }";
    let folder = Scratch::with("open.c", "\nint key = 5;");
    folder.write("secret.c", "[[fxa_secret]] int key = 6;");
    folder.write("declared.c", format!("extern int key __attribute__((fxa_secret)); {main}"));
    folder.write("weak.c", format!("int key __attribute__((weak, fxa_secret)); {main}"));
    for user in ["declared", "weak"] {
        folder.fxa(&format!("cc -c {user}.c")).succeeds();
        folder
            .fxa(&format!("cc {user}.o open.c"))
            .fails(1, "defined without it")
            .fails(1, "open.c:2:5");
        folder.fxa(&format!("run {user}.o secret.c")).fails(6, "");
    }
}
