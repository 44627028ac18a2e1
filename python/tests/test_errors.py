"""Bad input raises the exception that Python users expect, with a message that names the cause."""

import errno
import subprocess
import sys

import numpy as np
import pytest

import spinon


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"sites": 7}, "sites = 7 .* even"),
        ({"sites": -8}, "sites = -8"),
        ({"sites": 8.5}, "sites = 8.5"),
        ({"sites": 10**30}, "sites = 1000"),
        ({"delta": np.nan}, "delta = NaN"),
        ({"delta": 10**400}, "delta"),
        ({"down": -1}, "down = -1"),
        ({"down": 9}, "down = 9"),
        ({"down": None}, "exactly one"),
        ({"field": 1}, "exactly one"),
        ({"coupling": 0}, "coupling = 0"),
        ({"energy_unit": "eV"}, "meV or K"),
        ({"g_factor": 2}, "goes with tesla"),
        ({"down": None, "tesla": 1, "energy_unit": "K"}, "g_factor"),
        ({"down": None, "tesla": 1, "g_factor": 2}, "energy_unit"),
    ],
)
def test_bad_ground_states(options, message):
    with pytest.raises(ValueError, match=message):
        spinon.GroundState(**{"sites": 8, "delta": 1, "down": 2, **options})


@pytest.mark.parametrize(
    ("function", "options", "message"),
    [
        (spinon.scan, {"component": "xy"}, "component = xy"),
        (spinon.scan, {"angle": 30}, "neutron"),
        (spinon.scan, {"target": 99}, "target"),
        (spinon.scan, {"max_states": -1}, "max_states = -1"),
        (spinon.scan, {"max_states": np.inf}, "max_states = inf"),
        (spinon.scan, {"momenta": [32]}, "32"),
        (spinon.scan, {"momenta": [0.5]}, "k = 0.5"),
        (spinon.scan, {"threads": 0}, "threads = 0"),
        (spinon.scan, {"bases": "nonsense"}, "nonsense"),
        (spinon.scan, {"method": "guess"}, "method = guess"),
        (spinon.sample, {"seed": -1}, "seed = -1"),
        (spinon.sample, {"accuracy": 0}, "accuracy"),
        (spinon.sample, {"fwhm": 0.1}, "give an accuracy"),
    ],
)
def test_bad_runs(ground, function, options, message):
    with pytest.raises(ValueError, match=message):
        function(ground, **{"component": "zz", **options})


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"q": [1, 2], "omega": [1, 2, 3]}, r"q has \(2,\), omega has \(3,\)"),
        ({"fwhm": 0}, "fwhm"),
        ({"fwhm": [0.3, -1]}, "fwhm"),
        ({"fwhm": lambda omega: 1 - omega}, "fwhm .* at omega"),
        ({"coupling": 0}, "coupling"),
        ({"field": np.nan}, "field"),
        ({"field": 1, "tesla": 1}, "not both"),
        ({"q_width": -1}, "width"),
        ({"integrate": True}, "needs a range"),
        ({"powder": "yes"}, "powder = yes"),
    ],
)
def test_bad_calls_of_a_model_compute_nothing(options, message):
    model = spinon.Model(32, 1, "zz")
    with pytest.raises(ValueError, match=message):
        model(**{"q": 1, "omega": 1, **options})
    assert model.nodes == 0


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda spectrum: spectrum.map([0, 1, 3]), "even steps"),
        (lambda spectrum: spectrum.map([]), "even steps"),
        (lambda spectrum: spectrum.map(fwhm=-1), "fwhm"),
        (lambda spectrum: spectrum.map(fwhm=lambda omega: 1 - omega), "fwhm"),
        (lambda spectrum: spectrum.map(lorentzian=True), "needs a fwhm"),
        (lambda spectrum: spectrum.map().cut(), "exactly one"),
        (lambda spectrum: spectrum.map().cut(omega=99), "window"),
        (lambda spectrum: spectrum.map().cut(q=[1, 2, 3]), "pair"),
        (lambda spectrum: spectrum.correlator([np.nan]), "time"),
        (lambda spectrum: spectrum.correlator([[1, 2]]), "one axis"),
        (lambda spectrum: spinon.combine("trace", spectrum), "needs a spectrum of the channel"),
        (lambda _: spinon.Eigenstate(8, 1, [0, 0, 1]), "given once"),
        (lambda _: spinon.form_factor("x", *[spinon.Eigenstate.lowest(8, 1, 2)] * 2), "operator = x"),
        (lambda _: spinon.form_factor("+", *[spinon.Eigenstate.lowest(8, 1, 2)] * 2), "down spins"),
        (lambda _: spinon.magnetic_form_factor("Cu9+", 1), r"it has .*Cu2\+"),
        (lambda _: spinon.magnetic_form_factor("copper", 1), "ion = copper"),
        (lambda _: spinon.magnetic_form_factor("Cu2+", 1, order=1), "order = 1"),
        (lambda _: spinon.scan(spinon.GroundState(60, 1, down=20), "zz", exhaustive=True), "exhaustive"),
        (lambda _: spinon.Model(9, 1, "zz"), "sites = 9"),
    ],
)
def test_other_bad_values(spectrum, call, message):
    with pytest.raises(ValueError, match=message):
        call(spectrum)


def test_a_width_need_not_exist_above_the_map(spectrum):
    def fwhm(omega):
        return 0.2 * (2.5 - omega) ** 0.5

    assert spectrum.omega.max() > 2.5
    omega = np.linspace(0, 1.5, 16)
    expected = spectrum.map(omega, fwhm=lambda own: fwhm(min(own, 2.4))).values
    np.testing.assert_allclose(spectrum.map(omega, fwhm=fwhm).values, expected, atol=1e-12)


def test_wrong_types(model, ground):
    with pytest.raises(TypeError, match="omega must be made of real numbers"):
        model(1, 1j)
    with pytest.raises(TypeError, match="sites"):
        spinon.GroundState("8", 1, down=2)
    with pytest.raises(TypeError, match="GroundState"):
        spinon.scan(model, "zz")
    with pytest.raises(TypeError, match="colour"):
        model.estimate(1, 1, colour=2)


def test_files(tmp_path, ground, spectrum):
    path = tmp_path / "result"
    with pytest.raises(FileNotFoundError, match=r"cannot read .*result") as caught:
        spinon.load(path)
    assert caught.value.errno == errno.ENOENT
    with pytest.raises(FileNotFoundError, match="cannot write"):
        spinon.scan(ground, "zz", checkpoint=path / "run")
    spectrum.save(path)
    with pytest.raises(OSError, match="would destroy"):
        spectrum.static_factor().write(path)
    path.write_bytes(path.read_bytes()[:-100])
    with pytest.raises(OSError, match=r"cut short|damaged"):
        spinon.load(path)


def test_a_run_without_lines_still_has_their_sums(ground, spectrum):
    sums = spinon.scan(ground, "zz", target=0.9999, keep_lines=False)
    np.testing.assert_allclose(sums.static_factor().values, np.bincount(spectrum.k, spectrum.weight))
    with pytest.raises(ValueError, match="kept no lines"):
        _ = sums.omega


def test_doubtful_results_warn_at_the_line_of_the_caller(ground):
    with pytest.warns(spinon.AccuracyWarning, match="only .* of the sum rule") as caught:
        spinon.scan(ground, "zz", max_states=10)
    assert caught[0].filename == __file__
    with pytest.warns(spinon.AccuracyWarning, match="same energy"):
        spinon.GroundState(sites=8, delta=1, field=2)
    gapped = spinon.scan(spinon.GroundState(sites=40, delta=20, field=0), "zz")
    with pytest.warns(spinon.AccuracyWarning, match="beside the Bragg line"):
        gapped.map(without_bragg=True)


@pytest.mark.parametrize(("method", "package"), [("plot", "matplotlib"), ("to_xarray", "xarray")])
def test_the_extras_are_needed_only_by_their_methods(method, package):
    program = (
        "import sys; sys.modules.update(matplotlib=None, xarray=None, scipy=None, pandas=None)\n"
        "import spinon; spinon.Model(8, 1, 'zz')(1, 1)\n"
        f"spinon.scan(spinon.GroundState(8, 1, down=2), 'zz').map().{method}()"
    )
    stderr = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True).stderr
    assert f"ImportError: {method}() needs {package}" in stderr
