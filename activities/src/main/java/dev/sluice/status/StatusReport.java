package dev.sluice.status;

import static java.util.stream.Collectors.joining;

import dev.sluice.ledger.Account;
import dev.sluice.ledger.IntervalState;
import dev.sluice.ledger.RunRow;
import dev.sluice.support.Values;
import dev.sluice.support.Words;
import dev.sluice.workflow.Outcome;
import dev.sluice.workflow.Window;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** A {@link Status} as text and as JSON. */
public record StatusReport(Status status) {
  private static final int GAPS_SHOWN = 8;
  private static final int PROBLEMS_SHOWN = 5;

  public String intervals() {
    return Formats.field(
        status.ofJob() ? "Runs" : "Intervals",
        status.intervals().entrySet().stream()
            .filter(entry -> entry.getValue() > 0)
            .map(entry -> Words.number(entry.getValue()) + " " + entry.getKey().words())
            .collect(joining(", ")));
  }

  /** One line, and with several sources a line for each beneath it. */
  public String rows() {
    List<String> lines = new ArrayList<>(List.of(status.total().equation()));
    if (status.accounts().size() > 1) {
      status.accounts().forEach((source, account) -> lines.add(source + ": " + account.equation()));
    }
    if (status.count(IntervalState.BLOCKED) + status.count(IntervalState.FAILED) > 0) {
      lines.add("(as last published: what a blocked or failed run read is not in it)");
    }
    return Formats.field("Rows", String.join("\n", lines));
  }

  /** Names the files whose absence the count of intervals hides, because another source had one. */
  public Optional<String> absentFiles() {
    long shown = status.count(IntervalState.ABSENT);
    String counts =
        status.absentFiles().entrySet().stream()
            .filter(entry -> entry.getValue() > shown)
            .map(entry -> Words.count(entry.getValue(), "file") + " of " + entry.getKey())
            .collect(joining(", "));
    return counts.isEmpty() ? Optional.empty() : Optional.of(Formats.field("Absent", counts));
  }

  /** Those that need a person come first, then the newest. */
  public Optional<String> gaps() {
    List<String> lines =
        status.gaps().stream()
            .sorted(
                Comparator.comparing((Status.Gap gap) -> !gap.state().needsRetry())
                    .thenComparing(gap -> gap.state() == IntervalState.ABSENT)
                    .thenComparing(gap -> gap.window().from(), Comparator.reverseOrder()))
            .map(
                gap ->
                    "%-36s%s (%s)"
                        .formatted(
                            gap.window().label(status.zone()),
                            gap.state().words(),
                            Words.number(gap.intervals())))
            .toList();
    return lines.isEmpty()
        ? Optional.empty()
        : Optional.of(
            Formats.field(
                status.ofJob() ? "Not done" : "Gaps", Words.some(lines, GAPS_SHOWN, "\n")));
  }

  /** Returns a paragraph for each distinct message, under the windows that it applies to. */
  public static List<String> problems(List<RunRow> runs, ZoneId zone) {
    Map<String, List<String>> windows = new LinkedHashMap<>();
    for (RunRow run : runs) {
      RunRow.End end = run.end();
      if (end != null && end.outcome() != Outcome.DONE) {
        windows
            .computeIfAbsent(end.outcome().label() + ". " + end.message(), key -> new ArrayList<>())
            .add(
                run.window().label(zone)
                    + (run.deployedVersion() == null ? "" : " (" + run.versionInWords() + ")"));
      }
    }
    List<String> paragraphs = new ArrayList<>();
    windows.forEach(
        (message, labels) -> paragraphs.add(Words.some(labels, 3, ", ") + " " + message));
    return paragraphs.isEmpty()
        ? List.of()
        : List.of(Words.some(paragraphs, PROBLEMS_SHOWN, "\n\n"));
  }

  public Map<String, @Nullable Object> json() {
    Map<String, Long> intervals = new LinkedHashMap<>();
    status.intervals().forEach((state, count) -> intervals.put(Values.label(state), count));
    Map<String, Object> sources = new LinkedHashMap<>();
    status.accounts().forEach((source, account) -> sources.put(source, json(account)));
    boolean neverRun = status.range().equals(Window.ALWAYS);
    return JsonOutput.object(
        "pipeline", status.pipeline(),
        "from", neverRun ? null : status.range().from(),
        "to", neverRun ? null : status.range().to(),
        "intervals", intervals,
        "newest_done", status.newestDone(),
        "rows", json(status.total()),
        "rows_by_source", sources,
        "absent_files", status.absentFiles(),
        "gaps", status.gaps().stream().map(StatusReport::json).toList(),
        "problems", status.problems().stream().map(StatusReport::json).toList());
  }

  private static Object json(Account account) {
    return JsonOutput.object(
        "read",
        account.read(),
        "published",
        account.published(),
        "quarantined",
        account.quarantined(),
        "duplicates",
        account.duplicates(),
        "filtered",
        account.filtered());
  }

  private static Object json(Status.Gap gap) {
    return JsonOutput.object(
        "from",
        gap.window().from(),
        "to",
        gap.window().to(),
        "state",
        Values.label(gap.state()),
        "intervals",
        gap.intervals());
  }

  private static Object json(RunRow run) {
    RunRow.End end = run.end();
    return JsonOutput.object(
        "from",
        run.window().from(),
        "to",
        run.window().to(),
        "workflow_id",
        run.workflowId(),
        "version",
        run.deployedVersion(),
        "outcome",
        end == null ? null : end.outcome().label(),
        "message",
        end == null ? null : end.message());
  }
}
