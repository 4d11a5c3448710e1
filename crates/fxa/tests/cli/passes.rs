//! The `-Z` options, and the small IR files in `tests/passes` that show what each pass does.

use std::path::{Path, PathBuf};
use std::{env, fs};

use fxa::Compiler;
use test_programs::{first_difference, setting};

use crate::support::{Ran, Scratch, repository};

const SUM: &str = "int getchar(void); int table[4];
    static int twice(int n) { return 2 * n; }
    __attribute__((noinline)) int sum(int n) { int s = 0; while (n--) s += twice(table[n & 3]); return s; }
    int main(void) { table[1] = 3; return sum(getchar() + 6); }";

/// Each `tests/passes/TOPIC/NAME.ir`, with the flags that it asks for.
fn cases() -> Vec<(PathBuf, String)> {
    let entries = |folder| fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let files = entries(repository("tests/passes")).flat_map(entries);
    let case = |path| {
        let text = fs::read_to_string(&path).unwrap();
        (path, setting(&text, "flags").unwrap_or_default().to_owned())
    };
    files.filter(|path| path.extension().is_some_and(|it| it == "ir")).map(case).collect()
}

/// What the passes printed on the way, or else the IR at the end.
fn output(path: &Path, flags: &str) -> String {
    let scratch = Scratch::new();
    let last = if path.parent().unwrap().ends_with("codegen") { "-S" } else { "-Zemit-ir" };
    let mut cc = scratch.command(&format!("cc {flags} {last} -o -"));
    let ran = Ran::of(cc.current_dir(path.parent().unwrap()).arg(path.file_name().unwrap()));
    if ran.stderr.is_empty() { ran.succeeds().stdout } else { ran.stderr }
}

#[test]
fn each_file_gives_its_expected_output() {
    let mut failures = Vec::new();
    for (path, flags) in cases() {
        let (output, expected) = (output(&path, &flags), path.with_extension("expected"));
        if env::var_os("UPDATE_EXPECT").is_some() {
            fs::write(&expected, &output).unwrap();
        }
        let difference =
            first_difference(&fs::read(&expected).unwrap_or_default(), output.as_bytes());
        failures.extend(difference.map(|difference| format!("{}: {difference}", path.display())));
    }
    assert!(failures.is_empty(), "{}\nUPDATE_EXPECT=1 accepts the new text", failures.join("\n"));
}

#[test]
fn each_optional_pass_has_a_file_whose_output_depends_on_it() {
    let cases = cases();
    for pass in Compiler::unstable_optional_passes() {
        let mut named =
            cases.iter().filter(|(_, flags)| flags.split([' ', '=', ',']).any(|word| word == pass));
        let matters = |(path, flags): &(PathBuf, String)| {
            output(path, flags) != output(path, &format!("{flags} -Zskip={pass}"))
        };
        assert!(named.any(matters), "no file in tests/passes shows what `{pass}` does");
    }
}

#[test]
fn the_list_is_of_the_passes_that_may_be_skipped() {
    let folder = Scratch::with("sum.c", SUM);
    let list = folder.fxa("cc -Zlist-passes").succeeds().stdout;
    assert_eq!(list, folder.fxa("run -Z list-passes").succeeds().stdout);
    let skips: String = list.lines().map(|pass| format!(" -Zskip={pass}")).collect();
    folder.fxa(&format!("run sum.c{skips}")).fails(6, "");
    let code = |flags: &str| folder.fxa(&format!("cc sum.c -S -o - {flags}")).succeeds().stdout;
    assert_eq!(code(&skips), code("-Zpass-limit=0"));
    assert_ne!(code(&skips), code(""));
}

#[test]
fn a_wrong_option_is_refused_with_the_right_ones() {
    let folder = Scratch::with("sum.c", SUM);
    for (option, message) in [
        ("skip=inlining", "there is no pass `inlining`; `-Zskip` takes: "),
        ("skip=arrays", "the pass `arrays` is not optional"),
        ("print-after=facts", "`facts` can only be timed"),
        ("print-after", "`-Zprint-after` needs a value"),
        ("pass-limit=-1", "takes a number"),
        ("time-passes=1", "there is no option `-Ztime-passes=1`"),
    ] {
        folder.fxa(&format!("cc sum.c -Z{option}")).fails(2, message);
    }
    folder.fxa("run sum.c -Zemit-ir").fails(125, "only `fxa cc` takes `-Zemit-ir`");
    folder.fxa("cc -c sum.c -Zemit-ir").fails(1, "and nothing else");
}

#[test]
fn each_step_of_the_limit_changes_only_the_function_that_it_names() {
    let folder = Scratch::with(
        "a.ir",
        ".after arrays\nentry @f\nfunction @f\nblock0:\n v0 = add 1, 2\n v1 = call @g(v0)\n exit v1
        function @g -> word noinline\nblock0(v0):\n v1 = in stdin\n v2 = mul v1, 4\n return v2",
    );
    let at = |limit: usize| {
        folder.fxa(&format!("cc a.ir -Zemit-ir -o - -Zpass-limit={limit}")).succeeds()
    };
    let total = at(1000).stderr.split(' ').nth(3).unwrap().parse().unwrap();
    assert_eq!(at(total).stdout, folder.fxa("cc a.ir -Zemit-ir -o -").stdout);
    let mut changes = Vec::new();
    let mut before = at(0).stdout;
    for limit in 1..=total {
        let Ran { stdout, stderr, .. } = at(limit);
        let last = stderr.trim_end().split_once("the last was ").unwrap().1;
        let mut functions = before.split("function @").zip(stdout.split("function @"));
        // A signature and its calls change together.
        let is_named =
            |(old, new): (&str, &str)| old == new || last.ends_with(&format!("`{}`", &new[..1]));
        assert!(
            last.starts_with("`trim-signatures`") || functions.all(is_named),
            "{last}:\n{stdout}"
        );
        changes.extend((stdout != before).then(|| last.to_owned()));
        before = stdout;
    }
    assert_eq!(changes[..2], ["`trim-signatures` on `g`", "`number-values` on `g`"]);
}

#[test]
fn passes_are_printed_and_timed_on_standard_error() {
    let folder = Scratch::with("sum.c", SUM);
    let all = folder.fxa("run sum.c -Zprint-after=all -Zprint-function=sum").fails(6, "");
    for pass in ["link", "prepare", "inline", "hoist", "optimise", "select", "plan-offsets", "emit"]
    {
        assert!(all.stderr.contains(&format!("// after {pass} on sum\n")), "{pass}");
    }
    assert!(all.stdout.is_empty() && !all.stderr.contains(" on main\n"));
    let times = folder.fxa("cc sum.c -Ztime-passes").succeeds().stderr;
    for pass in ["front-end", "inline", "allocate", "check", "total"] {
        assert!(times.contains(&format!("%  {pass}\n")), "{times}");
    }
}

#[test]
#[cfg(target_arch = "x86_64")]
fn the_jit_prints_its_translations_for_a_user_and_never_for_an_operator() {
    let folder = Scratch::new();
    folder.write("sum.c", SUM);
    let flags = "--translate-at-once -Zprint-after=jit";
    let ran = folder.fxa(&format!("run sum.c {flags}")).fails(6, "; after jit, the unit at 0");
    assert!(ran.stderr.contains("loop head; live [") && ran.stderr.contains("brif"));
    folder.fxa("cc sum.c -Zprint-after=jit").fails(1, "only `fxa run` takes");
    for command in ["keygen -o k", "cc sum.c -o p", "seal p --to k.pub -o p.job"] {
        folder.fxa(command).succeeds();
    }
    let refused = folder.fxa(&format!("exec p.job --identity k.key {flags}"));
    assert!(refused.status != Some(0) && !refused.stderr.contains("after jit"));
}
