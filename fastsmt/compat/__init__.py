"""Drop-ins for other tools: their flags, functions and output formats, over our own parts."""

__all__: list[str] = []
