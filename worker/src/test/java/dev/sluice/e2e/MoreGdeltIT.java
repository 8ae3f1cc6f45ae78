package dev.sluice.e2e;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.sluice.demo.GdeltSample;
import dev.sluice.demo.GdeltSite;
import dev.sluice.demo.GraphSample;
import dev.sluice.support.Hashes;
import dev.sluice.testing.Feed;
import dev.sluice.testing.FeedServer;
import dev.sluice.testing.GdeltFixture;
import dev.sluice.testing.Project;
import dev.sluice.workflow.Times;
import java.io.IOException;
import java.nio.file.Files;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** The faults of GDELT's other feeds, on generated files. */
class MoreGdeltIT extends GdeltFixture {
  private static final int DOCUMENT = 4;
  private static final int LOCATIONS = 9;
  private static final int PERSONS = 11;
  private static final int EXTRAS = 26;

  @Test
  void aGraphFileKeepsAHugeFieldAnInvalidByteAndARepeatedId() throws IOException {
    List<List<String>> rows = GraphSample.articles(Feed.DAY, 4);
    rows.get(0).set(EXTRAS, "\"" + "x".repeat(1 << 20));
    rows.get(1).set(PERSONS, "jos\u00e9;;b");
    rows.get(2).set(LOCATIONS, "4#Pier #9, X#US#USCA#1.5#-2#77;1#Nowhere#OS#OS###OS");
    rows.get(3).set(0, rows.get(2).get(0));
    rows.add(rows.get(2));
    feed.put(
        GdeltSite.stamp(Feed.DAY) + ".gkg.csv.zip", GdeltSample.text(rows).getBytes(ISO_8859_1));

    assertThat(run("gdelt_gkg", "2025-01-15", "2025-01-15T00:15").out())
        .contains("5 read = 4 published + 0 quarantined + 1 duplicate");

    assertThat(project.value("select length(extras) from silver.gdelt_gkg where raw_line = 1"))
        .isEqualTo("1048577");
    assertThat(project.value("select persons from silver.gdelt_gkg where raw_line = 2"))
        .isEqualTo("[jos\uFFFD, b]");
    assertThat(
            project.value(
                "select location_types, location_names, location_country_codes, location_lats,"
                    + " location_longs from silver.gdelt_gkg where raw_line = 3"))
        .isEqualTo("[4]|[Pier #9, X]|[US]|[1.5]|[-2.0]");
    assertThat(project.value("select document_id from silver.gdelt_gkg where raw_line = 4"))
        .isEqualTo(rows.get(3).get(DOCUMENT));
  }

  @Test
  void aHeaderIsNoRecordWhereverItStands() throws IOException {
    String rows = GdeltSample.text(GraphSample.v1Graph(Feed.DAY, 2));
    new GdeltSite(feed.root)
        .publishIn(
            "gkg",
            "20250115.gkg.csv.zip",
            (rows + GraphSample.V1_HEADER + "\n" + rows).getBytes(UTF_8));

    assertThat(run("gdelt_v1_gkg", "2025-01-15", "2025-01-16", "--var", "exclude=counts").out())
        .contains("1 done", "4 read = 4 published")
        .doesNotContain("Absent");
    assertThat(
            project.value(
                "select event_ids, len(source_urls) from silver.gdelt_v1_gkg where raw_line = 1"))
        .isEqualTo("[0, 1]|2");
  }

  @Test
  void theHistoryIsFoundThroughAnIndexPageAndChosenByTerms() throws IOException {
    GdeltSite site = new GdeltSite(feed.root);
    Map<String, String> files =
        Map.of(
            "2005.zip",
            "2005-06-01",
            "200601.zip",
            "2006-01-09",
            "201303.zip",
            "2013-03-09",
            "20200101.export.CSV.zip",
            "2020-01-01");
    StringBuilder index =
        new StringBuilder(
            "<html><ul>\n"
                + "<LI><A"
                + " HREF=\"http://elsewhere.example/GDELT.MASTERREDUCEDV2.1979-2013.zip\">All</A>\n");
    for (Map.Entry<String, String> file : files.entrySet()) {
      List<List<String>> rows = GraphSample.v1Events(Times.parse(file.getValue()), 3);
      if (file.getKey().contains("export")) {
        rows.get(0).set(GdeltSample.DATE, "19200101");
        rows.get(0).set(56, "");
      } else {
        rows.forEach(row -> row.remove(57));
      }
      site.publishIn("events", file.getKey(), GdeltSample.text(rows).getBytes(UTF_8));
      index.append(
          "<LI><A HREF=\"../../%1$s\">%1$s</A> (15 MB) (MD5: %2$s)\n"
              .formatted(file.getKey(), Hashes.md5(feed.root.resolve("events/" + file.getKey()))));
    }
    Files.writeString(feed.root.resolve("events/index.html"), index);

    try (FeedServer server = new FeedServer(feed.root)) {
      List<String> all =
          List.of(
              "run",
              "gdelt_v1_events",
              "--all",
              "--var",
              "include=2004.zip,2005.zip,200601.zip,201303,20200101",
              "--var",
              "exclude=201303");
      assertThat(
              project
                  .sluice(all, "--var", "index_url=" + server.url() + "/events/indx.html")
                  .exits(1)
                  .err())
          .contains("indx.html: there is no such listing");
      assertThat(
              project
                  .sluice(all, "--var", "index_url=" + server.url() + "/events/index.html")
                  .exits(0)
                  .out())
          .contains("3 done, 1 absent upstream", "9 read = 9 published");
      assertThat(server.requestsFor(".zip"))
          .map(FeedServer::path)
          .containsExactlyInAnyOrder(
              "/events/2005.zip", "/events/200601.zip", "/events/20200101.export.CSV.zip");
    }
    assertThat(
            project.value(
                "select event_date, added_at from silver.gdelt_v1_events where is_date_repaired"))
        .isEqualTo("2020-01-01|2020-01-01T00:00:00Z");
    JsonNode runs =
        project
            .sluice(
                "run",
                "gdelt_v1_events",
                "--from",
                "1979-06-01",
                "--to",
                "2013-04-03",
                "--rerun",
                "--recheck",
                "--dry-run",
                "--json")
            .exits(0)
            .json()
            .get("runs");
    assertThat(runs).as("27 years, 87 months and 2 days").hasSize(116);
  }

  private Project.Result run(String pipeline, String from, String to, String... more) {
    return project
        .sluice(
            List.of("run", pipeline, "--from", from, "--to", to, "--var", "base_url=" + feed.root),
            more)
        .exits(0);
  }
}
