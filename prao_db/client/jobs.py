"""A batch's searches, shared among processes and among the servers that its DSN names.

Each job is a new interpreter. multiprocessing would fork the caller's threads and connections, or run its script again.
"""

import os
import pickle
import signal
import subprocess
import sys
import time
from collections.abc import Generator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, suppress
from queue import SimpleQueue
from typing import Any

from ..base.errors import ConnectionFailed, DatabaseError, InputError, PraoError
from ..server.session import Session
from ..server.siblings import dsns_by_host, own_dsn, settings_of
from .link import version_of
from .searching import ClientRows

MOST_JOBS = 256
_TRIPS_AT_A_TIME = 8
_CATCH_UP_S = 5.0
_STOP_S = 10


def check_jobs(jobs: Any) -> None:
    if isinstance(jobs, bool) or not hasattr(jobs, "__index__") or not 1 <= jobs <= MOST_JOBS:
        raise InputError(f"jobs is {jobs!r}", f"Give a whole number from 1 to {MOST_JOBS}.")


class _Job:
    def __init__(self) -> None:
        # In a session of its own, so that Ctrl-C reaches it only through `close`.
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", f"{__package__}.job"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
            start_new_session=True,
        )

    def ask(self, task: str, given: Any = None) -> Any:
        requests, answers = self._process.stdin, self._process.stdout
        assert requests and answers
        try:
            pickle.dump((task, given), requests)
            requests.flush()
            answer = pickle.load(answers)
        except (OSError, EOFError, pickle.UnpicklingError):
            hint = "If the machine ran out of memory, lower jobs or the option cache_mb."
            raise PraoError(f"a job of the batch stopped, with status {self._process.wait()}", hint) from None
        if isinstance(answer, PraoError):
            raise answer
        return answer

    def interrupt(self) -> None:
        """It then cancels any statement that it has running."""
        self._process.send_signal(signal.SIGINT)

    def close(self) -> None:
        with suppress(OSError), self._process:
            try:
                self._process.communicate(timeout=_STOP_S)
            except subprocess.TimeoutExpired:
                self._process.kill()


def search_in_jobs(
    session: Session, requests: Sequence[str], count: int, warnings: list[str]
) -> Generator[ClientRows | PraoError, None, None]:
    """In the order of the requests. It adds to the `warnings`."""
    chunks = [requests[first : first + _TRIPS_AT_A_TIME] for first in range(0, len(requests), _TRIPS_AT_A_TIME)]
    idle: SimpleQueue[_Job] = SimpleQueue()
    servers = _Servers(session, warnings)

    def search(chunk: Sequence[str]) -> Any:
        job = idle.get()
        try:
            return job.ask("search", chunk)
        except ConnectionFailed as error:
            servers.replace(job, error)
            return job.ask("search", chunk)
        finally:
            idle.put(job)

    with ExitStack() as stack:
        jobs = [stack.enter_context(closing(_Job())) for _ in range(min(count, len(chunks)))]
        threads = ThreadPoolExecutor(count)
        stack.callback(threads.shutdown, cancel_futures=True)
        try:
            servers.connect(jobs)
            for job in jobs:
                idle.put(job)
            for found in threads.map(search, chunks):
                yield from found
        except BaseException:
            for job in jobs:
                job.interrupt()
            raise


class _Servers:
    """No job may answer from older roads or weather than the caller sees, as it would on a standby that lags."""

    def __init__(self, session: Session, warnings: list[str]) -> None:
        self._session, self._warnings = session, warnings
        self._own, self._by_host = own_dsn(session), dsns_by_host(session)
        self._settings = settings_of(session)
        # The states that the caller has seen since the batch began.
        self._versions = {session.read(version_of)}

    def connect(self, jobs: list[_Job]) -> None:
        hosts, passed_over = list(self._by_host), set()
        for number, job in enumerate(jobs):
            host = hosts[number % len(hosts)] if hosts else None
            if host is not None and host not in passed_over:
                try:
                    self._connect(job, self._by_host[host])
                    continue
                except PraoError as error:
                    passed_over.add(host)
                    self._warnings.append(f"no trips were routed on {host}: {error.message}")
            self._connect(job, self._own)

    def replace(self, job: _Job, error: ConnectionFailed) -> None:
        """The caller's own connection may have moved too, if it was to the server that has gone."""
        self._connect(job, own_dsn(self._session))
        self._warnings.append(f"a job lost its server, and went on with this connection's: {error.message}")

    def _connect(self, job: _Job, dsn: str) -> None:
        job.ask("connect", (dsn, self._settings))
        deadline = time.monotonic() + _CATCH_UP_S
        while True:
            version = job.ask("version")
            self._versions.add(self._session.read(version_of))
            if version in self._versions:
                return
            if dsn == self._own and self._session.in_transaction:
                raise InputError(
                    "jobs have their own connections, and would not see the roads and weather as this transaction does",
                    "Commit first, or leave jobs out.",
                )
            if time.monotonic() > deadline:
                raise DatabaseError(f"its roads and weather did not match this connection's within {_CATCH_UP_S:g} s")
            time.sleep(0.05)
