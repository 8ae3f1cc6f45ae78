"""Runs random graphs through Airflow, and stores the state in which each task ends, for Sluice's tests to match.

`bench/run judge` writes the file anew. Each line has a seed and its tasks, parents first:

    name, after, rule    The task, its parents and its trigger rule
    does                 succeed, fail or skip
    chooses              Of a branch: the children that it follows. They have no other parent.
    items                Of a mapped task, in place of `does`: what each item does
    from                 The parent that returns those items. Without it they are a literal.
    state, item_states   What Airflow gave: the second if it expanded the task

`dag.test()` runs all tasks that are ready before it looks at the graph again. So where Airflow's answer depends on
which parent ends first, the file has the answer for that order. A mapped task whose list failed and whose rule
would skip it has no fixed answer either: two of Airflow's checks each set a state, and the later one stands.
"""

import argparse
import json
import random
import shutil
import sys
import tempfile
from pathlib import Path
from typing import Any

from measure import ROOT, Failure, timed

Task = dict[str, Any]
FIXTURE = ROOT / "worker/src/test/resources/airflow/graphs.jsonl"
STATES = {"success", "failed", "skipped", "upstream_failed"}
RULES = [
    "all_success",
    "all_failed",
    "all_done",
    "all_done_min_one_success",
    "all_skipped",
    "one_success",
    "one_failed",
    "one_done",
    "none_failed",
    "none_failed_min_one_success",
    "none_skipped",
    "always",
]


def generate(seed: int) -> list[Task]:
    chance = random.Random(seed)
    size = chance.randint(4, 8)
    tasks: list[Task] = []
    lists: dict[str, list[str]] = {}
    arms: list[Task] = []  # A branch, once for each child that it has yet to get.

    def outcomes(count: int) -> list[str]:
        return chance.choices(["succeed", "fail", "skip"], weights=[3, 1, 1], k=count)

    for n in range(size):
        task: Task = {"name": f"t{n}", "after": [], "rule": "all_success"}
        plain = [other for other in tasks if "chooses" not in other]
        if arms:
            branch = arms.pop()
            task["after"] = [branch["name"]]
            if chance.random() < 0.5:
                branch["chooses"].append(task["name"])
        elif plain and chance.random() < (0.4 if n == 1 else 0.9):
            parents = chance.sample(plain, min(len(plain), chance.choice([1, 2, 2, 3])))
            task["after"] = sorted(parent["name"] for parent in parents)
            task["rule"] = chance.choice(["all_success", *RULES])

        kind = chance.random()
        if kind < 0.1 and size - n - len(arms) > 2:
            task |= {"does": "succeed", "chooses": []}
            arms += [task, task]
        elif kind > 0.8:
            task["items"] = outcomes(chance.randint(0, 3))
            listers = [other["name"] for other in plain if other["name"] in task["after"] and "items" not in other]
            # Airflow refuses `always` for a task that is mapped over another's result.
            if listers and task["rule"] != "always" and chance.random() < 0.7:
                task["from"] = chance.choice(listers)
                task["items"] = lists.setdefault(task["from"], task["items"])
        else:
            task["does"] = outcomes(1)[0]
        tasks.append(task)
    return tasks


def judge(graphs: list[dict[str, Any]], folder: Path) -> None:
    """Adds Airflow's states to the tasks. It runs in one process on SQLite, and needs no network."""
    (folder / "dags").mkdir()
    dag = shutil.copy(Path(__file__).with_name("airflow_judge_dag.py"), folder / "dags")
    (folder / "graphs.json").write_text(json.dumps(graphs))
    settings = {
        "AIRFLOW_HOME": str(folder),
        "AIRFLOW__CORE__LOAD_EXAMPLES": "false",
        "AIRFLOW__LOGGING__LOGGING_LEVEL": "CRITICAL",
        "AIRFLOW__METRICS__OTEL_ON": "false",
        "AIRFLOW__METRICS__STATSD_ON": "false",
        "AIRFLOW__SENTRY__SENTRY_ON": "false",
        "AIRFLOW__TRACES__OTEL_ON": "false",
        "OTEL_SDK_DISABLED": "true",
    }
    timed(["airflow", "db", "migrate"], folder, settings)
    timed([sys.executable, dag, "graphs.json", "states.jsonl"], folder, settings)
    for graph, line in zip(graphs, (folder / "states.jsonl").read_text().splitlines(), strict=True):
        instances = json.loads(line)
        for task in graph["tasks"]:
            states = {index: state for name, index, state in instances if name == task["name"]}
            if not states or not STATES.issuperset(states.values()):
                raise Failure(f"Airflow left {task['name']} of seed {graph['seed']} as {states}.")
            if -1 in states:
                task["state"] = states[-1]
            else:
                task["item_states"] = [states[index] for index in range(len(task["items"]))]


def main() -> int:
    parser = argparse.ArgumentParser(
        prog="bench/run judge", description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--graphs", type=int, default=200, help="how many, with seeds from 1 (200)")
    parser.add_argument("--output", type=Path, default=FIXTURE, help=f"default: {FIXTURE.relative_to(ROOT)}")
    arguments = parser.parse_args()
    if arguments.graphs < 1:
        parser.error("--graphs must be 1 or more.")
    graphs = [{"seed": seed, "tasks": generate(seed)} for seed in range(1, arguments.graphs + 1)]
    with tempfile.TemporaryDirectory(prefix="sluice-judge-") as folder:
        try:
            judge(graphs, Path(folder))
        except Failure as failure:
            print(f"bench: {failure}", file=sys.stderr)
            return 1
    arguments.output.parent.mkdir(parents=True, exist_ok=True)
    arguments.output.write_text("".join(json.dumps(graph, separators=(",", ":")) + "\n" for graph in graphs))
    print(f"Wrote {len(graphs)} graphs to {arguments.output}")
    return 0


if __name__ == "__main__":
    sys.exit(main())
