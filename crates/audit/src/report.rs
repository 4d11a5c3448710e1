//! What an audit finds. The fields are those of `fxa audit --json`.

use std::fmt;
use std::iter::Sum;

use fxa_isa::Pc;
use fxa_program::DebugInfo;
use serde::Serialize;

/// What an audit finds. `Display` gives a summary, and [`Report::to_html`] a page.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Report {
    /// Whether every check passed. Weak points do not count against a program.
    pub passed: bool,
    /// W, the width of a word beneath the encryption.
    pub word_bits: u32,
    /// The paper's n: the distinct offsets that first appear in a write.
    pub written_offsets: u64,
    /// The paper's m: the distinct offsets of words that are read before any write.
    pub input_words: u64,
    /// W(n + m).
    pub entropy_bits: u64,
    /// The part of n and m that each sealing draws.
    pub drawn: Count,
    /// The part of n and m that is pseudorandom: the words of keyed memory and of input streams.
    pub keyed: Count,
    /// The entropy that the paper's principle allows, with an offset for each entry of each array.
    pub most_entropy_bits: u64,
    /// How many words were measured to be independent, in the steps that the census covers.
    pub independent_words: u64,
    /// How the run ended, in words.
    pub ending: String,
    /// How much of the run each method looked at.
    pub coverage: Coverage,
    /// The checks, passed and failed.
    pub checks: Vec<Check>,
    /// The words written in the whole run.
    pub writes: u64,
    /// The results of arithmetic whose offset had appeared earlier in the run.
    pub dependent_arithmetic_writes: u64,
    /// The weak points of all the lines together.
    pub weak_points: WeakPoints,
    /// Each source line that ran, by file and line.
    pub lines: Vec<Line>,
    /// The attack that offsets exist to stop.
    pub attack: Attack,
    /// The data of the page's charts.
    pub charts: Charts,
}

/// Distinct offsets, by how they first appear.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Count {
    /// In a write.
    pub written: u64,
    /// In a word that is read before any write.
    pub input: u64,
}

/// How much of the run each method looked at. Each starts at the first step.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Coverage {
    /// The sealings behind the statistical tests.
    pub samples: u32,
    /// The steps of the run, all of which the exact count and the weak points cover.
    pub steps: u64,
    /// The steps in which independent words were counted by measurement.
    pub census_steps: u64,
    /// The exact count of offsets in those steps.
    pub census_offsets: u64,
    /// The steps of each sample.
    pub sampled_steps: u64,
    /// The exact count of offsets in those steps.
    pub sampled_offsets: u64,
}

/// One family of tests.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Check {
    /// What it tests.
    pub kind: CheckKind,
    /// How many things it tested.
    pub tested: u64,
    /// How many of them failed.
    pub failed: u64,
    /// The first few failures.
    pub findings: Vec<Finding>,
}

/// What a [`Check`] tests.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum CheckKind {
    /// The offset checker accepts the program.
    Template,
    /// Every sealing writes the same places in the same order.
    Shape,
    /// The measured number of independent words is the exact count.
    Count,
    /// Each word of the trace is uniform.
    Words,
    /// Each instruction constant is uniform.
    Constants,
    /// Words with different offsets are independent in pairs.
    Pairs,
    /// No word is a sum of others that have different offsets.
    Sums,
    /// Each diddle bit is fair.
    Diddles,
    /// No branch or address of an oblivious program depends on a secret that the user did not reveal.
    Oblivious,
}

/// One failure.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Finding {
    /// The instruction at fault, if one is.
    pub pc: Option<Pc>,
    /// Where that came from.
    pub place: Option<CodeOrigin>,
    /// What is wrong.
    pub message: String,
}

/// The source that an instruction stands for.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[non_exhaustive]
pub struct CodeOrigin {
    /// The file, unless the compiler added the code.
    pub file: Option<String>,
    /// The line in that file, from 1.
    pub line: Option<u32>,
    /// The function that the code was written in.
    pub function: Option<String>,
}

/// What one source line did in the run.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Line {
    /// Which line it is.
    #[serde(flatten)]
    pub place: CodeOrigin,
    /// The words that it wrote.
    pub writes: u64,
    /// Those of them whose offset was new to the run.
    pub new_offsets: u64,
    /// The dependences that remain.
    pub weak_points: WeakPoints,
    /// The steps of its arithmetic series, in ascending order.
    pub strides: Vec<i32>,
}

/// How often the run met each kind of dependence that offsets cannot remove.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct WeakPoints {
    /// Words copied with their offset.
    pub copies: u64,
    /// Words written under an offset that another instruction writes too.
    pub trailers: u64,
    /// Words in an arithmetic series, as those of a loop's counter are.
    pub series: u64,
    /// Writes to a keyed word that had been written before.
    pub keyed_rewrites: u64,
    /// Branches whose way depends on the input, or on `fxa_secret` data.
    pub input_branches: u64,
    /// Accesses whose address depends on the input, or on `fxa_secret` data.
    pub input_addresses: u64,
}

/// An operator who sees which words are equal guesses that the two commonest are 0 and 1.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Attack {
    /// Against the program as it is.
    pub with_offsets: Success,
    /// Against the same program with every offset zero.
    pub without_offsets: Success,
}

/// How the attack fares, as shares of the words that it makes a guess for.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Success {
    /// The guess is the word beneath the encryption, which gives a known plaintext for the cipher.
    pub plaintext: f64,
    /// The guess is the word's nominal value.
    pub nominal: f64,
}

/// The data of the page's charts.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Charts {
    /// The share of sampled words in equal ranges, from the most negative word to the most positive.
    pub histogram: Vec<f64>,
    /// The same with every offset zero.
    pub histogram_without_offsets: Vec<f64>,
    /// Steps, each with the bits of entropy up to it.
    pub entropy: Vec<(u64, u64)>,
    /// The sampled writes, cut into equal stretches: `[a][b]` counts the words of stretch `a` that
    /// depend on a word first written in stretch `b`.
    pub dependence: Vec<Vec<u32>>,
}

impl Count {
    /// Both kinds together.
    pub fn total(self) -> u64 {
        self.written + self.input
    }

    pub(crate) fn map(self, convert: impl Fn(u64) -> u64) -> Self {
        Self { written: convert(self.written), input: convert(self.input) }
    }
}

impl Check {
    /// Whether nothing failed.
    pub fn passed(&self) -> bool {
        self.failed == 0
    }
}

impl CodeOrigin {
    pub(crate) fn of(debug: &DebugInfo, pc: Pc) -> Self {
        Self {
            file: debug.line(pc).map(|line| line.file.to_owned()),
            line: debug.line(pc).map(|line| line.line),
            function: debug.source_function(pc).map(str::to_owned),
        }
    }
}

impl fmt::Display for CodeOrigin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.file.as_ref().zip(self.line), &self.function) {
            (Some((file, line)), _) => write!(f, "{file}:{line}"),
            (None, Some(function)) => write!(f, "{function}()"),
            (None, None) => f.write_str("(no source)"),
        }
    }
}

impl Sum for WeakPoints {
    fn sum<I: Iterator<Item = Self>>(all: I) -> Self {
        all.fold(Self::default(), |sum, next| Self {
            copies: sum.copies + next.copies,
            trailers: sum.trailers + next.trailers,
            series: sum.series + next.series,
            keyed_rewrites: sum.keyed_rewrites + next.keyed_rewrites,
            input_branches: sum.input_branches + next.input_branches,
            input_addresses: sum.input_addresses + next.input_addresses,
        })
    }
}
