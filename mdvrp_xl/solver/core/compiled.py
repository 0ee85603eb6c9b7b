"""How the hot loops are compiled and where the machine code is kept.

Compiled functions never allocate: Python hands them their arrays. That lets us turn off Numba's
reference counting, which otherwise costs more than the work when tuples of arrays are passed on.
"""

import os
import pickle
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps
from numba.cpython.unsafe.numbers import trailing_zeros

from mdvrp_xl.system import cache

Function = TypeVar("Function", bound=Callable)

# Pass these to compiled functions, not 0, 1 or True: Numba compiles a function once more for each literal.
ZERO, ONE, YES = cast(int, np.int64(0)), cast(int, np.int64(1)), cast(bool, np.True_)
unsigned = np.uint64  # as an index, it spares the hottest loops the check for a negative one
# The position of the lowest bit that is set. Compiled, it is one instruction.
lowest_bit = (lambda bits: int(bits & -bits).bit_length() - 1) if numba.config.DISABLE_JIT else trailing_zeros
_njit = partial(numba.njit, _nrt=False, error_model="numpy", no_cfunc_wrapper=True)


def _edition() -> cache.Edition:
    """This installation's entries. They go by all of the solver's source, because Numba misses changes in callees."""
    package = Path(__file__).parent.parent
    sources = sorted([*package.rglob("*.py"), package.parent / "model" / "units.py"])
    folder = Path(numba.config.CACHE_DIR, "mdvrp-xl") if numba.config.CACHE_DIR else cache.root()
    return cache.Edition(
        cache.Cache(str(folder.absolute() / "solver"), most_entries=200),  # about ten installations
        source=cache.digest(package, sys.version, numba.config.BOUNDSCHECK),
        stamp=cache.digest(numba.__version__, *(source.read_bytes() for source in sources)),
    )


class MachineCode(NullCache):
    """Keeps a function's machine code between runs. Numba asks it before it compiles, and tells it afterwards.

    Numba's own cache runs whatever it finds, so one damaged file crashes every later run, and two processes that write
    at once can cross the entries of its index. Here each signature has a file, and a damaged one counts as missing.
    """

    edition = _edition()
    cannot_be_kept = False  # That is no error: it only costs the next run a compilation.

    def __init__(self, function: Callable) -> None:
        self._function = function

    def load_overload(self, signature: Any, context: Any) -> CompileResult | None:
        # Numba's own cache refreshes the context first. That imports all that a compilation could need, and code that
        # counts no references needs none of it.
        entry = self.edition.entry(self._ending(signature, context.codegen()))
        stored_signature, parts = cache.load(entry, lambda arrays: pickle.loads(arrays["code"])) or (None, ())
        # The file's name comes from the signature as text, which two types can share.
        return CompileResult._rebuild(context, *parts) if stored_signature == signature else None

    def save_overload(self, signature: Any, result: CompileResult) -> None:
        if result.library.has_dynamic_globals:  # Addresses hold in this process only.
            return
        ending = self._ending(signature, result.codegen)
        try:
            self.edition.save(ending, {"code": np.frombuffer(dumps((signature, result._reduce())), np.uint8)})
        except OSError:
            # Windows refuses to replace a file that another process has just written and is reading.
            MachineCode.cannot_be_kept |= not os.path.exists(self.edition.entry(ending))  # noqa: PTH110 (never raises)

    def _ending(self, signature: Any, codegen: Any) -> str:
        function = self._function
        return f"-{function.__name__}-{cache.digest(function.__module__, str(signature), codegen.magic_tuple())}.npz"


def compiled(function: Function) -> Function:
    """Compiles a function that Python calls, and keeps its machine code."""
    dispatcher = _njit(function, nogil=True)
    if not numba.config.DISABLE_JIT:
        dispatcher._cache = MachineCode(function)
    return dispatcher


def inner(function: Function) -> Function:
    """Compiles a function that only compiled code calls. Leaving out the Python wrapper halves the compile time."""
    return _njit(function, no_cpython_wrapper=True)


def inlined(function: Function) -> Function:
    """Compiles a function into its callers, for steps that cost less than passing their arguments would."""
    return _njit(function, no_cpython_wrapper=True, forceinline=True)
