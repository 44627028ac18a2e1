//! Draws shapes as SVG.

use base64::prelude::{BASE64_STANDARD, Engine};

use super::scene::{PAGE, Point, Rgb, Shape};

pub(super) fn draw(shapes: &[Shape]) -> String {
    let (width, height) = (PAGE.width(), PAGE.height());
    let elements: String = shapes.iter().map(|shape| element(shape) + "\n").collect();
    format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" width="{width}pt" height="{height}pt" viewBox="0 0 {width} {height}" stroke-linejoin="round" stroke-linecap="round">
<rect width="{width}" height="{height}" fill="white"/>
{elements}</svg>
"#
    )
}

fn element(shape: &Shape) -> String {
    match shape {
        Shape::Fill { contours, color } => {
            let outline: String = contours.iter().map(|contour| path(contour) + "Z").collect();
            format!(r#"<path fill="{}" d="{outline}"/>"#, hex(*color))
        }
        Shape::Stroke { points, width, color } => {
            format!(
                r#"<path fill="none" stroke="{}" stroke-width="{width}" d="{}"/>"#,
                hex(*color),
                path(points)
            )
        }
        Shape::Image { rect, bitmap } => format!(
            r#"<image x="{}" y="{}" width="{}" height="{}" preserveAspectRatio="none" image-rendering="optimizeSpeed" style="image-rendering:pixelated" xlink:href="data:image/png;base64,{}"/>"#,
            rect.left,
            rect.top,
            rect.width(),
            rect.height(),
            BASE64_STANDARD.encode(bitmap.to_png()),
        ),
    }
}

fn path(points: &[Point]) -> String {
    let pairs: Vec<String> = points.iter().map(|(x, y)| format!("{x:.2},{y:.2}")).collect();
    format!("M{}", pairs.join(" "))
}

fn hex([red, green, blue]: Rgb) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}
