"""The half of airflow_judge.py that runs inside Airflow: both a DAG file, and the program that tests each graph."""

import json
import os
import sys
from pathlib import Path
from typing import Any

from airflow.sdk import DAG, task
from airflow.sdk.exceptions import AirflowSkipException

# Each `dag.test()` parses this file again, so the file defines only the graph that is in this variable.
CURRENT = "JUDGED_GRAPH"


def act(does: str, result: list[str] | None = None) -> list[str] | None:
    if does == "fail":
        raise RuntimeError("This task fails.")
    if does == "skip":
        raise AirflowSkipException("This task skips.")
    return result


def build(graph: dict[str, Any]) -> Any:
    lists = {spec["from"]: spec["items"] for spec in graph["tasks"] if "from" in spec}
    made: dict[str, Any] = {}
    with DAG(f"seed{graph['seed']}", schedule=None) as dag:
        for spec in graph["tasks"]:
            name = spec["name"]
            decorator = task.branch if "chooses" in spec else task
            step = decorator(task_id=name, trigger_rule=spec["rule"])(act)
            if "items" in spec:
                made[name] = step.expand(does=made[spec["from"]] if "from" in spec else spec["items"])
            else:
                made[name] = step(spec["does"], spec.get("chooses", lists.get(name)))
            for parent in spec["after"]:
                made[name].set_upstream(made[parent])
    return dag


def main(graphs: Path, states: Path) -> None:
    with states.open("w") as out:
        for graph in json.loads(graphs.read_text()):
            os.environ[CURRENT] = json.dumps(graph)
            instances = build(graph).test().get_task_instances()
            print(json.dumps([[one.task_id, one.map_index, one.state] for one in instances]), file=out, flush=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
elif CURRENT in os.environ:
    current = build(json.loads(os.environ[CURRENT]))
