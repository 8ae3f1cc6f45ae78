"""Starts and times processes."""

import os
import socket
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
WARM_UPS = 3  # Short runs on a new worker that are not counted.
Command = Sequence[str | Path]


class Failure(Exception):
    """A program failed, or two gave different results."""


@dataclass(frozen=True)
class Bench:
    """What the user asked for, and a folder that is removed afterwards."""

    scratch: Path
    mirror: Path | None
    days: int
    repeats: int
    long_days: int
    materializations: Sequence[str]
    shrink: int

    def shrunk(self, size: int) -> int:
        return max(1, size // self.shrink)

    def folder(self) -> Path:
        return Path(tempfile.mkdtemp(dir=self.scratch))


@dataclass(frozen=True)
class Timing:
    seconds: float
    peak_mb: float
    output: str


@dataclass(frozen=True)
class Result:
    """Measurements of Sluice, and of what it is set against, if anything."""

    work: str
    ours: Sequence[float]
    peer: str = ""
    theirs: Sequence[float] = ()
    unit: str = "s"

    def row(self) -> str:
        if not self.theirs:
            return f"| {self.work} | {self.figure(self.ours)} | | |"
        ratio = statistics.median(self.ours) / statistics.median(self.theirs)
        words = f"{1 / ratio:.2f} times as fast" if ratio < 1 and self.unit == "s" else f"{ratio:.2f} times as much"
        return f"| {self.work} | {self.figure(self.ours)} | {self.peer}: {self.figure(self.theirs)} | {words} |"

    def figure(self, values: Sequence[float]) -> str:
        middle = statistics.median(values)
        digits = 0 if middle >= 100 else 1 if middle >= 10 else 2
        spread = f" ({min(values):.{digits}f} to {max(values):.{digits}f})" if len(values) > 1 else ""
        return f"{middle:.{digits}f} {self.unit}{spread}"


def environment(extra: Mapping[str, str] | None) -> dict[str, str]:
    """No setting of the user's may point a benchmark at their own warehouse or cluster."""
    theirs = ("SLUICE_", "TEMPORAL_", "AIRFLOW", "PG")
    return {name: value for name, value in os.environ.items() if not name.startswith(theirs)} | dict(extra or {})


def timed(command: Command, folder: Path, extra: Mapping[str, str] | None = None) -> Timing:
    with tempfile.TemporaryFile("w+") as out, tempfile.TemporaryFile("w+") as err:
        start = time.perf_counter()
        process = subprocess.Popen(command, cwd=folder, env=environment(extra), stdout=out, stderr=err)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        out.seek(0)
        err.seek(0)
        if process.returncode != 0:
            raise Failure(f"{' '.join(map(str, command))} failed:\n{(err.read() + out.read())[-3000:]}")
        return Timing(seconds, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3), out.read())


@contextmanager
def running(
    command: Command, folder: Path, ready: str, extra: Mapping[str, str] | None = None, user: str | None = None
) -> Iterator[str]:
    """Keeps a server up. Gives what it has printed once that holds `ready`."""
    with tempfile.NamedTemporaryFile() as log:
        process = subprocess.Popen(command, cwd=folder, env=environment(extra), stdout=log, stderr=log, user=user)
        printed = Path(log.name).read_text
        try:
            wait_until(f"{command[0]} has started", lambda: ready in printed() or process.poll() is not None)
            if process.poll() is not None:
                raise Failure(f"{command[0]} did not start:\n{printed()[-3000:]}")
            yield printed()
        finally:
            process.terminate()
            process.wait()


def wait_until(what: str, holds: Callable[[], bool], seconds: float = 180, pause: float = 0.1) -> None:
    deadline = time.monotonic() + seconds
    while not holds():
        if time.monotonic() > deadline:
            raise Failure(f"waited {seconds:.0f} s in vain until {what}.")
        time.sleep(pause)


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return int(probe.getsockname()[1])


def require_equal(what: str, ours: object, theirs: object) -> None:
    if ours != theirs:
        raise Failure(f"{what} differ: {str(ours)[:300]} against {str(theirs)[:300]}")


def say(progress: str) -> None:
    print(f"  {progress}", file=sys.stderr, flush=True)
