"""How long a person waits."""

import time
import urllib.request
from collections.abc import Iterator
from datetime import timedelta

from measure import WARM_UPS, Bench, Result, require_equal
from mirror import INTERVAL, mirror_of
from sluice import Project

COMMANDS = [["--help"], ["status"], ["sql", "select * from datamart.top_countries limit 10"]]


def live_file(bench: Bench) -> Iterator[Result]:
    """The last files of a day, since a day's facts are rebuilt from all of it."""
    mirror = mirror_of(bench, 1)
    project = Project(bench.folder())
    starts = [mirror.day(1) - left * INTERVAL for left in range(WARM_UPS + 3 * bench.repeats, 0, -1)]
    project.load(mirror, mirror.start, starts[0])
    with project.served() as server:
        seconds = [server.backfill("gdelt", start, start + INTERVAL, {"vars": mirror.variables()}) for start in starts]
    intervals = project.rows("select count(distinct interval_start) from silver.gdelt_events")
    files = len(list(mirror.folder.glob(f"gdeltv2/{mirror.start:%Y%m%d}*0.export.CSV.zip")))
    require_equal("The intervals loaded and the day's files", intervals, [str(files)])
    yield Result("One 15-minute file into the datamart", seconds[WARM_UPS:])


def answers(bench: Bench) -> Iterator[Result]:
    mirror = mirror_of(bench, bench.days)
    project = Project(bench.folder())
    project.load(mirror, mirror.start, mirror.day(bench.days))
    for command in COMMANDS:
        yield Result(f"`sluice {command[0]}`", [project.sluice(*command).seconds for _ in range(3 * bench.repeats)])

    dates = f"from={mirror.start:%Y-%m-%d}&to={mirror.day(bench.days):%Y-%m-%d}"
    with project.served() as server:
        yield page(bench, f"A dashboard of {bench.days} days", f"{server.console}/dashboards/gdelt?{dates}")
        # The mirror has no such file, so this only stretches the calendar.
        long_ago = mirror.start - timedelta(days=3650)
        server.backfill("gdelt", long_ago, long_ago + INTERVAL, {"vars": mirror.variables()})
        yield page(bench, "A calendar of ten years", f"{server.console}/pipelines/gdelt")


def page(bench: Bench, name: str, url: str) -> Result:
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    seconds = []
    for _ in range(1 + 3 * bench.repeats):
        start = time.perf_counter()
        with direct.open(url) as response:
            response.read()
        seconds.append(time.perf_counter() - start)
    return Result(name, seconds[1:])
