"""A folder laid out as GDELT's site is: the user's own, or a generated one."""

import hashlib
import random
import string
import zipfile
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path

from measure import Bench, Failure, say

INTERVAL = timedelta(minutes=15)
STAMP = "%Y%m%d%H%M%S"
EVENTS_IN_A_FILE = 1400
CODES = [f"{root:02}{kind}" for root in range(1, 21) for kind in range(6)]
TYPES = ["GOV", "BUS", "CVL", "COP", "EDU", "JUD", "MED", "MIL"]
COUNTRIES = [first + second for first in "ABCGIU" for second in string.ascii_uppercase]


@dataclass(frozen=True)
class Mirror:
    folder: Path
    start: datetime

    def day(self, number: int) -> datetime:
        return self.start + timedelta(days=number)

    def variables(self) -> dict[str, str]:
        return {"base_url": str(self.folder), "lookups_url": str(self.folder / "lookups")}


def mirror_of(bench: Bench, days: int) -> Mirror:
    folder = bench.mirror or bench.scratch / f"mirror-{days}"
    if not bench.mirror and not folder.exists():
        say(f"Generating {days} days of events.")
        generate(folder, days)
    stamps = sorted(file.name[:14] for file in folder.glob("gdeltv2/*0.export.CSV.zip"))
    held = len({stamp[:8] for stamp in stamps})
    if held < days:
        raise Failure(f"{folder}/gdeltv2 holds {held} days of event files, and this needs {days}. Lower --days.")
    return Mirror(folder, datetime.strptime(stamps[0][:8], "%Y%m%d"))


def generate(folder: Path, days: int) -> None:
    (folder / "gdeltv2").mkdir(parents=True)
    write_lookups(folder / "lookups")
    chance = random.Random(1)
    actors = [actor(chance) for _ in range(800)] + ["\t" * 9] * 200
    places = [place(chance) for _ in range(2000)]
    middles = [middle(chance, actors, places) for _ in range(50_000)]
    stories = ["-".join(word(chance) for _ in range(9)) for _ in range(20_000)]
    listing = []
    for slot in range(days * 96):
        time = datetime(2025, 3, 1) + slot * INTERVAL
        dates, stamp = f"{time:%Y%m%d\t%Y%m\t%Y}\t{time.year + time.month / 13:.4f}", time.strftime(STAMP)
        urls = [f"https://news.example/{slot}/{story}" for story in chance.choices(stories, k=EVENTS_IN_A_FILE // 4)]
        text = "".join(
            f"{1_000_000_000 + slot * EVENTS_IN_A_FILE + n}\t{dates}\t{fields}\t{stamp}\t{urls[n // 4]}\n"
            for n, fields in enumerate(chance.choices(middles, k=EVENTS_IN_A_FILE))
        )
        file = folder / "gdeltv2" / f"{stamp}.export.CSV.zip"
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            archive.writestr(file.stem, text)
        listing.append(f"{file.stat().st_size} {hashlib.md5(file.read_bytes()).hexdigest()} {file.as_uri()}\n")
    (folder / "gdeltv2/masterfilelist.txt").write_text("".join(listing))


def word(chance: random.Random) -> str:
    return "".join(chance.choices(string.ascii_lowercase, k=chance.randint(3, 9)))


def actor(chance: random.Random) -> str:
    country, kind = chance.choice(COUNTRIES) + "X", chance.choice([*TYPES, "", "", ""])
    return "\t".join([country + kind, word(chance).upper(), country, "", "", "", "", kind, "", ""])


def place(chance: random.Random) -> str:
    country, name = chance.choice(COUNTRIES), ", ".join(word(chance).title() for _ in range(3))
    point = f"{chance.uniform(-60, 70):.4f}\t{chance.uniform(-180, 180):.4f}"
    return f"4\t{name}\t{country}\t{country}01\t{chance.randrange(99999)}\t{point}\t{chance.randrange(9999999)}"


def middle(chance: random.Random, actors: list[str], places: list[str]) -> str:
    """The columns from the first actor to the place of the action."""
    code, mentions = chance.choice(CODES), chance.randint(1, 10)
    action = [chance.randint(0, 1), code, code, code[:2], chance.randint(1, 4), 10.0 - int(code[:2])]
    reports = [mentions, 1, mentions, chance.gauss(-2, 4)]
    return "\t".join(map(str, [*chance.choices(actors, k=2), *action, *reports, *chance.choices(places, k=3)]))


def write_lookups(folder: Path) -> None:
    folder.mkdir()
    lists = {"eventcodes": sorted({*CODES, *(code[:2] for code in CODES)}), "type": TYPES}
    for name in ["country", "ethnic", "eventcodes", "goldsteinscale", "knowngroup", "religion", "type"]:
        lines = [f"{code}\tGenerated {code}\n" for code in lists.get(name, ["XXX"])]
        (folder / f"CAMEO.{name}.txt").write_text("".join(["CODE\tLABEL\n", *lines]))
    (folder / "FIPS.country.txt").write_text("".join(f"{code}\tCountry {code}\n" for code in COUNTRIES))
