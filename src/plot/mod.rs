//! PNG and SVG figures of the results.
//!
//! Maps, cuts, static factors and correlators each have `plot`, which writes a file in one call,
//! and `figure`, which gives a [`Figure`] to adjust first. Under its title, each says how much of the sum rule it holds. Text is drawn from an embedded font, so
//! neither making nor viewing a figure needs one installed.
//!
//! ```
//! use spinon::correlation::MapOptions;
//! use spinon::{Chain, Channel, GroundState, Magnetization, Setup, Spectrum, exact};
//!
//! # let folder = tempfile::tempdir()?;
//! # let path = |name: &str| folder.path().join(name);
//! let (chain, half) = (Chain::new(10, 1.0)?, Magnetization::DownSpins(5));
//! let setup = Setup::new(&GroundState::new(&chain, half)?, Channel::Zz);
//! let spectrum = Spectrum::from_lines(setup, exact::lines(&chain, half, Channel::Zz)?)?;
//! let map = spectrum.map(&MapOptions::suggested(&setup)?)?;
//!
//! map.plot(path("map.png"))?;
//! map.figure().title("Ten spins").logarithmic(3.0).save(path("map.svg"))?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod colors;
mod labels;
mod layout;
mod raster;
mod results;
mod scene;
mod svg;
mod text;
mod ticks;

use std::ops::RangeInclusive;
use std::path::Path;

use crate::correlation::Axis;
use crate::storage::export;
use crate::{Error, Result};
use colors::{ColorOptions, Field, Top};
use ticks::{Marks, Scale};

/// The widths in pixels at which text is still legible and a picture still fits in memory.
const WIDTHS: RangeInclusive<usize> = 200..=8000;

/// The real quantity that a figure shows of a complex correlator.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Part {
    /// |C|.
    Modulus,
    /// Re C.
    Real,
    /// Im C.
    Imaginary,
}

/// The file format of a figure.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// A bitmap.
    Png,
    /// Vector graphics, with a colour map embedded as a bitmap.
    Svg,
}

impl Format {
    /// The format that a file name asks for. Use it to check a name before a long run.
    pub fn of(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        match path.extension().map(|end| end.to_string_lossy().to_lowercase()).as_deref() {
            Some("png") => Ok(Self::Png),
            Some("svg") => Ok(Self::Svg),
            _ => Err(Error::parameter("the figure's file", path.display(), "named *.png or *.svg")),
        }
    }
}

/// A figure that is ready to be saved. Its colour options have no effect on a curve.
#[derive(Clone, Debug)]
#[must_use = "a figure is not drawn until it is saved"]
pub struct Figure {
    title: String,
    /// The line under the title that says how far the result can be trusted, and whether it is a warning.
    verdict: Option<(String, bool)>,
    x: Scale,
    /// The label of the values: on the y axis of a curve, or on the colour bar.
    quantity: String,
    content: Content,
    colors: ColorOptions,
    width: usize,
}

#[derive(Clone, Debug)]
enum Content {
    Curves(Vec<Curve>),
    Colors { y: Scale, field: Field },
}

#[derive(Clone, Debug)]
struct Curve {
    /// Its name in the legend, which a figure of several curves has.
    name: String,
    /// Points (x, y, standard error) in order of x.
    points: Vec<(f64, f64, f64)>,
}

impl Figure {
    fn new(title: String, x: Scale, quantity: String, content: Content) -> Self {
        Self { title, verdict: None, x, quantity, content, colors: ColorOptions::default(), width: 1440 }
    }

    /// A figure of any `values` on a grid, such as spectra against the field. Each axis comes with its label. The value at the
    /// point `i` of `x` and the point `n` of `y` is at `i * y.count() + n`, as in a [`Map`](crate::correlation::Map).
    pub fn from_grid(x: (&str, Axis), y: (&str, Axis), quantity: &str, values: &[f64]) -> Result<Self> {
        let (columns, rows) = (x.1.count(), y.1.count());
        if Some(values.len()) != columns.checked_mul(rows) {
            return Err(Error::parameter(
                "the number of values",
                values.len(),
                format!("{columns} × {rows}"),
            ));
        }
        let field = Field::from_fn(columns, rows, |column, row| values[column * rows + row]);
        let [x, y] = [x, y].map(|(label, axis)| Scale::new(label, axis.window(), Marks::Decimal));
        Ok(Self::new(String::new(), x, quantity.to_owned(), Content::Colors { y, field }))
    }

    /// Replaces the title, which lists the parameters. `$x$` is italic, `^{2}` raised and `_{3}` lowered.
    pub fn title(self, title: impl Into<String>) -> Self {
        Self { title: title.into(), ..self }
    }

    /// Ends the colour scale at this quantile of the values that are not negligible. The default is 0.99.
    ///
    /// Structure factors diverge at their thresholds, so a scale up to the largest value would hide the continuum.
    pub fn quantile(mut self, quantile: f64) -> Self {
        self.colors.top = Top::Quantile(quantile);
        self
    }

    /// Ends the colour scale at a fixed value, so that several figures can share it.
    pub fn color_limit(mut self, limit: f64) -> Self {
        self.colors.top = Top::Value(limit);
        self
    }

    /// Colours by the logarithm of the magnitude, over this many decades below the scale's end.
    pub fn logarithmic(mut self, decades: f64) -> Self {
        self.colors.decades = Some(decades);
        self
    }

    /// Sets the width of a PNG, and the finest detail in an SVG. The default is 1440; the shape is 4 : 3.
    pub fn width_in_pixels(self, width: usize) -> Self {
        Self { width, ..self }
    }

    /// The bytes of the figure's file.
    pub fn render(&self, format: Format) -> Result<Vec<u8>> {
        if !WIDTHS.contains(&self.width) {
            let allowed = format!("from {} to {} pixels", WIDTHS.start(), WIDTHS.end());
            return Err(Error::parameter("width", self.width, allowed));
        }
        self.colors.check()?;
        let scene = layout::compose(self);
        Ok(match format {
            Format::Png => raster::draw(&scene, self.width).to_png(),
            Format::Svg => svg::draw(&scene).into_bytes(),
        })
    }

    /// Writes a PNG or an SVG, as the name's extension says, atomically.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let bytes = self.render(Format::of(&path)?)?;
        export(path.as_ref(), |out| out.write_all(&bytes))
    }
}
