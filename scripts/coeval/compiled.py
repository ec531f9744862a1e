"""Compiles a function with numba, once for all jobs where a folder can hold the result."""

import hashlib
import logging
import os
import pickle
import platform
import sys
import time
import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
import platformdirs
from filelock import BaseFileLock, FileLock

from coeval.resources import code_version

try:  # None of these is public. Without them a kernel is slower, or is compiled in each job.
    from numba.core import serialize
    from numba.core.caching import NullCache
    from numba.core.compiler import CompileResult
    from numba.core.cpu import CPUTargetOptions
    from numba.core.runtime import rtsys
except ImportError:
    NullCache = CPUTargetOptions = object

F = TypeVar("F", bound=Callable[..., Any])
_MOST_WAIT = 300
"""Seconds. After that, a job compiles for itself."""


def compiled(function: F) -> F:
    """Compiles a kernel. It has no ``fastmath``, which would let the processor change a sum.

    Prefer Python's ``sum`` and ``max`` to numpy's in a kernel, which make each job load scipy.
    """
    return _kernel(function, _nrt=True)


def compiled_step(function: F) -> F:
    """Compiles a kernel that makes no array, returns only numbers, and calls only such kernels.

    It is inlined, and numba need not count the references to each array at each call, which can
    take more time than the step itself. The option for that, ``_nrt``, is not public.
    """
    return _kernel(function, _nrt=False, forceinline=True)


def _kernel(function: F, **options: bool) -> F:
    known = {name: value for name, value in options.items() if hasattr(CPUTargetOptions, name)}
    kernel = numba.njit(error_model="numpy", **known)(function)
    if NullCache is not object and not numba.config.DISABLE_JIT:
        kernel._cache = _Cache(function)
    return cast(F, kernel)


class _Cache(NullCache):  # type: ignore[misc]
    """Takes the place of numba's cache, for which it has no public hook.

    numba's own keeps stale constants after an upgrade, and fails the run if it is damaged or
    full. Here each kernel is a file with a checksum, and any fault only means compiling again.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        self._name = f"{function.__module__}.{function.__qualname__}"
        self._lock: BaseFileLock | None = None

    def _path(self, signature: object, context: Any) -> Path:
        processor = platform.node()
        with suppress(AttributeError):
            processor = context.codegen().magic_tuple()
        key = repr((signature, processor, numba.__version__, np.__version__, sys.version))
        return _folder() / f"{self._name}.{hashlib.sha256(key.encode()).hexdigest()[:16]}"

    def load_overload(self, signature: object, context: Any) -> Any:
        """The stored kernel, or None: then numba compiles and saves it, and other jobs wait."""
        path = self._path(signature, context)
        if (found := _load(path, context)) is None:
            with suppress(OSError, NotImplementedError):  # no lock to be had, or a timeout
                path.parent.mkdir(parents=True, exist_ok=True)
                self._lock = FileLock(f"{path}.lock", timeout=_MOST_WAIT).acquire().lock
            found = _load(path, context)
        if found is None:
            _say_so()
        else:
            self._unlock()
        return found

    def save_overload(self, signature: object, result: Any) -> None:
        with suppress(Exception):
            path = self._path(signature, result.target_context)
            path.write_bytes(zlib.compress(serialize.dumps(result._reduce()), 1))
        self._unlock()

    def _unlock(self) -> None:
        if self._lock is not None:
            self._lock.release()
        self._lock = None


def _load(path: Path, context: Any) -> Any:
    with suppress(Exception):
        fields = pickle.loads(zlib.decompress(path.read_bytes()))
        rtsys.initialize(context)
        return CompileResult._rebuild(context, *fields)
    return None


@cache
def _say_so() -> None:
    """Tells the user that compiling has begun: once a run, by a mark in the cache."""
    mark, kept = _folder() / "said", "Later runs keep the result"
    try:
        if mark.exists() and time.time() - mark.stat().st_mtime > _MOST_WAIT:
            mark.unlink(missing_ok=True)
        mark.touch(exist_ok=False)
    except FileExistsError:
        return
    except OSError:
        kept = "To keep the result, set NUMBA_CACHE_DIR to a folder that you can write to"
    notice = "coeval: compiling for this computer, which takes up to a minute. %s."
    logging.getLogger("coeval").warning(notice, kept)


def _folder() -> Path:
    top = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir()
    return Path(top, "coeval", code_version())
