package dev.sluice.pipeline;

import dev.sluice.support.SluiceException;
import dev.sluice.warehouse.Column;
import java.util.List;

/** The columns that the engine adds to every record, which lead back to its line in raw. */
public final class Lineage {
  public static final String SOURCE = "source_name";
  public static final String INTERVAL = "interval_start";
  public static final String FILE = "raw_file";
  public static final String LINE = "raw_line";

  public static final List<Column> COLUMNS =
      List.of(
          new Column(SOURCE, Column.Type.STRING),
          new Column(INTERVAL, Column.Type.TIMESTAMP),
          new Column(FILE, Column.Type.STRING),
          new Column(LINE, Column.Type.INTEGER));

  public static final List<String> NAMES = COLUMNS.stream().map(Column::name).toList();

  /** The names as a select list. */
  public static final String SQL = String.join(", ", NAMES);

  private Lineage() {}

  /** Refuses the columns of a model that carries records, if they lack the lineage. */
  public static void requireIn(List<Column> columns) {
    if (!columns.containsAll(COLUMNS)) {
      throw SluiceException.invalid(
          "It carries records, so its SQL must select " + SQL + ". Add {{ lineage() }}.");
    }
  }
}
