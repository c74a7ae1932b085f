//! Draws a suite's table as SVG, with a panel for each direction.

mod labels;
mod overview;
mod page;
mod sizes;

use std::{fs, path::Path};

use anyhow::{Context, Result, ensure};
use plotters::prelude::*;
use serde_json::Value;

pub use page::Kind;

const SIZE: (u32, u32) = (1100, 680);

/// Refuses a path that cannot take the chart, before any time is spent on measuring.
pub fn check_path(path: &Path) -> Result<()> {
    let is_svg = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("svg"));
    ensure!(is_svg, "the chart is SVG, so {} must end in .svg", path.display());
    let has_folder = path.parent().is_some_and(|folder| Path::new(".").join(folder).is_dir());
    ensure!(has_folder, "cannot write {}: its folder does not exist", path.display());
    Ok(())
}

/// Draws `table`, the JSON of the `overview` or the `sizes` suite, to `path`.
pub fn write(path: &Path, table: &Value, cpu: &str) -> Result<()> {
    let backend = table["backend"].as_str().unwrap_or_default();
    let about = format!("{cpu}; {backend}; one thread; geometric means");
    let draw = if table["suite"] == "sizes" { sizes::draw } else { overview::draw };
    let mut svg = String::new();
    {
        let page = SVGBackend::with_string(&mut svg, SIZE).into_drawing_area();
        draw(&page, table, &about)?;
        page.present()?;
    }
    fs::write(path, svg).with_context(|| format!("cannot write {}", path.display()))
}
