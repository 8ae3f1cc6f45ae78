package dev.sluice.run;

import static java.util.stream.Collectors.joining;

import dev.sluice.alert.Alerts;
import dev.sluice.ledger.CheckResult;
import dev.sluice.ledger.Incidents;
import dev.sluice.ledger.IntervalRow;
import dev.sluice.ledger.IntervalState;
import dev.sluice.ledger.Ledger;
import dev.sluice.ledger.RawFile;
import dev.sluice.ledger.RunRow;
import dev.sluice.ledger.Tasks;
import dev.sluice.pipeline.Check;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.plan.Dependents;
import dev.sluice.plan.Goal;
import dev.sluice.plan.Pipelines;
import dev.sluice.plan.TaskList;
import dev.sluice.quality.Audit;
import dev.sluice.source.Downloader;
import dev.sluice.status.Troubles;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Words;
import dev.sluice.task.Recovery;
import dev.sluice.task.TaskLog;
import dev.sluice.workflow.BackfillRequest;
import dev.sluice.workflow.Batch;
import dev.sluice.workflow.Outcome;
import dev.sluice.workflow.Problem;
import dev.sluice.workflow.Run;
import dev.sluice.workflow.RunResult;
import dev.sluice.workflow.Task;
import dev.sluice.workflow.Window;
import dev.sluice.workflow.Work;
import java.time.Clock;
import java.time.Instant;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Ends a run. An interval is done only once the audit tables say what became of its records. */
record RunCloser(
    Ledger ledger,
    Pipelines pipelines,
    Audit audit,
    Alerts alerts,
    Recovery recovery,
    Clock clock) {
  private static final Logger LOG = LoggerFactory.getLogger(RunCloser.class);
  private static final int MESSAGES_SHOWN = 10;

  /**
   * A warehouse that is down fails the run, but does not keep it from being recorded and alerted.
   */
  RunResult close(Run run, List<Problem> ofTasks, String execution, boolean lastAttempt) {

    Pipeline pipeline = pipelines.of(run);
    List<Problem> problems = new ArrayList<>(ofTasks);
    try {
      audit.write(run, pipeline);
    } catch (RuntimeException e) {
      if (SluiceException.mayPass(e) && !lastAttempt) {
        throw e;
      }
      LOG.warn("Cannot write the audit tables", e);
      problems.add(
          new Problem(
              "audit", Outcome.FAILED, "Cannot write the audit tables: " + Words.reason(e)));
    }
    for (Problem problem : problems) {
      Tasks.State state =
          problem.outcome() == Outcome.BLOCKED ? Tasks.State.BLOCKED : Tasks.State.FAILED;
      if (pipeline.graph().action(problem.task()).isPresent()
          && problem.outcome() == Outcome.FAILED) {
        new TaskLog(ledger, pipelines, clock)
            .end(run, problem.task(), state); // It may have failed before it began.
      } else {
        ledger.tasks().finish(run.id(), problem.task(), state, null, clock.instant());
      }
    }

    if (problems.isEmpty()) {
      ledger.tasks().in(run.id(), Tasks.State.UPSTREAM_FAILED).stream()
          .findFirst()
          .map(
              task ->
                  task.task()
                      + " was not run, since it needs a task that failed, even though that has"
                      + " allow_failure.")
          .ifPresent(message -> problems.add(new Problem("the run", Outcome.FAILED, message)));
    }
    // A run hands on only its first problems.
    ledger.tasks().failRunning(run.id(), clock.instant());
    Map<Instant, List<RawFile>> files =
        ledger.files().in(run.pipeline(), run.window()).stream()
            .collect(Collectors.groupingBy(file -> file.delivery().interval()));
    Outcome ofTables = tablesOutcome(run, pipeline, problems);
    boolean heldBack = ledger.tasks().count(run.id(), Tasks.State.WAITING) > 0;
    // A run of only some tasks can leave others to do.
    boolean unfinished =
        run.work().only() != null && problems.isEmpty() && ofTables == Outcome.FAILED;
    List<IntervalRow> settled =
        ledger.intervals().in(run.pipeline(), run.window()).values().stream()
            .filter(row -> run.id().equals(row.runId()))
            .map(
                row ->
                    heldBack || unfinished
                        ? new IntervalRow(
                            row.start(),
                            heldBack ? IntervalState.WAITING : IntervalState.NOT_RUN,
                            run.id(),
                            row.settled())
                        : settle(
                            run,
                            pipeline,
                            row.start(),
                            files.getOrDefault(row.start(), List.of()),
                            ofTables))
            .toList();
    ledger.intervals().settle(run.pipeline(), settled);

    Outcome outcome = worst(problems.stream());
    String message =
        heldBack && problems.isEmpty()
            ? ledger.runs().find(run.id()).map(RunRow::note).orElse("")
            : message(run, problems);
    ledger.runs().finish(run.id(), new RunRow.End(outcome, message, clock.instant()));
    if (!pipeline.models().isEmpty()) {
      recovery.discardStages(run.id());
    }
    int waiting =
        (int) settled.stream().filter(row -> row.state() == IntervalState.WAITING).count();
    return new RunResult(
        outcome,
        message,
        waiting,
        execution,
        alert(run, pipeline, outcome, message),
        outcome == Outcome.CANCELLED
            ? null
            : Stream.concat(
                    new Dependents(ledger, pipelines).followUps(run, pipeline).stream(),
                    afterMarks(run, outcome).stream())
                .toList());
  }

  /** A task that had failed already when it was marked lets the run go on only by a retry. */
  private Optional<BackfillRequest> afterMarks(Run run, Outcome outcome) {
    Instant began = ledger.runs().find(run.id()).map(RunRow::startedAt).orElse(Instant.MAX);
    return ledger.decisions().of(run.id()).stream()
        .filter(
            mark ->
                outcome != Outcome.DONE
                    && mark.state() != Tasks.State.FAILED
                    && mark.at().isAfter(began))
        .filter(
            mark ->
                ledger
                    .tasks()
                    .find(run.id(), mark.task())
                    .filter(entry -> entry.state() == mark.state())
                    .isEmpty())
        .findAny()
        .map(
            mark ->
                new BackfillRequest(
                    Work.missing(run.pipeline(), Map.of())
                        .retrying(new Work.Retry(null, List.of(), null)),
                    run.window(),
                    1,
                    false,
                    null));
  }

  private String message(Run run, List<Problem> problems) {
    List<String> messages = problems.stream().map(Problem::message).distinct().toList();
    if (problems.size() <= MESSAGES_SHOWN) {
      return String.join("\n", messages);
    }
    int stopped =
        ledger.tasks().count(run.id(), Tasks.State.FAILED)
            + ledger.tasks().count(run.id(), Tasks.State.BLOCKED);
    return messages.stream().limit(MESSAGES_SHOWN).collect(joining("\n"))
        + "\nIn all, "
        + Words.count(stopped, "task")
        + " did not succeed.";
  }

  /** Returns whether any alert awaits sending. */
  private boolean alert(Run run, Pipeline pipeline, Outcome outcome, String message) {
    Batch batch = run.request().batch();
    if (outcome == Outcome.DONE) {
      alerts.recover(run.pipeline(), run.window());
    } else if (outcome != Outcome.CANCELLED) {
      Incidents.Kind kind =
          outcome == Outcome.BLOCKED ? Incidents.Kind.BLOCKED : Incidents.Kind.FAILED;
      alerts.raise(
          run.pipeline(), kind, run.window(), batch.id() + "@" + batch.startedAt(), message);
    }
    alertOfDrift(run, pipeline);
    alertOfEmptyUrl(pipeline);
    return alerts.anyDue();
  }

  /** A file that is only late may be a new feed's first, so the alert waits until one is absent. */
  private void alertOfEmptyUrl(Pipeline pipeline) {
    if (!alerts.channels().isEmpty()) {
      new Troubles(ledger, clock)
          .neverFound(pipeline, RawFile.State.ABSENT)
          .ifPresentOrElse(
              alerts::raise,
              () ->
                  alerts.clear(
                      pipeline.name(),
                      Incidents.Kind.NEVER_FOUND,
                      "Its source has a file now, or another URL."));
    }
  }

  private void alertOfDrift(Run run, Pipeline pipeline) {
    Set<String> checks =
        pipeline.models().values().stream()
            .flatMap(model -> model.checks().stream())
            .filter(check -> check.basis() == Check.Basis.DRIFT)
            .map(Check::name)
            .collect(Collectors.toSet());
    List<CheckResult> results =
        ledger.checks().results(run.id()).stream()
            .filter(result -> checks.contains(result.check()))
            .toList();
    String drifted =
        results.stream()
            .filter(result -> result.status() == CheckResult.Status.WARNED)
            .map(result -> result.table() + " in " + run.label() + ": " + result.detail() + ".")
            .collect(joining("\n"));
    if (!drifted.isEmpty()) {
      alerts.raise(run.pipeline(), Incidents.Kind.DRIFT, Window.ALWAYS, run.id(), drifted);
    } else if (!results.isEmpty()) {
      alerts.clear(
          run.pipeline(), Incidents.Kind.DRIFT, "Its null rates are near their baseline again.");
    }
  }

  /** A failed download spoils only its own intervals, provided that the tables were then built. */
  private Outcome tablesOutcome(Run run, Pipeline pipeline, List<Problem> problems) {
    Outcome outcome =
        worst(problems.stream().filter(problem -> !problem.task().equals(Task.DOWNLOAD)));
    Set<String> done =
        ledger.tasks().of(run.id()).stream()
            .filter(entry -> Resumption.stands(pipeline.graph(), entry))
            .map(Tasks.Entry::task)
            .collect(Collectors.toSet());
    return outcome == Outcome.DONE && !done.containsAll(TaskList.of(pipeline).keySet())
        ? Outcome.FAILED
        : outcome;
  }

  private static IntervalRow settle(
      Run run, Pipeline pipeline, Instant start, List<RawFile> files, Outcome ofTables) {
    List<String> expected = run.work().keepsToRaw() ? List.of() : pipeline.expectedSources(start);
    Set<RawFile.State> states = EnumSet.noneOf(RawFile.State.class);
    Set<String> seen = new HashSet<>();
    Map<String, String> settled = new TreeMap<>();
    for (RawFile file : files) {
      String source = file.delivery().source();
      seen.add(source);
      if (file.isStored() || expected.contains(source)) {
        states.add(file.state());
      }
      if (file.isStored() || file.state() == RawFile.State.ABSENT) {
        settled.put(source, file.isStored() ? IntervalRow.STORED : file.origin());
      }
    }
    boolean hasRows = states.contains(RawFile.State.STORED) || Downloader.needsNoFiles(pipeline);
    IntervalState state;
    if (!Goal.of(run.work()).rebuildsWhatIsFresh() && ofTables == Outcome.DONE) {
      state = IntervalState.DONE;
    } else if (states.contains(RawFile.State.FAILED) || !seen.containsAll(expected)) {
      state = IntervalState.FAILED;
    } else if (hasRows && ofTables != Outcome.DONE) {
      state = ofTables == Outcome.BLOCKED ? IntervalState.BLOCKED : IntervalState.FAILED;
    } else if (states.contains(RawFile.State.WAITING)) {
      state = IntervalState.WAITING;
    } else {
      state = hasRows || pipeline.takesArrivals() ? IntervalState.DONE : IntervalState.ABSENT;
    }
    return new IntervalRow(start, state, run.id(), settled);
  }

  private static Outcome worst(Stream<Problem> problems) {
    return problems.map(Problem::outcome).reduce(Outcome.DONE, Outcome::worse);
  }
}
