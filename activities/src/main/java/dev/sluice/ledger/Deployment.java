package dev.sluice.ledger;

import dev.sluice.support.Hashes;
import java.time.Instant;
import java.util.List;
import java.util.Objects;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A numbered version of the project.
 *
 * @param previous the version that was in use when this one was deployed
 */
public record Deployment(
    int version,
    @Nullable Integer previous,
    Instant deployedAt,
    String author,
    String note,
    Contents contents) {
  /**
   * What a version consists of.
   *
   * @param files the hash of each file, by its path in the project
   * @param executable the paths of those that can be run
   * @param emptyFolders those with no file that is stored, into which a command may write
   * @param pipelines the path of the folder of pipelines
   * @param dataFolders the paths of the folders that sources read, which are not stored
   * @param origin the folder that it was deployed from
   */
  public record Contents(
      SortedMap<String, String> files,
      SortedSet<String> executable,
      SortedSet<String> emptyFolders,
      String pipelines,
      SortedSet<String> dataFolders,
      String origin) {
    /** Two versions with the same hash do the same, wherever they came from. */
    public String hash() {
      return Hashes.of(files, executable, emptyFolders, pipelines, dataFolders);
    }

    /** Returns the paths that were added, changed or removed since {@code before}. */
    public List<String> changedSince(Contents before) {
      return Stream.concat(files.keySet().stream(), before.files.keySet().stream())
          .distinct()
          .filter(
              path ->
                  !Objects.equals(files.get(path), before.files.get(path))
                      || executable.contains(path) != before.executable.contains(path))
          .sorted()
          .toList();
    }
  }
}
