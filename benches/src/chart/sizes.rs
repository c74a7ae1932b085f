//! The `sizes` table: speed against the size of a block, with a line for each coder.

use anyhow::{Context, Result};
use plotters::prelude::*;
use serde_json::Value;

use super::page::{Area, FONT, Kind, panels, span, ticks};

/// Besides Tansy's blue: vermilion, green and purple, which colour-blind readers can tell apart.
const PEER_COLOURS: [RGBColor; 3] =
    [RGBColor(190, 75, 0), RGBColor(0, 130, 95), RGBColor(170, 90, 140)];

pub(super) fn draw(page: &Area, table: &Value, about: &str) -> Result<()> {
    let rows = table["rows"].as_array().filter(|rows| !rows.is_empty());
    let rows = rows.context("no chart: every input is incompressible or one repeated byte")?;
    let number = |row: &Value, key: &str| row[key].as_f64().unwrap_or(1.0);
    let coders =
        rows.iter().take_while(|row| row["block"] == rows[0]["block"]).map(|row| &row["coder"]);
    let mut blocks: Vec<_> = rows.iter().map(|row| number(row, "block")).collect();
    blocks.dedup();
    let speeds =
        span(rows.iter().flat_map(|row| ["encode", "decode"].map(|key| number(row, key))), 1.3);

    let areas = panels(page, "Speed against block size", about)?;
    for (area, (title, direction)) in areas.iter().zip([("Encode", "encode"), ("Decode", "decode")])
    {
        let mut chart = ChartBuilder::on(area)
            .caption(title, (FONT, 22))
            .margin(10)
            .x_label_area_size(48)
            .y_label_area_size(72)
            .build_cartesian_2d(
                span(blocks.iter().copied(), 1.6).log_scale().with_key_points(blocks.clone()),
                speeds.clone().log_scale().with_key_points(ticks(&speeds)),
            )?;
        chart
            .configure_mesh()
            .light_line_style(TRANSPARENT)
            .bold_line_style(BLACK.mix(0.1))
            .label_style((FONT, 17))
            .x_label_formatter(&|bytes| format!("{}", bytes / 1024.0))
            .y_label_formatter(&|speed| format!("{}", *speed as f32))
            .x_desc("KiB in a block, log scale")
            .y_desc("MB/s, log scale")
            .draw()?;
        let colours = [Kind::Tansy.colour()].into_iter().chain(PEER_COLOURS);
        for (coder, colour) in coders.clone().zip(colours) {
            let own = rows.iter().filter(|row| row["coder"] == *coder);
            let points: Vec<_> =
                own.map(|row| (number(row, "block"), number(row, direction))).collect();
            chart
                .draw_series(points.iter().map(|&point| Circle::new(point, 4, colour.filled())))?;
            chart
                .draw_series([PathElement::new(points, colour.stroke_width(2))])?
                .label(coder.as_str().unwrap_or_default())
                .legend(move |(x, y)| {
                    PathElement::new([(x, y), (x + 20, y)], colour.stroke_width(3))
                });
        }
        chart
            .configure_series_labels()
            .position(SeriesLabelPosition::LowerRight)
            .label_font((FONT, 17))
            .draw()?;
    }
    Ok(())
}
