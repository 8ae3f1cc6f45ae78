package dev.sluice.plan;

import dev.sluice.pipeline.Action;
import dev.sluice.pipeline.Control;
import dev.sluice.pipeline.Graph;
import dev.sluice.pipeline.Model;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.pipeline.Policy;
import dev.sluice.pipeline.Seed;
import dev.sluice.pipeline.Source;
import dev.sluice.pipeline.TaskData;
import dev.sluice.source.Places;
import dev.sluice.support.Hashes;
import dev.sluice.support.Json;
import dev.sluice.warehouse.TableName;
import dev.sluice.workflow.Task;
import dev.sluice.workflow.TriggerRule;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The tasks that a pipeline's sources, models and actions give. */
public final class TaskList {
  private static final String REFERENCE_PREFIX = Task.DOWNLOAD + ".";

  /** The layers that have an activity type of their own in {@link RunActivities}. */
  private static final Map<String, String> ACTIVITIES =
      Map.of(
          "bronze",
          "Bronze",
          "silver",
          "Silver",
          "gold",
          "Gold",
          "lookups",
          "Lookups",
          "datamart",
          "Datamart");

  private static final long BYTES_PER_PAGE = 200_000;

  private TaskList() {}

  /**
   * Returns the tasks by name, parents first. The download, which comes before them all, is not
   * among them.
   */
  public static Map<String, Task> of(Pipeline pipeline) {
    Map<String, Task> tasks = new LinkedHashMap<>();
    pipeline
        .graph()
        .parents()
        .forEach(
            (name, parents) -> {
              Action action = pipeline.graph().actions().get(name);
              Task.Options options = options(pipeline.graph(), name);
              if (action != null) {
                tasks.put(name, task(pipeline.graph(), action, parents, options));
                return;
              }
              Model model = pipeline.model(TableName.parse(name));
              List<String> after = new ArrayList<>(parents);
              for (String source : model.sources()) {
                if (pipeline.source(source) instanceof Source.Reference reference
                    && !(reference.format() instanceof Seed)) {
                  after.add(REFERENCE_PREFIX + source);
                  tasks.putIfAbsent(
                      REFERENCE_PREFIX + source,
                      new Task(
                          REFERENCE_PREFIX + source,
                          Task.Kind.REFERENCE,
                          "FetchReference",
                          // A command that the model comes after may write the file.
                          parents.stream().filter(pipeline.graph().actions()::containsKey).toList(),
                          false,
                          null));
                }
              }
              TriggerRule rule = model.policy().rule();
              tasks.put(
                  name,
                  new Task(
                      name,
                      model.isView() ? Task.Kind.VIEW : Task.Kind.TABLE,
                      model.isView()
                          ? "View"
                          : ACTIVITIES.getOrDefault(model.name().layer(), "Build"),
                      after,
                      false,
                      options,
                      flow(new Task.Flow(rule, false, null, false, false, false, List.of())),
                      null));
            });
    return tasks;
  }

  /** Returns the first of the tasks, as many as one payload holds with room to spare. */
  public static List<Task> page(List<Task> tasks) {
    int count = 0;
    for (long bytes = 0; count < tasks.size() && bytes < BYTES_PER_PAGE; count++) {
      bytes += Json.writeRecord(tasks.get(count)).length();
    }
    return List.copyOf(tasks.subList(0, count));
  }

  private static Task task(
      Graph graph, Action action, List<String> parents, Task.@Nullable Options options) {
    Action.Step step = action.step();
    Control control = action.control();
    Task.Flow flow =
        new Task.Flow(
            action.policy().rule(),
            control.when() != null,
            control.forEach() == null ? null : control.forEach().maxParallel(),
            control.allowFailure(),
            action.waits(),
            step instanceof Action.Activity && graph.usedOutputs().contains(action.name()),
            action.policy().rule() == TriggerRule.ALL_SUCCESS
                ? List.of()
                : action
                    .templates()
                    .flatMap(template -> TaskData.outputsIn(template).stream())
                    .distinct()
                    .toList());
    Task.Kind kind =
        step instanceof Action.Activity
            ? Task.Kind.ACTIVITY
            : step instanceof Action.OtherPipeline ? Task.Kind.PIPELINE : Task.Kind.COMMAND;
    return new Task(
        action.name(),
        kind,
        control.sensor() != null ? "Sensor" : step.activityType(),
        parents,
        false,
        options,
        flow(flow),
        null);
  }

  private static Task.@Nullable Flow flow(Task.Flow flow) {
    return flow.equals(Task.Flow.PLAIN) ? null : flow;
  }

  private static Task.@Nullable Options options(Graph graph, String task) {
    Policy policy = graph.policy(task);
    Optional<Action> action = graph.action(task);
    Action.Activity activity =
        action.map(Action::step).orElse(null) instanceof Action.Activity other ? other : null;
    // A sensor takes a slot for each look, and holds none between them.
    String pool = action.filter(Action::waits).isPresent() ? null : policy.pool();
    if (activity == null
        && policy.pool() == null
        && policy.priority() == 0
        && policy.retries() == null
        && policy.timeout() == null) {
      return null;
    }
    return new Task.Options(
        policy.retries(),
        policy.retryDelay(),
        policy.timeout(),
        pool,
        activity == null ? null : activity.taskQueue(),
        activity == null ? null : activity.input(),
        pool == null ? null : graph.pools().get(pool),
        policy.priority());
  }

  /** Returns what must stay the same for a task's earlier result to stand. */
  public static String fingerprint(Pipeline pipeline, String task) {
    if (task.equals(Task.DOWNLOAD)) {
      return "";
    }
    if (task.startsWith(REFERENCE_PREFIX)) {
      Source.Reference source = reference(pipeline, task);
      return Hashes.of(source.files(), Places.id(pipeline, source));
    }
    Action action = pipeline.graph().actions().get(task);
    return action != null
        ? action.fingerprint()
        : pipeline.model(TableName.parse(task)).fullFingerprint();
  }

  public static Source.Reference reference(Pipeline pipeline, String task) {
    return (Source.Reference) pipeline.source(task.substring(REFERENCE_PREFIX.length()));
  }
}
