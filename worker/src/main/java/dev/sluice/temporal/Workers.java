package dev.sluice.temporal;

import dev.sluice.run.Engine;
import dev.sluice.task.Host;
import dev.sluice.workflow.BackfillWorkflowImpl;
import dev.sluice.workflow.CollectorWorkflowImpl;
import dev.sluice.workflow.MaintainWorkflowImpl;
import dev.sluice.workflow.RunWorkflowImpl;
import dev.sluice.workflow.TickWorkflowImpl;
import io.temporal.worker.Worker;
import io.temporal.worker.WorkerFactory;
import io.temporal.worker.WorkerOptions;
import java.time.Duration;
import java.util.List;

/** Sets up a worker with every workflow and activity. */
public final class Workers {
  /** The task queue that long-lived workers serve. */
  public static final String TASK_QUEUE = "sluice";

  public static final List<Class<?>> WORKFLOWS =
      List.of(
          RunWorkflowImpl.class,
          BackfillWorkflowImpl.class,
          TickWorkflowImpl.class,
          CollectorWorkflowImpl.class,
          MaintainWorkflowImpl.class);

  private Workers() {}

  public static void add(WorkerFactory factory, String taskQueue, Engine engine, Host host) {
    WorkerOptions options =
        WorkerOptions.newBuilder()
            // A cancellation reaches an activity with the answer to a heartbeat.
            .setMaxHeartbeatThrottleInterval(Duration.ofSeconds(2))
            // With every core busy in DuckDB, a workflow thread can wait long for its turn.
            .setDefaultDeadlockDetectionTimeout(Duration.ofSeconds(30).toMillis())
            .build();
    Worker worker = factory.newWorker(taskQueue, options);
    worker.registerWorkflowImplementationTypes(WORKFLOWS.toArray(Class<?>[]::new));
    worker.registerActivitiesImplementations(engine.activities(host).toArray());
  }
}
