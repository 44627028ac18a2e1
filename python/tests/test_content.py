"""Parts by strings, the quantum numbers of lines, chosen bases, and the infinite chain."""

import pickle
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import spinon


def test_the_parts_of_a_sample_add_up_and_keep_their_errors_in_a_pickle(sampled):
    parts = [sampled.with_strings(strings) for strings in sampled.weight_by_strings]
    assert_allclose([part.saturation for part in parts], list(sampled.weight_by_strings.values()), atol=1e-14)
    assert_allclose(sum(part.map().values for part in parts), sampled.map().values, atol=1e-9)
    part = pickle.loads(pickle.dumps(sampled.with_strings(["2+", "1-"])))
    assert (part.strings, sampled.strings) == (["1-", "2+"], None)
    assert part.saturation_error > 0
    assert part.verdict.completeness == sampled.verdict.completeness


def test_what_cannot_be_split_says_why(spectrum):
    old = spinon.load(Path(__file__).parents[2] / "tests/data/format-1/sample.spinon")
    with pytest.raises(ValueError, match="without their bases"):
        old.with_strings("2+")
    with pytest.raises(ValueError, match="besides its real roots"):
        spectrum.with_strings("two")
    with pytest.raises(TypeError, match="must be a string"):
        spectrum.with_strings(2)
    with pytest.raises(ValueError, match="no quantum numbers"):
        spectrum.quantum_numbers(0)


def test_the_quantum_numbers_of_a_line_give_its_state(ground):
    part = spinon.scan(ground, "zz", keep_quantum_numbers=True).with_strings("2+")
    heaviest = np.argsort(-part.weight)[:4]
    for line, numbers in zip(heaviest, part.quantum_numbers(heaviest), strict=True):
        state = spinon.Eigenstate(ground.sites, ground.delta, numbers, coupling=ground.coupling)
        found = spinon.form_factor("z", ground.state, state)
        assert (found.k, found.weight) == (part.k[line], pytest.approx(part.weight[line], rel=1e-7))
        assert part.quantum_numbers(line) == numbers
    assert part.quantum_numbers()[-1] == part.quantum_numbers(-1)
    assert len(part.quantum_numbers(part.k == 5)) == np.count_nonzero(part.k == 5)


def test_a_chosen_base_that_has_converged_gives_no_warning(ground):
    base = spinon.scan(ground, "zz", bases="6x1+ 1x2+", target=0.99)
    assert base.stop_reason == "target"
    assert base.saturation < 0.5 < 0.99 <= base.verdict.completeness


def test_luttinger_liquid_by_magnetization_or_by_field():
    liquid = spinon.luttinger(delta=0.75, magnetization=0.25)
    assert_allclose(
        [liquid.parameter, liquid.velocity, liquid.field], [0.7993679, 0.8764494, 1.3568248], atol=1e-7
    )
    assert spinon.luttinger(-0.75, field=-2 * liquid.field, coupling=-2).magnetization == pytest.approx(-0.25)
    assert spinon.luttinger(1).susceptibility == pytest.approx(1 / np.pi**2)
    assert spinon.luttinger(2, field=0.3).velocity is None
    assert pickle.loads(pickle.dumps(liquid)) == liquid
    with pytest.raises(ValueError, match="not both"):
        spinon.luttinger(1, magnetization=0.1, field=1)
