//! A panel for each program: its speed-up on virtual cores, beside the most that its work and span allow.

use crate::{CORES, Outcome, Row};
use plotters::prelude::*;
use std::path::Path;

const COLUMNS: usize = 4;
const FONT: &str = "sans-serif";
const MEASURED: RGBColor = RGBColor(0, 114, 178);
const BOUND: RGBColor = RGBColor(150, 150, 150);

pub fn draw(rows: &[Row], file: &Path) -> Outcome {
    let lines = rows.len().div_ceil(COLUMNS);
    let area =
        SVGBackend::new(file, (240 * COLUMNS as u32, 30 + 190 * lines as u32)).into_drawing_area();
    area.fill(&WHITE)?;
    let panels = area.titled(
        "Simulated speed-up against virtual cores. Grey: the bound from cores and work / span.",
        (FONT, 18),
    )?;
    for (panel, row) in panels.split_evenly((lines, COLUMNS)).iter().zip(rows) {
        let mut chart = ChartBuilder::on(panel)
            .caption(row.subject.label(), (FONT, 16))
            .margin(8)
            .x_label_area_size(22)
            .y_label_area_size(30)
            .build_cartesian_2d(0.0..6.2, -0.5..6.2)?;
        let power = |exponent: &f64| format!("{:.0}", exponent.exp2());
        let mut mesh = chart.configure_mesh();
        mesh.label_style((FONT, 13)).max_light_lines(0).x_labels(8).y_labels(8);
        mesh.x_label_formatter(&power).y_label_formatter(&power).draw()?;
        let line = |height: &dyn Fn(usize) -> f64, colour: RGBColor| {
            let points =
                (0..CORES.len()).map(|at| ((CORES[at] as f64).log2(), height(at).log2().max(-0.5)));
            LineSeries::new(points, colour.stroke_width(2))
        };
        chart.draw_series(line(
            &|at| (CORES[at] as f64).min(row.parallelism.unwrap_or(f64::MAX)),
            BOUND,
        ))?;
        chart.draw_series(line(&|at| row.speed_up(at), MEASURED))?;
    }
    Ok(area.present()?)
}
