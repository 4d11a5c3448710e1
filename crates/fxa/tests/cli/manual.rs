//! The commands in the README, the tutorial and the help work as they are written.
#![cfg(unix)]

use std::io::Read;
use std::path::Path;
use std::process::{Command, Stdio};
use std::{env, fs};

use crate::support::{Ran, Scratch, repository};

/// These fetch, build or test fxa itself.
const SKIPPED: [&str; 5] = ["cargo test", "cargo install", "cargo xtask", "git clone", "cd fxa"];

fn shell(scratch: &Scratch, line: &str) -> Ran {
    let binaries = Path::new(env!("CARGO_BIN_EXE_fxa")).parent().unwrap().to_owned();
    let search = env::var_os("PATH").unwrap_or_default();
    let search = env::join_paths([binaries].into_iter().chain(env::split_paths(&search)));
    let script = format!("exec 2>&1\n{}", line.replace("cargo run --release --", "fxa"));
    let mut shell = Command::new("/bin/sh");
    shell.args(["-c", &script]).env("PATH", search.unwrap()).stdin(Stdio::null());
    Ran::of(shell.current_dir(scratch.path("")))
}

fn copy_folder(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        match entry.path().is_dir() {
            true => copy_folder(&entry.path(), &to.join(entry.file_name())),
            false => _ = fs::copy(entry.path(), to.join(entry.file_name())).unwrap(),
        }
    }
}

/// Whether `text` is `pattern`, in which `...` stands for anything. Spacing is of no account.
fn fits(pattern: &str, text: &str) -> bool {
    let [pattern, text] = [pattern, text].map(|it| it.split_whitespace().collect::<String>());
    let mut pieces = Vec::from_iter(pattern.split("...")).into_iter();
    let (start, end) = (pieces.next().unwrap(), pieces.next_back());
    let rest = text
        .strip_prefix(start)
        .and_then(|rest| pieces.try_fold(rest, |rest, piece| Some(rest.split_once(piece)?.1)));
    rest.is_some_and(|rest| end.map_or(rest.is_empty(), |end| rest.ends_with(end)))
}

/// Numbers offset variables and coins by first appearance, since the library's code shifts them.
fn renumbered(text: &str) -> String {
    let mut seen = Vec::new();
    let words = text.split_inclusive(|c: char| !c.is_alphanumeric()).map(|piece| {
        let word = piece.trim_end_matches(|c: char| !c.is_alphanumeric());
        if word.strip_prefix(['o', 'c']).is_none_or(|number| number.parse::<u32>().is_err()) {
            return piece.to_owned();
        }
        seen.push(word);
        let first = seen.iter().position(|&other| other == word).unwrap();
        format!("{}{first}{}", &word[..1], &piece[word.len()..])
    });
    words.collect()
}

/// Follows a page as a reader would, and returns how many commands it has.
///
/// A `c` block that opens with `// NAME.c` is saved under that name. In a `console` block, each `$`
/// line must print what follows it. In an `sh` block, or a bare one that opens with `fxa` or `cargo`,
/// each line must succeed, and print what a comment that ends in `prints …` says.
fn follow(page: &str) -> usize {
    let (scratch, mut commands) = (Scratch::new(), 0);
    copy_folder(&repository("examples"), &scratch.path("examples"));
    let mut run = |line: &str| {
        let is_run = !SKIPPED.iter().any(|skipped| line.starts_with(skipped));
        commands += usize::from(is_run);
        is_run.then(|| shell(&scratch, line))
    };
    for block in fs::read_to_string(repository(page)).unwrap().split("```").skip(1).step_by(2) {
        let (language, body) = block.split_once('\n').unwrap();
        let is_bare_script =
            language.is_empty() && ["fxa ", "cargo "].iter().any(|s| body.starts_with(s));
        if language == "c" {
            let name = body.lines().next().and_then(|line| line.strip_prefix("// "));
            name.filter(|name| name.ends_with(".c")).inspect(|name| scratch.write(name, body));
        } else if language == "console" {
            for exchange in format!("\n{body}").split("\n$ ").skip(1) {
                let (line, expected) = exchange.split_once('\n').unwrap_or((exchange, ""));
                let Some(ran) = run(line) else { continue };
                let is_shown = fits(&renumbered(expected), &renumbered(&ran.stdout));
                assert!(
                    is_shown || fits(expected, &ran.stdout),
                    "{page}: `{line}` printed\n{}",
                    ran.stdout
                );
            }
        } else if language == "sh" || is_bare_script {
            for line in body.lines().filter(|line| !line.is_empty()) {
                let Some(ran) = run(line) else { continue };
                let promise =
                    line.split_once('#').and_then(|(_, remark)| remark.split_once("prints "));
                let is_kept = promise.is_none_or(|(_, expected)| fits(expected, &ran.stdout));
                assert!(ran.status == Some(0) && is_kept, "{page}: `{line}`: {ran:?}");
            }
        }
    }
    commands
}

#[test]
fn only_the_output_shown_fits() {
    assert!(fits("a ... c\n", "a  b\nc") && fits("...", "") && fits("13", "13\n"));
    assert!(!fits("13", "130") && !fits("a ... c", "a c d") && !fits("... b ...", "a c"));
    assert_eq!(renumbered("E[o7-o9] o7^c3"), renumbered("E[o2-o1] o2^c8"));
    assert_ne!(renumbered("E[o7-o9] o7"), renumbered("E[o2-o1] o1"));
}

#[test]
fn the_readme_works() {
    assert!(follow("README.md") > 0);
}

#[test]
fn the_tutorial_works() {
    assert!(follow("docs/tutorial.md") > 10);
}

#[test]
fn the_walkthrough_shows_what_the_compiler_does() {
    assert!(follow("docs/walkthrough.md") > 5);
}

/// The indented lines under a heading of some help.
fn section(help: &str, heading: &str) -> Vec<String> {
    let lines = help.split_once(&format!("{heading}:\n")).unwrap().1.lines();
    let lines = lines.take_while(|line| line.is_empty() || line.starts_with(' '));
    let entries = lines.filter_map(|line| line.strip_prefix("  ")?.split("  ").next());
    entries.filter(|entry| !entry.is_empty()).map(String::from).collect()
}

/// Each command's name and help, after those of `fxa` itself.
fn helps(scratch: &Scratch) -> Vec<(String, String)> {
    let help = |name: &str| scratch.fxa(&format!("{name} --help")).succeeds().stdout;
    let names = [String::new()].into_iter().chain(section(&help(""), "Commands"));
    names.filter(|name| name != "help").map(|name| (name.clone(), help(&name))).collect()
}

#[test]
fn every_command_has_examples_that_work() {
    let scratch =
        Scratch::with("hello.c", "int puts(const char *); int main(void) { puts(\"hi\"); }");
    scratch.write("main.c", "int util(void); int main(void) { return util(); }");
    scratch.write("util.c", "int util(void) { return 0; }");
    scratch.write("data.txt", "data");
    for (name, help) in helps(&scratch) {
        let examples = section(&help, "Examples");
        assert!(examples[0].starts_with(&format!("fxa {name}")));
        for example in examples {
            let ran = shell(&scratch, &example);
            assert_eq!(ran.status, Some(0), "`{example}`: {}", ran.stdout);
        }
    }
}

#[test]
fn every_option_is_in_the_manual_the_man_page_and_the_completions() {
    let scratch = Scratch::new();
    let texts = [
        fs::read_to_string(repository("docs/commands.md")).unwrap(),
        scratch.fxa("man").succeeds().stdout.replace("\\-", "-"),
        scratch.fxa("completions bash").succeeds().stdout,
    ];
    for (name, help) in helps(&scratch) {
        let options = help.lines().filter(|line| line.starts_with("      --"));
        for word in options.filter_map(|line| line.split_whitespace().next()).chain([&*name]) {
            let missing = texts.iter().position(|text| !text.contains(word));
            assert_eq!(missing, None, "`{word}` of `fxa {name}`");
        }
    }
}

#[test]
fn a_closed_pipe_ends_a_command_quietly() {
    let scratch =
        Scratch::with("yes.c", "int puts(const char *); int main(void) { for (;;) puts(\"y\"); }");
    for line in ["keygen -o k", "cc yes.c", "seal a.out --to k.pub -o a.job"] {
        scratch.fxa(line).succeeds();
    }
    for line in ["run yes.c", "vectors", "trace a.job --secret a.secret"] {
        let mut command = scratch.command(line);
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        child.stdout.take().unwrap().read_exact(&mut [0]).unwrap();
        let ended = child.wait_with_output().unwrap();
        assert_eq!((ended.status.code(), &ended.stderr[..]), (Some(141), &[][..]), "{line}");
    }
}
