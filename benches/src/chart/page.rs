//! What the charts share: colours, the heading and the axes.

use std::ops::Range;

use anyhow::Result;
use plotters::{
    coord::Shift,
    prelude::*,
    style::text_anchor::{HPos, Pos, VPos},
};

use super::labels::Pixel;

pub(super) type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;

const HEADING_HEIGHT: u32 = 72;
pub(super) const FONT: &str = "sans-serif";

/// Whose figures a row holds.
#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Tansy,
    Peer,
    Ceiling,
}

impl Kind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Tansy => "tansy",
            Self::Peer => "peer",
            Self::Ceiling => "ceiling",
        }
    }

    /// Blue and vermilion, which colour-blind readers can tell apart.
    pub(super) fn colour(self) -> RGBColor {
        match self {
            Self::Tansy => RGBColor(0, 100, 170),
            Self::Peer => RGBColor(190, 75, 0),
            Self::Ceiling => RGBColor(90, 90, 90),
        }
    }

    /// The shapes differ too, for print.
    pub(super) fn mark(self, page: &Area, (x, y): Pixel) -> Result<()> {
        let colour = self.colour();
        Ok(if self == Self::Tansy {
            page.draw(&Circle::new((x, y), 5, colour.filled()))
        } else {
            page.draw(&Rectangle::new([(x - 4, y - 4), (x + 4, y + 4)], colour.stroke_width(2)))
        }?)
    }

    pub(super) fn label(self, page: &Area, text: &str, side: HPos, at: Pixel) -> Result<()> {
        let style = (FONT, 17).into_font().color(&self.colour()).pos(Pos::new(side, VPos::Center));
        Ok(page.draw_text(text, &style, at)?)
    }
}

/// Draws the heading, and returns a panel for each direction.
pub(super) fn panels<'a>(page: &Area<'a>, title: &str, about: &str) -> Result<Vec<Area<'a>>> {
    // A background of its own keeps the chart legible on a dark page.
    page.fill(&WHITE)?;
    page.draw_text(title, &(FONT, 26).into(), (20, 16))?;
    page.draw_text(about, &(FONT, 17).into(), (20, 48))?;
    Ok(page.split_vertically(HEADING_HEIGHT).1.split_evenly((1, 2)))
}

/// The values in `axis` that are 1, 2 or 5 times a power of ten.
pub(super) fn ticks(axis: &Range<f64>) -> Vec<f64> {
    let powers = axis.start.log10().floor() as i32..=axis.end.log10() as i32;
    let ticks = powers.flat_map(|power| [1.0, 2.0, 5.0].map(|digit| digit * 10_f64.powi(power)));
    ticks.filter(|tick| axis.contains(tick)).collect()
}

/// An axis that holds all of `values`, widened at each end by the factor `room`.
pub(super) fn span(values: impl Iterator<Item = f64>, room: f64) -> Range<f64> {
    let (low, high) = values.fold((f64::MAX, 0.0), |(low, high), v| (v.min(low), v.max(high)));
    low / room..high * room
}
