"""dlt at its fastest: ConnectorX reads a table as Arrow, and the destination is a folder of Parquet files."""

import sys
from pathlib import Path

import dlt
from dlt.sources.sql_database import sql_table


def main() -> None:
    url, return_type = sys.argv[1:]
    options = {"conn": url, "return_type": return_type}
    orders = sql_table(url.replace(":", "+psycopg2:", 1), "orders", backend="connectorx", backend_kwargs=options)
    destination = dlt.destinations.filesystem(Path("out").resolve().as_uri())
    pipeline = dlt.pipeline("shop", pipelines_dir="state", destination=destination, dataset_name="shop")
    pipeline.run(orders, loader_file_format="parquet")


if __name__ == "__main__":
    main()
