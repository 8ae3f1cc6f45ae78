package dev.sluice.temporal;

import dev.sluice.console.Controls;
import dev.sluice.console.Display;
import dev.sluice.ledger.RunRow;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Threads;
import dev.sluice.support.Words;
import dev.sluice.workflow.BackfillRequest;
import dev.sluice.workflow.Window;
import dev.sluice.workflow.Work;
import io.grpc.Context;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The console's hand on a Temporal server. {@code ui} is the address of its Web UI, if that is
 * known.
 */
public record TemporalControls(Cluster cluster, @Nullable String ui) implements Controls {
  private static final long PATIENCE_SECONDS = 5;
  private static final ScheduledExecutorService TIMER =
      Executors.newSingleThreadScheduledExecutor(Threads.named("deadline"));

  @Override
  public String startBackfill(Work work, Window range) {
    return ask(
        () ->
            Runner.shared(cluster)
                .startBackfill(
                    Runner.backfillId(work, range),
                    work,
                    range,
                    BackfillRequest.DEFAULT_PARALLEL,
                    false)
                .getExecution()
                .getWorkflowId());
  }

  @Override
  public Optional<Ticks> schedule(String pipeline) {
    return ask(() -> new Schedules(cluster).find(pipeline))
        .map(entry -> new Ticks(entry.timing(), entry.paused(), entry.nextTick()));
  }

  @Override
  public void setPaused(String pipeline, boolean paused) {
    Schedules schedules = new Schedules(cluster);
    Consumer<String> change = paused ? schedules::pause : schedules::resume;
    ask(
        () -> {
          change.accept(pipeline);
          return pipeline;
        });
  }

  @Override
  public boolean isCollecting(String pipeline) {
    return ask(new StreamControl(cluster, pipeline)::isRunning);
  }

  @Override
  public Optional<String> linkTo(RunRow run) {
    try {
      return Optional.ofNullable(ui)
          .map(
              address -> {
                ask(() -> cluster.client().newUntypedWorkflowStub(run.workflowId()).describe());
                return "%s/namespaces/%s/workflows/%s/%s/timeline"
                    .formatted(
                        address.replaceFirst("/$", ""),
                        Display.query(cluster.namespace()),
                        Display.query(run.workflowId()),
                        run.id());
              });
    } catch (SluiceException e) {
      return Optional.empty();
    }
  }

  @Override
  public long workers() {
    return ask(cluster::workers);
  }

  /** The client would go on trying for a minute, and a page cannot wait that long. */
  private <T> T ask(Callable<T> request) {
    try (Context.CancellableContext limited =
        Context.current().withDeadlineAfter(PATIENCE_SECONDS, TimeUnit.SECONDS, TIMER)) {
      return limited.call(request);
    } catch (SluiceException e) {
      throw e;
    } catch (Exception e) {
      throw SluiceException.retryable(
              "Temporal at " + cluster.address() + " does not answer: " + Words.reason(e))
          .causedBy(e);
    }
  }
}
