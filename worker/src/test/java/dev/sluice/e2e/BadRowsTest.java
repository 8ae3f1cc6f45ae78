package dev.sluice.e2e;

import static dev.sluice.demo.GdeltSample.ACTION_LATITUDE;
import static dev.sluice.demo.GdeltSample.DATE;
import static dev.sluice.demo.GdeltSample.GOLDSTEIN;
import static dev.sluice.demo.GdeltSample.ID;
import static dev.sluice.demo.GdeltSample.MENTIONS;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sluice.demo.GdeltSample;
import dev.sluice.demo.GdeltSite;
import dev.sluice.testing.Feed;
import dev.sluice.testing.GdeltFixture;
import dev.sluice.testing.Project;
import dev.sluice.testing.RealData;
import java.io.IOException;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** Each fault in a row is repaired or quarantined, and the account balances. */
class BadRowsTest extends GdeltFixture {
  private static final int ACTOR1_CODE = 5;
  private static final int ACTOR1_NAME = 6;
  private static final int IS_ROOT = 25;
  private static final int EVENT_CODE = 26;
  private static final int ADDED = 59;

  @Test
  void quarantinesWhatCannotBeRepaired() throws IOException {
    List<List<String>> rows = Feed.rows(0, 300);
    rows.get(0).remove(60);
    rows.get(1).add("extra");
    rows.get(2).set(MENTIONS, "many");
    rows.get(3).set(ID, "");
    rows.get(4).set(EVENT_CODE, " ");
    rows.get(5).set(DATE, "20250230");
    rows.get(6).set(DATE, "2025011");
    rows.get(7).set(IS_ROOT, "");
    rows.get(8).set(GOLDSTEIN, "10.1");
    rows.get(9).set(MENTIONS, "-1");
    setPoint(rows.get(10), "90.5", "1");
    rows.get(12).set(ID, rows.get(11).get(ID));
    rows.get(13).set(ID, rows.get(8).get(ID)); // Its first copy is bad, so this one is the event.
    feed.put(0, rows);

    Project.Result result = project.sluice(feed.run(0, 1)).exits(0);

    assertThat(result.out())
        .contains("300 read = 288 published + 11 quarantined + 1 duplicate + 0 filtered");
    assertThat(
            project.rows(
                "select raw_line, table_name, split_part(reason, ': expected', 1) from"
                    + " audit.quarantine order by 1"))
        .containsExactly(
            "1|bronze.gdelt_events|expected 61 columns, found 60",
            "2|bronze.gdelt_events|expected 61 columns, found 62",
            "3|bronze.gdelt_events|num_mentions is not a whole number: 'many'",
            "4|silver.gdelt_events|event_id_present",
            "5|silver.gdelt_events|event_code_present",
            "6|silver.gdelt_events|event_date_real",
            "7|silver.gdelt_events|event_date_real",
            "8|silver.gdelt_events|root_flag_valid",
            "9|silver.gdelt_events|goldstein_in_range",
            "10|silver.gdelt_events|mentions_in_range",
            "11|silver.gdelt_events|action_geo_lat_in_range");
    assertThat(
            project.rows("select raw_file, original_text from audit.quarantine order by raw_line"))
        .isEqualTo(
            rows.stream()
                .limit(11)
                .map(row -> Feed.name(0) + "|" + String.join("\t", row))
                .toList());
    assertThat(
            project.rows("select raw_line from silver.gdelt_events where raw_line < 15 order by 1"))
        .containsExactly("12", "14");
    assertThat(
            project.value(
                "select records_read, published, quarantined, duplicates, filtered from"
                    + " audit.row_counts"))
        .isEqualTo("300|288|11|1|0");
    assertThat(project.value("select sum(num_events) from datamart.fact_events_actor_type"))
        .isEqualTo("288");
  }

  @Test
  void repairsWhatCanBe() throws IOException {
    List<List<String>> rows = Feed.rows(0, 9);
    setPoint(rows.get(0), "42#.5", "10");
    setPoint(rows.get(1), "", "10");
    setPoint(rows.get(2), "0", "0");
    setPoint(rows.get(3), "0", "10");
    rows.get(4).set(ACTOR1_NAME, "\"OPEN");
    rows.get(5).set(ACTOR1_NAME, "CAF\u00c9");
    rows.get(6).set(ACTOR1_CODE, "USA   ");
    rows.get(7).set(ADDED, "");
    rows.get(8).set(EVENT_CODE, "---");
    rows.get(8).set(ACTOR1_NAME, "");
    feed.put(Feed.name(0), GdeltSample.text(rows).getBytes(ISO_8859_1));

    assertThat(project.sluice(feed.run(0, 1)).exits(0).out()).contains("9 read = 9 published");

    assertThat(
            project.rows(
                "select action_geo_lat, action_geo_long, is_place_repaired from silver.gdelt_events"
                    + " where raw_line <= 4 order by raw_line"))
        .containsExactly("null|null|true", "null|null|true", "null|null|true", "0.0|10.0|false");
    assertThat(
            project.rows(
                "select actor1_name from silver.gdelt_events where raw_line in (5, 6, 9) order by"
                    + " raw_line"))
        .containsExactly("\"OPEN", "CAF\uFFFD", "null");
    assertThat(project.value("select actor1_code from silver.gdelt_events where raw_line = 7"))
        .isEqualTo("USA");
    assertThat(project.value("select distinct added_at from silver.gdelt_events"))
        .isEqualTo(Feed.DAY.toString());
    assertThat(
            project.value(
                "select actor1_name, week_start from gold.gdelt_events where event_code = '---'"))
        .isEqualTo("Unknown|2025-01-13");
    assertThat(
            project.value(
                "select event_label, num_events from datamart.fact_events_event_code where"
                    + " event_code = '---'"))
        .isEqualTo("Unknown|1");
  }

  @Test
  void repairsTheYear1920OnlyWhereGdeltGotItWrong() throws IOException {
    List<Instant> stamps =
        List.of(Instant.parse("2020-01-05T15:00:00Z"), Instant.parse("2020-01-06T00:00:00Z"));
    for (Instant stamp : stamps) {
      List<List<String>> rows = GdeltSample.rows(stamp, 1);
      List<String> dates = List.of("19200105", "192001", "1920", "1920.0137");
      IntStream.range(0, 4).forEach(i -> rows.get(0).set(DATE + i, dates.get(i)));
      feed.put(GdeltSite.eventsFile(stamp), GdeltSample.text(rows).getBytes(UTF_8));
    }

    project.sluice(RealData.runGdelt(feed.root, "2020-01-05T15:00", "2020-01-06T00:15")).exits(0);

    assertThat(
            project.rows(
                "select event_date, month_year, year, fraction_date, is_date_repaired from"
                    + " silver.gdelt_events order by added_at"))
        .containsExactly(
            "2020-01-05|202001|2020|2020.0137|true", "1920-01-05|192001|1920|1920.0137|false");
  }

  @Test
  void aBomAndCrlfChangeNothingAndAnEmptyMemberIsNoRows() throws IOException {
    feed.put(0, Feed.rows(0, 20));
    feed.put(Feed.name(1), new byte[0]);
    Map<String, String> clean = cleanRun(0, 2);
    feed.put(
        Feed.name(0),
        ("\uFEFF" + GdeltSample.text(Feed.rows(0, 20)).replace("\n", "\r\n")).getBytes(UTF_8));

    assertThat(project.sluice(feed.run(0, 2)).exits(0).out())
        .contains("2 done", "20 read = 20 published");

    assertThat(project.tables()).isEqualTo(clean);
    assertThat(project.rows("select records_read from audit.row_counts order by interval_start"))
        .containsExactly("20", "0");
  }

  private static void setPoint(List<String> row, String latitude, String longitude) {
    row.set(ACTION_LATITUDE, latitude);
    row.set(ACTION_LATITUDE + 1, longitude);
  }
}
