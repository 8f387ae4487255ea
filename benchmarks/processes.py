"""The time and memory of a call, in a process of its own."""

import re
import subprocess
import sys
from functools import partial
from pathlib import Path
from typing import NamedTuple

from .builds import CHECKOUT
from .sites import timed

# A process reports its own peak, since the one that wait4 gives starts from its parent's.
_CALL = """
import sys, psycopg, prao_db
from pathlib import Path
with psycopg.connect(sys.argv[1], autocommit=True) as connection:
    prao_db.connect(connection).%s
    print(Path("/proc/self/status").read_text(), Path(f"/proc/{connection.info.backend_pid}/status").read_text())
"""


class Load(NamedTuple):
    """The peak is the client's plus the server process's, with shared buffers."""

    seconds: float
    peak_gb: float


def in_own_process(dsn: str, call: str, source: Path = CHECKOUT) -> Load:
    """`call` is of a method of `Database`, in the build whose source that is."""
    command = [sys.executable, "-c", _CALL % call, dsn]
    ms, done = timed(partial(subprocess.run, command, cwd=source, stdout=subprocess.PIPE, text=True, check=True))
    return Load(ms / 1000, sum(map(int, re.findall(r"VmHWM:\s*(\d+)", done.stdout))) / 2**20)


def prao_command(*arguments: str) -> list[str]:
    return [sys.executable, "-c", "import sys; from prao_db.cli import main; sys.exit(main())", *arguments]


def command_s(command: list[str]) -> float:
    return timed(partial(subprocess.run, command, capture_output=True, check=True))[0] / 1000
