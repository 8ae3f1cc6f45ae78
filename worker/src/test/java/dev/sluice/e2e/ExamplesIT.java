package dev.sluice.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sluice.testing.Launched;
import dev.sluice.testing.Project;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Types the commands of each example's README into a shell, and looks for what it promises. */
class ExamplesIT {
  @TempDir Path temp;

  @ParameterizedTest
  @ValueSource(
      strings = {
        "approval",
        "branch-and-join",
        "extract-then-load",
        "fan-out-and-gather",
        "sensor-with-clean-up"
      })
  void anExamplePrintsWhatItsReadmeSays(String example) throws Exception {
    Project project = copy(example);
    String readme = Files.readString(temp.resolve("README.md"));
    project.environment.put("PATH", Project.ROOT + File.pathSeparator + System.getenv("PATH"));

    Project.Result result =
        Launched.start(temp, project.environment, List.of("bash", "-ec", block(readme, "sh")))
            .finish();

    assertThat(result.exits(0).out().lines())
        .containsSubsequence(block(readme, "text").lines().toList());
  }

  @Test
  void theOneThatNeedsOtherToolsPassesItsCheck() throws IOException {
    assertThat(copy("dbt-or-container").sluice("check", "nightly").exits(0).out())
        .contains("nightly");
  }

  private Project copy(String example) throws IOException {
    Project project = new Project(temp);
    Path folder = Project.ROOT.resolve("examples").resolve(example);
    try (Stream<Path> files = Files.walk(folder)) {
      for (Path file : files.filter(Files::isRegularFile).toList()) {
        project.write(folder.relativize(file).toString(), Files.readString(file));
      }
    }
    return project;
  }

  private static String block(String page, String language) {
    return Pattern.compile("(?s)```" + language + "\n(.+?)```")
        .matcher(page)
        .results()
        .findFirst()
        .orElseThrow()
        .group(1);
  }
}
