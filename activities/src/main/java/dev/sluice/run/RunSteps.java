package dev.sluice.run;

import dev.sluice.build.BuildSlots;
import dev.sluice.build.ConcurrentRuns;
import dev.sluice.build.TableBuilder;
import dev.sluice.build.View;
import dev.sluice.ledger.Tasks;
import dev.sluice.lineage.RunReporter;
import dev.sluice.pipeline.Model;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.plan.Readiness;
import dev.sluice.plan.TaskList;
import dev.sluice.source.Downloader;
import dev.sluice.source.References;
import dev.sluice.task.Attempts;
import dev.sluice.task.RunOutputs;
import dev.sluice.task.TaskLog;
import dev.sluice.warehouse.TableName;
import dev.sluice.workflow.Batch;
import dev.sluice.workflow.Downloaded;
import dev.sluice.workflow.GateResult;
import dev.sluice.workflow.Problem;
import dev.sluice.workflow.Run;
import dev.sluice.workflow.RunActivities;
import dev.sluice.workflow.RunPlan;
import dev.sluice.workflow.RunRequest;
import dev.sluice.workflow.RunResult;
import dev.sluice.workflow.StagedTable;
import dev.sluice.workflow.Task;
import dev.sluice.workflow.Work;
import io.temporal.activity.Activity;
import io.temporal.activity.ActivityInfo;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The activities of a run. Each hands its work to the class that does it. */
public record RunSteps(
    Attempts attempts,
    TaskLog log,
    RunOpener opener,
    Downloader downloader,
    References references,
    TableBuilder builder,
    View views,
    BuildSlots builds,
    RunCloser closer,
    RunReporter lineage)
    implements RunActivities {
  @Override
  public @Nullable RunPlan plan(RunRequest request) {
    ActivityInfo info = Activity.getExecutionContext().getInfo();
    RunOpener.Opening opening =
        attempts.run(
            "plan the run",
            () ->
                FailureAlert.around(
                    opener.alerts(),
                    attempts,
                    request,
                    () -> opener.open(request, info.getWorkflowRunId(), info.getWorkflowId())));
    if (opening instanceof RunOpener.Busy busy) {
      throw Problem.failure(Problem.BUSY, busy.why());
    }
    if (opening instanceof RunOpener.Opened opened) {
      lineage.started(opened.plan().run().id());
      return opened.plan();
    }
    return null;
  }

  @Override
  public void awaitTurn(RunRequest request) {
    String workflowId = Activity.getExecutionContext().getInfo().getWorkflowId();
    Optional<RunOpener.Busy> busy =
        attempts.run("wait for another run", () -> opener.rival(request, workflowId));
    if (busy.isPresent()) {
      throw Attempts.notYet(Problem.BUSY, busy.get().why(), Duration.ofSeconds(1));
    }
  }

  @Override
  public List<Task> listTasks(Run run, int from) {
    return attempts.run(
        "list the tasks",
        run,
        () -> {
          List<Task> all =
              Resumption.tasks(run, log.pipelines().of(run), log.ledger().tasks().of(run.id()));
          return TaskList.page(all.subList(from, all.size()));
        });
  }

  @Override
  public boolean ready(Run run) {
    return attempts.run("look at what the run depends on", run, () -> !isHeldBack(run));
  }

  @Override
  public Downloaded download(Run run) {
    return attempts.run(
        "finish " + Task.DOWNLOAD,
        run,
        () -> {
          if (isHeldBack(run)) {
            return new Downloaded(0, false, null);
          }
          Pipeline pipeline = log.start(run, Task.DOWNLOAD);
          log.ledger().tasks().keepThroughDownload(run.id(), pipeline.graph().beforeDownload());
          Downloaded downloaded =
              downloader.download(afterItsWriters(run, pipeline), pipeline, attempts.isLast());
          log.done(run, Task.DOWNLOAD, null);
          return downloaded;
        });
  }

  /**
   * Tells whether the window waits for another pipeline or its own past, and records that if so.
   */
  private boolean isHeldBack(Run run) {
    Pipeline pipeline = log.pipelines().of(run);
    Readiness readiness = new Readiness(log.ledger(), pipeline, run.window());
    Optional<String> obstacle =
        pipeline
            .cadence()
            .intervals(run.window())
            .filter(
                interval ->
                    run.work().rebuild()
                        == null) // The interval only stands in, and was ready before.
            .flatMap(interval -> readiness.obstacle(interval).stream())
            .findFirst();
    obstacle.ifPresent(
        what -> {
          log.ledger().runs().note(run.id(), "Waiting for " + what + ".");
          log.end(run, Task.DOWNLOAD, Tasks.State.WAITING);
        });
    return obstacle.isPresent();
  }

  /**
   * If this run has done a task that writes a source's file, raw's copy of that may be out of date.
   */
  private Run afterItsWriters(Run run, Pipeline pipeline) {
    Instant began = log.ledger().runs().find(run.id()).orElseThrow().startedAt();
    if (pipeline.graph().beforeDownload().stream()
        .flatMap(task -> log.ledger().tasks().find(run.id(), task).stream())
        .allMatch(
            entry -> entry.startedAt().isBefore(began) || entry.state() != Tasks.State.DONE)) {
      return run;
    }
    Batch batch = run.request().batch();
    return run.with(
        new RunRequest(
            run.work().retrying(new Work.Retry(Task.DOWNLOAD, List.of(), null)),
            run.window(),
            new Batch(batch.id(), log.clock().instant(), batch.owner(), batch.live())),
        run.vars());
  }

  private Run withOutputs(Run run) {
    return attempts.run(
        "read the outputs that models use",
        run,
        () -> RunOutputs.forModels(log.ledger(), log.pipelines(), run));
  }

  @Override
  public void fetchReference(Run run, String task) {
    task(
        run,
        task,
        pipeline -> {
          references.refresh(run, pipeline, TaskList.reference(pipeline, task));
          return task;
        });
  }

  @Override
  public void view(Run planned, String view) {
    Run run = withOutputs(planned);
    task(
        run,
        view,
        pipeline -> {
          views.define(run, pipeline.model(TableName.parse(view)));
          return view;
        });
  }

  @Override
  public @Nullable StagedTable build(Run planned, String table) {
    Run run = withOutputs(planned);
    Optional<StagedTable> staged =
        attempts.runTask(
            "build " + table,
            run,
            table,
            () -> {
              Pipeline pipeline = log.start(run, table);
              Optional<StagedTable> built =
                  builds.run(run, () -> builder.stage(run, pipeline.model(TableName.parse(table))));
              if (built.isEmpty()) {
                log.done(run, table, null);
              }
              return built;
            });
    return staged.orElse(null);
  }

  @Override
  public GateResult gate(Run planned, String table, StagedTable staged) {
    Run run = withOutputs(planned);
    return attempts.runTask(
        "publish " + table,
        run,
        table,
        () -> {
          Pipeline pipeline = log.pipelines().of(run);
          Model model = pipeline.model(TableName.parse(table));
          ConcurrentRuns others =
              new ConcurrentRuns(log.ledger(), log.clock(), run, pipeline, model, staged.window());
          OptionalLong rows =
              builds.run(
                  run,
                  () ->
                      builder.publish(
                          run, model, staged, () -> builds.outside(run, others::awaitParents)));
          if (rows.isEmpty()) {
            return GateResult.STALE;
          }
          log.done(run, table, rows.getAsLong());
          return GateResult.PUBLISHED;
        });
  }

  @Override
  public RunResult finish(Run run, List<Problem> problems) {
    String execution = Activity.getExecutionContext().getInfo().getWorkflowRunId();
    RunResult result =
        attempts.run(
            "record the end of the run",
            run,
            () -> closer.close(run, problems, execution, attempts.isLast()));
    lineage.ended(run.id());
    return result;
  }

  /** Runs a task that one activity does whole. */
  private <T> T task(Run run, String name, Function<Pipeline, T> work) {
    return attempts.runTask(
        "finish " + name,
        run,
        name,
        () -> {
          T result = work.apply(log.start(run, name));
          log.done(run, name, null);
          return result;
        });
  }
}
