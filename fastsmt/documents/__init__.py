"""Documents, for `Model.translate_file`. Nothing here is public.

A format's module finds the passages of a file, and writes their translations in their places.
"""

__all__: list[str] = []
