//! The Luttinger liquid of the infinite chain.

use std::f64::consts::PI;

use approx::{assert_abs_diff_eq, assert_relative_eq};
use spinon::correlation::cft::Asymptotics;
use spinon::infinite::Luttinger;
use spinon::strings::QuantumNumbers;
use spinon::{Chain, Eigenstate, GroundState, Magnetization};

fn at(delta: f64, magnetization: f64) -> Luttinger {
    Luttinger::at_magnetization(delta, 1.0, magnetization).unwrap()
}

/// K, v and h.
fn liquid(state: Luttinger) -> [f64; 3] {
    [state.parameter().unwrap(), state.velocity().unwrap(), state.field()]
}

#[test]
fn it_meets_values_from_another_solver_of_the_integral_equations() {
    for (delta, expected) in [
        (1.0, [0.7655998, 0.9111211, 1.5849358]),
        (0.75, [0.7993679, 0.8764494, 1.3568248]),
        (2.0, [0.6894295, 0.9964952, 2.5274320]),
    ] {
        assert_abs_diff_eq!(liquid(at(delta, 0.25))[..], expected[..], epsilon = 1e-7);
    }
}

#[test]
fn free_fermions_have_their_closed_forms_up_to_both_ends() {
    for m in [1e-150, 1e-9, 0.1, 0.3, 0.5 - 1e-9] {
        let (state, cosine) = (at(0.0, m), (PI * (0.5 - m)).sin());
        assert_relative_eq!(
            liquid(state)[..],
            [1.0, cosine, (PI * m).sin()][..],
            epsilon = 0.0,
            max_relative = 1e-9
        );
        assert_relative_eq!(state.exchange_energy(), -cosine / PI, epsilon = 0.0, max_relative = 1e-9);
    }
}

#[test]
fn zero_field_has_its_closed_forms_and_is_the_limit_of_a_weak_field() {
    for delta in [-0.9999f64, -0.5, 0.5, 0.9] {
        let zeta = delta.acos();
        let expected = [PI / (2.0 * (PI - zeta)), PI * zeta.sin() / (2.0 * zeta)];
        let (zero, weak) = (at(delta, 0.0), at(delta, 1e-30));
        assert_relative_eq!(liquid(zero)[..2], expected[..], max_relative = 1e-13);
        assert_relative_eq!(liquid(weak)[..2], expected[..], max_relative = 1e-9);
        assert_relative_eq!(weak.field() * zero.susceptibility() / 1e-30, 1.0, max_relative = 1e-9);
        assert_relative_eq!(weak.exchange_energy(), zero.exchange_energy(), max_relative = 1e-9);
    }
    assert_abs_diff_eq!(liquid(at(1.0, 0.0))[..], [0.5, PI / 2.0, 0.0][..], epsilon = 1e-15);
    for (delta, energy) in [(1.0, -2f64.ln()), (0.5, -0.5), (0.0, -1.0 / PI)] {
        assert_abs_diff_eq!(at(delta, 0.0).exchange_energy(), energy, epsilon = 1e-13);
    }
}

/// The leading correction is 1/(2L), with L = ln(h₀/h) and h₀ = √(8π³/e). The next is of the order ln L/L².
#[test]
fn the_heisenberg_chain_nears_zero_field_by_a_logarithm_and_is_the_limit_from_both_sides() {
    let state = Luttinger::at_field(1.0, 1.0, 1e-100).unwrap();
    let logarithm = ((8.0 * PI.powi(3) / 1f64.exp()).sqrt() / 1e-100).ln();
    let corrections = [2.0 * state.parameter().unwrap() - 1.0, PI * PI * state.susceptibility() - 1.0];
    assert_relative_eq!(corrections[..], [0.5 / logarithm; 2][..], max_relative = 0.02);
    for (delta, m) in [(1.0 - 1e-13, 1e-6), (1.0 + 1e-13, 1e-6), (1.0 + 1e-13, 0.3)] {
        assert_relative_eq!(liquid(at(delta, m))[..], liquid(at(1.0, m))[..], max_relative = 1e-9);
    }
}

/// χ = K/(πv) and h = de/dm join quantities that are computed apart. The differences are good to the square of their step.
#[test]
fn it_obeys_thermodynamics_and_the_field_gives_back_the_magnetization() {
    for (delta, m) in [(-0.999, 0.2), (-0.6, 0.45), (0.99, 0.01), (1.0, 0.1), (1.3, 0.02), (100.0, 0.1)] {
        let step = 1e-4 * f64::min(m, 0.5 - m);
        let [below, state, above] = [m - step, m, m + step].map(|m| at(delta, m));
        let slope = |of: fn(&Luttinger) -> f64| (of(&above) - of(&below)) / (2.0 * step);
        assert_relative_eq!(slope(Luttinger::field) * state.susceptibility(), 1.0, max_relative = 1e-6);
        assert_relative_eq!(slope(Luttinger::exchange_energy), state.field(), max_relative = 1e-6);
        let again = Luttinger::at_field(delta, 1.0, state.field()).unwrap();
        assert_relative_eq!(again.magnetization(), m, max_relative = 1e-9);
    }
}

/// On a ring the energy per site is e − πv/(6N²), and moving the outermost root by a slot costs 2πv/N. The plateau has the width
/// πv/(KN). Each has relative corrections of the order of the square of the step 2π/N in momentum.
#[test]
fn long_rings_approach_it() {
    let (sites, down) = (400, 120);
    for (delta, coupling) in [(-0.7, 1.0), (1.0, 0.9), (3.0, 1.0), (-1.5, -2.0)] {
        let chain = Chain::new(sites, delta).unwrap().with_coupling(coupling).unwrap();
        let ground = |down| GroundState::new(&chain, Magnetization::DownSpins(down)).unwrap();
        let state = Luttinger::at_magnetization(delta, coupling, 0.2).unwrap();
        let ([parameter, velocity, field], length) = (liquid(state), sites as f64);
        let [fewer, energy, more] = [down - 1, down, down + 1].map(|down| ground(down).exchange_energy());
        let corrections = (2.0 * PI / length).powi(2);
        let casimir = PI * velocity / (6.0 * length * length);
        assert_abs_diff_eq!(energy / length, state.exchange_energy() - casimir, epsilon = 1e-9);
        assert_relative_eq!(ground(down).field(), field, max_relative = corrections);
        assert_relative_eq!(
            fewer + more - 2.0 * energy,
            PI * velocity / (parameter * length),
            max_relative = corrections
        );

        let moved = |slot: usize| slot as f64 - (down - 1) as f64 / 2.0 + f64::from(slot == down - 1);
        let excited =
            Eigenstate::solve(&chain, &QuantumNumbers::real((0..down).map(moved)).unwrap()).unwrap();
        assert_relative_eq!(
            excited.energy() - energy,
            2.0 * PI * velocity / length,
            max_relative = corrections
        );
    }
}

#[test]
fn the_plateau_ends_at_the_gap_of_two_spinons_where_the_parameter_is_a_quarter() {
    for (delta, energy, gap) in [(1.5, -0.898431717, 0.086589442), (4.0, -2.061523683, 2.158193617)] {
        let plateau = Luttinger::at_field(delta, 1.0, gap - 1e-8).unwrap();
        assert_eq!(
            (plateau.magnetization(), plateau.susceptibility(), plateau.parameter()),
            (0.0, 0.0, None)
        );
        assert_abs_diff_eq!(plateau.energy(), energy, epsilon = 1e-9);
        assert!(Luttinger::at_field(delta, 1.0, gap + 1e-8).unwrap().magnetization() > 0.0);
        assert_abs_diff_eq!(liquid(at(delta, 1e-14))[..], [0.25, 0.0, gap][..], epsilon = 1e-9);
        // Dilute spinons are free fermions, whose velocity is in proportion to their density.
        assert_relative_eq!(
            liquid(at(delta, 1e-14))[1] / liquid(at(delta, 1e-100))[1],
            1e86,
            max_relative = 1e-9
        );
    }
}

#[test]
fn a_negative_field_flips_it_and_a_strong_one_or_a_ferromagnet_polarises_it() {
    let [up, down] = [0.7, -0.7].map(|field| Luttinger::at_field(0.4, 2.0, field).unwrap());
    assert_eq!(
        (down.magnetization(), down.velocity(), down.energy()),
        (-up.magnetization(), up.velocity(), up.energy())
    );
    assert_eq!(at(0.4, -0.2).field(), -at(0.4, 0.2).field());
    assert_eq!(at(0.5, -0.5), Luttinger::at_field(0.5, 1.0, -1.5).unwrap());
    for (delta, coupling, field) in [(0.5, 1.0, 1.5), (2.0, 1.0, 7.0), (-1.0, 1.0, 0.0), (1.0, -1.0, 1e-9)] {
        let state = Luttinger::at_field(delta, coupling, field).unwrap();
        assert_eq!((state.magnetization(), state.velocity(), state.energy()), (0.5, None, -field / 2.0));
    }
}

#[test]
fn what_has_no_answer_is_refused_by_name() {
    for (result, words) in [
        (Luttinger::at_magnetization(0.5, 1.0, 0.6), "from -1/2 to 1/2"),
        (Luttinger::at_magnetization(0.5, 1.0, f64::NAN), "from -1/2 to 1/2"),
        (Luttinger::at_magnetization(-1.0, 1.0, 0.2), "ferromagnet"),
        (Luttinger::at_magnetization(0.5, 1.0, 1e-300), "1e-200"),
        (Luttinger::at_field(0.5, 1.0, f64::INFINITY), "finite"),
        (Luttinger::at_field(101.0, 1.0, 0.0), "delta"),
        (Luttinger::at_field(0.5, 0.0, 0.0), "coupling"),
    ] {
        assert!(result.unwrap_err().to_string().contains(words), "{words}");
    }
    let ring = |delta| Asymptotics::finite(&Chain::new(20, delta).unwrap());
    assert!(
        ring(2.0).velocity().is_nan()
            && ring(2.0).checked_velocity().unwrap_err().to_string().contains("gapless")
    );
    assert_eq!(ring(0.3).checked_velocity().ok(), at(0.3, 0.0).velocity());
}
