//! Places the axes, the data and the colour bar on the page. All lengths are in points.

use super::colors::{Field, Palette};
use super::scene::{BLACK, Bitmap, PAGE, Point, Rect, Rgb, Shape};
use super::text::Label;
use super::ticks::{Marks, Scale};
use super::{Content, Curve, Figure};

const LABEL_SIZE: f64 = 14.0;
const TICK_SIZE: f64 = 12.0;
const TITLE_SIZE: f64 = 12.0;
const TICK_LENGTH: f64 = 4.0;
const GAP: f64 = 4.0;
const MARGIN: f64 = 8.0;
const RULE_WIDTH: f64 = 0.8;
const BAR_WIDTH: f64 = 13.0;
const BAR_COLORS: usize = 256;
const CURVE_WIDTH: f64 = 1.4;
/// The colours of curves, which are used in turn.
const CURVE_COLORS: [Rgb; 6] =
    [[24, 78, 150], [213, 94, 0], [0, 138, 100], [170, 68, 153], [190, 150, 0], [86, 160, 215]];
const VERDICT_SIZE: f64 = 9.0;
const VERDICT_COLOR: Rgb = [90; 3];
const WARNING_COLOR: Rgb = [200, 0, 0];
const LEGEND_SIZE: f64 = 9.0;
const DOT_WIDTH: f64 = 4.5;
/// A curve of at most this many points shows each as a dot.
const MAX_DOTS: usize = 64;
/// The space above and below a curve, as a fraction of its range.
const HEADROOM: f64 = 0.05;
/// Negative values under this fraction of the largest are rounding, and get no room on the axis.
const ROUNDING: f64 = 1e-9;

pub(super) fn compose(figure: &Figure) -> Vec<Shape> {
    let mut page = Page { shapes: Vec::new() };
    let frame = match &figure.content {
        Content::Curves(curves) => page.curves(figure, curves),
        Content::Colors { y, field } => page.colors(figure, y, field),
    };
    page.bottom_axis(&frame, &figure.x);
    page.rule(frame.outline());
    page.heading(&frame, &figure.title, MARGIN + TITLE_SIZE / 2.0, TITLE_SIZE, BLACK);
    if let Some((verdict, is_warning)) = &figure.verdict {
        let color = if *is_warning { WARNING_COLOR } else { VERDICT_COLOR };
        page.heading(&frame, verdict, frame.top - GAP - VERDICT_SIZE / 2.0, VERDICT_SIZE, color);
    }
    page.shapes
}

/// The room that an upright axis needs for its ticks and label.
fn axis_room(scale: &Scale) -> f64 {
    let widest = scale.ticks().iter().map(|(_, text)| Label::new(text).width).fold(0.0, f64::max);
    (TICK_LENGTH + GAP + TICK_SIZE * widest + 2.0 * GAP + LABEL_SIZE).ceil()
}

fn frame(figure: &Figure, left_room: f64, right_room: f64) -> Rect {
    let title_room = if figure.title.is_empty() { GAP } else { TITLE_SIZE + 2.0 * GAP };
    let title_room = title_room + if figure.verdict.is_some() { VERDICT_SIZE } else { 0.0 };
    Rect {
        left: PAGE.left + MARGIN + left_room,
        right: PAGE.right - MARGIN - right_room,
        top: PAGE.top + MARGIN + title_room,
        bottom: PAGE.bottom - MARGIN - (TICK_LENGTH + TICK_SIZE + 2.0 * GAP + LABEL_SIZE),
    }
}

/// The range of curves and their errors, from zero unless they go below.
fn curve_range(curves: &[Curve]) -> (f64, f64) {
    let points = curves.iter().flat_map(|curve| &curve.points);
    let ends = points.flat_map(|&(_, y, error)| [y, y - error, y + error]).filter(|y| y.is_finite());
    let (low, high) = ends.fold((0.0, 0.0), |(low, high), y| (y.min(low), y.max(high)));
    let room = HEADROOM * (high - low);
    (if low < -ROUNDING * high { low - room } else { 0.0 }, high + room)
}

struct Page {
    shapes: Vec<Shape>,
}

impl Page {
    fn curves(&mut self, figure: &Figure, curves: &[Curve]) -> Rect {
        let scale = Scale::new(&figure.quantity, curve_range(curves), Marks::Decimal);
        let frame = frame(figure, axis_room(&scale), TICK_SIZE);
        let place = |x: f64, y: f64| frame.at(figure.x.fraction(x), scale.fraction(y));
        let colored = || curves.iter().zip(CURVE_COLORS.into_iter().cycle());
        for (Curve { points, .. }, color) in colored() {
            if points.iter().any(|&(_, _, error)| error > 0.0) {
                let upper = points.iter().map(|&(x, y, error)| place(x, y + error));
                let lower = points.iter().rev().map(|&(x, y, error)| place(x, y - error));
                let pale = color.map(|part| u8::MAX - (u8::MAX - part) / 3);
                self.shapes.push(Shape::Fill { contours: vec![upper.chain(lower).collect()], color: pale });
            }
        }
        for (row, (Curve { name, points }, color)) in colored().enumerate() {
            let line: Vec<Point> = points.iter().map(|&(x, y, _)| place(x, y)).collect();
            if line.len() <= MAX_DOTS {
                let dot = |&at: &Point| Shape::Stroke { points: vec![at, at], width: DOT_WIDTH, color };
                self.shapes.extend(line.iter().map(dot));
            }
            self.shapes.push(Shape::Stroke { points: line, width: CURVE_WIDTH, color });
            let at = (frame.right - 2.0 * GAP, frame.top + (row + 1) as f64 * (LEGEND_SIZE + GAP));
            if curves.len() > 1 && at.1 < frame.bottom {
                self.shapes.push(Label::new(name).colored(color).horizontal(at, LEGEND_SIZE, 1.0));
            }
        }
        self.upright_axis(&frame, &scale, -1.0);
        frame
    }

    fn colors(&mut self, figure: &Figure, y: &Scale, field: &Field) -> Rect {
        let palette = Palette::new(field, &figure.colors, &figure.quantity);
        let frame = frame(figure, axis_room(y), 2.0 * BAR_WIDTH + axis_room(&palette.scale));
        let pixels = |length: f64| (length * figure.width as f64 / PAGE.width()).round() as usize;
        let bitmap = field.to_bitmap(&palette, pixels(frame.width()), pixels(frame.height()));
        self.shapes.push(Shape::Image { rect: frame, bitmap });
        self.upright_axis(&frame, y, -1.0);
        self.color_bar(&frame, &palette);
        frame
    }

    /// An end of the bar is pointed if values may lie beyond it.
    fn color_bar(&mut self, frame: &Rect, palette: &Palette) {
        let tip = |pointed: bool| if pointed { BAR_WIDTH } else { 0.0 };
        let bar = Rect {
            left: frame.right + BAR_WIDTH,
            right: frame.right + 2.0 * BAR_WIDTH,
            top: frame.top + tip(palette.saturated),
            bottom: frame.bottom - tip(palette.saturated && palette.diverging),
        };
        let pixels =
            (0..BAR_COLORS).map(|row| palette.color_at(1.0 - (row as f64 + 0.5) / BAR_COLORS as f64));
        let bitmap = Bitmap { width: 1, height: BAR_COLORS, pixels: pixels.collect() };
        self.shapes.push(Shape::Image { rect: bar, bitmap });
        let middle = bar.left + BAR_WIDTH / 2.0;
        let top = vec![bar.at(0.0, 1.0), (middle, frame.top), bar.at(1.0, 1.0)];
        let bottom = vec![bar.at(1.0, 0.0), (middle, frame.bottom), bar.at(0.0, 0.0)];
        let outline = [&top[..], &bottom, &top[..1]].concat();
        self.shapes.push(Shape::Fill { contours: vec![top], color: palette.color_at(1.0) });
        self.shapes.push(Shape::Fill { contours: vec![bottom], color: palette.color_at(0.0) });
        self.rule(outline);
        self.upright_axis(&bar, &palette.scale, 1.0);
    }

    /// Ticks and a label on the left of a rectangle (`outward` = −1) or on its right (+1).
    fn upright_axis(&mut self, rect: &Rect, scale: &Scale, outward: f64) {
        let side = (1.0 + outward) / 2.0;
        for (fraction, text) in scale.ticks() {
            let (x, y) = rect.at(side, fraction);
            self.rule(vec![(x, y), (x + outward * TICK_LENGTH, y)]);
            let at = (x + outward * (TICK_LENGTH + GAP), y);
            self.shapes.push(Label::new(&text).horizontal(at, TICK_SIZE, 1.0 - side));
        }
        let (x, y) = rect.at(side, 0.5);
        let at = (x + outward * (axis_room(scale) - LABEL_SIZE / 2.0), y);
        self.shapes.push(Label::new(&scale.label).vertical(at, LABEL_SIZE));
    }

    fn bottom_axis(&mut self, frame: &Rect, scale: &Scale) {
        for (fraction, text) in scale.ticks() {
            let (x, y) = frame.at(fraction, 0.0);
            self.rule(vec![(x, y), (x, y + TICK_LENGTH)]);
            let at = (x, y + TICK_LENGTH + GAP + TICK_SIZE / 2.0);
            self.shapes.push(Label::new(&text).horizontal(at, TICK_SIZE, 0.5));
        }
        let at = (frame.at(0.5, 0.0).0, PAGE.bottom - MARGIN - LABEL_SIZE / 2.0);
        self.shapes.push(Label::new(&scale.label).horizontal(at, LABEL_SIZE, 0.5));
    }

    /// A line above the frame. One that is too long for the page is set smaller.
    fn heading(&mut self, frame: &Rect, text: &str, y: f64, size: f64, color: Rgb) {
        let label = Label::new(text).colored(color);
        let middle = frame.at(0.5, 1.0).0;
        let room = 2.0 * (middle.min(PAGE.right - middle) - MARGIN);
        self.shapes.push(label.horizontal((middle, y), size.min(room / label.width), 0.5));
    }

    fn rule(&mut self, points: Vec<Point>) {
        self.shapes.push(Shape::Stroke { points, width: RULE_WIDTH, color: BLACK });
    }
}
