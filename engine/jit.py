"""Decorators that compile kernels with numba.

numba's cache misses an edit to a kernel in another file, so kernels that call each other share a module.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba
from numba.core import caching, event

from asperity.engine.compilation import announce_compilation

Function = TypeVar("Function", bound=Callable[..., Any])

# No "reassoc": it would undo the cancellation-free forms that kernels are written in.
_VECTORISING = {"contract", "nnan", "ninf", "nsz"}


class _ForgivingCache(caching.FunctionCache):  # type: ignore[misc]
    """numba's own cache raises on a full disk or a damaged file. A kernel can always be compiled again."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:  # Unpickling fails in many different ways.
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(Exception):
            super().save_overload(signature, compiled)


def _compile(function: Function, **options: Any) -> Function:
    # error_model="numpy" drops the zero-division branch, which would stop vectorisation.
    compiled = numba.njit(nogil=True, error_model="numpy", **options)(function)
    with suppress(RuntimeError):  # Neither the installation nor the home folder is writable.
        compiled._cache = _ForgivingCache(function)  # What cache=True does.
    return cast(Function, compiled)


def vector_kernel(function: Function) -> Function:
    """A cached kernel that releases the GIL. It may assume finite numbers, so that its loops vectorise."""
    return _compile(function, fastmath=_VECTORISING)


def sum_kernel(function: Function) -> Function:
    """A `vector_kernel` that may also reorder sums, so that its reductions vectorise."""
    return _compile(function, fastmath=_VECTORISING | {"reassoc"})


def inline(function: Function) -> Function:
    """A scalar helper that is always inlined into the `vector_kernel` that calls it."""
    return cast(Function, numba.njit(forceinline=True, fastmath=_VECTORISING, error_model="numpy")(function))


class _Announcer(event.Listener):  # type: ignore[misc]
    def on_start(self, _: object) -> None:
        announce_compilation()

    def on_end(self, _: object) -> None:
        """Nothing to say: the next progress report replaces the notice."""


event.register("numba:compile", _Announcer())
