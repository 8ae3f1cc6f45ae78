package dev.sluice.run;

import dev.sluice.ledger.IntervalRow;
import dev.sluice.ledger.Ledger;
import dev.sluice.ledger.RunRow;
import dev.sluice.ledger.Runs;
import dev.sluice.ledger.Tasks;
import dev.sluice.pipeline.Action;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.plan.BuildPlanner;
import dev.sluice.plan.Goal;
import dev.sluice.plan.Pipelines;
import dev.sluice.plan.RebuildPlanner;
import dev.sluice.plan.Selection;
import dev.sluice.plan.TaskList;
import dev.sluice.support.SluiceException;
import dev.sluice.task.Host;
import dev.sluice.upkeep.Consistency;
import dev.sluice.warehouse.TableName;
import dev.sluice.workflow.Batch;
import dev.sluice.workflow.Outcome;
import dev.sluice.workflow.Run;
import dev.sluice.workflow.RunPlan;
import dev.sluice.workflow.RunRequest;
import dev.sluice.workflow.Task;
import dev.sluice.workflow.Window;
import dev.sluice.workflow.Work;
import java.time.Clock;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;

/** Starts a run: fixes the version of its pipeline, claims its intervals and lists its tasks. */
record RunOpener(
    Ledger ledger,
    Pipelines pipelines,
    RebuildPlanner rebuilds,
    Consistency consistency,
    Host host,
    Clock clock) {
  Optional<RunPlan> open(RunRequest request, String runId, String workflowId) {
    Map<Instant, IntervalRow> rows =
        ledger.intervals().in(request.work().pipeline(), request.window());
    // A workflow that was reset, or whose plan is being retried, takes back what it had claimed.
    Set<String> own =
        ledger.runs().ofWorkflow(workflowId).stream().map(RunRow::id).collect(Collectors.toSet());
    Pipeline asked = pipelines.current(request.work().pipeline(), request.work().vars());
    if (ledger
        .pipelines()
        .find(asked.name())
        .filter(last -> last.definition().equals(asked.definition().hash()))
        .isEmpty()) {
      consistency.require(
          asked, request.work()); // The files may have been edited since the backfill was planned.
    }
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
      return Optional.empty();
    }

    List<RunRow> earlier =
        !request.work().resumes()
            ? List.of()
            : claimed.stream()
                .flatMap(start -> selection.lastRun(rows.get(start)).stream())
                .distinct()
                .toList();
    Work work = resumed(request.work(), earlier);
    // The planner gave one run only intervals that have the same variables.
    Map<String, String> vars =
        selection.varsOf(
            claimed.stream()
                .map(rows::get)
                .filter(row -> row != null && row.isLoaded())
                .findFirst()
                .orElse(rows.get(claimed.get(0))));
    Pipeline pipeline = pipelines.with(asked, vars);
    if (host.equals(Host.IN_PROCESS)
        && pipeline.graph().actions().values().stream()
            .anyMatch(Action.Activity.class::isInstance)) {
      throw SluiceException.invalid(
          pipeline.name()
              + " has a task for another worker, which needs a Temporal server. Start one with"
              + " sluice serve or set TEMPORAL_ADDRESS.");
    }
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
            vars);

    // Runs that are all done, with the same files and variables, have done the same tasks.
    boolean alike =
        earlier.size() == 1
            || (work.stale()
                && own.isEmpty()
                && earlier.stream().map(RunRow::version).distinct().count() == 1);
    List<Task> tasks =
        tasks(run, pipeline, alike ? ledger.tasks().of(earlier.get(0).id()) : List.of());
    pipeline.upstream().forEach(upstream -> ledger.subscriptions().put(upstream.name(), run));
    ledger.pipelines().put(pipeline.name(), new Runs.Version(run.definition(), vars));
    ledger.runs().start(run, workflowId, clock.instant());
    ledger.intervals().claim(pipeline.name(), claimed, runId);
    return Optional.of(new RunPlan(run, tasks, host.isIndexed()));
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

  /**
   * A task stays done if nothing before it is run again, and it has nothing to do: it was done and
   * has not been edited, or its table has no stale slice.
   */
  private List<Task> tasks(Run run, Pipeline pipeline, List<Tasks.Entry> earlier) {
    Goal goal = Goal.of(run.work());
    String redo = run.work().retry() == null ? null : run.work().retry().task();
    Set<String> edited = run.work().resumes() ? rebuilds.editedSources(pipeline) : Set.of();
    BuildPlanner planner = new BuildPlanner(ledger, pipelines, run, edited, clock.instant());
    Set<String> done = new HashSet<>();
    List<Task> tasks = new ArrayList<>();
    for (Task task : TaskList.of(pipeline).values()) {
      String fingerprint = TaskList.fingerprint(pipeline, task.name());
      Optional<Tasks.Entry> before =
          earlier.stream()
              .filter(
                  entry -> entry.task().equals(task.name()) && entry.state() == Tasks.State.DONE)
              .findAny();
      boolean unedited =
          before.filter(entry -> entry.fingerprint().equals(fingerprint)).isPresent();
      boolean undisturbed =
          !Task.DOWNLOAD.equals(redo)
              && !task.name().equals(redo)
              && done.containsAll(task.after());
      boolean stays =
          switch (task.kind()) {
            case REFERENCE ->
                undisturbed
                    && unedited
                    && !edited.contains(TaskList.reference(pipeline, task.name()).name());
            case TABLE, VIEW ->
                undisturbed
                    && (goal.rebuildsWhatIsFresh()
                        ? unedited
                        : hasNothingToBuild(planner, pipeline, task));
            case COMMAND, ACTIVITY ->
                (undisturbed && unedited)
                    || (goal instanceof Goal.Rebuild rebuild && !rebuild.what().wasAskedFor());
          };
      if (stays) {
        Instant earlierOn = clock.instant().minusSeconds(1);
        boolean isModel = task.kind() == Task.Kind.TABLE || task.kind() == Task.Kind.VIEW;
        ledger
            .tasks()
            .put(
                run.id(),
                before
                    .filter(entry -> unedited || !isModel)
                    .orElse(
                        new Tasks.Entry(
                            task.name(),
                            Tasks.State.DONE,
                            fingerprint,
                            null,
                            earlierOn,
                            earlierOn)));
        done.add(task.name());
      }
      tasks.add(task.asDone(stays));
    }
    return tasks;
  }

  /** A refusal is left to the task, which reports it with the model's file. */
  private static boolean hasNothingToBuild(BuildPlanner planner, Pipeline pipeline, Task task) {
    try {
      return planner.plan(pipeline.model(TableName.parse(task.name()))).isEmpty();
    } catch (SluiceException e) {
      return false;
    }
  }
}
