"""Argument checks and safe files, shared by every subpackage."""
