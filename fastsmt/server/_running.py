"""Opening the port, and answering on it until the process is stopped."""

import socket
import sys

import uvicorn

from _fastsmt.support.errors import FileError
from fastsmt.server._app import make_app
from fastsmt.server._guard import Policy
from fastsmt.server._languages import Languages
from fastsmt.server._service import Service


def listen(host: str, port: int) -> socket.socket:
    try:
        family, kind, protocol, _, address = socket.getaddrinfo(
            host, port, type=socket.SOCK_STREAM
        )[0]
        # asyncio sends small replies at once only on a socket that says it is TCP.
        listener = socket.socket(family, kind, protocol or socket.IPPROTO_TCP)
        try:
            if sys.platform != "win32":  # where this would let two servers share the port
                listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            listener.bind(address)
            listener.listen(1024)
        except OSError:
            listener.close()
            raise
    except (OSError, UnicodeError) as error:
        reason = getattr(error, "strerror", None) or error
        raise FileError(
            f"cannot listen on {host}, port {port}: {reason}; try another --port or --host"
        ) from None
    return listener


def serve(languages: Languages, policy: Policy, listener: socket.socket) -> None:
    """Requests are not logged, since their addresses may hold text and keys."""
    service = Service(languages, policy)
    config = uvicorn.Config(
        make_app(service),
        interface="asgi3",
        lifespan="off",
        ws="none",
        log_level="warning",
        access_log=False,
        server_header=False,
        timeout_graceful_shutdown=5,
    )
    try:
        uvicorn.Server(config).run([listener])
    finally:
        service.workers.close()
