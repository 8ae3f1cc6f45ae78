package dev.sluice.run;

import dev.sluice.pipeline.Model;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.pipeline.Source;
import dev.sluice.source.Places;
import dev.sluice.support.Hashes;
import dev.sluice.warehouse.TableName;
import dev.sluice.workflow.Task;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** The tasks that a pipeline's sources and models give. */
final class TaskList {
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

  /** A task, and what must stay the same for its earlier result to stand. */
  record Step(Task task, String fingerprint) {}

  private TaskList() {}

  /** Returns the steps by name, parents first. */
  static Map<String, Step> of(Pipeline pipeline) {
    Map<String, Step> steps = new LinkedHashMap<>();
    for (Model model : pipeline.models().values()) {
      List<String> after =
          new ArrayList<>(
              model.refs().stream()
                  .filter(pipeline.models()::containsKey)
                  .map(TableName::toString)
                  .toList());
      for (String name : model.sources()) {
        if (pipeline.source(name) instanceof Source.Reference source) {
          Task fetch =
              new Task(
                  REFERENCE_PREFIX + name, Task.Kind.REFERENCE, "FetchReference", List.of(), false);
          steps.putIfAbsent(
              fetch.name(),
              new Step(fetch, Hashes.of(source.files(), Places.id(pipeline, source))));
          after.add(fetch.name());
        }
      }
      String name = model.name().toString();
      Task task =
          model.isView()
              ? new Task(name, Task.Kind.VIEW, "View", after, false)
              : new Task(
                  name,
                  Task.Kind.TABLE,
                  ACTIVITIES.getOrDefault(model.name().layer(), "Build"),
                  after,
                  false);
      steps.put(name, new Step(task, model.fingerprint()));
    }
    return steps;
  }

  static Source.Reference reference(Pipeline pipeline, String task) {
    return (Source.Reference) pipeline.source(task.substring(REFERENCE_PREFIX.length()));
  }
}
