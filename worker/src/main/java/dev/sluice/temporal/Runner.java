package dev.sluice.temporal;

import dev.sluice.run.Engine;
import dev.sluice.support.Hashes;
import dev.sluice.support.ProcessId;
import dev.sluice.support.Threads;
import dev.sluice.task.Host;
import dev.sluice.workflow.BackfillInput;
import dev.sluice.workflow.BackfillRequest;
import dev.sluice.workflow.BackfillWorkflow;
import dev.sluice.workflow.Batch;
import dev.sluice.workflow.Payloads;
import dev.sluice.workflow.Progress;
import dev.sluice.workflow.Window;
import dev.sluice.workflow.Work;
import io.temporal.client.WorkflowClient;
import io.temporal.client.WorkflowClientOptions;
import io.temporal.client.WorkflowOptions;
import io.temporal.client.WorkflowStub;
import io.temporal.testing.TestEnvironmentOptions;
import io.temporal.testing.TestWorkflowEnvironment;
import io.temporal.worker.WorkerFactory;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/** Where a one-shot command's workflows run, and which worker serves them. */
public final class Runner implements AutoCloseable {
  private final WorkflowClient client;
  private final String taskQueue;
  private final boolean ownWorker;
  private final Runnable closer;

  private Runner(WorkflowClient client, String taskQueue, boolean ownWorker, Runnable closer) {
    this.client = client;
    this.taskQueue = taskQueue;
    this.ownWorker = ownWorker;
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
    Workers.add(server.getWorkerFactory(), Workers.TASK_QUEUE, engine, Host.IN_PROCESS);
    server.start();
    Runnable closer =
        () -> {
          server.getWorkerFactory().shutdownNow();
          Threads.named("closing")
              .newThread(server::close)
              .start(); // It idles for most of a second.
        };
    return new Runner(server.getWorkflowClient(), Workers.TASK_QUEUE, true, closer);
  }

  /** Leaves the work to the cluster's workers. */
  public static Runner shared(Cluster cluster) {
    return new Runner(cluster.client(), Workers.TASK_QUEUE, false, () -> {});
  }

  /** Serves a task queue that is this command's alone, so that it takes on no one else's work. */
  public static Runner withOwnWorker(Cluster cluster, Engine engine) {
    String taskQueue = Workers.TASK_QUEUE + "-" + Hashes.randomId().substring(0, 8);
    WorkerFactory factory = WorkerFactory.newInstance(cluster.client());
    boolean unused = cluster.addSearchAttributes();
    Workers.add(factory, taskQueue, engine, cluster);
    factory.start();
    return new Runner(cluster.client(), taskQueue, true, factory::shutdownNow);
  }

  /** Tells whether the work stops when this process does. */
  public boolean hasOwnWorker() {
    return ownWorker;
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
    BackfillRequest request = new BackfillRequest(work, range, parallel, newestFirst, owner());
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
    return ownWorker ? ProcessId.current() : null;
  }

  @Override
  public void close() {
    closer.run();
  }
}
