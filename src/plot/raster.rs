//! Draws shapes as antialiased pixels.

use std::f64::consts::PI;

use ab_glyph_rasterizer::{Rasterizer, point};

use super::scene::{Bitmap, PAGE, Point, Rect, Rgb, Shape, WHITE};

/// The straight pieces in the round end of a line.
const CAP_PIECES: u8 = 4;

pub(super) fn draw(shapes: &[Shape], width: usize) -> Bitmap {
    let scale = width as f64 / PAGE.width();
    let height = (PAGE.height() * scale).round() as usize;
    let mut canvas = Canvas { bitmap: Bitmap { width, height, pixels: vec![WHITE; width * height] }, scale };
    for shape in shapes {
        match shape {
            Shape::Fill { contours, color } => canvas.fill(contours, *color),
            Shape::Stroke { points, width, color } => {
                let pieces: Vec<_> =
                    points.windows(2).map(|ends| capsule(ends[0], ends[1], width / 2.0)).collect();
                canvas.fill(&pieces, *color);
            }
            Shape::Image { rect, bitmap } => canvas.stretch(bitmap, rect),
        }
    }
    canvas.bitmap
}

/// The outline of all points within `radius` of a segment.
fn capsule(from: Point, to: Point, radius: f64) -> Vec<Point> {
    let direction = (to.1 - from.1).atan2(to.0 - from.0);
    let cap = |(x, y): Point, facing: f64| {
        (0..=CAP_PIECES).map(move |piece| {
            let (sin, cos) = (facing + PI * (f64::from(piece) / f64::from(CAP_PIECES) - 0.5)).sin_cos();
            (x + radius * cos, y + radius * sin)
        })
    };
    cap(to, direction).chain(cap(from, direction + PI)).collect()
}

struct Canvas {
    bitmap: Bitmap,
    /// Pixels per point.
    scale: f64,
}

impl Canvas {
    fn fill(&mut self, contours: &[Vec<Point>], color: Rgb) {
        let (scale, width, height) = (self.scale, self.bitmap.width, self.bitmap.height);
        let pixel = |&(x, y): &Point| {
            ((x * scale).clamp(0.0, (width - 1) as f64), (y * scale).clamp(0.0, (height - 1) as f64))
        };
        let corners = || contours.iter().flatten().map(pixel).map(|(x, y)| (x as usize, y as usize));
        let Some((left, top)) = corners().reduce(|a, b| (a.0.min(b.0), a.1.min(b.1))) else { return };
        let (right, bottom) = corners().fold((left, top), |a, b| (a.0.max(b.0), a.1.max(b.1)));
        // A spare pixel on each side takes what the rasteriser's rounding spills.
        let mut coverage = Rasterizer::new(right - left + 4, bottom - top + 3);
        let local = |(x, y): Point| point((x + 1.0 - left as f64) as f32, (y + 1.0 - top as f64) as f32);
        for contour in contours {
            for (from, to) in contour.iter().zip(contour.iter().cycle().skip(1)) {
                coverage.draw_line(local(pixel(from)), local(pixel(to)));
            }
        }
        coverage.for_each_pixel_2d(|column, row, cover| {
            let (x, y) = ((left + column as usize).wrapping_sub(1), (top + row as usize).wrapping_sub(1));
            if x <= right && y <= bottom {
                for (old, new) in self.bitmap.pixels[y * width + x].iter_mut().zip(color) {
                    *old =
                        (f32::from(*old) + cover.min(1.0) * (f32::from(new) - f32::from(*old))).round() as u8;
                }
            }
        });
    }

    fn stretch(&mut self, image: &Bitmap, rect: &Rect) {
        let [left, right, top, bottom] =
            [rect.left, rect.right, rect.top, rect.bottom].map(|edge| (edge * self.scale).round() as usize);
        for y in top..bottom {
            let row = (2 * (y - top) + 1) * image.height / (2 * (bottom - top));
            for x in left..right {
                let column = (2 * (x - left) + 1) * image.width / (2 * (right - left));
                self.bitmap.pixels[y * self.bitmap.width + x] = image.pixels[row * image.width + column];
            }
        }
    }
}
