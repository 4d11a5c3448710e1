//! A report as a few lines for a terminal, and the wording that the page shares with it.

use std::cmp::Reverse;
use std::fmt::{self, Display, Formatter};

use crate::{Attack, Check, CheckKind, Coverage, Finding, Line, Report, Success, WeakPoints};

const FINDINGS_SHOWN: usize = 3;
const LINES_SHOWN: usize = 6;
const STRIDES_SHOWN: usize = 3;

/// A number with its thousands set apart.
pub struct Grouped(pub u64);

/// A share, as a percentage.
pub struct Percent(pub f64);

impl Display for Report {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Self { word_bits, drawn, keyed, attack, .. } = self;
        let [bits, n, m] = [self.entropy_bits, self.written_offsets, self.input_words].map(Grouped);
        writeln!(
            f,
            "Entropy   {bits} bits = {word_bits} × ({n} offsets written + {m} input words)"
        )?;
        for (count, kind) in [(drawn, "drawn"), (keyed, "keyed, which are pseudorandom")] {
            writeln!(f, "          {} + {} {kind}", Grouped(count.written), Grouped(count.input))?;
        }
        writeln!(f, "          {}", self.shortfall())?;
        writeln!(f, "Run       {} steps, {}", Grouped(self.coverage.steps), self.ending)?;
        writeln!(f, "Measured  {}", self.census())?;
        writeln!(f, "Sampled   {}\n", self.coverage.sampling())?;

        for check in &self.checks {
            writeln!(f, "{:<6}  {check}", if check.passed() { "ok" } else { "FAILED" })?;
            for finding in check.findings.iter().take(FINDINGS_SHOWN) {
                writeln!(f, "          {finding}")?;
            }
        }

        writeln!(f, "\nGuess that the two commonest words are 0 and 1:   plaintext   nominal")?;
        for (name, success) in attack.named() {
            let [plaintext, nominal] = [success.plaintext, success.nominal].map(Percent);
            writeln!(f, "  right, {name:<40} {plaintext:>9} {nominal:>9}")?;
        }

        let weakest = self.weakest_lines();
        if !weakest.is_empty() {
            writeln!(f, "\nWeak points: {}", listed(self.weak_points.notes("in series")))?;
        }
        for line in weakest.iter().take(LINES_SHOWN) {
            writeln!(f, "  {}: {}", line.place, listed(line.notes()))?;
        }
        if weakest.len() > LINES_SHOWN {
            let more = Grouped((weakest.len() - LINES_SHOWN) as u64);
            writeln!(f, "  and {more} more, which --html and --json show")?;
        }
        write!(f, "\nThe audit {}.", self.verdict())
    }
}

fn listed(notes: Vec<(usize, String)>) -> String {
    Vec::from_iter(notes.into_iter().map(|note| note.1)).join(", ")
}

impl Attack {
    pub(crate) fn named(&self) -> [(&'static str, Success); 2] {
        [("for this program", self.with_offsets), ("with no offsets", self.without_offsets)]
    }
}

impl Report {
    pub(crate) fn verdict(&self) -> &'static str {
        if self.passed { "passed" } else { "failed" }
    }

    pub(crate) fn shortfall(&self) -> String {
        match self.most_entropy_bits - self.entropy_bits {
            0 => "the most that the paper's principle allows".to_owned(),
            short => format!(
                "{} bits short of the {} that the paper's principle allows",
                Grouped(short),
                Grouped(self.most_entropy_bits)
            ),
        }
    }

    pub(crate) fn census(&self) -> String {
        let Coverage { census_steps, census_offsets, .. } = self.coverage;
        format!(
            "{} independent words of {} counted, streamed over {}",
            Grouped(self.independent_words),
            Grouped(census_offsets),
            self.coverage.part(census_steps)
        )
    }

    /// The lines with weak points: the user's own before the library's, and the gravest first.
    fn weakest_lines(&self) -> Vec<&Line> {
        let mut lines: Vec<_> =
            self.lines.iter().filter(|line| line.weak_points != Default::default()).collect();
        lines.sort_by_key(|line| {
            let is_library = line.place.file.as_ref().is_none_or(|file| file.starts_with('<'));
            (is_library, Reverse(line.weak_points.named("").map(|(count, _)| count)))
        });
        lines
    }
}

impl Coverage {
    pub(crate) fn sampling(&self) -> String {
        format!(
            "{} sealings of {}, with {} offsets",
            Grouped(self.samples.into()),
            self.part(self.sampled_steps),
            Grouped(self.sampled_offsets)
        )
    }

    fn part(&self, steps: u64) -> String {
        match steps == self.steps {
            true => "the whole run".to_owned(),
            false => format!("the first {} steps", Grouped(steps)),
        }
    }
}

impl Line {
    /// Its weak points in words, with the shortest steps of its series.
    pub(crate) fn notes(&self) -> Vec<(usize, String)> {
        let mut strides = self.strides.clone();
        strides.sort_by_key(|stride| stride.unsigned_abs());
        let shown = strides.iter().take(STRIDES_SHOWN).map(|stride| format!(" {stride:+}"));
        let more = if strides.len() > STRIDES_SHOWN { " …" } else { "" };
        self.weak_points.notes(&format!("in steps of{}{more}", String::from_iter(shown)))
    }
}

impl WeakPoints {
    /// Each count with its name for one and for many, the gravest first.
    fn named(self, series: &str) -> [(u64, [&str; 2]); 6] {
        [
            (self.input_branches, ["branch on input", "branches on input"]),
            (self.input_addresses, ["address from input", "addresses from input"]),
            (self.series, [series; 2]),
            (self.keyed_rewrites, ["keyed rewrite", "keyed rewrites"]),
            (self.trailers, ["trailer", "trailers"]),
            (self.copies, ["copy", "copies"]),
        ]
    }

    /// Those that occur, in words, each with the rank of its kind.
    pub(crate) fn notes(self, series: &str) -> Vec<(usize, String)> {
        let note = |(rank, (count, [one, many])): (usize, (u64, [&str; 2]))| {
            let name = if count == 1 { one } else { many };
            (count > 0).then(|| (rank, format!("{} {name}", Grouped(count))))
        };
        self.named(series).into_iter().enumerate().filter_map(note).collect()
    }
}

impl Display for Check {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let (things, claim) = match self.kind {
            CheckKind::Template => ("instructions", "pass the offset checker"),
            CheckKind::Shape => ("sealings", "write the same places in the same order"),
            CheckKind::Count => ("offsets", "show in the traces as independent words"),
            CheckKind::Words => ("words of the trace", "are uniform"),
            CheckKind::Constants => ("instruction constants", "are uniform"),
            CheckKind::Pairs => ("pairs of words", "are independent"),
            CheckKind::Sums => ("words", "are jointly independent"),
            CheckKind::Diddles => ("diddle bits", "are fair"),
            CheckKind::Oblivious => ("branches and addresses", "are oblivious"),
        };
        let tested = Grouped(self.tested);
        match self.kind {
            _ if self.passed() => write!(f, "{tested} {things} {claim}"),
            CheckKind::Template => f.write_str("the offset checker rejects the program"),
            CheckKind::Count => f.write_str("the traces disagree with the exact count"),
            CheckKind::Oblivious => write!(
                f,
                "the program is not oblivious: a secret decides {} of {tested} {things}",
                Grouped(self.failed)
            ),
            _ if self.failed == self.tested => write!(f, "none of {tested} {things} {claim}"),
            _ => write!(
                f,
                "only {} of {tested} {things} {claim}",
                Grouped(self.tested - self.failed)
            ),
        }
    }
}

impl Display for Finding {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if let (Some(pc), Some(place)) = (self.pc, &self.place) {
            write!(f, "{place}, instruction {pc}: ")?;
        }
        f.write_str(&self.message)
    }
}

impl Display for Grouped {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self.0 {
            small @ ..1000 => write!(f, "{small}"),
            large => write!(f, "{},{:03}", Self(large / 1000), large % 1000),
        }
    }
}

impl Display for Percent {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{:.1}%", 100.0 * self.0))
    }
}
