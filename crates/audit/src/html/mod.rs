//! A report as one page. It has no script and loads nothing, so it is safe to open and works offline.

mod charts;
mod source;

use std::fmt::{self, Display, Formatter, Write};

use crate::Report;
use crate::summary::{Grouped, Percent};

const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'";

/// Text from outside, which must not become markup.
struct Escaped<T>(T);

impl Report {
    /// The page. `source` gives the text of a source file by its name, if the page is to list it.
    pub fn to_html(&self, title: &str, source: &dyn Fn(&str) -> Option<String>) -> String {
        let mut page = String::new();
        self.write_page(&mut page, title, source).expect("a string takes any text");
        page
    }

    fn write_page(
        &self,
        page: &mut String,
        title: &str,
        source: &dyn Fn(&str) -> Option<String>,
    ) -> fmt::Result {
        let (title, verdict) = (Escaped(title), self.verdict());
        writeln!(page, "<!doctype html>\n<html lang=en>\n<meta charset=utf-8>")?;
        writeln!(page, "<meta name=viewport content='width=device-width'>")?;
        writeln!(page, "<meta http-equiv=Content-Security-Policy content=\"{POLICY}\">")?;
        writeln!(page, "<title>Audit of {title}</title>")?;
        writeln!(page, "<style>\n{}</style>", include_str!("page.css"))?;
        writeln!(page, "<header><h1><small>fxa audit</small> {title}</h1>")?;
        writeln!(page, "<b class={verdict}>{verdict}</b></header>")?;
        writeln!(page, "<div class=cards>")?;
        self.write_entropy(page)?;
        self.write_checks(page)?;
        self.write_attack(page)?;
        charts::write_all(page, self)?;
        writeln!(page, "</div>")?;
        source::write_all(page, self, source)
    }

    fn write_entropy(&self, page: &mut String) -> fmt::Result {
        let [bits, n, m] = [self.entropy_bits, self.written_offsets, self.input_words].map(Grouped);
        writeln!(page, "<section><h2>Entropy of the trace</h2>")?;
        writeln!(page, "<p><strong>{bits} bits</strong> = {} × ({n} + {m}),", self.word_bits)?;
        writeln!(page, "<br>{}.</p>", self.shortfall())?;
        writeln!(page, "<table><tr><th>Offsets<th>written, n<th>input, m")?;
        for (count, kind) in [(self.drawn, "drawn"), (self.keyed, "keyed, pseudorandom")] {
            let [written, input] = [count.written, count.input].map(Grouped);
            writeln!(page, "<tr><td>{kind}<td>{written}<td>{input}")?;
        }
        let (steps, ending) = (Grouped(self.coverage.steps), Escaped(&self.ending));
        writeln!(page, "</table><p class=aside>{steps} steps, {ending}.")?;
        writeln!(page, "Measured: {}.</p></section>", self.census())
    }

    fn write_checks(&self, page: &mut String) -> fmt::Result {
        writeln!(page, "<section><h2>Checks</h2><ul>")?;
        for check in &self.checks {
            if check.passed() {
                writeln!(page, "<li class=ok>{check}")?;
                continue;
            }
            writeln!(page, "<li class=bad><details><summary>{check}</summary>")?;
            for finding in &check.findings {
                writeln!(page, "<p class=aside>{}</p>", Escaped(finding))?;
            }
            writeln!(page, "</details>")?;
        }
        writeln!(page, "</ul><p class=aside>Sampled: {}.</p></section>", self.coverage.sampling())
    }

    fn write_attack(&self, page: &mut String) -> fmt::Result {
        writeln!(page, "<section><h2>The frequency attack</h2>")?;
        writeln!(page, "<p>If the cipher showed equal words, the operator could guess")?;
        writeln!(page, "that the two commonest are 0 and 1.</p>")?;
        writeln!(page, "<table><tr><th>Guesses right<th>plaintext<th>nominal")?;
        for ((name, success), class) in self.attack.named().into_iter().zip(["with", "without"]) {
            let [plaintext, nominal] = [success.plaintext, success.nominal].map(Percent);
            writeln!(page, "<tr class={class}><td>{name}<td>{plaintext}<td>{nominal}")?;
        }
        writeln!(page, "</table><p class=aside>A known plaintext is a start on the cipher.")?;
        writeln!(page, "A nominal value stays open to a guess where one instruction writes it")?;
        writeln!(page, "again and again.</p></section>")
    }
}

impl<T: Display> Display for Escaped<T> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.0.to_string().chars().try_for_each(|character| match character {
            '&' | '<' | '>' | '"' | '\'' => write!(f, "&#{};", u32::from(character)),
            _ => f.write_char(character),
        })
    }
}
