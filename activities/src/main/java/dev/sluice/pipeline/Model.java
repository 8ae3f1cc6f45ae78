package dev.sluice.pipeline;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.sluice.support.Hashes;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Values;
import dev.sluice.warehouse.Column;
import dev.sluice.warehouse.Dialect;
import dev.sluice.warehouse.Input;
import dev.sluice.warehouse.LocalDates;
import dev.sluice.warehouse.TableName;
import dev.sluice.warehouse.TableSpec;
import dev.sluice.workflow.Times;
import dev.sluice.workflow.Window;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A SQL file that makes one table or view.
 *
 * @param grain the model's own, or a parent's if that is coarser
 * @param key the unique key of a merge or a history
 * @param records present if the table carries a source's records one for one
 * @param profile the columns whose share of nulls is recorded
 * @param refs the models that its SQL, rules and checks read
 * @param zone that of its pipeline, in which its hours, days and dates are local
 * @param fingerprint changes with anything in the pipeline that could change the model's rows
 */
public record Model(
    TableSpec spec,
    Template sql,
    Materialization materialization,
    Grain grain,
    List<String> key,
    @Nullable String newestBy,
    @Nullable RecordRules records,
    List<Check> checks,
    List<String> profile,
    List<TableName> refs,
    List<String> sources,
    Dataflow dataflow,
    Policy policy,
    ZoneId zone,
    String fingerprint) {

  Model asTable() {
    return new Model(
        spec,
        sql,
        Materialization.TABLE,
        grain,
        key,
        newestBy,
        records,
        checks,
        profile,
        refs,
        sources,
        dataflow,
        policy,
        zone,
        fingerprint);
  }

  public TableName name() {
    return spec.name();
  }

  public Slicing slicing() {
    return dataflow.slicing();
  }

  public boolean isView() {
    return materialization == Materialization.VIEW;
  }

  public boolean dedupes() {
    return records != null && records.dedupes();
  }

  /**
   * Tells whether it carries records but is partitioned by their own time. Its children are then
   * built for the hours that a run's records fall in, however late they came.
   */
  public boolean isByEventTime() {
    return records != null && !Lineage.INTERVAL.equals(spec.timeColumn());
  }

  /** Returns the table's columns, given those that its SQL selects. */
  public List<Column> tableColumns(List<Column> selected) {
    for (Column added : materialization.addedColumns()) {
      if (selected.stream().anyMatch(column -> column.name().equals(added.name()))) {
        throw SluiceException.invalid(
            "Sluice adds the column '"
                + added.name()
                + "' itself. Select yours under another name.");
      }
    }
    return Stream.concat(selected.stream(), materialization.addedColumns().stream()).toList();
  }

  /** Returns the rows among which {@code dedupe_by} holds. */
  public KeyScope dedupeScope() {
    RecordRules rules = requireNonNull(records);
    return requireNonNullElse(rules.dedupeWithin(), isByEventTime() ? KeyScope.TABLE : KeyScope.DAY)
        .narrowedBy(rules.dedupeBy(), spec.timeColumn());
  }

  /** Returns the time that a run over {@code window} builds. */
  public Window scope(Window window) {
    return materialization.isIncremental() ? grain.widen(window, zone) : Window.ALWAYS;
  }

  /** Returns the condition that a row's time column, if there is one, lies in the windows. */
  public String within(Dialect dialect, List<Window> windows) {
    String time = spec.timeColumn();
    return time == null ? "true" : dialect.within(time, windows, zoneOfDates());
  }

  /** Returns the table as the input of a query that ignores all rows outside the windows. */
  public Input.Published published(List<Window> windows) {
    return new Input.Published(name(), LocalDates.orTimes(windows, zoneOfDates()));
  }

  /** Records are kept by a timestamp, which needs no zone. */
  private ZoneId zoneOfDates() {
    return records == null ? zone : ZoneOffset.UTC;
  }

  /** Returns a text that changes when slices that were built before can no longer be built upon. */
  public String layout() {
    return String.join(
            " ",
            Values.label(materialization),
            String.valueOf(records != null),
            String.valueOf(spec.timeColumn()),
            Values.label(slicing().basis()),
            Values.label(slicing().grain()),
            key.toString(),
            String.valueOf(newestBy))
        + (Times.isUtc(zone) ? "" : " " + zone.getId());
  }

  /**
   * Returns the fingerprint with the scope of {@code dedupe_by}, which a slice that has no
   * fingerprint on record was built without.
   */
  public String fullFingerprint() {
    return records == null || records.dedupeWithin() == null
        ? fingerprint
        : Hashes.of(fingerprint, records.dedupeWithin());
  }

  /** Returns the grain that children need: removing a duplicate can change the rest of its day. */
  Grain grainForChildren() {
    return isByEventTime() ? Grain.HOUR : dedupes() ? Grain.DAY : grain;
  }

  /** Returns the spans of its time column in which the table's rows are known to change. */
  Slicing parts() {
    return isByEventTime()
        ? new Slicing(Slicing.Basis.EVENT_TIME, Grain.HOUR)
        : materialization == Materialization.WINDOW
            ? slicing()
            : new Slicing(Slicing.Basis.EVENT_TIME, Grain.DAY);
  }
}
