package dev.sluice.build;

import dev.sluice.ledger.Landings;
import dev.sluice.ledger.Ledger;
import dev.sluice.pipeline.Lineage;
import dev.sluice.pipeline.Model;
import dev.sluice.support.SluiceException;
import dev.sluice.warehouse.Column;
import dev.sluice.warehouse.Dialect;
import dev.sluice.warehouse.Input;
import dev.sluice.warehouse.Query;
import dev.sluice.warehouse.Row;
import dev.sluice.warehouse.Warehouse;
import dev.sluice.workflow.Window;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/**
 * {@code history}: a row for each version of each key, valid from the time of its first sighting to
 * that of the next version's.
 *
 * <p>A sighting's time is its {@code newest_by}, or else the start of its slice. One that differs
 * from the sighting before only in that time and its lineage starts no version.
 */
final class HistoryTable extends KeyedTable {
  HistoryTable(Warehouse warehouse, Ledger ledger, Stager stager) {
    super(warehouse, ledger, stager);
  }

  @Override
  Query resolve(Model model, List<Column> columns, Query candidates) {
    return versions(dialect, model, columns, candidates);
  }

  static Query versions(Dialect dialect, Model model, List<Column> columns, Query sightings) {
    if (columns.stream()
        .anyMatch(
            column ->
                column.name().equals(model.newestBy())
                    && (column.list()
                        || !List.of(Column.Type.DATE, Column.Type.TIMESTAMP)
                            .contains(column.type())))) {
      throw SluiceException.invalid(
          "Its versions are dated by '"
              + model.newestBy()
              + "', which must be a date or a timestamp.");
    }
    List<Column> compared =
        columns.stream()
            .filter(
                column ->
                    model.key().contains(column.name())
                        || !(column.name().equals(model.newestBy())
                            || Lineage.NAMES.contains(column.name())))
            .toList();
    return Query.format(
        """
        select %1$s, sluice_at as valid_from, lead(sluice_at) over (partition by %2$s order by sluice_at) as valid_to
        from (
          select * from (
            select *, %3$s as sluice_at, %4$s as sluice_hash from (%5$s) one
            where true qualify row_number() over (partition by %2$s, %3$s order by %6$s desc) = 1)
          where true qualify coalesce(sluice_hash != lag(sluice_hash) over (partition by %2$s order by sluice_at), true))\
        """,
        Columns.list(dialect, columns),
        dialect.quote(model.key()),
        timeOf(dialect, model),
        Columns.hash(dialect, "one", compared),
        sightings,
        SPAN);
  }

  /**
   * The versions from before the earliest sighting that has changed stand as they are. Only slices
   * with a sighting since then are read.
   */
  @Override
  List<Query> candidates(Inputs inputs) {
    Build build = inputs.build();
    Model model = build.model();
    String time = timeOf(dialect, model);
    Query held =
        Query.format(
            "select %s, valid_from as %s from (%s)",
            Columns.list(dialect, inputs.columns()), SPAN, inputs.held());
    Query unknown =
        Query.format(
            "select * from (%s) fresh where not exists (select 1 from (%s) earlier where %s and"
                + " %s%s)",
            inputs.fresh(),
            held,
            dialect.equal("fresh", "earlier", model.key()),
            supersedes(model, inputs.columns()),
            model.newestBy() == null ? " and fresh.%1$s = earlier.%1$s".formatted(SPAN) : "");
    Row earliest =
        warehouse
            .read(
                Query.format(
                    "select min(%s) from (%s)",
                    time,
                    Query.unionAll(
                        Stream.concat(Stream.of(unknown), inputs.withdrawn().stream()).toList())))
            .get(0);
    if (earliest.get(0) == null) {
      return List.of(held);
    }
    Instant since = earliest.time(0);
    List<Window> slices =
        Window.join(
            ledger
                .landings()
                .into(
                    build.table(),
                    List.of(new Window(since.truncatedTo(ChronoUnit.DAYS), Window.ALWAYS.to())))
                .stream()
                .map(
                    landing ->
                        model
                            .slicing()
                            .cover(
                                Window.of(landing.slice(), Duration.ofMillis(1)),
                                build.pipeline().cadence()))
                .toList());
    List<Query> candidates =
        new ArrayList<>(
            List.of(
                Query.format(
                    "select * from (%s) where %s < %s", held, time, dialect.timestamp(since))));
    Stream.concat(Stream.of(inputs.fresh()), inputs.others().apply(slices).stream())
        .forEach(
            rows ->
                candidates.add(
                    Query.format(
                        "select * from (%s) where %s >= %s",
                        rows, time, dialect.timestamp(since))));
    return candidates;
  }

  @Override
  String supersedes(Model model, List<Column> columns) {
    return Columns.hash(dialect, "fresh", columns)
        + " = "
        + Columns.hash(dialect, "earlier", columns);
  }

  /** Each slice lands on the UTC day of its latest sighting. */
  @Override
  List<Landings.Landing> landings(Build build, Query fresh) {
    String time = timeOf(dialect, build.model());
    return warehouse
        .read(
            Query.format(
                "select %1$s, %2$s as latest from (%3$s) where %4$s is not null group by %1$s",
                SPAN, dialect.dayOf("max(" + time + ")"), fresh, time))
        .stream()
        .map(row -> new Landings.Landing(row.time(0), row.time(1)))
        .toList();
  }

  @Override
  List<String> requiredColumns(Model model) {
    return Stream.concat(model.key().stream(), Stream.ofNullable(model.newestBy())).toList();
  }

  @Override
  Query checkedRows(Model model, List<Column> columns, Input.Staged staged) {
    return resolve(model, columns, stager.all(staged));
  }

  private static String timeOf(Dialect dialect, Model model) {
    return model.newestBy() == null
        ? SPAN
        : dialect.asTimestamp(dialect.quote(model.newestBy()), model.zone());
  }
}
