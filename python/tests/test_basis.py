"""The complete basis, and form factors from any state of it."""

import itertools
import math
import pickle

import numpy as np
import pytest

import spinon


@pytest.mark.parametrize("delta", [1, 0.5, 0, -0.3, 1.1, -2])
@pytest.mark.parametrize("down", [3, 4])
def test_a_sector_is_complete_and_meets_the_sum_rules(delta, down):
    states = spinon.eigenstates(sites=6, delta=delta, down=down)
    assert len(states) == math.comb(6, down)
    # The trace of H counts the antiparallel neighbours.
    assert sum(state.energy for state in states) == pytest.approx(
        -6 * delta * math.comb(4, down - 1), abs=1e-8
    )
    for operator, change, rule in [("z", 0, 1.5), ("-", 1, 6 - down), ("+", -1, down)]:
        finals = list(spinon.eigenstates(6, delta, down + change))
        for state in states[::7]:
            reference = spinon.Reference(state, operator)
            amplitudes = np.array([reference.form_factor(final).amplitude for final in finals])
            assert np.sum(abs(amplitudes) ** 2) == pytest.approx(rule, abs=1e-8)
            assert spinon.form_factor(operator, state, finals[3]).amplitude == pytest.approx(amplitudes[3])


def test_a_long_chain_gives_its_first_states_at_once():
    first, second = itertools.islice(spinon.eigenstates(200, 0.75, 50), 2)
    assert first.energy == pytest.approx(spinon.Eigenstate.lowest(200, 0.75, 50).energy)
    reference = spinon.Reference(first, "z")
    assert reference.form_factor(second.numbers) == pytest.approx(reference.form_factor(second))
    assert [state.k for state in spinon.eigenstates(40, 0.5, 10, max_complex=0, max_holes=1, momenta=1)] == [
        1
    ]


def test_descendants_know_their_spin_and_survive_a_pickle():
    states = spinon.eigenstates(6, 1, 3)
    assert sorted(state.total_spin for state in states) == [0] * 5 + [1] * 9 + [2] * 5 + [3]
    state = pickle.loads(pickle.dumps(states[-1]))
    assert (state.down, state.total_spin) == (3, states[-1].total_spin)
    reference = pickle.loads(pickle.dumps(spinon.Reference(state, "-")))
    assert reference.form_factor(state.with_down(4)).weight > 0
    assert len(pickle.loads(pickle.dumps(states))) == 20
    assert spinon.Eigenstate(6, 0.3, [0], down=5).total_spin is None


def test_bad_sectors_are_refused_at_once():
    with pytest.raises(ValueError, match="down = 7"):
        spinon.eigenstates(6, 1, 7)
    with pytest.raises(ValueError, match="1 or 5"):
        spinon.Eigenstate(6, 0.3, [0], down=2)
    with pytest.raises(TypeError, match="Eigenstate"):
        spinon.Reference(spinon.GroundState(6, 1, down=3), "z")


def test_a_loop_goes_on_after_a_state_that_is_lost():
    class Losing:
        def __init__(self, sector):
            self.sector, self.calls = sector, 0

        def next(self):
            self.calls, core = self.calls + 1, self.sector.next()
            if self.calls == 2:
                raise ValueError("lost")
            return core

    states = iter(spinon.eigenstates(6, 0.3, 2))
    states._sector = Losing(states._sector)
    next(states)
    with pytest.raises(ValueError, match="lost"):
        next(states)
    assert len(list(states)) == 13


def test_states_are_equal_if_they_have_one_name():
    states = spinon.eigenstates(6, 1, 3)
    first = next(iter(states))
    assert states.index(first) == 0
    assert len({*states, *spinon.eigenstates(6, 1, 3)}) == 20
    assert [s.k for s in spinon.eigenstates(6, 0.3, 1, momenta={-1})] == [5]


def test_numbers_can_be_text():
    state = spinon.Eigenstate(20, 0.75, "1+ [-0.5, 0.5] 2+ [2]")
    assert state == spinon.Eigenstate(20, 0.75, {"1+": [-0.5, 0.5], "2+": [2]})
    with pytest.raises(ValueError, match="numbers = '1, 2'"):
        spinon.Eigenstate(20, 0.75, "1, 2")


def test_a_ground_state_beyond_half_filling_keeps_its_channels():
    ground = spinon.GroundState(6, 0.3, down=4)
    reference = spinon.Reference(ground.state.with_down(ground.down), "-")
    assert sum(
        reference.form_factor(final).weight for final in spinon.eigenstates(6, 0.3, 5)
    ) == pytest.approx(2)
