"""Long loads of GDELT, and queries of what they leave."""

import shutil
import sys
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import duckdb

import gdelt
from measure import ROOT, WARM_UPS, Bench, Result, Timing, require_equal, say, timed
from mirror import INTERVAL, mirror_of
from sluice import Project

PEERS = {"Spark": "spark_peer.py", "Bare DuckDB": "duckdb_peer.py"}
LAYERS = {"bronze": "bronze.gdelt_events", "silver": "silver.gdelt_events"}
TOTALS = "select count(*), sum(event_id), count(actor1_name), count(action_geo_lat) from {}"


def against_peers(bench: Bench) -> Iterator[Result]:
    mirror = mirror_of(bench, bench.days)
    ours: list[float] = []
    theirs: dict[str, list[float]] = {peer: [] for peer in PEERS}
    for _ in range(bench.repeats):
        project = Project(bench.folder())
        ours.append(project.load(mirror, mirror.start, mirror.day(bench.days)).seconds)
        say(f"Sluice: {ours[-1]:.1f} s")
        expected = {table: sorted(project.rows(sql)) for table, sql in comparisons(None).items()}
        shutil.rmtree(project.folder)
        for peer, program in PEERS.items():
            folder = bench.folder()
            arguments = [str(mirror.folder), mirror.start.isoformat(), str(bench.days)]
            theirs[peer].append(timed([sys.executable, ROOT / "bench" / program, *arguments], folder).seconds)
            say(f"{peer}: {theirs[peer][-1]:.1f} s")
            for table, sql in comparisons(folder).items():
                require_equal(f"The {table} of Sluice and of {peer}", expected[table], rows_of(sql))
            shutil.rmtree(folder)
    for peer in PEERS:
        yield Result(f"{bench.days} days of GDELT", ours, peer, theirs[peer])


def comparisons(peer_folder: Path | None) -> dict[str, str]:
    """Queries for the totals of bronze and silver and every row of both facts, in Sluice or in a peer's output."""

    def table(name: str) -> str:
        return f"'{peer_folder / name}/*.parquet'" if peer_folder else LAYERS.get(name, f"datamart.{name}")

    measures = ", ".join(["num_events", *gdelt.MEASURES])
    return {
        "bronze": f"select count(*), sum(event_id) from {table('bronze')}",
        "silver": TOTALS.format(table("silver")),
    } | {
        name: f"select added_date, event_date, {', '.join(keys)}, {measures} from {table(name)}"
        for name, keys in gdelt.FACTS.items()
    }


def rows_of(sql: str) -> list[str]:
    with duckdb.connect(config={"autoinstall_known_extensions": False}) as database:
        return sorted(",".join(map(str, row)) for row in database.execute(sql).fetchall())


def against_itself(bench: Bench) -> Iterator[Result]:
    mirror = mirror_of(bench, 10 * bench.days)

    def load(days: int) -> Timing:
        project = Project(bench.folder())
        timing = project.load(mirror, mirror.start, mirror.day(days))
        say(f"{days} days: {timing.seconds:.1f} s, {timing.peak_mb:.0f} MB")
        held = project.rows("select count(distinct added_date) from datamart.fact_events_event_code")
        require_equal("The days in the datamart and those asked for", held, [str(days)])
        shutil.rmtree(project.folder)
        return timing

    short, long = zip(*((load(bench.days), load(10 * bench.days)) for _ in range(bench.repeats)), strict=True)
    work, base = f"{10 * bench.days} days of GDELT", f"{bench.days} days"
    yield Result(work, [run.seconds for run in long], base, [run.seconds for run in short])
    yield Result("Its peak memory", [run.peak_mb for run in long], base, [run.peak_mb for run in short], "MB")


def after_upkeep(bench: Bench) -> Iterator[Result]:
    """Loads a run for each interval, as a schedule does, then maintains it, and sets it against a backfill."""
    days = min(bench.days, 21)
    mirror = mirror_of(bench, days + 1)
    single, whole = Project(bench.folder()), Project(bench.folder())
    whole.load(mirror, mirror.start, mirror.day(days))
    with single.served() as server:

        def load_singly(day: int) -> None:
            for start in (mirror.day(day) + slot * INTERVAL for slot in range(96)):
                server.backfill("gdelt", start, start + INTERVAL, {"vars": mirror.variables()})

        with ThreadPoolExecutor(3) as pool:
            list(pool.map(load_singly, range(days)))
    single.sluice("maintain")
    query = TOTALS.format(LAYERS["silver"])
    require_equal("The tables of single runs and of a backfill", single.rows(query), whole.rows(query))
    turns = [[project.sluice("sql", query).seconds for project in (single, whole)] for _ in range(3 * bench.repeats)]
    maintained, backfilled = zip(*turns, strict=True)
    work = f"after {days * 96} single runs and `maintain`"
    yield Result(f"A query {work}", maintained, "After a backfill", backfilled)

    def next_runs(project: Project) -> list[float]:
        starts = [mirror.day(days) + slot * INTERVAL for slot in range(WARM_UPS + 3 * bench.repeats)]
        with project.served() as server:
            return [server.backfill("gdelt", at, at + INTERVAL, {"vars": mirror.variables()}) for at in starts][
                WARM_UPS:
            ]

    yield Result(f"A run {work}", next_runs(single), "After a backfill", next_runs(whole))
