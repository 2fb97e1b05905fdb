import importlib
import sys

import pytest

from shopfront.solvers import jit
from shopfront.solvers.chance import uniform


def test_a_change_to_a_callee_in_another_file_reaches_its_cached_caller(tmp_path, monkeypatch):
    package = tmp_path / "shopfront_sample"
    package.mkdir()
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(jit, "_SOURCE_ROOT", tmp_path)
    monkeypatch.setattr(jit, "cache_root", lambda: tmp_path / "cache")
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    header = "from shopfront.solvers.jit import kernel\n"
    caller = "from shopfront_sample.callee import inner\n@kernel\ndef outer():\n    return inner()\n"
    (package / "caller.py").write_text(header + caller)

    def answer_and_cache_hits(answer):
        (package / "callee.py").write_text(f"{header}@kernel\ndef inner():\n    return {answer}\n")
        for name in [name for name in sys.modules if name.startswith("shopfront_sample")]:
            del sys.modules[name]
        for remembered in (jit._source, jit._fingerprint):
            remembered.cache_clear()
        importlib.invalidate_caches()
        outer = importlib.import_module("shopfront_sample.caller").outer
        return outer(), sum(outer.stats.cache_hits.values())

    assert [answer_and_cache_hits(answer) for answer in (1, 1, 2)] == [(1, 0), (1, 1), (2, 0)]


def test_calling_an_inline_kernel_from_python_is_an_error():
    with pytest.raises(TypeError, match="only kernels can call it"):
        uniform(None)
