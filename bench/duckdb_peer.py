"""A bare DuckDB program: no gates, ledger, raw files or syncs. It loads a day on each core."""

import os
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import duckdb

import gdelt

# These options and the settings below are those that Sluice uses.
PARQUET = """(
    format parquet, compression zstd, compression_level 1, write_bloom_filter false,
    row_group_size 32768, preserve_order false
)"""


def load(database: duckdb.DuckDBPyConnection, job: gdelt.Job, day: str) -> None:
    with database.cursor() as session:
        text = job.unzip(day, Path(f"{day}.tsv"))
        bronze, silver = f"'bronze/{day}.parquet'", f"'silver/{day}.parquet'"
        csv = f"read_csv('{text}', delim='\t', quote='', header=false, auto_detect=false, columns={gdelt.COLUMNS})"
        session.execute(f"copy (select *, date '{day}' as added_date from {csv}) to {bronze} {PARQUET}")
        text.unlink()

        events = gdelt.silver(bronze, "try_strptime({}, '%Y%m%d')", "try_strptime({}, '%Y%m%d%H%M%S')")
        # Looking for a repeated id is far cheaper than removing none.
        if session.execute(f"select 1 from {bronze} group by event_id having count(*) > 1").fetchone():
            events = f"select distinct on (event_id) * from ({events})"
        session.execute(f"copy ({events}) to {silver} {PARQUET}")
        for name in gdelt.FACTS:
            session.execute(f"copy ({gdelt.fact(name, silver)}) to '{name}/{day}.parquet' {PARQUET}")


def main() -> None:
    job = gdelt.Job.from_arguments()
    for table in ["bronze", "silver", *gdelt.FACTS]:
        Path(table).mkdir()
    database = duckdb.connect(config={"autoinstall_known_extensions": False})
    database.execute("set enable_external_file_cache = false; set write_buffer_row_group_count = 1")
    database.execute("set async_threads = 0; set read_ahead_depth = 0")
    database.execute(f"set external_threads = {os.cpu_count()}")
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        list(pool.map(lambda day: load(database, job, day), job.days))


if __name__ == "__main__":
    main()
