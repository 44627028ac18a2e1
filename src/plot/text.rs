//! Labels as outlines, from the embedded DejaVu Sans.

use std::sync::LazyLock;

use ab_glyph::{Font, FontRef, OutlineCurve};

use super::scene::{BLACK, Point, Rgb, Shape};

/// The straight pieces in each curve of a glyph.
const CURVE_PIECES: u8 = 4;
/// The height of the middle of a digit, in ems.
const MIDLINE: f64 = 0.36;
/// The size of raised and lowered text, in ems.
const SCRIPT_SIZE: f64 = 0.7;
const RAISED: f64 = 0.4;
const LOWERED: f64 = -0.18;

/// The upright face and the italic one.
static FONTS: LazyLock<[FontRef<'static>; 2]> = LazyLock::new(|| {
    [dejavu::sans::regular(), dejavu::sans::oblique()]
        .map(|bytes| FontRef::try_from_slice(bytes).expect("the embedded font is valid"))
});

/// One line of text, in ems, with y upward from its baseline.
pub(super) struct Label {
    contours: Vec<Vec<Point>>,
    pub width: f64,
    color: Rgb,
}

impl Label {
    /// Sets text in which `$x$` is italic, `^{2}` raised and `_{3}` lowered.
    pub fn new(markup: &str) -> Self {
        let mut label = Self { contours: Vec::new(), width: 0.0, color: BLACK };
        let (mut italic, mut shift) = (false, None);
        let mut characters = markup.chars().peekable();
        while let Some(character) = characters.next() {
            match character {
                '$' => italic = !italic,
                '^' if characters.next_if_eq(&'{').is_some() => shift = Some(RAISED),
                '_' if characters.next_if_eq(&'{').is_some() => shift = Some(LOWERED),
                '}' if shift.is_some() => shift = None,
                _ => label.push(&FONTS[usize::from(italic)], character, shift),
            }
        }
        label
    }

    pub fn colored(self, color: Rgb) -> Self {
        Self { color, ..self }
    }

    /// The text along the page, with the fraction `anchor` of its width to the left of `at`.
    pub fn horizontal(&self, at: Point, size: f64, anchor: f64) -> Shape {
        self.place(|(x, y)| (at.0 + size * (x - anchor * self.width), at.1 - size * (y - MIDLINE)))
    }

    /// The text reading upward, centred on `at`.
    pub fn vertical(&self, at: Point, size: f64) -> Shape {
        self.place(|(x, y)| (at.0 - size * (y - MIDLINE), at.1 - size * (x - self.width / 2.0)))
    }

    fn place(&self, on_page: impl Fn(Point) -> Point) -> Shape {
        let contours = self.contours.iter().map(|contour| contour.iter().copied().map(&on_page).collect());
        Shape::Fill { contours: contours.collect(), color: self.color }
    }

    fn push(&mut self, font: &FontRef, character: char, shift: Option<f64>) {
        let size = if shift.is_some() { SCRIPT_SIZE } else { 1.0 };
        let scale = size / f64::from(font.units_per_em().unwrap_or(1.0));
        let (left, base) = (self.width, shift.unwrap_or(0.0));
        let glyph = font.glyph_id(character);
        for curve in font.outline(glyph).map_or(Vec::new(), |outline| outline.curves) {
            let controls = match curve {
                OutlineCurve::Line(a, b) => vec![a, b],
                OutlineCurve::Quad(a, b, c) => vec![a, b, c],
                OutlineCurve::Cubic(a, b, c, d) => vec![a, b, c, d],
            };
            let controls: Vec<Point> = controls
                .iter()
                .map(|p| (left + scale * f64::from(p.x), base + scale * f64::from(p.y)))
                .collect();
            self.trace(&controls);
        }
        self.width += scale * f64::from(font.h_advance_unscaled(glyph));
    }

    /// Follows a Bézier curve, in a new contour unless it starts where the last one ended.
    fn trace(&mut self, controls: &[Point]) {
        let pieces = if controls.len() == 2 { 1 } else { CURVE_PIECES };
        let points = (1..=pieces).map(|piece| bezier(controls, f64::from(piece) / f64::from(pieces)));
        match self.contours.last_mut() {
            Some(contour) if contour.last() == controls.first() => contour.extend(points),
            _ => self.contours.push([controls[0]].into_iter().chain(points).collect()),
        }
    }
}

fn bezier(controls: &[Point], t: f64) -> Point {
    if let [point] = controls {
        return *point;
    }
    let (a, b) = (bezier(&controls[..controls.len() - 1], t), bezier(&controls[1..], t));
    ((1.0 - t) * a.0 + t * b.0, (1.0 - t) * a.1 + t * b.1)
}
