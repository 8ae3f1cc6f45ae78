package dev.sluice.connectors.database;

import static java.util.Objects.requireNonNull;

import dev.sluice.api.Column;
import dev.sluice.api.Export;
import dev.sluice.api.Failure;
import java.io.InterruptedIOException;
import java.math.BigDecimal;
import java.sql.PreparedStatement;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.sql.Types;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Makes a database's table hold the rows of an export. */
final class Replacement {
  private static final int RANGES_AT_ONCE = 100;
  private static final Pattern NUMBERS =
      Pattern.compile(
          "(?i)((tiny|small|medium|big)?(int|serial)(eger|\\d)?|numeric|decimal|number|real|float\\d?|double)\\b.*");

  private final Database database;
  private final TableName table;
  private final Export export;
  private long written;

  /**
   * A column that the table has.
   *
   * @param places those that it rounds a number to
   */
  private record Existing(String name, int places, boolean holdsNumbers) {}

  Replacement(Database database, TableName table, Export export) {
    this.database = database;
    this.table = table;
    this.export = export;
  }

  /** Returns a sentence on what it did. */
  String make() throws Exception {
    String done;
    if (database.beginWriting(table)) {
      done = replace();
    } else {
      database.create(
          table, export.columns(), reader -> export.readAll(checking(List.of(), reader)));
      done = "Created ";
    }
    database.commit();
    return done + table + " with " + written + (written == 1 ? " row." : " rows.");
  }

  private String replace() throws Exception {
    Map<String, Existing> existing = existing();
    boolean isWidened = false;
    List<Existing> targets = new ArrayList<>();
    List<Column> columns = new ArrayList<>();
    for (Column column : export.columns()) {
      Existing target = existing.get(column.name());
      if (target == null) {
        database.execute(
            "alter table " + database.quoted(table) + " add column " + database.definition(column));
        isWidened = true;
        target = new Existing(column.name(), Integer.MAX_VALUE, false);
      }
      if (target.holdsNumbers() && column.type() == Column.Type.STRING && !column.isList()) {
        throw Failure.permanent(
            "The column '%s' of %s holds numbers, and would turn text such as 007 into one. Change its type, or drop the table to have it made anew."
                .formatted(target.name(), table));
      }
      targets.add(target);
      columns.add(
          new Column(
              target.name(), column.type(), column.precision(), column.scale(), column.isList()));
    }
    // Old rows have no values for a new column, and an emptied table lacks the rows that did not
    // change.
    Optional<Export.Changes> changes = isWidened || isEmpty() ? Optional.empty() : export.changes();
    if (changes.isEmpty()) {
      database.execute("delete from " + database.quoted(table));
      database.insert(table, columns, reader -> export.readAll(checking(targets, reader)));
      return "Replaced all of ";
    }
    delete(requireNonNull(existing.get(changes.get().column().name())).name(), changes.get());
    database.insert(table, columns, reader -> export.readChanged(checking(targets, reader)));
    return "Replaced the changed part of ";
  }

  /** The names are found in any case. */
  private Map<String, Existing> existing() throws SQLException {
    return database.shapeOf(
        database.quoted(table),
        none -> {
          Map<String, Existing> found = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
          ResultSetMetaData columns = none.getMetaData();
          for (int i = 1; i <= columns.getColumnCount(); i++) {
            String name = columns.getColumnLabel(i);
            found.put(
                name,
                new Existing(
                    name,
                    database.rounds() ? places(columns, i) : Integer.MAX_VALUE,
                    NUMBERS.matcher(columns.getColumnTypeName(i)).matches()));
          }
          return found;
        });
  }

  private static int places(ResultSetMetaData columns, int i) throws SQLException {
    return switch (columns.getColumnType(i)) {
      case Types.TINYINT, Types.SMALLINT, Types.INTEGER, Types.BIGINT -> 0;
      case Types.NUMERIC, Types.DECIMAL ->
          columns.getPrecision(i) > 0 ? columns.getScale(i) : Integer.MAX_VALUE;
      default -> Integer.MAX_VALUE;
    };
  }

  private boolean isEmpty() throws SQLException {
    try (PreparedStatement statement =
        database.prepare(Sql.of("select 1 from " + database.quoted(table)))) {
      statement.setMaxRows(1);
      return Database.list(statement.executeQuery(), row -> true).isEmpty();
    }
  }

  private void delete(String column, Export.Changes changes) throws SQLException {
    String within = "(%1$s >= ? and %1$s < ?)".formatted(database.quoted(column));
    for (int first = 0; first < changes.ranges().size(); first += RANGES_AT_ONCE) {
      List<Export.Range> ranges =
          changes
              .ranges()
              .subList(first, Math.min(first + RANGES_AT_ONCE, changes.ranges().size()));
      String condition = String.join(" or ", Collections.nCopies(ranges.size(), within));
      try (PreparedStatement statement =
          database.prepare(
              Sql.of("delete from " + database.quoted(table) + " where " + condition))) {
        for (int i = 0; i < ranges.size(); i++) {
          database.bind(statement, 2 * i + 1, changes.column(), ranges.get(i).from());
          database.bind(statement, 2 * i + 2, changes.column(), ranges.get(i).to());
        }
        statement.executeUpdate();
      }
    }
  }

  /** Counts the rows, and refuses a number that the database would round without a word. */
  private Export.Reader checking(List<Existing> targets, Export.Reader reader) {
    return values -> {
      if (Thread.currentThread().isInterrupted()) {
        throw new InterruptedIOException("The export was stopped.");
      }
      for (int i = 0; i < targets.size(); i++) {
        Existing target = targets.get(i);
        if (target.places() != Integer.MAX_VALUE && placesOf(values[i]) > target.places()) {
          throw Failure.permanent(
              "The column '%s' of %s keeps %s places, and would round %s. Change its type, or round in the model."
                  .formatted(target.name(), table, target.places(), values[i]));
        }
      }
      reader.row(values);
      written++;
    };
  }

  private static int placesOf(@Nullable Object value) {
    if (value instanceof Double number && Double.isFinite(number)) {
      return placesOf(BigDecimal.valueOf(number));
    }
    return value instanceof BigDecimal number
        ? number.stripTrailingZeros().scale()
        : Integer.MIN_VALUE;
  }
}
