package dev.sluice.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sluice.format.Lines;
import dev.sluice.format.Packing;
import dev.sluice.pipeline.FileNames;
import dev.sluice.testing.Project;
import dev.sluice.testing.RealData;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * The main jobs, each followed by {@code verify}: the demo, and the real files with one corrected
 * afterwards.
 */
class RealCorrectionsIT {
  @TempDir Path temp;

  @Test
  void everyTableOfTheDemoEqualsItsRebuild() {
    Project project = new Project(temp);
    List<String> pipelines =
        project.sluice("demo", "--json").exits(0).json().findValuesAsText("pipeline");

    assertThat(pipelines)
        .hasSize(8)
        .allSatisfy(pipeline -> project.sluice("--demo", "verify", pipeline).exits(0));
    assertThat(project.sluice("--demo", "status").exits(0).out())
        .doesNotContain("Stale", "Attention");
  }

  @Test
  void gdeltFollowsAFileThatLosesItsFirstHundredEvents() throws IOException {
    Project project = new Project(temp);
    project.sluice(RealData.runGdelt(RealData.path("gdelt"), "2025-01-10", "2025-01-16")).exits(0);
    String events =
        "select sum(num_events) from datamart.fact_events_event_code where added_date ="
            + " '2025-01-15'";
    assertThat(project.value(events)).isEqualTo("12175");

    project
        .sluice("import", "gdelt", without(100, "gdelt/gdeltv2/20250115143000.export.CSV.zip"))
        .exits(0);

    assertThat(project.value(events)).isEqualTo("12075");
    assertThat(project.status("gdelt").get("stale").isNull()).isTrue();
    project.sluice("verify", "gdelt").exits(0);
  }

  @Test
  void githubsDimensionsLoseTheActorsOfEventsThatAreTakenBack() throws IOException {
    Project project = new Project(temp);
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
        .exits(0);

    project.sluice("import", "github", without(1000, "gharchive/2015-01-01-3.json.gz")).exits(0);

    assertThat(project.value("select count(*) from datamart.fact_github_events"))
        .isEqualTo("10840");
    assertThat(project.value("select count(*) from datamart.dim_actor"))
        .isEqualTo(project.value("select count(distinct actor_id) from silver.github_events"))
        .isNotEqualTo("5022");
    assertThat(project.status("github").get("stale").isNull()).isTrue();
    project.sluice("verify", "github").exits(0);
  }

  /** Writes a real file without its first lines, and returns the copy's path. */
  private String without(int lines, String real) throws IOException {
    StringBuilder text = new StringBuilder();
    Lines.read(
        RealData.path(real),
        (number, bytes, offset, length) -> {
          if (number > lines) {
            text.append(Lines.text(bytes, offset, length)).append('\n');
          }
        });
    return Files.writeString(temp.resolve(Packing.stem(FileNames.baseName(real))), text).toString();
  }
}
