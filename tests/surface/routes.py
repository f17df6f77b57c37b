"""The server's routes, but for those of its own page."""

from fastsmt.server._api import Languages, Policy
from fastsmt.server._app import api_routes
from fastsmt.server._service import Service


def facts():
    """Yield (heading, fact)."""
    for route in api_routes(Service(Languages([]), Policy(is_local=True))):
        yield from (("server", f"{method} {route.path}") for method in sorted(route.methods))
