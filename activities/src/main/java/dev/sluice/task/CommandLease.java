package dev.sluice.task;

import dev.sluice.ledger.Attempt;
import dev.sluice.ledger.Ledger;
import dev.sluice.ledger.Tasks;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Threads;
import dev.sluice.workflow.Ending;
import dev.sluice.workflow.Run;
import java.time.Clock;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * Decides whether a command, a statement or a request may start. The ledger decides and not
 * Temporal, which starts an activity again whenever it has lost sight of it.
 */
record CommandLease(Ledger ledger, Clock clock, Run run, String task, String execution) {
  private static final Duration PAUSE = Duration.ofMillis(250);

  /**
   * Waits until no copy of the command is running, and records a new attempt.
   *
   * @return nothing if the task has succeeded or been skipped already
   * @throws SluiceException if it has failed more than {@code retries} times already
   */
  Optional<Attempt> acquire(String fingerprint, int retries) {
    while (true) {
      Optional<Attempt> begun = ledger.inTransaction(locked -> begin(locked, fingerprint, retries));
      if (begun.isPresent() || settled(ledger).isPresent()) {
        return begun;
      }
      ledger.runs().note(run.id(), task + " waits for an earlier copy of its command to end");
      while (isCopyRunning(ledger)) {
        Threads.sleep(PAUSE);
      }
    }
  }

  /** Returns how the task has ended, unless it has failed or is still to end. */
  Optional<Ending> settled(Ledger from) {
    return from.tasks()
        .find(run.id(), task)
        .flatMap(
            entry ->
                Stream.of(Ending.DONE, Ending.SKIPPED)
                    .filter(ending -> Tasks.State.of(ending) == entry.state())
                    .findAny());
  }

  /** Returns the failures that count against the retries. A reset starts the count anew. */
  List<Attempt> failures() {
    return failures(ledger.attempts().of(run.id(), task));
  }

  private List<Attempt> failures(List<Attempt> attempts) {
    return attempts.stream()
        .filter(
            attempt ->
                attempt.state() == Attempt.State.FAILED && attempt.execution().equals(execution))
        .toList();
  }

  private Optional<Attempt> begin(Ledger locked, String fingerprint, int retries) {
    locked.pipelines().lock(run.pipeline());
    // In this order, since a copy ends and is recorded as done in one step.
    if (isCopyRunning(locked) || settled(locked).isPresent()) {
      return Optional.empty();
    }
    List<Attempt> earlier = locked.attempts().of(run.id(), task);
    List<Attempt> failures = failures(earlier);
    if (failures.size() > retries) {
      throw SluiceException.permanent(failures.get(failures.size() - 1).message());
    }
    Recovery.requireOpen(locked, run);
    Attempt attempt =
        Attempt.begin(
            run,
            task,
            earlier.stream().mapToLong(Attempt::number).max().orElse(0) + 1,
            execution,
            clock.instant());
    locked.attempts().add(attempt);
    // A sensor's time counts from its first look.
    if (locked
        .tasks()
        .find(run.id(), task)
        .filter(entry -> entry.state() == Tasks.State.WAITING)
        .isEmpty()) {
      locked.tasks().start(run.id(), task, fingerprint, attempt.startedAt());
    }
    return Optional.of(attempt);
  }

  private boolean isCopyRunning(Ledger from) {
    return from.attempts().running(run.pipeline(), task, run.window()).stream()
        .anyMatch(copy -> !(copy.isLost(clock.instant()) && from.attempts().abandon(copy)));
  }
}
