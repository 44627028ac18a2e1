import matplotlib.pyplot as plt
import pytest

import spinon

plt.switch_backend("Agg")


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


@pytest.fixture
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def ground():
    return spinon.GroundState(sites=32, delta=0.6, down=8, coupling=0.9, energy_unit="meV")


@pytest.fixture(scope="session")
def spectrum(ground):
    return spinon.scan(ground, "zz", target=0.9999)


@pytest.fixture(scope="session")
def sampled(ground):
    return spinon.sample(ground, "pm", max_states=4000, seed=3, q_unit="rlu")


@pytest.fixture(scope="session")
def model():
    return spinon.Model(sites=32, delta=1.0, component="zz", energy_unit="meV")
