package dev.sluice.warehouse.local;

import dev.sluice.support.Disk;
import dev.sluice.support.Scratch;
import dev.sluice.warehouse.Upkeep;
import dev.sluice.warehouse.Warehouse;
import dev.sluice.warehouse.duckdb.DuckSession;
import dev.sluice.workflow.Window;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import org.apache.iceberg.DataFile;
import org.apache.iceberg.RewriteFiles;
import org.apache.iceberg.exceptions.ValidationException;
import org.slf4j.LoggerFactory;

/** Joins the small files of each day. It changes no row, so it makes no writer's work stale. */
record Compaction(IcebergTable table, DuckSession session, Scratch scratch) {
  private static final long SMALL_BYTES = 32 << 20;
  private static final long TARGET_BYTES = 128 << 20;
  private static final int MOST_FILES_AT_ONCE = 2000;

  Upkeep run() throws IOException {
    Upkeep done = Upkeep.NONE;
    for (List<DataFile> group : groups()) {
      done = done.plus(join(group));
    }
    if (table.version() != Warehouse.NO_VERSION
        && table.table().currentSnapshot().dataManifests(table.io()).size() > 2) {
      try {
        table.table().rewriteManifests().clusterBy(file -> "").commit();
      } catch (ValidationException e) {
        LoggerFactory.getLogger(Compaction.class)
            .debug("A writer has joined the manifests itself", e);
      }
    }
    return done;
  }

  private List<List<DataFile>> groups() {
    List<List<DataFile>> groups = new ArrayList<>();
    Instant openDay = null;
    long bytes = 0;
    for (DataFile file : table.files(Window.ALWAYS)) {
      if (file.fileSizeInBytes() < SMALL_BYTES) {
        Instant day = table.span(file).from().truncatedTo(ChronoUnit.DAYS);
        if (!day.equals(openDay)
            || bytes > TARGET_BYTES
            || groups.get(groups.size() - 1).size() == MOST_FILES_AT_ONCE) {
          groups.add(new ArrayList<>());
          openDay = day;
          bytes = 0;
        }
        groups.get(groups.size() - 1).add(file);
        bytes += file.fileSizeInBytes();
      }
    }
    return groups.stream().filter(group -> group.size() > 1).toList();
  }

  /** Gives way to a writer that has replaced one of the files meanwhile. */
  private Upkeep join(List<DataFile> files) throws IOException {
    Path joined = scratch.newFile();
    long rows =
        table.write(session, table.select(files.stream().map(table::path).toList()), joined);
    Window span = Window.span(files.stream().map(table::span).toList());
    DataFile replacement = table.adopt(joined, rows, span.from(), span.to().minusNanos(1000));
    Disk.discard(joined);
    RewriteFiles rewrite =
        table.table().newRewrite().validateFromSnapshot(table.version()).addFile(replacement);
    files.forEach(rewrite::deleteFile);
    try {
      rewrite.commit();
      return new Upkeep(files.size(), 1, 0, 0, 0);
    } catch (ValidationException e) {
      Disk.discard(table.path(replacement));
      return Upkeep.NONE;
    }
  }
}
