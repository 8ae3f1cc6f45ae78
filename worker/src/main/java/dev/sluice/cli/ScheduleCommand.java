package dev.sluice.cli;

import dev.sluice.app.Home;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.run.Engine;
import dev.sluice.status.ResultWriter;
import dev.sluice.support.SluiceException;
import dev.sluice.temporal.Cluster;
import dev.sluice.temporal.Schedules;
import dev.sluice.temporal.StreamControl;
import dev.sluice.warehouse.Row;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.ParentCommand;

/** {@code sluice schedule}. */
@Command(
    name = "schedule",
    header = "Apply, list, pause, resume and delete schedules.",
    description =
        "A schedule is declared in pipeline.yaml, and kept by the Temporal server under its"
            + " pipeline's name.",
    synopsisSubcommandLabel = "COMMAND",
    commandListHeading = "%nCommands:%n",
    abbreviateSynopsis = true)
final class ScheduleCommand {
  @ParentCommand private Main main;

  @Command(
      name = "apply",
      header = "Create or update schedules from pipeline.yaml.",
      abbreviateSynopsis = true,
      sortOptions = false)
  int apply(
      @Parameters(
              paramLabel = "PIPELINE",
              arity = "0..*",
              description = "Default: the project's pipelines that declare a schedule.")
          @Nullable List<String> names,
      @Option(
              names = "--from",
              paramLabel = "TIME",
              description = "Catch up from this time (default: when it was first applied).")
          @Nullable Instant from,
      @Mixin VarOptions vars,
      @Option(names = "--json", description = "Print JSON.") boolean json) {
    try (Home home = Home.open(main.settings());
        Cluster cluster = Cluster.require(home, "A schedule")) {
      Engine engine = home.engine();
      Map<Pipeline, Map<String, String>> chosen = new LinkedHashMap<>();
      for (String name : names != null ? names : declared(home)) {
        chosen.put(
            engine.pipelines().current(name, vars.resolve(home.settings(), name)),
            vars.resolve(home.settings(), name));
      }
      Schedules schedules = new Schedules(cluster);
      chosen.forEach(
          (pipeline, values) ->
              schedules.apply(pipeline, values, engine.tickPlanner().since(pipeline, from)));
      chosen.forEach(
          (pipeline, values) -> {
            if (pipeline.isOnlyAStream()) {
              boolean started = new StreamControl(cluster, pipeline.name()).start(values);
              main.terminal()
                  .err()
                  .println(
                      "The collector of "
                          + pipeline.name()
                          + (started ? " is started." : " goes on with the variables it has."));
            }
          });
      print(
          cluster,
          chosen.keySet().stream()
              .flatMap(pipeline -> schedules.find(pipeline.name()).stream())
              .toList(),
          json);
      return ExitCode.DONE;
    }
  }

  @Command(
      name = "list",
      header = "Show the schedules, and when each ticks next.",
      abbreviateSynopsis = true,
      sortOptions = false)
  int list(@Option(names = "--json", description = "Print JSON.") boolean json) {
    try (Home home = Home.look(main.settings());
        Cluster cluster = Cluster.require(home, "A schedule")) {
      print(cluster, new Schedules(cluster).list(home.settings().library().names()), json);
      return ExitCode.DONE;
    }
  }

  @Command(name = "pause", header = "Stop a schedule's ticks.", abbreviateSynopsis = true)
  int pause(
      @Parameters(paramLabel = "PIPELINE", description = "The pipeline's name.") String name) {
    return change(schedules -> schedules.pause(name), "Paused " + name + ".");
  }

  @Command(
      name = "resume",
      header = "Let a paused schedule tick again, and catch up.",
      abbreviateSynopsis = true)
  int resume(
      @Parameters(paramLabel = "PIPELINE", description = "The pipeline's name.") String name) {
    return change(schedules -> schedules.resume(name), "Resumed " + name + ".");
  }

  @Command(
      name = "delete",
      header = "Remove a schedule. Its tables stay.",
      abbreviateSynopsis = true)
  int delete(
      @Parameters(paramLabel = "PIPELINE", description = "The pipeline's name.") String name) {
    return change(schedules -> schedules.delete(name), "Deleted the schedule of " + name + ".");
  }

  private int change(Consumer<Schedules> change, String done) {
    try (Home home = Home.look(main.settings());
        Cluster cluster = Cluster.require(home, "A schedule")) {
      change.accept(new Schedules(cluster));
      main.terminal().out().println(done);
      return ExitCode.DONE;
    }
  }

  /** A built-in pipeline is scheduled only by name: it would start downloading unasked. */
  private static List<String> declared(Home home) {
    List<String> names =
        home.settings().ownLibrary().names().stream()
            .filter(name -> home.engine().pipelines().current(name, Map.of()).declaresSchedule())
            .toList();
    if (names.isEmpty()) {
      throw SluiceException.invalid(
          "No pipeline of this project declares a schedule. Name one, as in: sluice schedule apply"
              + " gdelt");
    }
    return names;
  }

  private void print(Cluster cluster, List<Schedules.Entry> entries, boolean json) {
    ResultWriter writer =
        (json ? ResultFormat.JSON : ResultFormat.TABLE).writer(main.terminal().out());
    writer.columns(List.of("pipeline", "schedule", "state", "next_tick", "catch_up_from"));
    entries.forEach(
        entry ->
            writer.accept(
                Row.of(
                    entry.pipeline(),
                    entry.timing(),
                    entry.paused() ? "paused" : "active",
                    entry.nextTick(),
                    entry.since())));
    writer.finish();
    if (!entries.isEmpty() && cluster.workers() == 0) {
      main.terminal().err().println(main.asTyped(Cluster.NO_WORKER));
    }
  }
}
