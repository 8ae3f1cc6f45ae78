package dev.sluice.client;

import dev.sluice.workflow.BackfillWorkflow;
import dev.sluice.workflow.TaskQueues;
import io.temporal.client.WorkflowException;
import io.temporal.client.WorkflowOptions;
import io.temporal.envconfig.ClientConfigProfile;
import io.temporal.envconfig.LoadClientConfigProfileOptions;
import java.io.IOException;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;

/**
 * A connection to the Temporal server that a project's workers use. Threads can share one. Its
 * methods throw {@link SluiceClientException} if the server cannot be used.
 */
public final class SluiceClient implements AutoCloseable {
  private final Server server;
  private final String taskQueue;

  private SluiceClient(Server server, String taskQueue) {
    this.server = server;
    this.taskQueue = taskQueue;
  }

  /** Connects to {@code host:port} without TLS, and uses the default namespace and task queue. */
  public static SluiceClient connect(String address) {
    return connect(Map.of("TEMPORAL_ADDRESS", address));
  }

  /**
   * Connects by the variables that workers have, as in {@code connect(System.getenv())}: {@code
   * TEMPORAL_ADDRESS}, the other {@code TEMPORAL_*} ones, and {@code SLUICE_TASK_QUEUE}. It reads
   * temporal.toml only if {@code TEMPORAL_PROFILE} or {@code TEMPORAL_CONFIG_FILE} is given.
   */
  public static SluiceClient connect(Map<String, String> settings) {
    String queue = settings.getOrDefault("SLUICE_TASK_QUEUE", "");
    return new SluiceClient(
        Server.connect(profile(settings)), queue.isEmpty() ? TaskQueues.DEFAULT : queue);
  }

  private static ClientConfigProfile profile(Map<String, String> settings) {
    boolean usesFile =
        !settings.getOrDefault("TEMPORAL_PROFILE", "").isEmpty()
            || !settings.getOrDefault("TEMPORAL_CONFIG_FILE", "").isEmpty();
    ClientConfigProfile profile;
    try {
      profile =
          ClientConfigProfile.load(
              LoadClientConfigProfileOptions.newBuilder()
                  .setEnvOverrides(settings)
                  .setDisableFile(!usesFile)
                  .build());
    } catch (IOException | IllegalArgumentException e) {
      throw new SluiceClientException("Cannot use the TEMPORAL_* settings: " + e.getMessage(), e);
    }
    if (profile.getAddress() == null || profile.getAddress().isBlank()) {
      throw new SluiceClientException("No server is named. Set TEMPORAL_ADDRESS.", null);
    }
    return profile;
  }

  /**
   * Starts a backfill, or a run of a job, and returns at once. A worker checks the request, so an
   * unknown pipeline or variable shows as a failed {@link Status}.
   */
  public Backfill start(Request request) {
    String id = request.idPrefix() + UUID.randomUUID().toString().substring(0, 8);
    try {
      server
          .client()
          .newUntypedWorkflowStub(
              BackfillWorkflow.TYPE,
              WorkflowOptions.newBuilder().setWorkflowId(id).setTaskQueue(taskQueue).build())
          .start(request.input());
    } catch (WorkflowException e) {
      throw server.explain(e);
    }
    return new Backfill(server, id);
  }

  /**
   * Finds a backfill by its {@link Backfill#id}, or by the id that {@code sluice run --detach}
   * printed. The server forgets one that has ended after its namespace's retention period.
   */
  public Optional<Backfill> find(String id) {
    return server
        .describe(id)
        .filter(found -> found.getType().getName().equals(BackfillWorkflow.TYPE))
        .map(found -> new Backfill(server, id));
  }

  /** Closes the connection. What was started goes on. */
  @Override
  public void close() {
    server.close();
  }
}
