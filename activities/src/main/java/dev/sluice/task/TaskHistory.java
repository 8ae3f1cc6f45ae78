package dev.sluice.task;

import com.google.common.collect.Lists;
import dev.sluice.ledger.Attempt;
import dev.sluice.ledger.Ledger;
import dev.sluice.ledger.RunRow;
import dev.sluice.support.Values;
import dev.sluice.support.Words;
import dev.sluice.workflow.Times;
import dev.sluice.workflow.Window;
import java.time.Instant;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The attempts at one task for one interval, over all the runs that the interval has had. */
public record TaskHistory(
    Ledger ledger, TaskOutput outputs, String pipeline, String task, Window within, ZoneId zone) {
  private static final int RUNS_SEARCHED = 200;

  /**
   * An attempt, numbered from 1 for its interval.
   *
   * @param attempt absent if a release that kept no record of attempts made it
   * @param text the output of such an attempt
   */
  public record Entry(int number, RunRow run, @Nullable Attempt attempt, String text) {
    public String words(ZoneId zone) {
      return "Attempt %d of %s%s, started %s UTC%s"
          .formatted(
              number,
              run.window().label(zone),
              run.deployedVersion() == null ? "" : " with " + run.versionInWords(),
              Times.minute(attempt == null ? run.startedAt() : attempt.startedAt()),
              attempt == null ? "" : ": " + Values.label(attempt.state()));
    }
  }

  /** Returns those of the latest interval that has any, oldest first. */
  public List<Entry> entries() {
    List<Entry> entries = new ArrayList<>();
    Optional<Window> interval =
        ledger.runs().latest(pipeline, within, RUNS_SEARCHED).stream()
            .filter(run -> !of(run, 0).isEmpty())
            .map(RunRow::window)
            .findFirst();
    for (RunRow run :
        Lists.reverse(
            interval
                .map(window -> ledger.runs().latest(pipeline, window, RUNS_SEARCHED))
                .orElse(List.of()))) {
      entries.addAll(of(run, entries.size()));
    }
    return entries;
  }

  /** Returns the entry as it is now, and those that have followed it in its run. */
  public List<Entry> from(Entry entry) {
    Attempt attempt = entry.attempt();
    if (attempt == null) {
      return List.of(entry);
    }
    List<Entry> ofRun = of(entry.run(), entry.number() - (int) attempt.number());
    // A sensor's look is gone for a moment before the next takes its number.
    return ofRun.size() < attempt.number()
        ? List.of(entry)
        : ofRun.subList((int) attempt.number() - 1, ofRun.size());
  }

  /** Tells whether the latest run is open, and has yet to come to the task. */
  public boolean awaitsStart() {
    return ledger.attempts().running(pipeline, task, within).isEmpty()
        && ledger.runs().latest(pipeline, within, 1).stream()
            .anyMatch(run -> isPending(run.id()) && ledger.attempts().of(run.id(), task).isEmpty());
  }

  /** Tells whether the entry's run may print more for the task. */
  public boolean mayGoOn(Entry entry) {
    List<Entry> rest = from(entry);
    Attempt last = rest.get(rest.size() - 1).attempt();
    return last != null
        && ((last.state() == Attempt.State.RUNNING && !last.isLost(Instant.now()))
            || isPending(entry.run().id()));
  }

  public TaskOutput.Piece read(Entry entry, long position) {
    Attempt attempt = entry.attempt();
    return attempt == null
        ? new TaskOutput.Piece(entry.text(), 0)
        : outputs.read(attempt, position);
  }

  public Optional<String> lastLine(Entry entry) {
    return read(entry, 0)
        .text()
        .strip()
        .lines()
        .reduce((earlier, later) -> later)
        .map(line -> Words.clip(line, 120));
  }

  private boolean isPending(String runId) {
    return ledger.runs().find(runId).filter(run -> run.end() == null).isPresent()
        && !ledger.tasks().hasEnded(runId, task);
  }

  private List<Entry> of(RunRow run, int before) {
    List<Entry> entries = new ArrayList<>();
    List<Attempt> attempts = ledger.attempts().of(run.id(), task);
    attempts.forEach(
        attempt -> entries.add(new Entry(before + entries.size() + 1, run, attempt, "")));
    if (attempts.isEmpty() && Values.isName(task)) {
      outputs
          .unrecorded(run.id(), task)
          .forEach(text -> entries.add(new Entry(before + entries.size() + 1, run, null, text)));
    }
    return entries;
  }
}
