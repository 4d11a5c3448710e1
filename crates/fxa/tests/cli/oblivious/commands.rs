//! The flags, bounds, `fxa_reveal`, arguments and assembly, as a user meets them.

use fxa::{Cause, Compiler, Ending, Program};

use super::{build, oblivious, observe};
use crate::support::{Ran, Scratch};

const COLLATZ: &str = "#include <stdio.h>
int main(void) {
    int n = getchar(), steps = 0;
    puts(\"start\");
#pragma fxa bound 7
    while (n != 1) n = n & 1 ? 3 * n + 1 : n / 2, steps++;
    printf(\"%d\\n\", steps);
}";

#[test]
fn a_run_past_its_bound_has_the_same_shape_and_gives_no_wrong_output() {
    for compiler in [oblivious(), oblivious().unroll(true).clone()] {
        let program = build(&compiler, COLLATZ);
        let [(at_bound, shape), (over, over_shape)] = [3, 6].map(|n| observe(&program, &[n]));
        assert_eq!((&*at_bound.stdout, at_bound.ending), (&b"start\n7\n"[..], Ending::Exit(0)));
        assert_eq!((&*over.stdout, over_shape), (&b"start\n"[..], shape));
        assert!(
            matches!(over.ending, Ending::Fault(fault) if fault.cause() == Cause::BoundExceeded)
        );
    }
    assert_eq!(observe(&build(&Compiler::new(), COLLATZ), &[6]).0.stdout, b"start\n8\n");
}

#[test]
fn only_open_says_that_a_bound_was_exceeded() {
    let folder = Scratch::with("p.c", COLLATZ);
    folder.fxa("cc --oblivious p.c -o p").succeeds();
    folder.fxa("keygen -o k").succeeds();
    let [within, over] = [3, 6].map(|n| {
        folder.write("input", [n]);
        folder.fxa(&format!("seal p --to k.pub --stdin input --seed 1 -o {n}.job")).succeeds();
        let Ran { stdout, stderr, .. } =
            folder.fxa(&format!("exec {n}.job --identity k.key --stats -o {n}.result")).succeeds();
        (stdout, stderr, folder.read(&format!("{n}.result")).len())
    });
    assert_eq!(within, over);
    folder.fxa("open 3.result --secret 3.secret").succeeds();
    folder.fxa("open 6.result --secret 6.secret").fails(125, "a loop exceeded its bound, at p.c:6");
}

#[test]
fn a_secret_that_strays_into_a_public_member_is_reported_to_the_user_alone() {
    let text = "#include <stdio.h>
        struct { char text[4]; int count; } line;
        int main(void) {
            line.count = 2;
            int at = getchar(); line.text[at] = getchar();
            for (int i = 0; i < line.count; i++) putchar('0' + (line.text[i] & 1));
        }";
    let program = build(&oblivious(), text);
    let [(within, shape), (past, past_shape)] = [[1, 1], [4, 1]].map(|it| observe(&program, &it));
    assert_eq!((&*within.stdout, within.ending, shape), (&b"01"[..], Ending::Exit(0), past_shape));
    let Ending::Fault(fault) = past.ending else { panic!("{past:?}") };
    assert_eq!((fault.cause(), &*past.stdout), (Cause::MemberOverwritten, &b""[..]));
    assert!(fault.to_string().contains("p.c:6"), "{fault}");
}

#[test]
fn a_limit_that_is_far_off_gets_a_warning_and_gives_way_to_the_flag() {
    let text = "#include <stdio.h>
        int main(void) {
            unsigned n = getchar(), steps;
            for (steps = 0; steps < 2000000000 && n > 1; steps++) n = n & 1 ? 3 * n + 1 : n / 2;
            return steps;
        }";
    let folder = Scratch::with("p.c", text);
    folder.fxa("cc --oblivious -Werror p.c").fails(1, "its limit of 2000000000 turns");
    folder.fxa("cc --oblivious -Werror --bound 7 -c p.c").succeeds();
    folder.fxa("cc -Werror p.o -o p").succeeds();
    let program = Program::from_bytes(&folder.read("p")).unwrap();
    let [within, over] = [3, 6].map(|n| observe(&program, &[n]).0.ending);
    assert_eq!(within, Ending::Exit(7));
    assert!(matches!(over, Ending::Fault(fault) if fault.cause() == Cause::BoundExceeded));
}

#[test]
fn a_side_not_taken_cannot_branch_on_a_freed_secret() {
    let text = "#include <stdio.h>
        #include <stdlib.h>
        int main(int argc, char **argv) {
            int *old = malloc(8), first = old[0] = getchar();
            old[1] = getchar();
            first += old[first & 1];
            free(old);
            int *counts = malloc(8);
            if (argc > 1) counts[1] = argc;
            if (first > 9 & argc > 1)
                for (int i = 0; i < counts[1]; i++) putchar('.');
        }";
    let program = build(&oblivious(), text);
    assert_eq!(observe(&program, &[0, 1]), observe(&program, &[0, 99]));
}

#[test]
fn unrolled_code_takes_the_count_of_arguments_and_names_what_it_cannot() {
    let main = |body| Scratch::with("p.c", format!("int main(int argc, char **argv) {{ {body} }}"));
    main("return argc;").fxa("run --unroll p.c -- a b").fails(3, "");
    main("return *argv[0];").fxa("cc --unroll p.c").fails(1, "`argc` or `argv`");
}

#[test]
fn only_what_is_revealed_shapes_the_run() {
    let text = "#include <fxa.h>
        int main(void) {
            unsigned char count, byte;
            fxa_read(&count, 1), fxa_read(&byte, 1);
            count = fxa_reveal(count);
            for (double left = fxa_reveal(count * 0.5); left > 0; left--) if (byte & 1) fxa_write(&byte, 1);
            return count;
        }";
    let program = build(&oblivious(), text);
    let [odd, even, longer] = [[4, 65], [4, 66], [6, 65]].map(|input| observe(&program, &input));
    assert_eq!([&odd, &even, &longer].map(|run| &*run.0.stdout), [&b"AA"[..], b"", b"AAA"]);
    assert!(odd.1 == even.1 && odd.1 != longer.1);
    assert_eq!(observe(&build(&Compiler::new(), text), &[6, 65]).0, longer.0);
}

#[test]
fn a_path_not_taken_cannot_read_past_a_public_array() {
    // The loop runs on past `marks`, to where the secrets lie, and branches on what it reads.
    let text = "#include <fxa.h>
        static volatile int marks[2], secrets[8];
        int main(void) {
            marks[1] = 1;
            for (int i = 0; i < 8; i++) { int word; fxa_read(&word, 4); secrets[i] = word; }
            int sum = 0;
            for (int i = -24; i < 24; i++)
                if (i >= (secrets[0] & 1) & i < 2)
                    for (int turns = marks[i] & 3; turns--;) fxa_write(\"x\", 1), sum++;
            return sum;
        }";
    let program = build(&oblivious(), text);
    let [one, other] = [0, 3].map(|byte| observe(&program, &[byte; 32]));
    assert_eq!((one.0.stdout, other.0.stdout, one.1), (b"x".into(), b"x".into(), other.1));
}

#[test]
fn arguments_are_secret_but_for_their_lengths() {
    let text = "#include <stdio.h>
        #include <stdlib.h>
        int main(int count, char **words) { printf(\"%d %d %s\\n\", count, atoi(words[1]) + 1, words[2]); }";
    let folder = Scratch::with("p.c", text);
    let long = "x".repeat(150);
    let [one, other] = ["-12", "7up"].map(|number| {
        folder.fxa(&format!("run --oblivious --stats --seed 1 p.c -- {number} {long}")).succeeds()
    });
    assert_eq!([one.stdout, other.stdout], [format!("3 -11 {long}\n"), format!("3 8 {long}\n")]);
    assert_eq!(one.stderr, other.stderr);
}

#[test]
fn an_object_or_assembly_keeps_the_protection_that_it_was_given() {
    let folder = Scratch::with("p.c", COLLATZ);
    folder.write("other.c", "int other;");
    for (flag, is_unrolled) in [("--oblivious", false), ("--unroll", true)] {
        folder.fxa(&format!("cc {flag} -c other.c")).succeeds();
        folder.fxa("cc p.c other.o -o linked").succeeds();
        folder.fxa("cc -S p.c other.o -o p.s").succeeds();
        folder.fxa("cc p.s -o assembled").succeeds();
        assert!(folder.read("linked") == folder.read("assembled"));
        let program = Program::from_bytes(&folder.read("linked")).unwrap();
        assert_eq!((program.is_oblivious(), program.is_unrolled()), (true, is_unrolled));
    }
}

#[test]
fn ordinary_code_cannot_pass_for_oblivious() {
    let folder = Scratch::with("p.c", COLLATZ);
    folder.fxa("cc -S p.c -o p.s").succeeds();
    folder.fxa("cc --oblivious p.s").fails(1, "fails the oblivious check");
    folder.fxa("cc --oblivious -S p.c -o p.s").succeeds();
    folder.fxa("cc --unroll p.s").fails(1, "unrolled code has no branch");
    folder.fxa("cc p.c -o plain").succeeds();
    folder.fxa("run --oblivious plain").fails(125, "already compiled");
}

#[test]
fn the_native_header_gives_way_to_fxas_own() {
    let folder = Scratch::with(
        "p.c",
        "#include \"fxa.h\"\nint main(void) { char c; fxa_read(&c, 1); while (fxa_reveal(c)) c--; }",
    );
    let header = folder.fxa("header").succeeds().stdout;
    assert!(header.contains("#define fxa_reveal(x) (x)"));
    folder.write("fxa.h", header);
    folder.fxa("run --oblivious -I. p.c").succeeds();
}
