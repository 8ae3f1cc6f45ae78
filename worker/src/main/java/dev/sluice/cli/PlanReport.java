package dev.sluice.cli;

import dev.sluice.pipeline.Pipeline;
import dev.sluice.report.JsonOutput;
import dev.sluice.support.Words;
import dev.sluice.workflow.Window;
import java.io.PrintWriter;
import java.util.List;

/** What {@code run --dry-run} prints. */
record PlanReport(Pipeline pipeline, Window range, List<Window> windows) {
  private static final int WINDOWS_SHOWN = 20;

  void print(PrintWriter out, boolean json) {
    long intervals = windows.stream().mapToLong(pipeline.cadence()::count).sum();
    if (json) {
      List<?> runs =
          windows.stream()
              .map(window -> JsonOutput.object("from", window.from(), "to", window.to()))
              .toList();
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
                  runs)));
      return;
    }
    out.printf(
        "%s %s: would run %s in %s.%n",
        pipeline.name(),
        range.label(),
        Words.count(intervals, "interval"),
        Words.count(windows.size(), "run"));
    if (!windows.isEmpty()) {
      out.println(
          "  " + Words.some(windows.stream().map(Window::label).toList(), WINDOWS_SHOWN, "\n  "));
    }
  }
}
