//! The commands and their flags. The doc comments are the help text.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use clap::builder::{PathBufValueParser, TypedValueParser};
use clap::{ArgGroup, Args, Parser, ValueEnum};
use spinon::Channel;
use spinon::correlation::{Axis, Normalization};
use spinon::units::{EnergyUnit, MomentumUnit};

use crate::parse;

/// Dynamical spin correlations of the spin-1/2 XXZ chain from the Bethe Ansatz
#[derive(Debug, Parser)]
#[command(name = "spinon", version, propagate_version = true, after_help = EXAMPLE)]
pub enum Command {
    /// Sum eigenstates exactly, the heaviest first
    Scan(ScanArgs),
    /// Sum the heavy eigenstates and estimate the rest, with standard errors, for long chains
    Sample(SampleArgs),
    /// Make tables and figures from saved results, with no new scan
    Show(ShowArgs),
    /// Join the shards of a run
    Merge(MergeArgs),
    /// List the plateaus of the magnetisation and their fields, as CSV
    #[command(alias = "magnetisation")]
    Magnetization(MagnetizationArgs),
}

const EXAMPLE: &str =
    "Example:\n  spinon scan --sites 200 --down 50 --delta 0.75 --channel zz --target 0.99 --plot zz.png";

#[derive(Debug, Args)]
#[command(allow_negative_numbers = true)]
pub struct ScanArgs {
    #[command(flatten)]
    pub chain: ChainArgs,
    #[command(flatten)]
    pub goal: GoalArgs,
    #[command(flatten)]
    pub run: RunArgs,
    #[command(flatten)]
    pub outputs: OutputArgs,
}

#[derive(Debug, Args)]
#[command(allow_negative_numbers = true)]
pub struct SampleArgs {
    #[command(flatten)]
    pub chain: ChainArgs,
    /// Solve about this many states [default: 1e6, if there is no --accuracy]
    #[arg(long, value_name = "K", value_parser = parse::count, help_heading = "Sample")]
    pub max_states: Option<u64>,
    /// Fixes the result, for any number of threads
    #[arg(long, value_name = "S", default_value_t = 0, help_heading = "Sample")]
    pub seed: u64,
    #[command(flatten)]
    pub run: RunArgs,
    #[command(flatten)]
    pub outputs: OutputArgs,
}

#[derive(Debug, Args)]
#[command(allow_negative_numbers = true)]
pub struct ShowArgs {
    /// Files written by --save: one, or one for each channel of a component
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// Sum the channels into this component
    #[arg(long, ignore_case = true)]
    pub component: Option<ComponentName>,
    /// For --component neutron: the angle between the scattering vector and the z axis
    #[arg(long, value_name = "DEGREES", requires = "component", required_if_eq("component", "neutron"))]
    pub angle: Option<f64>,
    #[command(flatten)]
    pub outputs: OutputArgs,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
pub enum ComponentName {
    Xx,
    Trace,
    Neutron,
}

#[derive(Debug, Args)]
#[command(allow_negative_numbers = true)]
pub struct MergeArgs {
    /// The files that the shards wrote with --save, in any order
    #[arg(required = true, value_name = "SHARD")]
    pub files: Vec<PathBuf>,
    #[command(flatten)]
    pub outputs: OutputArgs,
}

#[derive(Debug, Args)]
#[command(allow_negative_numbers = true)]
pub struct MagnetizationArgs {
    /// The number of sites, even
    #[arg(long, value_name = "N")]
    pub sites: usize,
    /// The anisotropy, from -100 to 100
    #[arg(long, value_name = "D", allow_hyphen_values = true)]
    pub delta: f64,
    /// The exchange coupling J, negative for a ferromagnetic one; all energies share its unit
    #[arg(long, value_name = "J", default_value_t = 1.0)]
    pub coupling: f64,
    /// Where to write the table
    #[arg(long, value_name = "FILE", value_parser = output(), default_value = "-")]
    pub output: PathBuf,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Chain", group = ArgGroup::new("magnetization").required(true))]
pub struct ChainArgs {
    /// The number of sites, even
    #[arg(long, value_name = "N")]
    pub sites: usize,
    /// The anisotropy, from -100 to 100
    #[arg(long, value_name = "D", allow_hyphen_values = true)]
    pub delta: f64,
    /// The number of down spins in the ground state; N/2 is zero field
    #[arg(long, value_name = "M", group = "magnetization")]
    pub down: Option<usize>,
    /// In place of --down: the field h, an energy in the unit of the coupling
    #[arg(long, value_name = "H", group = "magnetization", allow_hyphen_values = true)]
    pub field: Option<f64>,
    /// In place of --down: the field in tesla
    #[arg(long, value_name = "B", group = "magnetization", requires_all = ["g_factor", "energy_unit"])]
    pub tesla: Option<f64>,
    /// The g-factor, for --tesla
    #[arg(long, value_name = "G", requires = "tesla", conflicts_with_all = ["down", "field"])]
    pub g_factor: Option<f64>,
    /// The exchange coupling J, negative for a ferromagnetic one; all energies share its unit
    #[arg(long, value_name = "J", default_value_t = 1.0)]
    pub coupling: f64,
    /// The correlator: zz, mp (also -+) or pm (also +-)
    #[arg(long, allow_hyphen_values = true)]
    pub channel: Channel,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Search")]
pub struct GoalArgs {
    /// Stop at this fraction of the sum rule; 1 runs until a budget ends it [default: 0.999, if there is no budget]
    #[arg(long, value_name = "FRACTION")]
    pub target: Option<f64>,
    /// Stop after exactly this many states
    #[arg(long, value_name = "K", value_parser = parse::count)]
    pub max_states: Option<u64>,
    /// Visit only the states that are expected to weigh more than this
    #[arg(long, value_name = "WEIGHT")]
    pub cutoff: Option<f64>,
    /// Visit every state, for small N
    #[arg(long)]
    pub exhaustive: bool,
    /// Allow an exhaustive scan of any size
    #[arg(long, requires = "exhaustive")]
    pub force: bool,
    /// Visit only this base, named as in the summary; repeat it for several
    #[arg(long = "base", value_name = "NAME")]
    pub bases: Vec<String>,
    /// Visit only the states with at most this many holes
    #[arg(long, value_name = "HOLES")]
    pub max_holes: Option<usize>,
    /// Take strings as ideal, and leave out those that deviate by more than this
    #[arg(long, value_name = "DEVIATION")]
    pub ideal_strings: Option<f64>,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Run")]
pub struct RunArgs {
    /// Run until the map, at the resolution of --fwhm and the like, has this relative noise, such as 0.01
    #[arg(long, value_name = "NOISE", conflicts_with = "shard")]
    pub accuracy: Option<f64>,
    /// Stop after this much wall-clock time
    #[arg(long, value_name = "T")]
    pub max_seconds: Option<f64>,
    /// Only these momentum indices and their mirror images, such as 50 or 40:60,100
    #[arg(long, value_name = "K", value_delimiter = ',', value_parser = parse::range::<usize>)]
    pub momenta: Vec<RangeInclusive<usize>>,
    /// The same by momentum, in the unit of --q-unit, such as 1.57 or 3:3.2
    #[arg(long, value_delimiter = ',', value_parser = parse::range::<f64>, allow_hyphen_values = true)]
    pub q: Vec<RangeInclusive<f64>>,
    /// How states are solved: continuation (up to 64 sites) or strings [default: continuation up to 24 sites]
    #[arg(long)]
    pub method: Option<spinon::scan::Method>,
    /// The number of threads [default: all cores]
    #[arg(long, value_name = "n")]
    pub threads: Option<usize>,
    /// Save the run here as it goes, and resume from here if the file exists
    #[arg(long, value_name = "FILE")]
    pub checkpoint: Option<PathBuf>,
    /// Keep only the sums at each momentum in the saved result, and in the checkpoint of a scan
    #[arg(long, conflicts_with = "correlator")]
    pub discard_lines: bool,
    /// Do part I of N, counted from 0, and write it to --save for `spinon merge`
    #[arg(long, value_name = "I/N", value_parser = parse::shard, requires = "save")]
    pub shard: Option<(usize, usize)>,
    /// Share the work among the ranks of mpirun or srun
    #[arg(long, conflicts_with = "shard")]
    pub mpi: bool,
}

fn output() -> impl TypedValueParser<Value = PathBuf> {
    PathBufValueParser::new().map(parse::output)
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Results")]
pub struct OutputArgs {
    /// The whole result, for `spinon show`
    #[arg(long, value_name = "FILE", value_parser = output())]
    pub save: Option<PathBuf>,
    /// The lines, as CSV: k,omega,weight,replica
    #[arg(long, value_name = "FILE", value_parser = output())]
    pub lines: Option<PathBuf>,
    /// The saturation, states, time, stop reason and all other evidence, as JSON
    #[arg(long, value_name = "FILE", value_parser = output())]
    pub summary: Option<PathBuf>,
    /// The first-moment sum rule at each momentum, as CSV
    #[arg(long, value_name = "FILE", value_parser = output())]
    pub moments: Option<PathBuf>,
    /// Print no summary and no progress bar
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
    /// S(q, omega) along the cut that --at-q or --at-omega gives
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
    /// The bins of energy [default: 500 that hold the main continua]
    #[arg(long, value_name = "LOW:HIGH[:BINS]", value_parser = parse::bins, allow_hyphen_values = true)]
    pub energies: Option<Axis>,
    /// Broaden with a Gaussian of this FWHM [default: 16 J/N, at most J/4]
    #[arg(long, value_name = "ENERGY", group = "shape")]
    pub fwhm: Option<f64>,
    /// Broaden with the Gaussian exp(-x^2/epsilon^2)
    #[arg(long, value_name = "ENERGY", group = "shape")]
    pub epsilon: Option<f64>,
    /// Broaden with a Lorentzian of this FWHM
    #[arg(long, value_name = "ENERGY", group = "shape")]
    pub lorentzian_fwhm: Option<f64>,
    /// Add a Gaussian resolution in q of this FWHM
    #[arg(long, value_name = "Q")]
    pub q_fwhm: Option<f64>,
    /// Give the density at each energy, not its average over the bin
    #[arg(long)]
    pub point_values: bool,
    /// Leave the Bragg line of a gapped chain out of maps, and count --target and --accuracy without it
    #[arg(long)]
    pub without_bragg: bool,
    /// The factor in front of the sum over lines: two-pi or neutron (none)
    #[arg(long, value_name = "NAME", default_value_t)]
    pub normalization: Normalization,
    /// Cut along omega at the momentum nearest to this
    #[arg(long, value_name = "Q", group = "cut_at", requires = "cut")]
    pub at_q: Option<f64>,
    /// Cut along q at this energy
    #[arg(long, value_name = "ENERGY", group = "cut_at", requires = "cut")]
    pub at_omega: Option<f64>,
    /// The times of C(j, t), in hbar over the unit of the coupling
    #[arg(long, value_name = "FIRST:LAST[:POINTS]", value_parser = parse::points, allow_hyphen_values = true)]
    pub times: Option<Axis>,
    /// Give full correlators, not connected ones
    #[arg(long)]
    pub full: bool,
    /// The unit of the coupling: meV or K
    #[arg(long, value_name = "UNIT")]
    pub energy_unit: Option<EnergyUnit>,
    /// The unit of every momentum: rad or rlu
    #[arg(long, value_name = "UNIT", default_value_t)]
    pub q_unit: MomentumUnit,
    /// End the colour scale at this quantile [default: 0.99]
    #[arg(long, value_name = "FRACTION")]
    pub quantile: Option<f64>,
    /// End the colour scale at this value
    #[arg(long, value_name = "VALUE", conflicts_with = "quantile")]
    pub color_limit: Option<f64>,
    /// Colour by the logarithm, over this many decades
    #[arg(long, value_name = "DECADES")]
    pub log: Option<f64>,
}
