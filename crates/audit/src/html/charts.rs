//! The page's three charts, as inline SVG.

use std::fmt::{self, Write};

use crate::Report;
use crate::summary::Grouped;

/// The plot area. Labels go in a margin round it.
const WIDTH: f64 = 300.0;
const HEIGHT: f64 = 140.0;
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
        let height = |share: f64| HEIGHT * (1.0 + share.log10() / DECADES).max(0.0);
        let width = WIDTH / charts.histogram.len() as f64;
        for (bin, &share) in charts.histogram_without_offsets.iter().enumerate() {
            let bar = [bin as f64 * width, HEIGHT - height(share), 0.8 * width, height(share)];
            rectangle(plot, bar, "class=without")?;
        }
        let corners = charts.histogram.iter().enumerate().flat_map(|(bin, &share)| {
            [bin, bin + 1].map(|edge| (edge as f64 * width, height(share)))
        });
        curve(plot, corners)
    })
}

fn entropy(page: &mut String, report: &Report) -> fmt::Result {
    let (steps, bits) = (report.coverage.steps, report.entropy_bits);
    let frame = Frame {
        title: "Entropy along the trace",
        across: ["0", "step", &Grouped(steps).to_string()],
        up: ["0", &Grouped(bits).to_string()],
        caption: "In bits. It rises where the run meets new code or new memory, \
            and is flat where a loop or a recursion goes round again.",
    };
    frame.write(page, |plot| {
        let part = |some: u64, all: u64| some as f64 / all.max(1) as f64;
        let scaled = |&(step, sum): &_| (WIDTH * part(step, steps), HEIGHT * part(sum, bits));
        curve(plot, report.charts.entropy.iter().map(scaled))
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
        writeln!(plot, "<path class=guide d='M0 {HEIGHT}L{WIDTH} 0'/>")?;
        let (width, height) = (WIDTH / cells.len() as f64, HEIGHT / cells.len() as f64);
        for (later, row) in cells.iter().enumerate() {
            for (earlier, &count) in row.iter().enumerate().filter(|cell| *cell.1 > 0) {
                let cell =
                    [later as f64 * width, HEIGHT - (earlier + 1) as f64 * height, width, height];
                let opacity = 0.35 + 0.65 * f64::from(count).ln_1p() / f64::from(most).ln_1p();
                rectangle(plot, cell, &format!("class=with opacity={opacity:.2}"))?;
            }
        }
        Ok(())
    })
}

/// A line through `points`, each so far across and so far up, with the area beneath it shaded.
fn curve(plot: &mut String, points: impl Iterator<Item = (f64, f64)>) -> fmt::Result {
    let points: String = points.map(|(x, up)| format!("{x:.1},{:.1} ", HEIGHT - up)).collect();
    writeln!(plot, "<polygon points='0,{HEIGHT} {points}{WIDTH},{HEIGHT}'/>")?;
    writeln!(plot, "<polyline points='{points}'/>")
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
        let view = format!("-56 -8 {} {}", WIDTH + 60.0, HEIGHT + 28.0);
        writeln!(page, "<svg viewBox='{view}' role=img aria-label='{title}'>")?;
        let rules = [0.0, 0.25, 0.5, 0.75].map(|down| format!("M0 {}H{WIDTH}", down * HEIGHT));
        writeln!(page, "<path class=guide d='{}'/>", rules.concat())?;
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
