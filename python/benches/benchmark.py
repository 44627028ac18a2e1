"""Measures the package: a scan against the binary, the model against numpy.interp, and what a fit recovers.

Run it with `--help` for its three commands. It reports both processor time and wall-clock time, and the
second means something only on an idle machine.
"""

import argparse
import os
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import curve_fit

import spinon

Array = NDArray[np.float64]


def processor_time() -> float:
    """The processor time of this process and of its finished children."""
    times = os.times()
    return time.process_time() + times.children_user + times.children_system


def compare(jobs: dict[str, Callable[[], object]], repeats: int) -> None:
    """Runs the jobs in turn, and prints the least times of each with their ratios to those of the first."""
    least = {name: np.full(2, np.inf) for name in jobs}
    for _ in range(repeats):
        for name, job in jobs.items():
            start = np.array([processor_time(), time.perf_counter()])
            job()
            least[name] = np.minimum(least[name], np.array([processor_time(), time.perf_counter()]) - start)
    reference = next(iter(least.values()))
    for name, times in least.items():
        (processor, wall), ratios = 1e3 * times, times / reference
        print(f"{name:28} CPU {processor:.2f} ms (×{ratios[0]:.2f}), wall {wall:.2f} ms (×{ratios[1]:.2f})")


def scan(options: argparse.Namespace) -> None:
    """The scan of the README's picture. Both sides keep their lines and save them."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "zz.spinon")
        flags = "scan --sites 200 --down 50 --delta 0.75 --channel zz --target 0.99 --quiet --save"

        def in_python() -> None:
            ground = spinon.GroundState(sites=200, delta=0.75, down=50)
            spinon.scan(ground, "zz", target=0.99, progress=False).save(path)

        command = [options.binary, *flags.split(), path]
        compare({"binary": lambda: subprocess.run(command, check=True), "Python": in_python}, options.repeats)


def model(options: argparse.Namespace) -> None:
    """10⁵ points, after a first call. A new J or field needs a new table, as each step of a fit does."""
    random = np.random.default_rng(0)
    q, omega = random.uniform(0, 2 * np.pi, 100_000), random.uniform(0, 3, 100_000)
    knots = np.linspace(0, 3, 1000)
    heights, ascending = np.sin(knots), np.sort(omega)
    zz = spinon.Model(sites=100, delta=1, component="zz", cache=options.cache, progress=False)

    def call(coupling: float = 0.9, field: float = 1.4) -> Array:
        return zz(q, omega, coupling=coupling, field=field, fwhm=0.1)

    call()
    jobs: dict[str, Callable[[], object]] = {
        "numpy.interp, 1000 knots": lambda: np.interp(omega, knots, heights),
        "numpy.interp, sorted points": lambda: np.interp(ascending, knots, heights),
        "model, the same parameters": call,
        "model, a new J": lambda: call(coupling=0.9 + 1e-5 * random.random()),
        "model, a new field": lambda: call(field=1.4 + 1e-5 * random.random()),
    }
    compare(jobs, 10 * options.repeats)


def fit(options: argparse.Namespace) -> None:
    """Fits a model at N = 100 to a plain map at N = 200, from starts that are 10% off."""
    coupling, fwhm = 0.9, 0.15
    for delta, down, signs in [(0.75, 50, (1, -1, 1)), (0.5, 60, (-1, 1, -1)), (1.0, 40, (1, 1, -1))]:
        ground = spinon.GroundState(sites=200, delta=delta, down=down, coupling=coupling)
        data = spinon.sample(ground, options.component, accuracy=0.01, fwhm=fwhm, progress=False)
        grid = data.map(np.linspace(0.1, 3.5, 69), fwhm=fwhm, point_values=True)
        points = np.reshape(np.meshgrid(grid.q, grid.omega, indexing="ij"), (2, -1))
        truth = np.array([coupling, ground.field, delta])
        start = truth * (1 + 0.1 * np.array(signs))
        own = spinon.Model(100, start[2], options.component, cache=options.cache, progress=False)

        def values(
            points: Array, coupling: float, field: float, delta: float, own: spinon.Model = own
        ) -> Array:
            return own(*points, coupling=coupling, field=field, delta=delta, fwhm=fwhm)

        started = processor_time()
        found, _ = curve_fit(values, points, grid.values.ravel(), p0=start)
        print(
            f"{options.component}, Δ = {delta}, M = {down}: J is off by {found[0] / truth[0] - 1:+.3%}, "
            f"the field by {found[1] / truth[1] - 1:+.3%} and Δ by {found[2] - truth[2]:+.4f}; "
            f"{own.nodes} nodes, {processor_time() - started:.0f} s of processor time",
            flush=True,
        )


def main() -> None:
    """Runs the command that the arguments name."""
    commands = {"scan": scan, "model": model, "fit": fit}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("command", choices=commands)
    parser.add_argument("--binary", default="target/release/spinon", help="for scan, built with --release")
    parser.add_argument("--cache", help="a folder for the nodes of the models")
    parser.add_argument("--component", default="zz", help="the component to fit")
    parser.add_argument("--repeats", type=int, default=3, help="how often to repeat a timing")
    options = parser.parse_args()
    commands[options.command](options)


if __name__ == "__main__":
    main()
