//! The page's three charts, as inline SVG.

use std::fmt::{self, Write};

use crate::Report;
use crate::summary::Grouped;

/// The plot area. Labels go in a margin round it.
const WIDTH: f64 = 300.0;
const HEIGHT: f64 = 160.0;
/// The histogram's logarithmic scale runs down from all the words through this many powers of ten.
const DECADES: f64 = 4.0;

struct Frame<'a> {
    title: &'a str,
    /// The labels at the left end of the horizontal axis, in its middle, and at its right end.
    across: [&'a str; 3],
    /// The labels at the bottom of the vertical axis and at its top.
    up: [&'a str; 2],
    caption: &'a str,
}

pub fn write_all(page: &mut String, report: &Report) -> fmt::Result {
    histogram(page, report)?;
    entropy(page, report)?;
    dependence(page, report)
}

fn histogram(page: &mut String, report: &Report) -> fmt::Result {
    let charts = &report.charts;
    let frame = Frame {
        title: "Words beneath the encryption",
        across: ["−2³¹", "0", "2³¹"],
        up: ["0.01%", "100%"],
        caption: "The share of words in each range, on a logarithmic scale: \
            <b class=with>this program</b>, and <b class=without>with no offsets</b>.",
    };
    frame.write(page, |plot| {
        let series = [(&charts.histogram, "with"), (&charts.histogram_without_offsets, "without")];
        for (shares, class) in series {
            let width = WIDTH / shares.len() as f64;
            for (bin, share) in shares.iter().enumerate().filter(|bar| *bar.1 > 0.0) {
                let height = HEIGHT * (1.0 + share.log10() / DECADES).max(0.0);
                let bar = [bin as f64 * width, HEIGHT - height, 0.8 * width, height];
                rectangle(plot, bar, &format!("class={class}"))?;
            }
        }
        Ok(())
    })
}

fn entropy(page: &mut String, report: &Report) -> fmt::Result {
    let (steps, bits) = (report.coverage.steps, report.entropy_bits);
    let frame = Frame {
        title: "Entropy along the trace",
        across: ["0", "step", &Grouped(steps).to_string()],
        up: ["0 bits", &Grouped(bits).to_string()],
        caption: "It rises where the run meets new code or new memory, \
            and is flat where a loop or a recursion goes round again.",
    };
    frame.write(page, |plot| {
        write!(plot, "<polyline points='")?;
        for &(step, entropy) in &report.charts.entropy {
            let x = WIDTH * step as f64 / steps.max(1) as f64;
            write!(plot, "{x:.1},{:.1} ", HEIGHT * (1.0 - entropy as f64 / bits.max(1) as f64))?;
        }
        writeln!(plot, "'/>")
    })
}

fn dependence(page: &mut String, report: &Report) -> fmt::Result {
    let cells = &report.charts.dependence;
    let most = cells.iter().flatten().copied().max().unwrap_or(0);
    let frame = Frame {
        title: "Dependent points",
        across: ["first", "sampled write", "last"],
        up: ["first", "last"],
        caption: "A mark joins a write, across, to the earlier write whose offset it shares, up. \
            Code with no loop, join or copy leaves none.",
    };
    frame.write(page, |plot| {
        let (width, height) = (WIDTH / cells.len() as f64, HEIGHT / cells.len() as f64);
        for (later, row) in cells.iter().enumerate() {
            for (earlier, &count) in row.iter().enumerate().filter(|cell| *cell.1 > 0) {
                let cell =
                    [later as f64 * width, HEIGHT - (earlier + 1) as f64 * height, width, height];
                let opacity = 0.25 + 0.75 * f64::from(count).ln_1p() / f64::from(most).ln_1p();
                rectangle(plot, cell, &format!("class=with opacity={opacity:.2}"))?;
            }
        }
        Ok(())
    })
}

fn rectangle(plot: &mut String, [x, y, width, height]: [f64; 4], style: &str) -> fmt::Result {
    writeln!(plot, "<rect x={x:.1} y={y:.1} width={width:.1} height={height:.1} {style} />")
}

impl Frame<'_> {
    fn write(
        &self,
        page: &mut String,
        plot: impl FnOnce(&mut String) -> fmt::Result,
    ) -> fmt::Result {
        let Self { title, across, up, caption } = self;
        writeln!(page, "<section><h2>{title}</h2>")?;
        let view = format!("-64 -8 {} {}", WIDTH + 68.0, HEIGHT + 28.0);
        writeln!(page, "<svg viewBox='{view}' role=img aria-label='{title}'>")?;
        plot(page)?;
        writeln!(page, "<path d='M0 0V{HEIGHT}H{WIDTH}'/>")?;
        let mut label = |x: f64, y: f64, anchor, text| {
            writeln!(page, "<text x={x} y={y} text-anchor={anchor}>{text}</text>")
        };
        label(0.0, HEIGHT + 15.0, "start", across[0])?;
        label(WIDTH / 2.0, HEIGHT + 15.0, "middle", across[1])?;
        label(WIDTH, HEIGHT + 15.0, "end", across[2])?;
        label(-5.0, HEIGHT, "end", up[0])?;
        label(-5.0, 4.0, "end", up[1])?;
        writeln!(page, "</svg><p class=aside>{caption}</p></section>")
    }
}
