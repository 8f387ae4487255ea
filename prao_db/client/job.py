"""One job of a batch: a process that searches the trips it is sent. jobs.py is the other side.

It reads a pickled task and its argument at a time, and answers with the result or the error.
"""

import pickle
import sys
from contextlib import suppress
from typing import Any

from ..base.errors import PraoError
from ..engine import Engine
from ..server.siblings import session_with
from .link import version_of
from .searching import search_one_of_many


def serve() -> None:
    engine, session = Engine(), None
    while True:
        task, given = pickle.load(sys.stdin.buffer)
        answer: Any = None
        try:
            if task == "connect":
                session = session_with(*given)
            elif session and task == "version":
                answer = session.read(version_of)
            elif session:
                answer = [search_one_of_many(session, engine, request) for request in given]
        except PraoError as error:
            answer = error
        pickle.dump(answer, sys.stdout.buffer)
        sys.stdout.buffer.flush()


if __name__ == "__main__":
    with suppress(EOFError, BrokenPipeError, KeyboardInterrupt):
        serve()
