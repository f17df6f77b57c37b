"""The stages from raw text to a tuned model."""

from fastsmt.pipeline._train import train

__all__ = ["train"]
