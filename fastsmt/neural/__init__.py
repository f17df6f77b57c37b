"""Small networks that score translations inside the search. Nothing here is public."""

__all__: list[str] = []
