package dev.sluice.warehouse.local;

import dev.sluice.warehouse.Warehouse;
import dev.sluice.workflow.Window;
import org.apache.iceberg.DataFile;
import org.apache.iceberg.DataFiles;
import org.apache.iceberg.ExpireSnapshots;
import org.apache.iceberg.OverwriteFiles;
import org.apache.iceberg.Snapshot;

/**
 * Makes a table's metadata name the folder that it is in now. Sluice finds the files anyway, and
 * other readers do not.
 */
record Relocation(IcebergTable table, String location) {
  boolean isNeeded() {
    Snapshot current = table.table().currentSnapshot();
    return !table.table().location().equals(location)
        || (current != null && !current.manifestListLocation().startsWith(location + "/"));
  }

  /** No data file is touched. Earlier snapshots go, since they name the old place. */
  void run() {
    table.table().updateLocation().setLocation(location).commit();
    if (table.version() == Warehouse.NO_VERSION) {
      return;
    }
    OverwriteFiles overwrite = table.table().newOverwrite();
    for (DataFile file : table.files(Window.ALWAYS)) {
      if (!file.location().startsWith(location + "/")) {
        overwrite
            .deleteFile(file)
            .addFile(
                DataFiles.builder(table.table().spec())
                    .copy(file)
                    .withPath(location + "/data/" + table.path(file).getFileName())
                    .build());
      }
    }
    long base = table.version();
    overwrite
        .validateWith(history -> !IcebergTable.changedSince(history, base, Window.ALWAYS))
        .commit();
    table
        .table()
        .expireSnapshots()
        .expireOlderThan(Long.MAX_VALUE)
        .cleanupLevel(ExpireSnapshots.CleanupLevel.NONE)
        .commit();
  }
}
