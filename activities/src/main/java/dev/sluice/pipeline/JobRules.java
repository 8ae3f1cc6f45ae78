package dev.sluice.pipeline;

import dev.sluice.support.Section;
import dev.sluice.support.SluiceException;
import dev.sluice.warehouse.TableName;
import java.util.Map;

/** Refuses, in a job, what only intervals give a meaning. */
final class JobRules {
  private static final String FIX = " Give the pipeline an interval and a start.";

  private JobRules() {}

  static void checkSettings(Section settings, Map<String, Source> sources) {
    sources.forEach(
        (name, source) -> {
          if (!(source instanceof Source.Reference)) {
            throw settings
                .get("sources")
                .require(name)
                .error(
                    (source.pull() != null
                            ? "'interval' is missing, and this source is read by interval."
                            : "'interval' is missing, and without one a source must be of type"
                                + " reference.")
                        + FIX);
          }
        });

    Section schedule = settings.get("schedule");
    if (settings.find("schedule").isPresent()
        && schedule.find("cron").isEmpty()
        && schedule.find("every").isEmpty()) {
      throw schedule.error("a job has no interval, so its schedule needs a cron or an every.");
    }
  }

  static void checkGraph(Section settings, Map<TableName, Model> models, Graph graph) {
    if (models.isEmpty() && graph.actions().isEmpty()) {
      throw settings.error(
          "'interval' is missing. A pipeline without one is a job, and needs a task or a model.");
    }
    for (Model model : models.values()) {
      if (model.materialization().isIncremental()) {
        throw SluiceException.invalid(
                "a job has no intervals, so its models must be tables or views." + FIX)
            .at(model.sql().place());
      }
    }
    if (!graph.sequential().isEmpty()) {
      throw settings.error(
          "a job has no interval before its own, so "
              + graph.sequential().get(0)
              + " cannot have depends_on_past."
              + FIX);
    }
  }
}
