"""The `fastsmt` command."""

from fastsmt.cli._main import main

__all__ = ["main"]
