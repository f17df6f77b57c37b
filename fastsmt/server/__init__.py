"""The web server of `fastsmt serve`. Its routes are public, and no Python name here is."""

__all__: list[str] = []
