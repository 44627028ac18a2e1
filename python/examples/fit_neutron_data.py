"""Fits J, the field and a scale to a neutron map with lmfit, and draws data, model and residuals.

The data are synthetic: counts drawn from the spectrum of a longer chain than the model's. To fit a
measurement, replace `synthetic_data`. It needs lmfit and matplotlib, and writes `fit.png`.
"""

from typing import NamedTuple

import lmfit
import matplotlib.pyplot as plt
import numpy as np
from numpy.typing import NDArray

import spinon

G_FACTOR = 2.1
SPACING = 5.0  # Between the spins, in Å.
FWHM = 0.2  # The resolution, in meV.
Q_FWHM = 0.03  # The resolution along the chain, in reciprocal lattice units.
BACKGROUND = 5.0  # The counts in each bin that were subtracted, and whose noise remains.

Array = NDArray[np.float64]


class Data(NamedTuple):
    """Counts on a grid of q, in reciprocal lattice units, and ω, in meV. A masked bin has NaN."""

    q: Array
    omega: Array
    counts: Array
    errors: Array


def squared_form_factor(q: Array) -> Array:
    """That of Cu²⁺, for a scattering vector along the chain."""
    return spinon.magnetic_form_factor("Cu2+", 2 * np.pi * np.abs(q) / SPACING) ** 2


def synthetic_data(coupling: float, scale: float) -> tuple[Data, float]:
    """Counts from a ring of 120 sites with 30 down spins, and the field of that state in tesla."""
    ground = spinon.GroundState(sites=120, delta=1, down=30, coupling=coupling, energy_unit="meV")
    spectrum = spinon.sample(ground, "neutron", accuracy=0.03, q_unit="rlu")
    grid = spectrum.map(np.linspace(0.3, 3.2, 59), fwhm=FWHM, q_fwhm=Q_FWHM, normalization="neutron")
    q, omega = np.meshgrid(grid.q, grid.omega, indexing="ij")
    signal = scale * squared_form_factor(q) * grid.values
    errors = np.sqrt(signal + BACKGROUND)
    counts = np.random.default_rng(1).normal(signal, errors)
    # A gap between two detectors.
    counts[np.abs(q - 0.8 + 0.03 * omega) < 0.012] = np.nan
    tesla = ground.field / spinon.field_from_tesla(1, g_factor=G_FACTOR, energy_unit="meV")
    return Data(q, omega, counts, errors), float(tesla)


def fit(data: Data) -> tuple[lmfit.model.ModelResult, Array]:
    """The result of the fit, and its intensity in every bin."""
    # With cache="nodes", a folder would keep the spectra for the next run.
    model = spinon.Model(
        sites=64,
        delta=1,
        component="neutron",
        accuracy=0.03,
        energy_unit="meV",
        q_unit="rlu",
        normalization="neutron",
    )

    def intensity(q: Array, omega: Array, coupling: float, tesla: float, scale: float) -> Array:
        values = model(q, omega, coupling=coupling, tesla=tesla, g_factor=G_FACTOR, fwhm=FWHM, q_fwhm=Q_FWHM)
        return scale * squared_form_factor(q) * values

    fitter = lmfit.Model(intensity, independent_vars=["q", "omega"])
    # The bounds keep the fit from trying far fields, each of which would cost new spectra.
    start = fitter.make_params(
        coupling={"value": 0.95, "min": 0.8, "max": 1.0},
        tesla={"value": 11.5, "min": 11, "max": 13},
        scale=80,
    )
    seen = np.isfinite(data.counts)
    result = fitter.fit(
        data.counts[seen], start, q=data.q[seen], omega=data.omega[seen], weights=1 / data.errors[seen]
    )
    return result, intensity(data.q, data.omega, **result.best_values)


def draw(data: Data, best: Array, title: str) -> None:
    """Writes the figure."""
    figure, axes = plt.subplots(1, 3, figsize=(12, 4), sharey=True, layout="constrained")
    counts = {"vmin": 0, "vmax": np.nanquantile(data.counts, 0.99)}
    panels = [
        ("Synthetic data (counts)", data.counts, counts),
        ("Model (counts)", best, counts),
        (
            "Residuals (standard errors)",
            (data.counts - best) / data.errors,
            {"vmin": -4, "vmax": 4, "cmap": "RdBu_r"},
        ),
    ]
    for ax, (name, values, style) in zip(axes, panels, strict=True):
        figure.colorbar(ax.pcolormesh(data.q, data.omega, values, **style), ax=ax)
        ax.set(title=name, xlabel="q (r.l.u.)")
    axes[0].set_ylabel("ω (meV)")
    figure.suptitle(title)
    figure.savefig("fit.png", dpi=90)


def main() -> None:
    """Makes the data, fits them, and prints the true values beside the fitted ones."""
    truth = {"coupling": 0.9, "scale": 100.0}
    data, truth["tesla"] = synthetic_data(**truth)
    result, best = fit(data)
    print(f"The data are synthetic. Reduced chi-square: {result.redchi:.2f}")
    for name, found in result.params.items():
        print(f"{name:9} fitted {found.value:8.4f} +/- {found.stderr:.4f}   true {truth[name]:8.4f}")
    coupling, tesla = (result.best_values[name] for name in ("coupling", "tesla"))
    fitted = f"J = {coupling:.3f} meV and B = {tesla:.2f} T"
    draw(data, best, f"Fitted: {fitted}. True: {truth['coupling']:.3f} meV and {truth['tesla']:.2f} T.")


if __name__ == "__main__":
    main()
