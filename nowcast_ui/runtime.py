"""What must be settled in the process before numpy, numba and Dash load."""

import gc
import os
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path

_THREAD_LIMITS = ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


def prepare() -> None:
    # BLAS gets one thread: our matrices are small, and the cores go to origins and users.
    for name in _THREAD_LIMITS:
        os.environ.setdefault(name, "1")
    # Mantine needs React 19, which Dash 4 ships but uses only if this names its exact version.
    dash = find_spec("dash")
    for script in (
        Path(dash.origin).parent.glob("deps/react@19.*.min.js") if dash and dash.origin else ()
    ):
        os.environ["REACT_VERSION"] = script.name.removeprefix("react@").removesuffix(".min.js")


@contextmanager
def importing() -> Iterator[None]:
    """Imports make millions of lasting objects, which the collector would scan again and again."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()
