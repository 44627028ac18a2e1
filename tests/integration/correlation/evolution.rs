//! C(j, t) against the Schrödinger equation, integrated in the basis of spins.

use num_complex::Complex64;
use spinon::{Chain, Channel, GroundState, Line, Magnetization, Scan, Setup, Spectrum};

use super::{CHANNELS, assert_close, diagonalized, free_fermions, ground, spectrum_of};

const SITES: usize = 8;
const COUPLING: f64 = 1.3;
const DELTA: f64 = 0.6;
/// Inside the plateau of two down spins, and away from its middle.
const FIELD: f64 = 1.4;
const STEP: f64 = 0.125;
const STEPS: usize = 40;

/// Amplitudes of the 2ᴺ configurations. A set bit is a down spin.
type State = Vec<Complex64>;

fn spin(configuration: usize, site: usize) -> f64 {
    0.5 - (configuration >> (site % SITES) & 1) as f64
}

fn hamiltonian(state: &State, field: f64) -> State {
    let mut result = vec![Complex64::ZERO; state.len()];
    for (configuration, amplitude) in state.iter().enumerate() {
        for site in 0..SITES {
            let (here, next) = (spin(configuration, site), spin(configuration, site + 1));
            result[configuration] += (COUPLING * DELTA * (here * next - 0.25) - field * here) * amplitude;
            if here != next {
                result[configuration ^ (1 << site) ^ (1 << ((site + 1) % SITES))] +=
                    COUPLING / 2.0 * amplitude;
            }
        }
    }
    result
}

/// exp(−zH) applied by its Taylor series.
fn propagate(state: &State, field: f64, z: Complex64) -> State {
    let (mut sum, mut term) = (state.clone(), state.clone());
    for order in 1..30 {
        term = hamiltonian(&term, field).iter().map(|x| -x * z / f64::from(order)).collect();
        sum.iter_mut().zip(&term).for_each(|(total, x)| *total += x);
    }
    sum
}

fn overlap(left: &State, right: &State) -> Complex64 {
    left.iter().zip(right).map(|(a, b)| a.conj() * b).sum()
}

/// The lowest state of any magnetisation, by evolution in imaginary time.
fn lowest_state(field: f64) -> State {
    let mut state: State = (0..1 << SITES).map(|n: i32| f64::from(n * n + 1).sin().into()).collect();
    for _ in 0..500 {
        state = propagate(&state, field, 0.4.into());
        let norm = overlap(&state, &state).re.sqrt();
        state.iter_mut().for_each(|x| *x /= norm);
    }
    state
}

/// The operator on the right of a channel's correlator: Sᶻ, S⁺ for ⟨S⁻S⁺⟩, or S⁻ for ⟨S⁺S⁻⟩.
fn excite(state: &State, channel: Channel, site: usize) -> State {
    let amplitude = |after: usize| match (channel, spin(after, site) > 0.0) {
        (Channel::Zz, _) => spin(after, site) * state[after],
        (Channel::Mp, true) | (Channel::Pm, false) => state[after ^ (1 << site)],
        _ => Complex64::ZERO,
    };
    (0..state.len()).map(amplitude).collect()
}

/// ⟨0| exp(iHt) Aⱼ† exp(−iHt) A₀ |0⟩, time by time.
fn evolved_correlator(lowest: &State, field: f64, channel: Channel) -> Vec<Complex64> {
    let (mut bra, mut ket) = (lowest.clone(), excite(lowest, channel, 0));
    let mut values = Vec::new();
    for _ in 0..STEPS {
        values.extend((0..SITES).map(|site| overlap(&excite(&bra, channel, site), &ket)));
        [bra, ket] = [bra, ket].map(|state| propagate(&state, field, Complex64::I * STEP));
    }
    values
}

fn assert_equals_time_evolution(spectrum_of: impl Fn(&GroundState, Channel) -> Spectrum, tolerance: f64) {
    let chain = Chain::new(SITES, DELTA).unwrap().with_coupling(COUPLING).unwrap();
    let times: Vec<f64> = (0..STEPS).map(|n| n as f64 * STEP).collect();
    for (field, down) in [(FIELD, 2), (-FIELD, 6)] {
        let ground = GroundState::new(&chain, Magnetization::Field(field)).unwrap();
        assert_eq!(ground.down_spins(), down);
        let lowest = lowest_state(field);
        for channel in CHANNELS {
            let spectrum = spectrum_of(&ground, channel);
            let expected = evolved_correlator(&lowest, field, channel);
            let found = spectrum.correlator(&times).unwrap().full();
            assert_eq!(found.values().len(), expected.len());
            for (a, b) in found.values().iter().zip(&expected) {
                assert!((a - b).norm() < tolerance, "{channel} at h = {field}: {a} against {b}");
            }
            let at_zero: Vec<f64> = expected[..SITES].iter().map(|value| value.re).collect();
            assert_close(spectrum.equal_time().unwrap().full().full().values(), &at_zero, tolerance);
        }
    }
}

#[test]
fn correlator_of_diagonalized_lines_equals_time_evolution_in_a_field() {
    assert_equals_time_evolution(diagonalized, 1e-11);
}

#[test]
fn correlator_of_a_scan_equals_time_evolution_in_a_field() {
    assert_equals_time_evolution(
        |ground, channel| Scan::new(ground, channel).exhaustive().run().unwrap(),
        1e-9,
    );
}

/// Real spectra are even in q, so only a lone line shows its sign.
#[test]
fn one_line_is_a_plane_wave() {
    let correlator = spectrum_of([Line::new(1, 0.7, 8.0)]).correlator(&[0.0, -2.0]).unwrap();
    let expected = Complex64::cis(3.0 * std::f64::consts::TAU / 8.0 + 0.7 * 2.0);
    assert!((correlator.at(-3)[1] - expected).norm() < 1e-15);
}

/// At Δ = 0, C(j, t) is the product of a sum over particles and a sum over holes.
#[test]
fn free_fermions_obey_wicks_theorem_at_long_times() {
    let (sites, down) = (200, 70);
    let times: Vec<f64> = (0..150).map(|n| 0.01 * f64::from(n * n)).collect();
    let correlator = free_fermions(sites, down).correlator(&times).unwrap();
    for distance in [0, 1, 37, 100] {
        for (&time, found) in times.iter().zip(correlator.at(distance)) {
            let wave = |n: usize| {
                let p = std::f64::consts::TAU * (n as f64 - (down - 1) as f64 / 2.0) / sites as f64;
                Complex64::cis(p.cos() * time - p * distance as f64) / sites as f64
            };
            let expected =
                (down..sites).map(wave).sum::<Complex64>() * (0..down).map(wave).sum::<Complex64>().conj();
            assert!((found - expected).norm() < 1e-13, "j = {distance}, t = {time}");
        }
    }
}

#[test]
fn missing_weight_bounds_the_error() {
    let ground = ground(10, 0.75, 3);
    let complete = diagonalized(&ground, Channel::Pm);
    let heavy = complete.lines().unwrap().filter(|line| line.weight > 0.01);
    let partial = Spectrum::from_lines(Setup::new(&ground, Channel::Pm), heavy).unwrap();
    let [truth, found] = [&complete, &partial].map(|spectrum| spectrum.correlator(&[0.0, 1.0, 9.0]).unwrap());
    let worst = truth.values().iter().zip(found.values()).map(|(a, b)| (a - b).norm()).fold(0.0, f64::max);
    // The bound is reached at j = 0 and t = 0.
    assert!(worst > 1e-3 && (worst - found.error_bound().unwrap()).abs() < 1e-12);

    let [truth, found] = [&complete, &partial].map(|spectrum| spectrum.static_factor().unwrap());
    let lacking: f64 = truth.values().iter().zip(found.values()).map(|(a, b)| a - b).sum();
    assert!((lacking - found.error_bound().unwrap()).abs() < 1e-12);
}

#[test]
fn lines_beyond_the_sum_rule_have_no_bound() {
    assert_eq!(spectrum_of([Line::new(4, 1.0, 3.0)]).equal_time().unwrap().error_bound(), None);
}

#[test]
fn bad_times_are_refused() {
    let spectrum = free_fermions(8, 4);
    for times in [&[][..], &[0.0, f64::NAN], &[f64::INFINITY], &[1e300]] {
        assert!(spectrum.correlator(times).unwrap_err().to_string().contains("time"));
    }
}
