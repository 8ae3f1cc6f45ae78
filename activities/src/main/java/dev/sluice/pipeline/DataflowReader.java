package dev.sluice.pipeline;

import dev.sluice.support.SluiceException;
import dev.sluice.warehouse.TableName;
import dev.sluice.workflow.Times;
import java.time.Duration;
import java.time.ZoneId;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Works out, from a model's rendered SQL and its parents, what it reads and how it is sliced. */
final class DataflowReader {
  private final Function<TableName, Model> models;
  private final Predicate<TableName> isOwn;
  private final TemplateUsage usage;
  private final String sql;
  private final ZoneId zone;
  private final List<ParentRead> reads;
  private final Shape shape;
  private final boolean usesWindow;

  /**
   * {@code isOwn} is false for a table of another pipeline. {@code timedSources} are those with a
   * file for each interval.
   */
  DataflowReader(
      Function<TableName, Model> models,
      Predicate<TableName> isOwn,
      TemplateUsage usage,
      String sql,
      List<String> timedSources,
      ZoneId zone) {
    this.zone = zone;
    this.models = models;
    this.isOwn = isOwn;
    this.usage = usage;
    this.sql = sql;
    this.reads = usage.rowsFrom.stream().flatMap(this::tablesBehind).distinct().toList();

    Map<String, Shape> relations = new HashMap<>();
    timedSources.forEach(
        source -> relations.put(TemplateUsage.marked(source), Shape.relation(source)));
    timedRefs()
        .forEach(
            parent ->
                relations.put(
                    TemplateUsage.marked(parent.name()),
                    parent.isView() ? parent.dataflow().shape() : Shape.relation(parent.name())));
    this.shape = ShapeReader.read(sql, relations);
    this.usesWindow =
        usage.usesWindow()
            || timedRefs().anyMatch(parent -> parent.isView() && parent.dataflow().usesWindow());
  }

  /** Tells whether a column is plainly computed as a day. */
  boolean isDay(@Nullable String column) {
    return column != null && shape.dayColumns().contains(column);
  }

  /** Tells whether it reads by window a table whose rows are known to change only by the day. */
  boolean readsDays() {
    return windowed().anyMatch(parent -> parent.parts().grain() == Grain.DAY);
  }

  /** {@code grain} is what the model declares, or a parent's if that is coarser. */
  Dataflow read(
      Materialization kind, @Nullable String timeColumn, boolean carriesRecords, Grain grain) {
    boolean looksBack = reads.stream().anyMatch(read -> !read.lookback().isZero());
    boolean rowByRow = shape.isRowByRow() && !usesWindow && !looksBack;
    Slicing slicing =
        carriesRecords
            ? new Slicing(Slicing.Basis.INTERVALS, Grain.INTERVAL)
            : switch (kind) {
              case VIEW, TABLE -> Slicing.WHOLE;
              case WINDOW -> sliced(grain);
              case PARTITIONS ->
                  (!looksBack && shape.isLocalTo(String.valueOf(timeColumn)))
                          || needsADayAsItsWindow()
                      ? sliced(Grain.DAY)
                      : Slicing.WHOLE;
              case MERGE, HISTORY -> byKey(rowByRow, grain);
            };
    // A view passes on the window of whichever model reads it.
    boolean readsAll = slicing.isWhole() && kind != Materialization.VIEW;
    return new Dataflow(
        readsAll ? reads.stream().map(ParentRead::whole).distinct().toList() : reads,
        shape,
        usesWindow,
        rowByRow
            && (carriesRecords || (kind == Materialization.WINDOW && keepsTimeColumn(timeColumn))),
        slicing);
  }

  private boolean needsADayAsItsWindow() {
    return usage.computesWithWindow() || (usesWindow && !usage.usesWindow());
  }

  /**
   * A tie between two rows of a key goes to the later slice, so slices are as short as the SQL
   * allows.
   */
  private Slicing byKey(boolean rowByRow, Grain grain) {
    if (!usesWindow && reads.stream().noneMatch(ParentRead::isWindowed)) {
      return Slicing.WHOLE;
    }
    if (!rowByRow) {
      return sliced(grain);
    }
    boolean ofEvents =
        timedRefs().count() == 1
            && timedRefs().allMatch(parent -> parent.isByEventTime() && isOwn.test(parent.name()));
    return ofEvents
        ? new Slicing(Slicing.Basis.DELIVERIES, Grain.INTERVAL)
        : sliced(
            windowed()
                .map(parent -> parent.parts().grain())
                .reduce(Grain.INTERVAL, Grain::coarser));
  }

  private Slicing sliced(Grain grain) {
    List<Model> parents =
        reads.stream()
            .filter(ParentRead::isWindowed)
            .map(read -> models.apply(read.table()))
            .toList();
    boolean byEventTime =
        !parents.isEmpty()
            && parents.stream()
                .allMatch(
                    parent ->
                        isOwn.test(parent.name())
                            && parent.parts().basis() == Slicing.Basis.EVENT_TIME);
    return byEventTime
        ? new Slicing(Slicing.Basis.EVENT_TIME, grain.coarser(Grain.HOUR))
        : new Slicing(Slicing.Basis.INTERVALS, grain);
  }

  /**
   * Tells whether each row has the time that it was read by, and so cannot stray from its slice.
   */
  private boolean keepsTimeColumn(@Nullable String timeColumn) {
    return timedRefs()
            .allMatch(
                parent ->
                    !parent.isView() && Objects.equals(parent.spec().timeColumn(), timeColumn))
        && !Pattern.compile("(?i)\\bas\\s+[\"`]?" + timeColumn + "\\b").matcher(sql).find();
  }

  private Stream<Model> windowed() {
    return reads.stream()
        .filter(read -> read.isWindowed() && isOwn.test(read.table()))
        .map(read -> models.apply(read.table()));
  }

  private Stream<Model> timedRefs() {
    return usage.rowsFrom.stream()
        .filter(ref -> !ref.all())
        .map(ref -> models.apply(ref.table()))
        .filter(parent -> parent.spec().timeColumn() != null);
  }

  private Stream<ParentRead> tablesBehind(SqlScope.Ref ref) {
    Model parent = models.apply(ref.table());
    boolean timed = parent.spec().timeColumn() != null;
    if (!timed && !ref.lookback().isZero()) {
      throw SluiceException.invalid(
          "lookback needs a parent with a time_column, and " + ref.table() + " has none.");
    }
    Stream<ParentRead> tables =
        parent.isView()
            ? parent.dataflow().parents().stream()
            : Stream.of(
                new ParentRead(
                    parent.name(),
                    timed ? ParentRead.Extent.WINDOW : ParentRead.Extent.LOOKUP,
                    Duration.ZERO));
    return tables.map(
        read ->
            timed && !ref.all() && read.isWindowed()
                ? further(read, ref.lookback())
                : read.whole());
  }

  private ParentRead further(ParentRead read, Duration lookback) {
    if (lookback.isZero()) {
      return read;
    }
    // A local day is not 24 hours, so two steps back could differ from one of their sum.
    if (!Times.isUtc(zone)
        && !read.lookback().isZero()
        && Stream.of(read.lookback(), lookback)
            .anyMatch(length -> !length.equals(Duration.ofDays(length.toDays())))) {
      throw SluiceException.invalid(
          "with a timezone, a lookback on a view that looks back itself needs whole days in both.");
    }
    return new ParentRead(read.table(), read.extent(), read.lookback().plus(lookback), zone);
  }
}
