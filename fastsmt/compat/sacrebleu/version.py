"""The release of sacrebleu that this package stands in for."""

__all__ = ["__version__"]

# The local part keeps version checks working, and tells a signature's reader who computed it.
__version__ = "2.6.0+fastsmt"
