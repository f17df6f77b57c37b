"""Argument checks, safe files, memory, progress and clusters, shared by every subpackage."""
