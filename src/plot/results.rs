//! The figure of each kind of result.

use std::f64::consts::PI;
use std::path::Path;

use super::colors::Field;
use super::ticks::{Marks, Scale};
use super::{Content, Figure, Part};
use crate::correlation::{Axis, Component, Correlator, Cut, CutAt, EqualTime, Map, Origin, StaticFactor};
use crate::units::MomentumUnit;
use crate::{Channel, Result};

/// A picture of C(j, t) has at least this many rows, each showing the nearest time.
const TIME_ROWS: usize = 1200;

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
        let remark = if self.weight_omitted() > 0.0 { ",  without the Bragg line" } else { "" };
        Figure::new(title(origin) + remark, window.scale(origin, overhang), density_label(origin), content)
    }
}

impl Cut {
    /// Draws the cut as a PNG or an SVG, with a band of one standard error if lines were sampled.
    pub fn plot(&self, path: impl AsRef<Path>) -> Result<()> {
        self.figure().save(path)
    }

    /// The figure that [`plot`](Self::plot) draws.
    pub fn figure(&self) -> Figure {
        let (origin, errors) = (self.origin(), self.standard_errors());
        let (fixed, (x, content)) = match self.at() {
            CutAt::Momentum(q) => {
                let curve = curve(self.coordinates().into_iter().enumerate(), self.values(), errors);
                let q = match origin.units().momentum {
                    MomentumUnit::Radians if q == 0.0 => "0".to_owned(),
                    MomentumUnit::Radians if short(q / PI) == "1" => "π".to_owned(),
                    MomentumUnit::Radians => format!("{}π", short(q / PI)),
                    unit => format!("{} {unit}", short(q)),
                };
                (format!("$q$ = {q}"), (energy_scale(origin, &self.options.energies), curve))
            }
            CutAt::Energy(omega) => {
                (format!("$ω$ = {}", energy(origin, omega)), along_momentum(origin, self.values(), errors))
            }
        };
        Figure::new(format!("{},  {fixed}", title(origin)), x, density_label(origin), content)
    }
}

impl StaticFactor {
    /// Draws S(q) as a PNG or an SVG, with a band of one standard error if lines were sampled.
    pub fn plot(&self, path: impl AsRef<Path>) -> Result<()> {
        self.figure().save(path)
    }

    /// The figure that [`plot`](Self::plot) draws.
    pub fn figure(&self) -> Figure {
        let (x, content) = along_momentum(self.origin(), self.values(), self.standard_errors());
        Figure::new(title(self.origin()), x, format!("$S${}($q$)", indices(self.origin())), content)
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
        let content = curve((0..=half).map(|j| (j, j as f64)), self.values(), self.standard_errors());
        let x = Scale::new("$j$", (-0.5, half as f64 + 0.5), Marks::Integer);
        Figure::new(title(self.origin()), x, format!("$C${}($j$)", indices(self.origin())), content)
    }
}

impl Correlator {
    /// Draws |C(j, t)|, with j = 0 in the middle, as a PNG or an SVG.
    pub fn plot(&self, path: impl AsRef<Path>) -> Result<()> {
        self.figure(Part::Modulus).save(path)
    }

    /// The figure of one part of C(j, t).
    pub fn figure(&self, part: Part) -> Figure {
        let (origin, sites) = (self.origin(), self.origin().chain().sites());
        let (span, rows) = nearest_times(self.times());
        let mut field = Field::from_fn(sites + 1, rows.len(), |column, row| {
            let value = self.values()[rows[row] * sites + (column + sites / 2) % sites];
            match part {
                Part::Modulus => value.norm(),
                Part::Real => value.re,
                Part::Imaginary => value.im,
            }
        });
        field.signed = part != Part::Modulus;
        let name = format!("$C${}($j$, $t$)", indices(origin));
        let quantity = match part {
            Part::Modulus => format!("|{name}|"),
            Part::Real => format!("Re {name}"),
            Part::Imaginary => format!("Im {name}"),
        };
        let reach = (sites + 1) as f64 / 2.0;
        let y = Scale::new(with_unit("$t$", origin, "$Jt$/$ħ$", "$ħ$/"), span, Marks::Decimal);
        let x = Scale::new("$j$", (-reach, reach), Marks::Integer);
        Figure::new(title(origin), x, quantity, Content::Colors { y, field })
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

fn along_momentum(origin: &Origin, values: &[f64], errors: Option<&[f64]>) -> (Scale, Content) {
    let window = Window::new(origin, origin.momentum_indices());
    let rows = window.rows.iter().enumerate();
    let points = rows.filter_map(|(position, &row)| Some((row?, window.momentum(origin, position as f64))));
    (window.scale(origin, 0.0), curve(points, values, errors))
}

/// A curve through points that are each given by the index of a value and its x.
fn curve(points: impl Iterator<Item = (usize, f64)>, values: &[f64], errors: Option<&[f64]>) -> Content {
    Content::Curve(points.map(|(n, x)| (x, values[n], errors.map_or(0.0, |errors| errors[n]))).collect())
}

fn energy_scale(origin: &Origin, energies: &Axis) -> Scale {
    Scale::new(with_unit("$ω$", origin, "$ω$/$J$", ""), energies.window(), Marks::Decimal)
}

fn density_label(origin: &Origin) -> String {
    let name = format!("$S${}($q$, $ω$)", indices(origin));
    with_unit(&name, origin, &format!("$J$ {name}"), "1/")
}

/// A label with its laboratory unit after `prefix`, or in its `reduced` form if J is the unit.
fn with_unit(name: &str, origin: &Origin, reduced: &str, prefix: &str) -> String {
    match origin.units().energy {
        Some(unit) => format!("{name}  ({prefix}{unit})"),
        None if origin.chain().coupling() == 1.0 => reduced.to_owned(),
        None => name.to_owned(),
    }
}

fn indices(origin: &Origin) -> &'static str {
    match origin.component() {
        Component::Channel(Channel::Zz) => "^{$zz$}",
        Component::Channel(Channel::Mp) => "^{−+}",
        Component::Channel(Channel::Pm) => "^{+−}",
        Component::Xx => "^{$xx$}",
        Component::Trace => "^{$aa$}",
        Component::Neutron { .. } => "_{⊥}",
    }
}

fn title(origin: &Origin) -> String {
    let chain = origin.chain();
    let mut parts = vec![
        format!("$N$ = {}", chain.sites()),
        format!("$M$ = {}", origin.down_spins()),
        format!("Δ = {}", chain.delta()).replace('-', "−"),
    ];
    if chain.coupling() != 1.0 || origin.units().energy.is_some() {
        parts.push(format!("$J$ = {}", energy(origin, chain.coupling())));
    }
    if origin.field() != 0.0 {
        parts.push(format!("$h$ = {}", energy(origin, origin.field())));
    }
    if origin.is_sampled() {
        parts.push("sampled".to_owned());
    }
    parts.join(",  ")
}

fn energy(origin: &Origin, value: f64) -> String {
    origin.energy_unit().map_or(short(value), |unit| format!("{} {}", short(value), unit.replace('J', "$J$")))
}

/// A number to four significant digits.
fn short(value: f64) -> String {
    format!("{value:.3e}").parse().unwrap_or(value).to_string().replace('-', "−")
}
