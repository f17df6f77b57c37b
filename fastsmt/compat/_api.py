"""What this folder offers to the others, beyond its public names."""

from typing import TYPE_CHECKING

from fastsmt._lazy import import_on_use

if TYPE_CHECKING:
    from fastsmt.compat._atools import read_atools_options, run_atools
    from fastsmt.compat._extract_lex import run_extract_lex
    from fastsmt.compat._fast_align import read_fast_align_options, run_fast_align
    from fastsmt.compat._lmplz import LmplzSettings, run_lmplz
    from fastsmt.compat._moses import run_moses
    from fastsmt.compat._moses_flags import read_flags
    from fastsmt.compat._shims import write_shims
    from fastsmt.compat._tools import DROP_INS
    from fastsmt.compat.sacrebleu._command import run_sacrebleu
else:
    import_on_use(globals())
