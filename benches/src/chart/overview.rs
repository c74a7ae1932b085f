//! The `overview` table: speed against size, with a marker for each coder.

use anyhow::{Context, Result};
use plotters::{prelude::*, style::text_anchor::HPos};
use serde_json::Value;

use super::labels::{self, Pixel, Rect};
use super::page::{Area, FONT, Kind, panels, span, ticks};

/// SVG leaves the font to the viewer, so labels get room for a wide one.
const LETTER_WIDTH: i32 = 8;

/// One coder in one direction.
struct Point<'a> {
    name: &'a str,
    kind: Kind,
    size: f64,
    speed: f64,
}

impl<'a> Point<'a> {
    fn of(row: &'a Value, direction: &str) -> Option<Self> {
        let kinds = [Kind::Tansy, Kind::Peer, Kind::Ceiling];
        Some(Self {
            name: row["coder"].as_str()?,
            kind: kinds.into_iter().find(|kind| row["kind"] == kind.name())?,
            size: row["size_over_entropy"].as_f64()?,
            speed: row[direction].as_f64()?,
        })
    }
}

pub(super) fn draw(page: &Area, table: &Value, about: &str) -> Result<()> {
    let rows = table["rows"].as_array().filter(|rows| !rows.is_empty());
    let rows = rows.context("no chart: every input is incompressible or one repeated byte")?;
    let points = |direction| {
        let points: Option<Vec<_>> = rows.iter().map(|row| Point::of(row, direction)).collect();
        points.context("no chart: a row of the overview lacks a figure")
    };
    let (encode, decode) = (points("encode")?, points("decode")?);

    let about = format!("{about}; inputs: {}", table["inputs"]);
    let panels = panels(page, "Speed against size: up and left is better", &about)?;
    for (kind, name, x) in [(Kind::Tansy, "Tansy", 850), (Kind::Peer, "other libraries", 950)] {
        if encode.iter().any(|point| point.kind == kind) {
            kind.mark(page, (x, 24))?;
            kind.label(page, name, HPos::Left, (x + 12, 24))?;
        }
    }

    let coders = encode.iter().filter(|point| point.kind != Kind::Ceiling);
    let sizes = span(coders.map(|point| point.size), 1.2);
    let speeds = span(encode.iter().chain(&decode).map(|point| point.speed), 1.7);
    for (area, (title, points)) in panels.iter().zip([("Encode", encode), ("Decode", decode)]) {
        let mut chart = ChartBuilder::on(area)
            .caption(title, (FONT, 22))
            .margin(10)
            .x_label_area_size(48)
            .y_label_area_size(72)
            .build_cartesian_2d(
                sizes.clone(),
                speeds.clone().log_scale().with_key_points(ticks(&speeds)),
            )?;
        chart
            .configure_mesh()
            .max_light_lines(1)
            .light_line_style(TRANSPARENT)
            .bold_line_style(BLACK.mix(0.1))
            .label_style((FONT, 17))
            .x_labels(8)
            .y_label_formatter(&|speed| format!("{}", *speed as f32))
            .x_desc("size / order-0 entropy")
            .y_desc("MB/s, log scale")
            .draw()?;
        let (x, y) = chart.plotting_area().get_pixel_range();
        let bounds = Rect { min: (x.start + 2, y.start), max: (x.end, y.end) };
        plot(page, &points, bounds, |point| chart.backend_coord(&(point.size, point.speed)))?;
    }
    Ok(())
}

/// Draws each coder as a labelled marker, and the ceiling as a line: its size would stretch the axis.
fn plot(
    page: &Area,
    points: &[Point],
    mut bounds: Rect,
    pixel: impl Fn(&Point) -> Pixel,
) -> Result<()> {
    let (ceilings, coders): (Vec<_>, Vec<_>) =
        points.iter().partition(|point| point.kind == Kind::Ceiling);
    for ceiling in ceilings {
        let (kind, y) = (ceiling.kind, pixel(ceiling).1);
        page.draw(&PathElement::new([(bounds.min.0, y), (bounds.max.0, y)], kind.colour()))?;
        kind.label(page, ceiling.name, HPos::Right, (bounds.max.0 - 4, y - 11))?;
        bounds.min.1 = y + 2;
    }
    let wanted: Vec<_> =
        coders.iter().map(|point| (pixel(point), LETTER_WIDTH * point.name.len() as i32)).collect();
    for (point, label) in coders.iter().zip(labels::place(&wanted, bounds)) {
        let at = pixel(point);
        let (x, y) = label.end_near(at);
        page.draw(&PathElement::new([at, (x, y)], point.kind.colour().mix(0.6)))?;
        point.kind.mark(page, at)?;
        let (side, gap) = if x > at.0 { (HPos::Left, 2) } else { (HPos::Right, -2) };
        point.kind.label(page, point.name, side, (x + gap, y))?;
    }
    Ok(())
}
