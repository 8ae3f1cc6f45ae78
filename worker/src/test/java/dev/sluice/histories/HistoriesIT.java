package dev.sluice.histories;

import dev.sluice.testing.Project;
import java.nio.file.Path;
import java.util.Map;
import java.util.stream.LongStream;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Generated pipelines go through generated histories. {@link Seeds} says how to choose them. */
class HistoriesIT {
  /** The usual seeds whose files come through another kind of source. */
  private static final Map<Long, Channel> CHANNELS =
      Map.of(39L, Channel.COMMAND, 52L, Channel.API, 57L, Channel.DATABASE);

  /**
   * Between them, the usual seeds have every materialisation, a correction that takes a key out of
   * a {@code merge}, late rows under {@code partitions}, and a rebuild of days whose variables
   * differ. Few histories have those, so choose again after a change to the generators. The
   * negative ones have local days, with dates under {@code window} and {@code partitions}, a
   * lookback and duplicates.
   */
  static LongStream seeds() {
    return Seeds.chosenOr(29, 39, 52, 57, 58, 1197, 2439, -1068, -1930);
  }

  @ParameterizedTest(name = "seed {0}")
  @MethodSource("seeds")
  void theTablesDependOnlyOnFilesVariablesAndSql(long seed, @TempDir Path folder) {
    new Driver(new Project(folder))
        .play(Seeds.history(seed, 7, CHANNELS.getOrDefault(seed, Channel.FILES)));
  }
}
