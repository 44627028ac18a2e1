//! CSV and `.npy` exports of the results.

mod table;

use std::path::Path;

use super::{Correlator, Cut, CutAt, EqualTime, Map, MapOptions, Origin, StaticFactor};
use crate::Result;
use table::Table;

macro_rules! exports {
    ($result:ty, $columns:literal, $shape:literal) => {
        impl $result {
            #[doc = concat!("Writes a CSV file, atomically, with the columns ", $columns, ".")]
            ///
            /// Comment lines after the header record the parameters.
            /// `numpy.genfromtxt(path, delimiter=",", names=True)` reads it.
            pub fn write_csv(&self, path: impl AsRef<Path>) -> Result<()> {
                self.table().write_csv(path.as_ref())
            }

            #[doc = concat!("Writes a `.npy` file, atomically: a record array of shape ", $shape, ".")]
            ///
            /// Its fields are the columns of [`write_csv`](Self::write_csv). `numpy.load(path)` reads it.
            pub fn write_npy(&self, path: impl AsRef<Path>) -> Result<()> {
                self.table().write_npy(path.as_ref())
            }
        }
    };
}

exports!(Map, "`k`, `q`, `omega`, `value` and, if sampled, `error`", "(momenta, energies)");
exports!(Cut, "`q`, `omega`, `value` and, if sampled, `error`", "(points,)");
exports!(StaticFactor, "`k`, `q`, `value` and, if sampled, `error`", "(momenta,)");
exports!(EqualTime, "`j`, `value` and, if sampled, `error`", "(N,)");
exports!(Correlator, "`t`, `j`, `re`, `im` and, if sampled, `re_error` and `im_error`", "(times, N)");

impl Map {
    fn table(&self) -> Table<'_> {
        let mut notes = notes("S(q, omega)", self.origin());
        notes.extend(map_notes(&self.options));
        notes.push(format!("weight below the window: {:e}", self.weight_below()));
        notes.push(format!("weight above the window: {:e}", self.weight_above()));
        let (momenta, count) = (self.momenta(), self.energies().count());
        Table::new(&[momenta.len(), count], notes)
            .integer("k", move |index| self.momentum_indices()[index / count])
            .real("q", move |index| momenta[index / count])
            .real("omega", move |index| self.energies().value(index % count))
            .estimate(self.values(), self.standard_errors())
    }
}

impl Cut {
    fn table(&self) -> Table<'_> {
        let mut notes = notes("cut through S(q, omega)", self.origin());
        notes.extend(map_notes(&self.options));
        let coordinates = self.coordinates();
        let table = Table::new(&[coordinates.len()], notes);
        let along = move |index: usize| coordinates[index];
        let table = match self.at() {
            CutAt::Momentum(q) => table.real("q", move |_| q).real("omega", along),
            CutAt::Energy(omega) => table.real("q", along).real("omega", move |_| omega),
        };
        table.estimate(self.values(), self.standard_errors())
    }
}

impl StaticFactor {
    fn table(&self) -> Table<'_> {
        let momenta = self.momenta();
        Table::new(&[momenta.len()], notes("S(q)", self.origin()))
            .integer("k", |index| self.momentum_indices()[index])
            .real("q", move |index| momenta[index])
            .estimate(self.values(), self.standard_errors())
    }
}

impl EqualTime {
    fn table(&self) -> Table<'_> {
        let quantity = if self.is_connected() { "connected C(j)" } else { "full C(j)" };
        Table::new(&[self.values().len()], notes(quantity, self.origin()))
            .integer("j", |index| index)
            .estimate(self.values(), self.standard_errors())
    }
}

impl Correlator {
    fn table(&self) -> Table<'_> {
        let quantity = if self.is_connected() { "connected C(j, t)" } else { "full C(j, t)" };
        let sites = self.origin().chain().sites();
        let table = Table::new(&[self.times().len(), sites], notes(quantity, self.origin()))
            .real("t", move |index| self.times()[index / sites])
            .integer("j", move |index| index % sites)
            .real("re", |index| self.values()[index].re)
            .real("im", |index| self.values()[index].im);
        match self.standard_errors() {
            Some(errors) => table.real("re_error", |n| errors[n].re).real("im_error", |n| errors[n].im),
            None => table,
        }
    }
}

/// The notes are ASCII, so that they can be read in any locale.
fn notes(quantity: &str, origin: &Origin) -> Vec<String> {
    let chain = origin.chain();
    let mut notes = vec![
        format!("spinon {}: {quantity}", env!("CARGO_PKG_VERSION")),
        format!("component: {}", origin.component()),
        format!("sites: {}", chain.sites()),
        format!("down: {}", origin.down_spins()),
        format!("delta: {}", chain.delta()),
        format!("coupling: {}", chain.coupling()),
        format!("field: {}", origin.field()),
        format!("energy unit: {}", origin.energy_unit().as_deref().unwrap_or("that of the coupling")),
        format!("momentum unit: {}", origin.units().momentum),
        format!("sampled: {}", origin.is_sampled()),
        format!("weight: {}", origin.weight()),
    ];
    notes.extend(origin.missing_weight().map(|missing| format!("missing weight: {missing:e}")));
    notes
}

fn map_notes(options: &MapOptions) -> Vec<String> {
    let mut notes = vec![
        format!("normalization: {}", options.normalization),
        format!("broadening: {}", options.broadening),
        format!("values: {}", if options.point_values { "at points" } else { "bin averages" }),
    ];
    notes.extend(options.momentum_fwhm.map(|fwhm| format!("momentum FWHM: {fwhm} rad")));
    notes.extend(options.without_bragg_line.then(|| "Bragg line: left out".to_owned()));
    notes
}
