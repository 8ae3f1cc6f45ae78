package dev.sluice.connectors;

import static java.util.stream.Collectors.joining;

import dev.sluice.api.Column;
import dev.sluice.api.Context;
import dev.sluice.api.Export;
import dev.sluice.api.Interval;
import dev.sluice.api.RowWriter;
import dev.sluice.api.Settings;
import dev.sluice.connectors.database.DatabaseExport;
import dev.sluice.connectors.database.DatabaseSource;
import java.math.BigDecimal;
import java.nio.file.Path;
import java.sql.Driver;
import java.time.Instant;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;

/** Calls the database source and target as the engine does, and keeps what they give. */
final class DatabaseCalls implements Context {
  final List<Column> columns = new ArrayList<>();
  final List<String> rejected = new ArrayList<>();
  final List<String> hidden = new ArrayList<>();
  final List<AutoCloseable> cancels = new CopyOnWriteArrayList<>();
  final List<Driver> drivers = new ArrayList<>();
  Interval interval;
  Path folder = Path.of("");

  private final String url;

  DatabaseCalls(String url) {
    this.url = url;
  }

  DatabaseCalls during(String from, String to, String zone) {
    interval = new Interval(Instant.parse(from), Instant.parse(to), ZoneId.of(zone));
    return this;
  }

  /** Takes names and values of settings. Returns each row as its values with | between them. */
  List<String> read(Object... settings) throws Exception {
    List<String> rows = new ArrayList<>();
    columns.clear();
    rejected.clear();
    new DatabaseSource()
        .fetch(
            settings("url", settings),
            this,
            given -> {
              columns.addAll(given);
              return new RowWriter() {
                @Override
                public void write(Object[] values) {
                  rows.add(Arrays.stream(values).map(DatabaseCalls::text).collect(joining("|")));
                }

                @Override
                public void reject(String text, String reason) {
                  rejected.add(reason);
                }
              };
            });
    return rows;
  }

  String types() {
    return columns.stream()
        .map(
            column ->
                column.type()
                    + (column.precision() > 0
                        ? "(" + column.precision() + "," + column.scale() + ")"
                        : "")
                    + (column.isList() ? "[]" : ""))
        .collect(joining(" "))
        .toLowerCase(Locale.ROOT);
  }

  void export(String table, Export export) throws Exception {
    new DatabaseExport().export(settings("to", "table", table), this, export);
  }

  /** An export of the given rows. With {@code changes}, only {@code changed} lie in them. */
  record Given(
      List<Column> columns, List<Object[]> all, Optional<Changes> changes, List<Object[]> changed)
      implements Export {
    Given(List<Column> columns, Object[]... rows) {
      this(columns, List.of(rows), Optional.empty(), List.of(rows));
    }

    @Override
    public String name() {
      return "given";
    }

    @Override
    public void readAll(Reader reader) throws Exception {
      for (Object[] row : all) {
        reader.row(row);
      }
    }

    @Override
    public void readChanged(Reader reader) throws Exception {
      for (Object[] row : changed) {
        reader.row(row);
      }
    }
  }

  private Settings settings(String urlName, Object... pairs) {
    Map<String, Object> values = new HashMap<>(Map.of(urlName, url));
    for (int i = 0; i < pairs.length; i += 2) {
      values.put((String) pairs[i], pairs[i + 1]);
    }
    return new Settings(values);
  }

  private static String text(Object value) {
    return value instanceof byte[] bytes
        ? HexFormat.of().formatHex(bytes)
        : value instanceof BigDecimal number
            ? number.stripTrailingZeros().toPlainString()
            : String.valueOf(value);
  }

  @Override
  public Optional<Interval> interval() {
    return Optional.ofNullable(interval);
  }

  @Override
  public Path folder() {
    return folder;
  }

  @Override
  public Map<String, String> environment() {
    return Map.of();
  }

  @Override
  public Path newFile() {
    throw new AssertionError("Rows are streamed.");
  }

  @Override
  public void hide(String secret) {
    hidden.add(secret);
  }

  @Override
  public void log(String line) {}

  @Override
  public void onCancel(AutoCloseable cancel) {
    cancels.add(cancel);
  }

  @Override
  public <T> List<T> services(Class<T> service) {
    return drivers.stream().map(service::cast).toList();
  }

  @Override
  public Optional<String> formatSetting(String name) {
    return Optional.empty();
  }
}
