package dev.sluice.temporal;

import dev.sluice.alert.Trouble;
import dev.sluice.run.Engine;
import dev.sluice.support.Hashes;
import dev.sluice.support.ProcessId;
import dev.sluice.support.Threads;
import dev.sluice.task.Host;
import dev.sluice.upkeep.Watchdog;
import dev.sluice.workflow.BackfillInput;
import dev.sluice.workflow.BackfillRequest;
import dev.sluice.workflow.BackfillWorkflow;
import dev.sluice.workflow.Batch;
import dev.sluice.workflow.Payloads;
import dev.sluice.workflow.Progress;
import dev.sluice.workflow.TaskQueues;
import dev.sluice.workflow.Window;
import dev.sluice.workflow.Work;
import io.grpc.StatusRuntimeException;
import io.temporal.client.WorkflowClient;
import io.temporal.client.WorkflowClientOptions;
import io.temporal.client.WorkflowOptions;
import io.temporal.client.WorkflowStub;
import io.temporal.testing.TestEnvironmentOptions;
import io.temporal.testing.TestWorkflowEnvironment;
import io.temporal.worker.WorkerFactory;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Where a one-shot command's workflows run, and which worker serves them. */
public final class Runner implements AutoCloseable {
  private final WorkflowClient client;
  private final String taskQueue;
  private final @Nullable Watchdog watchdog;
  private final Supplier<List<Trouble>> stalls;
  private final Runnable closer;

  /** A runner with a worker of its own has a watchdog too. */
  private Runner(
      WorkflowClient client,
      String taskQueue,
      @Nullable Watchdog watchdog,
      Supplier<List<Trouble>> stalls,
      Runnable closer) {
    this.client = client;
    this.taskQueue = taskQueue;
    this.watchdog = watchdog;
    this.stalls = stalls;
    this.closer = closer;
  }

  /** Uses Temporal's in-process server. Its histories go with the process; the ledger stays. */
  public static Runner inProcess(Engine engine) {
    TestWorkflowEnvironment server =
        TestWorkflowEnvironment.newInstance(
            TestEnvironmentOptions.newBuilder()
                .setUseTimeskipping(false)
                .setWorkflowClientOptions(
                    WorkflowClientOptions.newBuilder()
                        .setDataConverter(Payloads.converter())
                        .build())
                .build());
    Workers.addInProcess(server.getWorkerFactory(), engine);
    server.start();
    Runnable closer =
        () -> {
          server.getWorkerFactory().shutdownNow();
          Threads.named("closing")
              .newThread(server::close)
              .start(); // It idles for most of a second.
        };
    return new Runner(
        server.getWorkflowClient(),
        TaskQueues.DEFAULT,
        engine.watchdog(Host.IN_PROCESS, Watchdog.Role.COMMAND).start(),
        List::of,
        closer);
  }

  /** Leaves the work to the cluster's workers. */
  public static Runner shared(ProjectQueue queue) {
    queue.requireNoForeignWorkers();
    return new Runner(queue.client(), queue.name(), null, queue::stalls, () -> {});
  }

  /** Serves a task queue that is this command's alone, so that it takes on no one else's work. */
  public static Runner withOwnWorker(ProjectQueue shared, Engine engine) {
    ProjectQueue queue = shared.ofOwnWorker();
    boolean unused = queue.cluster().addSearchAttributes();
    WorkerFactory factory = Workers.start(queue, engine);
    return new Runner(
        queue.client(),
        queue.name(),
        engine.watchdog(queue, Watchdog.Role.COMMAND).start(),
        queue::stalls,
        factory::shutdownNow);
  }

  /**
   * Returns what keeps the workflows of its task queue from going on, or nothing if the server does
   * not say.
   */
  public List<Trouble> stalls() {
    try {
      return stalls.get();
    } catch (StatusRuntimeException e) {
      return List.of();
    }
  }

  /** Tells whether the work stops when this process does. */
  public boolean hasOwnWorker() {
    return watchdog != null;
  }

  /** Returns a new workflow id. */
  public static String backfillId(Work work, Window range) {
    return String.join(
        "/", work.pipeline(), "backfill", range.label(), Hashes.randomId().substring(0, 6));
  }

  public WorkflowStub startBackfill(
      String id, Work work, Window range, int parallel, boolean newestFirst) {
    WorkflowStub backfill = stub(id);
    backfill.start(
        BackfillInput.of(new BackfillRequest(work, range, parallel, newestFirst, owner())));
    return backfill;
  }

  /**
   * Starts a later part of a job, as though the backfill that began at {@code began} had continued
   * as new.
   */
  public WorkflowStub continueBackfill(
      String id, Work work, Window range, int parallel, boolean newestFirst, Instant began) {
    BackfillRequest request =
        new BackfillRequest(work, range, parallel, newestFirst, owner(), true);
    WorkflowStub backfill = stub(id);
    backfill.start(
        BackfillInput.of(request),
        new BackfillWorkflow.Carried(request, new Batch(id, began, owner(), false), Progress.NONE));
    return backfill;
  }

  private WorkflowStub stub(String id) {
    return client.newUntypedWorkflowStub(
        BackfillWorkflow.TYPE,
        WorkflowOptions.newBuilder().setWorkflowId(id).setTaskQueue(taskQueue).build());
  }

  private @Nullable String owner() {
    return hasOwnWorker() ? ProcessId.current() : null;
  }

  @Override
  public void close() {
    Optional.ofNullable(watchdog).ifPresent(Watchdog::close);
    closer.run();
  }
}
