package dev.sluice.cli;

import static java.util.stream.Collectors.joining;

import dev.sluice.app.Home;
import dev.sluice.ledger.IntervalState;
import dev.sluice.ledger.RunRow;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.pipeline.Source;
import dev.sluice.source.StreamState;
import dev.sluice.status.Formats;
import dev.sluice.status.JsonOutput;
import dev.sluice.status.Status;
import dev.sluice.status.StatusReport;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Words;
import dev.sluice.task.Host;
import dev.sluice.temporal.Cluster;
import dev.sluice.upkeep.LeftOvers;
import dev.sluice.warehouse.TableName;
import dev.sluice.workflow.Times;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.ParentCommand;

/** {@code sluice status}. */
@Command(
    name = "status",
    header = "Show intervals by state, gaps, freshness and the row account.",
    description =
        "Without a time, it covers everything from the first interval that was run to the last.",
    sortOptions = false,
    abbreviateSynopsis = true)
final class StatusCommand implements Callable<Integer> {
  @ParentCommand private Main main;

  @Parameters(
      arity = "0..1",
      paramLabel = "PIPELINE",
      description = "The pipeline (default: each one).")
  private @Nullable String name;

  @Mixin private RangeOptions range;

  @Option(names = "--json", description = "Print JSON, with every gap.")
  private boolean json;

  @Override
  public Integer call() {
    try (Home home = Home.look(main.settings())) {
      Temporal temporal = sweep(home);
      Instant now = Instant.now();
      List<Object> objects = new ArrayList<>();
      List<String> paragraphs = new ArrayList<>();
      List<String> untouched = new ArrayList<>();
      Set<String> own = home.settings().ownLibrary().names();
      SortedMap<String, List<TableName>> leftOver =
          new LeftOvers(home.ledger(), home.pipelines()).all();
      for (String each : name == null ? home.settings().library().names() : Set.of(name)) {
        if (name == null
            && !own.contains(each)
            && isUntouched(home, each)) { // Reading it would only take time.
          untouched.add(each);
          objects.add(json(Status.never(each), Findings.NONE));
          continue;
        }
        Pipeline pipeline = home.pipelines().current(each, Map.of());
        Optional<Status> status =
            range
                .resolve(pipeline, now)
                .or(() -> Status.extent(home.ledger(), pipeline))
                .map(window -> Status.of(home.ledger(), pipeline, window));
        Findings findings =
            Findings.of(
                home,
                pipeline,
                status,
                range.resolve(pipeline, now).isPresent(),
                leftOver.getOrDefault(each, List.of()));
        objects.add(json(status.orElseGet(() -> Status.never(each)), findings));
        paragraphs.add(
            status
                    .map(found -> text(found, findings, now))
                    .orElse(
                        each
                            + ": never run. "
                            + (findings.lines().isEmpty()
                                ? howToStart(pipeline)
                                : "\n" + String.join("\n", findings.lines())))
                + collector(home, pipeline, now));
      }
      leftOver.keySet().removeAll(home.settings().library().names());
      leftOver.forEach(
          (gone, tables) ->
              paragraphs.add("The pipeline " + gone + " is gone. " + LeftOvers.words(tables)));
      if (!untouched.isEmpty()) {
        paragraphs.add(
            "Built in, and never run here: "
                + String.join(", ", untouched)
                + ".\nFor how to start one: sluice status "
                + untouched.get(0));
      }
      Optional.ofNullable(temporal.warning()).ifPresent(paragraphs::add);
      Object report =
          JsonOutput.object(
              "pipelines",
              objects,
              "workers",
              temporal.workers(),
              "warning",
              temporal.warning(),
              "left_over",
              leftOver.values().stream().flatMap(List::stream).map(TableName::toString).toList());
      main.terminal()
          .out()
          .println(json ? JsonOutput.text(report) : main.asTyped(String.join("\n\n", paragraphs)));
      return ExitCode.DONE;
    }
  }

  private static boolean isUntouched(Home home, String pipeline) {
    return home.ledger().intervals().extent(pipeline).isEmpty()
        && !StreamState.wasCollected(home.ledger(), pipeline);
  }

  private static Object json(Status status, Findings findings) {
    Map<String, @Nullable Object> object = new StatusReport(status).json();
    object.putAll(findings.json());
    return object;
  }

  /** {@code workers} is absent where there is no server to ask. */
  private record Temporal(@Nullable Long workers, @Nullable String warning) {}

  /**
   * Closes dead runs, so that they do not show as running. The ledger answers with Temporal down.
   */
  private static Temporal sweep(Home home) {
    Temporal temporal = new Temporal(null, null);
    Optional<Cluster> cluster = Optional.empty();
    try {
      cluster = Cluster.find(home);
      temporal =
          cluster
              .map(Cluster::workers)
              .map(count -> new Temporal(count, count == 0 ? Cluster.NO_WORKER : null))
              .orElse(temporal);
    } catch (SluiceException e) {
      temporal = new Temporal(null, e.getMessage());
    }
    if (!home.ledger().runs().open().isEmpty()) {
      List<RunRow> unused =
          home.engine().recovery().sweep(cluster.isPresent() ? cluster.get() : Host.IN_PROCESS);
    }
    cluster.ifPresent(Cluster::close);
    return temporal;
  }

  static String howToStart(Pipeline pipeline) {
    return "Start with: sluice "
        + (pipeline.isOnlyAStream()
            ? "collect start " + pipeline.name()
            : "run " + pipeline.name() + " --last 1d");
  }

  private static String collector(Home home, Pipeline pipeline, Instant now) {
    if (!pipeline.hasStream()) {
      return "";
    }
    StreamState state =
        new StreamState(
            home.ledger().marks(), pipeline, pipeline.sources(Source.Stream.class).get(0));
    String facts =
        Stream.of(
                state
                    .landedAt()
                    .map(
                        time ->
                            "the last batch landed "
                                + Words.roughly(Duration.between(time, now))
                                + " ago"),
                Optional.of(state.trouble()).filter(trouble -> !trouble.isEmpty()),
                state.lost().map(lost -> "the source no longer had " + lost))
            .flatMap(Optional::stream)
            .collect(joining("\n"));
    return facts.isEmpty() ? "" : "\n" + Formats.field("Collector", facts);
  }

  private static String text(Status status, Findings findings, Instant now) {
    StatusReport report = new StatusReport(status);
    List<String> lines =
        new ArrayList<>(
            List.of(status.pipeline() + " " + status.range().label(), report.intervals()));
    report.absentFiles().ifPresent(lines::add);
    Instant newest = status.newestDone();
    if (newest != null) {
      lines.add(
          Formats.field(
              "Freshness",
              "loaded up to "
                  + Times.minute(newest)
                  + ", "
                  + Words.roughly(Duration.between(newest, now))
                  + " ago"));
    }
    if (!status.accounts().isEmpty()) {
      lines.add(report.rows());
    }
    lines.addAll(findings.lines());
    report.gaps().ifPresent(lines::add);
    if (!status.absentFiles().isEmpty()) {
      lines.add(Formats.field("", "To look again for absent files, run with --recheck."));
    }
    StatusReport.problems(status.problems()).forEach(problem -> lines.add("\n" + problem));
    if (status.count(IntervalState.FAILED) > 0) {
      lines.add("\nResume with: sluice retry " + status.pipeline());
    }
    return String.join("\n", lines);
  }
}
