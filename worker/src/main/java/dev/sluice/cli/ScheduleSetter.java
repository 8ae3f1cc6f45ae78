package dev.sluice.cli;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Maps;
import com.google.common.collect.Sets;
import dev.sluice.app.Home;
import dev.sluice.pipeline.Library;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.plan.Pipelines;
import dev.sluice.support.Json;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Words;
import dev.sluice.temporal.ProjectQueue;
import dev.sluice.temporal.Schedules;
import dev.sluice.temporal.StreamControl;
import dev.sluice.workflow.TypedTime;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/**
 * Brings the server's schedules into line with pipelines, for {@code schedule apply} and {@code
 * deploy}.
 */
record ScheduleSetter(Main main, Home home, ProjectQueue queue) {
  private static final String REMOVED = "removed-schedule/";

  /**
   * Refuses, before anything is changed, what would replace another project's schedule or feed its
   * workers.
   */
  void require(Collection<String> pipelines, boolean takeOver) {
    new Schedules(queue).requireOwnable(pipelines, takeOver);
    if (!pipelines.isEmpty()) {
      queue.requireNoForeignWorkers();
    }
  }

  /**
   * A pipeline that is only a stream also gets its collector. {@code from} is where catching up is
   * to start.
   */
  void apply(Map<String, Map<String, String>> varsByPipeline, @Nullable TypedTime from) {
    Pipelines pipelines = home.pipelines().pinned();
    List<Pipeline> read =
        varsByPipeline.entrySet().stream()
            .map(each -> pipelines.current(each.getKey(), each.getValue()))
            .toList();
    List<Schedules.Wanted> wanted =
        read.stream()
            .map(
                pipeline ->
                    new Schedules.Wanted(
                        pipeline,
                        requireNonNull(varsByPipeline.get(pipeline.name())),
                        home.engine()
                            .tickPlanner()
                            .since(
                                pipeline, from == null ? null : from.in(pipeline.cadence().zone())),
                        removed(pipeline.name()).filter(Schedules.Entry::paused).isPresent()))
            .toList();
    new Schedules(queue).apply(wanted);
    varsByPipeline.keySet().stream()
        .filter(name -> removed(name).isPresent())
        .forEach(name -> home.ledger().marks().put(REMOVED + name, ""));
    new Schedules(queue)
        .onOtherQueues(pipelines.names())
        .forEach(
            (id, left) ->
                main.terminal()
                    .err()
                    .println(
                        main.asTyped(
                            "The schedule %s is still on another task queue. To move it: sluice schedule apply %s"
                                .formatted(id, left.pipeline()))));
    for (Schedules.Wanted each : wanted) {
      if (each.pipeline().isOnlyAStream()) {
        boolean started = new StreamControl(queue, each.pipeline().name()).start(each.vars());
        main.terminal()
            .err()
            .println(
                "The collector of "
                    + each.pipeline().name()
                    + (started ? " is started." : " goes on with the variables it has."));
      }
    }
  }

  /**
   * Applies the schedules that the version in use declares, and updates those that were applied by
   * name. Each keeps its variables. Returns what it did, in words.
   *
   * @param declaredBefore the pipelines that declared a schedule in the version before
   */
  String follow(Set<String> declaredBefore) {
    Pipelines pipelines = home.pipelines().pinned();
    Schedules schedules = new Schedules(queue);
    Map<String, Map<String, String>> wanted = new TreeMap<>();
    declaredIn(pipelines.library())
        .forEach(
            name ->
                wanted.put(
                    name, removed(name).map(old -> keptVars(pipelines, old)).orElse(Map.of())));
    List<String> removed = new ArrayList<>();
    int kept = 0;
    for (Schedules.Entry entry : schedules.list(Sets.union(pipelines.names(), declaredBefore))) {
      String name = entry.pipeline();
      if (wanted.containsKey(name) || (pipelines.has(name) && !declaredBefore.contains(name))) {
        wanted.put(name, keptVars(pipelines, entry));
        kept++;
      } else if (declaredBefore.contains(name)
          || home.ledger().pipelines().find(name).isPresent()) {
        home.ledger().marks().put(REMOVED + name, Json.writeRecord(entry));
        schedules.delete(name);
        removed.add(name);
        if (!pipelines.has(name)) {
          boolean unused = new StreamControl(queue, name).stop();
        }
      }
    }
    apply(wanted, null);
    return "%s new, %s brought up to date%s"
        .formatted(
            Words.number(wanted.size() - kept),
            Words.number(kept),
            removed.isEmpty() ? "" : ", removed for " + Words.some(removed, 10, ", "));
  }

  /** Returns a schedule that a deploy has removed, so that a rollback brings it back as it was. */
  private Optional<Schedules.Entry> removed(String pipeline) {
    return home.ledger()
        .marks()
        .get(REMOVED + pipeline)
        .filter(json -> !json.isEmpty())
        .map(json -> Json.readRecord(json, Schedules.Entry.class));
  }

  private static Map<String, String> keptVars(Pipelines pipelines, Schedules.Entry entry) {
    Set<String> known = pipelines.current(entry.pipeline(), Map.of()).variables().names();
    return Maps.filterKeys(entry.vars(), known::contains);
  }

  /**
   * A built-in pipeline is scheduled only by name: it would start downloading unasked. One that
   * cannot be read is left out.
   */
  static Set<String> declaredIn(Library library) {
    Set<String> names = new TreeSet<>();
    for (String name : library.own().names()) {
      try {
        if (library.read(name).declaresSchedule()) {
          names.add(name);
        }
      } catch (SluiceException e) {
        LoggerFactory.getLogger(ScheduleSetter.class).debug("{} has a mistake", name, e);
      }
    }
    return names;
  }
}
