"""What this folder offers to the others."""

from typing import TYPE_CHECKING

from fastsmt._lazy import import_on_use

if TYPE_CHECKING:
    from fastsmt._support.checks import (
        PathLike,
        check_choice,
        check_flag,
        check_integer,
        check_languages,
        check_number,
        check_path,
        check_seed,
        check_threads,
    )
    from fastsmt._support.cluster import SCRATCH_PREFIX, Cluster, Workers, connect
    from fastsmt._support.extras import needing_extra
    from fastsmt._support.files import (
        PARTIAL_SUFFIX,
        check_writable,
        file_errors,
        folder_name,
        is_closed_pipe,
        is_partial_name,
        locked,
        open_output,
        replacing,
        sync_folder,
    )
    from fastsmt._support.interrupts import (
        discard_output,
        run_as_process,
        temporary,
        was_interrupted,
    )
    from fastsmt._support.mapping import MappedFile, file_state, find_mapping, map_file
    from fastsmt._support.memory import check_memory, format_size
    from fastsmt._support.patterns import lazy_pattern
    from fastsmt._support.plots import MAIN_COLOUR, check_plotting, new_figure, save_figure
    from fastsmt._support.progress import (
        Progress,
        ProgressChoice,
        progress,
        progress_stage,
        showing_progress,
        tell,
        without_bars,
    )
    from fastsmt._support.record import Record
    from fastsmt._support.spilling import GrowingArray, release, release_all, spill
    from fastsmt._support.workspace import Workspace, map_shards, working_in
else:
    import_on_use(globals())
