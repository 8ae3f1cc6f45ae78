package dev.sluice.temporal;

import dev.sluice.run.Engine;
import dev.sluice.task.Host;
import dev.sluice.workflow.BackfillWorkflowImpl;
import dev.sluice.workflow.CollectorWorkflowImpl;
import dev.sluice.workflow.MaintainWorkflowImpl;
import dev.sluice.workflow.RunWorkflowImpl;
import dev.sluice.workflow.TaskQueues;
import dev.sluice.workflow.TickWorkflowImpl;
import io.temporal.worker.Worker;
import io.temporal.worker.WorkerFactory;
import io.temporal.worker.WorkerOptions;
import io.temporal.worker.WorkflowImplementationOptions;
import java.time.Duration;
import java.util.List;

/** Sets up a worker with every workflow and activity. */
public final class Workers {
  public static final List<Class<?>> WORKFLOWS =
      List.of(
          RunWorkflowImpl.class,
          BackfillWorkflowImpl.class,
          TickWorkflowImpl.class,
          CollectorWorkflowImpl.class,
          MaintainWorkflowImpl.class);

  /** A workflow has a few threads at most, so this many at once stay well within the SDK's 600. */
  private static final int WORKFLOW_TASKS_AT_ONCE = 40;

  private Workers() {}

  /** Starts a worker that serves a queue on a real server. */
  public static WorkerFactory start(ProjectQueue queue, Engine engine) {
    WorkerFactory factory = WorkerFactory.newInstance(queue.client());
    Worker worker =
        factory.newWorker(queue.name(), options().setIdentity(queue.workerIdentity()).build());
    register(
        worker,
        WorkflowImplementationOptions.getDefaultInstance(),
        engine.activities(queue, factory::isShutdown));
    factory.start();
    return factory;
  }

  /**
   * No other code could ever take over a workflow task that fails here, so it fails its workflow.
   */
  static void addInProcess(WorkerFactory factory, Engine engine) {
    register(
        factory.newWorker(TaskQueues.DEFAULT, options().build()),
        WorkflowImplementationOptions.newBuilder()
            .setFailWorkflowExceptionTypes(Throwable.class)
            .build(),
        engine.activities(Host.IN_PROCESS, factory::isShutdown));
  }

  private static WorkerOptions.Builder options() {
    return WorkerOptions.newBuilder()
        // A cancellation reaches an activity with the answer to a heartbeat.
        .setMaxHeartbeatThrottleInterval(Duration.ofSeconds(2))
        // Or Temporal would hand a draining worker's tasks to another while they still run.
        .setAllowActivityHeartbeatDuringShutdown(true)
        .setMaxConcurrentWorkflowTaskExecutionSize(WORKFLOW_TASKS_AT_ONCE)
        // With every core busy in DuckDB, a workflow thread can wait long for its turn.
        .setDefaultDeadlockDetectionTimeout(Duration.ofSeconds(30).toMillis());
  }

  private static void register(
      Worker worker, WorkflowImplementationOptions options, List<Object> activities) {
    worker.registerWorkflowImplementationTypes(options, WORKFLOWS.toArray(Class<?>[]::new));
    worker.registerActivitiesImplementations(activities.toArray());
  }
}
