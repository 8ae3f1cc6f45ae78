package dev.sluice.task;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.collect.Maps;
import dev.sluice.ledger.Decisions;
import dev.sluice.ledger.Ledger;
import dev.sluice.ledger.Tasks;
import dev.sluice.pipeline.Action;
import dev.sluice.pipeline.Control;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.pipeline.Structure;
import dev.sluice.pipeline.TaskData;
import dev.sluice.source.Places;
import dev.sluice.support.Json;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Words;
import dev.sluice.warehouse.Warehouse;
import dev.sluice.workflow.ActionActivities;
import dev.sluice.workflow.BackfillRequest;
import dev.sluice.workflow.Ending;
import dev.sluice.workflow.Run;
import dev.sluice.workflow.Task;
import dev.sluice.workflow.Window;
import dev.sluice.workflow.Work;
import java.time.Instant;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The activities of tasks that are not models. */
public record ActionSteps(
    TaskLog log,
    Attempts attempts,
    Performer performer,
    Places places,
    Warehouse warehouse,
    ExtensionEffects extensions,
    TaskOutput outputs,
    Host host)
    implements ActionActivities {
  private static final int MOST_ITEMS = 50_000;

  /** Either the task has ended, or it is to be asked again. */
  private record Progress(@Nullable Ending ending, Waits.@Nullable Pause pause) {}

  @Override
  public Ending execute(Run run, String task) {
    Progress progress =
        attempts.runAction(
            "run " + task, run, task, heartbeat -> advance(call(run, task), heartbeat));
    if (progress.pause() != null) {
      throw Attempts.notYet("Waiting", progress.pause().why(), progress.pause().length());
    }
    return requireNonNull(progress.ending());
  }

  @Override
  public boolean condition(Run run, String task) {
    return attempts.run(
        "decide on " + task,
        run,
        () -> {
          TaskCall call = call(run, task);
          boolean holds = call.scope().holds(requireNonNull(call.action().control().when()));
          if (!holds) {
            log.end(run, task, Tasks.State.SKIPPED);
          }
          return holds;
        });
  }

  @Override
  public Expansion expand(Run run, String task) {
    return attempts.run("list the items of " + task, run, () -> expand(call(run, task)));
  }

  @Override
  public Launch beginPipeline(Run run, String task) {
    return attempts.run(
        "start " + task,
        run,
        () -> {
          TaskCall call = call(run, task);
          log.ledger().tasks().start(run.id(), task, call.fingerprint(), log.clock().instant());
          Action.OtherPipeline step = (Action.OtherPipeline) call.action().step();
          Map<String, String> vars =
              new TreeMap<>(Maps.transformValues(step.vars(), call.scope()::text));
          if (!call.secrets().isEmpty()) {
            throw SluiceException.invalid(
                    "variables are kept in the ledger and in Temporal's history, so they cannot use"
                        + " env_var().")
                .at(call.action().place());
          }
          Pipeline other = log.pipelines().current(step.pipeline(), vars);
          Instant now = log.clock().instant();
          Window window =
              other.isJob()
                  ? Window.moment(now)
                  : call.pipeline().isJob()
                      ? other
                          .cadence()
                          .intervalAt(other.cadence().floor(run.window().from()).minusMillis(1))
                      : run.window();
          return new Launch(
              new BackfillRequest(
                  Work.of(other.name(), vars, run.work().rerun(), false),
                  window,
                  BackfillRequest.DEFAULT_PARALLEL,
                  false,
                  run.request().batch().owner()),
              step.awaited());
        });
  }

  @Override
  public void keepOutput(Run run, String task, @Nullable JsonNode output) {
    attempts.run(
        "keep the output of " + task,
        () -> {
          Effect.Result result = call(run, task).done(Json.readValue(String.valueOf(output)));
          if (result.kind() != Effect.Result.Kind.DONE) {
            throw SluiceException.permanent(result.message());
          }
          log.ledger().outputs().put(run.id(), task, result.output());
          log.done(run, task, null);
        });
  }

  @Override
  public void noteEndings(Run run, Map<String, Ending> endings) {
    attempts.run(
        "record how tasks ended",
        () ->
            log.ledger()
                .inTransaction(
                    locked -> {
                      TaskLog within = new TaskLog(locked, log.pipelines(), log.clock());
                      endings.forEach(
                          (task, ending) -> within.end(run, task, Tasks.State.of(ending)));
                      return endings;
                    }));
  }

  @Override
  public @Nullable Ending applyMark(Run run, String task) {
    return attempts.run("end " + task, run, () -> applyMark(call(run, task))).orElse(null);
  }

  @Override
  public @Nullable String answer(Run run, Answer answer) {
    return attempts
        .run(
            "record an answer",
            () -> {
              Optional<String> task =
                  Marking.approval(log.ledger(), log.pipelines().of(run), run.id(), answer.task());
              task.ifPresent(
                  name ->
                      log.ledger()
                          .decisions()
                          .put(
                              run.id(),
                              new Decisions.Decision(
                                  name,
                                  answer.approved() ? Tasks.State.DONE : Tasks.State.FAILED,
                                  answer.reason(),
                                  "a Temporal signal",
                                  log.clock().instant())));
              return task;
            })
        .orElse(null);
  }

  private Progress advance(TaskCall call, Heartbeat heartbeat) {
    Waits waits = new Waits(log.ledger(), log.clock(), outputs, host);
    Control.Sensor sensor = call.action().control().sensor();
    while (true) {
      Optional<Ending> marked = applyMark(call);
      if (marked.isPresent()) {
        return new Progress(marked.get(), null);
      }
      Optional<Waits.Pause> pause =
          call.action().step() instanceof Action.Approval approval
              ? Optional.of(waits.approval(call, approval))
              : Optional.ofNullable(sensor)
                  .filter(unused -> !hasSucceeded(call))
                  .flatMap(rules -> waits.beforeLook(call, rules));
      if (pause.isPresent()) {
        heartbeat.forgetFailures();
        return new Progress(null, pause.get());
      }
      try {
        Optional<Ending> ending = performer.attempt(call, prepare(call), heartbeat);
        if (ending.isPresent()) {
          return new Progress(ending.get(), null);
        }
      } finally {
        if (sensor != null) {
          log.ledger().pools().free(call.run().id(), call.name());
        }
      }
    }
  }

  private boolean hasSucceeded(TaskCall call) {
    return log.ledger()
        .tasks()
        .find(call.run().id(), call.name())
        .filter(entry -> entry.state() == Tasks.State.DONE || entry.state() == Tasks.State.SKIPPED)
        .isPresent();
  }

  private Effect.Start prepare(TaskCall call) {
    Action.Step step = call.action().step();
    if (step instanceof Action.Command command) {
      return CommandEffect.prepare(call, command, places, outputs.scratch());
    }
    if (step instanceof Action.Plugin plugin) {
      return extensions.prepare(call, plugin);
    }
    if (step instanceof Action.Export export) {
      return extensions.prepare(call, export);
    }
    return step instanceof Action.Sql sql
        ? SqlEffect.prepare(call, sql, warehouse)
        : HttpEffect.prepare(call, (Action.Http) step, places.http());
  }

  private Optional<Ending> applyMark(TaskCall call) {
    return log.ledger()
        .decisions()
        .find(call.run().id(), call.name())
        .map(
            decision -> {
              log.ledger().pools().free(call.run().id(), call.name());
              log.end(call.run(), call.name(), call.fingerprint(), decision.state());
              if (decision.state() == Tasks.State.FAILED) {
                boolean isApproval = call.action().step() instanceof Action.Approval;
                throw SluiceException.permanent(
                    "Task "
                        + call.name()
                        + " was "
                        + (isApproval
                            ? decision.words().replaceFirst("marked failed", "rejected")
                            : decision.words()));
              }
              return decision.state() == Tasks.State.DONE ? Ending.DONE : Ending.SKIPPED;
            });
  }

  /**
   * An item stands from an earlier run if it had succeeded or was skipped, with the same value at
   * the same position.
   */
  private Expansion expand(TaskCall call) {
    Ledger ledger = log.ledger();
    String runId = call.run().id();
    Structure list = requireNonNull(call.action().control().forEach()).list();
    List<Tasks.State> ofSources =
        list.templates()
            .flatMap(template -> TaskData.outputsIn(template).stream())
            .filter(
                source -> call.pipeline().graph().action(source).filter(Action::isMapped).isEmpty())
            .map(
                source ->
                    ledger
                        .tasks()
                        .find(runId, source)
                        .map(Tasks.Entry::state)
                        .orElse(Tasks.State.DONE))
            .filter(state -> state != Tasks.State.DONE)
            .toList();
    if (!ofSources.isEmpty()) {
      Ending instead =
          ofSources.stream().allMatch(Tasks.State.SKIPPED::equals)
              ? Ending.SKIPPED
              : Ending.UPSTREAM_FAILED;
      log.end(call.run(), call.name(), Tasks.State.of(instead));
      return new Expansion("", instead);
    }
    Object value = list.render(call.scope());
    if (!(value instanceof Collection<?> items) || items.size() > MOST_ITEMS) {
      throw SluiceException.invalid(
              value instanceof Collection<?>
                  ? "the for_each of %s has over %s. Let each item stand for several."
                      .formatted(call.name(), Words.count(MOST_ITEMS, "item"))
                  : "the for_each of %s must give a list, and gave %s."
                      .formatted(
                          call.name(), Words.clip(call.masked(Json.writeRecord(value)), 100)))
          .at(call.action().place());
    }
    if (!call.secrets().isEmpty()) {
      throw SluiceException.invalid(
              "items are kept in the ledger, so for_each cannot use env_var().")
          .at(call.action().place());
    }
    List<String> values = items.stream().map(Json::writeRecord).toList();
    return ledger.inTransaction(
        locked -> {
          locked.tasks().start(runId, call.name(), call.fingerprint(), log.clock().instant());
          locked.outputs().putItems(runId, call.name(), values);
          Map<String, Tasks.Entry> earlier =
              new HashMap<>(
                  Maps.uniqueIndex(locked.tasks().itemsOf(runId, call.name()), Tasks.Entry::task));
          StringBuilder letters = new StringBuilder();
          for (int i = 0; i < values.size(); i++) {
            String fingerprint = TaskCall.fingerprintOfItem(call.action(), values.get(i));
            Set<Ending> stands =
                Stream.ofNullable(earlier.get(Task.itemName(call.name(), i)))
                    .filter(entry -> entry.fingerprint().equals(fingerprint))
                    .flatMap(
                        entry ->
                            Stream.of(Ending.DONE, Ending.SKIPPED)
                                .filter(ending -> Tasks.State.of(ending) == entry.state()))
                    .collect(Collectors.toSet());
            if (!stands.isEmpty()) {
              earlier.remove(Task.itemName(call.name(), i));
            }
            letters.append(Ending.letter(stands));
          }
          earlier.keySet().forEach(outdated -> locked.tasks().remove(runId, outdated));
          return new Expansion(letters.toString(), null);
        });
  }

  private TaskCall call(Run run, String task) {
    return TaskCall.of(log, places, run, task);
  }
}
