package dev.sluice.run;

import static java.util.Objects.requireNonNullElse;

import dev.sluice.ledger.IntervalRow;
import dev.sluice.ledger.Ledger;
import dev.sluice.ledger.RunRow;
import dev.sluice.ledger.Tasks;
import dev.sluice.pipeline.Action;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.source.StreamState;
import dev.sluice.support.SluiceException;
import dev.sluice.workflow.Batch;
import dev.sluice.workflow.Run;
import dev.sluice.workflow.RunPlan;
import dev.sluice.workflow.RunRequest;
import dev.sluice.workflow.Task;
import dev.sluice.workflow.Window;
import dev.sluice.workflow.Work;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Starts a run: fixes the version of its pipeline, claims its intervals and lists its tasks. */
record RunOpener(Engine engine, Host host) {
  Optional<RunPlan> open(RunRequest request, String runId, String workflowId) {
    Ledger ledger = engine.ledger();
    Work work = request.work();
    Map<Instant, IntervalRow> rows = ledger.intervals().in(work.pipeline(), request.window());
    // A workflow that was reset, or whose plan is being retried, takes back what it had claimed.
    Set<String> own =
        ledger.runs().ofWorkflow(workflowId).stream().map(RunRow::id).collect(Collectors.toSet());
    Pipeline asked = engine.pipelines().current(work.pipeline(), work.vars());
    Selection selection = Selection.of(engine, asked, work);
    List<Instant> claimed =
        asked
            .cadence()
            .intervals(request.window())
            .map(Window::from)
            .filter(
                start ->
                    selection.includes(start, rows.get(start))
                        || own.contains(runOf(rows.get(start))))
            .toList();
    if (claimed.isEmpty()) {
      return Optional.empty();
    }

    List<RunRow> earlier =
        !work.resumes()
            ? List.of()
            : claimed.stream()
                .map(start -> runOf(rows.get(start)))
                .distinct()
                .flatMap(id -> ledger.runs().find(id).stream())
                .toList();
    // A tick or a rerun must not drop rows by filtering otherwise than the collector's runs did.
    Map<String, String> vars =
        new TreeMap<>(asked.hasStream() ? StreamState.vars(ledger, work.pipeline()) : Map.of());
    asked.enabledSources().forEach(source -> source.location().variables().forEach(vars::remove));
    earlier.forEach(row -> vars.putAll(row.vars()));
    vars.keySet().retainAll(asked.variables().names());
    vars.putAll(work.vars());
    Pipeline pipeline = engine.pipelines().current(work.pipeline(), vars);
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
        own.isEmpty() ? batch : new Batch(batch.id(), engine.now(), batch.owner(), batch.live());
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
                && earlier.stream().map(RunRow::build).distinct().count() == 1);
    List<Task> tasks =
        tasks(run, pipeline, alike ? ledger.tasks().of(earlier.get(0).id()) : List.of());
    pipeline.upstream().forEach(upstream -> ledger.subscriptions().put(upstream.name(), run));
    ledger.runs().start(run, workflowId, engine.now());
    ledger.intervals().claim(pipeline.name(), claimed, runId);
    return Optional.of(new RunPlan(run, tasks, host.isIndexed()));
  }

  private static String runOf(@Nullable IntervalRow row) {
    return row == null ? "" : requireNonNullElse(row.runId(), "");
  }

  /** A task stays done if it was done, has not been edited, and nothing before it is run again. */
  private List<Task> tasks(Run run, Pipeline pipeline, List<Tasks.Entry> earlier) {
    Work.Retry retry = run.work().retry();
    String redo = retry == null ? null : retry.task();
    Set<String> done = new HashSet<>();
    List<Task> tasks = new ArrayList<>();
    for (Task task : TaskList.of(pipeline).values()) {
      if (!Task.DOWNLOAD.equals(redo)
          && !task.name().equals(redo)
          && done.containsAll(task.after())) {
        earlier.stream()
            .filter(entry -> entry.task().equals(task.name()) && entry.state() == Tasks.State.DONE)
            .filter(
                entry -> entry.fingerprint().equals(TaskList.fingerprint(pipeline, task.name())))
            .forEach(
                entry -> {
                  engine.ledger().tasks().put(run.id(), entry);
                  done.add(task.name());
                });
      }
      tasks.add(task.asDone(done.contains(task.name())));
    }
    return tasks;
  }
}
