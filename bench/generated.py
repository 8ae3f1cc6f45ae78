"""Writes the pipelines of a large project."""

from datetime import date, datetime

import yaml

from sluice import Project

START = datetime(2020, 1, 1)
LAYER = 10
ROWS = 1000


def write(project: Project, path: str, text: str) -> None:
    file = project.folder / path
    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_text(text)


def write_pipeline(project: Project, name: str, keys: dict[str, object]) -> None:
    write(project, f"sql/{name}/pipeline.yaml", yaml.safe_dump({"interval": "1d", "start": START.date(), **keys}))


def write_graph(project: Project, name: str, tasks: int) -> None:
    """Commands that do nothing, in layers of ten. Each waits for the one above it."""
    graph = {
        f"t{n}": {"command": ["true"], "depends_on": [f"t{n - LAYER}"] if n >= LAYER else []} for n in range(tasks)
    }
    write_pipeline(project, name, {"tasks": graph})


def write_small_pipelines(project: Project, count: int, day: date, cron: str = "0 6 * * *") -> list[str]:
    """Each loads one CSV file, which exists for `day`, into a bronze and a gold table. Returns their names."""
    lines = [f"{n},region{n % 5},{n % 90}\n" for n in range(ROWS)]
    write(project, f"data/{day:%Y-%m-%d}.csv", "id,region,units\n" + "".join(lines))
    columns = {"id": "integer", "region": "string", "units": "integer"}
    source = {"type": "files", "url": "data", "file": "%Y-%m-%d.csv", "format": {"type": "csv", "columns": columns}}
    names = [f"small{n:04}" for n in range(count)]
    for name in names:
        write_pipeline(project, name, {"schedule": {"cron": cron}, "sources": {"orders": source}})
        write(project, f"sql/{name}/bronze/{name}.sql", "select * from {{ source('orders') }}\n")
        total = "select region, sum(units) as units from {{ ref('bronze." + name + "') }} group by 1\n"
        write(project, f"sql/{name}/gold/{name}.sql", "{{ config(materialized='table') }}\n" + total)
    return names
