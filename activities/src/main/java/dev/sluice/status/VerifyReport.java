package dev.sluice.status;

import static java.util.stream.Collectors.joining;

import dev.sluice.build.RowComparison;
import dev.sluice.build.Verifier;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.support.Words;
import dev.sluice.workflow.Times;
import dev.sluice.workflow.Window;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** What {@code sluice verify} found, as text and as JSON. */
public record VerifyReport(
    Pipeline pipeline, Window range, List<Verifier.Result> results, long unfinishedIntervals) {
  private static final int DAYS_SHOWN = 5;

  public boolean isEqual() {
    return results.stream().allMatch(Verifier.Result::isEqual);
  }

  public String text() {
    long wrong = results.stream().filter(result -> !result.isEqual()).count();
    List<String> lines =
        new ArrayList<>(
            List.of(
                pipeline.name()
                    + (range.equals(Window.ALWAYS)
                        ? ""
                        : " " + range.label(pipeline.cadence().zone()))
                    + ": "
                    + (wrong == 0
                        ? "every table equals its rebuild"
                        : wrong
                            + " of "
                            + Words.count(results.size(), "table")
                            + (wrong == 1 ? " differs from its" : " differ from their")
                            + " rebuild")));
    int width =
        results.stream().mapToInt(result -> result.table().toString().length()).max().orElse(1);
    for (Verifier.Result result : results) {
      lines.add(("  %-" + width + "s  %s").formatted(result.table(), verdict(result)));
      if (!result.differences().isEmpty()) {
        lines.add(
            "    "
                + Words.some(
                    result.differences().stream().map(this::text).toList(), DAYS_SHOWN, "\n    "));
      }
    }
    if (wrong > 0) {
      lines.add(
          unfinishedIntervals > 0
              ? "\nThe tables may only be waiting for %s that did not end as done. See: sluice status %s"
                  .formatted(Words.count(unfinishedIntervals, "interval"), pipeline.name())
              : "\nRebuild what differs with: sluice repair " + pipeline.name());
    }
    return String.join("\n", lines);
  }

  private String verdict(Verifier.Result result) {
    if (result.problem() != null) {
      return "differs: " + result.problem();
    }
    return (result.isEqual() ? "equal" : "differs")
        + ", "
        + (pipeline.model(result.table()).isView() ? "a view" : Words.count(result.rows(), "row"))
        + (result.volatileColumns().isEmpty()
            ? ""
            : " (not compared, as each build gives other values: "
                + String.join(", ", result.volatileColumns())
                + ")")
        + (result.withoutRaw() == 0
            ? ""
            : " (not compared, as raw no longer has the files: "
                + Words.count(result.withoutRaw(), "interval")
                + ")");
  }

  private String text(RowComparison.Difference difference) {
    List<String> lines =
        new ArrayList<>(
            List.of(
                (difference.day() == null
                        ? ""
                        : Times.day(difference.day(), pipeline.cadence().zone()) + ": ")
                    + Words.count(difference.missing(), "row")
                    + " missing, "
                    + Words.number(difference.extra())
                    + " too many"));
    difference.missingRows().forEach(row -> lines.add("rebuilt:    " + text(row)));
    difference.extraRows().forEach(row -> lines.add("published:  " + text(row)));
    return String.join("\n      ", lines);
  }

  private String text(Map<String, @Nullable Object> row) {
    return row.entrySet().stream()
        .map(
            cell ->
                cell.getKey()
                    + "="
                    + Words.clip(String.valueOf(cell.getValue()).replace("\n", "\\n"), 40))
        .collect(joining(", "));
  }

  public Map<String, @Nullable Object> json() {
    return JsonOutput.object(
        "pipeline",
        pipeline.name(),
        "equal",
        isEqual(),
        "tables",
        results.stream().map(this::json).toList());
  }

  private Object json(Verifier.Result result) {
    return JsonOutput.object(
        "table",
        result.table().toString(),
        "equal",
        result.isEqual(),
        "rows",
        result.rows(),
        "problem",
        result.problem(),
        "columns_not_compared",
        result.volatileColumns(),
        "intervals_not_compared",
        result.withoutRaw(),
        "differences",
        result.differences().stream()
            .map(
                difference ->
                    JsonOutput.object(
                        "day",
                        difference.day() == null
                            ? null
                            : Times.day(difference.day(), pipeline.cadence().zone()),
                        "missing",
                        difference.missing(),
                        "extra",
                        difference.extra(),
                        "missing_rows",
                        difference.missingRows(),
                        "extra_rows",
                        difference.extraRows()))
            .toList());
  }
}
