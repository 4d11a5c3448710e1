//! What follows the options in each command's help. A test runs every example.

use clap::Command;

const OVERVIEW: &str = "\
Examples:
  fxa run hello.c                                   All in one step, on this machine

  fxa keygen -o cpu                                 The processor's owner, once
  fxa cc -o hello hello.c                           The user
  fxa seal hello --to cpu.pub -o a.job              The user, for each run
  fxa exec a.job --identity cpu.key                 The operator
  fxa open a.result --secret a.secret               The user

Exit status:
  `run` and `open` exit with the program's status, or with 125 if they fail themselves.
  The other commands exit with 1 on failure, and 2 on bad usage.

Environment:
  NO_COLOR  If it is set and not empty, nothing is coloured.";

const GCC_OPTIONS: &str = "\
gcc's options:
  -O0, -O2           Optimise not at all, or fully [default: -O2]
  -I DIR             Search DIR for headers; also -iquote and -isystem
  -D NAME[=BODY]     Define a macro; -U undefines one
  -include FILE      Read FILE before each source
  -std=DIALECT       c89 to c23, or gnu89 to gnu23 [default: gnu17]
  -w, -W...          Hide all warnings, or set one; -Werror makes them errors
  -l NAME, -L DIR    Link libNAME.a from DIR; -lm and -lc are built in
  -g                 Accepted: a program always has its source lines
  @FILE              Read more arguments from FILE";

const CC_OPTIONS: &str = "
  -MMD, -MD          Also write a rule for make; -MM and -M write only that
  -MF, -MT, -MQ, -MP Where the rule goes, its target, and a rule for each header
  -fsyntax-only      Check the sources, and write nothing";

const OTHER_FLAGS: &str =
    "  Any other flag of gcc's is accepted if it cannot change the meaning, and else refused.";

fn examples(command: &str) -> &'static str {
    match command {
        "run" => {
            "  fxa run hello.c
  fxa run main.c util.c -- first second             Two files, and two arguments
  fxa run --arrays entry --stats hello.c            An offset for each entry of each array
  fxa run hello.c --file data.txt --out-dir out     Bring a file in, and keep those written"
        }
        "cc" => {
            "  fxa cc -o hello hello.c
  fxa cc -c -MMD main.c util.c                      Objects, and rules for make
  fxa cc -o tool main.o util.o -lm
  fxa cc -S -o - hello.c                            Show the code, with its offsets as variables"
        }
        "keygen" => {
            "  fxa keygen -o farm                                Writes farm.key and farm.pub"
        }
        "seal" => {
            "  fxa seal hello --to farm.pub -o b.job             Writes b.job and b.secret
  fxa seal tool --to farm.pub --stdin data.txt -o c.job -- first second"
        }
        "exec" => {
            "  fxa exec b.job --identity farm.key                Writes b.result
  fxa exec - --identity farm.key < c.job > c.result
  fxa exec b.job --identity farm.key --checkpoint b.saved --memory 64M"
        }
        "open" => {
            "  fxa open b.result --secret b.secret
  fxa open c.result --secret c.secret --out-dir out"
        }
        "dis" => {
            "  fxa dis b.job                                     As the operator sees it
  fxa dis b.job --secret b.secret                   Beneath the encryption, with the source"
        }
        "trace" => {
            "  fxa trace b.job --secret b.secret --reveal --json
  fxa trace b.job --secret b.secret > /dev/null     After a fault, list the callers"
        }
        "audit" => {
            "  fxa audit hello.c --html hello.html
  fxa audit tool --stdin data.txt --samples 100 --json -- first second"
        }
        "vectors" => {
            "  fxa vectors --count 10 > vectors.jsonl
  fxa vectors mul blt --seed 7                      Two opcodes"
        }
        "header" => "  fxa header > fxa.h                                For gcc -I.",
        "cmake" => "  fxa cmake > fxa.cmake                             For cmake --toolchain",
        "completions" => {
            "  fxa completions bash > fxa.bash                   For `source` in ~/.bashrc
  fxa completions zsh > _fxa                        For a folder in $fpath"
        }
        "man" => "  fxa man > fxa.1                                   For `man -l fxa.1`",
        _ => "",
    }
}

pub fn complete(fxa: Command) -> Command {
    fxa.after_help(OVERVIEW).mut_subcommands(|command| {
        let gcc = match command.get_name() {
            "cc" => format!("{GCC_OPTIONS}{CC_OPTIONS}\n{OTHER_FLAGS}\n\n"),
            name if crate::COMPILE.contains(&name) => format!("{GCC_OPTIONS}\n{OTHER_FLAGS}\n\n"),
            _ => String::new(),
        };
        let text = format!("{gcc}Examples:\n{}", examples(command.get_name()));
        command.after_help(text)
    })
}
