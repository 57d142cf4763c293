//! The picture of dudect's results: a row for each case, and a dot for each back end.

use super::Report;
use super::markup::one_line;
use crate::shared::Row;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};
use std::error::Error;
use std::path::Path;

const COLOURS: [(&str, RGBColor); 7] = [
    ("portable", RGBColor(90, 160, 70)),
    ("adx", RGBColor(230, 145, 56)),
    ("mulx", RGBColor(140, 95, 50)),
    ("aarch64", RGBColor(150, 80, 160)),
    ("neon", RGBColor(200, 70, 90)),
    ("avx512", RGBColor(40, 165, 165)),
    ("ifma", RGBColor(31, 104, 172)),
];

pub(super) fn draw(path: &Path, report: &Report) -> Result<(), Box<dyn Error>> {
    let threshold = report.threshold;
    let rows: Vec<(&Row, f64)> = report
        .rows
        .iter()
        .filter_map(|row| Some((row, row.finding.t?.clamp(0.5, 1000.0))))
        .collect();
    let label = |row: &Row| {
        if row.control {
            format!("CONTROL: {}", row.case)
        } else {
            format!("{} ({})", one_line(&row.case), row.bits)
        }
    };
    let mut labels: Vec<String> = Vec::new();
    for control in [true, false] {
        for (row, _) in rows.iter().filter(|(row, _)| row.control == control) {
            if !labels.contains(&label(row)) {
                labels.push(label(row));
            }
        }
    }
    let height = labels.len() as f64 + 1.0;
    let y = |name: &str| {
        height - 1.0 - labels.iter().position(|label| label == name).unwrap_or(0) as f64
    };

    let area = SVGBackend::new(path, (900, 190 + 14 * labels.len() as u32)).into_drawing_area();
    area.fill(&WHITE)?;
    let title = if rows.is_empty() {
        "dudect did not run".into()
    } else {
        format!("dudect: largest |t| of each case, against the threshold of {threshold}")
    };
    let below =
        area.titled(&title, ("sans-serif", 22))?.titled(&report.setting(), ("sans-serif", 14))?;
    let mut chart = ChartBuilder::on(&below)
        .margin(14)
        .x_label_area_size(24)
        .top_x_label_area_size(24)
        .y_label_area_size(330)
        .build_cartesian_2d((0.45..1100.0).log_scale(), 0.0..height)?;
    chart
        .configure_mesh()
        .disable_y_mesh()
        .y_labels(0)
        .x_label_formatter(&|t| format!("{t}"))
        .label_style(("sans-serif", 14))
        .draw()?;
    let style = TextStyle::from(("sans-serif", 14)).pos(Pos::new(HPos::Right, VPos::Center));
    for name in &labels {
        let (left, row) = chart.backend_coord(&(0.45, y(name)));
        area.draw_text(name, &style, (left - 8, row))?;
    }
    chart.draw_series([PathElement::new(
        [(threshold, 0.0), (threshold, height)],
        RED.stroke_width(2),
    )])?;
    for (backend, colour) in COLOURS
        .into_iter()
        .filter(|(backend, _)| rows.iter().any(|(row, _)| row.backend == *backend))
    {
        let dots = rows
            .iter()
            .filter(|(row, _)| row.backend == backend)
            .map(|&(row, t)| Circle::new((t, y(&label(row))), 4, colour.filled()));
        chart
            .draw_series(dots)?
            .label(backend)
            .legend(move |(x, y)| Circle::new((x + 10, y), 4, colour.filled()));
    }
    chart
        .configure_series_labels()
        .label_font(("sans-serif", 15))
        .background_style(WHITE)
        .position(SeriesLabelPosition::MiddleRight)
        .draw()?;
    Ok(area.present()?)
}
