package dev.sluice.testing;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.base.Suppliers;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;

/** The programs that {@code scripts/test-servers} installs. */
public final class Tools {
  private static final Supplier<Path> FOLDER =
      Suppliers.memoize(() -> installedBy("scripts/test-servers"));

  private Tools() {}

  public static Path folder() {
    return FOLDER.get();
  }

  /** A Python that has the libraries of {@code scripts/test-requirements.txt}. */
  public static String python() {
    return folder().resolve("python/bin/python").toString();
  }

  /** Runs a script that installs something, and returns the folder that it prints. */
  static Path installedBy(String script) {
    try {
      Project.Result installed =
          Launched.start(
                  Project.ROOT.resolve("worker/target"),
                  Map.of(),
                  List.of(Project.ROOT.resolve(script).toString()))
              .finish();
      assertThat(installed.exit()).as(installed.err()).isZero();
      return Path.of(installed.out().strip());
    } catch (IOException | InterruptedException e) {
      throw new IllegalStateException(e);
    }
  }
}
