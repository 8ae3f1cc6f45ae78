package dev.sluice.cli;

import dev.sluice.pipeline.Pipeline;
import dev.sluice.plan.Explanation;
import dev.sluice.status.JsonOutput;
import dev.sluice.support.Words;
import dev.sluice.workflow.Window;
import java.io.PrintWriter;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;

/** What {@code run --dry-run} prints. */
record PlanReport(
    Pipeline pipeline,
    Window range,
    List<Window> windows,
    Function<Window, Explanation> explain,
    Optional<Explanation> rebuild) {
  private static final int WINDOWS_SHOWN = 20;

  void print(PrintWriter out, boolean json) {
    long intervals = windows.stream().mapToLong(pipeline.cadence()::count).sum();
    if (json) {
      out.println(
          JsonOutput.text(
              JsonOutput.object(
                  "pipeline",
                  pipeline.name(),
                  "from",
                  range.from(),
                  "to",
                  range.to(),
                  "intervals",
                  intervals,
                  "runs",
                  windows.stream()
                      .map(explain)
                      .map(
                          run ->
                              JsonOutput.object(
                                  "from",
                                  run.window().from(),
                                  "to",
                                  run.window().to(),
                                  "reason",
                                  run.reason(),
                                  "builds",
                                  json(run)))
                      .toList(),
                  "rebuilds",
                  rebuild.map(PlanReport::json).orElse(List.of()))));
      return;
    }
    out.printf(
        "%s %s: would run %s in %s.%n",
        pipeline.name(),
        range.label(pipeline.cadence().zone()),
        Words.count(intervals, "interval"),
        Words.count(windows.size(), "run"));
    List<Explanation> shown = windows.stream().limit(WINDOWS_SHOWN).map(explain).toList();
    for (int i = 0; i < shown.size(); i++) {
      out.println(
          "  "
              + shown.get(i).window().label(pipeline.cadence().zone())
              + "  "
              + shown.get(i).reason());
      // Runs in a row that build the same tables for the same reasons share one list.
      if (i == shown.size() - 1 || !shown.get(i + 1).builds().equals(shown.get(i).builds())) {
        print(out, shown.get(i));
      }
    }
    if (windows.size() > shown.size()) {
      out.println("  and " + Words.number(windows.size() - shown.size()) + " more");
    }
    rebuild.ifPresent(
        run -> {
          out.println(
              "  "
                  + (windows.isEmpty() ? "One" : "Then one")
                  + " further run "
                  + run.reason()
                  + ":");
          print(out, run);
        });
  }

  private static void print(PrintWriter out, Explanation run) {
    run.builds().forEach((table, reason) -> out.println("    " + table + ": " + reason));
  }

  private static List<?> json(Explanation run) {
    return run.builds().entrySet().stream()
        .map(
            build ->
                JsonOutput.object("table", build.getKey().toString(), "reason", build.getValue()))
        .toList();
  }
}
