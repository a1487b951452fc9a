"""Listens for requests."""

import logging
import socket
from contextlib import suppress

import uvicorn

from assess.store.connection import Store
from assess.support.errors import AssessError
from assess.web.access import Access, is_loopback
from assess.web.app import create_app

log = logging.getLogger("assess")


def listen(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        why = (error.strerror or str(error)).partition(" (while")[0]
        raise AssessError(
            f"The site cannot listen on {host}, port {port}: {why}. Try another --port or --host."
        ) from None


def server_for(store: Store, access: Access) -> uvicorn.Server:
    app = create_app(store, access)
    return uvicorn.Server(uvicorn.Config(app, log_level="warning", server_header=False, ws="none", lifespan="off"))


def serve(store: Store, access: Access, port: int) -> None:
    """Until Ctrl+C."""
    with listen(access.host, port) as listener, suppress(KeyboardInterrupt):
        host = f"[{access.host}]" if ":" in access.host else access.host
        log.info("Serving %s, read-only, at http://%s:%d/", store.name, host, listener.getsockname()[1])
        if not is_loopback(access.host):
            log.warning("Plain HTTP does not hide the token or the data. On a network you do not trust, add HTTPS.")
        log.info("Press Ctrl+C to stop.")
        server_for(store, access).run([listener])
