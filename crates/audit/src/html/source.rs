//! The source, annotated line by line.

use std::fmt::{self, Write};

use super::Escaped;
use crate::summary::Grouped;
use crate::{Line, Report, WeakPoints};

pub fn write_all(
    page: &mut String,
    report: &Report,
    source: &dyn Fn(&str) -> Option<String>,
) -> fmt::Result {
    let mut unlisted = Vec::new();
    for lines in report.lines.chunk_by(|a, b| file(a) == file(b)) {
        match file(&lines[0]).and_then(|name| Some((name, source(name)?))) {
            Some((name, text)) => listing(page, name, &text, lines)?,
            None => unlisted.extend(lines),
        }
    }
    if unlisted.is_empty() {
        return Ok(());
    }
    let weak: WeakPoints = unlisted.iter().map(|line| line.weak_points).sum();
    write!(page, "<section><details><summary>The library and other code ")?;
    badges(page, weak.notes("in series"))?;
    writeln!(page, "</summary>")?;
    open_table(page, "CodeOrigin", "Function")?;
    for line in unlisted {
        let function = line.place.function.as_deref().unwrap_or("");
        row(page, &line.place.to_string(), function, Some(line))?;
    }
    writeln!(page, "</table></details></section>")
}

fn file(line: &Line) -> Option<&str> {
    line.place.file.as_deref()
}

/// `lines` are those of `text` that ran, in order.
fn listing(page: &mut String, name: &str, text: &str, lines: &[Line]) -> fmt::Result {
    let number = |line: &Line| line.place.line.unwrap_or(0);
    writeln!(page, "<section><h2>{}</h2>", Escaped(name))?;
    open_table(page, "Line", "Source")?;
    let mut lines = lines.iter().peekable();
    for (position, code) in (1..).zip(text.lines()) {
        row(page, &position.to_string(), code, lines.next_if(|&line| number(line) == position))?;
    }
    // The file may have been cut since it was compiled.
    lines.try_for_each(|line| row(page, &number(line).to_string(), "", Some(line)))?;
    writeln!(page, "</table></section>")
}

fn open_table(page: &mut String, place: &str, code: &str) -> fmt::Result {
    writeln!(page, "<table class=source><tr><th>{place}<th>{code}")?;
    writeln!(page, "<th>Writes<th>New offsets<th>Weak points")
}

fn row(page: &mut String, place: &str, code: &str, line: Option<&Line>) -> fmt::Result {
    let class = if line.is_some() { "ran" } else { "idle" };
    write!(page, "<tr class={class}><td>{}<td><code>{}</code>", Escaped(place), Escaped(code))?;
    let Some(line) = line else { return writeln!(page, "<td><td><td>") };
    write!(page, "<td>{}<td>{}<td>", Grouped(line.writes), Grouped(line.new_offsets))?;
    badges(page, line.notes())?;
    writeln!(page)
}

fn badges(page: &mut String, notes: Vec<(usize, String)>) -> fmt::Result {
    notes.iter().try_for_each(|(rank, note)| write!(page, "<span class=rank{rank}>{note}</span> "))
}
