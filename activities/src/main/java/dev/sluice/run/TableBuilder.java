package dev.sluice.run;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import dev.sluice.ledger.Accounts;
import dev.sluice.ledger.RawFile;
import dev.sluice.pipeline.Grain;
import dev.sluice.pipeline.Lineage;
import dev.sluice.pipeline.Materialization;
import dev.sluice.pipeline.Model;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.pipeline.SqlRenderer;
import dev.sluice.quality.Candidate;
import dev.sluice.source.RecordLoader;
import dev.sluice.support.Hashes;
import dev.sluice.support.Scratch;
import dev.sluice.support.SluiceException;
import dev.sluice.warehouse.Dialect;
import dev.sluice.warehouse.Input;
import dev.sluice.warehouse.Query;
import dev.sluice.warehouse.Warehouse;
import dev.sluice.workflow.Run;
import dev.sluice.workflow.StagedTable;
import dev.sluice.workflow.Window;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** Runs a model's SQL into a stage. */
record TableBuilder(Engine engine) {
  /** Returns nothing for a table that is made of reference files alone and is up to date. */
  Optional<StagedTable> build(Run run, Pipeline pipeline, Model model) {
    if (stamp(pipeline, model)
        .filter(stamp -> engine.ledger().marks().get(markName(model)).equals(Optional.of(stamp)))
        .isPresent()) {
      return Optional.empty();
    }
    claim(pipeline, model);
    // Versions come first: whatever is published after this moment makes the stage stale.
    Map<String, Long> versions = new TreeMap<>();
    Stream.concat(Stream.of(model.name()), pipeline.tablesReadBy(model).stream())
        .forEach(table -> versions.put(table.toString(), engine.warehouse().version(table)));
    long ticket = model.records() == null ? 0 : engine.ledger().accounts().nextTicket();
    Window window = model.scope(run.window());
    StagedTable staged =
        stage(run, pipeline, model, spans(pipeline, model, run.window()), versions, ticket);
    Window day = Grain.DAY.widen(window);
    if (model.dedupes()
        && !model.isByEventTime()
        && !day.equals(window)
        && affectsRestOfDay(model, staged, day)) {
      staged = stage(run, pipeline, model, List.of(day), versions, ticket);
    }
    return Optional.of(staged);
  }

  /** Two pipelines that wrote one table would replace each other's rows. */
  private void claim(Pipeline pipeline, Model model) {
    String mark = "maker/" + model.name();
    String maker = engine.ledger().marks().putIfAbsent(mark, pipeline.name());
    if (!maker.equals(pipeline.name())) {
      if (engine.pipelines().makes(maker, model.name())) {
        throw SluiceException.invalid(
            "Cannot build %s from %s: the pipeline %s makes that table. Rename the file."
                .formatted(model.name(), model.sql().place(), maker));
      }
      engine.ledger().marks().put(mark, pipeline.name());
    }
  }

  /** Returns the time that a run over {@code window} builds of a model. */
  List<Window> spans(Pipeline pipeline, Model model, Window window) {
    List<Window> eventTimes =
        pipeline.eventTimeAncestors(model).stream()
            .filter(ancestor -> model.materialization().isIncremental())
            .flatMap(
                ancestor ->
                    engine
                        .ledger()
                        .eventHours()
                        .of(ancestor.name(), window, model.grain())
                        .stream())
            .toList();
    return eventTimes.isEmpty() ? List.of(model.scope(window)) : Window.join(eventTimes);
  }

  /** Notes what a table of reference files was built from, once it is published. */
  void remember(Pipeline pipeline, Model model) {
    stamp(pipeline, model).ifPresent(stamp -> engine.ledger().marks().put(markName(model), stamp));
  }

  private StagedTable stage(
      Run run,
      Pipeline pipeline,
      Model model,
      List<Window> spans,
      Map<String, Long> versions,
      long ticket) {
    Window window = Window.span(spans);
    Warehouse warehouse = engine.warehouse();
    String owner = Candidate.stageOwner(run.id());
    try (Scratch scratch = engine.scratch().child()) {
      RecordLoader.Parsed parsed =
          new RecordLoader(engine.raw()).parse(pipeline, model.sources(), window, scratch);
      Query select =
          new SqlRenderer(pipeline, warehouse.dialect()).model(model, spans, parsed.records());
      Input.Staged rows = at(model, () -> warehouse.stage(owner, model.spec(), select));
      Optional<Input.Staged> malformed =
          parsed
              .malformed()
              .map(
                  list ->
                      warehouse.stage(
                          owner,
                          Query.of("select * from " + warehouse.dialect().relation(list), list)));
      engine.ledger().accounts().put(pipeline.name(), Accounts.PARSER, parsed.accounts(), ticket);
      return new StagedTable(
          rows.id(),
          malformed.map(Input.Staged::id).orElse(null),
          window,
          versions,
          ticket,
          spans.size() > 1 ? spans : null);
    }
  }

  /** Names the model's file in an error that its SQL causes. */
  static <T> T at(Model model, Supplier<T> step) {
    try {
      return step.get();
    } catch (SluiceException e) {
      throw e.kind() == SluiceException.Kind.BLOCKED
          ? e
          : e.at("Cannot build " + model.name() + " from " + model.sql().place());
    }
  }

  /**
   * Tells whether the staged rows can change which of the day's other rows are duplicates. They can
   * if they share a key with one, or if they replace rows, which may have beaten one.
   */
  private boolean affectsRestOfDay(Model model, StagedTable staged, Window day) {
    Dialect dialect = engine.warehouse().dialect();
    Input published = new Input.Published(model.name(), day);
    Input fresh = new Input.Staged(staged.stage());
    String sameKey =
        requireNonNull(model.records()).dedupeBy().stream()
            .map(column -> "held.%1$s = fresh.%1$s".formatted(dialect.quote(column)))
            .collect(joining(" and "));
    String sql =
        """
        select (select count(*) from %1$s where %2$s)
          + (select count(*) from (select * from %1$s where %3$s) held join %4$s fresh on %5$s)\
        """
            .formatted(
                dialect.relation(published),
                dialect.within(Lineage.INTERVAL, List.of(staged.window())),
                dialect.within(Lineage.INTERVAL, List.of(day)),
                dialect.relation(fresh),
                sameKey);
    return at(model, () -> engine.warehouse().read(Query.of(sql, published, fresh))).get(0).count(0)
        > 0;
  }

  private Optional<String> stamp(Pipeline pipeline, Model model) {
    if (model.materialization() != Materialization.TABLE
        || model.sources().isEmpty()
        || !model.refs().isEmpty()) {
      return Optional.empty();
    }
    RecordLoader loader = new RecordLoader(engine.raw());
    List<RawFile> files =
        model.sources().stream()
            .flatMap(
                source -> loader.files(pipeline, pipeline.source(source), Window.ALWAYS).stream())
            .toList();
    return Optional.of(
        Hashes.of(
            model.fingerprint(),
            files.stream().map(RawFile::key).toList(),
            engine.warehouse().version(model.name())));
  }

  private static String markName(Model model) {
    return "built/" + model.name();
  }
}
