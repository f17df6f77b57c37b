"""scipy's optimisers. Import this module only on use, since it is slow to load."""

from _fastsmt.support.threads import check_room

# The BLAS that comes with scipy tries for ever to allocate its buffers.
check_room(192 << 20, "scipy")

from scipy.optimize import minimize  # noqa: E402

__all__ = ["minimize"]
