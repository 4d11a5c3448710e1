//! `keygen`, `seal`, `exec` and `open`: their files, their statuses and their refusals.

use std::fs::File;

use crate::sealed::{EXEC, OPEN};
use crate::support::{Ran, Scratch};

const NOTHING: &str = "int main(void) { return 0; }";

const ECHO: &str = r#"
#include <stdio.h>
int main(int argc, char **argv) {
    for (int c; (c = getchar()) != EOF;)
        putchar(c);
    for (int i = 0; i < argc; i++)
        fprintf(stderr, "[%s]", argv[i]);
    return 7;
}"#;

#[test]
fn input_and_arguments_go_in_and_both_streams_and_the_status_come_out() {
    let folder = Scratch::compiled(ECHO, "");
    folder.write("in", "some input\n");
    let sealed = folder.fxa("seal p --to farm.pub --stdin in -o p.job -- one -2").succeeds();
    let executed = folder.fxa(EXEC).succeeds();
    assert_eq!([sealed.stdout, sealed.stderr, executed.stdout, executed.stderr].concat(), "");
    let Ran { status, stdout, stderr } = folder.fxa(OPEN);
    assert_eq!((status, &*stdout, &*stderr), (Some(7), "some input\n", "[p][one][-2]"));
}

#[test]
fn a_job_goes_through_a_pipe() {
    let folder = Scratch::sealed("int main(void) { return 9; }", "");
    let job = File::open(folder.path("p.job")).unwrap();
    let mut exec = folder.command("exec - --identity farm.key --stats");
    let exec = exec.stdin(job).stderr(File::create(folder.path("stats")).unwrap());
    let mut exec = exec.stdout(std::process::Stdio::piped()).spawn().unwrap();
    let mut open = folder.command("open - --secret p.secret");
    assert_eq!(Ran::of(open.stdin(exec.stdout.take().unwrap())).status, Some(9));
    assert!(exec.wait().unwrap().success());
    assert!(folder.read("stats").starts_with(b"instructions"));
}

#[test]
fn the_result_is_named_after_the_job_unless_told() {
    let folder = Scratch::sealed(NOTHING, "");
    folder.fxa("exec p.job --identity farm.key").succeeds();
    folder.fxa(OPEN).succeeds();
}

#[test]
#[cfg(unix)]
fn keys_and_secrets_are_for_their_owner_alone() {
    use std::fs::{Permissions, set_permissions};
    use std::os::unix::fs::PermissionsExt;

    let folder = Scratch::sealed(NOTHING, "");
    for (name, again) in [
        ("p.secret", "seal p --to farm.pub -o p.job --force"),
        ("farm.key", "keygen -o farm --force"),
    ] {
        let mode = || folder.path(name).metadata().unwrap().permissions().mode() & 0o777;
        assert_eq!(mode(), 0o600);
        set_permissions(folder.path(name), Permissions::from_mode(0o644)).unwrap();
        folder.fxa(again).succeeds();
        assert_eq!(mode(), 0o600);
    }
}

#[test]
fn only_force_replaces_a_key_or_a_secret() {
    let folder = Scratch::sealed(NOTHING, "");
    for (command, names) in [
        ("seal p --to farm.pub -o p.job", ["p.secret", "p.job"]),
        ("keygen -o farm", ["farm.key", "farm.pub"]),
    ] {
        let old = names.map(|name| folder.read(name));
        folder.fxa(command).fails(1, &format!("`{}` already exists; give --force", names[0]));
        assert!(names.map(|name| folder.read(name)) == old);
        folder.fxa(&format!("{command} --force")).succeeds();
        assert!(names.iter().zip(old).all(|(name, old)| folder.read(name) != old));
    }
}

#[test]
fn no_output_takes_the_place_of_an_input_a_key_or_a_secret() {
    let folder = Scratch::sealed(NOTHING, "");
    let contents = || Vec::from_iter(folder.names().iter().map(|name| folder.read(name)));
    let before = contents();
    for (command, message) in [
        ("exec p.job --identity farm.key -o p.job", "is an input"),
        ("exec p.job --identity farm.key -o farm.key", "is an input"),
        ("exec p.job --identity farm.key -o p.secret", "is an fxa secret"),
        ("exec p.job --identity farm.key --checkpoint p.secret", "is an fxa secret"),
        ("exec p.job --identity farm.key --checkpoint ./p.job", "is an input"),
        ("exec p.job --identity farm.key --checkpoint ./p.result", "cannot hold both"),
        ("seal p --to farm.pub -o p --force", "is an input"),
        ("seal p --to farm.pub --stdin p.secret -o p.job --force", "is an input"),
        ("seal p --to farm.pub -o farm.key", "already exists"),
        ("cc p.c -o farm.key", "is an fxa private key"),
    ] {
        folder.fxa(command).fails(1, message);
    }
    assert!(contents() == before);
}

#[test]
#[cfg(unix)]
fn a_job_does_not_replace_what_is_not_a_file() {
    let folder = Scratch::compiled(NOTHING, "");
    let _socket = std::os::unix::net::UnixListener::bind(folder.path("p.job")).unwrap();
    folder.fxa("seal p --to farm.pub -o p.job").fails(1, "not an ordinary file");
    assert!(!folder.path("p.job").is_file() && !folder.path("p.secret").exists());
}

#[test]
fn a_result_that_could_not_be_written_is_refused_before_the_run() {
    let folder = Scratch::sealed("int main(void) { for (;;); }", "");
    for flags in ["-o missing/p.result", "--checkpoint missing/c", "-o ."] {
        folder.fxa(&format!("exec p.job --identity farm.key {flags}")).fails(1, "cannot write");
    }
}

#[test]
fn a_seed_repeats_a_sealing_and_warns() {
    let folder = Scratch::compiled(NOTHING, "");
    let [first, again, other] = [("a", 5), ("b", 5), ("c", 6)].map(|(name, seed)| {
        folder
            .fxa(&format!("seal p --to farm.pub --seed {seed} -o {name}.job"))
            .fails(0, "warning");
        folder.read(&format!("{name}.job"))
    });
    assert!(first == again && first != other);
}

#[test]
fn bad_usage_and_failure_have_their_own_statuses() {
    let folder = Scratch::new();
    for command in ["keygen", "seal p", "exec p.job", "dis", "trace p.job"] {
        folder.fxa(command).fails(2, "Usage");
    }
    folder.fxa(&format!("{EXEC} --cache lots")).fails(2, "expected a size");
    folder.fxa("open p.result").fails(125, "Usage");
    for command in ["seal p --to f.pub -o j", EXEC, "dis p.job", "trace p.job --secret s"] {
        assert_eq!(folder.fxa(command).fails(1, "cannot read `p").stdout, "");
    }
    folder.fxa(OPEN).fails(125, "cannot read `p.result`");
}

#[test]
fn a_wrong_key_or_secret_is_named() {
    let folder = Scratch::sealed(NOTHING, "");
    folder.fxa("keygen -o other").succeeds();
    folder.fxa("seal p --to farm.pub -o other.job").succeeds();
    folder.fxa("exec p.job --identity other.key").fails(1, "wrong key");
    folder.fxa("exec p.job --identity farm.pub").fails(1, "where an fxa private key is needed");
    folder.fxa("exec p.c --identity farm.key").fails(1, "not an fxa job");
    assert!(!folder.path("p.result").exists());
    folder.fxa(EXEC).succeeds();
    folder.fxa("open p.result --secret other.secret").fails(125, "wrong secret");
    folder.fxa("dis p.job --secret other.secret").fails(1, "wrong secret");
    folder.fxa("trace p.job --secret other.secret").fails(1, "wrong secret");
}

#[test]
fn damage_to_any_file_is_named_and_told_from_tampering() {
    let folder = Scratch::sealed(NOTHING, "");
    folder.fxa(&format!("{EXEC} --max-steps 1 --checkpoint c"));
    folder.fxa(EXEC).succeeds();
    let (seal, resume) = ("seal p --to farm.pub -o new.job", &*format!("{EXEC} --resume c"));
    for (name, command, status, is_authenticated) in [
        ("p", seal, 1, false),
        ("farm.pub", seal, 1, false),
        ("farm.key", EXEC, 1, false),
        ("p.secret", OPEN, 125, false),
        ("p.job", EXEC, 1, true),
        ("c", resume, 1, true),
        ("p.result", OPEN, 125, true),
    ] {
        let whole = folder.read(name);
        let mut changed = whole.clone();
        changed[whole.len() / 2] ^= 1;
        for damaged in [&changed, &whole[..whole.len() - 1]] {
            folder.write(name, damaged);
            folder.fxa(command).fails(status, &format!("`{name}`")).fails(status, "is damaged");
        }
        if is_authenticated {
            let kind = fxa::FileKind::of(&whole).unwrap();
            folder.write(name, kind.wrap(&changed[12..changed.len() - 4]));
            folder.fxa(command).fails(status, "has been tampered with");
        }
        folder.write(name, whole);
    }
}

#[test]
#[cfg(unix)]
fn a_file_with_no_end_is_refused_by_its_start() {
    Scratch::new().fxa("dis /dev/zero").fails(1, "this is not an fxa job");
}

#[test]
fn a_missing_folder_is_named_as_the_cause() {
    Scratch::new().fxa("keygen -o nowhere/k").fails(1, "its folder does not exist");
}
