//! A map that is filled line by line.

use std::io;

use rayon::prelude::*;

use super::painter::paint;
use super::profile::Peak;
use super::resolution::blur;
use super::{Map, MapOptions};
use crate::correlation::estimate::{Estimate, part_of};
use crate::correlation::origin::check_grid_size;
use crate::correlation::{Combination, Origin, Verdict};
use crate::spectrum::{LineSink, pack};
use crate::units::Units;
use crate::{Error, Line, Result, Setup, Spectrum};

/// Lines are drawn in batches of this many (50 MB), because a crowd of lines costs little more than a few.
const BATCH: usize = 1 << 21;
/// The most passes over stored lines. More would cost more in reading than they save in drawing.
const MAX_PASSES: usize = 16;
/// The most that rounding can do to (1/N) Σ w, summed over billions of lines.
const SUM_ROUNDING: f64 = 1e-7;
/// A line at ω = 0 can be rounded below it by less than this fraction of |J|.
const ENERGY_ROUNDING: f64 = 1e-9;

/// Builds a [`Map`] from lines as they come, in memory that does not grow with their number.
///
/// It is a [`LineSink`], so a run can fill it without keeping its lines.
///
/// ```
/// use spinon::correlation::{MapAccumulator, MapOptions};
/// use spinon::{Chain, Channel, GroundState, Line, Magnetization, Setup};
///
/// let ground = GroundState::new(&Chain::new(100, 0.5)?, Magnetization::DownSpins(50))?;
/// let setup = Setup::new(&ground, Channel::Zz);
/// let mut accumulator = MapAccumulator::new(&setup, &MapOptions::suggested(&setup)?)?;
/// accumulator.add(&Line::new(25, 1.3, 0.2));
/// let map = accumulator.finish()?;
/// assert!((map.integral() - 0.2 / 100.0).abs() < 1e-15);
/// # Ok::<(), spinon::Error>(())
/// ```
#[derive(Debug)]
pub struct MapAccumulator {
    setup: Setup,
    options: MapOptions,
    /// The rows of the exact lines and then those of each replica, by k.
    parts: Vec<Vec<Row>>,
    lines_in_batch: usize,
    weight: f64,
    weight_below: f64,
    weight_above: f64,
    lines_outside: (f64, f64),
    /// The Bragg line, if that is left out, and the weight that has been.
    omitted: Option<Line>,
    weight_omitted: f64,
    first_error: Option<Error>,
}

/// The lines of one part at one momentum.
#[derive(Clone, Debug, Default)]
struct Row {
    waiting: Vec<Peak>,
    /// Empty until something is drawn.
    density: Vec<f64>,
}

impl Row {
    fn draw(&mut self, options: &MapOptions) {
        self.density.resize(options.energies.count(), 0.0);
        paint(options, std::mem::take(&mut self.waiting), &mut self.density);
    }

    fn has_lines(&self) -> bool {
        !(self.waiting.is_empty() && self.density.is_empty())
    }

    fn into_values(mut self, options: &MapOptions) -> Vec<f64> {
        self.draw(options);
        self.density.iter_mut().for_each(|value| *value *= options.normalization.factor());
        self.density
    }
}

impl MapAccumulator {
    /// An empty map for the lines of one channel.
    pub fn new(setup: &Setup, options: &MapOptions) -> Result<Self> {
        options.check()?;
        // The rows, the values and their errors are held together.
        check_grid_size(
            "the number of energies",
            options.energies.count(),
            setup.chain(),
            3 * size_of::<f64>(),
        )?;
        Ok(Self {
            setup: *setup,
            options: options.clone(),
            parts: vec![Vec::new()],
            lines_in_batch: 0,
            weight: 0.0,
            weight_below: 0.0,
            weight_above: 0.0,
            lines_outside: (0.0, 0.0),
            omitted: options.omitted_line(setup)?,
            weight_omitted: 0.0,
            first_error: None,
        })
    }

    /// Adds one line; its mirror image is another line. A line that is not valid makes `finish` fail.
    pub fn add(&mut self, line: &Line) {
        if let Err(error) = self.try_add(line) {
            self.first_error.get_or_insert(error);
        }
    }

    /// The map of lines that cover the whole zone.
    pub fn finish(self) -> Result<Map> {
        let (momenta, replicas) = ((0..self.setup.chain().sites()).collect(), self.parts.len() - 1);
        self.finish_in(momenta, replicas)
    }

    /// The map of lines that cover these `momenta`, in this many `replicas`.
    pub(crate) fn finish_in(self, momenta: Vec<usize>, replicas: usize) -> Result<Map> {
        let sites = self.setup.chain().sites();
        let weight = self.weight / sites as f64;
        let origin = Origin {
            setup: self.setup,
            component: self.setup.channel().into(),
            momenta,
            replicas,
            weight,
            shortfall: Some(self.setup.sum_rule() - weight)
                .filter(|&lack| lack > -SUM_ROUNDING)
                .map(f64::abs),
            has_ground: true,
            units: Units::new(),
            verdict: Verdict::of_weight(weight, self.setup.sum_rule()),
        };
        self.into_map(origin)
    }

    /// The map of the lines of a run, with the momentum window and the replicas of the run's result.
    pub fn finish_for(self, spectrum: &Spectrum) -> Result<Map> {
        self.setup.check_same_ground(spectrum.setup())?;
        if self.setup.channel() != spectrum.setup().channel() {
            return Err(Error::mismatch("the channel", self.setup.channel(), spectrum.setup().channel()));
        }
        if self.parts.len() - 1 > spectrum.replicas() {
            return Err(Error::mismatch("the number of replicas", self.parts.len() - 1, spectrum.replicas()));
        }
        let origin = Combination::single(spectrum)?.origin;
        let weight = self.weight / self.setup.chain().sites() as f64;
        if self.first_error.is_none() && (weight - origin.weight).abs() > SUM_ROUNDING {
            return Err(Error::mismatch(
                "the weight of the map's lines and the run's",
                weight,
                origin.weight,
            ));
        }
        self.into_map(origin)
    }

    /// The map of stored lines. Each pass takes a few momenta, so that a batch crowds into few rows.
    pub(in crate::correlation) fn map_of(source: &Combination, options: &MapOptions) -> Result<Map> {
        options.check_zone(&source.origin)?;
        let mut accumulator = Self::new(&source.origin.setup, options)?;
        let passes = (2 * source.lines()?.count()).div_ceil(BATCH).min(MAX_PASSES);
        let omitted = source.terms().map(|(spectrum, _)| options.omitted_line(spectrum.setup()));
        let omitted = omitted.collect::<Result<Vec<_>>>()?;
        for pass in 0..passes {
            for ((spectrum, factor), &omitted) in source.terms().zip(&omitted) {
                accumulator.omitted = omitted;
                let lines = spectrum.lines()?.filter(|line| line.k % passes == pass);
                lines.for_each(|line| accumulator.add(&Line { weight: factor * line.weight, ..line }));
            }
            accumulator.draw_crowded_rows();
        }
        accumulator.into_map(source.origin.clone())
    }

    fn try_add(&mut self, line: &Line) -> Result<()> {
        pack(*line, self.setup.chain().sites())?;
        let broadening = &self.options.broadening;
        let peak =
            Peak { omega: line.omega, weight: line.weight, fwhm: broadening.checked_fwhm(line.omega)? };
        let (low, high) = self.options.energies.window();
        self.weight += peak.weight;
        if self.omitted.is_some_and(|bragg| self.setup.is_same_line(&bragg, line)) {
            self.weight_omitted += peak.weight;
            return Ok(());
        }
        self.weight_below += peak.weight_beyond(broadening.shape, peak.omega - low);
        self.weight_above += peak.weight_beyond(broadening.shape, high - peak.omega);
        let rounding = ENERGY_ROUNDING * self.setup.chain().coupling().abs();
        if peak.omega < low - rounding {
            self.lines_outside.0 += peak.weight;
        } else if peak.omega > high + rounding {
            self.lines_outside.1 += peak.weight;
        }
        self.rows(part_of(line))[line.k].waiting.push(peak);
        self.lines_in_batch += 1;
        if self.lines_in_batch == BATCH {
            self.draw_crowded_rows();
        }
        Ok(())
    }

    fn rows(&mut self, part: usize) -> &mut Vec<Row> {
        if self.parts.len() <= part {
            self.parts.resize_with(part + 1, Vec::new);
        }
        if self.parts[part].is_empty() {
            self.parts[part].resize_with(self.setup.chain().sites(), Row::default);
        }
        &mut self.parts[part]
    }

    /// Draws the rows whose lines take more memory than their density. The sparse rows of replicas wait.
    fn draw_crowded_rows(&mut self) {
        self.lines_in_batch = 0;
        let row_bytes = self.options.energies.count() * size_of::<f64>();
        let rows = self.parts.par_iter_mut().flatten();
        rows.filter(|row| size_of_val(row.waiting.as_slice()) > row_bytes)
            .for_each(|row| row.draw(&self.options));
    }

    /// The values of a map in which each momentum is on its own, so that a momentum without lines costs nothing.
    fn estimate_by_row(&mut self, origin: &Origin) -> Estimate {
        let (options, count) = (&self.options, self.options.energies.count());
        let mut values = vec![0.0; count * origin.momenta.len()];
        let has_errors = origin.estimate(|_| Vec::new()).errors.is_some();
        let mut errors = vec![0.0; values.len()];
        let parts = &mut self.parts;
        let mut take = |part: usize, k: usize| parts.get_mut(part)?.get_mut(k).map(std::mem::take);
        let by_momentum =
            origin.momenta.iter().map(|&k| (0..=origin.replicas).map(|part| take(part, k)).collect());
        let by_momentum: Vec<Vec<Option<Row>>> = by_momentum.collect();
        let cells = values.par_chunks_mut(count).zip(errors.par_chunks_mut(count));
        cells.zip(by_momentum).for_each(|((values, errors), mut rows)| {
            if origin.replicas == 1 || rows.iter().flatten().any(Row::has_lines) {
                let row = origin.estimate(|part| rows[part].take().unwrap_or_default().into_values(options));
                values.copy_from_slice(&row.values);
                row.errors.inspect(|own| errors.copy_from_slice(own));
            }
        });
        Estimate { values, errors: has_errors.then_some(errors) }
    }

    /// The values of one part, spread over the whole zone by a resolution of this `fwhm`. Its rows are then freed.
    fn blurred(&mut self, part: usize, fwhm: f64) -> Vec<f64> {
        let rows = std::mem::take(self.rows(part));
        let values: Vec<f64> =
            rows.into_par_iter().flat_map_iter(|row| row.into_values(&self.options)).collect();
        blur(&values, self.setup.chain().sites(), fwhm)
    }

    fn into_map(mut self, mut origin: Origin) -> Result<Map> {
        if let Some(error) = self.first_error {
            return Err(error);
        }
        self.options.check_zone(&origin)?;
        let estimate = match self.options.momentum_fwhm {
            Some(fwhm) => origin.estimate(|part| self.blurred(part, fwhm)),
            None => self.estimate_by_row(&origin),
        };
        let sites = origin.chain().sites() as f64;
        origin.verdict.omit(self.weight_omitted / sites);
        let mut map = Map {
            origin,
            options: self.options,
            estimate,
            weight_below: self.weight_below / sites,
            weight_above: self.weight_above / sites,
            lines_outside: (self.lines_outside.0 / sites, self.lines_outside.1 / sites),
            weight_omitted: self.weight_omitted / sites,
        };
        map.origin.verdict.add_noise(map.noise());
        Ok(map)
    }
}

impl LineSink for MapAccumulator {
    /// A line that cannot be broadened ends the run at once.
    fn accept(&mut self, line: Line) -> io::Result<()> {
        self.try_add(&line).map_err(|error| io::Error::new(io::ErrorKind::InvalidInput, error))
    }
}
