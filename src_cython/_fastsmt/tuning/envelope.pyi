"""Only Cython can use this module: see envelope.pxd."""
