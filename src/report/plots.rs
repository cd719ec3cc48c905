//! Plots as SVG text.

use plotters::chart::MeshStyle;
use plotters::coord::Shift;
use plotters::prelude::*;

const WIDTH: u32 = 880;
const FONT: (&str, u32) = ("sans-serif", 16);
const INK: RGBColor = RGBColor(31, 104, 168);
const SECOND_INK: RGBColor = RGBColor(196, 110, 30);
const GRID: RGBColor = RGBColor(226, 230, 234);
/// Longer series are thinned to the largest value of each stretch.
const MOST_POINTS: usize = 1200;

type Drawn = Result<(), Box<dyn std::error::Error>>;

fn svg(height: u32, draw: impl FnOnce(&DrawingArea<SVGBackend, Shift>) -> Drawn) -> String {
    let mut text = String::new();
    {
        let area = SVGBackend::with_string(&mut text, (WIDTH, height)).into_drawing_area();
        draw(&area).and_then(|()| Ok(area.present()?)).expect("drawing into a string cannot fail");
    }
    text
}

fn with_margins<'a, 'b>(
    area: &'a DrawingArea<SVGBackend<'b>, Shift>,
) -> ChartBuilder<'a, 'static, SVGBackend<'b>> {
    let mut builder = ChartBuilder::on(area);
    builder.margin(16).x_label_area_size(46).y_label_area_size(74);
    builder
}

fn with_grid<'m, 'a, 'b, X: Ranged, Y: Ranged, B: DrawingBackend>(
    mesh: &'m mut MeshStyle<'a, 'b, X, Y, B>,
    [across, up]: [&str; 2],
    label: &'b dyn Fn(&Y::ValueType) -> String,
) -> &'m mut MeshStyle<'a, 'b, X, Y, B> {
    // Asked for no light lines at all, an integer axis overflows.
    mesh.max_light_lines(1).light_line_style(TRANSPARENT).bold_line_style(GRID);
    mesh.label_style(FONT).y_labels(6).y_label_formatter(label).x_desc(across).y_desc(up)
}

/// Three digits, and a letter for the thousands.
pub(crate) fn short(value: f64) -> String {
    let (scale, suffix) =
        [(1e9, "G"), (1e6, "M"), (1e3, "k")].into_iter().find(|unit| value >= unit.0).unwrap_or((1.0, ""));
    format!("{}{suffix}", format!("{:.2e}", value / scale).parse::<f64>().unwrap_or(value))
}

/// Values against their position, from `first`.
pub(super) fn series(values: &[f64], first: usize, axes: [&str; 2]) -> String {
    let stride = values.len().div_ceil(MOST_POINTS).max(1);
    let points = values
        .chunks(stride)
        .zip((first..).step_by(stride))
        .map(|(stretch, at)| (at, largest(stretch.iter().copied())));
    svg(280, |area| {
        let mut chart = with_margins(area).build_cartesian_2d(
            first..first + values.len().max(2) - 1,
            0.0..room_for(values.iter().copied()),
        )?;
        with_grid(&mut chart.configure_mesh(), axes, &|value| short(*value)).draw()?;
        let point_size = if values.len() < 80 { 3 } else { 0 };
        chart.draw_series(LineSeries::new(points, INK.filled().stroke_width(2)).point_size(point_size))?;
        Ok(())
    })
}

/// A bar for each name, from the top down, with its value beside it.
pub(super) fn bars(rows: &[(String, f64)], unit: &str) -> String {
    const ROW: i32 = 24;
    let names = rows.iter().map(|row| row.0.chars().count()).max().unwrap_or(0);
    let left = (names as i32 * 7 + 24).clamp(90, 480);
    let scale = f64::from(WIDTH as i32 - left - 90) / room_for(rows.iter().map(|row| row.1));
    svg((rows.len() as i32 * ROW + 12) as u32, |area| {
        for ((name, value), top) in rows.iter().zip((6..).step_by(ROW as usize)) {
            let right = left + (value * scale) as i32;
            area.draw(&Text::new(name.as_str(), (8, top + 4), FONT))?;
            area.draw(&Rectangle::new([(left, top), (right + 1, top + ROW - 6)], INK.filled()))?;
            area.draw(&Text::new(format!("{} {unit}", short(*value)), (right + 8, top + 4), FONT))?;
        }
        Ok(())
    })
}

/// Counts against sizes, both on a logarithmic scale.
pub(super) fn histogram(counts: &[(u64, u64)], axes: [&str; 2]) -> String {
    let points = counts.iter().map(|&(size, count)| (size as f64, count as f64));
    let axis = |most: f64| (0.8..(most * 1.5).max(10.0)).log_scale();
    svg(320, |area| {
        let mut chart = with_margins(area).build_cartesian_2d(
            axis(largest(points.clone().map(|point| point.0))),
            axis(largest(points.clone().map(|point| point.1))),
        )?;
        let label = |value: &f64| short(*value);
        with_grid(&mut chart.configure_mesh(), axes, &label).x_label_formatter(&label).draw()?;
        chart.draw_series(points.map(|point| Circle::new(point, 3, INK.filled())))?;
        Ok(())
    })
}

/// A named curve.
pub(crate) struct Curve<'a> {
    pub name: &'a str,
    pub points: Vec<(f64, f64)>,
}

/// One or two curves, each with its name. `scale` says which values the axes show.
pub(super) fn curves(curves: &[Curve], scale: Scale, axes: [&str; 2]) -> String {
    let placed = |&(x, y): &(f64, f64)| match scale {
        Scale::Linear => (x, y),
        Scale::Logarithmic => (x.max(1.0).log10(), y.max(1.0).log10()),
    };
    let label = |value: &f64| match scale {
        Scale::Linear => short(*value),
        Scale::Logarithmic => short(10_f64.powf(*value)),
    };
    let span = |coordinate: fn((f64, f64)) -> f64| {
        let values = curves.iter().flat_map(|curve| &curve.points).map(placed).map(coordinate);
        // Beyond this the difference of two values, or a tick between them, may overflow.
        let values = values.map(|value| value.clamp(-1e300, 1e300));
        let (least, most) = (values.clone().fold(1e300, f64::min), values.fold(-1e300, f64::max));
        let margin = ((most - least) / 20.0).max(most.abs() * 1e-3).max(1e-9);
        least - margin..most + margin
    };
    svg(280, |area| {
        let mut chart =
            with_margins(area).build_cartesian_2d(span(|point| point.0), span(|point| point.1))?;
        with_grid(&mut chart.configure_mesh(), axes, &label).x_label_formatter(&label).draw()?;
        for ((curve, color), top) in curves.iter().zip([INK, SECOND_INK]).zip([20, 40]) {
            let points = curve.points.iter().map(placed);
            chart.draw_series(LineSeries::new(points, color.filled().stroke_width(2)).point_size(3))?;
            area.draw(&Text::new(curve.name, (104, top), FONT.into_font().color(&color)))?;
        }
        Ok(())
    })
}

#[derive(Clone, Copy)]
pub(crate) enum Scale {
    Linear,
    Logarithmic,
}

fn largest(values: impl Iterator<Item = f64>) -> f64 {
    values.fold(0.0, f64::max)
}

fn room_for(values: impl Iterator<Item = f64>) -> f64 {
    let most = largest(values) * 1.05;
    if most > 0.0 { most } else { 1.0 }
}
