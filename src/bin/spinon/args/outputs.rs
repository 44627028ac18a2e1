//! The flags that choose and shape the outputs. The doc comments are the help text.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use clap::builder::{PathBufValueParser, TypedValueParser};
use clap::{Args, ValueEnum};
use spinon::correlation::Normalization;
use spinon::units::{EnergyUnit, MomentumUnit};

use super::cuts::CutArgs;
use crate::parse::{self, List, Span, count, list, number, quantity};
use crate::quantity::{ENERGY, FRACTION, MOMENTUM, PLAIN, Quantity, TIME};

pub(super) fn output() -> impl TypedValueParser<Value = PathBuf> {
    PathBufValueParser::new().map(parse::output)
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Results")]
pub struct OutputArgs {
    /// The whole result, for `spinon show`
    #[arg(long, value_name = "FILE", value_parser = output())]
    pub save: Option<PathBuf>,
    /// The lines, as CSV or .npy: k,omega,weight,replica
    #[arg(long, value_name = "FILE", value_parser = output())]
    pub lines: Option<PathBuf>,
    /// The lines with the quantum numbers of their states, as CSV: k,omega,weight,numbers. Only a scan has them
    #[arg(long, value_name = "FILE", value_parser = output())]
    pub quantum_numbers: Option<PathBuf>,
    /// Give only the part from the states with these strings besides their real roots, such as real, 2+, 2x2+ or "1- 2+"; repeat it for several
    #[arg(long, value_name = "STRINGS")]
    pub strings: Vec<String>,
    /// The saturation, states, time, stop reason and all other evidence, as JSON
    #[arg(long, value_name = "FILE", value_parser = output())]
    pub summary: Option<PathBuf>,
    /// The first-moment sum rule at each momentum, as CSV or .npy
    #[arg(long, value_name = "FILE", value_parser = output())]
    pub moments: Option<PathBuf>,
    /// The number of threads [default: all cores]
    #[arg(long, value_name = "n", value_parser = count::<usize>, help_heading = "Run")]
    pub threads: Option<usize>,
    /// Print no summary and no progress, only warnings and notes
    #[arg(long)]
    pub quiet: bool,
    #[command(flatten)]
    pub views: ViewArgs,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Tables and figures (.csv, .npy, .png or .svg; each flag can be repeated)")]
pub struct ViewArgs {
    /// A figure of S(q, omega), as .png or .svg
    #[arg(long, value_name = "FILE")]
    pub plot: Vec<PathBuf>,
    /// S(q, omega)
    #[arg(long, value_name = "FILE", value_parser = output())]
    pub map: Vec<PathBuf>,
    /// S(q, omega) along the cuts of --at-q and --at-omega: all in one file, or one file for each
    #[arg(long, value_name = "FILE", value_parser = output(), requires = "cut_at")]
    pub cut: Vec<PathBuf>,
    /// The static structure factor S(q)
    #[arg(long = "static", value_name = "FILE", value_parser = output())]
    pub static_factor: Vec<PathBuf>,
    /// The equal-time correlator C(j)
    #[arg(long, value_name = "FILE", value_parser = output())]
    pub equal_time: Vec<PathBuf>,
    /// The correlator C(j, t), at the --times
    #[arg(long, value_name = "FILE", value_parser = output(), requires = "times")]
    pub correlator: Vec<PathBuf>,
    #[command(flatten)]
    pub style: StyleArgs,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Grids, resolution and units")]
pub struct StyleArgs {
    /// The bins of energy [default: 500 that hold at least 99% of the weight]
    #[arg(long, value_name = "LOW:HIGH[:BINS]", value_parser = parse::energies)]
    pub energies: Option<Span>,
    /// Broaden with a Gaussian of this FWHM [default: 16 J/N, at most J/4]
    #[arg(long, value_name = "ENERGY", group = "shape", value_parser = quantity(&ENERGY))]
    pub fwhm: Option<Quantity>,
    /// Broaden with a Gaussian whose FWHM depends on energy, linearly between pairs such as 0:0.12,3:0.06
    #[arg(long, value_name = "ENERGY:FWHM", group = "shape", value_delimiter = ',', value_parser = parse::width_at)]
    pub fwhm_at: Vec<(Quantity, Quantity)>,
    /// Broaden with the Gaussian exp(-x^2/epsilon^2)
    #[arg(long, value_name = "ENERGY", group = "shape", value_parser = quantity(&ENERGY))]
    pub epsilon: Option<Quantity>,
    /// Broaden with a Lorentzian of this FWHM
    #[arg(long, value_name = "ENERGY", group = "shape", value_parser = quantity(&ENERGY))]
    pub lorentzian_fwhm: Option<Quantity>,
    /// Add a Gaussian resolution in q of this FWHM
    #[arg(long, value_name = "Q", value_parser = quantity(&MOMENTUM))]
    pub q_fwhm: Option<Quantity>,
    /// Give the density at each energy, not its average over the bin
    #[arg(long)]
    pub point_values: bool,
    /// Leave the Bragg line of a gapped chain out of maps, and count --target and --accuracy without it
    #[arg(long)]
    pub without_bragg: bool,
    /// The factor in front of the sum over lines: two-pi or neutron (none) [default: two-pi]
    #[arg(long, value_name = "NAME")]
    pub normalization: Option<Normalization>,
    #[command(flatten)]
    pub cuts: CutArgs,
    /// The times of C(j, t), in hbar over the unit of the coupling: 5, a list 1,2,4 or a grid 0:10:101
    #[arg(long, value_name = "FIRST:LAST[:POINTS]", value_parser = list(&TIME, Span::grid))]
    pub times: Option<List>,
    /// Only these distances of C(j, t), such as 0,1,5 or 0:3; a figure then has a curve for each
    #[arg(long, value_name = "J", value_delimiter = ',', value_parser = parse::indices::<i16>)]
    pub at_j: Vec<RangeInclusive<i16>>,
    /// What a figure shows of C(j, t) [default: abs]
    #[arg(long, ignore_case = true)]
    pub part: Option<PartName>,
    /// Give full correlators, not connected ones
    #[arg(long)]
    pub full: bool,
    /// The unit of the coupling: meV or K. A saved result in the other unit is converted
    #[arg(long, value_name = "UNIT")]
    pub energy_unit: Option<EnergyUnit>,
    /// The unit of every momentum: rad or rlu [default: rad, or that of a saved result]
    #[arg(long, value_name = "UNIT")]
    pub q_unit: Option<MomentumUnit>,
    /// End the colour scale at this quantile [default: 0.99]
    #[arg(long, value_name = "FRACTION", value_parser = number(&FRACTION))]
    pub quantile: Option<f64>,
    /// End the colour scale at this value
    #[arg(long, value_name = "VALUE", conflicts_with = "quantile", value_parser = number(&PLAIN))]
    pub color_limit: Option<f64>,
    /// Colour by the logarithm, over this many decades
    #[arg(long, value_name = "DECADES", value_parser = number(&PLAIN))]
    pub log: Option<f64>,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
pub enum PartName {
    #[value(alias = "modulus")]
    Abs,
    #[value(alias = "real")]
    Re,
    #[value(aliases = ["imag", "imaginary"])]
    Im,
}
