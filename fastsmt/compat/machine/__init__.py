"""The word-alignment and translation model interfaces of SIL's machine.py, with their trainers."""

from fastsmt._support._api import needing_extra

with needing_extra("machine", "fastsmt.compat.machine"):
    from fastsmt.compat.machine._alignment import WordAlignmentModel, WordAlignmentModelTrainer
    from fastsmt.compat.machine._translation import SmtModel, SmtModelTrainer

__all__ = ["SmtModel", "SmtModelTrainer", "WordAlignmentModel", "WordAlignmentModelTrainer"]
