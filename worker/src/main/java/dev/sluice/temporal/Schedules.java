package dev.sluice.temporal;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.JsonNode;
import dev.sluice.pipeline.Cron;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.pipeline.Schedule;
import dev.sluice.support.SluiceException;
import dev.sluice.workflow.MaintainWorkflow;
import dev.sluice.workflow.Payloads;
import dev.sluice.workflow.TickWorkflow;
import io.grpc.Status;
import io.temporal.api.enums.v1.ScheduleOverlapPolicy;
import io.temporal.client.WorkflowOptions;
import io.temporal.client.schedules.ScheduleActionStartWorkflow;
import io.temporal.client.schedules.ScheduleAlreadyRunningException;
import io.temporal.client.schedules.ScheduleClient;
import io.temporal.client.schedules.ScheduleClientOptions;
import io.temporal.client.schedules.ScheduleDescription;
import io.temporal.client.schedules.ScheduleException;
import io.temporal.client.schedules.ScheduleHandle;
import io.temporal.client.schedules.ScheduleIntervalSpec;
import io.temporal.client.schedules.ScheduleOptions;
import io.temporal.client.schedules.SchedulePolicy;
import io.temporal.client.schedules.ScheduleSpec;
import io.temporal.client.schedules.ScheduleUpdate;
import io.temporal.common.converter.EncodedValues;
import java.time.Duration;
import java.time.Instant;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SortedSet;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** Pipelines' schedules on a Temporal server. Each has its pipeline's name as its id. */
public final class Schedules {
  /** No pipeline can have this name. */
  public static final String MAINTENANCE = "sluice-maintain";

  private static final String TIMING = "timing";

  /** After a longer outage of the server, one catch-up does better than many late ticks. */
  private static final Duration MISSED_TICKS_WINDOW = Duration.ofMinutes(10);

  /** A schedule as the server has it. {@code since} is where its catching up starts. */
  public record Entry(
      String pipeline,
      String timing,
      boolean paused,
      @Nullable Instant nextTick,
      @Nullable String since) {}

  private final ScheduleClient client;

  public Schedules(Cluster cluster) {
    this.client =
        ScheduleClient.newInstance(
            cluster.client().getWorkflowServiceStubs(),
            ScheduleClientOptions.newBuilder()
                .setNamespace(cluster.namespace())
                .setDataConverter(Payloads.converter())
                .build());
  }

  /** Creates or updates the schedule. A paused one stays paused. */
  public void apply(Pipeline pipeline, Map<String, String> vars, Instant since) {
    Schedule timing = pipeline.schedule();
    ScheduleSpec.Builder spec = ScheduleSpec.newBuilder();
    if (timing.cron() != null) {
      spec.setCronExpressions(List.of(Cron.expand(timing.cron())))
          .setTimeZoneName(timing.zone().getId());
    } else {
      spec.setIntervals(List.of(new ScheduleIntervalSpec(timing.every())));
    }
    var schedule =
        io.temporal.client.schedules.Schedule.newBuilder()
            .setSpec(spec.build())
            .setAction(
                ScheduleActionStartWorkflow.newBuilder()
                    .setWorkflowType(TickWorkflow.TYPE)
                    .setArguments(
                        Map.of(
                            "pipeline", pipeline.name(), "vars", vars, "since", since.toString()))
                    .setOptions(
                        WorkflowOptions.newBuilder()
                            .setWorkflowId(pipeline.name() + "/tick")
                            .setTaskQueue(Workers.TASK_QUEUE)
                            .setMemo(Map.of(TIMING, timing.describe()))
                            .build())
                    .build())
            // Skipping, the default, would drop a tick whenever the one before is slow.
            .setPolicy(
                SchedulePolicy.newBuilder()
                    .setOverlap(ScheduleOverlapPolicy.SCHEDULE_OVERLAP_POLICY_ALLOW_ALL)
                    .setCatchupWindow(MISSED_TICKS_WINDOW)
                    .build());
    put(pipeline.name(), schedule);
  }

  /** Schedules the maintenance, or with no cron removes its schedule. */
  public void maintainAt(@Nullable String cron) {
    if (cron == null) {
      describe(MAINTENANCE).ifPresent(found -> client.getHandle(MAINTENANCE).delete());
      return;
    }
    put(
        MAINTENANCE,
        io.temporal.client.schedules.Schedule.newBuilder()
            .setSpec(
                ScheduleSpec.newBuilder().setCronExpressions(List.of(Cron.expand(cron))).build())
            .setAction(
                ScheduleActionStartWorkflow.newBuilder()
                    .setWorkflowType(MaintainWorkflow.TYPE)
                    .setOptions(
                        WorkflowOptions.newBuilder()
                            .setWorkflowId(MAINTENANCE)
                            .setTaskQueue(Workers.TASK_QUEUE)
                            .build())
                    .build()));
  }

  private void put(String id, io.temporal.client.schedules.Schedule.Builder schedule) {
    try {
      client.createSchedule(id, schedule.build(), ScheduleOptions.newBuilder().build());
    } catch (ScheduleAlreadyRunningException e) {
      (id.equals(MAINTENANCE) ? client.getHandle(id) : handle(id))
          .update(
              old ->
                  new ScheduleUpdate(
                      schedule.setState(old.getDescription().getSchedule().getState()).build()));
    }
  }

  /**
   * Listing lags behind changes, so the pipelines that are known here are asked for by name too.
   */
  public List<Entry> list(Collection<String> known) {
    SortedSet<String> ids = new TreeSet<>(known);
    try (var listed = client.listSchedules()) {
      listed.forEach(schedule -> ids.add(schedule.getScheduleId()));
    }
    return ids.stream().map(this::find).flatMap(Optional::stream).toList();
  }

  private Optional<ScheduleDescription> describe(String id) {
    try {
      return Optional.of(client.getHandle(id).describe());
    } catch (ScheduleException e) {
      if (Status.fromThrowable(e).getCode() == Status.Code.NOT_FOUND) {
        return Optional.empty();
      }
      throw e;
    }
  }

  public Optional<Entry> find(String pipeline) {
    return describe(pipeline).flatMap(description -> entry(pipeline, description));
  }

  private static Optional<Entry> entry(String pipeline, ScheduleDescription description) {
    if (!(description.getSchedule().getAction() instanceof ScheduleActionStartWorkflow action)
        || !action.getWorkflowType().equals(TickWorkflow.TYPE)) {
      return Optional.empty();
    }
    boolean paused = requireNonNull(description.getSchedule().getState()).isPaused();
    Object timing =
        requireNonNullElse(action.getOptions().getMemo(), Map.<String, Object>of()).get(TIMING);
    return Optional.of(
        new Entry(
            pipeline,
            timing instanceof EncodedValues text ? text.get(0, String.class) : "",
            paused,
            paused
                ? null
                : description.getInfo().getNextActionTimes().stream().findFirst().orElse(null),
            action.getArguments().get(0, JsonNode.class).path("since").asText(null)));
  }

  public void pause(String pipeline) {
    handle(pipeline).pause("Paused by sluice schedule pause");
  }

  public void resume(String pipeline) {
    handle(pipeline).unpause("Resumed by sluice schedule resume");
  }

  public void delete(String pipeline) {
    handle(pipeline).delete();
  }

  /** Never touches a schedule of the same id that is not Sluice's. */
  private ScheduleHandle handle(String pipeline) {
    if (find(pipeline).isEmpty()) {
      throw SluiceException.invalid(
          "The server has no Sluice schedule named '" + pipeline + "'. See: sluice schedule list");
    }
    return client.getHandle(pipeline);
  }
}
