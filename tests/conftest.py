import gc
import os
from pathlib import Path

import pytest

from support.leaks import leaks
from support.sampling import diagonals


def pytest_configure(config):
    config.addinivalue_line("markers", "sampled(every): try one in so many combinations, unless RFMEAS_THOROUGH is set")
    # Without bytecode, each program that a test starts would compile rfmeas anew.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    # The workers fill the cores already.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def pytest_xdist_auto_num_workers():
    """One more than the cores, since many tests wait for a timeout or for another process."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return cores + 1


def pytest_collection_finish():
    """The collected tests and their imports are no garbage, and searching them for it again and again is slow."""
    gc.freeze()
    gc.set_threshold(20_000)


@pytest.hookimpl(wrapper=True)
def pytest_pycollect_makeitem():
    cases = yield
    if isinstance(cases, list) and cases and (sampled := cases[0].get_closest_marker("sampled")):
        sizes = [len(mark.args[1]) for mark in cases[0].iter_markers("parametrize")]
        return diagonals(cases, sizes, **sampled.kwargs)
    return cases


@pytest.fixture(autouse=True)
def leaves_nothing_open():
    """A socket or a thread that outlives a test fails that test, and no other."""
    with leaks() as found:
        yield
    if found:
        pytest.fail(f"the test left behind: {', '.join(found)}", pytrace=False)


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    """Each test works in its own folder with its own locks, and sees an unexpected error as a traceback."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("RFMEAS_LOCK_DIR", str(tmp_path.parent / f"{tmp_path.name}-locks"))
    monkeypatch.setenv("RFMEAS_DEBUG", "1")


@pytest.fixture(scope="session")
def samples():
    """Real instrument exports. They belong to others, so they are not part of the project."""
    folder = os.environ.get("RFMEAS_SAMPLES")
    if not folder or not Path(folder).is_dir():
        pytest.skip("RFMEAS_SAMPLES does not name the folder of real instrument exports")
    return Path(folder)
