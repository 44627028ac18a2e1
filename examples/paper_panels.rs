//! The sixteen panels of Caux, Hagemans and Maillet (2005) and their shares of strings, beside ours.
//!
//!     cargo run --release --example paper_panels -- [TARGET]
//!
//! Each panel runs to TARGET (0.995 unless given), and at least 0.001 beyond the paper.
//! `docs/paper.md` has the output and explains the differences.

use std::error::Error;

use spinon::{Chain, Channel, GroundState, Magnetization, Scan, Spectrum};

const PANELS: &str = include_str!("../tests/data/paper-saturation.csv");
/// Δ, and the paper's percentage of `mp` from one two-string at N = 200 and zero field.
const TWO_STRINGS: [(f64, f64); 2] = [(0.25, 7.2), (0.75, 6.3)];
/// Δ, the channel, and the paper's percentage from one three-string at N = 128 and M = 32.
const THREE_STRINGS: [(f64, Channel, f64); 4] = [
    (0.25, Channel::Zz, 5.7e-8),
    (0.75, Channel::Zz, 6.3e-7),
    (0.25, Channel::Mp, 2.3e-12),
    (0.75, Channel::Mp, 3.1e-12),
];

fn main() -> Result<(), Box<dyn Error>> {
    let target: f64 = std::env::args().nth(1).map_or(Ok(0.995), |text| text.parse())?;
    let mut shares = Vec::new();
    println!(
        "| Δ | M | Channel | Paper | Ours | States | Seconds | Left out |\n|---|---|---|---|---|---|---|---|"
    );
    for record in PANELS.lines().filter(|line| !line.starts_with('#')).skip(1) {
        let fields: Vec<&str> = record.split(',').collect();
        let (down, delta, channel, paper): (usize, f64, Channel, f64) =
            (fields[1].parse()?, fields[2].parse()?, fields[3].parse()?, fields[4].parse()?);
        let ground = ground(fields[0].parse()?, delta, down)?;
        let spectrum =
            Scan::new(&ground, channel).target(target.max(paper + 0.001)).keep_lines(false).run()?;
        let left_out: u64 = spectrum.left_out().iter().map(|part| part.states).sum();
        let (ours, states, seconds) = (spectrum.saturation(), spectrum.states(), spectrum.seconds());
        println!(
            "| {delta} | {down} | `{channel}` | {paper:.3} | {ours:.4} | {states} | {seconds:.1} | {left_out} |"
        );
        if (down, channel) == (100, Channel::Mp) {
            shares.push((percentage(&spectrum, "97×1+ 1×2+"), percentage(&spectrum, "96×1+ 1×1- 1×2+")));
        }
    }

    println!("\n| Δ | Paper | One two-string | The same with a `1-` |\n|---|---|---|---|");
    for ((delta, paper), (alone, with_negative)) in TWO_STRINGS.into_iter().zip(shares) {
        println!("| {delta} | {paper}% | {alone:.2}% | {with_negative:.2}% |");
    }

    println!("\n| Δ | Channel | Paper | Up to 1 hole | Up to 2 | Up to 3 |\n|---|---|---|---|---|---|");
    for (delta, channel, paper) in THREE_STRINGS {
        let base = format!("{}×1+ 1×3+", if channel == Channel::Zz { 29 } else { 28 });
        let ground = ground(128, delta, 32)?;
        let spectrum = Scan::new(&ground, channel)
            .bases([base])
            .max_holes(3)
            .target(1.0)
            .max_states(500_000)
            .keep_lines(false)
            .run()?;
        let up_to = |holes: usize| {
            100.0
                * spectrum
                    .weight_by_base()
                    .iter()
                    .filter(|part| part.holes <= holes)
                    .map(|part| part.fraction)
                    .sum::<f64>()
        };
        println!(
            "| {delta} | `{channel}` | {paper:.1e}% | {:.1e}% | {:.1e}% | {:.1e}% |",
            up_to(1),
            up_to(2),
            up_to(3)
        );
    }
    Ok(())
}

fn ground(sites: usize, delta: f64, down: usize) -> spinon::Result<GroundState> {
    GroundState::new(&Chain::new(sites, delta)?, Magnetization::DownSpins(down))
}

fn percentage(spectrum: &Spectrum, base: &str) -> f64 {
    100.0
        * spectrum
            .weight_by_base()
            .iter()
            .filter(|part| part.base == base)
            .map(|part| part.fraction)
            .sum::<f64>()
}
