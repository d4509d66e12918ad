//! Plots the active pairs in each round.

use inet_exec_seq::Profile;
use plotters::prelude::*;

use crate::quantity::grouped;
use crate::status::{Refusal, Status};

const BLUE: RGBColor = RGBColor(0x1c, 0x55, 0xb0);

/// An SVG file.
pub fn rounds(name: &str, profile: &Profile) -> Result<String, Refusal> {
    let mut text = String::new();
    draw(name, profile, SVGBackend::with_string(&mut text, (800, 420))).map_err(|error| {
        Refusal { status: Status::Fault, message: format!("cannot plot the rounds: {error}") }
    })?;
    Ok(text)
}

fn draw(
    name: &str,
    profile: &Profile,
    backend: SVGBackend,
) -> Result<(), DrawingAreaErrorKind<std::io::Error>> {
    let steps = profile.stretches().flat_map(|(rounds, work)| {
        let width = work as f64 / (rounds.end - rounds.start) as f64;
        [(rounds.start, width), (rounds.end, width)]
    });
    let steps: Vec<_> = steps.collect();
    let top = steps.iter().map(|&(_, width)| width).fold(8.0, f64::max) * 1.3;
    let rounds_label = match steps.get(1) {
        Some(&(stretch @ 2.., _)) => format!("round (each point is the mean of {stretch})"),
        _ => "round".into(),
    };
    let [work, span] = [profile.work(), profile.span()].map(grouped);
    let page = backend.into_drawing_area();
    page.fill(&WHITE)?;
    // A few wide rounds would hide the narrow ones that bound the speed-up, hence the logarithm.
    let mut chart = ChartBuilder::on(&page)
        .caption(format!("{name}: work {work}, span {span}"), ("sans-serif", 20))
        .margin(12)
        .margin_right(40)
        .x_label_area_size(44)
        .y_label_area_size(92)
        .build_cartesian_2d(0..profile.span().max(1), (0.7..top).log_scale())?;
    chart
        .configure_mesh()
        // Asked for no light lines at all, an integer axis never finishes choosing them.
        .max_light_lines(1)
        .light_line_style(TRANSPARENT)
        .x_labels(8)
        .x_desc(rounds_label)
        .y_desc("active pairs")
        .label_style(("sans-serif", 15))
        .x_label_formatter(&|round| grouped(*round))
        .y_label_formatter(&|width| {
            if *width < 1.0 { String::new() } else { grouped(*width as u64) }
        })
        .draw()?;
    chart.draw_series(AreaSeries::new(steps, 0.7, BLUE.mix(0.2)).border_style(BLUE))?;
    page.present()
}
