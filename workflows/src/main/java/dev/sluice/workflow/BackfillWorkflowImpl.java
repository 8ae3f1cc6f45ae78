package dev.sluice.workflow;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.JsonNode;
import io.temporal.failure.CanceledFailure;
import io.temporal.workflow.Workflow;
import io.temporal.workflow.WorkflowInit;
import org.jspecify.annotations.Nullable;

/** Plans a page of runs at a time, and continues as new after each. */
public final class BackfillWorkflowImpl implements BackfillWorkflow {
  /** A child costs at most a dozen events, so a page keeps a history under 5,000. */
  static final int PAGE = 400;

  private final @Nullable Carried carried;
  private final RunPool pool;

  /** Runs before any signal is handled, so one that comes with the start is not lost. */
  @WorkflowInit
  public BackfillWorkflowImpl(@Nullable JsonNode input, @Nullable JsonNode carried) {
    this.carried = Payloads.read(carried, Carried.class).orElse(null);
    this.pool = new RunPool(this.carried == null ? Progress.NONE : this.carried.progress());
  }

  @Override
  public Progress run(@Nullable JsonNode input, @Nullable JsonNode unused) {

    BackfillRequest request =
        carried == null ? BackfillInput.parse(input, Steps.now()) : carried.request();
    Batch batch =
        carried == null || carried.batch() == null
            ? Batch.begin(request.owner(), false)
            : carried.batch();
    if (pool.progress().parallel() == 0) {
      pool.setParallel(request.parallel());
    }
    BackfillActivities.Page page =
        Steps.plan(request.work(), planner -> planner.planBackfill(request, PAGE));
    Attributes attributes = new Attributes(page.indexed());
    attributes.begin(request.work().pipeline(), request.range());
    try {
      pool.run(page, request.work(), batch);
      if (page.rebuilds()) {
        pool.rebuild(request, batch);
      }
    } catch (CanceledFailure e) {
      attributes.end(Outcome.CANCELLED);
      throw e;
    }
    Window rest = page.rest();
    if (rest != null && !isCron()) {
      Workflow.continueAsNew(input, new Carried(request.over(rest), batch, pool.progress()));
    }
    if (pool.progress().outcome() != Outcome.DONE && Steps.wasReset()) {
      Workflow.continueAsNew(input);
    }
    attributes.end(pool.progress().outcome());
    return pool.progress().requireDone();
  }

  /** A cron workflow hands its last input to its next firing, so it leaves the rest to that. */
  private static boolean isCron() {
    return !requireNonNullElse(Workflow.getInfo().getCronSchedule(), "").isEmpty();
  }

  @Override
  public Progress progress() {
    return pool.progress();
  }

  @Override
  public void pause() {
    pool.setPaused(true);
  }

  @Override
  public void resume() {
    pool.setPaused(false);
  }

  @Override
  public void parallel(@Nullable JsonNode runs) {
    int wanted = runs == null ? 0 : runs.asInt(0);
    if (wanted >= 1 && wanted <= BackfillRequest.MAX_PARALLEL) {
      pool.setParallel(wanted);
    }
  }
}
