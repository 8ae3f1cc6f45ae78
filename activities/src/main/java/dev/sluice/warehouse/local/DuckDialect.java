package dev.sluice.warehouse.local;

import dev.sluice.warehouse.Dialect;
import dev.sluice.warehouse.Input;
import java.nio.file.Path;
import java.time.Instant;

/** DuckDB's SQL. */
public final class DuckDialect implements Dialect {
  public static final DuckDialect INSTANCE = new DuckDialect();

  private DuckDialect() {}

  @Override
  public String name() {
    return "duckdb";
  }

  @Override
  public String relation(Input input) {
    if (input instanceof Input.Published table) {
      return quote(table.name().layer()) + "." + quote(table.name().table());
    }
    return quote(
        input instanceof Input.Staged staged
            ? "stage_" + staged.id()
            : "records_" + ((Input.Records) input).id());
  }

  @Override
  public String quote(String identifier) {
    return '"' + identifier.replace("\"", "\"\"") + '"';
  }

  @Override
  public String text(String value) {
    String literal = "'" + value.replace("'", "''") + "'";
    return value.contains("\0") ? "(" + literal.replace("\0", "' || chr(0) || '") + ")" : literal;
  }

  @Override
  public String timestamp(Instant time) {
    return "timestamptz " + text(time.toString());
  }

  @Override
  public String hourOf(String expression) {
    return "date_trunc('hour', cast(" + expression + " as timestamptz))";
  }

  /** A plain cast of a timestamp goes through a calendar, which is many times slower. */
  @Override
  public String dayOf(String expression) {
    return "cast(make_timestamp(epoch_us(" + expression + ")) as date)";
  }

  /** Returns a literal that names this file alone, although DuckDB reads paths as patterns. */
  String file(Path path) {
    return text(path.toString().replaceAll("[\\[*?]", "[$0]"));
  }
}
