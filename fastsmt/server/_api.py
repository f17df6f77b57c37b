"""What this folder offers to the others."""

from typing import TYPE_CHECKING

from fastsmt._lazy import import_on_use

if TYPE_CHECKING:
    from fastsmt.server._guard import Policy, read_keys
    from fastsmt.server._languages import Languages
    from fastsmt.server._running import listen, serve
    from fastsmt.server._served import Served
else:
    import_on_use(globals())
