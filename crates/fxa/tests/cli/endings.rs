//! Each way for a run to end badly names its cause to the user, and tells the operator little.

use crate::sealed::{EXEC, OPEN};
use crate::support::Scratch;

#[test]
fn a_null_dereference_names_its_function_file_and_line_even_when_inlined() {
    let source = "#include <stdio.h>
        int *volatile nowhere;
        static int fetch(void) {
            return nowhere[2];
        }
        int main(void) { puts(\"before\"); fflush(stdout); return fetch(); }";
    for flags in ["-O0", "-O2"] {
        let folder = Scratch::sealed(source, flags);
        let operator = folder.fxa(EXEC).fails(1, "the program faulted").stderr;
        assert!(!["null", "fetch", "p.c", "0x8"].iter().any(|detail| operator.contains(detail)));
        for command in [OPEN, "run p"] {
            let ran = folder.fxa(command).fails(125, "null pointer dereference (address 0x8)");
            assert_eq!(ran.fails(125, "in `fetch` at p.c:4").stdout, "before\n");
        }
    }
}

#[test]
fn a_trace_says_how_a_fault_in_the_library_was_reached() {
    let source = "#include <setjmp.h>
        #include <string.h>
        char *volatile text; jmp_buf out;
        void leave(void) { longjmp(out, 1); }
        int measure(int n) { return n ? measure(n - 1) + 1 : strlen(text); }
        int main(void) {
            if (!setjmp(out)) leave();
            return measure(3);
        }";
    let folder = Scratch::sealed(source, "-O0");
    let ran = folder.fxa("trace p.job --secret p.secret").fails(1, "in `strlen`");
    let callers: Vec<_> = ran.stderr.lines().map(str::trim).filter(|l| l.contains("p.c")).collect();
    assert_eq!(
        callers,
        [
            "called in `measure` at p.c:5",
            "called 3 times in `measure` at p.c:5",
            "called in `main` at p.c:8"
        ]
    );
}

#[test]
fn a_failed_assert_names_its_function_file_and_line() {
    let source = "#include <assert.h>
        void check(int n) { assert(n > 1); }
        int main(int argc, char **argv) { check(argc); }";
    Scratch::sealed(source, "").exec_and_open("").fails(134, "p.c:2: check: Assertion `n > 1'");
}

#[test]
fn endless_recursion_is_a_stack_overflow() {
    let source = "int dive(int n) { volatile char room[999]; room[n & 7] = 1; return dive(n + 1) * room[0]; }
        int main(void) { return dive(0); }";
    let ran = Scratch::sealed(source, "").exec_and_open("");
    ran.fails(125, "stack overflow").fails(125, "in `dive` at p.c:1");
}

#[test]
fn each_limit_is_named_to_the_operator_and_to_the_user() {
    let source = "#include <stdio.h>
        #include <stdlib.h>
        int main(void) { for (;;) { *(volatile char *)malloc(64) = 1; putchar('x'); } }";
    let folder = Scratch::sealed(source, "");
    for (flag, value) in [("--max-steps", "1000"), ("--memory", "64K"), ("--max-output", "10")] {
        folder.fxa(&format!("{EXEC} {flag} {value}")).fails(1, flag);
        folder.fxa(OPEN).fails(125, flag);
    }
    folder.fxa("run p --max-steps 1000").fails(125, "the step limit (--max-steps) was reached");
}
