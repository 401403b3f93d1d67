"""`tmpredict serve` under load, on loopback. The requests are bounded in number and in time."""

import http.client
import json
import statistics
import subprocess
import sys
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import urlsplit

CLIENTS = 20
_PROTEINS = 40
_MOST_SECONDS = 60  # of one round
_PROGRAM = (sys.executable, "-m", "tmpredict")


class Serving(NamedTuple):
    requests: int
    wrong: int  # refused, or not what `constrain -f jsonl` writes
    requests_a_second: float
    first_megabytes: float  # of the server and its workers, after the first round
    last_megabytes: float  # and after the last
    median_milliseconds: float  # for the page's request with one constraint, on a server with no other load
    worst_milliseconds: float


@contextmanager
def running_server(*options: str) -> Iterator[tuple[str, int]]:
    """Its URL and its process id."""
    command = [*_PROGRAM, "serve", "--port", "0", *options]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            assert server.stdout
            words = server.stdout.readline().split()
            if not words:
                sys.exit("the server did not start")
            yield words[1], server.pid
        finally:
            server.terminate()


def measure_serving(fasta: Path, model: str = "general", rounds: int = 5) -> Serving:
    """In each round, each client asks about each of the first proteins of `fasta`, under a constraint."""
    records = [f">{entry}\n" for entry in ("\n" + fasta.read_text()).split("\n>")[1 : _PROTEINS + 1]]
    command = [*_PROGRAM, "constrain", "-m", model, "--cterm", "in", "-f", "jsonl"]
    written = subprocess.run(command, input="".join(records), capture_output=True, text=True, check=True)
    cases = list(zip(records, map(json.loads, written.stdout.splitlines()), strict=True))

    with running_server("-m", model) as (url, pid), ThreadPoolExecutor(CLIENTS) as clients:

        def client(number: int) -> list[bool]:
            deadline = time.monotonic() + _MOST_SECONDS
            with closing(_connection(url)) as connection:
                return [
                    _ask(connection, "/api/predict", sequences=record, cterm="in").get("predictions")
                    == [right]
                    for record, right in cases[number:] + cases[:number]
                    if time.monotonic() < deadline
                ]

        outcomes: list[bool] = []
        megabytes = []
        started = time.perf_counter()
        for _ in range(rounds):
            outcomes += [outcome for own in clients.map(client, range(CLIENTS)) for outcome in own]
            megabytes.append(_megabytes(pid))
        rate = len(outcomes) / (time.perf_counter() - started)
        waits = list(_milliseconds(url, records))
    return Serving(
        len(outcomes),
        outcomes.count(False),
        rate,
        megabytes[0],
        megabytes[-1],
        statistics.median(waits),
        max(waits),
    )


def _connection(url: str) -> http.client.HTTPConnection:
    return http.client.HTTPConnection(urlsplit(url).netloc, timeout=_MOST_SECONDS)


def _ask(connection: http.client.HTTPConnection, route: str, **arguments: object) -> Any:
    connection.request("POST", route, json.dumps(arguments), {"Content-Type": "application/json"})
    return json.load(connection.getresponse())


def _milliseconds(url: str, records: list[str]) -> Iterator[float]:
    with closing(_connection(url)) as connection:
        for record in records:
            started = time.perf_counter()
            answer = _ask(connection, "/api/view", sequences=record, record=0, constraints=["C=in"])
            if "error" in answer:
                sys.exit(f"the server refused: {answer['error']}")
            yield 1000 * (time.perf_counter() - started)


def _megabytes(pid: int) -> float:
    """Resident, of a process and its children."""
    table = subprocess.check_output(["ps", "-A", "-o", "pid=,ppid=,rss="], text=True)
    rows = (line.split() for line in table.splitlines())
    return sum(int(kibibytes) for own, parent, kibibytes in rows if str(pid) in (own, parent)) * 1024 / 1e6
