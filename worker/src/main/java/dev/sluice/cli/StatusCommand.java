package dev.sluice.cli;

import static java.util.stream.Collectors.joining;

import dev.sluice.alert.Trouble;
import dev.sluice.app.Home;
import dev.sluice.ledger.Incidents;
import dev.sluice.ledger.IntervalState;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.pipeline.Source;
import dev.sluice.plan.Pipelines;
import dev.sluice.source.StreamState;
import dev.sluice.status.Formats;
import dev.sluice.status.JsonOutput;
import dev.sluice.status.Status;
import dev.sluice.status.StatusReport;
import dev.sluice.status.Troubles;
import dev.sluice.support.Words;
import dev.sluice.upkeep.LeftOvers;
import dev.sluice.warehouse.TableName;
import dev.sluice.workflow.Times;
import dev.sluice.workflow.Window;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.concurrent.Callable;
import java.util.stream.Collectors;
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
      Pipelines pipelines = home.pipelines().pinned();
      if (name != null) {
        Path unused = pipelines.library().folder(name);
      }
      ServerState server = ServerState.ask(home);
      Troubles finder = new Troubles(home.ledger(), Clock.systemUTC());
      List<Trouble> troubles = new ArrayList<>();
      Stream.of(
              home
                  .settings()
                  .disk()
                  .whyFull()
                  .map(words -> new Trouble(Incidents.Kind.FULL_DISK, "", words))
                  .stream(),
              finder.ofWorkers().stream(),
              server.stalls().stream())
          .flatMap(found -> found)
          .distinct()
          .filter(trouble -> name == null || trouble.concerns(name))
          .forEach(troubles::add);
      SortedMap<String, List<TableName>> leftOver = new LeftOvers(home.ledger(), pipelines).all();
      Map<String, List<Trouble>> stalls =
          troubles.stream().collect(Collectors.groupingBy(Trouble::pipeline));
      List<Object> objects = new ArrayList<>();
      List<String> paragraphs = new ArrayList<>();
      List<String> untouched = new ArrayList<>();
      Set<String> shown = name == null ? pipelines.names() : Set.of(name);
      for (String each : shown) {
        if (name == null
            && !pipelines.library().own().has(each)
            && isUntouched(home, each)
            && !stalls.containsKey(each)) {
          // Reading it would only take time.
          untouched.add(each);
          objects.add(json(Status.never(each), Findings.NONE));
          continue;
        }
        List<Trouble> own = finder.of(pipelines, each);
        troubles.addAll(own);
        Paragraph paragraph =
            paragraph(home, pipelines, each, own, leftOver.getOrDefault(each, List.of()));
        objects.add(paragraph.json());
        paragraphs.add(paragraph.text() + attention(stalls.getOrDefault(each, List.of())));
      }
      leftOver.keySet().removeIf(pipelines::has);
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
      pipelines
          .version()
          .ifPresent(version -> paragraphs.add("Version " + version + " is deployed."));
      troubles.stream()
          .filter(trouble -> !shown.contains(trouble.pipeline()))
          .forEach(trouble -> paragraphs.add(trouble.underItsPipeline()));
      Optional<String> unsent = finder.unsentAlerts();
      unsent.ifPresent(paragraphs::add);
      Optional.ofNullable(server.warning()).ifPresent(paragraphs::add);
      Object report =
          JsonOutput.object(
              "pipelines", objects,
              "workers", server.workers(),
              "warning", server.warning(),
              "left_over",
                  leftOver.values().stream()
                      .flatMap(List::stream)
                      .map(TableName::toString)
                      .toList(),
              "version", pipelines.version().orElse(null),
              "troubles", troubles.stream().map(Troubles::json).toList(),
              "unsent_alerts", unsent.orElse(null));
      main.terminal()
          .out()
          .println(json ? JsonOutput.text(report) : main.asTyped(String.join("\n\n", paragraphs)));
      main.terminal().out().flush();
      List<Trouble> mistakes = troubles.stream().filter(StatusCommand::isMistake).toList();
      mistakes.forEach(
          mistake -> main.terminal().err().println("sluice: " + main.asTyped(mistake.message())));
      return mistakes.isEmpty() ? ExitCode.DONE : ExitCode.USAGE;
    }
  }

  private record Paragraph(String text, Object json) {}

  /** A pipeline whose files have a mistake is shown as it was last run. */
  private Paragraph paragraph(
      Home home,
      Pipelines pipelines,
      String each,
      List<Trouble> troubles,
      List<TableName> leftOver) {
    if (troubles.stream().anyMatch(StatusCommand::isMistake) && pipelines.lastRun(each).isEmpty()) {
      return new Paragraph(
          each + ": never run. Its files have a mistake.", json(Status.never(each), Findings.NONE));
    }
    Instant now = Instant.now();
    Pipeline pipeline = pipelines.forgiving().current(each, Map.of());
    Optional<Window> asked = range.resolve(pipeline, now);
    Optional<Status> status =
        asked
            .or(() -> Status.extent(home.ledger(), pipeline))
            .map(window -> Status.of(home.ledger(), pipeline, window));
    Findings findings = Findings.of(home, pipeline, status, asked.isPresent(), leftOver);
    String text =
        status
            .map(found -> text(found, findings, now))
            .orElse(
                each
                    + ": never run. "
                    + (findings.lines().isEmpty()
                        ? howToStart(pipeline)
                        : "\n" + String.join("\n", findings.lines())));
    return new Paragraph(
        text + collector(home, pipeline, now) + attention(troubles),
        json(status.orElseGet(() -> Status.never(each)), findings));
  }

  private static String attention(List<Trouble> troubles) {
    return troubles.stream()
        .map(
            trouble ->
                isMistake(trouble)
                    ? "Its files have a mistake, so it is shown as it was last run. See: sluice"
                        + " check "
                        + trouble.pipeline()
                    : trouble.message())
        .map(words -> "\n" + Formats.field("Attention", words))
        .collect(joining());
  }

  private static boolean isMistake(Trouble trouble) {
    return trouble.kind() == Incidents.Kind.UNREADABLE;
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

  static String howToStart(Pipeline pipeline) {
    return "Start with: sluice "
        + (pipeline.isOnlyAStream()
            ? "collect start " + pipeline.name()
            : "run " + pipeline.name() + (pipeline.expectsEveryInterval() ? " --last 1d" : ""));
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
            List.of(
                status.pipeline() + " " + status.range().label(status.zone()), report.intervals()));
    report.absentFiles().ifPresent(lines::add);
    Instant newest = status.newestDone();
    if (newest != null) {
      lines.add(
          Formats.field(
              "Freshness",
              (status.ofJob() ? "last done at " : "loaded up to ")
                  + Times.minute(newest, status.zone())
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
    StatusReport.problems(status.problems(), status.zone())
        .forEach(problem -> lines.add("\n" + problem));
    if (status.count(IntervalState.FAILED) > 0
        && !(status.ofJob() && status.problems().isEmpty())) {
      lines.add("\nResume with: sluice retry " + status.pipeline());
    }
    return String.join("\n", lines);
  }
}
