"""Numba compilation, with a cache on disk that cannot go stale.

Numba's own cache looks at one file, so a caller keeps the old code of a callee in another. Here the cache's folder is
named by a hash of the kernel's module and of every kernel module that it imports, directly or not.
"""

import hashlib
import os
import re
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
import platformdirs
from numba.core import caching, compiler_lock, registry

Function = TypeVar("Function", bound=Callable[..., Any])

wide: Any = np.int64  # in a kernel `int()` keeps an int32 narrow, and a tuple in a loop needs one type

_SOURCE_ROOT = Path(__file__).parents[2]
_IMPORT = re.compile(r"^from (shopfront[\w.]*) import (?:\(([^)]*)\)|(.*))", re.MULTILINE)


def kernel(function: Function) -> Function:
    """Compile a function that allocates no array. It skips reference counting, which makes calls to it cheap."""
    return _compile(function, _nrt=False)


def inline_kernel(function: Function) -> Function:
    """A small `kernel` that is always merged into its callers. Only kernels can call it."""
    return _compile(function, _nrt=False, forceinline=True, no_cpython_wrapper=True)


def allocating_kernel(function: Function) -> Function:
    """Compile a function that creates or returns arrays. A plain `kernel` cannot call it."""
    return _compile(function)


def _compile(function: Function, **options: bool) -> Function:
    dispatcher = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options)(function)
    if not numba.config.DISABLE_JIT:
        dispatcher.__class__ = _InlineDispatcher if options.get("forceinline") else _Dispatcher
        dispatcher._cache = _Cache(function)
    return cast(Function, dispatcher)


class _Dispatcher(registry.CPUDispatcher):
    """Numba compiles a callee anew for each width of integer, and for each constant, that it is given. Once will do."""

    def get_call_template(self, args: Any, kws: Any) -> Any:
        widened = [numba.int64 if isinstance(arg, numba.types.Integer) else numba.types.unliteral(arg) for arg in args]
        return super().get_call_template(tuple(widened), kws)

    def compile(self, signature: Any) -> Any:
        """Our loops are short and chase indices: vectorised, they run slower and take far longer to compile."""
        with compiler_lock.global_compiler_lock:
            setting, numba.config.LOOP_VECTORIZE = numba.config.LOOP_VECTORIZE, False
            try:
                return super().compile(signature)
            finally:
                numba.config.LOOP_VECTORIZE = setting


class _InlineDispatcher(_Dispatcher):
    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        raise TypeError(f"{self.__name__} is an inline kernel, so only kernels can call it")


@cache
def cache_root() -> Path:
    """The first writable one of `SHOPFRONT_CACHE_DIR`, the user's cache folder and a new temporary folder."""
    for folder in filter(None, (os.environ.get("SHOPFRONT_CACHE_DIR"), platformdirs.user_cache_dir("shopfront"))):
        try:
            Path(folder).mkdir(parents=True, exist_ok=True)
        except OSError:
            continue
        if os.access(folder, os.W_OK):
            return Path(folder)
    return Path(tempfile.mkdtemp(prefix="shopfront-"))


@cache
def _source(path: Path) -> str:
    return path.read_text(encoding="utf-8")


@cache
def _imported_kernel_files(path: Path) -> frozenset[Path]:
    """Files imported by this one that may hold compiled code, or the tables and constants that it reads."""
    found = set()
    for module, wrapped, plain in _IMPORT.findall(_source(path)):
        base = _SOURCE_ROOT.joinpath(*module.split("."))
        names = re.findall(r"\w+", wrapped or plain)
        for file in (base.with_suffix(".py"), *(base / f"{name}.py" for name in names)):
            if file.is_file() and (file.parent == path.parent or _holds_kernel_parts(file)):
                found.add(file)
    return frozenset(found)


def _holds_kernel_parts(path: Path) -> bool:
    return any(sign in _source(path) for sign in ("solvers.jit import", "np.dtype(", "from numba"))


@cache
def _fingerprint(path: Path) -> str:
    files, waiting = {path, Path(__file__)}, [path]
    while waiting:
        new = _imported_kernel_files(waiting.pop()) - files
        files |= new
        waiting += new
    return hashlib.sha256("".join(sorted(map(_source, files))).encode()).hexdigest()[:16]


class _Locator(caching._CacheLocator):
    def __init__(self, function: Callable[..., Any], file: str) -> None:
        self._py_file = file
        self._line = function.__code__.co_firstlineno

    def get_cache_path(self) -> str:
        return str(cache_root() / f"numba-{numba.__version__}" / self.get_source_stamp())

    def get_source_stamp(self) -> str:
        return _fingerprint(Path(self._py_file))

    def get_disambiguator(self) -> str:
        return str(self._line)

    @classmethod
    def from_function(cls, function: Callable[..., Any], file: str) -> "_Locator":
        return cls(function, file)


class _CacheImpl(caching.CompileResultCacheImpl):
    _locator_classes = [_Locator]


class _Cache(caching.FunctionCache):
    _impl_class = _CacheImpl
