//! Bethe strings in the Ising-like chain, Δ = 2, in a field.
//!
//!     cargo run --release --features plot --example bethe_strings -- [SITES [STATES]]
//!
//! S⁻ turns an up spin down. That spin can stay alone, join one down spin into a two-string, or join two into a three-string,
//! and each such neighbour adds JΔ to its energy. So S⁺⁻(q, ω) has three continua, one above the other.
//!
//! Z. Wang et al., "Experimental observation of Bethe strings", Nature (2018), followed such lines against the field in SrCo₂V₂O₈,
//! by terahertz spectroscopy. Light carries almost no momentum, so it sees q = 0, and whatever the crystal's cell folds onto that.

mod arguments;

use std::error::Error;

use spinon::correlation::{Axis, Broadening, MapOptions};
use spinon::plot::Figure;
use spinon::{Chain, Channel, GroundState, Magnetization, Scan, magnetization_curve};

const DELTA: f64 = 2.0;
/// The number of fields, from zero to a little beyond saturation.
const FIELDS: usize = 64;

fn main() -> Result<(), Box<dyn Error>> {
    let (sites, states) = arguments::sites_and_states(100, 400_000)?;
    let chain = Chain::new(sites, DELTA)?;
    let energies = Axis::bins(0.0, 8.0, 400)?;
    let options = MapOptions::new(energies, Broadening::gaussian_fwhm((12.0 / sites as f64).min(0.25))?);
    continua(&chain, &options, states)?;
    against_field(&chain, &options, energies, (states / 20).max(1))
}

/// One scan at m = 0.1: its whole spectrum, and then each kind of state alone, on one colour scale.
fn continua(chain: &Chain, options: &MapOptions, states: u64) -> Result<(), Box<dyn Error>> {
    let down = (2 * chain.sites() / 5).max(2);
    let ground = GroundState::new(chain, Magnetization::DownSpins(down))?;
    println!("{chain}, M = {down}, h = {:.4}", ground.field());
    let all = Scan::new(&ground, Channel::Pm).target(0.999).max_states(states).run()?;
    let kinds = [
        ("real", "Real roots", all.with_strings(["real"])?),
        ("two", "One two-string", all.with_strings(["2+"])?),
        ("three", "One three-string", all.with_strings(["3+"])?),
        ("all", "All states", all),
    ];
    for (name, title, spectrum) in kinds {
        let (title, file) = (
            format!("{title}: {:.1}% of the sum rule", 100.0 * spectrum.saturation()),
            format!("strings-{name}.png"),
        );
        println!("{title}, from {} states, in {file}", spectrum.states());
        spectrum.map(options)?.figure().title(title).color_limit(10.0).logarithmic(2.5).save(file)?;
    }
    Ok(())
}

/// The spectra at q = 0 and π, from one scan for each field.
fn against_field(
    chain: &Chain,
    options: &MapOptions,
    energies: Axis,
    states: u64,
) -> Result<(), Box<dyn Error>> {
    let plateaus = magnetization_curve(chain)?;
    let (gap, saturation) = (plateaus[0].upper_field, plateaus[plateaus.len() - 1].lower_field);
    println!("The magnetisation sets in at h = {gap:.4}, and saturates at h = {saturation:.4}");
    let (fields, mut cuts, mut least) =
        (Axis::bins(0.0, 1.1 * saturation, FIELDS)?, [vec![], vec![]], 1.0f64);
    for field in fields.values() {
        let ground = GroundState::new(chain, Magnetization::Field(field))?;
        // q = 0 has far less weight than π, so the target of the two together is a high one.
        let scan = Scan::new(&ground, Channel::Pm).momenta([0, chain.sites() / 2]);
        let spectrum = scan.target(0.9999).max_states(states).run()?;
        least = spectrum.first_moments()?.iter().fold(least, |least, moment| least.min(moment.fraction));
        for (cut, row) in cuts.iter_mut().zip(spectrum.map(options)?.values().chunks(energies.count())) {
            cut.extend_from_slice(row);
        }
    }
    println!("Each of these spectra has at least {:.1}% of its first moment", 100.0 * least);
    for (values, (q, file)) in cuts.iter().zip([("0", "strings-field-0.png"), ("π", "strings-field-pi.png")])
    {
        let figure =
            Figure::from_grid(("$h$/$J$", fields), ("$ω$/$J$", energies), "$S$^{+−}($q$, $ω$)", values)?;
        figure
            .title(format!("$N$ = {},  Δ = {DELTA},  $q$ = {q}", chain.sites()))
            .logarithmic(3.0)
            .save(file)?;
        println!("Wrote {file}");
    }
    Ok(())
}
