//! Each file of `tests/diagnostics` gives exactly the messages in the `.stderr` file beside it.

use std::{env, fs};

use test_programs::{first_difference, in_folder};

use crate::support::{Ran, Scratch, repository};

#[test]
fn each_source_gives_its_messages() {
    let folder = repository("tests/diagnostics");
    let cases = in_folder(&folder).unwrap();
    assert!(!cases.is_empty());
    let mut failures = Vec::new();
    for case in cases {
        let scratch = Scratch::new();
        let mut cc = scratch.command("cc");
        cc.current_dir(&folder).args(&case.flags).arg("-o").arg(scratch.path("p"));
        let ran = Ran::of(cc.args(case.sources.iter().flat_map(|path| path.strip_prefix(&folder))));
        assert_eq!(ran.status, Some(case.status), "{}: {}", case.name, ran.stderr);
        assert_eq!(scratch.path("p").exists(), case.status == 0, "{}", case.name);

        let expected = case.sources[0].with_extension("stderr");
        if env::var_os("UPDATE_EXPECT").is_some() {
            fs::write(&expected, &ran.stderr).unwrap();
        }
        let expected = fs::read(&expected).unwrap_or_default();
        let difference = first_difference(&expected, ran.stderr.as_bytes());
        failures.extend(difference.map(|difference| format!("{}: {difference}", case.name)));
    }
    assert!(failures.is_empty(), "{}\nUPDATE_EXPECT=1 accepts the new text", failures.join("\n"));
}
