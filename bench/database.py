"""A PostgreSQL table to a gated table, against dlt and against a plain COPY to a file."""

import shutil
import statistics
import sys
from collections.abc import Iterator
from pathlib import Path

import psycopg

from airflow_peer import postgres
from measure import ROOT, Bench, Result, Timing, require_equal, say, timed
from own_files import DAY, TOTALS, connect
from sluice import Project

ROWS = 5_000_000
ORDERS = """
create unlogged table orders as
select i::bigint as id, 'shop' || abs(hashint4(i) % 500) as shop,
  'note ' || abs(hashint4(-i) % 1000000) || ', and more' as note,
  date '2024-01-01' + abs(hashint4(i + 1) % 365) as sold_on,
  timestamptz '2025-01-15 00:00+00' + abs(hashint4(i + 2) % 86400) * interval '1 second' as paid_at,
  (abs(hashint4(i + 3) % 100000) / 100.0)::numeric(12, 2) as amount, abs(hashint4(i + 4) % 9) as quantity
from generate_series(1, {rows}) i;
alter table orders add primary key (id)
"""
PIPELINE = """
interval: 1d
start: 2025-01-15
sources:
  orders: {{type: database, url: "{url}", table: orders, time_column: paid_at}}
models:
  bronze.orders:
    records:
      rules: {{amount_not_negative: amount >= 0}}
    checks:
      shop_known: {{not_null: shop}}
"""
DLT_PYTHON = Path(f"{sys.prefix}-dlt/bin/python")  # bench/run installs it beside the other peers.
DLT_SETTINGS = {"RUNTIME__DLTHUB_TELEMETRY": "false", "DLT_DATA_DIR": "state"}
# ConnectorX gives all rows at once, or in batches. Which is faster depends on the machine.
RETURN_TYPES = {"arrow": "dlt, all in memory", "arrow_stream": "dlt, streaming"}


def against_dlt(bench: Bench) -> Iterator[Result]:
    rows = bench.shrunk(ROWS)
    ours: list[Timing] = []
    copies: list[Timing] = []
    theirs: dict[str, list[Timing]] = {kind: [] for kind in RETURN_TYPES}
    with postgres() as server:
        url = f"postgresql://{server}"
        fill(url, max(1, rows // 10))
        small, _ = by_sluice(bench.folder(), url)
        expected = fill(url, rows)
        for _ in range(bench.repeats):
            timing, totals = by_sluice(bench.folder(), url)
            require_equal("The totals of Sluice and of PostgreSQL", totals, expected)
            ours.append(timing)
            for kind, timings in theirs.items():
                timing, totals = by_dlt(bench.folder(), url, kind)
                require_equal("The totals of dlt and of PostgreSQL", totals, expected)
                timings.append(timing)
            copies.append(by_copy(bench.folder(), url))
            others = " and ".join(f"{timings[-1].seconds:.1f} s" for timings in theirs.values())
            say(f"Sluice {ours[-1].seconds:.1f} s, dlt {others}, COPY {copies[-1].seconds:.1f} s")

    fastest = min(theirs, key=lambda kind: statistics.median(seconds(theirs[kind])))
    yield Result(f"{rows:,} rows from PostgreSQL", seconds(ours), RETURN_TYPES[fastest], seconds(theirs[fastest]))
    yield Result("The same", seconds(ours), "COPY to a file", seconds(copies))
    for kind, timings in theirs.items():
        yield Result("Its peak resident memory", peaks(ours), RETURN_TYPES[kind], peaks(timings), "MB")
    yield Result("The same", peaks(ours), "A tenth of the rows", [small.peak_mb], "MB")


def fill(url: str, rows: int) -> str:
    """Generates the table, and gives its totals."""
    with psycopg.connect(url, autocommit=True) as connection:
        connection.execute("drop table if exists orders")
        connection.execute(ORDERS.format(rows=rows))
        connection.execute("vacuum analyze orders")
        totals = TOTALS.replace("day(", "extract(day from ").replace("epoch(", "extract(epoch from ")
        return ",".join(map(str, connection.execute(totals.format(table="orders")).fetchall()[0]))


def by_sluice(folder: Path, url: str) -> tuple[Timing, str]:
    (folder / "sql/shop/bronze").mkdir(parents=True)
    (folder / "sql/shop/pipeline.yaml").write_text(PIPELINE.format(url=url))
    (folder / "sql/shop/bronze/orders.sql").write_text("select * from {{ source('orders') }}")
    project = Project(folder)
    timing = project.sluice("run", "shop", *DAY)
    totals = project.rows(TOTALS.format(table="bronze.orders"))[0]
    shutil.rmtree(folder)
    return timing, totals


def by_dlt(folder: Path, url: str, return_type: str) -> tuple[Timing, str]:
    timing = timed([DLT_PYTHON, ROOT / "bench/dlt_peer.py", url, return_type], folder, DLT_SETTINGS)
    totals = connect().execute(TOTALS.format(table=f"'{folder}/out/shop/orders/*.parquet'")).fetchall()[0]
    shutil.rmtree(folder)
    return timing, ",".join(map(str, totals))


def by_copy(folder: Path, url: str) -> Timing:
    timing = timed(["psql", "--no-psqlrc", "--command=copy orders to stdout (format csv)", "--output=csv", url], folder)
    shutil.rmtree(folder)
    return timing


def seconds(timings: list[Timing]) -> list[float]:
    return [timing.seconds for timing in timings]


def peaks(timings: list[Timing]) -> list[float]:
    return [timing.peak_mb for timing in timings]
