"""What one more day costs in a user's own pipeline, after a short history and after a long one."""

import json
import os
import random
import shutil
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path

from measure import Bench, Failure, Result, require_equal, say
from sluice import Project

START = date(2020, 1, 1)
DELIVERIES = 5
NEW_SALES = 1800  # A day's new keys, which count upwards.
UPDATES = 200  # A day's new versions of keys of the RECENT_DAYS before it.
RECENT_DAYS = 7

PIPELINE = """\
interval: 1d
start: {start}
sources:
  sales:
    type: files
    url: {url}
    file: "%Y-%m-%d.csv"
    format: {{type: csv, columns: {{id: integer, shop: string, amount: integer, sold_at: timestamp}}}}
"""
SALES = "{{ ref('bronze.sales') }}"
BY_SHOP = f"select shop, sum(amount) as amount from {SALES} group by 1"
EACH_SALE = f"select id, shop, amount, sold_at from {SALES}"


@dataclass(frozen=True)
class Model:
    table: str
    config: str
    query: str
    total: str  # An aggregate that must be the same over this table as over bronze.


MODELS = {
    "view": Model("gold.shops_view", "materialized='view'", BY_SHOP, "sum(amount)"),
    "table": Model("gold.shops", "materialized='table'", BY_SHOP, "sum(amount)"),
    "window": Model(
        "gold.delivered",
        "materialized='window', time_column='interval_start'",
        f"select interval_start, shop, sum(amount) as amount from {SALES} group by 1, 2",
        "sum(amount)",
    ),
    "partitions": Model(
        "gold.sold",
        "materialized='partitions', time_column='day'",
        f"select cast(sold_at as date) as day, shop, sum(amount) as amount from {SALES} group by 1, 2",
        "sum(amount)",
    ),
    "merge": Model(
        "gold.latest", "materialized='merge', unique_key='id', newest_by='sold_at'", EACH_SALE, "count(distinct id)"
    ),
    "history": Model(
        "gold.versions", "materialized='history', unique_key='id', newest_by='sold_at'", EACH_SALE, "count(distinct id)"
    ),
    "event-time": Model(
        "silver.events",
        "time_column='sold_at', records={'dedupe_by': 'id'} ",
        f"select id, shop, amount, sold_at, {{{{ lineage() }}}} from {SALES}",
        "count(distinct id)",
    ),
}


def one_more_day(bench: Bench) -> Iterator[Result]:
    models = {kind: MODELS[kind] for kind in bench.materializations}
    data = bench.folder()
    for number in range(bench.long_days + DELIVERIES):
        write_day(data, number)
    homes = load_histories(bench, data, models.values())

    for kind, model in models.items():
        projects = {days: project_of(bench, data, [model]) for days in homes}
        for days, home in homes.items():
            shutil.copytree(home, projects[days].folder / ".sluice")
        os.sync()  # Otherwise the first run would wait for the copies to reach the disk.
        whole: dict[int, list[float]] = {days: [] for days in homes}
        own: dict[int, list[float]] = {days: [] for days in homes}
        for delivery in range(DELIVERIES):
            # The machine's speed drifts, so the homes take turns, and take turns at going first.
            for days in sorted(homes, reverse=delivery % 2 == 1):
                whole[days].append(load(projects[days], days + delivery, days + delivery + 1))
                own[days].append(task_seconds(projects[days], model))
        for project in projects.values():
            built, bronze = (
                project.rows(f"select {model.total} from {name}") for name in (model.table, "bronze.sales")
            )
            require_equal(f"The {model.total} of {model.table} and of bronze", built, bronze)
            shutil.rmtree(project.folder)
        work, base = f"`{kind}`: one more day after {bench.long_days}, median of {DELIVERIES}", f"After {bench.days}"
        yield Result(work, whole[bench.long_days], base, whole[bench.days])
        yield Result("The model's own task", own[bench.long_days], base, own[bench.days])


def day(number: int) -> date:
    return START + timedelta(days=number)


def write_day(data: Path, number: int) -> None:
    dice = random.Random(number)
    first = number * NEW_SALES
    recent = range(max(0, first - RECENT_DAYS * NEW_SALES), first)
    keys = [*range(first, first + NEW_SALES), *dice.sample(recent, min(UPDATES, len(recent)))]
    lines = ["id,shop,amount,sold_at"]
    for key in keys:
        time = f"{dice.randrange(24):02}:{dice.randrange(60):02}:{dice.randrange(60):02}"
        lines.append(f"{key},shop-{key % 50},{dice.randrange(1, 500)},{day(number)}T{time}Z")
    (data / f"{day(number)}.csv").write_text("\n".join(lines) + "\n")


def project_of(bench: Bench, data: Path, models: Iterable[Model]) -> Project:
    project = Project(bench.folder())
    files = {
        "pipeline.yaml": PIPELINE.format(start=START, url=json.dumps(str(data))),
        "bronze/sales.sql": "select * from {{ source('sales') }}\n",
    } | {
        f"{model.table.replace('.', '/')}.sql": f"{{{{ config({model.config}) }}}}\n{model.query}\n" for model in models
    }
    for name, text in files.items():
        path = project.folder / "sql/shop" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
    return project


def load_histories(bench: Bench, data: Path, models: Iterable[Model]) -> dict[int, Path]:
    """Loads all the models together. Gives the short home and the long one, by their days."""
    project = project_of(bench, data, models)
    short, long = bench.folder() / "home", project.folder / ".sluice"
    say(f"The first {bench.days} days: {load(project, 0, bench.days):.1f} s")
    shutil.copytree(long, short)
    say(f"On to {bench.long_days} days: {load(project, bench.days, bench.long_days):.1f} s")
    return {bench.days: short, bench.long_days: long}


def load(project: Project, first: int, end: int) -> float:
    """Seconds of the whole command, start-up included."""
    timing = project.sluice("run", "shop", f"--from={day(first)}", f"--to={day(end)}", "--json")
    require_equal("The files downloaded and the new days", json.loads(timing.output)["downloaded_files"], end - first)
    return timing.seconds


def task_seconds(project: Project, model: Model) -> float:
    """The model's build and gate in the last run. No command prints this, so it is read from the ledger."""
    query = "select finished_at - started_at from tasks where task = ? order by started_at desc limit 1"
    with closing(sqlite3.connect(project.folder / ".sluice/ledger.db")) as ledger:
        found = ledger.execute(query, [model.table]).fetchone()
    if found is None or found[0] is None:
        raise Failure(f"the ledger has no finished task for {model.table}.")
    return float(found[0]) / 1000
