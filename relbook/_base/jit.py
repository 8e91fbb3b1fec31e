"""The one decorator for the package's inner loops, which compiles them only when that pays.

Compiling a kernel takes a second or more, and a small job takes a millisecond as plain Python. So
a kernel runs as Python until one call is large or many have added up. Numba is not even imported
before then. Set NUMBA_DISABLE_JIT=1 to stay in Python and step through a kernel.

A kernel must give the same digits both ways, since a seeded simulation may change over in mid-run.
So one that states its `work` has no `fastmath`, sorts stably, and adds in a loop of its own (NumPy
adds in pairs). Its 32-bit integers must not overflow, since only Numba widens them.
"""

import inspect
import math
import signal
import threading
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, cached_property, update_wrapper
from types import FunctionType
from typing import Any

import numpy as np

from relbook._base.cache import guard, named_globals

__all__ = ["Kernel", "inlined", "kernel"]

PATIENCE = 0.2  # seconds that each kernel may spend as Python; with 0, all compile at once
GRACE = 2.5  # or that all may spend together before any is compiled, since the first costs most
STEP = 1e-6  # the unit of `work`, in seconds: about one line of array arithmetic in Python

Work = Callable[..., float]
_signature = cache(inspect.signature)


class Kernel:
    """A function with two forms, `python` and `compiled`. A call chooses between them."""

    _grace_left = GRACE  # one for all the kernels

    def __init__(self, function: Callable, work: Work | None, options: dict[str, Any]) -> None:
        update_wrapper(self, function)
        self.function, self.work, self.options = function, work, options
        # Numba compiles anew for other types of argument, so each has its own account.
        self._seconds: dict[tuple[type, ...], float] = defaultdict(float)

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        """Run as Python if this call is small and time is left; if not, never again."""
        types = tuple(map(type, arguments))
        if self._seconds[types] < math.inf:
            start = time.thread_time()
            spent = 0.0 if Kernel._grace_left > 0 else self._seconds[types]
            if spent + STEP * self._steps(arguments, keywords) < PATIENCE:
                result = self._as_python(*arguments, **keywords)
                seconds = time.thread_time() - start
                self._seconds[types] += seconds
                Kernel._grace_left -= seconds
                return result
            self._seconds[types], Kernel._grace_left = math.inf, 0.0
        try:
            return self.compiled(*arguments, **keywords)
        except SystemError as error:  # Numba's wrapping of a Ctrl-C, while it hands back arrays
            cause: BaseException = error
            while isinstance(cause, SystemError) and cause.__cause__:
                cause = cause.__cause__
            raise cause from None

    def _steps(self, arguments: tuple, keywords: dict[str, Any]) -> float:
        """Call `work` with those arguments that it names."""
        if self.work is None:
            return math.inf
        call = _signature(self.function).bind(*arguments, **keywords)
        call.apply_defaults()
        return self.work(*[call.arguments[name] for name in _signature(self.work).parameters])

    def _as_python(self, *arguments: Any, **keywords: Any) -> Any:
        with np.errstate(all="ignore"):  # as in machine code, hash codes overflow without a word
            return _plain(self.python(*arguments, **keywords))

    @cached_property
    def python(self) -> Callable:
        """The function, with every kernel that it calls as Python too."""
        return self._calling(lambda inner: inner.python)

    @cached_property
    def compiled(self) -> Any:
        """Numba's form. Its machine code is kept on disk wherever a folder can be written."""
        with _ctrl_c_held():
            import numba
            from numba.extending import is_jitted

        function = self._calling(lambda inner: inner.compiled)
        uncached = numba.njit(function)
        if not is_jitted(uncached):  # NUMBA_DISABLE_JIT is set
            return self._as_python
        options = {"nogil": True, **self.options}
        if not hasattr(getattr(getattr(uncached, "targetdescr", None), "options", None), "_nrt"):
            options.pop("_nrt", None)  # it is private to Numba, and only gains speed
        try:
            compiled = numba.njit(cache=True, **options)(function)
            guard(compiled, self)
        except (RuntimeError, OSError, AttributeError):  # no folder to write in, or no guard
            compiled = numba.njit(**options)(function)
        # LLVM calls back into Python, and an exception there is dropped along with the callback.
        compiled.compile = _ctrl_c_held()(compiled.compile)
        return compiled

    def _calling(self, form: Callable[["Kernel"], Callable]) -> Callable:
        """Return a copy of the function in which each kernel's name stands for `form(kernel)`."""
        old = self.function
        inner = {name: form(x) for name, x in named_globals(old).items() if isinstance(x, Kernel)}
        names = old.__globals__ | inner
        return FunctionType(old.__code__, names, None, old.__defaults__, old.__closure__)


def kernel(function: Callable | None = None, *, work: Work | None = None, **options: Any) -> Any:
    """Make a `Kernel`. Use it bare, or with `work` and any of Numba's options.

    `work` takes some of the kernel's arguments, by their names, and returns roughly the most steps
    that the call can take. Without it, a call from Python compiles at once. A kernel calls another
    by its bare name, and both then run in the same form.

    Compiled code does not see Ctrl-C, so a caller with a long job hands it over in pieces.
    """
    if function is None:
        return lambda function: Kernel(function, work, options)
    return Kernel(function, work, options)


# For the helpers of an inner loop, which allocate nothing. Without `_nrt=False` Numba counts
# references to their arrays at every call, which can double the time.
inlined = kernel(forceinline=True, _nrt=False)


def _plain(result: object) -> object:
    """Turn NumPy's scalars into Python's, as Numba does."""
    if type(result) is tuple:
        return tuple(map(_plain, result))
    return result.item() if isinstance(result, np.generic) else result


@contextmanager
def _ctrl_c_held() -> Iterator[None]:
    """Keep a Ctrl-C until the block ends, and then deliver it."""
    handler = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or not callable(handler):
        yield  # no KeyboardInterrupt can arise here
        return
    presses = []
    signal.signal(signal.SIGINT, lambda number, frame: presses.append(number))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
        if presses:
            signal.raise_signal(signal.SIGINT)
