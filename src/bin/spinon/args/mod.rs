//! The commands and their flags. The doc comments are the help text.

mod cuts;
mod outputs;

use std::any::TypeId;
use std::ffi::{OsStr, OsString};
use std::ops::RangeInclusive;
use std::path::PathBuf;

use clap::{ArgGroup, Args, CommandFactory, Parser};
use spinon::units::EnergyUnit;
use spinon::{Channel, Component};

pub use cuts::Fixed;
use outputs::output;
pub use outputs::{OutputArgs, PartName, StyleArgs, ViewArgs};

use crate::parse::{self, List, Span, count, list, number, quantity};
use crate::quantity::{ANGLE, COUPLING, ENERGY, FRACTION, MOMENTUM, PLAIN, Quantity, SECONDS, TESLA};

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
    /// List the Luttinger parameter, velocity, susceptibility and energy of the infinite chain, as CSV
    Luttinger(LuttingerArgs),
}

const EXAMPLE: &str = "Examples:
  spinon scan --sites 200 --down 50 --delta 0.75 --channel zz --target 0.99 --plot zz.png
  spinon sample --sites 100 --delta 1 --coupling 0.9meV --tesla 8 --g-factor 2.1 \\
      --component neutron --q-unit rlu --accuracy 2% --plot neutron.png";

impl Command {
    /// Reads the command line. Any value but a file's name may begin with a minus sign, as `-1e-3` and `-pi/2` do.
    pub fn read() -> Self {
        let (command, mut words) = (Self::command(), Vec::<OsString>::new());
        let takes_number = |word: &OsString| {
            let name = word.to_str().and_then(|word| word.strip_prefix("--"));
            let mut flags = command.get_subcommands().flat_map(|own| own.get_arguments());
            flags.any(|flag| {
                let is_file = flag.get_value_parser().type_id() == TypeId::of::<PathBuf>();
                name.is_some() && flag.get_long() == name && flag.get_action().takes_values() && !is_file
            })
        };
        for word in std::env::args_os() {
            let is_signed =
                word.to_str().is_some_and(|word| word.starts_with('-') && !word.starts_with("--"));
            match words.last_mut() {
                Some(flag) if is_signed && takes_number(flag) => flag.extend([OsStr::new("="), &word]),
                _ => words.push(word),
            }
        }
        Self::parse_from(words)
    }
}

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
    #[arg(long, value_name = "K", value_parser = count::<u64>, help_heading = "Sample")]
    pub max_states: Option<u64>,
    /// Fixes the result, for any number of threads
    #[arg(long, value_name = "S", value_parser = count::<u64>, default_value_t = 0, help_heading = "Sample")]
    pub seed: u64,
    #[command(flatten)]
    pub run: RunArgs,
    #[command(flatten)]
    pub outputs: OutputArgs,
}

#[derive(Debug, Args)]
#[command(allow_negative_numbers = true)]
pub struct ShowArgs {
    /// A file written by --save or --checkpoint, or one for each channel of a component
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// Sum the channels into xx, trace or neutron, or take one of zz, mp and pm [default: what was saved]
    #[arg(long, alias = "channel")]
    pub component: Option<Component>,
    /// For the component neutron: the angle between the scattering vector and the z axis [default: 90]
    #[arg(long, value_name = "DEGREES", value_parser = quantity(&ANGLE))]
    pub angle: Option<Quantity>,
    #[command(flatten)]
    pub outputs: OutputArgs,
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
    #[command(flatten)]
    pub model: ModelArgs,
    /// The unit of the coupling: meV or K
    #[arg(long, value_name = "UNIT")]
    pub energy_unit: Option<EnergyUnit>,
    /// The g-factor, which adds the fields in tesla
    #[arg(long, value_name = "G", value_parser = number(&PLAIN))]
    pub g_factor: Option<f64>,
    /// List only the plateau at this field in tesla
    #[arg(long, value_name = "B", value_parser = number(&TESLA), requires = "g_factor", num_args = 0..=1)]
    pub tesla: Option<Option<f64>>,
    /// Where to write the table, as CSV or .npy
    #[arg(long, value_name = "FILE", value_parser = output(), default_value = "-")]
    pub output: PathBuf,
    /// The number of threads [default: all cores]
    #[arg(long, value_name = "n", value_parser = count::<usize>)]
    pub threads: Option<usize>,
    /// Show no progress
    #[arg(long)]
    pub quiet: bool,
}

#[derive(Debug, Args)]
#[command(allow_negative_numbers = true)]
pub struct LuttingerArgs {
    /// The anisotropy, from -100 to 100
    #[arg(long, value_name = "D", value_parser = number(&PLAIN))]
    pub delta: f64,
    /// The exchange coupling J, such as 1, 0.9meV or 10K; negative for a ferromagnetic one
    #[arg(long, value_name = "J", value_parser = quantity(&COUPLING), default_value = "1")]
    pub coupling: Quantity,
    /// The magnetisations per site, from -1/2 to 1/2, such as 1/4 or 0.1,0.2 [default: zero field]
    #[arg(long, alias = "magnetisation", value_name = "m", value_delimiter = ',', value_parser = number(&PLAIN))]
    pub magnetization: Vec<f64>,
    /// In place of --magnetization: the fields h themselves, in the unit of the coupling; 0.5J is h/J = 0.5
    #[arg(long, value_name = "H", value_delimiter = ',', value_parser = quantity(&ENERGY))]
    #[arg(conflicts_with = "magnetization")]
    pub field: Vec<Quantity>,
    /// Where to write the table, as CSV or .npy
    #[arg(long, value_name = "FILE", value_parser = output(), default_value = "-")]
    pub output: PathBuf,
}

#[derive(Debug, Args)]
pub struct ModelArgs {
    /// The number of sites, even
    #[arg(long, value_name = "N", value_parser = count::<usize>)]
    pub sites: usize,
    /// The anisotropy, from -100 to 100
    #[arg(long, value_name = "D", value_parser = number(&PLAIN))]
    pub delta: f64,
    /// The exchange coupling J, such as 1, 0.9meV or 10K; negative for a ferromagnetic one
    #[arg(long, value_name = "J", value_parser = quantity(&COUPLING), default_value = "1")]
    pub coupling: Quantity,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Chain")]
#[command(group = ArgGroup::new("magnetization").required(true), group = ArgGroup::new("operator").required(true))]
pub struct ChainArgs {
    #[command(flatten)]
    pub model: ModelArgs,
    /// The number of down spins in the ground state; N/2 is zero field
    #[arg(long, value_name = "M", group = "magnetization", value_parser = count::<usize>)]
    pub down: Option<usize>,
    /// In place of --down: the field h itself, in the unit of the energies, not in units of J; 0.5J is h/J = 0.5
    #[arg(long, value_name = "H", group = "magnetization", value_parser = quantity(&ENERGY))]
    pub field: Option<Quantity>,
    /// In place of --down: the field in tesla
    #[arg(long, value_name = "B", group = "magnetization", requires = "g_factor", value_parser = number(&TESLA))]
    pub tesla: Option<f64>,
    /// The g-factor, for --tesla
    #[arg(long, value_name = "G", requires = "tesla", conflicts_with_all = ["down", "field"])]
    #[arg(value_parser = number(&PLAIN))]
    pub g_factor: Option<f64>,
    /// The correlator: zz, mp (also -+) or pm (also +-)
    #[arg(long, group = "operator", value_parser = channel)]
    pub channel: Option<Channel>,
    /// In place of --channel: xx, trace or neutron, from all the channels that it needs
    #[arg(long, group = "operator")]
    pub component: Option<Component>,
    /// For --component neutron: the angle between the scattering vector and the z axis [default: 90]
    #[arg(long, value_name = "DEGREES", value_parser = quantity(&ANGLE))]
    pub angle: Option<Quantity>,
}

fn channel(text: &str) -> Result<Channel, String> {
    text.parse().map_err(|error: spinon::Error| match text.parse::<Component>() {
        Ok(_) => format!("that is a sum of channels: write --component {text}"),
        Err(_) => error.to_string(),
    })
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Search")]
pub struct GoalArgs {
    /// Stop at this fraction of the sum rule; 1 runs until a budget ends it [default: 0.999, if there is no budget]
    #[arg(long, value_name = "FRACTION", value_parser = number(&FRACTION))]
    pub target: Option<f64>,
    /// Stop after exactly this many states
    #[arg(long, value_name = "K", value_parser = count::<u64>)]
    pub max_states: Option<u64>,
    /// Visit only the states that are expected to weigh more than this
    #[arg(long, value_name = "WEIGHT", value_parser = number(&PLAIN))]
    pub cutoff: Option<f64>,
    /// Visit every state, for small N
    #[arg(long)]
    pub exhaustive: bool,
    /// Allow an exhaustive scan of any size
    #[arg(long, requires = "exhaustive")]
    pub force: bool,
    /// Visit only this base, named as in the summary; repeat it for several. --target is then a fraction of what they hold
    #[arg(long = "base", value_name = "NAME")]
    pub bases: Vec<String>,
    /// Visit only the states with at most this many holes
    #[arg(long, value_name = "HOLES", value_parser = count::<usize>)]
    pub max_holes: Option<usize>,
    /// Take strings as ideal, and leave out those that deviate by more than this
    #[arg(long, value_name = "DEVIATION", value_parser = number(&PLAIN))]
    pub ideal_strings: Option<f64>,
    /// Keep the quantum numbers of the lines in --save and --checkpoint, for a later --quantum-numbers
    #[arg(long, conflicts_with = "discard_lines")]
    pub keep_quantum_numbers: bool,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Run")]
pub struct RunArgs {
    /// Run until the map, at the resolution of --fwhm and the like, has this relative noise, such as 0.01 or 1%
    #[arg(long, value_name = "NOISE", value_parser = number(&FRACTION), conflicts_with = "shard")]
    pub accuracy: Option<f64>,
    /// Stop after this much wall-clock time, such as 90 or 10min
    #[arg(long, value_name = "T", value_parser = number(&SECONDS))]
    pub max_seconds: Option<f64>,
    /// Only these momentum indices and their mirror images, such as 50 or 40:60,100
    #[arg(long, value_name = "K", value_delimiter = ',', value_parser = parse::indices::<usize>)]
    pub momenta: Vec<RangeInclusive<usize>>,
    /// The same by momentum, in the unit of --q-unit, such as pi/2 or 3:3.2
    #[arg(long, value_parser = list(&MOMENTUM, Span::range))]
    pub q: Vec<List>,
    /// How states are solved: continuation (up to 64 sites) or strings [default: continuation up to 24 sites]
    #[arg(long)]
    pub method: Option<spinon::scan::Method>,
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
