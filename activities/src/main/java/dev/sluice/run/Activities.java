package dev.sluice.run;

import dev.sluice.ledger.Tasks;
import dev.sluice.pipeline.Model;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.pipeline.SqlRenderer;
import dev.sluice.quality.Audit;
import dev.sluice.quality.Candidate;
import dev.sluice.quality.Gate;
import dev.sluice.source.Downloader;
import dev.sluice.source.References;
import dev.sluice.warehouse.TableName;
import dev.sluice.workflow.BackfillActivities;
import dev.sluice.workflow.BackfillRequest;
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
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Every activity of a worker. Each hands its work to the class that does it. */
public final class Activities implements RunActivities, BackfillActivities {
  private final Engine engine;
  private final Attempts attempts;
  private final Downloader downloader;
  private final References references;
  private final TableBuilder builder;
  private final Gate gate;
  private final RunCloser closer;
  private final Slots builds;
  private final Host host;
  private final TaskLog log;

  public Activities(Engine engine, Host host) {
    this.host = host;
    this.log = new TaskLog(engine);
    this.engine = engine;
    this.attempts = new Attempts(engine);
    this.downloader =
        new Downloader(
            engine.raw(), engine.places(), engine.scratch(), engine.limits().downloads());
    this.references = new References(engine.raw(), engine.places(), engine.scratch());
    this.builder = new TableBuilder(engine);
    this.gate = new Gate(engine.warehouse(), engine.raw(), engine.scratch());
    this.closer =
        new RunCloser(engine, new Audit(engine.warehouse(), engine.ledger(), engine.scratch()));
    this.builds = new Slots(engine.limits().builds());
  }

  @Override
  public Page planBackfill(BackfillRequest request, int limit) {
    return attempts.run(
        "plan the backfill", () -> new Planner(engine).page(request, limit, host.isIndexed()));
  }

  @Override
  public TickPlan planTick(Work work, Instant time, @Nullable Instant since) {
    return attempts.run(
        "plan the tick", () -> new TickPlanner(engine, host).plan(work, time, since));
  }

  @Override
  public @Nullable RunPlan plan(RunRequest request) {
    ActivityInfo info = Activity.getExecutionContext().getInfo();
    return attempts
        .run(
            "plan the run",
            () ->
                new RunOpener(engine, host)
                    .open(request, info.getWorkflowRunId(), info.getWorkflowId()))
        .orElse(null);
  }

  @Override
  public Downloaded download(Run run) {
    return attempts.run(
        "finish " + Task.DOWNLOAD,
        run,
        () -> {
          Pipeline pipeline = log.start(run, Task.DOWNLOAD);
          Readiness readiness = new Readiness(engine.ledger(), pipeline, run.window());
          Optional<String> obstacle =
              pipeline
                  .cadence()
                  .intervals(run.window())
                  .flatMap(interval -> readiness.obstacle(interval).stream())
                  .findFirst();
          if (obstacle.isPresent()) {
            engine.ledger().runs().note(run.id(), "Waiting for " + obstacle.get() + ".");
            engine
                .ledger()
                .tasks()
                .finish(run.id(), Task.DOWNLOAD, Tasks.State.WAITING, null, engine.now());
            return new Downloaded(0, false, null);
          }
          Downloaded downloaded = downloader.download(run, pipeline, attempts.isLast());
          log.done(run, Task.DOWNLOAD, null);
          return downloaded;
        });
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
  public void view(Run run, String view) {
    task(
        run,
        view,
        pipeline -> {
          Model model = pipeline.model(TableName.parse(view));
          return TableBuilder.at(
              model,
              () -> {
                engine
                    .warehouse()
                    .defineView(
                        model.spec(),
                        new SqlRenderer(pipeline, engine.warehouse().dialect()).view(model));
                return view;
              });
        });
  }

  @Override
  public @Nullable StagedTable build(Run run, String table) {
    Optional<StagedTable> staged =
        attempts.runTask(
            "build " + table,
            run,
            table,
            () -> {
              Pipeline pipeline = log.start(run, table);
              Optional<StagedTable> built =
                  builds.run(
                      run,
                      () -> builder.build(run, pipeline, pipeline.model(TableName.parse(table))));
              if (built.isEmpty()) {
                log.done(run, table, null);
              }
              return built;
            });
    return staged.orElse(null);
  }

  @Override
  public GateResult gate(Run run, String table, StagedTable staged) {
    return attempts.runTask(
        "publish " + table,
        run,
        table,
        () -> {
          Pipeline pipeline = engine.pipelines().of(run);
          Model model = pipeline.model(TableName.parse(table));
          Neighbours neighbours = new Neighbours(engine, run, pipeline, model);
          Supplier<Optional<Gate.Published>> pass =
              () ->
                  gate.pass(
                      new Candidate(run, pipeline, model, staged),
                      () -> builds.outside(run, neighbours::awaitParents));
          Optional<Gate.Published> published = builds.run(run, () -> TableBuilder.at(model, pass));
          if (published.isEmpty()) {
            return GateResult.STALE;
          }
          builder.remember(pipeline, model);
          new Dependents(engine).restate(pipeline, model, published.get().written());
          log.done(run, table, published.get().rows());
          return GateResult.PUBLISHED;
        });
  }

  @Override
  public RunResult finish(Run run, List<Problem> problems) {
    String execution = Activity.getExecutionContext().getInfo().getWorkflowRunId();
    return attempts.run(
        "record the end of the run",
        run,
        () -> closer.close(run, problems, execution, attempts.isLast()));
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
