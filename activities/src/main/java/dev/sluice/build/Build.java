package dev.sluice.build;

import dev.sluice.pipeline.ClockRules;
import dev.sluice.pipeline.Model;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.plan.BuildPlan;
import dev.sluice.quality.Candidate;
import dev.sluice.warehouse.Column;
import dev.sluice.warehouse.Dialect;
import dev.sluice.warehouse.Query;
import dev.sluice.warehouse.TableInfo;
import dev.sluice.warehouse.TableName;
import dev.sluice.workflow.Batch;
import dev.sluice.workflow.Run;
import dev.sluice.workflow.RunRequest;
import dev.sluice.workflow.Window;
import dev.sluice.workflow.Work;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * One build of one table.
 *
 * @param pipeline as the run has it
 * @param published the table or view as readers see it now, if they do
 */
public record Build(
    Run run, Pipeline pipeline, Model model, BuildPlan plan, Optional<TableInfo> published) {
  /** Returns a run that is in no ledger, for work that publishes nothing. */
  public static Run apart(String id, Pipeline pipeline, Window window) {
    return new Run(
        id,
        new RunRequest(
            Work.missing(pipeline.name(), Map.of()),
            window,
            new Batch("", window.to(), null, false)),
        "",
        Map.of());
  }

  Build with(BuildPlan other) {
    return new Build(run, pipeline, model, other, published);
  }

  String owner() {
    return Candidate.stageOwner(run.id());
  }

  TableName table() {
    return model.name();
  }

  /**
   * Returns the time that is built or removed. A build that only creates an empty table has the
   * run's.
   */
  List<Window> spans() {
    return plan.spans().isEmpty()
        ? List.of(model.slicing().cover(run.window(), pipeline.cadence()))
        : plan.spans();
  }

  /**
   * Returns the columns of the published rows that this build leaves in place, if it can leave any.
   */
  Optional<List<Column>> heldColumns() {
    return published.filter(table -> !table.view() && !plan.replacesAll()).map(TableInfo::columns);
  }

  /** Refuses, before anything is checked, rows that would cost the table a column. */
  void requireFit(List<Column> columns) {
    model.spec().checkTimeColumn(columns);
    ClockRules.checkColumns(pipeline, model, columns);
    if (!plan.mayLoseColumns()) {
      published
          .filter(table -> !table.view())
          .ifPresent(table -> model.spec().additions(table.columns(), columns));
    }
  }

  /**
   * Returns a select of the published rows in some time that do not meet {@code replaced}, in which
   * the table is {@code held}.
   */
  Optional<Query> staying(
      Dialect dialect, List<Column> columns, List<Window> time, Query replaced) {

    return heldColumns()
        .map(
            held ->
                Query.format(
                    "select %s from %s held where %s and not coalesce(%s, false)",
                    Columns.orNull(dialect, columns, held),
                    dialect.from(model.published(time)),
                    model.within(dialect, time),
                    replaced));
  }
}
