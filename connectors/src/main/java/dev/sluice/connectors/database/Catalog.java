package dev.sluice.connectors.database;

import dev.sluice.api.Column;
import dev.sluice.api.Failure;
import dev.sluice.api.RowWriter;
import java.io.IOException;
import java.nio.file.Path;
import java.sql.Driver;
import java.sql.SQLException;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Tells what a database has, for a pipeline that is to read it. */
public final class Catalog {
  private final Connector connector;

  /**
   * A table, as the source gives it.
   *
   * @param name as the setting {@code table} takes it
   * @param key the columns of its primary key
   * @param timeColumn one that puts every row in an interval
   * @param firstDay the earliest in that column, in UTC, unless there are no rows
   * @param passedOver better time columns, had not some rows lacked a time in them
   */
  public record Table(
      String name,
      List<Column> columns,
      List<String> key,
      Optional<String> timeColumn,
      Optional<LocalDate> firstDay,
      List<String> passedOver) {}

  /** Chooses among the columns of a table. */
  public interface Preference {
    /** Returns the names of those that may be its time column, the best first. */
    List<String> timeColumns(List<Column> columns, List<String> key);
  }

  /** A relative path starts from {@code folder}. The drivers are those of the plug-ins. */
  public Catalog(String url, Path folder, Supplier<List<Driver>> drivers) {
    this.connector =
        new Connector(Address.of(url), folder, drivers, Connector.SILENCE, cancel -> {});
  }

  /** Returns the file of an SQLite database. */
  public Optional<Path> file() {
    return connector.address().kind() == Address.Kind.SQLITE
        ? Optional.of(connector.file())
        : Optional.empty();
  }

  public List<String> tables() {
    return read(
        "the list of tables",
        database -> database.tables().stream().map(TableName::toString).toList());
  }

  public Table describe(String name, Preference preference) {
    return read(
        "the table " + name,
        database -> {
          Selection all = Selection.ofTable(database, TableName.of(name));
          List<String> passedOver = new ArrayList<>();
          for (String candidate : preference.timeColumns(all.columns(), all.key())) {
            int position = all.position(candidate);
            Optional<Field> time = database.asTime(all.fields().get(position));
            if (time.isEmpty()) {
              continue;
            }
            String timeless =
                "select count(*) from "
                    + all.relation()
                    + " where "
                    + database.timeless(time.get());
            if (database.list(Sql.of(timeless), row -> row.getLong(1)).get(0) == 0) {
              return new Table(
                  name,
                  all.timedBy(position).columns(),
                  all.key(),
                  Optional.of(candidate),
                  firstDay(all, time.get()),
                  passedOver);
            }
            passedOver.add(candidate);
          }
          return new Table(
              name, all.columns(), all.key(), Optional.empty(), Optional.empty(), passedOver);
        });
  }

  private static Optional<LocalDate> firstDay(Selection all, Field time)
      throws SQLException, IOException {
    List<LocalDate> days = new ArrayList<>();
    String earliest =
        "(select min(%1$s) as %1$s from %2$s) earliest"
            .formatted(all.database().quoted(time.name()), all.relation());
    new Selection(all.database(), earliest, List.of(time), List.of())
        .read(
            null,
            Times.UTC,
            new RowWriter() {
              @Override
              public void write(@Nullable Object[] values) {
                if (values[0] instanceof Instant moment) {
                  days.add(LocalDate.ofInstant(moment, ZoneOffset.UTC));
                } else if (values[0] instanceof LocalDate day) {
                  days.add(day);
                }
              }

              @Override
              public void reject(String text, String reason) {
                throw Failure.permanent("Cannot find the first day, since " + reason + ".");
              }
            });
    return days.stream().findFirst();
  }

  private <T> T read(String what, Connector.Work<T> work) {
    try {
      return connector.read(what, work);
    } catch (RuntimeException e) {
      throw e;
    } catch (Exception e) {
      throw Failure.retryable("Cannot read " + what + ": " + e.getMessage());
    }
  }
}
