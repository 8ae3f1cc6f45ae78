package dev.sluice.testing;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Assumptions;

/** Real files of the feeds, which are not part of this repository. */
public final class RealData {
  private RealData() {}

  /** Skips the test where {@code SLUICE_REAL_DATA} is unset, and fails it where that is wrong. */
  public static Path path(String relative) {
    String root = System.getenv().getOrDefault("SLUICE_REAL_DATA", "");
    Assumptions.assumeFalse(root.isEmpty(), "SLUICE_REAL_DATA is not set");
    Path path = Project.ROOT.resolve(root).resolve(relative).normalize();
    assertThat(path).exists();
    return path;
  }

  public static List<String> runGdelt(Object baseUrl, String from, String to) {
    return List.of(
        "run",
        "gdelt",
        "--from",
        from,
        "--to",
        to,
        "--var",
        "base_url=" + baseUrl,
        "--var",
        "lookups_url=" + baseUrl + "/lookups");
  }
}
