"""A small FDSN service on loopback, with synthetic data, that can be told to fail."""

import io
import threading
from collections import defaultdict
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

import obspy

from asperity.formats.events.catalogues import event_quakeml
from tests.records import cases


def _bytes(thing, format):
    thing.write(stream := io.BytesIO(), format=format)
    return stream.getvalue()


class Handler(BaseHTTPRequestHandler):
    def log_message(self, *arguments):
        pass

    def _content(self, service, query):
        server = self.server
        if service == "event":
            is_wanted = query.get("eventid") == "ev1" or query.get("starttime", "").startswith(
                "2021-03-04T05:05"
            )
            return event_quakeml(cases.ORIGIN) if is_wanted else b""
        if service == "station":
            around = ("latitude", "longitude", "minradius", "maxradius")
            found = server.inventory.select(
                station=query["station"], **{key: float(query[key]) for key in around if key in query}
            )
            return _bytes(found, "STATIONXML") if len(found) else b""
        times = (obspy.UTCDateTime(query[key]) for key in ("starttime", "endtime"))
        found = server.stream.select(station=query["station"]).slice(*times)
        found.traces = [trace for trace in found if trace.stats.channel in query["channel"].split(",")]
        return _bytes(found, "MSEED") if found else b""

    def do_GET(self):
        url = urlsplit(self.path)
        service, query = url.path.split("/")[2], dict(parse_qsl(url.query))
        self.server.requests.append(key := (service, query.get("station")))
        failure = self.server.failures[key].pop(0) if self.server.failures[key] else None
        with self.server.lock:
            content = b"<html>Sorry</html>" if failure == "nonsense" else self._content(service, query)
        self.send_response(failure if isinstance(failure, int) else 200 if content else 204)
        self.send_header("Content-Length", str(len(content) + (1000 if failure == "cut" else 0)))
        self.end_headers()
        self.wfile.write(content)


@contextmanager
def serving(folder):
    """`failures[service, station]` lists the next replies: an HTTP status, "cut" or "nonsense"."""
    cases.write_network(folder)
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.inventory = obspy.read_inventory(folder / "stations.xml")
        server.stream = obspy.read(folder / "waveforms/*")
        server.requests, server.failures, server.lock = [], defaultdict(list), threading.Lock()
        server.url = f"http://127.0.0.1:{server.server_port}"
        thread = threading.Thread(target=server.serve_forever, args=(0.01,))
        thread.start()
        try:
            yield server
        finally:
            server.shutdown()
            thread.join()
