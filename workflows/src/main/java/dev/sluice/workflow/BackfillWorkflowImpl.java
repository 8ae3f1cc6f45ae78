package dev.sluice.workflow;

import com.fasterxml.jackson.databind.JsonNode;
import io.temporal.failure.ActivityFailure;
import io.temporal.failure.TemporalFailure;
import io.temporal.workflow.Async;
import io.temporal.workflow.CancellationScope;
import io.temporal.workflow.ChildWorkflowCancellationType;
import io.temporal.workflow.ChildWorkflowOptions;
import io.temporal.workflow.Promise;
import io.temporal.workflow.Workflow;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/** Plans a page of runs at a time, and keeps a sliding window of them going as children. */
public final class BackfillWorkflowImpl implements BackfillWorkflow {
  /** A child costs about ten events, so a page keeps a history near 4,000. */
  static final int PAGE = 400;

  private Progress progress = Progress.NONE;

  @Override
  public Progress run(@Nullable JsonNode input, @Nullable Carried carried) {
    BackfillRequest request = carried == null ? BackfillInput.parse(input) : carried.request();
    Batch batch = carried == null ? newBatch(request) : carried.batch();
    progress = carried == null ? Progress.NONE : carried.progress();

    BackfillActivities.Page page = plan(request);
    progress = progress.expecting(page.windows().size() + page.remaining());
    try {
      for (Window window : page.windows()) {
        Workflow.await(() -> progress.running() < request.parallel());
        start(new RunRequest(request.work(), window, batch));
      }
    } finally {
      // The next execution cannot await these children, and a cancelled one must let them tidy up.
      Workflow.newDetachedCancellationScope(() -> Workflow.await(() -> progress.running() == 0))
          .run();
    }
    CancellationScope.throwCanceled();

    Window rest = page.rest();
    if (rest != null) {
      Workflow.continueAsNew(input, new Carried(request.over(rest), batch, progress));
    }
    if (progress.outcome() != Outcome.DONE) {
      String message =
          "Of %d runs, %d failed and %d were blocked. The first: %s"
              .formatted(
                  progress.total(), progress.failed(), progress.blocked(), progress.firstProblem());
      throw Problem.failure(progress.outcome(), message, progress);
    }
    return progress;
  }

  @Override
  public Progress progress() {
    return progress;
  }

  private static Batch newBatch(BackfillRequest request) {
    Instant now = Instant.ofEpochMilli(Workflow.currentTimeMillis());
    return new Batch(Workflow.getInfo().getWorkflowId(), now, request.owner());
  }

  private static BackfillActivities.Page plan(BackfillRequest request) {
    try {
      return Workflow.newActivityStub(
              BackfillActivities.class, Steps.options(request.work().pipeline()))
          .planBackfill(request, PAGE);
    } catch (ActivityFailure e) {
      throw Problem.headline(e);
    }
  }

  private void start(RunRequest request) {
    String label = request.window().label();
    // The suffix lets backfills overlap: each has a workflow of its own for a window.
    String suffix = Workflow.randomUUID().toString().substring(0, 6);
    RunWorkflow child =
        Workflow.newChildWorkflowStub(
            RunWorkflow.class,
            ChildWorkflowOptions.newBuilder()
                .setWorkflowId(request.work().pipeline() + "/" + label + "/" + suffix)
                .setCancellationType(ChildWorkflowCancellationType.WAIT_CANCELLATION_COMPLETED)
                .build());
    progress = progress.started();
    Promise<Progress> unused =
        Async.function(child::run, request)
            .handle(
                (result, failure) ->
                    progress =
                        progress.ended(
                            failure instanceof TemporalFailure e ? Problem.of(label, e) : null));
  }
}
