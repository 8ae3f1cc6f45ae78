package dev.sluice.pipeline;

import dev.sluice.support.SluiceException;
import dev.sluice.support.Values;
import dev.sluice.warehouse.Column;
import dev.sluice.workflow.Times;
import dev.sluice.workflow.Window;
import java.time.Duration;
import java.time.Instant;
import java.time.zone.ZoneOffsetTransition;
import java.time.zone.ZoneRules;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/** Refuses what cannot be right with a pipeline's time zone or the borders of its intervals. */
public final class ClockRules {
  /** From then on, a zone only repeats its rules. */
  private static final Instant HORIZON = Instant.parse("2100-01-01T00:00:00Z");

  private ClockRules() {}

  static Pipeline check(Pipeline pipeline) {
    List<ZoneOffsetTransition> changes = changes(pipeline);
    for (Model model : pipeline.models().values()) {
      checkGrain(pipeline.cadence(), model);
      checkParents(pipeline, model);
      changes.forEach(change -> checkChange(model, change));
    }
    pipeline
        .sources(Source.Files.class)
        .forEach(source -> changes.forEach(change -> checkNames(pipeline, source, change)));
    pipeline.graph().actions().values().forEach(action -> checkPlaces(pipeline, action));
    return pipeline;
  }

  /** Of two intervals that are exported to one place, the rows of one would be lost. */
  private static void checkPlaces(Pipeline pipeline, Action action) {
    if (pipeline.isJob()
        || !(action.step() instanceof Action.Export export && export.isByInterval())
        || pipeline.owner(pipeline.tableOf(export)).isEmpty()
        || pipeline.model(pipeline.tableOf(export)).spec().timeColumn() == null) {
      return;
    }
    Set<List<String>> places = new HashSet<>();
    for (Window interval :
        pipeline
            .cadence()
            .intervals(new Window(pipeline.start(), Window.ALWAYS.to()))
            .limit(3)
            .toList()) {
      if (!places.add(
          export
              .templates()
              .map(template -> pipeline.variables().mask(template, interval))
              .toList())) {
        throw SluiceException.invalid(
                "several intervals would be exported to one place, each over the last. Put"
                    + " data_interval_start in its name, or give the pipeline a longer interval.")
            .at(action.place());
      }
    }
  }

  /** The same, for what only a model's columns show. */
  public static void checkColumns(Pipeline pipeline, Model model, List<Column> columns) {
    String time = model.spec().timeColumn();
    if (time == null
        || model.materialization() != Materialization.WINDOW
        || !columns.contains(new Column(time, Column.Type.DATE))) {
      return;
    }
    if (model.slicing().basis() == Slicing.Basis.INTERVALS
        && !pipeline.cadence().meets(Grain.DAY)) {
      throw SluiceException.invalid(
          "Its time_column is a date, and the intervals do not begin at midnight. Use a timestamp,"
              + " such as data_interval_start.");
    }
    if (!Times.isUtc(model.zone())
        && Stream.of(pipeline.start(), HORIZON)
            .map(
                at ->
                    model.slicing().cover(Window.of(at, Duration.ofMillis(1)), pipeline.cadence()))
            .anyMatch(slice -> !Grain.DAY.widen(slice, model.zone()).equals(slice))) {
      throw SluiceException.invalid(
          "Its time_column is a local date, and it is built for less than a day at a time. Set"
              + " grain to 'day'.");
    }
  }

  /** Returns the changes of the clocks from the pipeline's start on. */
  private static List<ZoneOffsetTransition> changes(Pipeline pipeline) {
    ZoneRules rules = pipeline.cadence().zone().getRules();
    return Stream.iterate(
            rules.nextTransition(pipeline.start()),
            change -> change != null && change.getInstant().isBefore(HORIZON),
            change -> rules.nextTransition(change.getInstant()))
        .toList();
  }

  private static void checkGrain(Cadence cadence, Model model) {
    Grain grain = model.records() != null ? model.grain() : model.slicing().grain();
    if (model.slicing().basis() == Slicing.Basis.INTERVALS && !cadence.meets(grain)) {
      throw refusal(
          model,
          "it is built by the %1$s, and intervals of %2$s do not make up whole %1$ss. Use intervals that do, make it a 'table', or read a parent that keeps records by their own time_column."
              .formatted(Values.label(grain), cadence.label()));
    }
  }

  /** Only a table of records is sure to be kept by a timestamp, which is the same everywhere. */
  private static void checkParents(Pipeline pipeline, Model model) {
    for (ParentRead read : model.dataflow().parents()) {
      Model parent = pipeline.model(read.table());
      if (read.isWindowed()
          && !model.isView()
          && !pipeline.models().containsKey(read.table())
          && parent.records() == null
          && !(parent.zone().getRules().equals(model.zone().getRules())
              && pipeline.cadence().meets(Grain.DAY))) {
        throw refusal(
            model,
            "%s is kept by days of %s, which this pipeline's intervals do not follow. Read it with all=true, or read a table that carries records."
                .formatted(read.table(), Times.name(parent.zone())));
      }
    }
  }

  private static void checkChange(Model model, ZoneOffsetTransition change) {
    if (change
        .getDateTimeAfter()
        .toLocalDate()
        .isBefore(change.getDateTimeBefore().minusNanos(1).toLocalDate())) {
      throw refusal(
          model,
          "on %s the clocks of %s went back across midnight, so a date is not one span of time. Give the pipeline a later start."
              .formatted(change.getDateTimeBefore().toLocalDate(), model.zone()));
    }
    if (change.getDuration().toSeconds() % 3600 != 0 && usesHours(model)) {
      throw refusal(
          model,
          "it is kept by the hour, and on %s the clocks of %s change by part of one. Keep it by its intervals or by days."
              .formatted(change.getDateTimeBefore().toLocalDate(), model.zone()));
    }
  }

  private static boolean usesHours(Model model) {
    return model.isByEventTime()
        || model.grain() == Grain.HOUR
        || (model.dedupes() && model.dedupeScope() == KeyScope.HOUR)
        || model.checks().stream()
            .anyMatch(check -> check.unique() != null && check.unique().scope() == KeyScope.HOUR);
  }

  /** Looks at the last interval of the first pass through a repeated time, and at its twin. */
  private static void checkNames(
      Pipeline pipeline, Source.Files source, ZoneOffsetTransition change) {
    Cadence cadence = pipeline.cadence();
    if (change.isOverlap()) {
      Instant first = cadence.floor(change.getInstant().minusNanos(1));
      Instant second = first.minus(change.getDuration());
      String name = source.names().of(first);
      if (!second.isBefore(change.getInstant())
          && cadence.floor(second).equals(second)
          && name.equals(source.names().of(second))) {
        throw SluiceException.invalid(
                "two intervals would have the file %s, as the clocks of %s go back then. Put %%z in the pattern for the offset, or set file_timezone: UTC if the names are in UTC."
                    .formatted(name, cadence.zone()))
            .at(pipeline.name() + "/pipeline.yaml, source '" + source.name() + "'");
      }
    }
  }

  private static SluiceException refusal(Model model, String message) {
    return SluiceException.invalid(message).at(model.sql().place());
  }
}
