//! The figure of each kind of result.

use std::path::Path;

use super::colors::Field;
use super::labels::{
    cut_label, cut_name, density_label, energy_scale, indices, resolution, short, title, with_unit,
};
use super::ticks::{Marks, Scale};
use super::{Content, Curve, Figure, Part};
use crate::correlation::{Correlator, Cut, EqualTime, Map, MapOptions, Origin, StaticFactor};
use crate::units::MomentumUnit;
use crate::{Complex64, Error, Result};

/// A picture of C(j, t) has at least this many rows, each showing the nearest time.
const TIME_ROWS: usize = 1200;

impl Figure {
    /// The figure of a result, with its parameters and a `remark` as the title, and its verdict below that.
    fn of(origin: &Origin, remark: &str, x: Scale, quantity: String, content: Content) -> Self {
        let title = if remark.is_empty() { title(origin) } else { format!("{},  {remark}", title(origin)) };
        let verdict = (origin.verdict().to_string().replace("+/-", "±"), origin.verdict().is_doubtful());
        Self { verdict: Some(verdict), ..Self::new(title, x, quantity, content) }
    }

    /// Adds the resolution of a map to the line of the verdict.
    fn resolved_by(mut self, origin: &Origin, options: &MapOptions) -> Self {
        self.verdict
            .iter_mut()
            .for_each(|(text, _)| *text = format!("{};  {text}", resolution(origin, options)));
        self
    }

    /// A figure of `curves`. The name of a single curve goes into the title.
    fn of_curves(origin: &Origin, x: Scale, quantity: String, curves: Vec<Curve>) -> Self {
        let remark = if let [only] = &curves[..] { only.name.clone() } else { String::new() };
        Self::of(origin, &remark, x, quantity, Content::Curves(curves))
    }
}

impl Map {
    /// Draws the map as a PNG or an SVG, as the name's extension says.
    pub fn plot(&self, path: impl AsRef<Path>) -> Result<()> {
        self.figure().save(path)
    }

    /// The figure that [`plot`](Self::plot) draws.
    pub fn figure(&self) -> Figure {
        let (origin, count) = (self.origin(), self.energies().count());
        let window = Window::new(origin, self.momentum_indices());
        let value =
            |position: usize, bin| window.rows[position].map_or(f64::NAN, |i| self.values()[i * count + bin]);
        // The whole zone is drawn in half cells, so that it ends in the middle of the cells at 0 and 2π.
        let (field, overhang) = if origin.covers_zone() {
            (Field::from_fn(2 * origin.chain().sites(), count, |x, bin| value(x.div_ceil(2), bin)), 0.0)
        } else {
            (Field::from_fn(window.rows.len(), count, value), 0.5)
        };
        let content = Content::Colors { y: energy_scale(origin, self.energies()), field };
        let remark = if self.weight_omitted() > 0.0 { "without the Bragg line" } else { "" };
        Figure::of(origin, remark, window.scale(origin, overhang), density_label(origin), content)
            .resolved_by(origin, &self.options)
    }
}

impl Cut {
    /// Draws the cut as a PNG or an SVG, with a band of one standard error if lines were sampled.
    pub fn plot(&self, path: impl AsRef<Path>) -> Result<()> {
        self.figure().save(path)
    }

    /// The figure that [`plot`](Self::plot) draws.
    pub fn figure(&self) -> Figure {
        let (x, curve) = self.curve();
        Figure::of_curves(self.origin(), x, cut_label(self.origin(), self.at()), vec![curve])
            .resolved_by(self.origin(), &self.options)
    }

    /// One figure of this cut and `others` through the same map. All must be of one kind, so that they share both axes.
    pub fn figure_with(&self, others: &[Self]) -> Result<Figure> {
        let kind = |cut: &Self| std::mem::discriminant(&cut.at());
        if let Some(other) = others.iter().find(|other| kind(other) != kind(self)) {
            let [own, other] = [self, other].map(|cut| format!("{:?}", cut.at()));
            return Err(Error::mismatch("the kind of the cuts in one figure", own, other));
        }
        let curves = [self].into_iter().chain(others).map(|cut| cut.curve().1).collect();
        Ok(Figure::of_curves(self.origin(), self.curve().0, cut_label(self.origin(), self.at()), curves)
            .resolved_by(self.origin(), &self.options))
    }

    fn curve(&self) -> (Scale, Curve) {
        let (origin, errors) = (self.origin(), self.standard_errors());
        let (x, curve) = if self.at().is_along_energy() {
            let points = self.coordinates().into_iter().enumerate();
            (energy_scale(origin, &self.options.energies), curve(points, self.values(), errors))
        } else {
            along_momentum(origin, self.values(), errors)
        };
        (x, Curve { name: cut_name(origin, self.at()), ..curve })
    }
}

impl StaticFactor {
    /// Draws S(q) as a PNG or an SVG, with a band of one standard error if lines were sampled.
    pub fn plot(&self, path: impl AsRef<Path>) -> Result<()> {
        self.figure().save(path)
    }

    /// The figure that [`plot`](Self::plot) draws.
    pub fn figure(&self) -> Figure {
        let (x, curve) = along_momentum(self.origin(), self.values(), self.standard_errors());
        Figure::of_curves(self.origin(), x, format!("$S${}($q$)", indices(self.origin())), vec![curve])
    }
}

impl EqualTime {
    /// Draws C(j) up to j = N/2 as a PNG or an SVG, with a band of one standard error if lines were sampled.
    pub fn plot(&self, path: impl AsRef<Path>) -> Result<()> {
        self.figure().save(path)
    }

    /// The figure that [`plot`](Self::plot) draws.
    pub fn figure(&self) -> Figure {
        let half = self.values().len() / 2;
        let curve = curve((0..=half).map(|j| (j, j as f64)), self.values(), self.standard_errors());
        let x = Scale::new("$j$", (-0.5, half as f64 + 0.5), Marks::Integer);
        Figure::of_curves(self.origin(), x, format!("$C${}($j$)", indices(self.origin())), vec![curve])
    }
}

impl Correlator {
    /// Draws |C(j, t)|, with j = 0 in the middle, as a PNG or an SVG.
    pub fn plot(&self, path: impl AsRef<Path>) -> Result<()> {
        self.figure(Part::Modulus).save(path)
    }

    /// The figure of one part of C(j, t). For a single time it is a curve along j.
    pub fn figure(&self, part: Part) -> Figure {
        let (origin, sites) = (self.origin(), self.origin().chain().sites());
        let index = |column: usize, time: usize| time * sites + (column + sites / 2) % sites;
        let reach = (sites + 1) as f64 / 2.0;
        let x = Scale::new("$j$", (-reach, reach), Marks::Integer);
        if let [time] = self.times() {
            let point =
                |column: usize| self.point(column as f64 - (sites / 2) as f64, index(column, 0), part);
            let curve =
                Curve { name: format!("$t$ = {}", short(*time)), points: (0..=sites).map(point).collect() };
            return Figure::of_curves(origin, x, self.label(part), vec![curve]);
        }
        let (span, rows) = nearest_times(self.times());
        let mut field = Field::from_fn(sites + 1, rows.len(), |column, row| {
            part.of(self.values()[index(column, rows[row])])
        });
        field.signed = part != Part::Modulus;
        Figure::of(origin, "", x, self.label(part), Content::Colors { y: self.time_scale(span), field })
    }

    /// One part of C(j, t) against time, as a curve for each of the `distances`.
    pub fn figure_at(&self, distances: &[isize], part: Part) -> Figure {
        let (times, sites) = (self.times(), self.origin().chain().sites());
        let curve = |&distance: &isize| {
            let column = distance.rem_euclid(sites as isize) as usize;
            let point = |(row, &time): (usize, &f64)| self.point(time, row * sites + column, part);
            let mut points: Vec<_> = times.iter().enumerate().map(point).collect();
            points.sort_by(|a, b| a.0.total_cmp(&b.0));
            Curve { name: format!("$j$ = {}", short(distance as f64)), points }
        };
        let x = self.time_scale(nearest_times(times).0);
        Figure::of_curves(self.origin(), x, self.label(part), distances.iter().map(curve).collect())
    }

    fn point(&self, x: f64, index: usize, part: Part) -> (f64, f64, f64) {
        (
            x,
            part.of(self.values()[index]),
            self.standard_errors().map_or(0.0, |errors| part.of(errors[index])),
        )
    }

    fn time_scale(&self, span: (f64, f64)) -> Scale {
        Scale::new(with_unit("$t$", self.origin(), "$Jt$/$ħ$", "$ħ$/"), span, Marks::Decimal)
    }

    fn label(&self, part: Part) -> String {
        let name = format!("$C${}($j$, $t$)", indices(self.origin()));
        match part {
            Part::Modulus => format!("|{name}|"),
            Part::Real => format!("Re {name}"),
            Part::Imaginary => format!("Im {name}"),
        }
    }
}

impl Part {
    fn of(self, value: Complex64) -> f64 {
        match self {
            Self::Modulus => value.norm(),
            Self::Real => value.re,
            Self::Imaginary => value.im,
        }
    }
}

/// The first and last time, and the index of the time nearest to each of many even rows between them.
fn nearest_times(times: &[f64]) -> ((f64, f64), Vec<usize>) {
    let mut order: Vec<usize> = (0..times.len()).collect();
    order.sort_by(|&a, &b| times[a].total_cmp(&times[b]));
    let (first, last) = (times[order[0]], times[order[order.len() - 1]]);
    let borders: Vec<f64> = order.windows(2).map(|pair| (times[pair[0]] + times[pair[1]]) / 2.0).collect();
    let rows = TIME_ROWS.max(times.len());
    let nearest = |row: usize| {
        let time = first + (last - first) * (row as f64 + 0.5) / rows as f64;
        order[borders.partition_point(|&border| border < time)]
    };
    ((first, last), (0..rows).map(nearest).collect())
}

/// The shortest run of consecutive k that holds the covered momenta. For the whole zone it is 0 to N.
struct Window {
    /// Negative if the run crosses k = 0.
    first: isize,
    /// For each k of the run, its index among the covered momenta.
    rows: Vec<Option<usize>>,
}

impl Window {
    fn new(origin: &Origin, momenta: &[usize]) -> Self {
        let sites = origin.chain().sites();
        let mut row_of = vec![None; sites];
        momenta.iter().enumerate().for_each(|(row, &k)| row_of[k] = Some(row));
        let gap_before =
            |k: usize| (1..sites).take_while(|back| row_of[(k + sites - back) % sites].is_none()).count();
        let start = momenta.iter().copied().rev().max_by_key(|&k| gap_before(k)).unwrap_or(0);
        let (start, length) =
            if origin.covers_zone() { (0, sites + 1) } else { (start, sites - gap_before(start)) };
        let crosses_zero = start > 0 && start + length > sites;
        let first = start as isize - if crosses_zero { sites as isize } else { 0 };
        Self { first, rows: (start..start + length).map(|k| row_of[k % sites]).collect() }
    }

    fn momentum(&self, origin: &Origin, position: f64) -> f64 {
        (self.first as f64 + position) * origin.momentum_step()
    }

    /// An axis that reaches `overhang` steps beyond the first and the last momentum.
    fn scale(&self, origin: &Origin, overhang: f64) -> Scale {
        let last = (self.rows.len() - 1) as f64;
        let range = (self.momentum(origin, -overhang), self.momentum(origin, last + overhang));
        match origin.units().momentum {
            MomentumUnit::Radians => Scale::new("$q$", range, Marks::FractionsOfPi),
            unit => Scale::new(format!("$q$ ({unit})"), range, Marks::Decimal),
        }
    }
}

fn along_momentum(origin: &Origin, values: &[f64], errors: Option<&[f64]>) -> (Scale, Curve) {
    let window = Window::new(origin, origin.momentum_indices());
    let rows = window.rows.iter().enumerate();
    let points = rows.filter_map(|(position, &row)| Some((row?, window.momentum(origin, position as f64))));
    (window.scale(origin, 0.0), curve(points, values, errors))
}

/// A curve through points that are each given by the index of a value and its x.
fn curve(points: impl Iterator<Item = (usize, f64)>, values: &[f64], errors: Option<&[f64]>) -> Curve {
    let points = points.map(|(n, x)| (x, values[n], errors.map_or(0.0, |errors| errors[n]))).collect();
    Curve { name: String::new(), points }
}
