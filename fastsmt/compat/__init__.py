"""Other tools' flags and output formats, over our own parts. It is used through the commands."""

__all__: list[str] = []
