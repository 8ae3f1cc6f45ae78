"""Airflow with LocalExecutor on PostgreSQL, with its scheduler's sleep tuned away."""

import os
import secrets
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path

import psycopg

from measure import Failure, free_port, require_equal, running, say, timed, wait_until

# A function in the task's own process is the least that Airflow really executes. It only marks an EmptyOperator done.
CHAIN = """
from datetime import datetime
from airflow.providers.standard.operators.python import PythonOperator
from airflow.sdk import DAG, chain

with DAG("chain", schedule="@daily", start_date=datetime(2020, 1, 1), end_date=datetime(2024, 1, 1), catchup=False):
    chain(*[PythonOperator(task_id=f"t{{n}}", python_callable=lambda: None) for n in range({tasks})])
"""

MAPS = """
import subprocess
from airflow.sdk import DAG, task

@task
def each(item):
    subprocess.run(["true"], check=True)

for name, items in {sizes}.items():
    with DAG(name, schedule=None):
        each.expand(item=list(range(items)))
"""


@dataclass(frozen=True)
class Airflow:
    folder: Path
    settings: dict[str, str]
    database: str
    parallel: int

    def backfill(self, first: datetime, runs: int) -> float:
        """Seconds from the start of the first run to the end of the last, which leaves out the command's own time."""
        last = first + timedelta(days=runs - 1)
        dates = [f"--from-date={first:%Y-%m-%d}", f"--to-date={last:%Y-%m-%d}", f"--max-active-runs={self.parallel}"]
        timed(["airflow", "backfill", "create", "--dag-id=chain", *dates], self.folder, self.settings)
        these = f"from dag_run where logical_date between '{first}Z' and '{last}Z'"
        ended = f"select count(*) {these} and state in ('success', 'failed')"
        wait_until("Airflow has finished", lambda: self.number(ended) == runs, seconds=3600, pause=1)
        require_equal(
            "Airflow's good runs and those asked for",
            self.number(f"select count(*) {these} and state = 'success'"),
            runs,
        )
        seconds = self.number(f"select extract(epoch from max(end_date) - min(start_date)) {these}")
        # The scheduler would note this only within half a minute, and refuses another backfill until then.
        self.number("update backfill set completed_at = now() returning id")
        say(f"Airflow: {seconds:.1f} s")
        return seconds

    def trigger(self, dag: str) -> float:
        """Seconds from the start of a new run to its end. That leaves out the command, which expands a literal list."""
        run = secrets.token_hex(8)
        timed(["airflow", "dags", "trigger", dag, f"--run-id={run}"], self.folder, self.settings)
        this = f"from dag_run where run_id = '{run}'"
        ended = f"select count(*) {this} and state in ('success', 'failed')"
        wait_until("Airflow has finished", lambda: self.number(ended) == 1, seconds=3600, pause=1)
        if not self.number(f"select count(*) {this} and state = 'success'"):
            raise Failure(f"Airflow's run of {dag} failed.")
        seconds = self.number(f"select extract(epoch from end_date - start_date) {this}")
        say(f"Airflow: {seconds:.1f} s")
        return seconds

    def finished_items(self, dag: str) -> list[str]:
        """The items that have succeeded in any run, each named as `task[0]`."""
        sql = "select task_id, map_index from task_instance where dag_id = %s and state = 'success'"
        with psycopg.connect(f"postgresql://{self.database}") as connection:
            return [f"{task}[{index}]" for task, index in connection.execute(sql, [dag])]

    def finished_tasks(self) -> int:
        return int(self.number("select count(*) from task_instance where state = 'success'"))

    def number(self, sql: str) -> float:
        with psycopg.connect(f"postgresql://{self.database}") as connection:
            return float(connection.execute(sql).fetchall()[0][0])


@contextmanager
def started(folder: Path, dags: str, parallel: int) -> Iterator[Airflow]:
    """`dags` is the text of a DAG file."""
    (folder / "dags").mkdir()
    (folder / "dags/bench.py").write_text(dags)
    port = free_port()
    with postgres() as database:
        settings = {
            "AIRFLOW_HOME": str(folder),
            "AIRFLOW__API__BASE_URL": f"http://127.0.0.1:{port}",
            "AIRFLOW__API__HOST": "127.0.0.1",
            "AIRFLOW__API__PORT": str(port),
            "AIRFLOW__API_AUTH__JWT_SECRET": secrets.token_hex(32),
            "AIRFLOW__CORE__DAGS_ARE_PAUSED_AT_CREATION": "false",
            "AIRFLOW__CORE__EXECUTOR": "LocalExecutor",
            "AIRFLOW__CORE__LOAD_EXAMPLES": "false",
            "AIRFLOW__CORE__PARALLELISM": str(parallel),
            "AIRFLOW__DATABASE__SQL_ALCHEMY_CONN": f"postgresql+psycopg2://{database}",
            "AIRFLOW__SCHEDULER__SCHEDULER_IDLE_SLEEP_TIME": "0.05",
            "AIRFLOW__SCHEDULER__USE_JOB_SCHEDULE": "false",
            "PYTHONUNBUFFERED": "1",
        }
        timed(["airflow", "db", "migrate"], folder, settings)
        timed(["airflow", "dags", "reserialize"], folder, settings)
        with (
            running(["airflow", "api-server", "--apps=execution"], folder, "startup complete", settings),
            running(["airflow", "scheduler", "--skip-serve-logs"], folder, "Starting the scheduler", settings),
        ):
            yield Airflow(folder, settings, database, parallel)


@contextmanager
def postgres() -> Iterator[str]:
    """Gives the user, address and database of a new server."""
    initdb = shutil.which("initdb") or max(Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None)
    if not initdb:
        raise Failure("This suite needs PostgreSQL. Install it, and put initdb on PATH.")
    user = "nobody" if os.geteuid() == 0 else None  # It refuses to run as root.
    port = free_port()
    with tempfile.TemporaryDirectory() as data:
        if user:
            shutil.chown(data, user)
        create = [str(initdb), "--username=airflow", "--auth=trust", "--encoding=UTF8", data]
        subprocess.run(create, cwd=data, user=user, check=True, capture_output=True)
        server = [str(Path(initdb).with_name("postgres")), "-D", data, "-h", "127.0.0.1", "-k", "", "-p", str(port)]
        server += ["-c", "synchronous_commit=off"]  # As the SQLite files of Sluice and of Temporal are.
        with running(server, Path(data), "ready to accept connections", {"LC_ALL": "C"}, user):
            yield f"airflow@127.0.0.1:{port}/postgres"
