"""The cost of orchestration alone: chains of tasks that do nothing."""

import json
from collections.abc import Iterator
from datetime import datetime, timedelta

import yaml

import airflow_peer
from measure import Bench, Result, require_equal, say
from sluice import Project

START = datetime(2020, 1, 1)
PARALLEL = 4


def chain(bench: Bench) -> Iterator[Result]:
    yield compare(bench, "A chain of 40 tasks", tasks=40, runs=1)


def backfill(bench: Bench) -> Iterator[Result]:
    yield compare(bench, f"100 runs of 10 tasks, {PARALLEL} at a time", tasks=10, runs=100)


def compare(bench: Bench, work: str, tasks: int, runs: int) -> Result:
    """Each warms up first, and the other is not running meanwhile."""
    batches = [min(runs, PARALLEL)] + [runs] * bench.repeats
    firsts = [START + timedelta(days=sum(batches[:n])) for n in range(len(batches))]

    project = write_project(bench, tasks)
    with project.served() as server:
        ours = [
            server.backfill("chain", first, first + timedelta(days=size), {"parallel": PARALLEL})
            for first, size in zip(firsts, batches, strict=True)
        ]
    done = json.loads(project.sluice("status", "chain", "--json").output)["pipelines"][0]["intervals"]["done"]
    require_equal("Sluice's finished runs and those asked for", done, sum(batches))
    say(f"Sluice: {', '.join(f'{seconds:.1f}' for seconds in ours)} s, of which the first is a warm-up")

    with airflow_peer.started(bench.folder(), tasks, PARALLEL) as airflow:
        theirs = [airflow.backfill(first, size) for first, size in zip(firsts, batches, strict=True)]
        require_equal("The finished tasks of Sluice and of Airflow", done * tasks, airflow.finished_tasks())
    return Result(work, ours[1:], "Airflow", theirs[1:])


def write_project(bench: Bench, tasks: int) -> Project:
    project = Project(bench.folder())
    chained = {f"t{n}": {"command": ["true"], "depends_on": [f"t{n - 1}"] if n else []} for n in range(tasks)}
    file = project.folder / "sql/chain/pipeline.yaml"
    file.parent.mkdir(parents=True)
    file.write_text(yaml.safe_dump({"interval": "1d", "start": START.date(), "tasks": chained}))
    return project
