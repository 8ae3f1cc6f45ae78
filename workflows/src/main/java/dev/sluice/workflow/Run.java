package dev.sluice.workflow;

import static java.util.Objects.requireNonNullElse;

import java.time.ZoneId;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * A run as its activities know it.
 *
 * @param definition names the stored copy of the pipeline's files that the run keeps to
 * @param vars the request's variables, on top of those of the run that it resumes
 * @param version the deployed version of the project; absent if it works from its folder
 * @param zone the pipeline's time zone; absent for UTC
 */
public record Run(
    String id,
    RunRequest request,
    String definition,
    Map<String, String> vars,
    @Nullable Integer version,
    @Nullable String zone) {
  public Run(String id, RunRequest request, String definition, Map<String, String> vars) {
    this(id, request, definition, vars, null, null);
  }

  public Run with(RunRequest other, Map<String, String> otherVars) {
    return new Run(id, other, definition, otherVars, version, zone);
  }

  public Work work() {
    return request.work();
  }

  public String pipeline() {
    return request.work().pipeline();
  }

  public Window window() {
    return request.window();
  }

  /** Returns what a task that is not SQL is told of its run. */
  public Map<String, String> describeTo(String task) {
    return new TreeMap<>(
        Map.of(
            "pipeline",
            pipeline(),
            "task",
            task,
            "run_id",
            id,
            "interval_start",
            window().from().toString(),
            "interval_end",
            window().to().toString(),
            "ds",
            Times.day(window().from(), zoneId())));
  }

  /** Returns its window as messages name it, in the pipeline's time zone. */
  public String label() {
    return window().label(zoneId());
  }

  private ZoneId zoneId() {
    return ZoneId.of(requireNonNullElse(zone, "UTC"));
  }
}
