"""The cost of size: graphs of many tasks, projects of many pipelines, and many schedules due at once."""

import json
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta

from generated import START, write_graph, write_small_pipelines
from measure import Bench, Failure, Result, require_equal, say, wait_until
from sluice import Project, Server

DAY = timedelta(days=1)
LOADS_AT_ONCE = 8
LONGEST_WAIT = 3600


def graphs(bench: Bench) -> Iterator[Result]:
    for tasks in bench.shrunk(1000), bench.shrunk(10_000):
        yield Result(f"One run of {tasks:,} tasks", time_graph(bench, tasks, runs=1))
    tasks, runs = bench.shrunk(200), bench.shrunk(50)
    yield Result(f"{runs} runs of {tasks} tasks, all at once", time_graph(bench, tasks, runs))


def time_graph(bench: Bench, tasks: int, runs: int) -> list[float]:
    """On a new server, which a small graph warms up."""
    project = Project(bench.folder())
    write_graph(project, "warm_up", bench.shrunk(100))
    write_graph(project, "graph", tasks)
    firsts = [START + n * runs * DAY for n in range(bench.repeats)]
    with project.served() as server:
        server.backfill("warm_up", START, START + DAY, {})
        seconds = [server.backfill("graph", first, first + runs * DAY, {"parallel": runs}) for first in firsts]
    require_done(project, ["graph"], runs * bench.repeats)
    return seconds


def many_pipelines(bench: Bench) -> Iterator[Result]:
    """One project grows through the sizes, so each pipeline is loaded once. No server runs while a command is timed."""
    project = Project(bench.folder())
    sizes = sorted({bench.shrunk(size) for size in (50, 250, 500)})
    loaded = 0
    smallest: dict[str, list[float]] = {}
    for size in sizes:
        names = write_small_pipelines(project, size, START.date())
        with project.served() as server:
            load(server, names[loaded:])
        loaded = size
        require_done(project, names, 1)
        for command in "check", "status":
            seconds = [project.sluice(command).seconds for _ in range(bench.repeats)]
            yield Result(
                f"`sluice {command}`, {size} pipelines", seconds, f"{sizes[0]} pipelines", smallest.get(command, ())
            )
            smallest.setdefault(command, seconds)


def load(server: Server, names: Sequence[str]) -> None:
    say(f"Loading a day into {len(names)} pipelines")
    with ThreadPoolExecutor(LOADS_AT_ONCE) as pool:
        list(pool.map(lambda name: server.backfill(name, START, START + DAY, {}), names))


def schedules(bench: Bench) -> Iterator[Result]:
    count = bench.shrunk(250)
    seconds = [time_schedules(bench, count) for _ in range(bench.repeats)]
    yield Result(f"{count} schedules due in the same minute", seconds)


def time_schedules(bench: Bench, count: int) -> float:
    """Seconds from the due time until the last tick has ended, on a new server."""
    project = Project(bench.folder())
    with project.served() as server:
        # Applying them for a distant time shows how far ahead the real one must be.
        start = datetime.now(UTC)
        apply(project, count, start + DAY / 2)
        now = datetime.now(UTC)
        due = (now + 2 * (now - start) + timedelta(minutes=1)).replace(second=0, microsecond=0)
        names = apply(project, count, due)
        left = due.timestamp() - time.time()
        if left < 0:
            raise Failure("the schedules were due before all were applied.")
        say(f"The schedules are due in {left:.0f} s")
        time.sleep(left)
        # Temporal is asked, since a `status` each time would take processors from the work.
        ended = "WorkflowType='Tick' AND ExecutionStatus!='Running'"
        wait_until("every tick has ended", lambda: server.count(ended) >= count, LONGEST_WAIT, pause=0.5)
        seconds = time.time() - due.timestamp()
        require_done(project, names, 1)
    return seconds


def apply(project: Project, count: int, due: datetime) -> list[str]:
    names = write_small_pipelines(project, count, (due - DAY).date(), f"{due.minute} {due.hour} * * *")
    project.sluice("schedule", "apply")
    return names


def require_done(project: Project, names: Sequence[str], intervals: int) -> None:
    pipelines = json.loads(project.sluice("status", "--json").output)["pipelines"]
    done = {each["pipeline"]: each["intervals"].get("done", 0) for each in pipelines}
    for name in names:
        require_equal(f"The finished runs of {name} and those asked for", done.get(name), intervals)
