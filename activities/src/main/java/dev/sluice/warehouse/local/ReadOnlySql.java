package dev.sluice.warehouse.local;

import dev.sluice.support.SluiceException;
import dev.sluice.warehouse.Row;
import dev.sluice.warehouse.Warehouse;
import dev.sluice.warehouse.duckdb.DuckDialect;
import dev.sluice.warehouse.duckdb.DuckSession;
import java.util.Locale;

/** Tells a user's question from a statement that could change something, with DuckDB's parser. */
final class ReadOnlySql {
  private ReadOnlySql() {}

  /** Returns the one select in {@code sql}, ready to be put in brackets. */
  static String check(DuckSession session, String sql) {
    Row parsed =
        session
            .read(
                """
                select tree ->> 'error_type', tree ->> 'error_message', json_array_length(tree, 'statements')
                from (select json_serialize_sql(%s) as tree)
                """
                    .formatted(
                        DuckDialect.INSTANCE.text(
                            sql.replaceFirst("(?i)^\\s*explain\\s+(analyze\\s+)?", ""))))
            .get(0);
    if (parsed.text(0).equals("parser")) {
      throw SluiceException.invalid("Cannot parse the query: " + parsed.text(1));
    }
    if (parsed.get(0) != null || parsed.count(2) != 1) {
      String why =
          sql.toLowerCase(Locale.ROOT).contains("pivot")
              ? "A PIVOT needs its values listed with IN (...)."
              : "Tables change through their pipelines alone.";
      throw SluiceException.invalid(Warehouse.ONLY_SELECT + " " + why);
    }
    return sql.replaceFirst(";[;\\s]*(--[^\\n']*\\s*)?$", "");
  }
}
