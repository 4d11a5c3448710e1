//! The tables of `--explain-memory` and `--explain-oblivious`.

use std::fmt::Write;

use anyhow::{Result, ensure};
use fxa::{Build, MemoryObject, ObliviousCost, StepCounts};

/// Lines up the columns.
fn table<const N: usize>(heading: [&str; N], rows: impl Iterator<Item = [String; N]>) -> String {
    let rows: Vec<_> = [heading.map(String::from)].into_iter().chain(rows).collect();
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max();
    let widths: Vec<_> = (0..N).filter_map(width).collect();
    let mut table = String::new();
    for row in &rows {
        let cells = row.iter().zip(&widths).map(|(cell, &width)| format!("{cell:width$}  "));
        _ = writeln!(table, "{}", cells.collect::<String>().trim_end());
    }
    table.trim_end().to_owned()
}

pub fn require_oblivious(build: &Build) -> Result<()> {
    ensure!(build.program.is_oblivious(), "`--explain-oblivious` needs `--oblivious`");
    Ok(())
}

pub fn oblivious(costs: &[ObliviousCost], steps: Option<&StepCounts>) -> String {
    if costs.is_empty() {
        return "no loop runs on, and there is no storm".into();
    }
    let row = |(number, cost): (usize, &ObliviousCost)| {
        let (kind, unit) = if cost.basis.is_some() { ("loop", "turn") } else { ("storm", "place") };
        let share = |steps: &StepCounts| {
            let percent = 100.0 * steps.of_costs[number] as f64 / steps.total.max(1) as f64;
            format!("{}{percent:.1}%", if steps.is_upper_bound[number] { "at most " } else { "" })
        };
        [
            format!("{}:{}", cost.source.0, cost.source.1),
            cost.within.as_ref().map_or(kind.into(), |function| format!("{kind} in {function}")),
            match cost.most {
                Some(1) => format!("1 {unit}"),
                Some(most) => format!("{most} {unit}s"),
                None => "set at run time".into(),
            },
            cost.basis.clone().unwrap_or("where the address may point".into()),
            steps.map_or(String::new(), share),
        ]
    };
    let shares = steps.map_or(String::new(), |steps| format!("of {} steps", steps.total));
    table(["line", "kind", "bound", "from", &shares], costs.iter().enumerate().map(row))
}

pub fn memory(objects: &[MemoryObject]) -> String {
    if objects.is_empty() {
        return "no object is in memory: every variable is a value with offsets of its own".into();
    }
    let heading =
        ["object", "kind", "declared", "words", "scheme", "offsets", "words per write", ""];
    table(heading, objects.iter().map(memory_row))
}

fn memory_row(object: &MemoryObject) -> [String; 8] {
    let unnamed = if object.words.is_some() { "(temporary)" } else { "(allocated)" };
    let name = object.name.as_deref().unwrap_or(unnamed);
    let or_dash = |cell: Option<String>| cell.unwrap_or("-".into());
    [
        object.function.as_ref().map_or(name.into(), |function| format!("{name} in {function}")),
        if object.has_array { "array" } else { "other" }.into(),
        or_dash(object.declared.as_ref().map(|(file, line)| format!("{file}:{line}"))),
        or_dash(object.words.map(|words| words.to_string())),
        object.scheme.name().into(),
        or_dash((object.offsets > 0).then(|| object.offsets.to_string())),
        object.words_per_write.to_string(),
        object.fallback.clone().unwrap_or_default(),
    ]
}
