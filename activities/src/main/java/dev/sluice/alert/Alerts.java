package dev.sluice.alert;

import dev.sluice.ledger.Incidents;
import dev.sluice.ledger.Incidents.Incident;
import dev.sluice.ledger.IntervalRow;
import dev.sluice.ledger.IntervalState;
import dev.sluice.ledger.Ledger;
import dev.sluice.ledger.Outbox;
import dev.sluice.support.Hashes;
import dev.sluice.workflow.Window;
import java.io.IOException;
import java.time.Clock;
import java.time.Duration;
import java.time.ZoneId;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Decides when people are told, and delivers what is waiting. */
public record Alerts(
    Ledger ledger,
    List<Channel> channels,
    Clock clock,
    Duration restAfterFailure,
    Function<String, ZoneId> zoneOfPipeline) {
  private static final Logger LOG = LoggerFactory.getLogger(Alerts.class);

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

    // The letter comes first. After a crash here, it is found by its id and not posted twice.
    post(id, subject(pipeline, kind, label(pipeline, window)), message);
    ledger.incidents().put(new Incident(id, pipeline, kind, batch, window));
  }

  public void raise(Trouble trouble) {
    raise(trouble.pipeline(), trouble.kind(), Window.ALWAYS, "", trouble.message());
  }

  /**
   * Raises an alert for each of the troubles, and closes the incidents of these kinds that are not
   * among them.
   */
  public void update(Set<Incidents.Kind> kinds, List<Trouble> troubles) {
    if (channels.isEmpty()) {
      return;
    }
    troubles.forEach(this::raise);
    Set<List<Object>> present =
        troubles.stream()
            .map(each -> List.<Object>of(each.kind(), each.pipeline()))
            .collect(Collectors.toSet());
    ledger.incidents().ofKinds(kinds).stream()
        .filter(incident -> !present.contains(List.of(incident.kind(), incident.pipeline())))
        .forEach(
            incident ->
                close(
                    incident,
                    named(incident.pipeline()),
                    "This is over: "
                        + subject(
                            incident.pipeline(),
                            incident.kind(),
                            label(incident.pipeline(), incident.window()))
                        + "."));
  }

  private String label(String pipeline, Window window) {
    return window.equals(Window.ALWAYS) ? "" : window.label(zoneOfPipeline.apply(pipeline));
  }

  static String subject(String pipeline, Incidents.Kind kind, String window) {
    return named(pipeline)
        + " "
        + switch (kind) {
          case BLOCKED -> window + " is blocked by a gate";
          case FAILED -> window + " failed";
          case LATE -> window + " missed its deadline";
          case STALLED -> "cannot be run by its schedule or collector";
          case SILENT -> "has gone silent";
          case DRIFT -> "has drifted";
          case FAILING_WORKFLOW -> "has a workflow task that keeps failing";
          case UNSERVED_QUEUE -> "waits on a task queue that no worker polls";
          case FULL_DISK -> "has a full disk";
          case NEVER_FOUND -> "has a source under whose URL nothing was ever found";
          case UNREADABLE -> "has a mistake in its files";
          case MIXED_FILES -> "has workers with different files";
        };
  }

  private static String named(String pipeline) {
    return pipeline.isEmpty() ? "the project" : pipeline;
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
                    pipeline + " " + label(pipeline, incident.window()),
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

  public boolean anyDue() {
    return courier().anyDue();
  }

  /** Sends what is waiting, in order, and throws if a channel is down. */
  public void send() {
    courier().send();
  }

  /** For a caller that has other work to do, or an error of its own to report. */
  public void sendIfDue() {
    try {
      if (anyDue()) {
        send();
      }
    } catch (RuntimeException e) {
      LOG.warn("An alert is left for later", e);
    }
  }

  /**
   * For a trouble that keeps the ledger from being written. Returns whether every channel took it.
   */
  public boolean sendUnrecorded(Trouble trouble) {
    boolean sent = true;
    for (Channel channel : channels) {
      try {
        channel.send("Sluice: " + trouble.summary(), trouble.message());
      } catch (IOException e) {
        LOG.warn("Cannot send an alert by {}", channel.name(), e);
        sent = false;
      }
    }
    return sent;
  }

  private Courier courier() {
    return new Courier(ledger, channels, clock, restAfterFailure);
  }
}
