package dev.sluice.status;

import static java.util.stream.Collectors.joining;

import dev.sluice.alert.Trouble;
import dev.sluice.ledger.Incidents;
import dev.sluice.ledger.KnownWorkers;
import dev.sluice.ledger.Ledger;
import dev.sluice.ledger.Outbox;
import dev.sluice.ledger.RawFile;
import dev.sluice.ledger.Runs;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.pipeline.Source;
import dev.sluice.plan.Pipelines;
import dev.sluice.source.Places;
import dev.sluice.support.ProcessId;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Values;
import dev.sluice.support.Words;
import java.time.Clock;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Finds in the ledger what needs a person, although no run has failed for it. */
public record Troubles(Ledger ledger, Clock clock) {
  /** Returns what the workers report: full disks, and files that differ. */
  public List<Trouble> ofWorkers() {
    List<KnownWorkers.Report> live =
        ledger.workers().seenSince(clock.instant().minus(Runs.UNATTENDED)).stream()
            .filter(worker -> !ProcessId.hasEnded(worker.process()))
            .toList();
    List<Trouble> troubles = new ArrayList<>();
    live.stream()
        .flatMap(worker -> Stream.ofNullable(worker.fullDisk()))
        .distinct()
        .forEach(words -> troubles.add(new Trouble(Incidents.Kind.FULL_DISK, "", words)));
    if (live.stream().anyMatch(one -> live.stream().anyMatch(other -> differ(one, other)))) {
      troubles.add(
          new Trouble(
              Incidents.Kind.MIXED_FILES,
              "",
              "The workers have different pipeline files, so what a run does depends on which"
                  + " worker plans it. Give them one version with: sluice deploy"));
    }
    return troubles;
  }

  /** Returns what is wrong with one pipeline's files or sources. */
  public List<Trouble> of(Pipelines pipelines, String name) {
    List<Trouble> troubles = new ArrayList<>();
    try {
      Pipeline unused = pipelines.current(name, Map.of());
    } catch (SluiceException e) {
      troubles.add(
          new Trouble(
              Incidents.Kind.UNREADABLE, name, "Cannot read " + name + ". " + e.getMessage()));
    }
    pipelines
        .lastRun(name)
        .flatMap(pipeline -> neverFound(pipeline, RawFile.State.ABSENT, RawFile.State.WAITING))
        .ifPresent(troubles::add);
    return troubles;
  }

  public static Map<String, @Nullable Object> json(Trouble trouble) {
    return JsonOutput.object(
        "kind", Values.label(trouble.kind()),
        "pipeline", trouble.pipeline().isEmpty() ? null : trouble.pipeline(),
        "message", trouble.message());
  }

  /**
   * Each must have been seen since the other's files changed, or one may only be slower to report
   * an edit.
   */
  private static boolean differ(KnownWorkers.Report one, KnownWorkers.Report other) {
    return !one.files().equals(other.files())
        && one.seenAt().isAfter(other.filesSince())
        && other.seenAt().isAfter(one.filesSince());
  }

  /**
   * Returns the sources that have had files looked for under their URL, and none found.
   *
   * @param pipeline with the variables that it was run with
   * @param missing the states of a file that count as looked for
   */
  public Optional<Trouble> neverFound(Pipeline pipeline, RawFile.State... missing) {
    String words =
        pipeline.enabledSources().stream()
            .filter(source -> source.pull() == null && hasOnly(pipeline, source, missing))
            .map(
                source ->
                    "Nothing was ever found for source '%s' under %s. Check its url and its file pattern in %s/pipeline.yaml."
                        .formatted(source.name(), Places.label(pipeline, source), pipeline.name()))
            .collect(joining("\n"));
    return words.isEmpty()
        ? Optional.empty()
        : Optional.of(new Trouble(Incidents.Kind.NEVER_FOUND, pipeline.name(), words));
  }

  private boolean hasOnly(Pipeline pipeline, Source.Files source, RawFile.State... missing) {
    List<String> origins = List.of(Places.origin(pipeline, source), Places.id(pipeline, source));
    Predicate<RawFile.State> has =
        state -> ledger.files().any(pipeline.name(), source.name(), origins, state);
    return !has.test(RawFile.State.STORED) && Stream.of(missing).anyMatch(has);
  }

  /** Returns the words for alerts that should have been sent by now. No alert can tell of those. */
  public Optional<String> unsentAlerts() {
    List<Outbox.Letter> unsent =
        ledger.outbox().overdue(clock.instant().minus(Duration.ofMinutes(5)));
    return unsent.stream()
        .findFirst()
        .map(
            first ->
                "%s could not be sent. The oldest is \"%s\", by %s. Try the channels with: sluice doctor --send-alert"
                    .formatted(
                        Words.count(unsent.size(), "alert"), first.subject(), first.channel()));
  }
}
