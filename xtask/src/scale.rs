//! `cargo xtask scale`: how the compiler's time and memory grow when the source grows tenfold.

use std::fs;
use std::path::Path;

use anyhow::Result;

use crate::process::Process;
use crate::tools::{Fxa, Profile};

/// A program that is made larger by repeating lines. Those that start with `*` are repeated, with `$`
/// as their number and `@` as the number before.
const SHAPES: &[(&str, &str)] = &[
    ("functions", "int f0(int x) { return x + v; }
        *int f$(int x) { for (int i = 0; i < v; i++) x = x * $ + a[i & 63]; return x & 1 ? f@(x) : x; }
        int main(void) { int x = v;
        *x += f$(x);
        return x; }"),
    ("arithmetic", "int main(void) { unsigned x = v, y = v;
        *x = x * $ + (y >> 3); y ^= x + v;
        return x + y; }"),
    ("branches", "int main(void) { int x = v, y = v;
        *if (x > $ && y != v) x += y; else y ^= x + $;
        return x + y; }"),
    ("loops", "int main(void) { int x = v;
        *for (int i = 0; i < v; i++) { x += a[i & 63] * $; a[x & 63] = i; }
        return x; }"),
    ("one loop", "int main(void) { int x = v, y = v; while (v) {
        *x += a[(y + $) & 63] * (y * $); if (x == v) continue; if (x == $) break;
        } return x; }"),
    ("switch", "int main(void) { int x = v, y = v; for (;;) switch (v) {
        *case $ * 3: x += y * $; y ^= a[x & 63]; break;
        default: return x + y; } }"),
    ("jumps", "int main(void) { int x = v, y = v; l0:
        *l$: x += y ^ $; if (x == v) goto l@; if (y == v) goto end; y++;
        end: return x + y; }"),
    ("locals", "int main(void) { int x0 = v;
        *int x$ = v; if (x$ > x@) x$ += x@; a[x$ & 63] = $;
        return x0; }"),
    ("live values", "int main(void) { int x = v;
        *int x$ = v * $;
        *x = x * 3 + x$;
        return x; }"),
    ("calls", "__attribute__((noinline)) int f(int *p, int x) { return *p += x + v; }
        int main(void) { int x = v;
        *{ int t[2] = {x, $}; x = f(t, x) + t[1]; }
        return x; }"),
    ("globals", "int g0;
        *int g$ = $, *p$ = &g@;
        int main(void) {
        *g$ += *p$ + v;
        return g0; }"),
    ("table", "struct { const char *name; int size; double weight; } table[] = {
        *{\"entry $\", $, $.5}, {\"other $\", @, @.25},
        }; int main(void) { return table[v].size; }"),
];

#[derive(clap::Args)]
pub struct Options {
    /// Only the shapes whose names contain this
    #[arg(default_value = "")]
    filter: String,
    /// How many times the smaller source repeats its lines
    #[arg(long, default_value_t = 2000)]
    repeats: usize,
    /// CPU seconds allowed to each compilation
    #[arg(long, value_name = "SECONDS", default_value_t = 60)]
    timeout: u64,
    #[command(flatten)]
    fxa: Fxa,
}

pub fn run(options: &Options) -> Result<bool> {
    let scratch = tempfile::tempdir()?;
    let fxa = options.fxa.binary(Profile::Release, scratch.path())?;
    println!("| Shape | Larger source | Time | Growth | Memory | Growth |");
    println!("|---|--:|--:|--:|--:|--:|");
    let mut all_compiled = true;
    for (name, shape) in SHAPES.iter().filter(|(name, _)| name.contains(&options.filter)) {
        let sources = [1, 10].map(|factor| source(shape, factor * options.repeats));
        let [small, large] =
            sources.each_ref().map(|source| compile(&fxa, source, options, scratch.path()));
        let (Some((time, memory)), Some((more_time, more_memory))) = (small?, large?) else {
            println!("| {name} | | over {} s | | | |", options.timeout);
            all_compiled = false;
            continue;
        };
        println!(
            "| {name} | {:.1} MB | {more_time:.2} s | {:.1} | {more_memory:.0} MiB | {:.1} |",
            sources[1].len() as f64 / 1e6,
            more_time / time,
            more_memory / memory,
        );
    }
    Ok(all_compiled)
}

fn source(shape: &str, repeats: usize) -> String {
    let mut text = "volatile int v; int a[64];\n".to_owned();
    for line in shape.lines().map(str::trim) {
        match line.strip_prefix('*') {
            Some(line) => text.extend((1..=repeats).map(|number| {
                line.replace('$', &number.to_string()).replace('@', &(number - 1).to_string())
                    + "\n"
            })),
            None => text.extend([line, "\n"]),
        }
    }
    text
}

/// The CPU seconds and the peak MiB of one compilation, unless it runs out of time.
fn compile(
    fxa: &Path,
    source: &str,
    options: &Options,
    scratch: &Path,
) -> Result<Option<(f64, f64)>> {
    fs::write(scratch.join("large.c"), source)?;
    let cc = Process::new(fxa, options.timeout).args(["cc", "large.c", "-o", "large"]);
    let finished = cc.args(&options.fxa.flags).in_folder(scratch).run()?;
    anyhow::ensure!(finished.status.success() || finished.timed_out, "{}", finished.complaint());
    let mebibytes = finished.peak_bytes as f64 / f64::from(1 << 20);
    Ok((!finished.timed_out).then_some((finished.cpu.as_secs_f64(), mebibytes)))
}
