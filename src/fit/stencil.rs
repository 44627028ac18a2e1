//! The weights of the rows of a table in the value at one momentum, or in an average over momenta.
//!
//! Momenta are in zones here: x = q/2π.

/// The Gauss–Legendre rule of three points on [0, 1], as positions and weights. It is exact up to degree 5.
pub(super) const GAUSS: [(f64, f64); 3] =
    [(0.112_701_665_379_258_3, 5.0 / 18.0), (0.5, 8.0 / 18.0), (0.887_298_334_620_741_7, 5.0 / 18.0)];

/// A range narrower than this many zones is a point. The difference is of second order, and lost in rounding.
const NARROWEST: f64 = 1e-10;

/// A range wider than this many zones has the average of the whole zone, to one part in as many.
const WIDEST: f64 = 1e12;

/// An average of a powder over |Q| has one Gauss rule for each part of this many zones, which is finer than its edges.
const POWDER_PANEL: f64 = 0.005;
/// It has at most this many parts, which bounds the work for a range of many zones.
const MOST_PANELS: f64 = 400.0;

/// The first of the four rows around the momentum `x`, and their weights in the Catmull–Rom spline.
#[inline]
pub(super) fn rows_at(x: f64, intervals: usize) -> (usize, [f64; 4]) {
    // The cast saturates only where x is a whole number of zones anyway, and is much faster than `fract`.
    let x = (x.abs() - x.abs() as i64 as f64).min(1.0);
    let position = 2.0 * x.min(1.0 - x) * intervals as f64;
    let row = (position as i32).min(intervals as i32 - 1);
    let t = position - f64::from(row);
    let s = 1.0 - t;
    (
        row as usize,
        [-0.5 * t * s * s, s + t * s * (1.0 - 1.5 * t), t + t * s * (1.0 - 1.5 * s), -0.5 * s * t * t],
    )
}

/// The weight a + b μ² of a grain of powder in which the chain makes the angle arccos μ with Q.
#[derive(Clone, Copy, Debug)]
pub(super) struct Polarization(pub f64, pub f64);

impl Polarization {
    pub const NONE: Self = Self(1.0, 0.0);
}

/// A weight for each row of a table.
pub(super) struct Stencil {
    intervals: usize,
    weights: Vec<f64>,
    /// The rows whose weights are not zero lie from the first of these up to the second.
    used: (usize, usize),
}

impl Stencil {
    pub fn new(intervals: usize) -> Self {
        Self { intervals, weights: vec![0.0; intervals + 3], used: (0, 0) }
    }

    /// The first row that is used, and the weights from there on.
    pub fn weights(&self) -> (usize, &[f64]) {
        (self.used.0, &self.weights[self.used.0..self.used.1])
    }

    /// Becomes the average over a range of momenta along the chain.
    pub fn set_range(&mut self, center: f64, width: f64) {
        self.clear();
        let (center, half) = (center.fract(), 0.5 * width.min(WIDEST));
        self.add_average(center - half, center + half, Polarization::NONE, 1.0);
    }

    /// Becomes the powder average ∫₀¹ dμ (a + b μ²) S(μ|Q|), averaged in turn over a range of |Q|.
    pub fn set_powder(&mut self, center: f64, width: f64, polarization: Polarization) {
        self.clear();
        if width < NARROWEST {
            return self.add_average(0.0, center.abs().min(WIDEST), polarization, 1.0);
        }
        let panels = (width / POWDER_PANEL).ceil().min(MOST_PANELS);
        for panel in 0..panels as u32 {
            for (position, weight) in GAUSS {
                let modulus = center + width * ((f64::from(panel) + position) / panels - 0.5);
                self.add_average(0.0, modulus.abs().min(WIDEST), polarization, weight / panels);
            }
        }
    }

    fn clear(&mut self) {
        self.weights[self.used.0..self.used.1].fill(0.0);
        self.used = (self.weights.len(), 0);
    }

    /// Adds `factor` times the mean of (a + b μ²) S(x) from `low` to `high`, where μ runs from 0 to 1 over that range.
    fn add_average(&mut self, low: f64, high: f64, Polarization(a, b): Polarization, factor: f64) {
        let width = high - low;
        if width < NARROWEST {
            return self.add_point(0.5 * (low + high), factor * (a + b / 3.0));
        }
        // The sum of the weight over `count` zones from the `first` on, at the same place x in each.
        let density = |first: f64, count: f64| {
            let (middle, spread) = (first + 0.5 * (count - 1.0) - low, (count * count - 1.0) / 12.0);
            move |x: f64| factor * count / width * (a + b * ((x + middle).powi(2) + spread) / (width * width))
        };
        let (first, last) = (low.floor(), high.floor());
        self.add_integral(low - first, (high - first).min(1.0), density(first, 1.0));
        if last > first + 1.0 {
            self.add_integral(0.0, 1.0, density(first + 1.0, last - first - 1.0));
        }
        if last > first {
            self.add_integral(0.0, high - last, density(last, 1.0));
        }
    }

    /// Adds ∫ dx `density`(x) S(x) over a part of the first zone. It is exact, since S is a cubic between two rows.
    fn add_integral(&mut self, low: f64, high: f64, density: impl Fn(f64) -> f64) {
        let count = 2.0 * self.intervals as f64;
        for interval in (low * count) as u32..(high * count).ceil() as u32 {
            let start = low.max(f64::from(interval) / count);
            let length = high.min(f64::from(interval + 1) / count) - start;
            for (position, weight) in GAUSS {
                let x = start + position * length;
                self.add_point(x, weight * length * density(x));
            }
        }
    }

    fn add_point(&mut self, x: f64, factor: f64) {
        let (first, weights) = rows_at(x, self.intervals);
        self.weights[first..first + 4]
            .iter_mut()
            .zip(weights)
            .for_each(|(sum, weight)| *sum += factor * weight);
        self.used = (self.used.0.min(first), self.used.1.max(first + 4));
    }
}
