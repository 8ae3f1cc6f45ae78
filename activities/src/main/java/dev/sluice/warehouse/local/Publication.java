package dev.sluice.warehouse.local;

import dev.sluice.support.Disk;
import dev.sluice.support.Scratch;
import dev.sluice.support.SluiceException;
import dev.sluice.warehouse.Change;
import dev.sluice.warehouse.Row;
import dev.sluice.warehouse.duckdb.DuckDialect;
import dev.sluice.warehouse.duckdb.DuckSession;
import dev.sluice.workflow.Window;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import org.apache.iceberg.DataFile;
import org.apache.iceberg.OverwriteFiles;
import org.apache.iceberg.exceptions.AlreadyExistsException;
import org.apache.iceberg.exceptions.ValidationException;

/**
 * One attempt to publish a stage, by copy on write: it works out which files to add and remove, and
 * commits that if no one has written to the same days in the meantime.
 */
final class Publication {
  private static final DuckDialect SQL = DuckDialect.INSTANCE;

  private final IcebergTable table;
  private final DuckSession session;
  private final Scratch scratch;
  private final long base;
  private final List<DataFile> added = new ArrayList<>();
  private final List<DataFile> removed = new ArrayList<>();

  Publication(IcebergTable table, DuckSession session, Scratch scratch) {
    this.table = table;
    this.session = session;
    this.scratch = scratch;
    this.base = table.version();
  }

  /**
   * Returns false if another commit came between, and the work must be done again.
   *
   * @param fits whether the staged file has the table's columns under the table's ids, and so can
   *     be added as it is
   */
  boolean apply(Path staged, boolean fits, Change change, Runnable finish) throws IOException {
    String rows = "read_parquet(" + SQL.file(staged) + ", hive_partitioning = false)";
    if (change instanceof Change.ByKey byKey) {
      removeKeys(rows, byKey);
      addRows("select * from " + rows + " where not " + Change.ByKey.GONE);
    } else {
      if (fits) {
        add(staged);
      } else {
        addRows("select * from " + rows);
      }
      remove(
          change instanceof Change.Replace replace
              ? replace
              : Change.Replace.window(Window.ALWAYS, base));
    }
    return commit(change.written(), change.written().span(change.guard()), finish);
  }

  private void remove(Change.Replace change) throws IOException {
    String condition = change.condition(SQL, table.timeColumn().orElse(null));

    for (DataFile file : table.files(change.windows())) {
      Window span = table.span(file);
      if (change.isByTimeAlone()
          && change.windows().stream().anyMatch(w -> w.span(span).equals(w))) {
        removed.add(file);
      } else {
        removeFrom(file, condition);
      }
    }
  }

  /**
   * Reads the key columns of the files in the change's time, and rewrites only those that hold a
   * key.
   */
  private void removeKeys(String staged, Change.ByKey change) throws IOException {
    List<DataFile> files = table.files(change.windows());
    if (files.isEmpty()) {
      return;
    }
    String gone =
        "exists (select 1 from %s theirs where %s and %s)"
            .formatted(staged, Change.ByKey.GONE, SQL.equal("mine", "theirs", change.key()));
    Set<String> holding = new HashSet<>();
    session.read(
        "select distinct parse_filename(sluice_file) from (%s) mine where %s"
            .formatted(
                table.select(
                    files.stream().map(table::path).toList(), ", filename = 'sluice_file'"),
                gone),
        row -> holding.add(row.text(0)));
    for (DataFile file : files) {
      Path path = table.path(file);
      if (holding.contains(String.valueOf(path.getFileName()))) {
        removed.add(file);
        addRows(
            "select * from (%s) mine where not %s".formatted(table.select(List.of(path)), gone));
      }
    }
  }

  private void removeFrom(DataFile file, String condition) throws IOException {
    String rows = "from (" + table.select(List.of(table.path(file))) + ") mine";
    long matching = session.read("select count(*) " + rows + " where " + condition).get(0).count(0);
    if (matching > 0) {
      removed.add(file);
      if (matching < file.recordCount()) {
        addRows("select * " + rows + " where not coalesce(" + condition + ", false)");
      }
    }
  }

  private void addRows(String select) throws IOException {
    Path file = scratch.newFile();
    if (table.write(session, select, file) > 0) {
      add(file);
    }
  }

  /** Adds the file as it is if it holds one day, which is the usual case. Else splits it. */
  private void add(Path file) throws IOException {
    String rows = "from (" + table.select(List.of(file)) + ")";
    String time = table.timeColumn().map(SQL::quote).orElse("date '1970-01-01'");
    Row all =
        session
            .read("select count(*), count(%1$s), min(%1$s), max(%1$s) %2$s".formatted(time, rows))
            .get(0);
    if (all.count(0) == 0) {
      return;
    }
    if (all.count(1) < all.count(0)) {
      throw SluiceException.permanent(
          "Column " + time + " partitions the table, so it cannot be null.");
    }
    if (dayOf(all.time(2)).contains(all.time(3))) {
      added.add(table.adopt(file, all.count(0), all.time(2), all.time(3)));
      return;
    }
    for (Row day : session.read("select distinct cast(" + time + " as date) " + rows)) {
      String within = SQL.within(table.timeColumn().orElseThrow(), List.of(dayOf(day.time(0))));
      addRows("select * " + rows + " where " + within);
    }
  }

  private boolean commit(Window written, Window guard, Runnable finish) {
    // A rewritten file can hold any time of its day, so other writers of that day conflict too.
    Window conflicts = removed.stream().map(table::span).reduce(guard, Window::span);
    OverwriteFiles overwrite = table.table().newOverwrite();
    removed.forEach(overwrite::deleteFile);
    added.forEach(overwrite::addFile);
    overwrite
        .set(IcebergTable.WROTE_FROM, written.from().toString())
        .set(IcebergTable.WROTE_TO, written.to().toString())
        .validateWith(
            history ->
                !IcebergTable.changedSince(history, base, conflicts)
                    && stillHeld()
                    && added.stream().map(table::path).allMatch(Files::exists));
    try {
      overwrite.commit();
      finish.run();
      return true;
    } catch (ValidationException | AlreadyExistsException e) {
      added.forEach(file -> Disk.discard(table.path(file)));
      return false;
    }
  }

  /** Compaction moves rows between files without writing to any time. */
  private boolean stillHeld() {
    if (removed.isEmpty() || table.version() == base) {
      return true;
    }
    Window span = Window.span(removed.stream().map(table::span).toList());
    Set<String> held =
        table.files(span).stream().map(DataFile::location).collect(Collectors.toSet());
    return removed.stream().map(DataFile::location).allMatch(held::contains);
  }

  private static Window dayOf(Instant time) {
    return Window.of(time.truncatedTo(ChronoUnit.DAYS), Duration.ofDays(1));
  }
}
