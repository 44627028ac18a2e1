"""Pickles, figures and datasets."""

import copy
import pickle

import matplotlib.pyplot as plt
import numpy as np
import pytest
import xarray as xr
from matplotlib.colors import LogNorm
from numpy.testing import assert_allclose, assert_array_equal

import spinon

RESULTS = {
    "map": lambda spectrum: spectrum.map(fwhm=lambda omega: 0.2 + 0.01 * omega),
    "cut": lambda spectrum: spectrum.map().cut(q=0.5),
    "integral": lambda spectrum: spectrum.map().cut(omega=(0.5, 1)),
    "static factor": lambda spectrum: spectrum.static_factor(),
    "equal time": lambda spectrum: spectrum.equal_time(full=True),
    "correlator": lambda spectrum: spectrum.correlator([2, 0, 1]),
}


def through_pickle(item):
    twin = pickle.loads(pickle.dumps(item))
    assert repr(twin) == repr(item) == repr(copy.deepcopy(item))
    assert "object at" not in repr(item)
    return twin


@pytest.fixture(params=RESULTS)
def result(request, sampled):
    return RESULTS[request.param](sampled)


def test_a_pickled_result_writes_the_same_file(result, tmp_path):
    twin = through_pickle(result)
    assert_array_equal(twin.values, result.values)
    result.write(tmp_path / "first")
    twin.write(tmp_path / "second")
    assert (tmp_path / "first").read_bytes() == (tmp_path / "second").read_bytes()


def test_pickled_states_and_spectra_go_on_working(ground, spectrum):
    twin = through_pickle(ground)
    assert_array_equal(spinon.scan(twin, "zz", target=0.9999).weight, spectrum.weight)
    assert_array_equal(through_pickle(spectrum).map().values, spectrum.map().values)
    lower = spinon.Eigenstate.lowest(32, 0.6, 7, coupling=0.9)
    expected = spinon.form_factor("+", ground.state, lower)
    assert spinon.form_factor("+", through_pickle(ground.state), through_pickle(lower)) == expected
    assert through_pickle(spectrum.runs) == spectrum.runs
    assert through_pickle(spinon.magnetization_curve(8, 1)).lower_field[-1] == pytest.approx(2)


def test_a_pickled_model_keeps_its_nodes_and_options():
    model = spinon.Model(32, 0.7, "neutron", angle=20, accuracy=0.05, q_unit="rlu", normalization="neutron")
    values = model([0.2, 0.4], 1, field=1.5)
    twin = through_pickle(model)
    assert twin.nodes == model.nodes > 0
    assert_array_equal(twin([0.2, 0.4], 1, field=1.5), values)
    assert twin.nodes == model.nodes


def test_arrays_of_a_result_cannot_be_changed(spectrum):
    for array in (spectrum.weight, spectrum.map().values):
        with pytest.raises(ValueError, match="read-only"):
            array *= 2


def test_a_dataset_holds_what_the_table_does(result, tmp_path):
    result.write(tmp_path / "table.npy")
    table, dataset = np.load(tmp_path / "table.npy"), result.to_xarray()
    if isinstance(result, spinon.Correlator):
        assert_array_equal(dataset.value, table["re"] + 1j * table["im"])
        assert_array_equal(dataset.error, table["re_error"] + 1j * table["im_error"])
    else:
        assert_array_equal(dataset.value, table["value"])
        assert_array_equal(dataset.error, table["error"])
    for name in dataset.value.dims:
        assert_array_equal(dataset[name].broadcast_like(dataset.value), table[name])
    assert dataset.attrs["verdict"] == str(result.verdict)


def test_a_dataset_keeps_its_units_in_netcdf(sampled, tmp_path):
    sampled.map().to_xarray().to_netcdf(tmp_path / "map.nc", engine="scipy")
    dataset = xr.load_dataset(tmp_path / "map.nc")
    assert [dataset[name].units for name in ("q", "omega", "value", "error")] == [
        "rlu",
        "meV",
        "1/meV",
        "1/meV",
    ]
    assert (dataset.component, dataset.down, dataset.coupling) == ("pm", 8, 0.9)
    assert_array_equal(sampled.to_xarray().weight.omega, sampled.omega)


def test_a_figure_shows_the_verdict_on_the_given_axes(result):
    _, ax = plt.subplots()
    assert result.plot(ax) is ax
    ax.figure.canvas.draw()
    assert str(result.verdict) in ax.get_title().replace("\n", " ")


def test_figures_draw_the_values(spectrum):
    grid = spectrum.map()
    ax = grid.plot(norm=LogNorm(1e-3, 10))
    assert_array_equal(ax.collections[0].get_array(), grid.values.T)
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("q (rad)", "ω (meV)")
    cut = grid.cut(omega=1)
    assert_allclose(cut.plot().lines[0].get_xydata(), np.c_[grid.q, cut.values])
    cone = spectrum.correlator([1, 0])
    assert_array_equal(cone.plot(part="imag").collections[0].get_array()[:, 16], cone.values[::-1, 0].imag)
    assert spinon.magnetization_curve(8, 1).plot().lines[0].get_ydata()[-1] == 0.5


def test_a_window_leaves_the_other_momenta_blank(ground):
    drawn = spinon.scan(ground, "zz", momenta=[10, 11]).plot().collections[0].get_array()
    assert (10 + np.flatnonzero(~drawn.mask[0])).tolist() == [10, 11, 21, 22]


def test_a_doubtful_title_stays(ground, spectrum):
    with pytest.warns(spinon.AccuracyWarning):
        poor = spinon.scan(ground, "zz", max_states=10)
    ax = spectrum.static_factor().plot(poor.static_factor().plot())
    assert "only" in ax.get_title()
    assert ax.title.get_color() == "firebrick"
