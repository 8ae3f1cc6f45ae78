package dev.sluice.e2e;

import static dev.sluice.demo.WikimediaSample.event;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sluice.support.Disk;
import dev.sluice.support.Hashes;
import dev.sluice.testing.Feed;
import dev.sluice.testing.Project;
import dev.sluice.testing.RealData;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.BiConsumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class WikimediaIT {
  private static final String EN = "en.wikipedia.org";
  private static final List<String> DOMAINS =
      Stream.of("en", "de", "fr", "ja", "ar", "pt").map(code -> code + ".wikipedia.org").toList();

  private final List<String> events = new ArrayList<>();
  private Project project;

  @BeforeEach
  void createProject(@TempDir Path temp) {
    project = new Project(temp);
  }

  @Test
  void theRealCapturesGiveTheirValuesAndASecondImportChangesNothing() throws IOException {
    Path captures = RealData.path("wikimedia");
    List<String> all =
        Stream.concat(
                Stream.of("import", "wikimedia"), Disk.list(captures).stream().map(Path::toString))
            .toList();

    assertThat(project.sluice(all).exits(0).out())
        .contains("1,113 read = 309 published + 1 quarantined + 0 duplicates + 803 filtered");

    String counts =
        "select count(*), count_if(wiki = 'enwiki'), count_if(is_bot), count_if(is_anonymous),"
            + " count_if(event_type = '142') from silver.wikimedia_events";
    assertThat(project.value(counts + " where event_at < '2026-01-01'"))
        .isEqualTo("284|147|81|18|1");
    assertThat(
            project.value(
                "select count(*), count_if(is_anonymous) from silver.wikimedia_events where"
                    + " event_at > '2026-01-01'"))
        .isEqualTo("25|14");
    assertThat(
            project.value(
                "select sum(total_events) from datamart.enwiki_events_by_minute where minute_start"
                    + " < '2026-01-01'"))
        .isEqualTo("147");
    assertThat(project.value("select sum(total_events) from gold.wikimedia_daily_summary"))
        .isEqualTo("309");
    assertThat(project.value("select reason, original_text from audit.quarantine"))
        .contains("not valid JSON", "smn.wikipedia.org");
    Map<String, String> once = project.tables();
    assertThat(project.sluice(all).exits(0).out()).contains("nothing to do");

    // The same events in another file, which arrives at another time.
    Path copy =
        project.write(
            "copy.sse", Files.readString(captures.resolve("2024-09-01.sse")).replace("\n", "\r\n"));
    assertThat(
            project
                .sluice("import", "wikimedia", copy.toString(), "--at", "2024-09-03")
                .exits(0)
                .out())
        .contains("0 published + 1 quarantined + 284 duplicates");
    once.keySet().removeIf(table -> table.matches("(bronze|audit)\\..*"));
    assertThat(project.tables()).containsAllEntriesOf(once);

    project.sluice("run", "wikimedia", "--all", "--rerun", "--var", "domains=all").exits(0);
    assertThat(
            project.value(
                "select count(*), sum(total_events) from (select count(*) as total_events from"
                    + " silver.wikimedia_events group by event_id)"))
        .isEqualTo("1112|1112");
    assertThat(project.rows("select distinct schema_version from bronze.wikimedia_events"))
        .contains("mediawiki/recentchange/2", "/mediawiki/recentchange/1.0.0");
  }

  @Test
  void aLateEventCorrectsItsOwnHourAndDay() throws IOException {
    add(0, 2, EN, "a", 10);
    load("first");
    events.add(event("late", Feed.DAY.plusSeconds(60), EN, "edit", "b", false, 5));
    events.add("{\"meta\":{\"id\":\"c\",\"domain\":\"canary\"}}");
    add(3, 40, "de.wikipedia.org", "a", 10);
    events.add(events.get(2).replace("\"type\":\"edit\",", "").replace("\"id\":\"", "\"id\":\"x"));

    assertThat(load("second", "--var", "domains=EN.wikipedia.org, de.wikipedia.org").out())
        .contains("43 read = 41 published + 1 quarantined + 0 duplicates + 1 filtered");

    assertThat(
            project.rows(
                "select hour_start, region, total_events, unique_users, bytes_added from"
                    + " gold.wikimedia_hourly_stats order by 1"))
        .containsExactly(
            "2025-01-15T00:00:00Z|americas|3|2|25", "2025-01-18T00:00:00Z|europe|40|1|400");
    assertThat(
            project.rows(
                "select total_events from gold.wikimedia_daily_summary order by event_date"))
        .containsExactly("3", "40");
  }

  @Test
  void scoresAndLevelsChangeExactlyAtTheirThresholds() throws IOException {
    Map<String, String> expected = new TreeMap<>();
    BiConsumer<String, String> scores = expected::put;
    add(0, 4, EN, "too few", 1);
    user("least", 5, 0, 1, "0|LOW|false", scores);
    user("rate 10", 240, 0, 1, "0|LOW|false", scores);
    user("rate over 10", 241, 0, 1, "10|LOW|false", scores);
    user("rate 25", 600, 0, 1, "10|LOW|false", scores);
    user("rate over 25", 601, 0, 1, "25|LOW|false", scores);
    user("rate 50", 1200, 4, 1, "55|MEDIUM|false", scores);
    user("rate over 50", 1201, 0, 1, "40|MEDIUM|false", scores);
    user("one deletion", 5, 1, 1, "0|LOW|false", scores);
    user("two deletions", 5, 2, 1, "15|LOW|false", scores);
    user("four deletions", 5, 4, 1, "30|LOW|false", scores);
    user("fast with three", 1201, 3, 6, "65|MEDIUM|false", scores);
    user("fast with four", 1201, 4, 1, "70|HIGH|true", scores);
    user("rate 20 in six", 480, 0, 6, "10|LOW|false", scores);
    user("rate over 20 in five", 481, 0, 5, "10|LOW|false", scores);
    user("rate over 20 in six", 481, 0, 6, "20|LOW|false", scores);
    user("192.0.2.1", 5, 2, 1, "35|LOW|false", scores);
    user("2001:DB8:0:0:0:0:0:1", 5, 0, 1, "20|LOW|false", scores);
    user("~2026-12881-95", 1201, 4, 6, "100|HIGH|true", scores);
    IntStream.range(0, 5)
        .forEach(i -> events.add(event("bot" + i, Feed.DAY, EN, "edit", "a bot", true, -9000)));
    IntStream.of(-5000, 50_000, 50_001).forEach(change -> add(0, 1, EN, "sizes", change));
    // Health: a day of 100 events, with so many large deletions and so many bytes added.
    day(1, 0, 100);
    day(2, 1, 5002);
    day(3, 4, 0);
    day(4, 5, 12_503);
    day(5, 2, 5001);
    day(6, 1, 5001);

    load("scores");

    assertThat(
            project.rows(
                "select user_name, risk_score, risk_level, is_alert from gold.wikimedia_risk_scores"
                    + " where event_date = '2025-01-15'"))
        .containsExactlyInAnyOrderElementsOf(
            expected.entrySet().stream()
                .map(user -> user.getKey() + "|" + user.getValue())
                .toList());
    assertThat(
            project.value(
                "select evidence::json ->> 'pace_points' from gold.wikimedia_risk_scores where"
                    + " user_name = 'rate 50'"))
        .isEqualTo("25");
    assertThat(
            project.rows(
                "select is_large_deletion, is_large_addition from silver.wikimedia_events where"
                    + " user_name = 'sizes' order by length_delta"))
        .containsExactly("false|false", "false|false", "false|true");
    assertThat(
            project.rows(
                "select health_score from gold.wikimedia_daily_summary where event_date >"
                    + " '2025-01-15' order by event_date"))
        .containsExactly("100.0", "95.0", "75.0", "80.0", "75.0", "85.0");
    assertThat(
            project.value(
                "select high_risk_users, medium_risk_users, low_risk_users, peak_hour from"
                    + " gold.wikimedia_daily_summary where event_date = '2025-01-15'"))
        .isEqualTo("2|3|13|0");
  }

  private void user(
      String name,
      int total,
      int deletions,
      int domains,
      String score,
      BiConsumer<String, String> expected) {
    IntStream.range(0, total)
        .forEach(i -> add(0, 1, DOMAINS.get(i % domains), name, i < deletions ? -5001 : 1));
    expected.accept(name, score);
  }

  private void day(int day, int deletions, int added) {
    IntStream.range(0, 100)
        .forEach(i -> add(day, 1, EN, "user " + i, i < deletions ? -5001 : i == 99 ? added : 0));
  }

  private void add(int day, int count, String domain, String user, int change) {
    IntStream.range(0, count)
        .forEach(
            i ->
                events.add(
                    event(
                        Hashes.randomId(),
                        Feed.DAY.plus(Duration.ofDays(day)),
                        domain,
                        "edit",
                        user,
                        false,
                        change)));
  }

  private Project.Result load(String name, String... flags) throws IOException {
    project.write(name, String.join("\n", events));
    events.clear();
    return project.sluice(List.of("import", "wikimedia", name), flags).exits(0);
  }
}
