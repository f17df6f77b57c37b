"""Reading text, and splitting it into tokens and joining it again."""

from fastsmt.text._tokenizer import Tokenizer

__all__ = ["Tokenizer"]
