package dev.sluice.ledger;

import dev.sluice.support.ProcessId;
import dev.sluice.workflow.Run;
import dev.sluice.workflow.Window;
import java.time.Duration;
import java.time.Instant;

/**
 * One start of a task's command.
 *
 * @param number counts from 1 within its run and task
 * @param execution the Temporal run id that started it
 * @param process the worker that started it
 * @param seenAt when the worker last saw it running, or when it ended
 * @param message why it failed, or the empty text
 * @param keptBytes how much of the output is still stored
 */
public record Attempt(
    String runId,
    String task,
    long number,
    String pipeline,
    Window window,
    String execution,
    String process,
    State state,
    Instant startedAt,
    Instant seenAt,
    String message,
    long printedBytes,
    long keptBytes) {
  /** How often the worker says that the command is still running. */
  public static final Duration RENEWAL = Duration.ofSeconds(4);

  private static final Duration SILENCE_OF_A_DEAD_WORKER = Duration.ofMinutes(1);

  /** A command has ended this long after the death of its worker, at the latest. */
  private static final Duration TIME_TO_DIE = Duration.ofSeconds(4);

  /** Where an attempt stands. Only one that has failed uses up a retry. */
  public enum State {
    RUNNING,
    DONE,
    FAILED,
    SKIPPED,
    /** A sensor's look, which the next one replaces. */
    NOT_YET,
    /** It was cancelled, or its worker stopped or died. */
    INTERRUPTED
  }

  public static Attempt begin(Run run, String task, long number, String execution, Instant now) {
    return new Attempt(
        run.id(),
        task,
        number,
        run.pipeline(),
        run.window(),
        execution,
        ProcessId.current(),
        State.RUNNING,
        now,
        now,
        "",
        0,
        0);
  }

  /** Tells whether it is on record as running, although its worker has died. */
  public boolean isLost(Instant now) {
    Duration limit =
        ProcessId.hasEnded(process) ? RENEWAL.plus(TIME_TO_DIE) : SILENCE_OF_A_DEAD_WORKER;
    return state == State.RUNNING && seenAt.plus(limit).isBefore(now);
  }
}
