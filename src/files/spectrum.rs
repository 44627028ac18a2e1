//! A whole spectrum in a file.

use std::io;
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::error::SolveError;
use crate::spectrum::{BaseWeight, LeftOut, Part, Recipe, Record, Sums, stored};
use crate::storage::{Format, Kind, Reader, Writer, enums, save};
use crate::{Result, Setup, Spectrum, StopReason};

/// Everything but the sums and the lines.
#[derive(Serialize, Deserialize)]
struct Head {
    #[serde(with = "stored::setup")]
    setup: Setup,
    momenta: Vec<usize>,
    #[serde(with = "stored::Recipe")]
    recipe: Recipe,
    #[serde(with = "enums::StopReason")]
    stop_reason: StopReason,
    states: u64,
    sampled_states: u64,
    seconds: f64,
    /// The name, holes, states and fraction of each.
    bases: Vec<(String, usize, u64, f64)>,
    left_out: Vec<StoredLeftOut>,
    companion: bool,
}

/// The cause, states and estimated fraction.
#[derive(Serialize, Deserialize)]
struct StoredLeftOut(#[serde(with = "enums::Cause")] SolveError, u64, f64);

impl Spectrum {
    /// Saves the whole spectrum, atomically: its lines, its evidence and how it was made.
    ///
    /// ```
    /// use spinon::{Chain, Channel, GroundState, Magnetization, Scan, Spectrum};
    ///
    /// let ground = GroundState::new(&Chain::new(8, 0.5)?, Magnetization::DownSpins(4))?;
    /// let spectrum = Scan::new(&ground, Channel::Mp).run()?;
    /// # let directory = tempfile::tempdir().unwrap();
    /// # let path = directory.path().join("mp.spinon");
    /// spectrum.save(&path)?;
    /// assert_eq!(Spectrum::load(&path)?, spectrum);
    /// # Ok::<(), spinon::Error>(())
    /// ```
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        save(path.as_ref(), Kind::Spectrum, |file| self.write(file))
    }

    /// Loads a spectrum that was saved. A file that is cut, damaged or too new is refused.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Self::read(&mut Reader::open(path.as_ref())?.of_kind(Kind::Spectrum)?)
    }

    pub(super) fn write(&self, file: &mut Writer<'_>) -> io::Result<()> {
        let Record {
            recipe,
            stop_reason,
            states,
            sampled_states,
            seconds,
            bases,
            left_out,
            companion,
            noise,
            unvisited,
        } = self.record.clone();
        let accuracy = recipe.accuracy;
        let head = Head {
            setup: self.setup,
            momenta: self.momenta.clone(),
            recipe,
            stop_reason,
            states,
            sampled_states,
            seconds,
            bases: bases
                .into_iter()
                .map(|share| (share.base, share.holes, share.states, share.fraction))
                .collect(),
            left_out: left_out
                .iter()
                .map(|out| StoredLeftOut(out.cause, out.states, out.estimated_fraction))
                .collect(),
            companion,
        };
        file.value(&head)?;
        file.value(&self.sums)?;
        stored::write_lines(file, self.lines.as_deref(), &self.labels)?;
        file.value(&(accuracy, noise))?;
        stored::write_units(file, self.units())?;
        file.value(&(unvisited, self.strings()))?;
        self.whole().map_or(Ok(()), |whole| whole.write(file))
    }

    /// A part is followed by its whole run.
    pub(super) fn read(file: &mut Reader) -> Result<Self> {
        let (mut spectrum, strings) = Self::read_one(file)?;
        if let Some(strings) = strings {
            let (whole, its_strings) = Self::read_one(file)?;
            let is_alike = (whole.setup, &whole.momenta, whole.replicas())
                == (spectrum.setup, &spectrum.momenta, spectrum.replicas());
            file.require(its_strings.is_none() && is_alike)?;
            spectrum.part = Some(Box::new(Part { strings, whole }));
        }
        Ok(spectrum)
    }

    /// A spectrum, and its strings if it is a part.
    fn read_one(file: &mut Reader) -> Result<(Self, Option<Vec<String>>)> {
        let mut spectrum = Self::read_to_lines(file)?;
        match file.format {
            Format::V1 => {}
            Format::V2 | Format::V3 => {
                (spectrum.record.recipe.accuracy, spectrum.record.noise) = file.value()?
            }
        }
        spectrum.record.recipe.units = stored::read_units(file)?;
        let strings;
        (spectrum.record.unvisited, strings) = match file.format {
            Format::V1 | Format::V2 => (None, None),
            Format::V3 => file.value()?,
        };
        Ok((spectrum, strings))
    }

    fn read_to_lines(file: &mut Reader) -> Result<Self> {
        let Head {
            setup,
            momenta,
            recipe,
            stop_reason,
            states,
            sampled_states,
            seconds,
            bases,
            left_out,
            companion,
        } = file.value()?;
        let (sums, sites): (Sums, _) = (file.value()?, setup.chain.sites());
        let in_zone = momenta.is_sorted_by(|a, b| a < b) && momenta.last().is_some_and(|&k| k < sites);
        file.require(sums.fits(sites) && in_zone && sampled_states <= states)?;
        let (lines, labels) = stored::read_lines(file, sites, sums.replicas())?;
        let base = |(base, holes, states, fraction)| BaseWeight { base, holes, states, fraction };
        let out =
            |StoredLeftOut(cause, states, estimated_fraction)| LeftOut { cause, states, estimated_fraction };
        let (bases, left_out) =
            (bases.into_iter().map(base).collect(), left_out.into_iter().map(out).collect());
        let record = Record {
            recipe,
            stop_reason,
            states,
            sampled_states,
            seconds,
            bases,
            left_out,
            companion,
            noise: None,
            unvisited: None,
        };
        Ok(Self { setup, momenta, lines, labels, sums, record, part: None, outdated_checkpoint: None })
    }
}
