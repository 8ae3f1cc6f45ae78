package dev.sluice.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sluice.testing.Project;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class WarmUpIT {
  /** The launcher goes on if this fails, and every later start then lacks a run's classes. */
  @Test
  void itDoesAWholeRunWithNoneOfTheUsersSettings(@TempDir Path folder) {
    Project project = new Project(folder);
    project.environment.put("SLUICE_LEDGER_URL", "not a URL");

    assertThat(project.sluice("warm-up").exits(0).out()).contains("40 published");
    assertThat(folder).isEmptyDirectory();
  }
}
