# mypy: allow-untyped-calls
"""Compiling with Numba: cached where a folder can be written, and releasing the GIL."""

import inspect
import logging
import threading
import zlib
from collections.abc import Callable, Iterable
from functools import cache, wraps
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np

Function = TypeVar("Function", bound=Callable[..., Any])

# Without Numba's runtime a kernel cannot allocate. It counts no references either, and compiles much faster.
_LEAN: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}

_unregistered: list[tuple[Callable[..., Any], bool]] = []
_compiling = threading.Lock()


@cache
def _announce_compiling() -> None:
    """Log once that Numba has begun to compile. Loading from its cache raises no such event."""
    from numba.core import event

    class Announcer(event.Listener):
        has_spoken = False

        def on_start(self, event: object) -> None:
            if not self.has_spoken:
                self.has_spoken = True
                logging.getLogger("fieldkit").info(
                    "Compiling for this computer. It can take a minute, and later runs reuse the result."
                )

        def on_end(self, event: object) -> None:
            pass

    event.register("numba:compile", Announcer())


def compile_now(
    function: Function, signature: tuple[Any, ...], sources: Iterable[Path], variant: int = 0, **options: Any
) -> Function:
    """``sources`` and ``variant`` stand for whatever is compiled in from outside the function's own file."""
    from numba import njit

    _announce_compiling()
    # Numba renews its cache only when the function's own file changes, so the name must stand for the rest.
    function.__qualname__ += f"_{zlib.crc32(b''.join(path.read_bytes() for path in sources), variant):x}"
    try:
        return cast(Function, njit(signature, nogil=True, cache=True, **options)(function))
    except Exception:  # no folder can be written, or the cache is damaged; a real fault recurs below
        return cast(Function, njit(signature, nogil=True, **options)(function))


def step(function: Function) -> Function:
    """Let kernels call this function. Called from Python, it stays plain Python."""
    _unregistered.append((function, False))
    return function


def inlined(function: Function) -> Function:
    """A step that is copied into its callers. A call would pass every field of every array in its tuples."""
    _unregistered.append((function, True))
    return function


def kernel(function: Function) -> Function:
    """Compile at the first call, for the types of that call. The kernel may call steps in its own folder.

    It allocates nothing: the caller passes contiguous arrays for its results.
    """
    compiled: list[Callable[..., Any]] = []

    @wraps(function)
    def call(*arguments: Any) -> Any:
        arguments = tuple(map(_contiguous, arguments))
        if not compiled:
            with _compiling:
                if not compiled:
                    compiled.append(_compile_for(function, arguments))
        return compiled[0](*arguments)

    return cast(Function, call)


def lowest_bit(mask: int) -> int:
    """The position of the lowest bit that is set. In a kernel it is one instruction."""
    return (int(mask) & -int(mask)).bit_length() - 1


def _contiguous(argument: Any) -> Any:
    if isinstance(argument, np.ndarray) and not (argument.flags.c_contiguous and argument.flags.writeable):
        return argument.copy()
    return argument


@cache
def _register_lowest_bit() -> None:
    from numba import boolean
    from numba.extending import intrinsic, overload

    def count_zeros(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], context.get_constant(boolean, False))

    instruction: Any = intrinsic(lambda context, mask: (mask(mask), count_zeros))
    overload(lowest_bit, jit_options=cast(Any, _LEAN))(lambda mask: lambda mask: instruction(mask))


def _compile_for(function: Function, arguments: tuple[Any, ...]) -> Function:
    from numba import typeof
    from numba.extending import register_jitable

    _register_lowest_bit()
    while _unregistered:
        callee, is_inlined = _unregistered.pop()
        register_jitable(forceinline=is_inlined, **_LEAN)(callee)
    sources = [Path(__file__), *sorted(Path(inspect.getfile(function)).parent.glob("*.py"))]
    return compile_now(function, tuple(map(typeof, arguments)), sources, **_LEAN)
