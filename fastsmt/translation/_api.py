"""What this folder offers to the others."""

from typing import TYPE_CHECKING

from fastsmt._lazy import import_on_use

if TYPE_CHECKING:
    from fastsmt.translation._completion import complete
    from fastsmt.translation._corrected import CorrectedSentences, same_sentence
    from fastsmt.translation._finish import finish
    from fastsmt.translation._memory import CorpusMemory, Memory, SentenceMemory
    from fastsmt.translation._plan import LinePlan, Plan
    from fastsmt.translation._prepare import prepare
    from fastsmt.translation._stand_ins import StandIns
    from fastsmt.translation._steps import search, translate
    from fastsmt.translation._translator import Translator
else:
    import_on_use(globals())
