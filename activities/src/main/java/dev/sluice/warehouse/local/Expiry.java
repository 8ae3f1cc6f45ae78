package dev.sluice.warehouse.local;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Lists;
import dev.sluice.support.Disk;
import dev.sluice.support.Threads;
import dev.sluice.warehouse.Upkeep;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.time.Duration;
import java.time.Instant;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.apache.iceberg.ExpireSnapshots;
import org.apache.iceberg.ManifestFile;
import org.apache.iceberg.ReachableFileUtil;
import org.apache.iceberg.Snapshot;
import org.apache.iceberg.util.SnapshotUtil;

/**
 * Forgets old snapshots, and removes the files that nothing refers to. Whatever the retention, a
 * file stays for an hour after it was written or was last current, for those who are using it.
 */
record Expiry(IcebergTable table) {
  static final Duration GRACE = Duration.ofHours(1);

  Upkeep run(Duration keep) throws IOException {
    Instant now = Instant.now();
    List<Snapshot> oldestFirst =
        Lists.reverse(Lists.newArrayList(SnapshotUtil.currentAncestors(table.table())));
    int expired = endedBefore(oldestFirst, now.minus(keep));
    if (expired > 0) {
      for (Path file :
          filesOf(
              oldestFirst.subList(
                  Math.min(expired, endedBefore(oldestFirst, now.minus(GRACE))), expired))) {
        Files.setLastModifiedTime(file, FileTime.from(now));
      }
      table
          .table()
          .expireSnapshots()
          .expireOlderThan(oldestFirst.get(expired).timestampMillis())
          .cleanupLevel(ExpireSnapshots.CleanupLevel.NONE)
          .commit();
    }
    // The folders are listed first, so that a file which is committed meanwhile counts as in use.
    Path metadata = table.io().path(table.table().location() + "/metadata/any");
    List<Path> present =
        Stream.of("data", "metadata")
            .flatMap(
                folder ->
                    Disk.list(requireNonNull(metadata.getParent()).resolveSibling(folder)).stream())
            .toList();
    table.table().refresh();
    Set<Path> inUse = filesOf(table.table().snapshots());
    ReachableFileUtil.metadataFileLocations(table.table(), false)
        .forEach(location -> inUse.add(table.io().path(location)));
    return new Upkeep(0, 0, expired, 0, 0)
        .plus(removeIdle(present.stream().filter(file -> !inUse.contains(file)).toList()));
  }

  /** Removes those of the files that are older than the grace period. */
  static Upkeep removeIdle(List<Path> files) {
    Upkeep removed = Upkeep.NONE;
    for (Path file : files) {
      long written = file.toFile().lastModified();
      if (written > 0 && Instant.ofEpochMilli(written).isBefore(Instant.now().minus(GRACE))) {
        removed = removed.plus(Upkeep.removed(1, file.toFile().length()));
        Disk.discard(file);
      }
    }
    return removed;
  }

  /** Counts the snapshots that a successor had replaced by then. */
  private static int endedBefore(List<Snapshot> oldestFirst, Instant time) {
    return (int)
        oldestFirst.stream()
            .skip(1)
            .takeWhile(successor -> successor.timestampMillis() <= time.toEpochMilli())
            .count();
  }

  private Set<Path> filesOf(Iterable<Snapshot> snapshots) {
    Set<Path> files = new HashSet<>();
    for (Snapshot snapshot : snapshots) {
      Threads.checkInterrupt();
      files.add(table.io().path(snapshot.manifestListLocation()));
      for (ManifestFile manifest : snapshot.dataManifests(table.io())) {
        if (files.add(table.io().path(manifest.path()))) {
          table
              .manifests()
              .files(table.table(), manifest)
              .forEach(file -> files.add(table.path(file)));
        }
      }
    }
    return files;
  }
}
