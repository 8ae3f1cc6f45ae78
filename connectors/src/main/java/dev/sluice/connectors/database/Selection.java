package dev.sluice.connectors.database;

import static java.util.stream.Collectors.joining;

import dev.sluice.api.Column;
import dev.sluice.api.Failure;
import dev.sluice.api.RowWriter;
import java.io.IOException;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A table or a query, with its columns.
 *
 * @param relation what follows {@code from}
 * @param key the columns that order the rows
 */
record Selection(Database database, String relation, List<Field> fields, List<String> key) {
  Selection {
    Set<String> seen = new HashSet<>();
    for (Field field : fields) {
      if (!seen.add(field.name())) {
        throw Failure.invalid(
            "The query has two columns named '" + field.name() + "'. Rename one with 'as'.");
      }
    }
  }

  static Selection ofTable(Database database, TableName table) throws SQLException {
    return new Selection(
        database, database.quoted(table) + " q", database.fields(table), database.key(table));
  }

  static Selection ofQuery(Database database, String query) throws SQLException {
    String relation = "(\n" + query.strip().replaceFirst(";+(\\s*--[^\\n']*)*$", "") + "\n) q";
    return new Selection(database, relation, database.fields(relation), List.of());
  }

  List<Column> columns() {
    return fields.stream().map(Field::column).toList();
  }

  /** Finds the time column by its exact name, or else in any case. */
  int position(String timeColumn) {
    List<String> names = fields.stream().map(Field::name).toList();
    return names.indexOf(
        Stream.concat(
                names.stream().filter(timeColumn::equals),
                names.stream().filter(timeColumn::equalsIgnoreCase))
            .findFirst()
            .orElseThrow(
                () ->
                    Failure.invalid(
                        "The time_column '"
                            + timeColumn
                            + "' is none of the columns: "
                            + String.join(", ", names)
                            + ".")));
  }

  /** Returns the same, with a column read as a time. */
  Selection timedBy(int position) {
    Field field = fields.get(position);
    List<Field> timed = new ArrayList<>(fields);
    timed.set(
        position,
        database
            .asTime(field)
            .orElseThrow(
                () ->
                    Failure.invalid(
                        "The time_column '"
                            + field.name()
                            + "' is no date or timestamp. Choose another, or convert it in a"
                            + " query.")));
    return new Selection(database, relation, timed, key);
  }

  /** The rows that belong to no interval are selected too, so that one scan finds them. */
  void read(@Nullable Window window, Times times, RowWriter writer)
      throws SQLException, IOException {
    StringBuilder sql = new StringBuilder("select ");
    sql.append(fields.stream().map(Field::expression).collect(joining(", ")))
        .append(" from ")
        .append(relation);
    List<Object> values = List.of();
    if (window != null) {
      Sql within = database.within(window);
      sql.append(" where (")
          .append(within.text())
          .append(") or ")
          .append(database.timeless(window.field()));
      values = within.values();
    }
    if (!key.isEmpty()) {
      // Without the alias, a name would mean the cast column, which no index has.
      sql.append(
          key.stream()
              .map(name -> "q." + database.quoted(name))
              .collect(joining(", ", " order by ", "")));
    }
    database.read(new Sql(sql.toString(), values), fields, times, new Rows(fields, window, writer));
  }
}
