"""Results against a diagonalisation in NumPy, and against known values."""

from functools import reduce

import numpy as np
import pytest
from numpy.testing import assert_allclose

import spinon

SITES, DELTA, COUPLING, FIELD = 8, 0.6, 1.3, 0.9
RAISE = np.array([[0.0, 1.0], [0.0, 0.0]])
SPIN = {"z": np.diag([0.5, -0.5]), "+": RAISE, "-": RAISE.T, "x": (RAISE + RAISE.T) / 2}


def spin(name, site):
    return reduce(np.kron, [SPIN[name] if j == site % SITES else np.eye(2) for j in range(SITES)])


def hamiltonian(field):
    def bond(j):
        hopping = spin("+", j) @ spin("-", j + 1)
        return (hopping + hopping.T) / 2 + DELTA * (spin("z", j) @ spin("z", j + 1) - np.eye(2**SITES) / 4)

    return sum(COUPLING * bond(j) - field * spin("z", j) for j in range(SITES))


def evolved(name, times):
    """⟨Sⱼ†(t) S₀(0)⟩ for each time and distance."""
    energies, states = np.linalg.eigh(hamiltonian(FIELD))
    overlaps = np.array([states.T @ spin(name, j) @ states[:, 0] for j in range(SITES)])
    return np.exp(-1j * np.outer(times, energies - energies[0])) @ (overlaps * overlaps[0]).T


@pytest.fixture(scope="module")
def small():
    return spinon.GroundState(sites=SITES, delta=DELTA, coupling=COUPLING, field=FIELD)


@pytest.mark.parametrize(
    ("component", "angle", "terms"),
    [
        ("zz", None, {"z": 1}),
        ("mp", None, {"+": 1}),
        ("pm", None, {"-": 1}),
        ("xx", None, {"x": 1}),
        ("trace", None, {"z": 1, "x": 2}),
        ("neutron", None, {"z": 1, "x": 1}),
        ("neutron", 30, {"z": 0.25, "x": 1.75}),
    ],
)
def test_correlators_equal_a_direct_evolution(small, component, angle, terms):
    times = [0.0, 2.5, -1.0]
    expected = sum(factor * evolved(name, times) for name, factor in terms.items())
    spectrum = spinon.scan(small, component, angle=angle, exhaustive=True)
    assert_allclose(spectrum.correlator(times, full=True).values, expected, atol=1e-8)
    assert_allclose(spectrum.equal_time(full=True).values, expected[0].real, atol=1e-8)
    trace = spinon.scan(small, "trace", exhaustive=True)
    combined = spinon.combine(component, trace.channels.values(), angle=angle)
    assert_allclose(combined.correlator(times, full=True).values, expected, atol=1e-8)


def test_ground_state_equals_the_lowest_eigenvector(small):
    energies, states = np.linalg.eigh(hamiltonian(FIELD))
    lowest = states[:, 0]
    assert small.magnetization == pytest.approx(lowest @ spin("z", 0) @ lowest)
    assert small.exchange_energy - FIELD * SITES * small.magnetization == pytest.approx(energies[0])
    assert small.bond_zz == pytest.approx(lowest @ spin("z", 0) @ spin("z", 1) @ lowest)
    assert small.bond_xy == pytest.approx(2 * lowest @ spin("x", 0) @ spin("x", 1) @ lowest)


def test_plateaus_are_differences_of_the_lowest_levels():
    down = np.rint(SITES / 2 - np.diag(sum(spin("z", j) for j in range(SITES))))
    matrix = hamiltonian(0.0)
    levels = np.array([np.linalg.eigvalsh(matrix[np.ix_(down == m, down == m)])[0] for m in range(4, -1, -1)])
    curve = spinon.magnetization_curve(SITES, DELTA, coupling=COUPLING)
    assert curve.down.tolist() == [4, 3, 2, 1, 0]
    assert_allclose(curve.exchange_energy, levels, atol=1e-12)
    assert_allclose(curve.lower_field[1:], np.diff(levels))
    assert_allclose(curve.upper_field, [*np.diff(levels), np.inf])
    assert_allclose(curve.to_xarray().magnetization.sel(down=2), 0.25)


@pytest.mark.parametrize(
    ("operator", "channel", "numbers"),
    [("z", "zz", [-1, 0, 2]), ("+", "mp", [-0.5, 1.5]), ("-", "pm", {"1+": [-0.5, 0.5], "2+": [1]})],
)
def test_a_form_factor_is_a_line_of_the_scan(operator, channel, numbers):
    ground = spinon.GroundState(sites=12, delta=0.75, down=3, coupling=2)
    excited = spinon.Eigenstate(12, 0.75, numbers, coupling=2)
    found = spinon.form_factor(operator, ground.state, excited)
    spectrum = spinon.scan(ground, channel, exhaustive=True)
    omega = found.energy + ground.field * (excited.down - ground.down)
    (index,) = np.flatnonzero((spectrum.k == found.k) & np.isclose(spectrum.omega, omega))
    assert found.weight == pytest.approx(spectrum.weight[index])
    assert abs(found.amplitude) ** 2 == pytest.approx(found.weight)


def test_rapidities_solve_the_bethe_equations():
    state = spinon.Eigenstate(12, 0.75, {"1+": [-0.5, 0.5], "2+": [1]})
    roots, shift = state.rapidities, 1j * np.arccos(0.75)
    differences = roots[:, None] - roots
    scattering = -np.prod(np.sinh(differences + shift) / np.sinh(differences - shift), axis=1)
    assert_allclose((np.sinh(roots + shift / 2) / np.sinh(roots - shift / 2)) ** 12, scattering, rtol=1e-6)
    assert spinon.Eigenstate(12, 0.75, state.numbers).energy == state.energy


@pytest.mark.parametrize("lorentzian", [False, True])
@pytest.mark.parametrize("fwhm", [0.2, lambda omega: 0.1 + 0.05 * np.sqrt(1 + omega)])
def test_a_map_is_the_sum_of_its_broadened_lines(spectrum, fwhm, lorentzian):
    omega = np.linspace(0, 2.5, 11)
    result = spectrum.map(omega, fwhm=fwhm, lorentzian=lorentzian, point_values=True, normalization="neutron")
    energies, weights = spectrum.omega[spectrum.k == 11], spectrum.weight[spectrum.k == 11]
    width = fwhm(energies) if callable(fwhm) else fwhm
    x = 2 * (omega[:, None] - energies) / width
    shape = 2 / np.pi / (1 + x**2) if lorentzian else 2 * np.sqrt(np.log(2) / np.pi) * 2.0 ** -(x**2)
    assert_allclose(result.values[11], shape / width @ weights, rtol=1e-5, atol=1e-7)


def test_cuts_of_a_map(spectrum):
    result = spectrum.map(np.linspace(-1, 6, 141), fwhm=0.2, normalization="neutron")
    assert_allclose(result.cut(q=result.q[5] + 2 * np.pi).values, result.values[5])
    assert_allclose(result.cut(omega=1.0).values, result.values[:, 40])
    assert_allclose(result.cut(omega=(-1, 6)).values, spectrum.static_factor().values, atol=1e-6)
    assert_allclose(result.cut(q=[0, 2 * np.pi]).values, 2 * np.pi * result.values.mean(axis=0), atol=1e-12)
    assert result.integral + result.weight_outside == pytest.approx(spectrum.weight.sum() / 32)
    assert_allclose(
        spectrum.first_moments()["found"], np.bincount(spectrum.k, spectrum.omega * spectrum.weight)
    )


def test_laboratory_units(spectrum):
    bohr_magneton, kelvin_per_mev = 0.057883818, 11.604518
    ground = spinon.GroundState(sites=20, delta=1, coupling=0.9, energy_unit="meV", tesla=8, g_factor=2.1)
    assert ground.field == pytest.approx(8 * 2.1 * bohr_magneton)
    converted = spectrum.in_units(energy_unit="K", q_unit="rlu")
    assert_allclose(converted.omega, kelvin_per_mev * spectrum.omega, rtol=1e-7)
    assert_allclose(converted.q, spectrum.k / 32)


def test_magnetic_form_factor_is_that_of_periodictable():
    import periodictable

    copper = periodictable.Cu.magnetic_ff[2]
    assert_allclose(
        spinon.magnetic_form_factor("Cu2+", [0, 2, np.nan]), [1, copper.j0_Q(2), np.nan], rtol=1e-3
    )
    assert spinon.magnetic_form_factor("Cu+2", 2, order=2) == copper.j2_Q(2)
