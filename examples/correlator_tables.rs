//! Equal-time correlators at zero field, beside the tables of Caux, Hagemans and Maillet (2005).
//!
//!     cargo run --release --example correlator_tables -- [SITES [STATES]]
//!
//! The exact values are for the infinite chain, so a ring differs from them by a term of order 1/N²
//! as well as by its missing weight. The paper's own sums are for N = 200.

mod arguments;

use std::error::Error;

use spinon::correlation::EqualTime;
use spinon::correlation::cft::Asymptotics;
use spinon::{Chain, Channel, GroundState, Magnetization, Scan};

const PAPER_SITES: usize = 200;
const PAPER_TABLES: &str = include_str!("../tests/data/paper-correlators.csv");

/// ⟨Sᶻ₀Sᶻⱼ⟩ at Δ = 1 for j = 1 to 4: closed forms of Sato, Shiroishi and Takahashi (2005), as quoted by QAtlas.jl.
const HEISENBERG: [f64; 4] = [-0.147715726853, 0.060679769956, -0.050248627257, 0.034652776983];

struct Row {
    delta: f64,
    channel: Channel,
    distance: isize,
    /// `None` at the long distances, where the paper compares with conformal field theory.
    exact: Option<f64>,
    paper: Option<f64>,
}

fn main() -> Result<(), Box<dyn Error>> {
    let (sites, states) = arguments::sites_and_states(PAPER_SITES, 2_000_000)?;
    let mut rows = rows()?;
    rows.retain(|row| row.distance.unsigned_abs() <= sites / 2);
    rows.sort_by(|a, b| a.delta.total_cmp(&b.delta).then((a.channel as u8).cmp(&(b.channel as u8))));

    let (mut our_worst, mut paper_worst) = (0.0_f64, 0.0_f64);
    for table in rows.chunk_by(|a, b| (a.delta, a.channel) == (b.delta, b.channel)) {
        let chain = Chain::new(sites, table[0].delta)?;
        let ours = correlator(&chain, table[0].channel, states)?;
        print_table(&chain, table, &ours)?;
        for row in table {
            let Some(exact) = row.exact else { continue };
            our_worst = our_worst.max((ours.at(row.distance) - exact).abs());
            paper_worst = paper_worst.max(row.paper.map_or(0.0, |paper| (paper - exact).abs()));
        }
    }
    println!("Largest difference from an exact value: ours {our_worst:.1e}, the paper's {paper_worst:.1e}");
    Ok(())
}

fn rows() -> Result<Vec<Row>, Box<dyn Error>> {
    let mut rows = Vec::new();
    for record in PAPER_TABLES.lines().filter(|line| !line.starts_with('#')).skip(1) {
        let fields: Vec<&str> = record.split(',').collect();
        rows.push(Row {
            delta: fields[0].parse()?,
            channel: fields[1].parse()?,
            distance: fields[2].parse()?,
            exact: (fields[3] == "exact").then_some(fields[4].parse()?),
            paper: Some(fields[5].parse()?),
        });
    }
    for (distance, exact) in (1..).zip(HEISENBERG) {
        rows.push(Row { delta: 1.0, channel: Channel::Zz, distance, exact: Some(exact), paper: None });
    }
    Ok(rows)
}

fn correlator(chain: &Chain, channel: Channel, states: u64) -> spinon::Result<EqualTime> {
    let ground = GroundState::new(chain, Magnetization::Field(0.0))?;
    let spectrum = Scan::new(&ground, channel).target(0.996).max_states(states).keep_lines(false).run()?;
    let correlator = spectrum.equal_time()?;
    println!(
        "{chain}, {channel}: saturation {:.5} from {} states, error at most {:.1e}",
        spectrum.saturation(),
        spectrum.states(),
        correlator.error_bound().unwrap_or(f64::INFINITY),
    );
    Ok(correlator)
}

fn print_table(chain: &Chain, table: &[Row], ours: &EqualTime) -> Result<(), Box<dyn Error>> {
    let asymptotics = Asymptotics::finite(chain);
    println!(
        "{:>5} {:>18} {:>12} {:>10} {:>12} {:>10}",
        "j", "reference", "ours", "off by", "paper", "off by"
    );
    for row in table {
        let (kind, reference) = match row.exact {
            Some(exact) => ("exact", exact),
            None => ("CFT", asymptotics.at(row.channel, row.distance as i64, 0.0)?.sum()?.re),
        };
        let beside = |value: f64| format!("{value:>12.7} {:>10.1e}", value - reference);
        let comparable = row.exact.is_some() || chain.sites() == PAPER_SITES;
        let paper = row.paper.filter(|_| comparable).map(beside).unwrap_or_default();
        println!("{:>5} {kind:>6} {reference:>11.7} {} {paper}", row.distance, beside(ours.at(row.distance)));
    }
    println!();
    Ok(())
}
