package dev.sluice.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sluice.testing.Project;
import dev.sluice.testing.Served;
import dev.sluice.testing.Shop;
import dev.sluice.testing.Temporal;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Pipelines with a time zone, or with intervals that do not divide a day. */
class LocalDaysIT {
  private static final String HEADER = "id,shop,amount,sold_at\n";
  private static final String DAILY =
      "{{ config(materialized='window', time_column='day') }} select {{"
          + " local_date('interval_start', 'Europe/Berlin') }} as day, sum(amount) as total from {{"
          + " ref('bronze.sales') }} group by 1";

  @TempDir Path folder;

  private Shop shop(String timing, String file) {
    Shop shop = new Shop(folder);
    shop.edit("pipeline.yaml", "interval: 1d", timing.replace("; ", "\n"));
    shop.edit("pipeline.yaml", "%Y-%m-%d.csv", file);
    return shop;
  }

  @Test
  void bothPassesOfARepeatedHourCountForTheirDay() {
    Shop shop = shop("interval: 1h; timezone: Europe/Berlin", "%Y-%m-%d-%H%z.csv");
    shop.model("gold.daily", DAILY);
    List<String> hours =
        List.of("25-23+0200", "26-00+0200", "26-02+0200", "26-02+0100", "26-23+0100");
    hours.forEach(
        hour ->
            shop.write(
                "data/2025-10-" + hour + ".csv", HEADER + "1,north,1,2025-10-26T00:00:00Z\n"));

    assertThat(shop.sluice("run shop --from 2025-10-25T23:00 --to 2025-10-27").exits(0).out())
        .contains("shop 2025-10-25T23:00..2025-10-27", "5 done, 21 absent");

    assertThat(shop.rows("select * from gold.daily order by day"))
        .isEqualTo("2025-10-25|1 2025-10-26|4");
    shop.isSound();
  }

  @Test
  void aVersionThatHasADateBeginsAtTheFirstLocalMidnight() {
    Shop shop = shop("interval: 1d; timezone: America/Havana", "%Y-%m-%d.csv");
    shop.model(
        "gold.prices",
        "{{ config(materialized='history', unique_key='id', newest_by='day') }} select id, amount,"
            + " {{ local_date('sold_at', 'America/Havana') }} as day from {{ ref('bronze.sales')"
            + " }}");
    shop.write("data/2025-11-02.csv", HEADER + "1,north,1,2025-11-02T12:00:00Z\n");
    shop.write("data/2025-11-03.csv", HEADER + "1,north,2,2025-11-04T04:59:00Z\n");

    shop.sluice("run shop --from 2025-11-02 --to 2025-11-04").exits(0);

    assertThat(shop.rows("select valid_from from gold.prices order by 1"))
        .isEqualTo("2025-11-02T04:00:00Z 2025-11-03T05:00:00Z");
    shop.isSound();
  }

  @Test
  void aWeekdayScheduleRunsItsTaskOnceForTheWeekend() throws IOException {
    Project project = new Project(folder);
    Path log = folder.resolve("days.txt");
    project.write(
        "sql/report/pipeline.yaml",
        """
        timezone: Europe/London
        interval: schedule
        start: 2025-07-01
        schedule: {cron: 0 0 * * MON-FRI}
        tasks:
          note: {command: [sh, -c, 'echo {{ ds }} {{ data_interval_end }} >> %s']}
        """
            .formatted(log));

    project.sluice("run", "report", "--from", "2025-07-04", "--to", "2025-07-07").exits(0);

    assertThat(Files.readAllLines(log)).containsExactly("2025-07-04 2025-07-06T23:00:00Z");
  }

  @Test
  void aBackfillThatIsTypedIntoTemporalTakesLocalDays() throws Exception {
    Shop shop = shop("interval: 1d; timezone: America/New_York", "%Y-%m-%d.csv");
    List.of(1, 2, 3).forEach(day -> shop.sales(day, day + ",north,5"));

    try (Served served = Served.start(shop.project)) {
      String input = "{\"pipeline\":\"shop\",\"from\":\"2025-01-02\",\"to\":\"2025-01-03\"}";
      assertThat(Temporal.result(served.temporal().start("Backfill", input)).done()).isOne();
    }

    assertThat(shop.rows("select id, interval_start from bronze.sales"))
        .isEqualTo("2|2025-01-02T05:00:00Z");
  }

  @Test
  void loadedTimeKeepsItsZoneAndItsStart() {
    Shop shop = shop("interval: 2d", "%Y-%m-%d.csv");
    shop.sales(1, "1,north,5");
    shop.run(1, 2).exits(0);

    shop.edit("pipeline.yaml", "interval: 2d", "interval: 2d\ntimezone: Europe/London");
    assertThat(shop.run(3, 4).exits(2).err()).contains("loaded with the timezone UTC");

    shop.edit("pipeline.yaml", "timezone: Europe/London\nstart: 2025-01-01", "start: 2025-01-02");
    assertThat(shop.run(3, 4).exits(2).err())
        .contains("from another start", "interval: {2025-01-01: 2d, 2025-01-03: 2d}");

    shop.edit("pipeline.yaml", "interval: 2d", "interval: {2025-01-01: 2d, 2025-01-03: 2d}");
    shop.run(3, 4).exits(0);
  }

  @Test
  void theDaysOfAnotherZoneAreNotReadByWindow() {
    Shop shop = shop("interval: 1d; timezone: Europe/Berlin", "%Y-%m-%d.csv");
    shop.model("gold.daily", DAILY);
    shop.write("sql/report/pipeline.yaml", "{interval: 1d, start: 2025-01-01, depends_on: [shop]}");
    shop.write(
        "sql/report/datamart/copy.sql",
        "{{ config(materialized='window', time_column='day') }} select * from {{ ref('gold.daily')"
            + " }}");

    assertThat(shop.sluice("run report --from 2025-01-01 --to 2025-01-02").exits(2).err())
        .contains("gold.daily is kept by days of Europe/Berlin");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          interval: 1h; timezone: Europe/Berlin           | day      | Put %z in the pattern
          interval: 7h                                    | day      | do not make up whole days
          interval: schedule; schedule: {cron: 0 6 * * *} | day      | do not make up whole days
          interval: schedule; schedule: {cron: 0 6 * * *} | interval | do not begin at midnight
          interval: 6h; timezone: Europe/Berlin           | interval | less than a day at a time
          interval: 1d; timezone: Australia/Lord_Howe     | hour     | change by part of one
          interval: schedule                              | day      | needs a schedule
          interval: schedule; schedule: {cron: 0 0 * * *, timezone: Europe/Oslo} | day | Move timezone to the top
          """)
  void whatCannotBeRightIsRefused(String timing, String grain, String message) {
    Shop shop = shop(timing, "%Y-%m-%d-%H.csv");
    shop.model("gold.daily", DAILY.replace("time_column=", "grain='" + grain + "', time_column="));
    shop.write("data/2025-01-02-06.csv", HEADER + "1,north,1,2025-01-02T07:00:00Z\n");

    for (Project.Result result : List.of(shop.sluice("check"), shop.run(2, 2))) {
      assertThat(result.exit()).isNotZero();
      assertThat(result.out() + result.err()).contains(message);
    }
  }
}
