//! Checking the paper's claims on one's own program.

use std::fmt;

use fxa_audit::Progress;

use crate::error::Classify;
use crate::{AuditOptions, Error, Input, Program, source_text};

/// What an [`audit`] found. It displays as a summary, and its JSON holds every detail.
#[derive(Clone, Debug)]
pub struct Audit(fxa_audit::Report);

/// Counts the entropy of a program's trace on one input, tests the count on many sealings, and finds
/// the weak points. A program that fails its audit is not an error.
///
/// `progress` is called now and then, from any thread.
///
/// ```
/// use fxa::{AuditOptions, Compiler, Input, Source};
///
/// let source = [Source::text("seven.c", "int main(void) { return 7; }")];
/// let (input, options) = (Input::new(), AuditOptions::default());
///
/// let program = Compiler::new().build(&source)?.program;
/// let audit = fxa::audit(&program, &input, &options, |_| {})?;
/// assert!(audit.passed());
/// assert_eq!(audit.entropy_bits(), 32 * (audit.written_offsets() + audit.input_words()));
///
/// let control = Compiler::new().insecure_no_offsets(true).build(&source)?.program;
/// assert!(!fxa::audit(&control, &input, &options, |_| {})?.passed());
/// # Ok::<(), fxa::Error>(())
/// ```
pub fn audit(
    program: &Program,
    input: &Input,
    options: &AuditOptions,
    progress: impl Fn(Progress) + Sync,
) -> Result<Audit, Error> {
    let plain = fxa_audit::Audit::new(&program.0, &input.given, options);
    let audit = fxa_audit::Audit { seed: input.seed, progress: &progress, ..plain };
    audit.run().map(Audit).map_err(Classify::classify)
}

impl Audit {
    /// Whether every check passed. Weak points do not count against a program.
    pub fn passed(&self) -> bool {
        self.0.passed
    }

    /// The paper's n: the distinct offsets that the run writes, with a trailer set counted once.
    pub fn written_offsets(&self) -> u64 {
        self.0.written_offsets
    }

    /// The paper's m: the words that the run reads before any write.
    pub fn input_words(&self) -> u64 {
        self.0.input_words
    }

    /// The width of a word, times n + m.
    pub fn entropy_bits(&self) -> u64 {
        self.0.entropy_bits
    }

    /// All that was found, as `fxa audit --json` prints it.
    pub fn to_json(&self) -> String {
        serde_json::to_string(&self.0).expect("a report has only strings as keys")
    }

    /// A page that stands alone. It lists those of the program's source files that can still be read.
    pub fn to_html(&self, title: &str) -> String {
        self.0.to_html(title, &source_text::from_disk)
    }
}

impl fmt::Display for Audit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
