//! Markdown tables and the chart.

use crate::Results;
use crate::race::Row;
use comfy_table::{CellAlignment::Right, Table, presets::ASCII_MARKDOWN};
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};
use std::error::Error;
use std::path::Path;

/// Three significant digits, in a fitting unit.
pub fn duration(seconds: f64) -> String {
    let units = [("ms", 1e-3), ("µs", 1e-6)];
    let (unit, size) = units.into_iter().find(|&(_, size)| seconds >= size).unwrap_or(("ns", 1e-9));
    let value = seconds / size;
    format!("{value:.*} {unit}", (2.0 - value.log10().floor()).max(0.0) as usize)
}

pub fn table(header: &[&str], rows: impl IntoIterator<Item = Vec<String>>) -> String {
    let mut table = Table::new();
    table.load_style(ASCII_MARKDOWN).set_header(header).add_rows(rows);
    table.column_iter_mut().skip(1).for_each(|column| column.set_cell_alignment(Right));
    format!("{table}\n")
}

/// In bold below 1: a peer wins there.
pub fn ratio(ratio: f64) -> String {
    if ratio < 0.995 { format!("**{ratio:.2}×**") } else { format!("{ratio:.2}×") }
}

/// The races, with their ratios when every core was `busy`, and with the fastest peer or `all`.
pub fn races(rows: &[Row], busy: &[Row], all: bool) -> String {
    let cells = |row: &Row| {
        let peers = if all { &row.times[1..] } else { std::slice::from_ref(row.fastest_peer()) };
        let peers: Vec<String> =
            peers.iter().map(|(name, time)| format!("{name} {}", duration(*time))).collect();
        let busy = busy.iter().find(|other| other.job == row.job).map(|row| ratio(row.ratio));
        vec![
            row.job.clone(),
            duration(row.times[0].1),
            peers.join(", "),
            ratio(row.ratio),
            busy.unwrap_or_default(),
        ]
    };
    table(
        &["job", "ffa", if all { "peers" } else { "fastest peer" }, "ratio", "busy"],
        rows.iter().map(cells),
    )
}

/// Bars of the mod-exp and RSA ratios, one colour for each tuned back end.
pub fn chart(path: &Path, results: &[Results]) -> Result<(), Box<dyn Error>> {
    let charted = |row: &&Row| {
        ["mod-exp", "RSA p"].iter().any(|start| row.job.starts_with(start))
            && !row.job.ends_with("against raw")
    };
    let series: Vec<(&str, Vec<&Row>)> = results
        .iter()
        .filter(|results| results.backend != "portable")
        .map(|results| (results.backend.as_str(), results.rows.iter().filter(charted).collect()))
        .collect();
    let jobs = &series
        .first()
        .filter(|(_, rows)| !rows.is_empty())
        .ok_or("no mod-exp or RSA race ran on a tuned back end")?
        .1;
    let widest = series.iter().flat_map(|(_, rows)| rows).map(|row| row.ratio).fold(1.0, f64::max);
    let height = jobs.len() as f64;

    let area = SVGBackend::new(path, (760, 110 + 30 * jobs.len() as u32)).into_drawing_area();
    area.fill(&WHITE)?;
    let mut chart = ChartBuilder::on(&area)
        .caption("Speed of ffa over the fastest peer", ("sans-serif", 22))
        .margin(12)
        .x_label_area_size(30)
        .y_label_area_size(200)
        .build_cartesian_2d(0.0..widest * 1.12, 0.0..height)?;
    chart
        .configure_mesh()
        .disable_mesh()
        .y_labels(0)
        .label_style(("sans-serif", 15))
        .x_label_formatter(&|x| format!("{x:.1}×"))
        .draw()?;
    let text = |side: HPos| TextStyle::from(("sans-serif", 15)).pos(Pos::new(side, VPos::Center));
    for (i, row) in jobs.iter().enumerate() {
        let (x, y) = chart.backend_coord(&(0.0, height - i as f64 - 0.5));
        area.draw_text(&row.job, &text(HPos::Right), (x - 8, y))?;
    }
    let thickness = 0.84 / series.len() as f64;
    for (k, ((backend, rows), colour)) in
        series.iter().zip([RGBColor(31, 104, 172), RGBColor(230, 145, 56)]).enumerate()
    {
        let bars = || {
            rows.iter()
                .enumerate()
                .map(|(i, row)| (row.ratio, height - i as f64 - 0.08 - thickness * k as f64))
        };
        chart
            .draw_series(bars().map(|(x, top)| {
                Rectangle::new([(0.0, top), (x, top - thickness)], colour.filled())
            }))?
            .label(*backend)
            .legend(move |(x, y)| Rectangle::new([(x, y - 5), (x + 14, y + 5)], colour.filled()));
        chart.draw_series(bars().map(|(x, top)| {
            Text::new(format!("{x:.1}"), (x + 0.04, top - thickness / 2.0), text(HPos::Left))
        }))?;
    }
    chart.draw_series([PathElement::new([(1.0, 0.0), (1.0, height)], BLACK)])?;
    chart
        .configure_series_labels()
        .label_font(("sans-serif", 16))
        .position(SeriesLabelPosition::LowerRight)
        .draw()?;
    Ok(area.present()?)
}
