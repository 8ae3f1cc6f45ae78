package dev.sluice.connectors.database;

import dev.sluice.api.Context;
import dev.sluice.api.Failure;
import dev.sluice.api.Interval;
import dev.sluice.api.Setting;
import dev.sluice.api.Settings;
import dev.sluice.api.SourceType;
import java.time.DateTimeException;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Optional;

/** The source {@code database}: a table or a query, by interval or whole. */
public final class DatabaseSource implements SourceType.OfRows {
  private static final String TIME_COLUMN = "time_column";

  @Override
  public String name() {
    return "database";
  }

  @Override
  public List<Setting> settings() {
    return Connector.settings(
        Setting.text(
                "url",
                "postgresql://..., mysql://..., sqlite:FILE or a JDBC URL. Take it from env_var().")
            .required(),
        Setting.text("table", "TABLE or SCHEMA.TABLE, in its exact case."),
        Setting.of("query", Setting.Kind.SQL, "A select statement, in place of a table."),
        Setting.text(
            TIME_COLUMN,
            "The date or timestamp that puts a row in an interval. Without it, all rows are read."),
        Setting.text("timezone", "The zone of timestamps that have none."));
  }

  @Override
  public Optional<String> intervalSetting() {
    return Optional.of(TIME_COLUMN);
  }

  @Override
  public void check(Settings settings) {
    if (settings.has("table") == settings.has("query")) {
      throw Failure.invalid("Give either 'table' or 'query'.");
    }
    known(settings, "url").ifPresent(Address::of);
    known(settings, "table").ifPresent(TableName::of);
    known(settings, "timezone").ifPresent(DatabaseSource::zone);
  }

  /** Returns a setting, unless it depends on the worker's environment. */
  static Optional<String> known(Settings settings, String name) {
    return settings.find(name).filter(text -> !text.contains("$"));
  }

  private static ZoneId zone(String name) {
    try {
      return ZoneId.of(name);
    } catch (DateTimeException e) {
      throw Failure.invalid(
          "'" + name + "' is no time zone. Write one such as UTC or Europe/Berlin.");
    }
  }

  @Override
  public void fetch(Settings settings, Context context, Table table) throws Exception {
    Optional<Interval> interval = context.interval();
    Times times =
        new Times(
            settings
                .find("timezone")
                .map(DatabaseSource::zone)
                .or(() -> interval.map(Interval::zone))
                .orElse(ZoneOffset.UTC)
                .normalized());
    Connector.of(settings.text("url"), settings, context)
        .read(
            settings.find("table").map(name -> "the table " + name).orElse("the query"),
            database -> {
              Selection selection =
                  settings.has("table")
                      ? Selection.ofTable(database, TableName.of(settings.text("table")))
                      : Selection.ofQuery(database, settings.text("query"));
              Window window = null;
              if (settings.has(TIME_COLUMN)) {
                int position = selection.position(settings.text(TIME_COLUMN));
                selection = selection.timedBy(position);
                if (interval.isPresent()) {
                  window =
                      new Window(selection.fields().get(position), position, interval.get(), times);
                }
              }
              selection.read(window, times, table.open(selection.columns()));
              return selection;
            });
  }
}
