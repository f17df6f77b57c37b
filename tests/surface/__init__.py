"""Finds what is public, as facts under headings, for tests/public_surface.txt."""
