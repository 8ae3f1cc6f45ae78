"""Writes the orders of one day, the same each time."""

import csv
import sys
from datetime import date
from pathlib import Path

day = date.fromisoformat(sys.argv[1])
file = Path(f"data/orders-{day}.csv")
file.parent.mkdir(exist_ok=True)

# The file gets its name once it is whole, so that nothing reads half of it.
draft = file.with_suffix(".part")
with draft.open("w", newline="") as out:
    rows = csv.writer(out)
    rows.writerow(["order_id", "shop", "amount"])
    for n, shop in enumerate(["north", "south", "west"], start=1):
        rows.writerow([f"{day}-{n}", shop, n * day.day])
draft.replace(file)
print(f"Wrote {file}")
