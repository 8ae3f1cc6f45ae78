"""Spark in local mode, on every core, with one job for all the days."""

import os
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from pyspark.sql import SparkSession

import gdelt


def main() -> None:
    job = gdelt.Job.from_arguments()

    def unzip(day: str) -> None:
        folder = Path(f"text/added_date={day}")
        folder.mkdir(parents=True)
        job.unzip(day, folder / "events.tsv")

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        list(pool.map(unzip, job.days))

    os.environ["SPARK_LOCAL_IP"] = "127.0.0.1"
    spark = (
        SparkSession.builder.master("local[*]")
        .config("spark.driver.memory", "4g")
        # The JVM would otherwise interpret the code that Spark generates for so many columns.
        .config("spark.driver.extraJavaOptions", "-XX:+UseParallelGC -XX:-DontCompileHugeMethods")
        .config("spark.ui.enabled", "false")
        .config("spark.sql.session.timeZone", "UTC")
        .config("spark.sql.shuffle.partitions", str(os.cpu_count()))
        .config("spark.sql.parquet.compression.codec", "zstd")
        .config("spark.hadoop.parquet.compression.codec.zstd.level", "1")
        .getOrCreate()
    )
    schema = ", ".join(f"{name} {kind}" for name, kind in gdelt.COLUMNS.items())
    spark.read.csv("text", schema, sep="\t", quote="").write.parquet("bronze")
    spark.read.parquet("bronze").createTempView("bronze")

    events = spark.sql(
        gdelt.silver("bronze", "try_to_timestamp({}, 'yyyyMMdd')", "try_to_timestamp({}, 'yyyyMMddHHmmss')")
    )
    # Looking for a repeated id is far cheaper than the shuffle that removes none.
    if spark.sql("select 1 from bronze group by added_date, event_id having count(*) > 1").head():
        events = events.dropDuplicates(["added_date", "event_id"])
    events.write.parquet("silver")
    spark.read.parquet("silver").createTempView("silver")
    for name in gdelt.FACTS:
        spark.sql(gdelt.fact(name, "silver")).write.parquet(name)
    spark.stop()


if __name__ == "__main__":
    main()
