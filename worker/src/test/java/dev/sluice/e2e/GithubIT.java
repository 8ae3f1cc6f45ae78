package dev.sluice.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sluice.demo.GithubSample;
import dev.sluice.support.Disk;
import dev.sluice.testing.Project;
import dev.sluice.testing.RealData;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.commons.io.FileUtils;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class GithubIT {
  private static final Instant HOUR = Instant.parse("2025-01-15T03:00:00Z");

  @TempDir Path temp;
  private Project project;

  @BeforeEach
  void createProject() {
    project = new Project(temp.resolve("project"));
  }

  @Test
  void theRealFilesGiveTheirValues() {
    assertThat(
            project
                .sluice(
                    "run",
                    "github",
                    "--from",
                    "2015-01-01T03",
                    "--to",
                    "2015-01-01T05",
                    "--var",
                    "base_url=" + RealData.path("gharchive"))
                .exits(0)
                .out())
        .contains("11,840 read = 11,840 published");
    assertThat(
            project.value(
                """
                select count(*), count_if(event_type = 'PushEvent'), (select count(*) from datamart.dim_actor),
                  (select count(*) from datamart.dim_repo), (select count(*) from datamart.dim_event_type)
                from datamart.fact_github_events\
                """))
        .isEqualTo("11840|6737|5022|5875|14");
    assertThat(project.value("select * from datamart.dim_date"))
        .isEqualTo("2015-01-01|2015|1|1|1|Thursday|false");

    String[] walk =
        Disk.list(RealData.path("github-api/2019-walk")).stream()
            .map(Path::toString)
            .toArray(String[]::new);
    assertThat(project.sluice(List.of("import", "github"), walk).exits(0).out())
        .contains("1 done", "281 read = 155 published + 0 quarantined + 126 duplicates");

    project
        .sluice("import", "github", RealData.path("github-api/2026-01-12.json").toString())
        .exits(0);
    assertThat(
            project.value(
                "select count(*), count_if(actor_type = 'Bot') from datamart.fact_github_events"
                    + " join datamart.dim_actor using (actor_id) where event_date = '2026-01-12'"))
        .isEqualTo("30|6");
  }

  @Test
  void eachFaultOfTheArchiveHasItsRightValue() throws IOException {
    List<String> lines =
        IntStream.range(100, 140)
            .mapToObj(id -> push(id, 0, "a", "a/r"))
            .collect(Collectors.toCollection(ArrayList::new));
    String spliced = push(3, 0, "a", "a/r").substring(0, 60) + push(4, 0, "a", "a/r");
    String glued = push(7, 0, "a", "a/r") + push(8, 0, "a", "a/r");
    lines.addAll(
        List.of(
            "\0".repeat(5000) + push(1, 0, "a", "a/r"),
            "\0".repeat(100),
            push(2, 0, "a", "a/r") + "\0\0",
            spliced,
            glued,
            lines.get(0),
            push(5, 0, "a", "a/r")
                .replaceFirst("\"actor\":\\{.*?}", "\"actor\":{}")
                .replaceFirst("\"repo\":\\{.*?}", "\"repo\":{}"),
            GithubSample.event(100, "BrandNewEvent", HOUR.plusSeconds(9), 1, "a", 1, "a/r")
                .replace("\"ref\"", "\"new\":[1],\"ref\"")));
    GithubSample.writeHour(temp, HOUR, lines);

    assertThat(run(project, 0, 1).out())
        .contains("47 read = 44 published + 2 quarantined + 1 duplicate");

    assertThat(project.rows("select original_text from audit.quarantine order by raw_line"))
        .containsExactly(spliced, glued);
    assertThat(
            project.rows(
                "select event_id from datamart.fact_github_events where event_id::int < 100 order"
                    + " by 1"))
        .containsExactly("1", "2", "5");
    assertThat(
            project.value(
                "select login, repo_name from datamart.fact_github_events join datamart.dim_actor"
                    + " using (actor_id) join datamart.dim_repo using (repo_id) where event_id ="
                    + " '5'"))
        .isEqualTo("Unknown|Unknown");
    assertThat(
            project.rows(
                "select category, payload from silver.github_events join datamart.dim_event_type"
                    + " using (event_type) where event_id = '100' order by 1"))
        .containsExactly("code|{\"ref\":\"main\"}", "other|{\"new\":[1],\"ref\":\"main\"}");
  }

  @Test
  void theNewestNameWinsInEitherOrderAndAPageRepeatsNoArchivedEvent() throws IOException {
    String renamed = push(2, 1, "new[bot]", "new/name");
    GithubSample.writeHour(temp, HOUR, List.of(push(1, 0, "old", "old/name")));
    GithubSample.writeHour(temp, HOUR.plusSeconds(3600), List.of(renamed));
    Project backwards = new Project(temp.resolve("backwards"));

    run(project, 0, 1);
    run(project, 1, 2);
    run(backwards, 1, 2);
    run(backwards, 0, 1);

    assertThat(backwards.tables()).isEqualTo(project.tables());
    assertThat(
            backwards.value(
                "select login, actor_type, repo_name, owner, repo_url from datamart.dim_actor,"
                    + " datamart.dim_repo"))
        .isEqualTo("new[bot]|Bot|new/name|new|https://github.com/new/name");
    assertThat(
            project
                .sluice(
                    "import",
                    "github",
                    project.write("page.json", "[" + renamed + "]").toString(),
                    "--at",
                    "2025-01-15T05:00")
                .exits(0)
                .out())
        .contains("1 read = 0 published + 0 quarantined + 1 duplicate");
    assertThat(project.status("github").at("/intervals/waiting").asInt())
        .as("the hour that was only sampled")
        .isEqualTo(1);
  }

  @Test
  void aFileFromBefore2015IsRefusedWithTheReason() throws IOException {
    Path old =
        GithubSample.writeHour(
            temp,
            Instant.parse("2014-05-01T03:00:00Z"),
            List.of(
                "{\"type\":\"PushEvent\",\"actor\":\"a\",\"created_at\":\"2014-05-01T03:00:00-07:00\"}"));

    assertThat(project.sluice("import", "github", old.toString()).exits(2).err())
        .contains("before 2015-01-01", "another format");
    assertThat(
            project
                .sluice(
                    "run",
                    "github",
                    "--from",
                    "2014-05-01",
                    "--to",
                    "2014-05-02",
                    "--var",
                    "base_url=" + temp)
                .exits(2)
                .err())
        .contains("another format");
    assertThat(
            project.sluice("import", "github", old.toString(), "--at", "2025-01-15").exits(3).err())
        .contains("before 2015 have another format");
  }

  @Test
  void aKeyThatItsDimensionLacksBlocksTheFact() throws IOException {
    FileUtils.copyDirectory(
        Project.ROOT.resolve("sql/github").toFile(), project.folder.resolve("sql/github").toFile());
    Path dimension = project.folder.resolve("sql/github/datamart/dim_repo.sql");
    Files.writeString(
        dimension, Files.readString(dimension).replace("where true", "where repo_id != 1"));
    GithubSample.writeHour(temp, HOUR, List.of(push(1, 0, "a", "a/r")));

    assertThat(project.sluice(command(0, 1)).exits(3).err())
        .contains("Check repos_in_dimension: found 1 row");
    assertThat(project.tables())
        .containsKey("datamart.dim_repo")
        .doesNotContainKey("datamart.fact_github_events");
  }

  /**
   * Each hour has events of the others, so every run builds rows that another has just published.
   */
  @Test
  void runsOverTheSameEventHoursDoNotBlockEachOther() throws IOException {
    for (int hour = 0; hour < 16; hour += 4) {
      GithubSample.writeHour(
          temp,
          HOUR.plusSeconds(3600L * hour),
          List.of(
              GithubSample.event(hour, "PushEvent", HOUR, hour, "a" + hour, hour, "a/r" + hour)));
    }

    project.sluice(command(0, 16), "--parallel", "4").exits(0);

    assertThat(
            project.value(
                "select count(*) from datamart.fact_github_events join datamart.dim_actor using"
                    + " (actor_id)"))
        .isEqualTo("4");
  }

  private static String push(int id, int hour, String login, String repo) {
    return GithubSample.event(id, "PushEvent", HOUR.plusSeconds(3600L * hour), 1, login, 1, repo);
  }

  private List<String> command(int from, int to) {
    return List.of(
        "run",
        "github",
        "--from",
        HOUR.plusSeconds(3600L * from).toString(),
        "--to",
        HOUR.plusSeconds(3600L * to).toString(),
        "--var",
        "base_url=" + temp);
  }

  private Project.Result run(Project in, int from, int to) {
    return in.sluice(command(from, to)).exits(0);
  }
}
