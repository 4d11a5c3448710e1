//! Text input, files, and real numbers, on inputs that are chosen to be hard.

use fxa::{Cause, Compiler, Ending, Identity, Input, Options, Program, Stats};

use super::{Random, Sample, build, compare, oblivious, run};

const HEADERS: &str = "#include <errno.h>\n#include <stdio.h>\n#include <stdlib.h>\n";
const SUM: &str = "int main(void) { long long sum = 0; int n; while (scanf(\"%d\", &n) == 1) sum += n; printf(\"%lld\", sum); }";

/// The inputs are padded with spaces to one length.
fn check(text: &str, inputs: &[&str]) {
    let length = inputs.iter().map(|input| input.len()).max().unwrap();
    let inputs = inputs.iter().map(|input| format!("{input:length$}").into()).collect();
    assert_eq!(compare(&Sample { text: format!("{HEADERS}{text}"), inputs }, &oblivious()), Ok(()));
}

fn execute(program: &Program, input: &Input) -> (fxa::Output, Stats) {
    let identity = Identity::generate();
    let (job, secret) =
        fxa::seal(program, &input.clone().insecure_seed(1), &identity.public_key()).unwrap();
    let execution = fxa::execute(&job, &identity, &Options::default()).unwrap();
    (fxa::open(&execution.result, &secret).unwrap(), execution.stats)
}

#[test]
fn reals_are_read_and_written_exactly() {
    check(
        r#"int main(void) {
            double x = 0;
            int count = scanf("%lf", &x);
            printf("%d %d %a %.17g %G %#.3g %12.0e", count, errno, x, x, x, x, x);
        }"#,
        &[
            "9007199254740993.0000000000001",
            "2.4703282292062327e-324",
            "2.4703282292062328e-324",
            "-1.7976931348623159e308",
            "0.000099999951",
            "999999.5",
            "0x1.00000000000008001p-3",
            "-INFINITY",
            "nan(1)",
            "1e+",
        ],
    );
}

#[test]
fn a_line_may_have_any_length_and_a_field_any_white_space_before_it() {
    let far = format!("1{}-2\n\n007", " \n".repeat(50));
    check(SUM, &[&far, "1 2 x 3", "", &"9 ".repeat(50)]);
    check(
        r#"int main(void) {
            char *line = NULL;
            size_t room = 0;
            for (int length; (length = getline(&line, &room, stdin)) > 0;)
                printf("%d:%s", length, line);
            free(line);
        }"#,
        &["one\n\nthree\nfour", "\n\n\n\n\n\n\n\n\n\n\n\n\n\n\n", "all on one line"],
    );
}

#[test]
fn what_passes_a_limit_of_the_library_is_reported() {
    let kept_lines = "int main(void) { char *line; size_t room; do line = NULL; while (getline(&line, &room, stdin) > 0); }";
    let late_gap = format!("{}{}1", "1 ".repeat(4200), " ".repeat(70));
    for (text, stdin) in [(SUM, late_gap.as_str()), (kept_lines, "a\nb\n")] {
        let program = build(&oblivious(), &format!("{HEADERS}{text}"));
        let (output, _) = execute(&program, &Input::new().stdin(stdin));
        let Ending::Fault(fault) = output.ending() else { panic!("{text}") };
        assert_eq!(fault.cause(), Cause::BoundExceeded);
        assert!(fault.to_string().ends_with("p.c:4"), "{fault}");
    }
}

#[test]
fn a_secret_position_costs_steps_in_proportion_to_n_log_n() {
    let text = format!(
        "{HEADERS}int main(void) {{ unsigned hash = 0; for (int c; (c = getchar()) != EOF;) hash = hash * 31 + (c & 1 ? getchar() : c); printf(\"%u\", hash); }}"
    );
    let [hidden, plain] = [oblivious(), Compiler::new()].map(|compiler| build(&compiler, &text));
    let [short, long] = [1_000, 10_000].map(|length| {
        let mut random = Random::new(0);
        let stdin = Vec::from_iter((0..length).map(|_| random.below(256) as u8));
        let (output, stats) = execute(&hidden, &Input::new().stdin(&stdin[..]));
        assert_eq!(output.stdout(), run(&plain, &stdin).stdout);
        stats.instructions
    });
    assert!(long < 15 * short, "{short} {long}");
}

#[test]
fn a_file_is_found_by_a_secret_name() {
    let text = format!(
        r#"{HEADERS}int main(int, char **argv) {{
            FILE *file = fopen(argv[1], "rb");
            if (!file)
                return errno;
            int number = 0, first = getchar();
            char line[8] = "";
            fscanf(file, "%d", &number);
            printf("%c %d %ld ", first, number, ftell(file));
            fseek(file, -3, SEEK_END);
            printf("%s %d", fgets(line, sizeof line, file), feof(file));
            rewind(file);
            for (int c; (c = getc(file)) != EOF;)
                putchar(c);
            return fclose(file);
        }}"#
    );
    let [hidden, plain] = [oblivious(), Compiler::new()].map(|compiler| build(&compiler, &text));
    let steps = ["./././ab", "d/../d/e", "d//e/../", "ab/../xy"].map(|path| {
        let input = Input::new().args(["p", path]).stdin("7").file("ab", "12 4");
        let input = input.file("d/e", " -345 and so on, for more than a block");
        let [(output, stats), (expected, _)] = [&hidden, &plain].map(|it| execute(it, &input));
        assert_eq!(output.stdout(), expected.stdout(), "{path}");
        assert_eq!(output.ending() == &Ending::Exit(0), expected.ending() == &Ending::Exit(0));
        stats
    });
    assert_eq!(steps, [steps[0]; 4]);
}
