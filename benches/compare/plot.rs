//! The results as SVG plots.

use crate::Outcome;
use crate::case::{Contender, Experiment, SEVEN};
use crate::measure::{Results, Row};
use crate::options::cores;
use crate::tables::{distinct, speed_up};
use plotters::coord::{Shift, ranged1d::ValueFormatter};
use plotters::prelude::*;
use std::path::Path;

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
/// A name, and its points: x, and the least, median and greatest y.
type Series = (String, Vec<(f64, [f64; 3])>);

const FONT: &str = "sans-serif";
/// Okabe and Ito's colours, which stay distinct for colour-blind readers.
const COLOURS: [RGBColor; 10] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(90, 90, 90),
    RGBColor(136, 34, 85),
    RGBColor(153, 153, 51),
    RGBColor(51, 34, 136),
];

fn canvas(file: &Path, width: u32, height: u32) -> Outcome<Area<'_>> {
    let area = SVGBackend::new(file, (width, height)).into_drawing_area();
    area.fill(&WHITE)?;
    Ok(area)
}

fn extent(values: impl Iterator<Item = f64>) -> (f64, f64) {
    values.fold((f64::INFINITY, 0.0), |(low, high), value| (low.min(value), high.max(value)))
}

fn heights(series: &[Series]) -> (f64, f64) {
    extent(series.iter().flat_map(|(_, points)| points).flat_map(|(_, spread)| *spread))
}

/// Medians as lines, with bars from the least to the greatest.
fn lines<Y>(
    area: &Area<'_>,
    [title, x, y]: [&str; 3],
    range: Y,
    series: &[Series],
    corner: SeriesLabelPosition,
) -> Outcome
where
    Y: plotters::coord::ranged1d::AsRangedCoord<Value = f64>,
    Y::CoordDescType: ValueFormatter<f64>,
{
    let (left, right) = extent(series.iter().flat_map(|(_, points)| points).map(|(x, _)| *x));
    let mut chart = ChartBuilder::on(area)
        .caption(title, (FONT, 19))
        .margin(12)
        .x_label_area_size(42)
        .y_label_area_size(58)
        .build_cartesian_2d(left - 0.4..right + 0.4, range)?;
    let mut mesh = chart.configure_mesh();
    mesh.x_desc(x)
        .y_desc(y)
        .label_style((FONT, 15))
        .max_light_lines(1)
        .light_line_style(TRANSPARENT)
        .x_labels((right - left) as usize + 2);
    mesh.x_label_formatter(&|x| format!("{x:.0}"))
        .y_label_formatter(&|y| format!("{}", *y as f32))
        .draw()?;
    for ((name, points), colour) in series.iter().zip(COLOURS) {
        chart
            .draw_series(LineSeries::new(
                points.iter().map(|(x, y)| (*x, y[1])),
                colour.stroke_width(2),
            ))?
            .label(name)
            .legend(move |(x, y)| PathElement::new([(x, y), (x + 18, y)], colour.stroke_width(2)));
        let bar = |&(x, [least, median, greatest]): &(f64, [f64; 3])| {
            ErrorBar::new_vertical(x, least, median, greatest, colour.filled(), 7)
        };
        chart.draw_series(points.iter().map(bar))?;
    }
    chart
        .configure_series_labels()
        .position(corner)
        .label_font((FONT, 15))
        .background_style(WHITE.mix(0.85))
        .draw()?;
    Ok(())
}

/// A panel for each program, with `figure` against the size of each pool.
fn by_pool_size(
    results: &Results,
    file: &Path,
    axis: &str,
    corner: &SeriesLabelPosition,
    figure: impl Fn(&Row) -> Option<[f64; 3]>,
) -> Outcome {
    let rows = results.of(Experiment::Scaling).filter(|row| figure(row).is_some());
    let work = distinct(rows.clone(), |row| (row.case.program, row.case.size));
    if work.is_empty() {
        return Ok(());
    }
    let area = canvas(file, 320 * work.len() as u32, 300)?;
    for (panel, (program, size)) in area.split_evenly((1, work.len())).iter().zip(work) {
        let series = [Contender::Threads, Contender::Rayon].map(|pool| {
            let own = rows
                .clone()
                .filter(|row| row.case.program == program && row.case.contender == pool);
            (
                pool.name().into(),
                own.filter_map(|row| Some((row.case.threads as f64, figure(row)?))).collect(),
            )
        });
        let labels =
            [&format!("{program} {size}"), &format!("threads, on {} cores", cores()), axis];
        lines(panel, labels, 0.0..heights(&series).1.max(2.0) * 1.1, &series, corner.clone())?;
    }
    Ok(area.present()?)
}

fn cutoff(results: &Results, file: &Path) -> Outcome {
    let rows = results.of(Experiment::Cutoff);
    let series = |scale: &dyn Fn(&Row) -> f64| -> Vec<Series> {
        let labels = distinct(rows.clone(), |row| row.case.label()).into_iter();
        let point = |row: &Row| {
            (f64::from(row.case.size), row.spread(|sample| sample.seconds / scale(row)))
        };
        labels
            .map(|label| {
                (
                    label.clone(),
                    rows.clone().filter(|row| row.case.label() == label).map(point).collect(),
                )
            })
            .collect()
    };
    let millis = series(&|_| 1e-3);
    if millis.is_empty() {
        return Ok(());
    }
    let relative =
        series(&|row| results.beside(row, Contender::Plain, 1).map_or(1.0, Row::seconds));
    let area = canvas(file, 960, 340)?;
    let ((left, right), (low, high)) = (area.split_horizontally(480), heights(&millis));
    let labels = ["Fibonacci with the cut-off", "n", "milliseconds"];
    lines(
        &left,
        labels,
        (low * 0.8..high * 1.2).log_scale(),
        &millis,
        SeriesLabelPosition::UpperLeft,
    )?;
    let labels = ["Against plain Rust", "n", "share of its time"];
    lines(
        &right,
        labels,
        0.0..heights(&relative).1.min(3.0) * 1.1,
        &relative,
        SeriesLabelPosition::UpperRight,
    )?;
    Ok(area.present()?)
}

/// The pixels beside a bar chart for its legend.
const LEGEND: i32 = 250;

fn programs(results: &Results, file: &Path) -> Outcome {
    let shown = |row: &&Row| {
        let pool = matches!(row.case.contender, Contender::Threads)
            && !(2..=cores()).contains(&row.case.threads);
        !pool && !matches!(row.case.contender, Contender::Rayon | Contender::Copies)
    };
    let rows = results.of(Experiment::Programs).filter(shown);
    bars(
        rows.filter(|row| SEVEN.iter().any(|known| known.name == row.case.program)),
        "Whole process (lower is better)",
        file,
    )
}

/// A group of bars for each program, on a logarithmic scale.
fn bars<'r>(rows: impl Iterator<Item = &'r Row> + Clone, title: &str, file: &Path) -> Outcome {
    let (names, labels) = (
        distinct(rows.clone(), |row| row.case.program),
        distinct(rows.clone(), |row| row.case.label()),
    );
    if names.is_empty() {
        return Ok(());
    }
    let (low, high) = extent(rows.clone().map(|row| row.seconds() * 1e3));
    let (area, floor) = (canvas(file, 1100, 400)?, 10_f64.powf(low.log10().floor()));
    let mut chart = ChartBuilder::on(&area)
        .caption(title, (FONT, 19))
        .margin(12)
        .margin_right(LEGEND)
        .x_label_area_size(30)
        .y_label_area_size(70)
        .build_cartesian_2d(-0.5..names.len() as f64 - 0.5, (floor..high * 1.5).log_scale())?;
    let name = |x: &f64| {
        names
            .get(x.round() as usize)
            .filter(|_| x.fract().abs() < 0.01)
            .map_or("", |name| name)
            .into()
    };
    let mut mesh = chart.configure_mesh();
    mesh.y_desc("milliseconds")
        .label_style((FONT, 15))
        .max_light_lines(1)
        .light_line_style(TRANSPARENT)
        .disable_x_mesh()
        .x_labels(names.len() + 1);
    mesh.x_label_formatter(&name).y_label_formatter(&|y| format!("{y}")).draw()?;
    let width = 0.84 / labels.len() as f64;
    for ((slot, label), colour) in labels.iter().enumerate().zip(COLOURS) {
        let bars = rows.clone().filter(|row| row.case.label() == *label).filter_map(|row| {
            let left = names.iter().position(|name| *name == row.case.program)? as f64 - 0.42
                + width * slot as f64;
            Some(Rectangle::new(
                [(left, floor), (left + width, row.seconds() * 1e3)],
                colour.filled(),
            ))
        });
        let key = move |(x, y)| Rectangle::new([(x, y - 5), (x + 16, y + 5)], colour.filled());
        chart.draw_series(bars)?.label(label).legend(key);
    }
    let mut legend = chart.configure_series_labels();
    legend
        .position(SeriesLabelPosition::Coordinate(1100 - 75 - LEGEND, 0))
        .label_font((FONT, 15))
        .background_style(WHITE.mix(0.85))
        .draw()?;
    Ok(area.present()?)
}

pub fn all(results: &Results, folder: &Path) -> Outcome {
    use SeriesLabelPosition::{LowerRight, UpperLeft};
    bars(
        results.of(Experiment::Backends),
        "Queues and cells (lower is better)",
        &folder.join("backends.svg"),
    )?;
    by_pool_size(results, &folder.join("speed-up.svg"), "speed-up over seq", &LowerRight, |row| {
        Some(row.spread(|sample| speed_up(results, row) * row.seconds() / sample.seconds))
    })?;
    by_pool_size(
        results,
        &folder.join("migrations.svg"),
        "CPU migrations",
        &UpperLeft,
        Row::migrations,
    )?;
    cutoff(results, &folder.join("cutoff.svg"))?;
    programs(results, &folder.join("programs.svg"))
}
