package dev.sluice.temporal;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.collect.Comparators;
import com.google.common.collect.Maps;
import dev.sluice.pipeline.Cron;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.pipeline.Schedule;
import dev.sluice.plan.Pipelines;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Threads;
import dev.sluice.workflow.MaintainWorkflow;
import dev.sluice.workflow.Payloads;
import dev.sluice.workflow.TickWorkflow;
import io.temporal.api.enums.v1.ScheduleOverlapPolicy;
import io.temporal.client.WorkflowOptions;
import io.temporal.client.schedules.ScheduleActionStartWorkflow;
import io.temporal.client.schedules.ScheduleAlreadyRunningException;
import io.temporal.client.schedules.ScheduleBackfill;
import io.temporal.client.schedules.ScheduleClient;
import io.temporal.client.schedules.ScheduleClientOptions;
import io.temporal.client.schedules.ScheduleDescription;
import io.temporal.client.schedules.ScheduleException;
import io.temporal.client.schedules.ScheduleHandle;
import io.temporal.client.schedules.ScheduleIntervalSpec;
import io.temporal.client.schedules.ScheduleListDescription;
import io.temporal.client.schedules.ScheduleOptions;
import io.temporal.client.schedules.SchedulePolicy;
import io.temporal.client.schedules.ScheduleSpec;
import io.temporal.client.schedules.ScheduleState;
import io.temporal.client.schedules.ScheduleUpdate;
import io.temporal.common.converter.EncodedValues;
import java.time.Duration;
import java.time.Instant;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * A project's schedules on a Temporal server. Each has its pipeline's name as its id, scoped to the
 * task queue.
 */
public final class Schedules {
  /** No pipeline can have this name. */
  public static final String MAINTENANCE = "sluice-maintain";

  private static final String TIMING = "timing";
  private static final String PROJECT = "project";
  private static final Duration SHORTEST_CATCH_UP_WINDOW = Duration.ofMinutes(10);
  private static final int SCHEDULES_SAMPLED = 5;
  private static final int REQUESTS_AT_ONCE = 8;

  /** A schedule as the server has it. {@code since} is where its catching up starts. */
  public record Entry(
      String pipeline,
      String timing,
      boolean paused,
      @Nullable Instant nextTick,
      @Nullable String since,
      Map<String, String> vars) {}

  /** A schedule as it is to be. {@code startPaused} is for one that is new. */
  public record Wanted(
      Pipeline pipeline, Map<String, String> vars, Instant since, boolean startPaused) {}

  private final ProjectQueue queue;
  private final ScheduleClient client;

  public Schedules(ProjectQueue queue) {
    this.queue = queue;
    this.client =
        ScheduleClient.newInstance(
            queue.client().getWorkflowServiceStubs(),
            ScheduleClientOptions.newBuilder()
                .setNamespace(queue.cluster().namespace())
                .setDataConverter(Payloads.converter())
                .build());
  }

  /** Refuses pipelines whose id is that of a schedule which is not this project's. */
  public void requireOwnable(Collection<String> pipelines, boolean takeOver) {
    List<Boolean> unused =
        each(
            pipelines,
            pipeline -> {
              describe(queue.scoped(pipeline)).ifPresent(found -> requireOwnable(found, takeOver));
              return true;
            });
  }

  /**
   * Creates or updates the schedules. A paused one stays paused. Call {@link #requireOwnable}
   * first.
   */
  public void apply(List<Wanted> wanted) {
    Map<String, Wanted> byName =
        Maps.uniqueIndex(wanted, each -> requireNonNull(each).pipeline().name());
    Map<String, Entry> moved = onOtherQueues(byName.keySet());
    moved.keySet().forEach(id -> client.getHandle(id).delete());
    Set<String> wasPaused =
        moved.values().stream()
            .filter(Entry::paused)
            .map(Entry::pipeline)
            .collect(Collectors.toSet());
    List<Boolean> unused =
        each(
            byName.keySet(),
            name -> {
              Wanted one = requireNonNull(byName.get(name));
              apply(
                  one.pipeline(),
                  one.vars(),
                  one.since(),
                  one.startPaused() || wasPaused.contains(name));
              return true;
            });
  }

  private void apply(Pipeline pipeline, Map<String, String> vars, Instant since, boolean paused) {
    Schedule timing = pipeline.schedule();
    ScheduleSpec.Builder spec = ScheduleSpec.newBuilder();
    if (timing.cron() != null) {
      spec.setCronExpressions(List.of(Cron.expand(timing.cron())))
          .setTimeZoneName(timing.zone().getId());
    } else {
      spec.setIntervals(List.of(new ScheduleIntervalSpec(timing.every(), timing.offset())));
    }
    put(
        pipeline.name(),
        io.temporal.client.schedules.Schedule.newBuilder()
            .setSpec(spec.build())
            .setState(ScheduleState.newBuilder().setPaused(paused).build())
            .setAction(
                action(TickWorkflow.TYPE, pipeline.name() + "/tick", timing.describe())
                    .setArguments(
                        Map.of(
                            "pipeline", pipeline.name(), "vars", vars, "since", since.toString()))
                    .build())
            .setPolicy(
                SchedulePolicy.newBuilder()
                    // Skipping, the default, would drop a tick whenever the one before is slow.
                    .setOverlap(ScheduleOverlapPolicy.SCHEDULE_OVERLAP_POLICY_ALLOW_ALL)
                    // After an outage the latest tick still fires, and its catch-up does the rest.
                    .setCatchupWindow(
                        Comparators.max(
                            SHORTEST_CATCH_UP_WINDOW, timing.longestPeriod(Instant.now())))
                    .build()));
  }

  /** Schedules the maintenance, or with no cron removes its schedule. */
  public void maintainAt(@Nullable String cron, boolean takeOver) {
    Optional<ScheduleDescription> found = describe(queue.scoped(MAINTENANCE));
    found.ifPresent(old -> requireOwnable(old, takeOver));
    if (cron == null) {
      found.ifPresent(old -> client.getHandle(old.getId()).delete());
      return;
    }
    put(
        MAINTENANCE,
        io.temporal.client.schedules.Schedule.newBuilder()
            .setSpec(
                ScheduleSpec.newBuilder().setCronExpressions(List.of(Cron.expand(cron))).build())
            .setAction(action(MaintainWorkflow.TYPE, MAINTENANCE, cron).build()));
  }

  /**
   * Listing lags behind changes, so the pipelines that are known here are asked for by name too.
   */
  public List<Entry> list(Collection<String> known) {
    Set<String> names = new TreeSet<>(known);
    ids().stream().flatMap(id -> pipelineIn(id).stream()).forEach(names::add);
    return find(names);
  }

  /** Returns those of the pipelines' schedules that exist, and are this project's. */
  public List<Entry> find(Collection<String> pipelines) {
    return each(pipelines, this::find).stream().flatMap(Optional::stream).toList();
  }

  public Optional<Entry> find(String pipeline) {
    return describe(queue.scoped(pipeline))
        .filter(found -> isOfType(found, TickWorkflow.TYPE) && !isForeign(found))
        .map(found -> entry(pipeline, found));
  }

  /**
   * Returns, by id, the project's schedules of these pipelines on any task queue that it had
   * before.
   */
  public Map<String, Entry> onOtherQueues(Set<String> pipelines) {
    Map<String, Entry> found = new TreeMap<>();
    for (String id : ids()) {
      String pipeline = id.replaceFirst(".*:", "");
      if (pipelines.contains(pipeline) && !id.equals(queue.scoped(pipeline))) {
        describe(id)
            .filter(old -> memo(old, PROJECT).equals(queue.project()))
            .ifPresent(old -> found.put(id, entry(pipeline, old)));
      }
    }
    return found;
  }

  public void pause(String pipeline) {
    handle(pipeline).pause("Paused by sluice schedule pause");
  }

  /**
   * Also fires the latest tick, which catches up, unless the pipeline cannot be read to tell when
   * that was due.
   */
  public void resume(String pipeline, Pipelines pipelines) {
    ScheduleHandle handle = handle(pipeline);
    Entry before = find(pipeline).orElseThrow();
    handle.unpause("Resumed by sluice schedule resume");
    if (before.paused() && pipelines.has(pipeline)) {
      Instant due =
          pipelines
              .forgiving()
              .current(pipeline, before.vars())
              .schedule()
              .period(Instant.now())
              .from();
      handle.backfill(
          List.of(
              new ScheduleBackfill(
                  due.minusMillis(1),
                  due,
                  ScheduleOverlapPolicy.SCHEDULE_OVERLAP_POLICY_ALLOW_ALL)));
    }
  }

  public void delete(String pipeline) {
    handle(pipeline).delete();
  }

  /** Tells whether another project has schedules on this task queue. */
  boolean hasForeign() {
    return ids().stream()
        .filter(id -> pipelineIn(id).isPresent())
        .flatMap(id -> describe(id).stream())
        .filter(found -> isOfType(found, TickWorkflow.TYPE))
        .limit(SCHEDULES_SAMPLED)
        .anyMatch(this::isForeign);
  }

  private ScheduleActionStartWorkflow.Builder action(String type, String id, String timing) {
    return ScheduleActionStartWorkflow.newBuilder()
        .setWorkflowType(type)
        .setOptions(
            WorkflowOptions.newBuilder()
                .setWorkflowId(queue.scoped(id))
                .setTaskQueue(queue.name())
                .setMemo(Map.of(TIMING, timing, PROJECT, queue.project()))
                .build());
  }

  private void put(String name, io.temporal.client.schedules.Schedule.Builder schedule) {
    try {
      client.createSchedule(
          queue.scoped(name), schedule.build(), ScheduleOptions.newBuilder().build());
    } catch (ScheduleAlreadyRunningException e) {
      client
          .getHandle(queue.scoped(name))
          .update(
              old ->
                  new ScheduleUpdate(
                      schedule.setState(old.getDescription().getSchedule().getState()).build()));
    }
  }

  private void requireOwnable(ScheduleDescription found, boolean takeOver) {
    if (!isOfType(found, TickWorkflow.TYPE) && !isOfType(found, MaintainWorkflow.TYPE)) {
      throw SluiceException.invalid(
          "The server has a schedule '%s' that is not Sluice's. Rename the pipeline, or set another task_queue."
              .formatted(found.getId()));
    }
    if (isForeign(found) && !takeOver) {
      throw SluiceException.invalid(
          ("The schedule '%s' belongs to another project, one with another home or ledger_url. Give"
                  + " this project a queue of its own, with task_queue in sluice.yaml or"
                  + " SLUICE_TASK_QUEUE. To replace the schedule all the same, add --take-over.")
              .formatted(found.getId()));
    }
  }

  /** The schedules of earlier releases name no project, and count as this one's. */
  private boolean isForeign(ScheduleDescription found) {
    return queue.isOtherProject(memo(found, PROJECT));
  }

  private static boolean isOfType(ScheduleDescription found, String type) {
    return found.getSchedule().getAction() instanceof ScheduleActionStartWorkflow action
        && action.getWorkflowType().equals(type);
  }

  private static String memo(ScheduleDescription found, String key) {
    return found.getSchedule().getAction() instanceof ScheduleActionStartWorkflow action
            && requireNonNullElse(action.getOptions().getMemo(), Map.<String, Object>of()).get(key)
                instanceof EncodedValues text
        ? text.get(0, String.class)
        : "";
  }

  private static Entry entry(String pipeline, ScheduleDescription found) {
    boolean paused = requireNonNull(found.getSchedule().getState()).isPaused();
    JsonNode input =
        ((ScheduleActionStartWorkflow) found.getSchedule().getAction())
            .getArguments()
            .get(0, JsonNode.class);
    Map<String, String> vars = new TreeMap<>();
    input.path("vars").forEachEntry((name, value) -> vars.put(name, value.asText()));
    return new Entry(
        pipeline,
        memo(found, TIMING),
        paused,
        paused ? null : found.getInfo().getNextActionTimes().stream().findFirst().orElse(null),
        input.path("since").asText(null),
        vars);
  }

  private List<String> ids() {
    try (var listed = client.listSchedules()) {
      return listed.map(ScheduleListDescription::getScheduleId).toList();
    }
  }

  private Optional<String> pipelineIn(String id) {
    return Optional.of(id.replaceFirst(".*:", "")).filter(name -> queue.scoped(name).equals(id));
  }

  private Optional<ScheduleDescription> describe(String id) {
    try {
      return Optional.of(client.getHandle(id).describe());
    } catch (ScheduleException e) {
      if (io.grpc.Status.fromThrowable(e).getCode() == io.grpc.Status.Code.NOT_FOUND) {
        return Optional.empty();
      }
      throw e;
    }
  }

  /** Never touches a schedule of the same id that is not this project's. */
  private ScheduleHandle handle(String pipeline) {
    if (find(pipeline).isEmpty()) {
      throw SluiceException.invalid(
          "The server has no Sluice schedule named '"
              + pipeline
              + "' for this project. See: sluice schedule list");
    }
    return client.getHandle(queue.scoped(pipeline));
  }

  private static <T> List<T> each(Collection<String> pipelines, Function<String, T> request) {
    ExecutorService pool =
        Executors.newFixedThreadPool(REQUESTS_AT_ONCE, Threads.named("schedules"));
    try {
      return Threads.all(
          pool,
          pipelines.stream()
              .<Callable<T>>map(name -> io.grpc.Context.current().wrap(() -> request.apply(name)))
              .toList());
    } finally {
      pool.shutdownNow();
    }
  }
}
