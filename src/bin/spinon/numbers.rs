//! The table of `--quantum-numbers`.

use std::path::Path;

use spinon::files::write_atomically;
use spinon::{Line, Spectra};

use crate::failure::{Result, usage};

/// Writes the lines in the order of `--lines`. The numbers have commas of their own, so they are quoted.
pub fn write(path: &Path, spectra: &Spectra) -> Result<()> {
    let combination = spectra.combination();
    let mut rows = match combination.quantum_numbers() {
        Err(error @ spinon::Error::QuantumNumbersNotKept) => {
            return usage(format!("{error}. Run `spinon scan` with --keep-quantum-numbers"));
        }
        rows => rows?,
    };
    Ok(write_atomically(path, |out| {
        writeln!(out, "k,omega,weight,numbers\n# verdict: {}", combination.origin().verdict())?;
        rows.try_for_each(|(Line { k, omega, weight, .. }, numbers)| {
            writeln!(out, "{k},{omega:?},{weight:e},\"{numbers}\"")
        })
    })?)
}
