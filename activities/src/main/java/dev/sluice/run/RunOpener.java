package dev.sluice.run;

import com.google.common.collect.Maps;
import dev.sluice.alert.Alerts;
import dev.sluice.alert.Trouble;
import dev.sluice.ledger.Incidents;
import dev.sluice.ledger.IntervalRow;
import dev.sluice.ledger.IntervalState;
import dev.sluice.ledger.Ledger;
import dev.sluice.ledger.RunRow;
import dev.sluice.ledger.Runs;
import dev.sluice.ledger.Tasks;
import dev.sluice.pipeline.Action;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.pipeline.Variables;
import dev.sluice.plan.BuildPlanner;
import dev.sluice.plan.Pipelines;
import dev.sluice.plan.RebuildPlanner;
import dev.sluice.plan.Selection;
import dev.sluice.plan.TaskList;
import dev.sluice.support.SluiceException;
import dev.sluice.task.Host;
import dev.sluice.task.Recovery;
import dev.sluice.upkeep.Consistency;
import dev.sluice.workflow.Batch;
import dev.sluice.workflow.Outcome;
import dev.sluice.workflow.Run;
import dev.sluice.workflow.RunPlan;
import dev.sluice.workflow.RunRequest;
import dev.sluice.workflow.Task;
import dev.sluice.workflow.Times;
import dev.sluice.workflow.Window;
import dev.sluice.workflow.Work;
import java.time.Clock;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Starts a run: fixes the version of its pipeline, claims its intervals and lists its tasks. */
record RunOpener(
    Ledger ledger,
    Pipelines pipelines,
    RebuildPlanner rebuilds,
    Consistency consistency,
    Recovery recovery,
    Alerts alerts,
    Host host,
    Clock clock) {
  /** What came of the attempt to start a run. */
  sealed interface Opening {}

  record Opened(RunPlan plan) implements Opening {}

  record NothingToDo() implements Opening {}

  /** Another run has some of the window, and the two must take turns. */
  record Busy(String why) implements Opening {}

  Opening open(RunRequest request, String runId, String workflowId) {
    Pipelines version = pipelines.pinned();
    Pipeline asked = read(version, request.work());
    recovery.closeReplaced(host, request, runId, workflowId);
    Optional<Busy> busy =
        takesTurns(asked, request) ? rival(request, workflowId) : Optional.empty();

    Map<Instant, IntervalRow> rows = ledger.intervals().in(asked.name(), request.window());
    // A workflow that was reset, or whose plan is being retried, takes back what it had claimed.
    Set<String> own =
        ledger.runs().ofWorkflow(workflowId).stream().map(RunRow::id).collect(Collectors.toSet());
    Selection selection = new Selection(ledger, pipelines, asked, request.work(), request.window());
    List<Instant> claimed =
        asked
            .cadence()
            .intervals(request.window())
            .filter(
                interval ->
                    selection.includes(interval, rows.get(interval.from()))
                        || selection
                            .lastRun(rows.get(interval.from()))
                            .filter(last -> own.contains(last.id()))
                            .isPresent())
            .map(Window::from)
            .toList();
    if (claimed.isEmpty()) {
      return new NothingToDo();
    }
    if (busy.isPresent()) {
      return busy.get();
    }

    List<RunRow> lastRuns =
        claimed.stream()
            .flatMap(start -> selection.lastRun(rows.get(start)).stream())
            .distinct()
            .toList();
    Work work = request.work().resumes() ? resumed(request.work(), lastRuns) : request.work();
    // The planner gave one run only intervals that have the same variables.
    Map<String, String> vars =
        selection.varsOf(
            claimed.stream()
                .map(rows::get)
                .filter(row -> row != null && row.isLoaded())
                .findFirst()
                .orElse(rows.get(claimed.get(0))));
    Pipeline pipeline = pipelines.with(asked, vars);
    requireServerForActivities(pipeline);
    requireLatestIfTablesAreShared(pipeline, request);
    ledger.definitions().put(pipeline.definition());
    // After a reset, what the batch had read of the source is no longer fresh.
    Batch batch = request.batch();
    Batch current =
        own.isEmpty() ? batch : new Batch(batch.id(), clock.instant(), batch.owner(), batch.live());
    Run run =
        new Run(
            runId,
            new RunRequest(work, request.window(), current),
            pipeline.definition().hash(),
            vars,
            version.version().orElse(null),
            Times.isUtc(pipeline.cadence().zone()) ? null : pipeline.cadence().zone().getId());

    // Whoever resets a run that is done wants all of it again.
    boolean goesOn =
        work.resumes()
            ? areAlike(lastRuns, work, own)
            : lastRuns.size() == 1
                && withoutOutputs(lastRuns.get(0).vars()).equals(withoutOutputs(vars))
                && claimed.stream()
                    .map(rows::get)
                    .allMatch(
                        row ->
                            selection.resumesCommands(row)
                                && (own.isEmpty() || row.state() != IntervalState.DONE));
    Set<String> edited = work.resumes() || goesOn ? rebuilds.editedSources(pipeline) : Set.of();
    // A run of some tasks has the outputs of the others from the run before it.
    Stream<RunRow> before =
        work.only() != null && pipeline.isJob() && lastRuns.isEmpty()
            ? ledger.runs().latest(pipeline.name(), Window.ALWAYS, 1).stream()
            : lastRuns.stream().filter(last -> goesOn || work.only() != null);
    Optional<String> from = before.map(RunRow::id).findFirst();
    Resumption resumption =
        Resumption.of(
            run,
            pipeline,
            from.map(ledger.tasks()::of).orElse(List.of()),
            from.map(ledger.decisions()::of).orElse(List.of()),
            edited,
            new BuildPlanner(ledger, pipelines, run, edited, clock.instant()),
            clock.instant());
    boolean started =
        ledger.inTransaction(
            locked ->
                isAlone(locked, pipeline, workflowId)
                    && start(locked, run, pipeline, workflowId, rows, claimed)
                    && takeOver(locked, from, runId, resumption));
    if (!started) {
      return new Busy(
          "Another run has just taken " + request.window().label(pipeline.cadence().zone()) + ".");
    }
    List<Task> tasks = Resumption.tasks(run, pipeline, resumption.kept());
    return new Opened(
        new RunPlan(
            run,
            TaskList.page(tasks),
            host.isIndexed(),
            tasks.size(),
            pipeline.graph().beforeDownload().size()));
  }

  /**
   * Two runs of a window would each start the pipeline's commands. And if ticks come faster than
   * runs end, each would take the intervals from the one before, and none would finish them. A
   * stream's run may have new files, so it goes ahead.
   */
  private static boolean takesTurns(Pipeline pipeline, RunRequest request) {
    return !pipeline.graph().actions().isEmpty()
        || sharesTables(pipeline)
        || (request.batch().live() && request.work().rebuild() == null && !pipeline.hasStream());
  }

  /** All runs of a job write the same tables, so each would read another's if they overlapped. */
  private static boolean sharesTables(Pipeline pipeline) {
    return pipeline.isJob() && !pipeline.models().isEmpty();
  }

  private static boolean isAlone(Ledger locked, Pipeline pipeline, String workflowId) {
    return !sharesTables(pipeline)
        || locked.runs().open(pipeline.name(), Window.ALWAYS).stream()
            .allMatch(run -> run.workflowId().equals(workflowId));
  }

  private void requireLatestIfTablesAreShared(Pipeline pipeline, RunRequest request) {
    Window later = new Window(request.window().to(), Window.ALWAYS.to());
    if (sharesTables(pipeline)
        && request.work().retry() != null
        && !ledger.runs().latest(pipeline.name(), later, 1).isEmpty()) {
      throw SluiceException.invalid(
          "The tables of %s belong to a later run, so this one cannot be resumed. Start a new one: sluice run %1$s"
              .formatted(pipeline.name()));
    }
  }

  private static boolean takeOver(
      Ledger locked, Optional<String> from, String runId, Resumption resumption) {
    resumption.kept().forEach(entry -> locked.tasks().put(runId, entry));
    resumption.marks().forEach(mark -> locked.decisions().put(runId, mark));
    from.ifPresent(
        earlier ->
            locked
                .outputs()
                .copy(earlier, runId, resumption.kept().stream().map(Tasks.Entry::task).toList()));
    return true;
  }

  private static Map<String, String> withoutOutputs(Map<String, String> vars) {
    return Maps.filterKeys(vars, name -> !name.startsWith(Variables.OUTPUT));
  }

  /** Returns why the run must wait, if another has some of its window. */
  Optional<Busy> rival(RunRequest request, String workflowId) {
    String name = request.work().pipeline();
    boolean ofAnyTime =
        request.window().isMoment()
            && ledger.runs().open(name, Window.ALWAYS).stream()
                .anyMatch(run -> sharesTables(pipelines.stored(run.definition(), run.vars())));
    return recovery
        .rivals(host, name, ofAnyTime ? Window.ALWAYS : request.window(), workflowId)
        .stream()
        .findFirst()
        .map(
            run ->
                new Busy(
                    "The run %s has %s."
                        .formatted(run.workflowId(), run.window().label(pipelines.zoneOf(name)))));
  }

  /**
   * The files may have been edited since the backfill was planned. A mistake in them fails none of
   * its runs.
   */
  private Pipeline read(Pipelines version, Work work) {
    Pipeline pipeline;
    try {
      pipeline = version.current(work.pipeline(), work.vars());
      alerts.clear(work.pipeline(), Incidents.Kind.UNREADABLE, "Its files can be read again.");
    } catch (SluiceException e) {
      pipeline = version.forgiving().current(work.pipeline(), work.vars());
      alerts.raise(
          new Trouble(
              Incidents.Kind.UNREADABLE,
              work.pipeline(),
              e.getMessage()
                  + "\nA backfill that is under way goes on with the files of its last run."));
    }
    String hash = pipeline.definition().hash();
    if (ledger
        .pipelines()
        .find(pipeline.name())
        .filter(last -> last.definition().equals(hash))
        .isEmpty()) {
      consistency.require(pipeline, work);
    }
    return pipeline;
  }

  private void requireServerForActivities(Pipeline pipeline) {
    if (host.equals(Host.IN_PROCESS)
        && pipeline.graph().actions().values().stream()
            .anyMatch(action -> action.step() instanceof Action.Activity)) {
      throw SluiceException.invalid(
          pipeline.name()
              + " has a task for another worker, which needs a Temporal server. Start one with"
              + " sluice serve or set TEMPORAL_ADDRESS.");
    }
  }

  /**
   * Returns false if runs take turns, and it has had another run start since {@code rows} were
   * read.
   */
  private boolean start(
      Ledger locked,
      Run run,
      Pipeline pipeline,
      String workflowId,
      Map<Instant, IntervalRow> rows,
      List<Instant> claimed) {
    // This also locks the pipeline's row, which a first run has to create.
    locked.pipelines().put(pipeline.name(), new Runs.Version(run.definition(), run.vars()));
    if (takesTurns(pipeline, run.request())
        && (!locked.intervals().in(pipeline.name(), run.window()).equals(rows)
            || locked.runs().open(pipeline.name(), run.window()).stream()
                .anyMatch(other -> !other.id().equals(run.id())))) {
      return false;
    }
    pipeline.upstream().forEach(upstream -> locked.subscriptions().put(upstream.name(), run));

    locked.runs().start(run, workflowId, clock.instant());
    locked.intervals().claim(pipeline.name(), claimed, run.id());
    return true;
  }

  /** Runs that are all done, with the same files and variables, have done the same tasks. */
  private static boolean areAlike(List<RunRow> lastRuns, Work work, Set<String> own) {
    return lastRuns.size() == 1
        || (work.stale()
            && own.isEmpty()
            && lastRuns.stream().map(RunRow::version).distinct().count() == 1);
  }

  /** The retry of a rebuild is that rebuild again, unless it is to fetch files. */
  private Work resumed(Work work, List<RunRow> earlier) {
    Work.Retry retry = work.retry();
    return retry == null || Task.DOWNLOAD.equals(retry.task())
        ? work
        : earlier.stream()
            .filter(run -> run.end() == null || run.end().outcome() != Outcome.DONE)
            .flatMap(run -> ledger.runs().rebuildOf(run.id()).stream())
            .findAny()
            .map(work::rebuilding)
            .orElse(work);
  }
}
