package dev.sluice.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.sluice.demo.GdeltSample;
import dev.sluice.testing.Eventually;
import dev.sluice.testing.Feed;
import dev.sluice.testing.GdeltFixture;
import dev.sluice.testing.Launched;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

/** The real launcher, killed, doubled and watched from outside. */
class ProcessesIT extends GdeltFixture {
  private static final int SLOTS = 96 * 4;

  private void fillFeed() throws IOException {
    for (int slot = 0; slot < SLOTS; slot += 12) {
      List<List<String>> rows = Feed.rows(slot, 200);
      rows.get(0).set(GdeltSample.ID, "7");
      rows.get(1).set(GdeltSample.MENTIONS, "many");
      rows.get(2).set(GdeltSample.GOLDSTEIN, "99");
      feed.put(slot, rows);
    }
  }

  @Test
  void afterAnyKillsTheSameCommandGivesTheTablesOfACleanRun() throws Exception {
    fillFeed();
    Random random = new Random(9);
    Path raw = project.folder.resolve(".sluice/raw/gdelt/events");
    int interrupted = 0;
    for (int kill = 0; kill < 6; kill++) {
      try (Launched run = project.launch(feed.run(0, SLOTS))) {
        boolean duringStart = kill == 0;
        Eventually.holds(
            "it has begun",
            () ->
                duringStart
                    ? Files.exists(project.folder.resolve(".sluice/ledger.db"))
                    : run.output().contains("gdelt") && Files.exists(raw));
        // The second kill comes soon after a download, so it is inside a run at any speed.
        Thread.sleep(duringStart ? 200 : kill == 1 ? 500 : 500 + random.nextInt(4000));
      }
      JsonNode intervals = project.status("gdelt").get("intervals");
      assertThat(intervals.get("running").asInt()).isZero();
      interrupted += intervals.get("failed").asInt() > 0 ? 1 : 0;
    }

    project.launch(feed.run(0, SLOTS)).finish().exits(0);

    assertThat(interrupted).as("kills that fell inside a run").isPositive();
    assertThat(project.tables()).isEqualTo(cleanRun(0, SLOTS));
    assertThat(project.folder.resolve(".sluice/warehouse/_staging")).isEmptyDirectory();
  }

  @Test
  void twoCommandsShareAHomeWhileAThirdReadsWholeDaysOnly() throws Exception {
    fillFeed();
    List<String> seen = new ArrayList<>();
    try (Launched first = project.launch(feed.run(0, SLOTS));
        Launched second = project.launch(feed.run(0, SLOTS), "--newest-first")) {
      Eventually.holds(
          "a day is in", () -> first.output().contains("rows") || second.output().contains("rows"));
      do {
        seen.addAll(
            project.rows("select distinct count(*) from gold.gdelt_events group by added_date"));
      } while (first.process().isAlive() || second.process().isAlive());
      first.finish().exits(0);
      second.finish().exits(0);
    }

    assertThat(seen).containsOnly(String.valueOf(8 * 197 + 1));
    assertThat(project.tables()).isEqualTo(cleanRun(0, SLOTS));
    assertThat(project.status("gdelt").at("/intervals/done").asInt()).isEqualTo(SLOTS / 12);
  }
}
