package dev.sluice.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sluice.demo.GdeltSample;
import dev.sluice.format.Packing;
import dev.sluice.support.Disk;
import dev.sluice.testing.Feed;
import dev.sluice.testing.FeedServer;
import dev.sluice.testing.GdeltFixture;
import java.io.IOException;
import java.nio.file.Files;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.zip.ZipFile;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class RerunIT extends GdeltFixture {
  /** Ids repeat across the files of the day, so the order of loading could matter. */
  @BeforeEach
  void fillFeed() throws IOException {
    for (int slot = 0; slot < 3; slot++) {
      List<List<String>> rows = Feed.rows(slot, 40);
      rows.get(0).set(GdeltSample.ID, "7");
      rows.get(1).set(GdeltSample.GOLDSTEIN, "99");
      feed.put(slot, rows);
    }
  }

  @Test
  void aSecondRunDownloadsAndChangesNothingAndARerunNeedsRawAlone() throws IOException {
    Map<String, String> tables;
    List<String> run;
    try (FeedServer server = new FeedServer(feed.root)) {
      run = Feed.run(server.url(), 0, 5);
      project.sluice(run).exits(0);
      tables = project.tables();
      server.requests.clear();

      assertThat(project.sluice(run, "--json").exits(0).json().get("runs").asInt()).isZero();
      assertThat(server.requests).isEmpty();
    }
    project.sluice(run, "--rerun").exits(0);
    assertThat(project.tables()).isEqualTo(tables);
    Disk.discard(project.folder.resolve(".sluice/warehouse"));
    assertThat(project.sluice("status").exits(0).out())
        .contains("3 not run")
        .doesNotContain("published");

    project.sluice(run).exits(0);

    assertThat(project.tables()).isEqualTo(tables);
  }

  @Test
  void theFirstCopyOfAnIdWinsInAnyOrderOfLoadsAndReruns() {
    Map<String, String> atOnce = cleanRun(0, 3);

    IntStream.of(2, 0, 1).forEach(slot -> project.sluice(feed.run(slot, slot + 1)).exits(0));
    assertThat(project.tables()).isEqualTo(atOnce);

    project.sluice(feed.run(1, 2), "--rerun").exits(0);
    assertThat(project.tables()).isEqualTo(atOnce);
    assertThat(project.value("select raw_file from silver.gdelt_events where event_id = 7"))
        .isEqualTo(Feed.name(0));
    assertThat(project.rows("select duplicates from audit.row_counts order by interval_start"))
        .containsExactly("0", "1", "1");
  }

  @Test
  void replacingTheFirstCopyBringsTheSecondBack() throws IOException {
    project.sluice(feed.run(0, 3)).exits(0);
    feed.put(0, Feed.rows(0, 40));

    project.sluice("import", "gdelt", feed.file(Feed.name(0)).toString()).exits(0);

    assertThat(project.value("select raw_file from silver.gdelt_events where event_id = 7"))
        .isEqualTo(Feed.name(1));
    assertThat(project.tables()).isEqualTo(cleanRun(0, 3));
  }

  @Test
  void importedFilesGiveWhatDownloadsDoAndAreNotImportedTwice() throws IOException {
    Map<String, String> downloaded = cleanRun(0, 3);
    Files.copy(
        feed.file(Feed.name(0)), project.folder.resolve(Feed.name(0).replace(".zip", " (1).zip")));
    try (ZipFile zip = new ZipFile(feed.file(Feed.name(1)).toFile())) {
      Files.copy(
          zip.getInputStream(zip.stream().findFirst().orElseThrow()),
          project.folder.resolve(Packing.stem(Feed.name(1))));
    }
    List<String> command =
        List.of(
            "import",
            "gdelt",
            Feed.name(0).replace(".zip", " (1).zip"),
            Packing.stem(Feed.name(1)),
            feed.file(Feed.name(2)).toString(),
            "--var",
            "lookups_url=../feed/lookups");

    project.sluice(command).exits(0);

    assertThat(project.tables()).isEqualTo(downloaded);
    assertThat(project.sluice(command).exits(0).out()).contains("nothing to do");
  }
}
