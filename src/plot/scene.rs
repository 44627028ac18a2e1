//! A figure as shapes on a page, which both file formats draw alike.

/// The page, in points. Its origin is at the top left.
pub(super) const PAGE: Rect = Rect { left: 0.0, right: 480.0, top: 0.0, bottom: 360.0 };

pub(super) type Point = (f64, f64);
pub(super) type Rgb = [u8; 3];

pub(super) const BLACK: Rgb = [0; 3];
pub(super) const WHITE: Rgb = [255; 3];

#[derive(Clone, Copy, Debug)]
pub(super) struct Rect {
    pub left: f64,
    pub right: f64,
    pub top: f64,
    pub bottom: f64,
}

impl Rect {
    pub fn width(&self) -> f64 {
        self.right - self.left
    }

    pub fn height(&self) -> f64 {
        self.bottom - self.top
    }

    /// The point at fractions of the width and height, from the bottom left.
    pub fn at(&self, x: f64, y: f64) -> Point {
        (self.left + x * self.width(), self.bottom - y * self.height())
    }

    pub fn outline(&self) -> Vec<Point> {
        [(0.0, 0.0), (1.0, 0.0), (1.0, 1.0), (0.0, 1.0), (0.0, 0.0)].map(|(x, y)| self.at(x, y)).to_vec()
    }
}

pub(super) enum Shape {
    /// Closed polygons, filled by the non-zero winding rule.
    Fill { contours: Vec<Vec<Point>>, color: Rgb },
    /// A line through points, with round joins and ends.
    Stroke { points: Vec<Point>, width: f64, color: Rgb },
    /// A bitmap stretched over a rectangle.
    Image { rect: Rect, bitmap: Bitmap },
}

/// Pixels in rows from the top.
pub(super) struct Bitmap {
    pub width: usize,
    pub height: usize,
    pub pixels: Vec<Rgb>,
}

impl Bitmap {
    pub fn to_png(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, self.width as u32, self.height as u32);
        encoder.set_color(png::ColorType::Rgb);
        encoder
            .write_header()
            .and_then(|mut writer| writer.write_image_data(self.pixels.as_flattened()).and(writer.finish()))
            .expect("a bitmap has as many pixels as its size says, and writing to memory cannot fail");
        bytes
    }
}
