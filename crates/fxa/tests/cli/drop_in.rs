//! `fxa cc` in the place of gcc: its flags, its rules for make, and archives.

use std::process::Command;

use crate::support::{Ran, Scratch};

const MAIN: &str = "int first(void); int main(void) { return first(); }";

/// An archive of these files, as GNU `ar` writes one that has no index.
fn archive(scratch: &Scratch, name: &str, members: &[&str]) {
    let mut bytes = b"!<arch>\n".to_vec();
    for member in members {
        let (name, contents) = (format!("{member}/"), scratch.read(member));
        bytes.extend(
            format!("{name:16}{:<12}{:<6}{:<6}{:<8}{:<10}`\n", 0, 0, 0, 644, contents.len())
                .bytes(),
        );
        bytes.extend(contents);
        bytes.resize(bytes.len().next_multiple_of(2), b'\n');
    }
    scratch.write(name, bytes);
}

/// `first` needs `second`. `unused` would clash with `main`, and would change the answer.
fn project() -> Scratch {
    let scratch = Scratch::with("main.c", MAIN);
    scratch.write(
        "first.c",
        "int second(void); int bonus; int first(void) { return second() + bonus; }",
    );
    scratch.write("second.c", "int second(void) { return 7; }");
    scratch.write(
        "unused.c",
        "extern int bonus; int main(void) { return 1; }
         __attribute__((constructor)) static void start(void) { bonus = 100; }",
    );
    scratch.fxa("cc -c main.c first.c second.c unused.c").succeeds();
    archive(&scratch, "lib/libparts.a", &["second.o", "unused.o", "first.o"]);
    scratch
}

fn text(scratch: &Scratch, name: &str) -> String {
    String::from_utf8(scratch.read(name)).unwrap()
}

#[test]
fn an_archive_gives_only_the_members_that_are_needed() {
    let scratch = project();
    for arguments in
        ["main.o lib/libparts.a", "-lparts main.c -L lib -lm", "main.o -Llib -l:libparts.a"]
    {
        scratch.fxa(&format!("run {arguments}")).fails(7, "");
    }
    scratch.write("own.c", "int second(void) { return 8; }");
    scratch.fxa("run main.o lib/libparts.a own.c").fails(8, "");
    scratch.fxa("run lib/libparts.a").fails(1, "");
}

#[test]
fn a_member_keeps_its_protection_only_if_it_is_used() {
    let scratch = project();
    scratch.fxa("cc -c second.c --offset-bits 64").succeeds();
    scratch.fxa("cc -c unused.c --offset-bits 128").succeeds();
    archive(&scratch, "libparts.a", &["second.o", "unused.o", "first.o"]);
    assert!(
        scratch.fxa("cc -S -o - main.o libparts.a").succeeds().stdout.contains(".offset_bits 64")
    );
}

#[test]
fn a_bad_library_is_refused_by_name() {
    let scratch = project();
    scratch.fxa("cc main.o -lparts").fails(1, "cannot find `-lparts`");
    scratch.fxa("cc main.o -Llib -lparts -o lib/libparts.a").fails(1, "is an input");
    scratch.write("native.o", b"\x7fELF");
    archive(&scratch, "native.a", &["native.o"]);
    scratch.fxa("cc main.o native.a").fails(1, "`native.a(native.o)` was made by another compiler");
    archive(&scratch, "text.a", &["first.c"]);
    scratch.fxa("cc main.o text.a").fails(1, "`text.a(first.c)` is not an object file");
    scratch.write("cut.a", &scratch.read("lib/libparts.a")[..100]);
    scratch.fxa("cc main.o cut.a").fails(1, "this archive is damaged");
}

#[test]
fn rules_for_make_are_written_as_gcc_writes_them() {
    let source = "#include <stdio.h>\n#include \"a b$.h\"\n#include <sdk.h>\nint main(void) {}";
    let scratch = Scratch::with("src/m.c", source);
    scratch.write("src/a b$.h", "");
    scratch.write("sdk/sdk.h", "");
    scratch.write("out/.keep", "");
    let cc =
        |flags: &str| scratch.fxa(&format!("cc -isystem sdk src/m.c {flags}")).succeeds().stdout;
    let files = "src/m.c \\\n src/a\\ b$$.h";

    assert_eq!(cc("-MM"), format!("m.o: {files}\n"));
    assert_eq!(cc("-M -MT x -MQ $y"), format!("x $$y: {files} \\\n sdk/sdk.h\n"));
    assert!(!scratch.path("m.o").exists());
    for (flags, file, rule) in [
        ("-c -MMD", "m.d", format!("m.o: {files}\n")),
        ("-c -MMD -MP -o out/n.o", "out/n.d", format!("out/n.o: {files}\nsrc/a\\ b$$.h:\n")),
        ("-c -Wp,-MMD,kernel.d", "kernel.d", format!("m.o: {files}\n")),
        ("-MM -MF only.d", "only.d", format!("m.o: {files}\n")),
        ("-MMD -o out/tool", "out/tool.d", format!("out/tool: {files}\n")),
    ] {
        assert_eq!((cc(flags), text(&scratch, file)), (String::new(), rule), "{flags}");
    }
    scratch.fxa("cc -c -MF x.d src/m.c").fails(1, "need one of");
    scratch.fxa("cc -c -MMD -MF src/m.c src/m.c -isystem sdk").fails(1, "is an input");
    scratch.fxa("run -MMD src/m.c").fails(125, "only `fxa cc` takes `-MMD`");
}

#[test]
fn a_flag_is_honoured_or_refused_if_it_could_change_the_meaning() {
    let scratch = Scratch::with("a.c", "int main(void) { return (char)N < 0 ? 1 : N - 190; }");
    let harmless = "-O3 -g3 -Wall -Wextra -fPIC -fno-strict-aliasing -march=native -pipe -x c -ldl \
                    -Wl,-E,-z,relro -Xlinker --gc-sections -fvisibility=hidden";
    scratch.fxa(&format!("run {harmless} -DN=200 a.c")).fails(1, "");
    scratch.write("flags", "-funsigned-char\n'-DN=(100 + 100)'");
    scratch.fxa("run @flags a.c").fails(10, "");
    scratch.write("circle", "@circle");
    scratch.fxa("cc @circle a.c").fails(2, "names itself");

    let refused = "-shared -m64 -fshort-enums -fpack-struct -ftrapv -fopenmp -fsanitize=address \
                   -fstack-protector-strong -mfpmath=387 -nostdinc -nostdlib -idirafter -coverage -MG";
    for flag in refused.split_whitespace() {
        scratch.fxa(&format!("cc -DN=1 {flag} a.c")).fails(2, &format!("not support `{flag}`"));
    }
    scratch.fxa("cc a.c -Wl,--gc-sections,--wrap=malloc").fails(2, "the linker's `--wrap=malloc`");
    scratch.fxa("cc -x c++ a.c").fails(2, "only C");
    scratch.write("b.cpp", "int main() {}");
    scratch.fxa("cc -c b.cpp").fails(1, "only C");
    assert!(!scratch.path("a.out").exists());
}

#[test]
fn questions_about_the_compiler_are_answered_with_no_source() {
    let (scratch, version) = (Scratch::with("a.c", MAIN), env!("CARGO_PKG_VERSION"));
    assert_eq!(scratch.fxa("cc -dumpversion").succeeds().stdout.trim(), version);
    assert!(scratch.fxa("cc --version").succeeds().stdout.contains(version));
    scratch.fxa("cc -v").fails(0, version);
    scratch.fxa("cc -v -fsyntax-only a.c").succeeds();
    assert!(!scratch.path("a.o").exists() && !scratch.path("a.out").exists());
    scratch.fxa("cc -fsyntax-only -Dfirst=1 a.c").fails(1, "a.c:1");
}

#[test]
fn fxa_cc_compiles_and_run_serves_as_an_emulator() {
    let scratch =
        Scratch::with("a.c", "int main(int n, char **v) { return 10 * n + v[1][1] - '0'; }");
    let mut fxa_cc = Command::new(env!("CARGO_BIN_EXE_fxa-cc"));
    Ran::of(fxa_cc.args(["a.c", "-o", "a"]).current_dir(scratch.path(""))).succeeds();
    Ran::of(fxa_cc.arg("missing.c")).fails(1, "missing.c");
    scratch.fxa("run -- a -3 --stats").fails(33, "");
}
