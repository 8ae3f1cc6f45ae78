"""The cost of orchestration alone: chains and maps of tasks that do nothing."""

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


def mapped(bench: Bench) -> Iterator[Result]:
    """A small job warms each up, and the other is not running meanwhile."""
    items = bench.shrunk(1000)
    sizes = {"warm_up": PARALLEL, "map": items}
    jobs = ["warm_up"] + ["map"] * bench.repeats

    project = Project(bench.folder())
    for name, size in sizes.items():
        each = {"for_each": list(range(size)), "max_parallel": PARALLEL, "command": ["true"]}
        write_pipeline(project, name, {"tasks": {"each": each}})
    with project.served() as server:
        ours = [server.job(name) for name in jobs]
        tasks = [task for run in server.runs("map") for task in run["tasks"]]
    done = sorted(task["name"] for task in tasks if task["name"].startswith("each[") and task["state"] == "done")
    require_equal("Sluice's finished items and those asked for", len(done), items * bench.repeats)
    say(f"Sluice: {', '.join(f'{seconds:.1f}' for seconds in ours)} s, of which the first is a warm-up")

    with airflow_peer.started(bench.folder(), airflow_peer.MAPS.format(sizes=sizes), PARALLEL) as airflow:
        theirs = [airflow.trigger(name) for name in jobs]
        require_equal("The finished items of Sluice and of Airflow", done, sorted(airflow.finished_items("map")))
    yield Result(f"A task mapped over {items:,} items, {PARALLEL} at a time", ours[1:], "Airflow", theirs[1:])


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

    with airflow_peer.started(bench.folder(), airflow_peer.CHAIN.format(tasks=tasks), PARALLEL) as airflow:
        theirs = [airflow.backfill(first, size) for first, size in zip(firsts, batches, strict=True)]
        require_equal("The finished tasks of Sluice and of Airflow", done * tasks, airflow.finished_tasks())
    return Result(work, ours[1:], "Airflow", theirs[1:])


def write_project(bench: Bench, tasks: int) -> Project:
    project = Project(bench.folder())
    chained = {f"t{n}": {"command": ["true"], "depends_on": [f"t{n - 1}"] if n else []} for n in range(tasks)}
    write_pipeline(project, "chain", {"interval": "1d", "start": START.date(), "tasks": chained})
    return project


def write_pipeline(project: Project, name: str, settings: dict[str, object]) -> None:
    file = project.folder / "sql" / name / "pipeline.yaml"
    file.parent.mkdir(parents=True)
    file.write_text(yaml.safe_dump(settings))
