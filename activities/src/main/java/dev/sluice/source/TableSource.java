package dev.sluice.source;

import dev.sluice.api.Context;
import dev.sluice.api.Failure;
import dev.sluice.api.Interval;
import dev.sluice.api.RowWriter;
import dev.sluice.api.Setting;
import dev.sluice.api.Settings;
import dev.sluice.api.SourceType;
import dev.sluice.plugin.ApiTypes;
import dev.sluice.support.Words;
import dev.sluice.warehouse.Column;
import dev.sluice.warehouse.Dialect;
import dev.sluice.warehouse.OtherTables;
import dev.sluice.warehouse.Row;
import dev.sluice.workflow.Times;
import dev.sluice.workflow.Window;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jooq.Table;

/**
 * The source {@code table}: one that another tool keeps, in the warehouse or as Iceberg or Parquet.
 */
public final class TableSource implements SourceType.OfRows {
  @Override
  public String name() {
    return "table";
  }

  @Override
  public List<Setting> settings() {
    return List.of(
        Setting.text("table", "A table of the warehouse, as dataset.table."),
        Setting.text(
            "path",
            "A Parquet file, a folder of them, or an Iceberg table's folder or metadata file."),
        Setting.text("time_column", "The date or timestamp that puts each row in an interval."),
        Setting.of(
            "fresh_within",
            Setting.Kind.DURATION,
            "How far the newest time may lie before the end of the interval, or before now."));
  }

  @Override
  public Optional<String> intervalSetting() {
    return Optional.of("time_column");
  }

  @Override
  public void check(Settings settings) {
    if (settings.has("table") == settings.has("path")) {
      throw Failure.invalid(
          "give either 'table', such as finance.invoices, or the 'path' of Parquet files or an"
              + " Iceberg table.");
    }
    if (settings.find("path").filter(Places::isUrl).isPresent()) {
      throw Failure.invalid(
          "'path' must be on this machine. For Parquet files in a bucket, use a source of type"
              + " files or drop.");
    }
    if (settings.has("fresh_within") && !settings.has("time_column")) {
      throw Failure.invalid("'fresh_within' needs a time_column.");
    }
  }

  @Override
  public void fetch(Settings settings, Context context, Table out) throws IOException {
    check(settings);
    OtherTables tables = context.services(OtherTables.class).get(0);
    try (OtherTables.Opened table =
        settings.has("table")
            ? tables.named(settings.text("table"))
            : tables.at(context.folder().resolve(settings.text("path")))) {
      List<Column> columns = table.columns();
      Dialect dialect = table.dialect();
      Optional<Column> time = settings.find("time_column").map(name -> timeColumn(columns, name));
      time.ifPresent(column -> requireFit(table, column, settings, context.interval()));
      String condition =
          time.flatMap(
                  column ->
                      context
                          .interval()
                          .map(
                              interval ->
                                  dialect.within(
                                      column.name(),
                                      List.of(new Window(interval.from(), interval.to())),
                                      interval.zone())))
              .orElse("true");
      RowWriter rows = out.open(columns.stream().map(ApiTypes::toApi).toList());
      table.read(
          "select %s from %s where %s"
              .formatted(
                  dialect.quote(columns.stream().map(Column::name).toList()),
                  table.relation(),
                  condition),
          row -> {
            try {
              rows.write(ApiTypes.toApi(columns, row));
            } catch (IOException e) {
              throw new UncheckedIOException(e);
            }
          });
    }
  }

  private static Column timeColumn(List<Column> columns, String name) {
    List<Column> times =
        columns.stream()
            .filter(
                column ->
                    !column.list()
                        && (column.type() == Column.Type.DATE
                            || column.type() == Column.Type.TIMESTAMP))
            .toList();
    return times.stream()
        .filter(column -> column.name().equalsIgnoreCase(name))
        .findFirst()
        .orElseThrow(
            () ->
                Failure.invalid(
                    "it has no date or timestamp '"
                        + name
                        + "'. "
                        + Words.suggest(name, times.stream().map(Column::name).toList())));
  }

  /** Refuses a table that has fallen behind, or has rows that no interval would take. */
  private static void requireFit(
      OtherTables.Opened table, Column time, Settings settings, Optional<Interval> interval) {
    List<Row> found = new ArrayList<>();
    table.read(
        "select max(%1$s), count(*) - count(%1$s) from %2$s"
            .formatted(table.dialect().quote(time.name()), table.relation()),
        found::add);
    Row row = found.get(0);
    if (interval.isPresent() && row.count(1) > 0) {
      throw Failure.permanent(
          "%s of it would be in no interval, since %s is null. Choose another time_column, or set 'whole: true'."
              .formatted(Words.count(row.count(1), "row"), time.name()));
    }
    ZoneId zone = interval.map(Interval::zone).orElse(ZoneOffset.UTC);
    Instant needed =
        interval
            .map(Interval::to)
            .orElseGet(Instant::now)
            .minus(settings.duration("fresh_within", Duration.ZERO));
    // A date covers all of its day.
    Instant newest =
        row.get(0) == null
            ? Instant.MIN
            : row.get(0) instanceof LocalDate day
                ? Times.startOf(day.plusDays(1), zone)
                : row.time(0);
    if (settings.has("fresh_within") && newest.isBefore(needed)) {
      throw Failure.permanent(
          "the table is not fresh: %s, and it should reach %s. Run again once its owner has loaded it."
              .formatted(
                  row.get(0) == null
                      ? "it has no rows"
                      : "its newest " + time.name() + " is " + row.text(0),
                  Times.minute(needed, zone)));
    }
  }
}
