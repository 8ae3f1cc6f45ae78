package dev.sluice.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sluice.app.Home;
import dev.sluice.demo.GdeltSample;
import dev.sluice.support.Disk;
import dev.sluice.testing.Feed;
import dev.sluice.testing.GdeltFixture;
import dev.sluice.testing.Project;
import dev.sluice.warehouse.TableName;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class GateIT extends GdeltFixture {
  @Test
  void tooManyBadRowsBlockUntilSomeoneAcceptsThem() throws IOException {
    feed.put(0, spoiled(0, GdeltSample.GOLDSTEIN, "99", 5));
    project.sluice(feed.run(0, 1)).exits(0); // Exactly the limit passes.
    Map<String, String> before = pastBronze();
    feed.put(1, Feed.rows(1, 100));
    feed.put(2, spoiled(2, GdeltSample.GOLDSTEIN, "99", 6));

    Project.Result blocked = project.sluice(feed.run(0, 3)).exits(3);

    assertThat(blocked.err())
        .contains(
            "The gate blocked silver.gdelt_events",
            "6 of 100 records (6%) are bad in " + Feed.name(2),
            "limit is 5%",
            "Line 1: goldstein_in_range",
            "--accept bad_rows");
    assertThat(pastBronze()).isEqualTo(before);
    assertThat(project.value("select count(*) from audit.quarantine")).isEqualTo("11");
    assertThat(project.status("gdelt").at("/intervals/blocked").asInt()).isEqualTo(2);

    Disk.discard(feed.root);
    long bronze = bronzeVersion();
    project.sluice("retry", "gdelt").exits(3);
    project
        .sluice("retry", "gdelt", "--accept", "bad_rows", "--reason", "it's a known fault")
        .exits(0);

    assertThat(bronzeVersion()).as("bronze, which is before the gate").isEqualTo(bronze);
    assertThat(project.value("select sum(num_events) from datamart.fact_events_event_code"))
        .isEqualTo("289");
    assertThat(
            project.rows(
                "select status, value, accepted_reason from audit.quality_results where status !="
                    + " 'passed' order by checked_at"))
        .containsExactly(
            "failed|0.06|null", "failed|0.06|null", "accepted|0.06|it's a known fault");
    assertThat(project.sluice(feed.run(0, 3), "--rerun").exits(0).out()).contains("3 done");
    assertThat(project.sluice("retry", "gdelt").exits(0).out()).contains("nothing to retry");
  }

  @Test
  void malformedAndInvalidRowsCountTogether() throws IOException {
    List<List<String>> rows = spoiled(0, GdeltSample.MENTIONS, "many", 3);
    rows.subList(3, 6).forEach(row -> row.set(GdeltSample.GOLDSTEIN, "99"));
    feed.put(0, rows);

    assertThat(project.sluice(feed.run(0, 1)).exits(3).err()).contains("6 of 100 records");

    project.sluice("retry", "gdelt", "--var", "max_bad_share=6%").exits(0);
  }

  @Test
  void aFileThatIsMendedAtTheSourceClearsItsQuarantine() throws IOException {
    feed.put(0, spoiled(0, GdeltSample.MENTIONS, "many", 50));
    feed.put(96, spoiled(96, GdeltSample.GOLDSTEIN, "99", 50));
    assertThat(project.sluice(feed.run(0, 97)).exits(3).err())
        .contains("blocked bronze.gdelt_events", "blocked silver.gdelt_events");
    feed.put(0, Feed.rows(0, 100));
    feed.put(96, Feed.rows(96, 100));

    project
        .sluice(
            "retry", "gdelt", "--task", "download", "--from", "2025-01-15", "--to", "2025-01-16")
        .exits(0);
    project.sluice(feed.run(0, 97)).exits(0);

    assertThat(project.tables()).isEqualTo(cleanRun(0, 97));
  }

  @Test
  void aBlockedIntervalNeitherBlocksItsDayNorSlipsThroughWithIt() throws IOException {
    feed.put(0, Feed.rows(0, 100));
    feed.put(1, spoiled(1, GdeltSample.GOLDSTEIN, "99", 50));
    project.sluice(feed.run(0, 1)).exits(0);
    project.sluice(feed.run(1, 2)).exits(3);

    project.sluice(feed.run(0, 1), "--rerun").exits(0);

    assertThat(project.value("select count(*) from silver.gdelt_events")).isEqualTo("100");
    assertThat(project.value("select count(*) from audit.quarantine")).isEqualTo("50");
  }

  @Test
  void aBadImportOverGoodDataLeavesReadersTheGoodData() throws IOException {
    feed.put(0, Feed.rows(0, 100));
    project.sluice(feed.run(0, 1)).exits(0);
    Map<String, String> before = pastBronze();
    project.write("bad.tsv", GdeltSample.text(spoiled(0, GdeltSample.GOLDSTEIN, "99", 50)));

    project.sluice("import", "gdelt", "bad.tsv", "--at", "2025-01-15T00:00").exits(3);

    assertThat(pastBronze()).isEqualTo(before);
  }

  @Test
  void rowsThatStayPublishedForABlockedIntervalKeepTheirIds() throws IOException {
    feed.put(0, Feed.rows(0, 100));
    project.sluice(feed.run(0, 1)).exits(0);
    feed.put(0, spoiled(0, GdeltSample.GOLDSTEIN, "99", 50));
    project.sluice("import", "gdelt", feed.file(Feed.name(0)).toString()).exits(3);
    feed.put(1, Stream.concat(Feed.rows(0, 10).stream(), Feed.rows(1, 90).stream()).toList());

    assertThat(project.sluice(feed.run(1, 2)).exits(0).out())
        .contains("90 published + 0 quarantined + 10 duplicates");

    assertThat(project.value("select count(*), count(distinct event_id) from silver.gdelt_events"))
        .isEqualTo("190|190");
  }

  @Test
  void anAcceptanceCoversOnlyTheFilesThatWereShown() throws IOException {
    feed.put(0, spoiled(0, GdeltSample.MENTIONS, "many", 20));
    feed.put(1, spoiled(1, GdeltSample.GOLDSTEIN, "99", 20));
    assertThat(project.sluice(feed.run(0, 2)).exits(3).err()).doesNotContain(Feed.name(1));
    List<String> accept = List.of("retry", "gdelt", "--accept", "bad_rows", "--reason", "known");

    assertThat(project.sluice(accept).exits(3).err()).contains(Feed.name(1));

    assertThat(project.sluice(accept).exits(0).out())
        .contains("bad_rows (accepted)", "160 published");
  }

  private static List<List<String>> spoiled(int slot, int field, String value, int bad) {
    List<List<String>> rows = Feed.rows(slot, 100);
    rows.subList(0, bad).forEach(row -> row.set(field, value));
    return rows;
  }

  private Map<String, String> pastBronze() {
    Map<String, String> tables = project.tables();
    tables.keySet().removeAll(Set.of("bronze.gdelt_events", "audit.quarantine"));
    return tables;
  }

  private long bronzeVersion() {
    try (Home home = project.home()) {
      return home.warehouse().version(TableName.parse("bronze.gdelt_events"));
    }
  }
}
