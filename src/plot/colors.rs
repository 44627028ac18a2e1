//! From values on a grid to colours.

use std::ops::Range;

use super::scene::{Bitmap, Rgb};
use super::ticks::{Marks, Scale};
use crate::{Error, Result};

/// Values under this fraction of the [bright](Field::bright) ones are background, and do not count toward a quantile.
const BACKGROUND: f64 = 1e-6;
/// More decades than this show only rounding.
const MAX_DECADES: f64 = 16.0;
/// The colour of a momentum that was not scanned.
const NO_DATA: Rgb = [200; 3];

/// Values in equal cells that fill the axes, in rows from the bottom. A cell without data is NaN.
#[derive(Clone, Debug)]
pub(super) struct Field {
    columns: usize,
    rows: usize,
    values: Vec<f64>,
    /// Whether the sign of a value matters.
    pub signed: bool,
}

impl Field {
    pub fn from_fn(columns: usize, rows: usize, value: impl Fn(usize, usize) -> f64) -> Self {
        let values = (0..columns * rows).map(|index| value(index % columns, index / columns)).collect();
        Self { columns, rows, values, signed: false }
    }

    /// A bitmap of at most the given size. Cells that share a pixel are averaged, so no line is lost.
    pub fn to_bitmap(&self, palette: &Palette, most_columns: usize, most_rows: usize) -> Bitmap {
        let (width, height) = (self.columns.min(most_columns), self.rows.min(most_rows));
        let color = |index: usize| {
            let columns = cells_of(index % width, width, self.columns);
            let rows = cells_of(height - 1 - index / width, height, self.rows);
            let count = (columns.len() * rows.len()) as f64;
            let cells = rows.flat_map(|row| &self.values[row * self.columns..][columns.clone()]);
            palette.color_of(cells.sum::<f64>() / count)
        };
        Bitmap { width, height, pixels: (0..width * height).map(color).collect() }
    }

    fn magnitudes(&self) -> impl Iterator<Item = f64> {
        self.values.iter().map(|value| value.abs()).filter(|value| value.is_finite())
    }

    fn largest(&self) -> f64 {
        self.magnitudes().fold(0.0, f64::max)
    }

    /// The value that a tenth of the columns reach. A Bragg line, which can outshine the rest a million times, does not set it.
    fn bright(&self) -> f64 {
        let peak = |column| {
            self.values[column..].iter().step_by(self.columns).fold(0.0, |peak, value| value.abs().max(peak))
        };
        let mut peaks: Vec<f64> =
            (0..self.columns).map(peak).filter(|&peak| peak > 0.0 && peak.is_finite()).collect();
        peaks.sort_by(|a, b| b.total_cmp(a));
        peaks.get(peaks.len() / 10).copied().unwrap_or(0.0)
    }

    fn quantile(&self, quantile: f64) -> Option<f64> {
        let floor = BACKGROUND * self.bright();
        let mut visible: Vec<f64> = self.magnitudes().filter(|&value| value > floor).collect();
        let rank = (quantile * visible.len().checked_sub(1)? as f64).round() as usize;
        Some(*visible.select_nth_unstable_by(rank, f64::total_cmp).1)
    }
}

fn cells_of(pixel: usize, pixels: usize, cells: usize) -> Range<usize> {
    pixel * cells / pixels..(pixel + 1) * cells / pixels
}

/// Where the colour scale ends.
#[derive(Clone, Copy, Debug)]
pub(super) enum Top {
    Quantile(f64),
    Value(f64),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct ColorOptions {
    pub top: Top,
    pub decades: Option<f64>,
}

impl Default for ColorOptions {
    fn default() -> Self {
        Self { top: Top::Quantile(0.99), decades: None }
    }
}

impl ColorOptions {
    pub fn check(&self) -> Result<()> {
        let within = |name, value: f64, most: f64| {
            if value > 0.0 && value <= most {
                return Ok(());
            }
            Err(Error::parameter(name, value, format!("above 0 and at most {most:?}")))
        };
        self.decades.map_or(Ok(()), |decades| within("decades", decades, MAX_DECADES))?;
        match self.top {
            Top::Quantile(quantile) => within("quantile", quantile, 1.0),
            Top::Value(limit) => within("color limit", limit, 1e300),
        }
    }
}

/// A colour scale fitted to a field.
pub(super) struct Palette {
    pub scale: Scale,
    /// Whether some values lie beyond the scale's end.
    pub saturated: bool,
    /// Whether the scale runs from negative to positive values.
    pub diverging: bool,
    logarithmic: bool,
}

impl Palette {
    pub fn new(field: &Field, options: &ColorOptions, label: &str) -> Self {
        let top = match options.top {
            Top::Quantile(quantile) => field.quantile(quantile).unwrap_or(1.0),
            Top::Value(limit) => limit,
        };
        let logarithmic = options.decades.is_some();
        let scale = match (options.decades, field.signed) {
            (Some(decades), signed) => {
                let label = if signed { format!("|{label}|") } else { label.to_owned() };
                Scale::new(label, (top.log10() - decades, top.log10()), Marks::PowersOfTen)
            }
            (None, true) => Scale::new(label, (-top, top), Marks::Decimal),
            (None, false) => Scale::new(label, (0.0, top), Marks::Decimal),
        };
        Self { scale, saturated: field.largest() > top, diverging: field.signed && !logarithmic, logarithmic }
    }

    /// The colour at a fraction of the scale.
    pub fn color_at(&self, fraction: f64) -> Rgb {
        if self.diverging {
            colorous::RED_BLUE.eval_continuous(1.0 - fraction).into_array()
        } else {
            colorous::INFERNO.eval_continuous(fraction).into_array()
        }
    }

    fn color_of(&self, value: f64) -> Rgb {
        if value.is_nan() {
            return NO_DATA;
        }
        self.color_at(self.scale.fraction(if self.logarithmic { value.abs().log10() } else { value }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_quantile_ignores_the_background_and_a_spike() {
        let field = Field::from_fn(101, 10, |column, row| match (column, row) {
            (100, 0) => 1e12,
            (_, 0) => column as f64 + 1.0,
            _ => 0.0,
        });
        assert_eq!(field.quantile(0.5), Some(51.0));
        assert_eq!(field.quantile(0.99), Some(100.0));
        assert_eq!(Field::from_fn(2, 2, |_, _| 0.0).quantile(0.5), None);
    }

    #[test]
    fn the_first_row_is_at_the_bottom_and_shared_pixels_are_averaged() {
        let field = Field::from_fn(2, 2, |column, row| if row == 0 { column as f64 } else { 0.0 });
        let palette = Palette::new(&field, &ColorOptions::default(), "");
        assert_eq!(field.to_bitmap(&palette, 1, 2).pixels, [palette.color_at(0.0), palette.color_at(0.5)]);
    }
}
