"""The code of the README, the manual, the docstrings and the examples runs, and gives what it claims."""

import doctest
import importlib
import inspect
import pkgutil
import re
import runpy
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pytest

import spinon

ROOT = Path(__file__).parents[2]
MODULES = ["spinon", *(module.name for module in pkgutil.iter_modules(spinon.__path__, "spinon."))]

pytestmark = pytest.mark.usefixtures("in_empty_folder")


def blocks(page):
    return re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL)


def is_picture(name):
    return plt.imread(name).std() > 0.1


def test_readme_goes_from_laboratory_units_to_a_figure_in_ten_lines():
    (block,) = blocks("README.md")
    assert len(block.splitlines()) <= 10
    exec(block, {})
    assert is_picture("neutron.png")


def test_fit_of_the_manual_recovers_its_chain():
    names = {}
    for block in blocks("docs/python.md"):
        exec(block, names)
    coupling, tesla, delta, scale = names["best"]
    field = spinon.field_from_tesla(tesla, g_factor=2.1, energy_unit="meV")
    assert coupling == pytest.approx(names["ground"].coupling, rel=0.005)
    assert field == pytest.approx(names["ground"].field, rel=0.02)
    assert delta == pytest.approx(names["ground"].delta, abs=0.025)
    assert scale == pytest.approx(40, rel=0.03)


def test_fit_example_recovers_its_parameters(capsys):
    runpy.run_path(str(ROOT / "python/examples/fit_neutron_data.py"), run_name="__main__")
    rows = re.findall(r"(\w+) +fitted +(\S+) .* true +(\S+)", capsys.readouterr().out)
    ratios = {name: float(found) / float(true) for name, found, true in rows}
    assert ratios["coupling"] == pytest.approx(1, abs=0.005)
    assert ratios["tesla"] == pytest.approx(1, abs=0.02)
    assert ratios["scale"] == pytest.approx(1, abs=0.03)
    assert is_picture("fit.png")


def test_tensor_network_example_starts_from_a_spin_of_one_half():
    runpy.run_path(str(ROOT / "python/examples/tensor_network_benchmark.py"), run_name="__main__")
    first = np.genfromtxt("correlator.csv", delimiter=",", names=True)[0]
    assert (first["t"], first["j"]) == (0, 0)
    assert first["re"] == pytest.approx(1 / 4, abs=1e-4)
    assert is_picture("correlator.png")


def test_examples_in_docstrings():
    results = [doctest.testmod(importlib.import_module(name), extraglobs=vars(spinon)) for name in MODULES]
    assert sum(result.attempted for result in results) > 10
    assert sum(result.failed for result in results) == 0


@pytest.mark.parametrize("name", spinon.__all__)
def test_everything_public_has_a_docstring(name):
    item = getattr(spinon, name)
    members = [
        member
        for own, member in vars(item).items()
        if not own.startswith("_") and (inspect.isfunction(member) or isinstance(member, property))
    ]
    assert all(inspect.getdoc(own) for own in [item, *members])
