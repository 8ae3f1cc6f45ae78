package dev.sluice.task;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import dev.sluice.ledger.Ledger;
import dev.sluice.pipeline.Action;
import dev.sluice.pipeline.Graph;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.pipeline.Template;
import dev.sluice.plan.Pipelines;
import dev.sluice.source.Places;
import dev.sluice.support.Scratch;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Threads;
import dev.sluice.support.Words;
import dev.sluice.workflow.Run;
import dev.sluice.workflow.TaskActivities;
import dev.sluice.workflow.Times;
import io.temporal.activity.Activity;
import io.temporal.failure.ApplicationErrorCategory;
import io.temporal.failure.ApplicationFailure;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.regex.Pattern;

/** The activities of commands, of other workers' tasks, and of pools. */
public final class TaskSteps implements TaskActivities {
  private static final Pattern NAME_OF_A_SECRET =
      Pattern.compile(
          "(?i).*(TOKEN|SECRET|PASSWORD|_KEY|CREDENTIAL|WEBHOOK|LEDGER_URL|SMTP_URL).*");
  private static final int LINES_IN_A_MESSAGE = 8;
  private static final int LOOKS_FOR_A_SLOT = 30;

  private final Ledger ledger;
  private final Pipelines pipelines;
  private final Places places;
  private final TaskOutput outputs;
  private final Attempts attempts;
  private final TaskLog log;
  private final Runnable sweep;

  /** {@code sweep} closes the runs that have died. */
  public TaskSteps(
      TaskLog log, Attempts attempts, Places places, TaskOutput outputs, Runnable sweep) {
    this.ledger = log.ledger();
    this.pipelines = log.pipelines();
    this.places = places;
    this.outputs = outputs;
    this.attempts = attempts;
    this.log = log;
    this.sweep = sweep;
  }

  @Override
  public void command(Run run, String task) {
    attempts.runTask(
        "run " + task,
        run,
        task,
        () -> {
          Pipeline pipeline = log.start(run, task);
          try (Scratch scratch = outputs.scratch().child()) {
            execute(
                run,
                pipeline,
                (Action.Command) requireNonNull(pipeline.graph().actions().get(task)),
                scratch);
          } catch (IOException e) {
            throw new UncheckedIOException(e);
          }
          log.done(run, task, null);
          return task;
        });
  }

  private void execute(Run run, Pipeline pipeline, Action.Command command, Scratch scratch)
      throws IOException {
    Map<String, String> inherited = places.environment();
    Set<String> secrets = new HashSet<>();
    inherited.forEach(
        (name, value) -> {
          if (NAME_OF_A_SECRET.matcher(name).matches()) {
            secrets.add(value);
          }
        });
    Function<Template, String> render =
        template -> pipeline.variables().reveal(template, inherited, run.window(), secrets::add);
    Map<String, String> environment = new HashMap<>(inherited);
    run.describeTo(command.name())
        .forEach(
            (name, value) -> environment.put("SLUICE_" + name.toUpperCase(Locale.ROOT), value));
    pipeline
        .variables()
        .values()
        .forEach(
            (name, value) -> environment.put("SLUICE_VAR_" + name.toUpperCase(Locale.ROOT), value));
    command.environment().forEach((name, value) -> environment.put(name, render.apply(value)));
    Program program =
        new Program(
            command.arguments().stream().map(render).toList(), places.project(), environment);

    Path printed = Files.createFile(scratch.newFile());
    int status;
    String output;
    try {
      status = program.run(printed);
    } finally {
      boolean unused = Thread.interrupted(); // What a stopped command printed is kept too.
      int attempt = Activity.getExecutionContext().getInfo().getAttempt();
      output = outputs.keep(run.id(), command.name(), attempt, printed, secrets);
    }
    if (status != 0) {
      List<String> lines = output.lines().toList();
      String end =
          lines.subList(Math.max(0, lines.size() - LINES_IN_A_MESSAGE), lines.size()).stream()
              .map(line -> "\n  | " + Words.clip(line, 250))
              .collect(joining());
      throw SluiceException.retryable(
          "Task %s ended with exit code %d.%s\n  See all it printed: sluice logs %s %1$s --at %s"
              .formatted(
                  command.name(), status, end, run.pipeline(), Times.format(run.window().from())));
    }
  }

  @Override
  public void beginTask(Run run, String task) {
    attempts.run("start " + task, () -> log.start(run, task));
  }

  @Override
  public void endTask(Run run, String task) {
    attempts.run("record the end of " + task, () -> log.done(run, task, null));
  }

  @Override
  public void takeSlot(Run run, String task) {
    Graph graph = attempts.run("read the pipeline", () -> pipelines.of(run).graph());
    String pool = requireNonNull(graph.policy(task).pool());
    for (int look = 0; look < LOOKS_FOR_A_SLOT; look++) {
      if (ledger.pools().take(pool, requireNonNull(graph.pools().get(pool)), run.id(), task)) {
        return;
      }
      Threads.sleep(Duration.ofMillis(100));
    }
    sweep.run(); // A run that has died frees its slots.
    String why = task + " waits for a slot in pool " + pool;
    ledger.runs().note(run.id(), why);
    ApplicationFailure full =
        ApplicationFailure.newBuilder()
            .setMessage(why)
            .setType("PoolFull")
            .setCategory(ApplicationErrorCategory.BENIGN)
            .build();
    full.setStackTrace(new StackTraceElement[0]);
    throw full;
  }

  @Override
  public void freeSlot(Run run, String task) {
    attempts.run("free the slot of " + task, () -> ledger.pools().free(run.id(), task));
  }
}
