"""Sluice, as a user drives it."""

import json
import re
import urllib.request
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

from measure import ROOT, Timing, running, timed
from mirror import Mirror


@dataclass(frozen=True)
class Project:
    folder: Path

    def sluice(self, *arguments: str) -> Timing:
        return timed([ROOT / "sluice", *arguments], self.folder)

    def load(self, mirror: Mirror, start: datetime, end: datetime) -> Timing:
        variables = [f"--var={name}={value}" for name, value in mirror.variables().items()]
        return self.sluice("run", "gdelt", f"--from={start.isoformat()}", f"--to={end.isoformat()}", *variables)

    def rows(self, sql: str) -> list[str]:
        """Each row as a line of CSV."""
        return self.sluice("sql", "--format=csv", sql).output.splitlines()[1:]

    @contextmanager
    def served(self) -> Iterator["Server"]:
        command = [str(ROOT / "sluice"), "serve", "--port=0", "--ui-port=0", "--console-port=0"]
        with running(command, self.folder, ready="Console") as printed:
            address = re.findall(r"\s(127\.0\.0\.1:\d+)", printed)[0]
            yield Server(self.folder, address, re.findall(r"Console +(\S+)", printed)[0])


@dataclass(frozen=True)
class Server:
    """`sluice serve`: the real Temporal server with a database file, a worker and the console."""

    folder: Path
    address: str
    console: str

    def backfill(self, pipeline: str, start: datetime, end: datetime, more: Mapping[str, object]) -> float:
        return self.execute({"pipeline": pipeline, "from": start.isoformat(), "to": end.isoformat(), **more})

    def job(self, pipeline: str) -> float:
        return self.execute({"pipeline": pipeline})

    def execute(self, request: Mapping[str, object]) -> float:
        """Seconds from typing `temporal workflow execute` until it returns."""
        what = ["--task-queue=sluice", "--type=Backfill", f"--input={json.dumps(request)}"]
        return self.temporal("workflow", "execute", *what).seconds

    def runs(self, pipeline: str) -> list[dict[str, Any]]:
        with urllib.request.urlopen(f"{self.console.rstrip('/')}/api/pipelines/{pipeline}/runs") as answer:
            return list(json.load(answer))

    def count(self, query: str) -> int:
        """The number of workflows that match. Temporal leaves a count of 0 out."""
        return int(json.loads(self.temporal("workflow", "count", f"--query={query}").output).get("count", 0))

    def temporal(self, *arguments: str) -> Timing:
        where = [f"--address={self.address}", "--disable-config-file"]
        return timed(["temporal", *arguments, "--output=json", *where], self.folder)
