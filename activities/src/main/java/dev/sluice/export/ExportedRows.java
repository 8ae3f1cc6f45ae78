package dev.sluice.export;

import static java.util.Objects.requireNonNull;

import dev.sluice.api.Export;
import dev.sluice.pipeline.Model;
import dev.sluice.plugin.ApiTypes;
import dev.sluice.warehouse.Column;
import dev.sluice.warehouse.Dialect;
import dev.sluice.warehouse.Query;
import dev.sluice.workflow.Times;
import dev.sluice.workflow.Window;
import java.io.Reader;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;

/**
 * The rows that one export writes.
 *
 * @param all the time that the destination is to hold
 * @param changed the time in which it may hold something else now
 */
record ExportedRows(ExportedTable table, List<Window> all, List<Window> changed) implements Export {
  @Override
  public String name() {
    return table.model().name().table();
  }

  @Override
  public List<dev.sluice.api.Column> columns() {
    return table.columns().stream().map(ApiTypes::toApi).toList();
  }

  @Override
  public Optional<Changes> changes() {
    Model model = table.model();
    return columns().stream()
        .filter(column -> !changed.equals(all) && column.name().equals(model.spec().timeColumn()))
        .findFirst()
        .map(
            column -> {
              Function<Instant, Object> value =
                  time ->
                      column.type() == dev.sluice.api.Column.Type.DATE
                          ? Times.dayOf(time, model.zone())
                          : time;
              return new Changes(
                  column,
                  changed.stream()
                      .map(span -> new Range(value.apply(span.from()), value.apply(span.to())))
                      .toList());
            });
  }

  @Override
  public void readAll(Reader reader) throws Exception {
    read(all, reader);
  }

  @Override
  public void readChanged(Reader reader) throws Exception {
    read(changed, reader);
  }

  /** Returns the select of all its rows, as a person would write it. */
  String sql(List<String> orderBy) {
    Dialect dialect = table.warehouse().dialect();
    return "select * from %s where %s%s"
        .formatted(
            table.model().name(),
            table.model().within(dialect, all),
            orderBy.isEmpty() ? "" : " order by " + dialect.quote(orderBy));
  }

  private void read(List<Window> windows, Reader reader) throws Exception {
    Dialect dialect = table.warehouse().dialect();
    Query query =
        Query.format(
            "select %s from %s where %s",
            dialect.quote(table.columns().stream().map(Column::name).toList()),
            dialect.from(table.model().published(windows)),
            table.model().within(dialect, windows));
    try {
      table
          .warehouse()
          .read(
              query,
              row -> {
                try {
                  reader.row(ApiTypes.toApi(table.columns(), row));
                } catch (Exception e) {
                  throw new ReaderFailed(e);
                }
              });
    } catch (ReaderFailed e) {
      throw (Exception) requireNonNull(e.getCause());
    }
  }

  /** Carries a target's own error through the warehouse. */
  private static final class ReaderFailed extends RuntimeException {
    private static final long serialVersionUID = 1L;

    ReaderFailed(Exception cause) {
      super(cause);
    }
  }
}
