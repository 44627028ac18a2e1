"""The model: its values, its options, and input as it comes."""

import math

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import spinon

AT = {"coupling": 0.9, "field": 1.4, "fwhm": 0.3}
Q, OMEGA = np.array([1.0, 2.0, 3.0, 2.0]), np.array([1.0, 1.0, 2.0, 0.0])


@pytest.mark.parametrize(("component", "angle"), [("zz", None), ("mp", None), ("neutron", 40)])
def test_on_a_plateau_it_is_the_map_of_that_chain(component, angle):
    ground = spinon.GroundState(sites=16, delta=0.8, down=4, coupling=2.0)
    spectrum = spinon.scan(ground, component, angle=angle, target=0.9999, q_unit="rlu")
    grid = spectrum.map(np.linspace(0, 6, 25), fwhm=1.0, point_values=True, normalization="neutron")
    model = spinon.Model(
        16, 0.8, component, angle=angle, accuracy=0.002, q_unit="rlu", normalization="neutron"
    )
    values = model(grid.q[:, None] - 3, grid.omega, coupling=2.0, field=ground.field, fwhm=1.0)
    assert np.abs(values - grid.values).sum() < 0.02 * grid.values.sum()


def test_spreading_the_levels_removes_ripples_and_keeps_the_weight():
    omega = np.linspace(-0.5, 4, 901)
    plain, spread = (
        spinon.Model(32, 1, "zz", spread_levels=own)(2, omega, field=1, fwhm=0.1) for own in (False, True)
    )
    assert spread.sum() == pytest.approx(plain.sum(), rel=1e-3)
    assert np.abs(np.diff(spread)).sum() < 0.7 * np.abs(np.diff(plain)).sum()


def unaligned(values):
    return np.frombuffer(b"\0" + values.tobytes(), offset=1)


@pytest.mark.parametrize(
    "convert",
    [
        list,
        tuple,
        pd.Series,
        xr.DataArray,
        np.ma.array,
        unaligned,
        lambda values: pd.Series(values, dtype="Float64"),
        lambda values: np.repeat(values, 2)[::2],
        lambda values: values[::-1].copy()[::-1],
        *(lambda values, kind=kind: values.astype(kind) for kind in ["i8", "u1", "f4", ">f8", "O"]),
    ],
)
def test_any_kind_of_array(model, convert):
    assert_array_equal(model(convert(Q), convert(OMEGA), **AT), model(Q, OMEGA, **AT))


def test_any_shape(model):
    single = model(2, np.array(1.0), **AT)
    assert isinstance(single, float)
    assert single > 0
    grid = model(Q[:, None], OMEGA, **AT)
    assert grid[1, 0] == single
    assert_array_equal(model(*(axis.T for axis in np.meshgrid(Q, OMEGA)), **AT), grid)
    assert model([[2]], 1, **AT).shape == (1, 1)
    assert model([], 1.0, **AT).shape == (0,)
    assert model(np.empty((0, 3)), [1, 2, 3], **AT).shape == (0, 3)
    assert model(1, 1, field=[]).shape == (0,)


def test_many_points_give_the_same_values(model):
    assert_array_equal(model(np.tile(Q, (60_000, 1)), OMEGA, **AT)[-1], model(Q, OMEGA, **AT))


@pytest.mark.parametrize(
    "name", ["q", "omega", "coupling", "field", "delta", "fwhm", "q_width", "omega_width"]
)
@pytest.mark.parametrize("mask", [np.ma.array, lambda values, mask: np.where(mask, np.nan, values)])
def test_a_masked_point_harms_no_other(model, name, mask):
    given = {"q": Q, "omega": OMEGA, **AT, "delta": 1.0, "q_width": 0.1, "omega_width": 0.1}
    given[name] = np.broadcast_to(given[name], 4)
    expected = model(**given)
    assert np.isfinite(expected).all()
    expected[1] = np.nan
    assert_array_equal(model(**{**given, name: mask(given[name], mask=[0, 1, 0, 0])}), expected)


def test_each_point_can_have_its_own_parameters(model):
    fields, widths = [1.4, 1.3, 1.4], [0.3, 0.4, 0.5, 0.6]
    values = model(Q, OMEGA, coupling=0.9, field=np.c_[fields], fwhm=widths)
    expected = [
        [model(q, omega, coupling=0.9, field=h, fwhm=w) for q, omega, w in zip(Q, OMEGA, widths, strict=True)]
        for h in fields
    ]
    assert_allclose(values, expected, atol=0.005 * values.max())


def test_xarray_objects_go_by_their_names(model):
    q, omega = xr.DataArray(Q, {"q": Q}, attrs={"units": "rad"}), xr.DataArray(OMEGA, {"omega": OMEGA})
    tesla = xr.DataArray([11, 12], {"B": [11, 12]})
    values = model(q, omega, coupling=0.9, tesla=tesla, g_factor=2)
    assert (values.dims, values.attrs) == (("q", "omega", "B"), {})
    field = spinon.field_from_tesla(12, g_factor=2, energy_unit="meV")
    assert_array_equal(values.sel(B=12), model(Q[:, None], OMEGA, coupling=0.9, field=field))
    assert model.estimate(q, omega, **AT).errors.dims == ("q", "omega")


def test_a_function_for_the_width(model):
    constant = model(Q, OMEGA, **{**AT, "fwhm": lambda omega: math.sqrt(0.09)})
    assert_allclose(constant, model(Q, OMEGA, **AT), atol=1e-3 * constant.max())
    for own in (model, spinon.Model(8, 1, "zz")):
        with pytest.raises(ZeroDivisionError):
            own(Q, OMEGA, **{**AT, "fwhm": lambda omega: 1 / 0})


def test_bins_and_powders_are_sums_over_points(model):
    steps = (np.arange(400) + 0.5) / 400
    block = model(2 + 0.6 * (steps[:, None] - 0.5), 1 + 0.4 * (steps - 0.5), **AT).mean()
    assert model(2, 1, q_width=0.6, omega_width=0.4, **AT) == pytest.approx(block, rel=3e-3)
    assert model(2, 1, q_width=0.6, omega_width=0.4, integrate=True, **AT) == pytest.approx(
        0.24 * block, rel=3e-3
    )
    assert model(4, 1, powder=True, **AT) == pytest.approx(model(4 * steps, 1, **AT).mean(), rel=3e-3)

    neutron = spinon.Model(12, 1, "neutron")
    fixed = neutron(4 * steps, 1, **AT).mean()
    assert neutron(4, 1, powder="fixed-angle", **AT) == pytest.approx(fixed, rel=3e-3)
    assert neutron(4, 1, powder=True, **AT) != pytest.approx(fixed, rel=0.02)


def test_resolutions_are_convolutions(model):
    offsets = np.linspace(-1, 1, 201)
    gaussian = 2.0 ** -((2 * offsets / 0.5) ** 2)
    expected = np.average(model(2 + offsets, 1, **AT), weights=gaussian)
    assert model(2, 1, q_fwhm=0.5, **AT) == pytest.approx(expected, rel=0.01)
    # Far from the lines, a Lorentzian falls as the square of the distance.
    near, far = model(2, [100, 200], lorentzian=True, **AT)
    assert near / far == pytest.approx(4, rel=0.03)


def test_estimate(model):
    estimate = model.estimate(Q, OMEGA, **AT)
    assert_array_equal(estimate.values, model(Q, OMEGA, **AT))
    assert_allclose(estimate.finite_size, abs(estimate.values - spinon.Model(16, 1, "zz")(Q, OMEGA, **AT)))
    assert_allclose(estimate.errors, estimate.finite_size + estimate.sampling + estimate.missing_weight)
    assert_array_equal(model.estimate(Q, OMEGA, field=1.5).values, model(Q, OMEGA, field=1.5))


def test_a_folder_keeps_the_nodes(tmp_path):
    def files():
        return {path: path.stat().st_mtime_ns for path in tmp_path.glob("nodes/*.spinon")}

    first = spinon.Model(32, 1, "zz", cache=tmp_path / "nodes")
    values, written = first(Q, OMEGA, **AT), files()
    assert len(written) == first.nodes > 0
    assert_array_equal(spinon.Model(32, 1, "zz", cache=tmp_path / "nodes")(Q, OMEGA, **AT), values)
    assert files() == written


def test_a_function_for_the_width_need_not_exist_beyond_the_spectrum(model):
    def width(energy):
        assert 0 <= energy <= 3.5 * 0.9 + 1.4 + 1e-9
        return 0.3

    at = {**AT, "delta": 1.0, "q_fwhm": None}
    assert_allclose(model(Q, OMEGA, **{**at, "fwhm": width}), model(Q, OMEGA, **at), atol=0.01)
