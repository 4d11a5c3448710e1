//! Finds C test programs and reads what each should do. `README.md` gives the convention.

use std::path::{Path, PathBuf};
use std::{fs, io};

/// A C program with its input and the behaviour expected of it.
#[derive(Debug)]
pub struct Case {
    /// Its path below the folder that was searched, less `.c`.
    pub name: String,
    /// The main file, then those to link with it.
    pub sources: Vec<PathBuf>,
    /// Flags for any compiler.
    pub flags: Vec<String>,
    /// Flags for gcc alone.
    pub gcc_flags: Vec<String>,
    /// Whether gcc is unable to give the expected output.
    pub fxa_only: bool,
    /// The arguments after `argv[0]`.
    pub args: Vec<String>,
    /// The file to give it as standard input.
    pub stdin: Option<PathBuf>,
    /// The expected standard output, if there is a file of it.
    pub stdout: Option<Vec<u8>>,
    /// The expected exit status.
    pub status: i32,
}

/// The project's own test programs, topic by topic, and then its examples.
pub fn all() -> io::Result<Vec<Case>> {
    let tests = Path::new(env!("CARGO_MANIFEST_DIR"));
    let mut topics = entries(&tests.join("programs"))?;
    topics.retain(|entry| entry.is_dir());
    topics.push(tests.with_file_name("examples"));

    let mut cases = Vec::new();
    for topic in &topics {
        for source in c_files(topic)? {
            cases.push(Case::read(topic.parent().unwrap_or(topic), &source)?);
        }
    }
    Ok(cases)
}

/// The programs directly inside `folder`.
pub fn in_folder(folder: &Path) -> io::Result<Vec<Case>> {
    c_files(folder)?.iter().map(|source| Case::read(folder, source)).collect()
}

impl Case {
    /// Reads the program whose main file is `source`, naming it by its path below `root`.
    pub fn read(root: &Path, source: &Path) -> io::Result<Case> {
        let text = fs::read(source)?;
        let text = String::from_utf8_lossy(&text);
        let invalid = |key: &str| {
            io::Error::other(format!("{}: cannot read the `{key}` setting", source.display()))
        };
        let words =
            |key| shell_words::split(setting(&text, key).unwrap_or("")).map_err(|_| invalid(key));
        let beside =
            |extension| Some(source.with_extension(extension)).filter(|path| path.exists());

        let stem = source.with_extension("");
        let mut sources = vec![source.to_owned()];
        if stem.is_dir() {
            sources.extend(c_files(&stem)?);
        }
        Ok(Case {
            name: stem.strip_prefix(root).unwrap_or(&stem).to_string_lossy().into_owned(),
            sources,
            flags: words("flags")?,
            gcc_flags: words("gcc-flags")?,
            fxa_only: setting(&text, "fxa-only").is_some(),
            args: words("args")?,
            stdin: beside("stdin"),
            stdout: beside("expected")
                .or_else(|| beside("c.expected"))
                .map(fs::read)
                .transpose()?,
            status: setting(&text, "status")
                .map_or(Ok(0), str::parse)
                .map_err(|_| invalid("status"))?,
        })
    }

    /// Says how a run differs from what is expected, if it does.
    pub fn mismatch(&self, status: i32, stdout: &[u8]) -> Option<String> {
        let output = self.stdout.as_ref().and_then(|expected| first_difference(expected, stdout));
        if status == self.status {
            return output;
        }
        let status = format!("exit status {status}, expected {}", self.status);
        Some(output.map_or(status.clone(), |output| format!("{status}; {output}")))
    }
}

/// The value of `key: value` in the comment that opens a C file.
pub fn setting<'a>(text: &'a str, key: &str) -> Option<&'a str> {
    text.lines()
        .map(str::trim)
        .take_while(|line| line.starts_with(['/', '*']))
        .map(|line| line.trim_start_matches(['/', '*', ' ']).trim_end_matches("*/"))
        .find_map(|line| line.strip_prefix(key)?.strip_prefix(':'))
        .map(str::trim)
}

/// Describes the first line on which two outputs differ.
pub fn first_difference(expected: &[u8], actual: &[u8]) -> Option<String> {
    if expected == actual {
        return None;
    }
    let common = expected.iter().zip(actual).take_while(|(a, b)| a == b).count();
    let number = expected[..common].iter().filter(|&&byte| byte == b'\n').count();
    let line = |text: &[u8]| match text.split_inclusive(|&byte| byte == b'\n').nth(number) {
        Some(line) => format!("{:?}", String::from_utf8_lossy(&line[..line.len().min(200)])),
        None => "the end".to_owned(),
    };
    Some(format!("output line {} is {}, expected {}", number + 1, line(actual), line(expected)))
}

fn entries(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let named =
        |error: io::Error| io::Error::new(error.kind(), format!("{}: {error}", folder.display()));
    let mut paths = Vec::new();
    for entry in fs::read_dir(folder).map_err(named)? {
        paths.push(entry?.path());
    }
    paths.sort();
    Ok(paths)
}

fn c_files(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut paths = entries(folder)?;
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "c"));
    Ok(paths)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn settings_come_from_the_opening_comment_only() {
        let text = "// Exits.\n// gcc-flags: -w\n/* status: 3 */\n\n// args: late\n";
        assert_eq!(setting(text, "status"), Some("3"));
        assert_eq!(setting(text, "gcc-flags"), Some("-w"));
        assert_eq!(setting(text, "flags"), None);
        assert_eq!(setting(text, "args"), None);
    }

    #[test]
    fn a_difference_is_named_by_its_line() {
        assert_eq!(first_difference(b"a\n", b"a\n"), None);
        assert_eq!(
            first_difference(b"a\nb\n", b"a\nc\n").unwrap(),
            r#"output line 2 is "c\n", expected "b\n""#
        );
        assert_eq!(
            first_difference(b"a\nb\n", b"a\n").unwrap(),
            r#"output line 2 is the end, expected "b\n""#
        );
    }
}
