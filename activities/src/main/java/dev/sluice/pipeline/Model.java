package dev.sluice.pipeline;

import dev.sluice.warehouse.TableName;
import dev.sluice.warehouse.TableSpec;
import dev.sluice.workflow.Window;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A SQL file that makes one table or view.
 *
 * @param grain the model's own, or a parent's if that is coarser
 * @param key the unique key of a merge
 * @param records present if the table carries a source's records one for one
 * @param profile the columns whose share of nulls is recorded
 * @param refs the models that its SQL, rules and checks read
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
    Policy policy,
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
        policy,
        fingerprint);
  }

  public TableName name() {
    return spec.name();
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

  /** Returns the time that a run over {@code window} builds. */
  public Window scope(Window window) {
    return materialization.isIncremental() ? grain.widen(window) : Window.ALWAYS;
  }

  /** Returns the grain that children need: removing a duplicate can change the rest of its day. */
  Grain grainForChildren() {
    return isByEventTime() ? Grain.HOUR : dedupes() ? Grain.DAY : grain;
  }
}
