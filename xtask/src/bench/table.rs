//! Prints measurements as a Markdown table of ratios to native, a row as soon as it is known.

use super::measure::{Measurement, Runner};
use super::workload::Workload;

const MIB: f64 = (1 << 20) as f64;

pub struct Table {
    rows: Vec<Row>,
}

struct Row {
    exceeds_cache: bool,
    ratios: Vec<f64>,
}

impl Table {
    pub fn start(runners: &[Runner]) -> Table {
        println!("CPU time as a multiple of native, and peak resident memory.\n");
        print_row("program", "native ms/repeat", runners.iter().map(Runner::to_string));
        print_row("---", "---:", runners.iter().map(|_| "---:".to_owned()));
        Table { rows: Vec::new() }
    }

    pub fn add(&mut self, workload: &Workload, native: &Measurement, others: &[Measurement]) {
        let ratios: Vec<f64> = others
            .iter()
            .map(|other| other.seconds_per_repeat / native.seconds_per_repeat)
            .collect();
        let name = match workload.data_kib {
            Some(kib) => format!("{} ({} MiB)", workload.name, kib as f64 / 1024.0),
            None => workload.name.clone(),
        };
        let cell = |(ratio, other): (&f64, &Measurement)| {
            format!("{ratio:.2} ({:.0} MiB)", other.peak_bytes as f64 / MIB)
        };
        print_row(
            &name,
            &format!("{:.3}", native.seconds_per_repeat * 1e3),
            ratios.iter().zip(others).map(cell),
        );
        self.rows.push(Row { exceeds_cache: workload.data_kib.is_some(), ratios });
    }

    pub fn finish(&self) {
        let (beyond, within): (Vec<&Row>, Vec<&Row>) =
            self.rows.iter().partition(|row| row.exceeds_cache);
        if !beyond.is_empty() && !within.is_empty() {
            print_means("mean, within the cache", &within);
            print_means("mean, beyond the cache", &beyond);
        }
        print_means("geometric mean", &[within, beyond].concat());
    }
}

fn print_means(name: &str, rows: &[&Row]) {
    let Some(first) = rows.first() else { return };
    let mean = |column: usize| {
        (rows.iter().map(|row| row.ratios[column].ln()).sum::<f64>() / rows.len() as f64).exp()
    };
    print_row(name, "", (0..first.ratios.len()).map(|column| format!("{:.2}", mean(column))));
}

fn print_row(name: &str, native: &str, cells: impl Iterator<Item = String>) {
    let cells: String = cells.map(|cell| format!(" {cell:>18} |")).collect();
    println!("| {name:<24} | {native:>16} |{cells}");
}
