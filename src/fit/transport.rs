//! Interpolation between two spectra at one momentum, in which peaks move and do not fade.

/// The variance that one [`deposit`] adds to a line, in squared bins. It is the same wherever the line falls.
pub(super) const DEPOSIT_VARIANCE: f64 = 0.25;

/// A row that is lighter than its partner by more than this factor has less and less say in where the weight lies. Without
/// that, the result would jump where the weight of a row reaches zero, as it does at q = 0 for Δ → 1.
const COMPARABLE_WEIGHTS: f64 = 4.0;

/// The lines at one momentum, as the bins that hold weight and their weights, in ascending order. Bin n is at n bin widths.
#[derive(Clone, Debug, Default)]
pub(super) struct Row(pub Vec<(i32, f64)>);

impl Row {
    /// Bins lines that are given by their position, in bin widths, and their weight.
    pub fn of_lines(lines: &[(f64, f64)]) -> Self {
        let (low, high) = lines.iter().fold((f64::MAX, f64::MIN), |(a, b), &(x, _)| (a.min(x), b.max(x)));
        if lines.is_empty() {
            return Self::default();
        }
        let first = low.floor() - 1.0;
        let mut bins = vec![0.0; (high - first) as usize + 3];
        lines.iter().for_each(|&(position, weight)| deposit(&mut bins, position - first, weight));
        Self::of_bins(first as i32, &bins)
    }

    fn of_bins(first: i32, bins: &[f64]) -> Self {
        Self((first..).zip(bins.iter().copied()).filter(|&(_, weight)| weight > 0.0).collect())
    }

    /// The row at the fraction `t` of the way from `start` to `end`. Even at t = 0 it is wider by one deposit.
    pub fn between(start: &Self, end: &Self, t: f64, reach: i32) -> Self {
        let mut transport = Transport::new(start, end, reach);
        let Some((first, last)) = transport.spans().reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))) else {
            return Self::default();
        };
        transport.renumber(|bin| bin - first);
        let mut bins = vec![0.0; (last - first + 1) as usize];
        transport.add_to(&mut bins, t, 1.0);
        Self::of_bins(first, &bins)
    }

    pub fn scaled(&self, factor: f64) -> Self {
        Self(self.0.iter().map(|&(bin, weight)| (bin, factor * weight)).collect())
    }

    fn weight(&self) -> f64 {
        self.0.iter().map(|&(_, weight)| weight).sum()
    }
}

/// Shares a line among its three nearest bins by the quadratic B-spline, which keeps its weight and its mean position.
#[inline]
fn deposit(bins: &mut [f64], position: f64, weight: f64) {
    let nearest = (position + 0.5) as i32;
    let offset = position - f64::from(nearest);
    let bins = &mut bins[nearest as usize - 1..][..3];
    bins[0] += weight * 0.5 * (0.5 - offset) * (0.5 - offset);
    bins[1] += weight * (0.75 - offset * offset);
    bins[2] += weight * 0.5 * (0.5 + offset) * (0.5 + offset);
}

/// A share of the weight, and the bins in which the two rows have it.
#[derive(Clone, Copy)]
struct Piece {
    start: i32,
    end: i32,
    share: f64,
}

/// The matching of two rows by quantiles: the lowest tenth of the weight of one becomes the lowest tenth of the other, and so on.
///
/// A piece that would have to go further than the reach is weight that one branch of the spectrum loses and another gains. It
/// fades out at its start and in at its end, so that it does not cross the gap between them.
pub(super) struct Transport {
    weights: [f64; 2],
    moving: Vec<Piece>,
    fading: Vec<Piece>,
}

impl Transport {
    pub fn new(start: &Row, end: &Row, reach: i32) -> Self {
        let weights = [start.weight(), end.weight()];
        let mut moving = Vec::with_capacity(start.0.len() + end.0.len());
        let mut fading = Vec::new();
        if start.0.is_empty() || end.0.is_empty() {
            let total = weights[0] + weights[1];
            let in_place =
                |&(bin, weight): &(i32, f64)| Piece { start: bin, end: bin, share: weight / total };
            moving.extend(start.0.iter().chain(&end.0).map(in_place));
            return Self { weights, moving, fading };
        }
        let mut starts = start.0.iter().map(|&(bin, weight)| (bin, weight / weights[0]));
        let mut ends = end.0.iter().map(|&(bin, weight)| (bin, weight / weights[1]));
        let (mut from, mut to) = (starts.next(), ends.next());
        while let (Some((start, left)), Some((end, wanted))) = (from, to) {
            let piece = Piece { start, end, share: left.min(wanted) };
            if (end - start).abs() <= reach {
                moving.push(piece)
            } else {
                fading.push(piece)
            }
            (from, to) = match left <= wanted {
                true => (starts.next(), Some((end, wanted - left))),
                false => (Some((start, left - wanted)), ends.next()),
            };
        }
        Self { weights, moving, fading }
    }

    /// The first and last bin of ranges that cover all that [`add_to`](Self::add_to) can touch.
    pub fn spans(&self) -> impl Iterator<Item = (i32, i32)> + '_ {
        let moving = self.moving.iter().map(|piece| (piece.start.min(piece.end), piece.start.max(piece.end)));
        let fading =
            self.fading.iter().flat_map(|piece| [(piece.start, piece.start), (piece.end, piece.end)]);
        moving.chain(fading).map(|(first, last)| (first - 1, last + 1))
    }

    /// Gives the bins new numbers, which must be consecutive within each of the [`spans`](Self::spans).
    pub fn renumber(&mut self, number: impl Fn(i32) -> i32) {
        for piece in self.moving.iter_mut().chain(&mut self.fading) {
            (piece.start, piece.end) = (number(piece.start), number(piece.end));
        }
    }

    /// Adds `factor` times the row at the fraction `t` of the way. Its weight is (1 − t) W₀ + t W₁, and between rows of
    /// comparable weights a piece is at (1 − t) ω₀ + t ω₁.
    pub fn add_to(&self, bins: &mut [f64], t: f64, factor: f64) {
        let [start, end] = self.weights;
        let say = |own: f64, other: f64| {
            if other > 0.0 { (COMPARABLE_WEIGHTS * own / other).min(1.0) } else { 1.0 }
        };
        let (back, on) = ((1.0 - t) * say(start, end), t * say(end, start));
        let way = if on > 0.0 { on / (back + on) } else { 0.0 };
        let (start, end) = (factor * (1.0 - t) * start, factor * t * end);
        for piece in &self.moving {
            let position = f64::from(piece.start) + way * f64::from(piece.end - piece.start);
            deposit(bins, position, piece.share * (start + end));
        }
        for piece in &self.fading {
            deposit(bins, f64::from(piece.start), piece.share * start);
            deposit(bins, f64::from(piece.end), piece.share * end);
        }
    }
}
