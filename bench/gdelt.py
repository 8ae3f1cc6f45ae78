"""The work that both peers do: verify and unzip, then bronze, silver and the two facts."""

import hashlib
import io
import sys
import zipfile
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path

import yaml

PIPELINE = yaml.safe_load((Path(__file__).parent.parent / "sql/gdelt/pipeline.yaml").read_text())
TYPES = {"integer": "bigint", "float": "double", "string": "string"}
COLUMNS: dict[str, str] = {
    name: TYPES[kind] for name, kind in PIPELINE["sources"]["events"]["format"]["columns"].items()
}
RULES = " and ".join(
    f"coalesce({rule}, true)" for rule in PIPELINE["models"]["silver.gdelt_events"]["records"]["rules"].values()
)
MEASURES = ["num_mentions", "num_sources", "num_articles"]
FACTS = {
    "fact_events_event_code": {"event_code": "event_code"},
    "fact_events_actor_type": {"actor1_type_code": "actor1_type1_code", "actor2_type_code": "actor2_type1_code"},
}


@dataclass(frozen=True)
class Job:
    mirror: Path
    days: list[str]
    checksums: dict[str, str]

    @staticmethod
    def from_arguments() -> "Job":
        """Takes the mirror, the first day and the number of days. Output goes to the working directory."""
        mirror, first = Path(sys.argv[1]), datetime.fromisoformat(sys.argv[2])
        days = [f"{first + timedelta(n):%Y-%m-%d}" for n in range(int(sys.argv[3]))]
        listed = map(str.split, (mirror / "gdeltv2/masterfilelist.txt").read_text().splitlines())
        return Job(mirror, days, {line[2].rpartition("/")[2]: line[1] for line in listed if len(line) == 3})

    def unzip(self, day: str, target: Path) -> Path:
        with target.open("wb") as text:
            for file in sorted(self.mirror.glob(f"gdeltv2/{day.replace('-', '')}*0.export.CSV.zip")):
                zipped = file.read_bytes()
                if hashlib.md5(zipped).hexdigest() != self.checksums[file.name]:
                    raise ValueError(f"{file} does not have its listed MD5.")
                with zipfile.ZipFile(io.BytesIO(zipped)) as archive:
                    text.write(archive.read(archive.namelist()[0]))
        return target


def silver(bronze: str, parse_date: str, parse_time: str) -> str:
    """The types, cleaning and row rules of Sluice's silver. The two templates parse the text in their {}."""
    special = {
        "sql_date": f"cast({parse_date.format('cast(sql_date as string)')} as date) as event_date",
        "date_added": f"{parse_time.format('cast(date_added as string)')} as added_at",
    }
    numbers = []
    for place in ["actor1_geo", "actor2_geo", "action_geo"]:
        numbers += [f"try_cast({place}_lat as double) as {place}_y", f"try_cast({place}_long as double) as {place}_x"]
        is_point = f"{place}_y is not null and {place}_x is not null and ({place}_y != 0 or {place}_x != 0)"
        special[f"{place}_lat"] = f"case when {is_point} then {place}_y end as {place}_lat"
        special[f"{place}_long"] = f"case when {is_point} then {place}_x end as {place}_long"
    columns = [
        special.get(name, f"nullif(trim({name}), '') as {name}" if kind == "string" else name)
        for name, kind in COLUMNS.items()
    ]
    parsed = f"select *, {', '.join(numbers)} from {bronze}"
    return f"select * from (select {', '.join(columns)}, added_date from ({parsed}) parsed) typed where {RULES}"


def fact(name: str, events: str) -> str:
    keys = [f"coalesce({column}, 'Unknown') as {key}" for key, column in FACTS[name].items()]
    sums = [f"cast(coalesce(sum({measure}), 0) as bigint) as {measure}" for measure in MEASURES]
    columns = ["added_date", "event_date", *keys, "count(*) as num_events", *sums]
    return f"select {', '.join(columns)} from {events} group by all"
