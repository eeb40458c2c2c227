"""An FDSN data centre, asked through ObsPy's client with patience for failures that may pass."""

import io
import threading
import warnings
from collections.abc import Callable
from datetime import datetime
from typing import Any, TypeVar

from asperity.engine.errors import CancelledError, InputError

Parsed = TypeVar("Parsed")

_LONGEST_WAIT_S = 60.0


class ServiceError(InputError):
    """The data centre refused a request, or kept failing."""


class Service:
    def __init__(self, address: str, retries: int, timeout_s: float, first_wait_s: float) -> None:
        """`address` is a URL or one of ObsPy's short names. Nothing is sent until something is asked."""
        from obspy.clients.fdsn import Client

        try:
            with warnings.catch_warnings(action="ignore"):
                self._client = Client(address, timeout=timeout_s, _discover_services=False)
        except ValueError as error:
            remedy = "Give the data centre's base URL, without /fdsnws, or its short name in ObsPy"
            raise InputError(f"{address[:80]!r} is not an FDSN service", remedy) from error
        self._address = address
        self._waits_s = [min(first_wait_s * 2**n, _LONGEST_WAIT_S) for n in range(retries)]
        self._stopped = threading.Event()

    def stop(self) -> None:
        """Makes threads give up at their next request or retry."""
        self._stopped.set()

    def ask(self, what: str, parse: Callable[[bytes], Parsed], **query: Any) -> Parsed | None:
        """The reply about events, stations or waveforms; None if there is no such data.

        A reply that `parse` cannot take counts as a failure, and is asked for again.
        """
        from obspy import UTCDateTime
        from obspy.clients.fdsn import header

        refusals = (
            *(header.FDSNBadRequestException, header.FDSNUnauthorizedException),
            *(header.FDSNForbiddenException, header.FDSNRequestTooLargeException),
        )
        query = {key: UTCDateTime(v) if isinstance(v, datetime) else v for key, v in query.items()}
        waits_s = iter(self._waits_s)
        while not self._stopped.is_set():
            try:
                getattr(self._client, f"get_{what}")(filename=(reply := io.BytesIO()), **query)
                return parse(reply.getvalue()) if reply.getvalue() else None
            except header.FDSNNoDataException:
                return None
            except Exception as error:  # Sockets, HTTP, gzip and the parsers each have their own.
                is_refusal = isinstance(error, refusals) or "HTTP code: 404" in str(error)
                if isinstance(error, InputError) and isinstance(error.__cause__, OSError):
                    raise  # Our own disk, not the service.
                if is_refusal or (wait_s := next(waits_s, None)) is None:
                    cause = error.cause if isinstance(error, InputError) else " ".join(str(error).split())
                    remedy = "Check the address and the request" if is_refusal else "Try again later"
                    raise ServiceError(f"{self._address} gave no {what} ({cause[:200]})", remedy) from error
            self._stopped.wait(wait_s)
        raise CancelledError
