package dev.sluice.pipeline;

import dev.sluice.support.Section;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Values;
import dev.sluice.warehouse.Dialect;
import dev.sluice.warehouse.TableName;
import dev.sluice.workflow.Window;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * A query of a dashboard, and how its answer is drawn. The first column labels the rows, and each
 * column of numbers is a series.
 *
 * @param sql names tables as a user's query does
 * @param wide whether it takes the page's whole width
 */
public record Chart(
    String id, String title, String note, Kind kind, boolean wide, String sql, Template origin) {
  /** How the answer is shown. */
  public enum Kind {
    BAR,
    COLUMN,
    LINE,
    /** A point for each row, at its time and its first number. */
    TIMELINE,
    /** Each column of the first row, large. */
    NUMBERS,
    TABLE
  }

  /**
   * Reads the charts of one of a pipeline's folders. {@code choice} is what the reader has picked,
   * if anything.
   */
  public static List<Chart> readAll(
      Library library,
      Pipeline pipeline,
      String folder,
      Dialect dialect,
      Window window,
      String choice) {
    return library.sqlIn(pipeline.name(), folder).stream()
        .map(file -> read(file, pipeline, dialect, window, choice))
        .toList();
  }

  private static Chart read(
      Template file, Pipeline pipeline, Dialect dialect, Window window, String choice) {
    Map<String, Object> config = new TreeMap<>();
    SqlScope.Relations relations =
        new SqlScope.Relations() {
          @Override
          public String ref(SqlScope.Ref ref) {
            TableName name = ref.table();
            String time = pipeline.model(name).spec().timeColumn();
            return time == null || ref.all() || window.equals(Window.ALWAYS)
                ? name.toString()
                : "(select * from "
                    + name
                    + " where "
                    + pipeline
                        .model(name)
                        .within(
                            dialect,
                            List.of(
                                ParentRead.withLookback(
                                    window, ref.lookback(), pipeline.variables().zone())))
                    + ")";
          }

          @Override
          public String source(String name) {
            throw SluiceException.invalid("A chart cannot read source(). Use ref().");
          }

          @Override
          public void config(Map<String, Object> settings) {
            config.putAll(settings);
          }
        };
    String sql =
        new SqlScope(pipeline, dialect, window).render(file, relations, Map.of("choice", choice));
    Section settings = Section.of(file.place(), config).allow("title", "note", "chart", "wide");
    String id = FileNames.baseName(file.place()).replaceAll("^\\d+_|\\.sql$", "");
    return new Chart(
        id,
        settings.get("title").textOr(id.replace('_', ' ')),
        settings.get("note").textOr(""),
        settings.get("chart").as("table", text -> Values.choice(Kind.class, text)),
        settings.get("wide").as("false", Values::flag),
        sql,
        file);
  }
}
