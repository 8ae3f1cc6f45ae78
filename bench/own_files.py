"""A user's own file, from `sluice init --sample` to silver, against a bare DuckDB program."""

import shutil
import sys
from collections.abc import Iterator
from pathlib import Path

import duckdb

from measure import Bench, Result, require_equal, say, timed
from sluice import Project

ROWS = 2_400_000
DAY = ["--from=2025-01-15", "--to=2025-01-16"]
KINDS = {"csv": "format csv", "csv.gz": "compression gzip", "jsonl": "format json", "parquet": "format parquet"}
SALES = """
select i as id, 'shop' || hash(i, 1) % 500 as shop, 'note ' || hash(i, 2) % 1000000 || ', and more' as note,
  date '2024-01-01' + (hash(i, 3) % 365)::int as sold_on,
  timestamp '2025-01-15' + to_seconds((hash(i, 4) % 86400)::int) as paid_at,
  (hash(i, 5) % 100000 / 100)::double as amount, (hash(i, 6) % 9)::bigint as quantity
from range({rows}) numbers(i)
"""
TOTALS = """
select count(*), sum(id), count(distinct shop), sum(length(note)), sum(day(sold_on)), sum(epoch(paid_at)::bigint),
  sum(round(amount * 100)::bigint), sum(quantity) from {table}
"""
# The same two tables as Sluice writes, with the same compression, and nothing else.
BARE = """
import sys, duckdb
database = duckdb.connect(config={"autoinstall_known_extensions": False, "preserve_insertion_order": False})
for table, source in [("bronze", sys.argv[1]), ("silver", "bronze.parquet")]:
    database.execute(f"copy (from '{source}') to '{table}.parquet' (compression zstd, compression_level 1)")
"""


def against_duckdb(bench: Bench) -> Iterator[Result]:
    rows = bench.shrunk(ROWS)
    for kind in KINDS:
        sample = generate(bench.folder(), kind, rows)
        ours, theirs = [], []
        for _ in range(bench.repeats):
            project, bare = Project(bench.folder()), bench.folder()
            init = project.sluice("init", ".", "--sample", str(sample))
            ours.append(project.sluice("run", "sales", *DAY).seconds)
            theirs.append(timed([sys.executable, "-c", BARE, sample], bare).seconds)
            expected = connect().execute(TOTALS.format(table=f"'{bare}/silver.parquet'")).fetchall()[0]
            found = project.rows(TOTALS.format(table="silver.sales"))
            require_equal("The totals of Sluice and of DuckDB", found, [",".join(map(str, expected))])
            say(f"{kind}: init {init.seconds:.1f} s, run {ours[-1]:.1f} s, DuckDB {theirs[-1]:.1f} s")
            shutil.rmtree(project.folder)
        yield Result(f"{rows:,} rows of {kind}, {sample.stat().st_size / 1e6:.0f} MB", ours, "Bare DuckDB", theirs)


def at_ten_times_the_size(bench: Bench) -> Iterator[Result]:
    inits, runs, bare = [], [], []
    for rows in (bench.shrunk(ROWS), bench.shrunk(10 * ROWS)):
        project = Project(bench.folder())
        sample = generate(bench.folder(), "csv", rows)
        inits.append(project.sluice("init", ".", "--sample", str(sample)))
        bare.append(timed([sys.executable, "-c", BARE, sample], bench.folder()))
        runs.append(project.sluice("run", "sales", *DAY))
        require_equal("The rows loaded and written", project.rows("select count(*) from silver.sales"), [str(rows)])
    yield Result("init on a CSV ten times the size", [inits[1].seconds], "The usual size", [inits[0].seconds])
    yield Result("Its run", [runs[1].seconds], "Bare DuckDB", [bare[1].seconds])
    yield Result("Its peak resident memory", [runs[1].peak_mb], "The usual size", [runs[0].peak_mb], "MB")


def generate(folder: Path, kind: str, rows: int) -> Path:
    file = folder / f"sales-2025-01-15.{kind}"
    connect().execute(f"copy ({SALES.format(rows=rows)}) to '{file}' ({KINDS[kind]})")
    return file


def connect() -> duckdb.DuckDBPyConnection:
    return duckdb.connect(config={"autoinstall_known_extensions": False}).execute("set enable_progress_bar = false")
