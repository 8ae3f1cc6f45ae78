package dev.sluice.histories;

import dev.sluice.testing.Project;
import java.nio.file.Path;
import java.util.stream.LongStream;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Generated pipelines go through generated histories. {@link Seeds} says how to choose them. */
class HistoriesIT {
  /** Between them, the usual seeds have nearly every kind of model and of step. */
  static LongStream seeds() {
    return Seeds.range(51, 8);
  }

  @ParameterizedTest(name = "seed {0}")
  @MethodSource("seeds")
  void theTablesDependOnlyOnFilesVariablesAndSql(long seed, @TempDir Path folder) {
    new Driver(new Project(folder)).play(Seeds.history(seed, 7));
  }
}
