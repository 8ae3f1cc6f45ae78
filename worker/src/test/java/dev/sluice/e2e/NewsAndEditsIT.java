package dev.sluice.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sluice.demo.GdeltSample;
import dev.sluice.demo.WikimediaSample;
import dev.sluice.testing.Feed;
import dev.sluice.testing.GdeltFixture;
import dev.sluice.testing.Project;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;

class NewsAndEditsIT extends GdeltFixture {
  private static final int ACTION_COUNTRY = 53;
  private static final int HOURS = 24;
  private static final Set<Integer> SPIKES = Set.of(2, 9, 14);
  private static final List<String> RUN =
      List.of("run", "news_and_edits", "--from", "2025-01-15", "--to", "2025-01-16");

  @Test
  void itWaitsForBothFeedsFindsAPlantedLagAndFollowsARestatement() throws IOException {
    List<String> edits = new ArrayList<>();
    for (int hour = 0; hour < HOURS; hour++) {
      feed.put(4 * hour, newsOfNigeria(hour, SPIKES.contains(hour) ? 40 : 2));
      for (int i = 0; i < (SPIKES.contains(hour - 3) ? 20 : 1); i++) {
        edits.add(edit(hour, "Floods in Nigeria (" + i + ")"));
      }
      edits.add(edit(hour, "Nigerian cuisine"));
    }

    assertThat(project.sluice(RUN).exits(0).out())
        .contains("24 waiting", "Waiting for gdelt 2025-01-15T00:00..00:15, which is not run");
    assertThat(project.sluice(feed.run(0, 4 * HOURS)).exits(0).out()).doesNotContain("Also ran");
    assertThat(importEdits("first", edits).out())
        .contains("Also ran    news_and_edits 2025-01-15: done");

    assertThat(
            project.value(
                "select lag_hours, correlation, sample_size from datamart.news_edit_correlation"
                    + " where country = 'Nigeria' order by 2 desc limit 1"))
        .isEqualTo("3|1.0|21");
    assertThat(nigeriaAt(5)).isEqualTo("2|20|21");

    Path mended =
        project.write(Feed.name(20).replace(".zip", ""), GdeltSample.text(newsOfNigeria(5, 7)));
    project
        .sluice(
            "import",
            "gdelt",
            mended.toString(),
            "--var",
            "lookups_url=" + feed.root.resolve("lookups"))
        .exits(0);
    assertThat(nigeriaAt(5)).isEqualTo("7|20|21");

    assertThat(importEdits("late", List.of(edit(5, "Nigeria"))).out())
        .contains("news_and_edits 2025-01-15T05:00..06:00: done");
    assertThat(nigeriaAt(5)).isEqualTo("7|21|22");
    assertThat(project.sluice(RUN).exits(0).out()).contains("nothing to do", "24 done");
  }

  private static List<List<String>> newsOfNigeria(int hour, int events) {
    List<List<String>> rows = Feed.rows(4 * hour, events);
    rows.forEach(row -> row.set(ACTION_COUNTRY, "NI"));
    return rows;
  }

  private static String edit(int hour, String title) {
    return WikimediaSample.event(
            hour + title, Feed.slot(4 * hour), "en.wikipedia.org", "edit", "u", false, 1)
        .replaceFirst("Generated page \\d+", title);
  }

  private Project.Result importEdits(String name, List<String> edits) throws IOException {
    return project
        .sluice(
            "import",
            "wikimedia",
            project.write(name + ".jsonl", String.join("\n", edits)).toString(),
            "--at",
            name.equals("late") ? "2025-01-17" : "2025-01-16")
        .exits(0);
  }

  private String nigeriaAt(int hour) {
    return project.value(
        "select num_events, country_edits, total_edits from gold.news_and_edits_hourly where"
            + " country = 'Nigeria' and hour(hour_start) = "
            + hour);
  }
}
