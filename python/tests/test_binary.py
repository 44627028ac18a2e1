"""Lines and files are those of the command line. SPINON_BINARY names the binary."""

import os
import subprocess
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import spinon

BINARY = Path(os.environ.get("SPINON_BINARY", Path(__file__).parents[2] / "target/debug/spinon")).absolute()
CHAIN = "--sites 60 --delta 0.75 --down 15 --coupling 0.9 --energy-unit meV"

pytestmark = pytest.mark.usefixtures("in_empty_folder")


def run(arguments):
    assert BINARY.exists(), "run `cargo build --features cli`, or set SPINON_BINARY"
    subprocess.run([BINARY, *arguments.split(), "--quiet"], check=True)


@pytest.fixture(scope="module")
def chain():
    return spinon.GroundState(sites=60, delta=0.75, down=15, coupling=0.9, energy_unit="meV")


def assert_lines_equal(spectrum, path):
    table = np.genfromtxt(path, delimiter=",", names=True)
    assert len(table) > 100
    for name in ("k", "omega", "weight", "replica"):
        assert_array_equal(getattr(spectrum, name), table[name])


@pytest.mark.parametrize(
    ("flags", "function", "component", "options"),
    [
        ("scan --channel zz --target 0.995", spinon.scan, "zz", {"target": 0.995}),
        ("scan --channel mp --max-states 2000", spinon.scan, "mp", {"max_states": 2e3, "threads": 1}),
        ("scan --channel zz --momenta 20:22", spinon.scan, "zz", {"momenta": range(20, 23)}),
        (
            "scan --channel zz --cutoff 1e-6 --max-holes 2",
            spinon.scan,
            "zz",
            {"cutoff": 1e-6, "max_holes": 2},
        ),
        ("scan --channel zz --ideal-strings 0.01", spinon.scan, "zz", {"ideal_strings": 0.01}),
        (
            "scan --component neutron --angle 60 --target 0.96",
            spinon.scan,
            "neutron",
            {"angle": 60, "target": 0.96},
        ),
        (
            "sample --channel zz --max-states 5000 --seed 7",
            spinon.sample,
            "zz",
            {"max_states": 5000, "seed": 7},
        ),
        (
            "sample --channel zz --accuracy 0.01 --fwhm 0.1",
            spinon.sample,
            "zz",
            {"accuracy": 0.01, "fwhm": 0.1},
        ),
    ],
)
def test_lines_are_equal_to_the_last_bit(chain, flags, function, component, options):
    run(f"{flags} {CHAIN} --lines lines.csv")
    assert_lines_equal(function(chain, component, **options), "lines.csv")


def test_each_opens_the_results_of_the_other(chain):
    run(f"scan {CHAIN} --channel zz --q-unit rlu --save binary.spinon --lines binary.csv")
    loaded = spinon.load("binary.spinon")
    assert_lines_equal(loaded, "binary.csv")
    assert (loaded.parameters.energy_unit, loaded.parameters.q_unit) == ("meV", "rlu")

    spinon.scan(chain, "zz").save(Path("python.spinon"))
    run("show python.spinon --lines shown.csv")
    assert_lines_equal(loaded, "shown.csv")


def test_python_resumes_a_checkpoint_of_the_binary(chain):
    run(f"scan {CHAIN} --channel zz --target 0.96 --checkpoint run")
    run(f"scan {CHAIN} --channel zz --target 0.995 --lines lines.csv")
    assert spinon.load("run").stop_reason == "checkpoint"
    assert_lines_equal(spinon.scan(chain, "zz", target=0.995, checkpoint="run"), "lines.csv")


@pytest.mark.parametrize("ending", ["csv", "npy"])
def test_tables_are_the_same_files(chain, ending):
    spectrum = spinon.scan(chain, "zz", q_unit="rlu")
    spectrum.save("saved")
    writers = {
        "lines": spectrum.write_lines,
        "map": spectrum.map(fwhm=0.2, q_fwhm=0.02, normalization="neutron").write,
        "static": spectrum.static_factor().write,
        "equal-time": spectrum.equal_time().write,
    }
    outputs = " ".join(f"--{name} {name}.{ending}" for name in writers)
    run(f"show saved --fwhm 0.2 --q-fwhm 0.02 --normalization neutron {outputs}")
    for name, write in writers.items():
        write(f"python.{ending}")
        assert Path(f"python.{ending}").read_bytes() == Path(f"{name}.{ending}").read_bytes(), name
