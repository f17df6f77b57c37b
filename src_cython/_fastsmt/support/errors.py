"""The exceptions that bad input raises. `fastsmt` exports them."""


class Error(Exception):
    """Base of every error that fastsmt raises for bad input."""


class InputError(Error, ValueError):
    """Text, a table or an argument that cannot be used. The message says where and why."""


class ArgumentTypeError(Error, TypeError):
    """An argument of the wrong type or shape."""


class ModelError(Error, ValueError):
    """A saved model that is damaged, or of a format that this version cannot read."""


class FileError(Error, OSError):
    """A file that cannot be read or written."""


class MissingFileError(FileError, FileNotFoundError):
    """A file or folder that does not exist."""


class MissingExtraError(Error, ImportError):
    """An optional dependency that is needed but not installed."""


class ClusterError(Error, ConnectionError):
    """A cluster that cannot be reached, or whose workers cannot do the work."""


class InputWarning(UserWarning):
    """Input that can be used, but probably not as its owner expects."""
