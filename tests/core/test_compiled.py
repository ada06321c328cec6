import importlib.util
import sys

import numba
import pytest


@pytest.fixture
def load(tmp_path, monkeypatch):
    """Imports a kernel afresh, as a new process would."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    file = tmp_path / "kernel.py"
    file.write_text(
        "from nowcast_core.compiled import compiled\n@compiled\ndef twice(x): return 2 * x"
    )

    def fresh():
        spec = importlib.util.spec_from_file_location("kernel", file)
        module = importlib.util.module_from_spec(spec)
        monkeypatch.setitem(sys.modules, "kernel", module)
        spec.loader.exec_module(module)
        return module.twice

    return fresh


@pytest.mark.parametrize("ending", ["nbi", "nbc"])
def test_a_damaged_cache_is_rebuilt(load, tmp_path, ending):
    assert load()(2) == 4
    (cached,) = tmp_path.rglob(f"*.{ending}")
    cached.write_bytes(cached.read_bytes()[:40])
    assert load()(2) == 4
    mended = load()
    assert mended(2) == 4
    assert sum(mended.stats.cache_hits.values()) == 1


def test_kernels_work_when_no_folder_can_be_written(load, tmp_path, monkeypatch):
    def refuse(*_arguments, **_options):
        raise PermissionError

    monkeypatch.setattr("tempfile.TemporaryFile", refuse)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    assert load()(2) == 4
    assert not list(tmp_path.rglob("*.nbi"))


def test_a_full_disk_does_not_stop_a_kernel(load, monkeypatch):
    def refuse(*_arguments):
        raise OSError(28, "No space left on device")

    kernel = load()
    monkeypatch.setattr("os.replace", refuse)
    assert (kernel(2), kernel(0.5)) == (4, 1)


def test_a_kernel_s_own_error_is_raised_without_compiling_again(load, tmp_path):
    file = tmp_path / "kernel.py"
    file.write_text(file.read_text().replace("2 * x", "2 // x"))
    kernel = load()
    for _ in range(2):
        with pytest.raises(ZeroDivisionError):
            kernel(0)
    assert sum(kernel.stats.cache_misses.values()) == 1
