"""False lines that spinon 0.2.0 saved, and doubtful nodes of a model."""

from pathlib import Path

import pytest

import spinon

DATA = Path(__file__).parents[2] / "tests/data/release-0.2.0"


def unpickled(model, node):
    """A copy of a model, as from a pickle that holds this one node."""
    copy = spinon.Model.__new__(spinon.Model)
    copy.__setstate__((*model.__getstate__()[:2], [node.read_bytes()]))
    return copy


@pytest.mark.parametrize("name", ["false.spinon", "false.checkpoint"])
def test_a_faulty_file_opens_and_says_so(name):
    with pytest.warns(spinon.AccuracyWarning, match="FAULT"):
        spectrum = spinon.load(DATA / name)
    assert (spectrum.stop_reason, spectrum.states) == ("fault", 510)


def test_the_pickle_of_a_model_opens_without_its_faulty_node():
    assert unpickled(spinon.Model(40, 0.4, "pm"), DATA / "false-node.spinon").nodes == 0


def test_a_doubtful_node_warns_once_and_stays_listed(tmp_path):
    with pytest.warns(spinon.AccuracyWarning):
        spinon.scan(spinon.GroundState(sites=12, delta=1, down=6), "zz", target=0.8).save(tmp_path / "node")
    model = unpickled(spinon.Model(12, 1, "zz"), tmp_path / "node")
    with pytest.warns(spinon.AccuracyWarning, match="M = 6.* is doubtful") as caught:
        first = model(3.0, 1.0)
    assert [warning.filename for warning in caught] == [__file__]
    assert model(3.0, 1.0) == first
    assert model.warnings == [str(caught[0].message)]
