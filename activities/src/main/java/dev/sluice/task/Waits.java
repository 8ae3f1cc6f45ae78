package dev.sluice.task;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Comparators;
import dev.sluice.ledger.Attempt;
import dev.sluice.ledger.Ledger;
import dev.sluice.ledger.Pools;
import dev.sluice.ledger.Tasks;
import dev.sluice.pipeline.Action;
import dev.sluice.pipeline.Control;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Words;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;

/**
 * Sensors and approvals. Each looks once, and says how long Temporal is to wait before it asks
 * again.
 */
record Waits(Ledger ledger, Clock clock, TaskOutput outputs, Host host) {
  /** A mark wakes a run on a server by a signal. The in-process server can be sent none. */
  private static final Duration UNSIGNALLED = Duration.ofMillis(500);

  private static final Duration IN_CASE_A_SIGNAL_IS_LOST = Duration.ofMinutes(10);
  private static final Duration FOR_A_SLOT = Duration.ofSeconds(1);

  /** A wait that is to go on. */
  record Pause(String why, Duration length) {}

  Pause approval(TaskCall call, Action.Approval approval) {
    Instant since = begin(call);
    Duration timeout = call.action().policy().timeout();
    Duration left =
        timeout == null
            ? IN_CASE_A_SIGNAL_IS_LOST
            : Duration.between(clock.instant(), since.plus(timeout));
    if (left.isNegative()) {
      throw SluiceException.permanent(
          "Nobody answered %s within its timeout of %s."
              .formatted(call.name(), Words.roughly(requireNonNull(timeout))));
    }
    return pause(
        call,
        "%s waits for an answer: %s Give it with: sluice approve|reject %s %1$s%s"
            .formatted(
                call.name(),
                Words.clip(call.masked(call.scope().text(approval.question())), 500),
                call.run().pipeline(),
                call.at()),
        left);
  }

  /**
   * Returns the wait until the sensor's next look, or nothing if that is due and it has any slot
   * that it needs.
   */
  Optional<Pause> beforeLook(TaskCall call, Control.Sensor sensor) {
    Instant giveUp = begin(call).plus(sensor.patience());
    Optional<Attempt> last =
        ledger.attempts().of(call.run().id(), call.name()).stream()
            .reduce((earlier, later) -> later)
            .filter(attempt -> attempt.state() == Attempt.State.NOT_YET);
    if (last.isPresent()) {
      if (!last.get().seenAt().isBefore(giveUp)) {
        throw SluiceException.permanent(
            "%s waited %s in vain. At its last look: %s"
                .formatted(call.name(), Words.roughly(sensor.patience()), last.get().message()));
      }
      Duration left =
          Duration.between(
              clock.instant(), Comparators.min(giveUp, last.get().seenAt().plus(sensor.every())));
      if (left.toMillis() > 0) {
        return Optional.of(
            pause(
                call,
                call.name() + " waits, and looks every " + Words.roughly(sensor.every()),
                left));
      }
    }
    String pool = call.action().policy().pool();
    if (pool != null) {
      Pools.Waiter waiter =
          new Pools.Waiter(
              pool,
              call.run().id(),
              call.name(),
              call.action().policy().priority(),
              last.map(Attempt::seenAt).orElse(Instant.EPOCH));
      ledger.pools().join(waiter);
      if (!ledger.pools().take(waiter, requireNonNull(call.pipeline().graph().pools().get(pool)))) {
        return Optional.of(
            pause(call, call.name() + " waits for a slot in pool " + pool, FOR_A_SLOT));
      }
    }
    last.ifPresent(outputs::discard); // Or days of looks would pile up.
    return Optional.empty();
  }

  /** Records the task as waiting, and returns since when it has been. */
  private Instant begin(TaskCall call) {
    Optional<Tasks.Entry> entry =
        ledger
            .tasks()
            .find(call.run().id(), call.name())
            .filter(found -> !found.state().hasEnded());
    if (entry.isPresent()) {
      return entry.get().startedAt();
    }
    Recovery.requireOpen(ledger, call.run());
    Instant now = clock.instant();
    ledger
        .tasks()
        .put(
            call.run().id(),
            new Tasks.Entry(call.name(), Tasks.State.WAITING, call.fingerprint(), null, now, null));
    return now;
  }

  private Pause pause(TaskCall call, String why, Duration length) {
    ledger.runs().note(call.run().id(), why);
    Duration longest = host.equals(Host.IN_PROCESS) ? UNSIGNALLED : IN_CASE_A_SIGNAL_IS_LOST;
    return new Pause(why, Comparators.min(length.plusMillis(1), longest));
  }
}
