"""The cache of compiled kernels, whatever state it is in."""

import errno
import fcntl
import importlib.util
import sys

import pytest

SOURCE = """
from hazatlas.core.jit import kernel

@kernel
def scaled(x):
    return {factor} * x
"""


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "kernels"))
    return tmp_path / "kernels"


@pytest.fixture
def fresh(tmp_path, cache, monkeypatch):
    """Imports the kernel as a new process would."""

    def load(factor=2):
        path = tmp_path / f"times_{factor}.py"
        path.write_text(SOURCE.format(factor=factor))
        spec = importlib.util.spec_from_file_location("small_kernel", path)
        module = importlib.util.module_from_spec(spec)
        monkeypatch.setitem(sys.modules, "small_kernel", module)
        spec.loader.exec_module(module)
        return module.scaled

    return load


def was_loaded(function):
    return bool(function.stats.cache_hits) and not function.stats.cache_misses


def test_signatures_saved_by_two_jobs_are_both_kept_and_a_change_is_seen(fresh):
    first, second, third = fresh(), fresh(), fresh()
    assert (first(3), second(0.25)) == (6, 0.5)
    assert (third(0.25), third(3)) == (0.5, 6) and was_loaded(third)
    assert fresh(factor=3)(3) == 9


@pytest.mark.parametrize(
    "damage",
    [
        lambda content: content[:500],
        lambda content: b"",
        lambda content: content[:1000] + bytes(200) + content[1200:],
    ],
    ids=["cut", "empty", "hole"],
)
def test_a_damaged_file_is_compiled_again_and_replaced(fresh, cache, damage, caplog):
    fresh()(3)
    files = list(cache.rglob("*.nb?"))
    for file in files:
        file.write_bytes(damage(file.read_bytes()))
    after, later = fresh(), fresh()
    assert files and after(3) == 6 and not was_loaded(after)
    assert later(3) == 6 and was_loaded(later)
    assert not caplog.text


@pytest.mark.parametrize("code", [errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP])
def test_kernels_are_kept_on_a_file_system_without_locks(fresh, monkeypatch, code):
    def refuse(*_):
        raise OSError(code, "No locks available")

    monkeypatch.setattr(fcntl, "flock", refuse)
    first, second = fresh(), fresh()
    assert first(3) == second(3) == 6 and was_loaded(second)


def test_a_cache_that_cannot_be_written_is_named(fresh, cache, caplog):
    cache.write_text("a file in the folder's place")
    assert fresh()(3) == 6
    assert str(cache) in caplog.text and "NUMBA_CACHE_DIR" in caplog.text
