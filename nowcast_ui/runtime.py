"""What must be settled in the process before numpy and numba load."""

import os

_THREAD_LIMITS = ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


def prepare() -> None:
    """Give BLAS one thread: our matrices are small, and the cores go to origins and users."""
    for name in _THREAD_LIMITS:
        os.environ.setdefault(name, "1")
