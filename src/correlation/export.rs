//! The table of each result, for CSV and `.npy` files.

use std::path::Path;

use super::{Correlator, Cut, CutAt, EqualTime, Map, MapOptions, Origin, StaticFactor};
use crate::Result;
use crate::names::Number;
use crate::storage::Table;

macro_rules! exports {
    ($result:ty, $shape:literal) => {
        impl $result {
            /// Writes the [`table`](Self::table) as a CSV file, atomically.
            ///
            /// Comment lines after the header record the parameters and the verdict.
            /// `numpy.genfromtxt(path, delimiter=",", names=True)` reads it.
            pub fn write_csv(&self, path: impl AsRef<Path>) -> Result<()> {
                self.table().write_csv(path)
            }

            #[doc = concat!("Writes a `.npy` file, atomically: a record array of shape ", $shape, ".")]
            ///
            /// Its fields are the columns of the [`table`](Self::table). `numpy.load(path)` reads it.
            pub fn write_npy(&self, path: impl AsRef<Path>) -> Result<()> {
                self.table().write_npy(path)
            }
        }
    };
}

exports!(Map, "(momenta, energies)");
exports!(Cut, "(points,)");
exports!(StaticFactor, "(momenta,)");
exports!(EqualTime, "(N,)");
exports!(Correlator, "(times, N)");

impl Map {
    /// The columns `k`, `q`, `omega`, `value` and, if sampled, `error`.
    pub fn table(&self) -> Table<'_> {
        let mut notes = map_notes(&self.options);
        notes.push(format!("weight below the window: {:e}", self.weight_below()));
        notes.push(format!("weight above the window: {:e}", self.weight_above()));
        let (momenta, count) = (self.momenta(), self.energies().count());
        let table = self
            .origin()
            .table("S(q, omega)", &[momenta.len(), count], notes)
            .integer("k", move |index| self.momentum_indices()[index / count] as i64)
            .real("q", move |index| momenta[index / count])
            .real("omega", move |index| self.energies().value(index % count));
        with_estimate(table, self.origin(), self.values(), self.standard_errors())
    }
}

impl Cut {
    /// The columns `q`, `omega`, `value` and, if sampled, `error`. A range that is integrated over is given by its middle.
    pub fn table(&self) -> Table<'_> {
        self.table_with(&[])
    }

    /// The same, followed by the rows of `others`, which are further cuts through the same map.
    pub fn table_with(&self, others: &[Self]) -> Table<'static> {
        let (mut notes, mut rows) = (map_notes(&self.options), Vec::new());
        for cut in [self].into_iter().chain(others) {
            let range = |name, low, high| {
                format!("cut: integral over {name} from {} to {}", Number(low), Number(high))
            };
            match cut.at() {
                CutAt::Momenta(low, high) => notes.push(range("q", low, high)),
                CutAt::Energies(low, high) => notes.push(range("omega", low, high)),
                CutAt::Momentum(_) | CutAt::Energy(_) => {}
            }
            for (index, along) in cut.coordinates().into_iter().enumerate() {
                let fixed = cut.at().middle();
                let (q, omega) = if cut.at().is_along_energy() { (fixed, along) } else { (along, fixed) };
                rows.push([q, omega, cut.values()[index], error_at(cut.standard_errors(), index)]);
            }
        }
        let table = self.origin().table("cut through S(q, omega)", &[rows.len()], notes);
        let names =
            ["q", "omega", "value", "error"].into_iter().take(3 + usize::from(self.origin().is_sampled()));
        names.enumerate().fold(table, |table, (position, name)| {
            let column: Vec<f64> = rows.iter().map(|row| row[position]).collect();
            table.real(name, move |index| column[index])
        })
    }
}

impl StaticFactor {
    /// The columns `k`, `q`, `value` and, if sampled, `error`.
    pub fn table(&self) -> Table<'_> {
        let momenta = self.momenta();
        let table = self
            .origin()
            .table("S(q)", &[momenta.len()], Vec::new())
            .integer("k", |index| self.momentum_indices()[index] as i64)
            .real("q", move |index| momenta[index]);
        with_estimate(table, self.origin(), self.values(), self.standard_errors())
    }
}

impl EqualTime {
    /// The columns `j`, `value` and, if sampled, `error`.
    pub fn table(&self) -> Table<'_> {
        let quantity = if self.is_connected() { "connected C(j)" } else { "full C(j)" };
        let notes = bound_note(self.error_bound());
        let table =
            self.origin().table(quantity, &[self.values().len()], notes).integer("j", |index| index as i64);
        with_estimate(table, self.origin(), self.values(), self.standard_errors())
    }
}

impl Correlator {
    /// The columns `t`, `j`, `re`, `im` and, if sampled, `re_error` and `im_error`.
    pub fn table(&self) -> Table<'_> {
        self.table_at(&(0..self.origin().chain().sites() as isize).collect::<Vec<_>>())
    }

    /// The same at some `distances` only.
    pub fn table_at(&self, distances: &[isize]) -> Table<'_> {
        let quantity = if self.is_connected() { "connected C(j, t)" } else { "full C(j, t)" };
        let (sites, count) = (self.origin().chain().sites(), distances.len());
        let columns: std::rc::Rc<[usize]> =
            distances.iter().map(|j| j.rem_euclid(sites as isize) as usize).collect();
        let at = move |index: usize| index / count * sites + columns[index % count];
        let (distances, [re, im, re_error, im_error]) = (distances.to_vec(), [(); 4].map(|()| at.clone()));
        let mut notes = bound_note(self.error_bound());
        notes.push(match self.origin().units().energy {
            Some(unit) => format!("time unit: hbar/{unit} = {:.7} ps", unit.time_in_picoseconds()),
            None => "time unit: hbar over the energy unit".to_owned(),
        });
        let table = self
            .origin()
            .table(quantity, &[self.times().len(), count], notes)
            .real("t", move |index| self.times()[index / count])
            .integer("j", move |index| distances[index % count] as i64)
            .real("re", move |index| self.values()[re(index)].re)
            .real("im", move |index| self.values()[im(index)].im);
        if !self.origin().is_sampled() {
            return table;
        }
        let errors = self.standard_errors();
        table
            .real("re_error", move |index| errors.map_or(f64::NAN, |errors| errors[re_error(index)].re))
            .real("im_error", move |index| errors.map_or(f64::NAN, |errors| errors[im_error(index)].im))
    }
}

/// An unfinished sample has no errors, and its column is NaN.
fn error_at(errors: Option<&[f64]>, index: usize) -> f64 {
    errors.map_or(f64::NAN, |errors| errors[index])
}

fn with_estimate<'a>(
    table: Table<'a>,
    origin: &Origin,
    values: &'a [f64],
    errors: Option<&'a [f64]>,
) -> Table<'a> {
    let table = table.real("value", |index| values[index]);
    if origin.is_sampled() { table.real("error", move |index| error_at(errors, index)) } else { table }
}

impl Origin {
    /// A table without columns, with the notes that every result has and then its `own`.
    fn table<'a>(&self, quantity: &str, shape: &[usize], own: Vec<String>) -> Table<'a> {
        /// A result with one wrong weight can have a fault at every momentum.
        const LISTED: usize = 5;
        let (chain, verdict) = (self.chain(), self.verdict());
        let mut notes = vec![
            format!("spinon {}: {quantity}", env!("CARGO_PKG_VERSION")),
            format!("verdict: {verdict}"),
            format!("component: {}", self.component()),
            format!("sites: {}", chain.sites()),
            format!("down: {}", self.down_spins()),
            format!("delta: {}", Number(chain.delta())),
            format!("coupling: {}", Number(chain.coupling())),
            format!("field: {}", Number(self.field())),
            format!("energy unit: {}", self.energy_unit().as_deref().unwrap_or("that of the coupling")),
            format!("momentum unit: {}", self.units().momentum),
            format!("sampled: {}", self.is_sampled()),
            format!("weight: {}", Number(self.weight())),
            format!("saturation: {}", Number(verdict.saturation())),
        ];
        notes.extend(self.missing_weight().map(|missing| format!("missing weight: {missing:e}")));
        notes.extend(verdict.faults().iter().take(LISTED).map(|fault| format!("fault: {fault}")));
        notes.extend(verdict.warnings().iter().map(|warning| format!("warning: {warning}")));
        notes.extend(own);
        Table::new(shape, notes).doubt(verdict.is_doubtful().then(|| verdict.to_string()))
    }
}

fn bound_note(bound: Option<f64>) -> Vec<String> {
    bound.iter().map(|bound| format!("error of each value: at most {bound:.2e}")).collect()
}

fn map_notes(options: &MapOptions) -> Vec<String> {
    let mut notes = vec![
        format!("normalization: {}", options.normalization),
        format!("broadening: {}", options.broadening),
        format!("values: {}", if options.point_values { "at points" } else { "bin averages" }),
    ];
    notes.extend(options.momentum_fwhm.map(|fwhm| format!("momentum FWHM: {} rad", Number(fwhm))));
    notes.extend(options.without_bragg_line.then(|| "Bragg line: left out".to_owned()));
    notes
}
