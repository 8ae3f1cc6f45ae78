package dev.sluice.alert;

import dev.sluice.ledger.Incidents;
import dev.sluice.ledger.Incidents.Incident;
import dev.sluice.ledger.IntervalRow;
import dev.sluice.ledger.IntervalState;
import dev.sluice.ledger.Ledger;
import dev.sluice.ledger.Outbox;
import dev.sluice.support.Hashes;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Words;
import dev.sluice.workflow.Window;
import java.io.IOException;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** Decides when people are told, and delivers what is waiting. */
public record Alerts(
    Ledger ledger, List<Channel> channels, Clock clock, Duration restAfterFailure) {
  /** Longer than any channel's time-outs together. */
  private static final Duration CLAIM = Duration.ofMinutes(2);

  /**
   * Raises an alert, unless an open incident of the kind is of the same batch, or touches the
   * window. That one is widened, so a thousand failed runs in a row make one alert.
   */
  public void raise(
      String pipeline, Incidents.Kind kind, Window window, String batch, String message) {
    if (channels.isEmpty()) {
      return;
    }
    Optional<Incident> ongoing =
        open(pipeline)
            .filter(incident -> incident.kind() == kind)
            .filter(
                incident ->
                    incident.batch().equals(batch)
                        || Window.join(List.of(incident.window(), window)).size() == 1)
            .findFirst();
    if (ongoing.isPresent()) {
      ledger
          .incidents()
          .put(
              new Incident(
                  ongoing.get().id(), pipeline, kind, batch, ongoing.get().window().span(window)));
      return;
    }
    // Two runs that fail together agree on the id. Trouble after a recovery gets a new one.
    String id =
        Hashes.of(pipeline, kind, batch, ledger.marks().get("recovered/" + pipeline).orElse(""));
    String what =
        switch (kind) {
          case BLOCKED -> window.label() + " is blocked by a gate";
          case FAILED -> window.label() + " failed";
          case LATE -> window.label() + " missed its deadline";
          case STALLED -> "cannot be run by its schedule or collector";
          case SILENT -> "has gone silent";
          case DRIFT -> "has drifted";
        };
    // The letter comes first. After a crash here, it is found by its id and not posted twice.
    post(id, pipeline + " " + what, message);
    ledger.incidents().put(new Incident(id, pipeline, kind, batch, window));
  }

  /** Closes the incidents that a run of {@code window} has mended, and says so. */
  public void recover(String pipeline, Window window) {
    clear(pipeline, Incidents.Kind.STALLED, "Its runs go through again.");
    open(pipeline)
        .filter(
            incident ->
                !incident.window().equals(Window.ALWAYS)
                    && incident.window().overlaps(window)
                    && isMended(incident))
        .forEach(
            incident ->
                close(
                    incident,
                    pipeline + " " + incident.window().label(),
                    "Its tables are published."));
  }

  /** Closes any incident of a kind that is about the pipeline as a whole. */
  public void clear(String pipeline, Incidents.Kind kind, String message) {
    open(pipeline)
        .filter(incident -> incident.kind() == kind)
        .forEach(incident -> close(incident, pipeline, message));
  }

  /** Tells of something that cannot be mended. The same words are sent only once. */
  public void tell(String subject, String message) {
    post(Hashes.of(subject, message), subject, message);
  }

  private Stream<Incident> open(String pipeline) {
    return channels.isEmpty() ? Stream.of() : ledger.incidents().open(pipeline).stream();
  }

  private void close(Incident incident, String what, String message) {
    post(incident.id() + "/recovered", what + " has recovered", message);
    ledger.marks().put("recovered/" + incident.pipeline(), incident.id());
    ledger.incidents().close(incident);
  }

  private boolean isMended(Incident incident) {
    Predicate<IntervalState> troubled =
        incident.kind() == Incidents.Kind.LATE
            ? state -> !state.isSettled()
            : state -> state.needsRetry() || state == IntervalState.RUNNING;
    return ledger.intervals().in(incident.pipeline(), incident.window()).values().stream()
        .map(IntervalRow::state)
        .noneMatch(troubled);
  }

  private void post(String id, String subject, String body) {
    channels.forEach(
        channel ->
            ledger
                .outbox()
                .post(
                    new Outbox.Letter(id, channel.name(), "Sluice: " + subject, body),
                    clock.instant()));
  }

  /** A channel that has just failed is left alone for a while, or it would slow every run. */
  public boolean anyDue() {
    Instant rested = clock.instant().minus(restAfterFailure);
    return channels.stream()
        .filter(channel -> !ledger.outbox().waiting(channel.name()).isEmpty())
        .anyMatch(
            channel ->
                ledger
                    .marks()
                    .get("failed/" + channel.name())
                    .map(Instant::parse)
                    .filter(rested::isBefore)
                    .isEmpty());
  }

  /** Sends what is waiting, in order. A channel that fails holds up no other. */
  public void send() {
    List<String> failures = new ArrayList<>();
    for (Channel channel : channels) {
      try {
        send(channel);
      } catch (IOException e) {
        ledger.marks().put("failed/" + channel.name(), clock.instant().toString());
        failures.add("Cannot send an alert by " + channel.name() + ": " + Words.reason(e) + ".");
      }
    }
    if (!failures.isEmpty()) {
      throw SluiceException.retryable(String.join(" ", failures));
    }
  }

  private void send(Channel channel) throws IOException {
    Outbox outbox = ledger.outbox();
    for (Outbox.Letter letter : outbox.waiting(channel.name())) {
      if (outbox.claim(letter, clock.instant(), CLAIM)) {
        try {
          channel.send(letter.subject(), letter.body());
        } catch (IOException e) {
          outbox.release(letter);
          throw e;
        }
        outbox.markSent(letter, clock.instant());
      }
    }
  }
}
