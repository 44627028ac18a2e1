"""Ctrl-C, progress bars, threads and processes."""

import multiprocessing
import os
import signal
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import pytest
from numpy.testing import assert_array_equal

import spinon
from spinon import _progress

pytestmark = pytest.mark.filterwarnings("ignore::spinon.AccuracyWarning")

# A run that misses its interruption ends after this many seconds, and fails its test.
PATIENCE = 60


@pytest.fixture(scope="module")
def hard():
    return spinon.GroundState(sites=200, delta=0.75, down=50)


@contextmanager
def interrupted(when=lambda: True):
    """Presses Ctrl-C from another thread, which can run only if the call releases the GIL."""

    def press():
        deadline = time.monotonic() + PATIENCE
        while not when() and time.monotonic() < deadline:
            time.sleep(0.01)
        if not ended.wait(0.5):
            os.kill(os.getpid(), signal.SIGINT)

    # A process that a shell starts in the background ignores this signal.
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    ended, thread = threading.Event(), threading.Thread(target=press)
    thread.start()
    try:
        with pytest.raises(KeyboardInterrupt):
            yield
    finally:
        ended.set()
        thread.join()
        signal.signal(signal.SIGINT, previous)


def test_an_interrupted_scan_goes_on_from_its_checkpoint(hard, tmp_path):
    path = tmp_path / "run"
    with interrupted(when=lambda: any(tmp_path.iterdir())):
        spinon.scan(hard, "zz", target=1, max_seconds=PATIENCE, checkpoint=path)
    saved = spinon.load(path)
    assert saved.states > 0
    assert saved.runs["zz"].seconds < PATIENCE
    resumed = spinon.scan(hard, "zz", max_states=saved.states + 500, checkpoint=path)
    assert_array_equal(resumed.weight, spinon.scan(hard, "zz", max_states=saved.states + 500).weight)


def test_an_interrupted_sample_of_a_component_is_saved(hard, tmp_path):
    with interrupted(when=lambda: any(tmp_path.iterdir())):
        spinon.sample(hard, "xx", accuracy=1e-4, max_seconds=PATIENCE, checkpoint=tmp_path / "run")
    assert spinon.load(tmp_path / "run").states > 0


def test_an_interrupted_model_is_still_usable():
    model = spinon.Model(sites=200, delta=1, component="pm", accuracy=0.005)
    with interrupted():
        model(1, 1, field=0.5)
    assert model.nodes == 0
    # Above saturation there is one magnon, at ω = h − J (1 − cos q).
    assert model(0, [2.9, 3.0, 3.1], field=3).argmax() == 1


def thread_ids():
    """The threads of this process. Only Linux lists native ones; elsewhere these are Python's own."""
    tasks = "/proc/self/task"
    return set(os.listdir(tasks)) if os.path.isdir(tasks) else set(threading.enumerate())


def test_an_interrupted_ground_state_leaves_no_thread_and_the_model_answers():
    model, before = spinon.Model(sites=10_000, delta=-0.99, component="pm"), thread_ids()
    with interrupted():
        spinon.GroundState(sites=10_000, delta=-0.999999, field=1e-7)
    with interrupted():
        model(1, 1, field=1e-4)
    deadline = time.monotonic() + PATIENCE
    while thread_ids() - before and time.monotonic() < deadline:
        time.sleep(0.01)
    assert not thread_ids() - before
    assert model.nodes == 0
    # Above saturation there is one magnon, at ω = h − J (Δ − cos q).
    assert model(0, [4.89, 4.99, 5.09], field=3).argmax() == 1


def test_a_magnetization_curve_can_be_interrupted():
    with interrupted():
        spinon.magnetization_curve(sites=10_000, delta=-0.99)


def test_the_bar_waits_and_can_be_turned_off(hard, capsys, monkeypatch):
    def shown(delay, progress):
        monkeypatch.setattr(_progress, "DELAY", delay)
        spinon.scan(hard, "zz", target=1, max_seconds=1, progress=progress)
        return capsys.readouterr().err

    assert "states, weight" in shown(0, progress=True)
    assert shown(0, progress=False) == shown(PATIENCE, progress=True) == ""


def test_threads_can_share_a_model():
    fields, model, alone = [1.2, 1.4, 1.6] * 4, spinon.Model(32, 1, "zz"), spinon.Model(32, 1, "zz")
    with ThreadPoolExecutor(4) as pool:
        values = list(pool.map(lambda field: model(2, 1, field=field), fields))
    assert_array_equal(values, alone(2, 1, field=fields))


def job(ground, model):
    return spinon.scan(ground, "zz").map().values, model(2, 1, field=0.9)


@pytest.mark.parametrize("method", multiprocessing.get_all_start_methods())
def test_other_processes_get_the_same_results(ground, method):
    expected = job(ground, spinon.Model(32, 1, "zz"))
    with multiprocessing.get_context(method).Pool(1) as pool:
        grid, value = pool.apply_async(job, (ground, spinon.Model(32, 1, "zz"))).get(PATIENCE)
    assert_array_equal(grid, expected[0])
    assert value == expected[1]
