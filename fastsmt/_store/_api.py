"""What this folder offers to the others."""

from typing import TYPE_CHECKING

from fastsmt._lazy import import_on_use

if TYPE_CHECKING:
    from fastsmt._store._array_file import (
        MAGIC,
        check_format_version,
        is_array_file,
        open_array_file,
        reading_saved,
        serialize,
        write_array_file,
    )
    from fastsmt._store._data_files import DataFile, load_part, save_part
    from fastsmt._store._storable import COMPACT_FORMAT, KENLM_FORMAT, Part, Storable, Stored
    from fastsmt._store._store import Store, files_of
else:
    import_on_use(globals())
