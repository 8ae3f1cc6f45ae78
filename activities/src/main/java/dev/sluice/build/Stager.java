package dev.sluice.build;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Lists;
import dev.sluice.ledger.Account;
import dev.sluice.ledger.Delivery;
import dev.sluice.ledger.Part;
import dev.sluice.ledger.Slice;
import dev.sluice.pipeline.Grain;
import dev.sluice.pipeline.Lineage;
import dev.sluice.pipeline.Model;
import dev.sluice.pipeline.Slicing;
import dev.sluice.pipeline.SqlRenderer;
import dev.sluice.pipeline.Variant;
import dev.sluice.plan.Pipelines;
import dev.sluice.quality.Candidate;
import dev.sluice.quality.LineageCheck;
import dev.sluice.source.RawArchive;
import dev.sluice.source.RecordLoader;
import dev.sluice.support.Scratch;
import dev.sluice.support.SluiceException;
import dev.sluice.warehouse.Column;
import dev.sluice.warehouse.Dialect;
import dev.sluice.warehouse.Input;
import dev.sluice.warehouse.Query;
import dev.sluice.warehouse.TableName;
import dev.sluice.warehouse.TableSpec;
import dev.sluice.warehouse.Warehouse;
import dev.sluice.workflow.Window;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Runs a model's SQL for each of a build's slices, with that slice's variables, and holds the rows
 * where no reader sees them.
 */
record Stager(Warehouse warehouse, RawArchive raw, Pipelines pipelines, Scratch scratch) {
  /** Each select of a union is planned on its own, and BigQuery refuses a query with too many. */
  private static final int SELECTS_AT_ONCE = 24;

  /**
   * Rows that await their gate.
   *
   * @param malformed lists the records that could not be parsed, if there were any
   * @param parsed the parser's account of the files that were read
   */
  record Staged(
      Input.Staged rows,
      Input.@Nullable Staged malformed,
      SortedMap<Delivery, Account> parsed,
      LineageCheck.@Nullable Mismatch mismatch) {}

  /** Returns the build's time by its variables. */
  List<Variant> variants(Build build) {
    List<Variant> variants = new ArrayList<>(pieces(build, slice -> ""));
    if (!build.plan().removed().isEmpty() || variants.isEmpty()) {
      variants.add(
          new Variant(
              build.pipeline(),
              build.plan().removed().isEmpty()
                  ? build.spans()
                  : Window.join(build.plan().removed())));
    }
    return variants;
  }

  /**
   * Groups the slices that one select can serve: those with the same variables and the same {@code
   * group}.
   */
  List<Variant> pieces(Build build, Function<Slice, Object> group) {
    Map<List<Object>, List<Slice>> groups =
        build.plan().slices().stream()
            .collect(
                Collectors.groupingBy(
                    slice -> List.of(slice.recipe().vars(), group.apply(slice)),
                    LinkedHashMap::new,
                    Collectors.toList()));
    return groups.values().stream()
        .map(
            slices ->
                new Variant(
                    pipelines.with(build.pipeline(), slices.get(0).recipe().vars()),
                    Window.join(slices.stream().map(Slice::span).toList())))
        .toList();
  }

  /**
   * Stages what {@code shape} makes of the model's select over each piece. With no piece, it stages
   * the columns alone.
   */
  Staged stage(
      Build build, TableSpec spec, List<Variant> pieces, BiFunction<Variant, Query, Query> shape) {
    if (pieces.isEmpty()) {
      Variant any =
          new Variant(
              build.pipeline(),
              List.of(
                  build.model().slicing().cover(build.run().window(), build.pipeline().cadence())));
      return batch(
          build,
          spec,
          List.of(any),
          false,
          (piece, select) ->
              Query.format("select * from (\n%s\n) limit 0", shape.apply(piece, select)));
    }
    // A day of files is parsed at a time, so scratch space does not grow with a rebuild.
    boolean parses = !build.pipeline().timedSources(build.model()).isEmpty();
    List<Staged> batches =
        pieces.stream()
            .collect(
                Collectors.groupingBy(
                    piece ->
                        parses
                            ? Grain.DAY.widen(piece.span(), build.model().zone())
                            : Window.ALWAYS,
                    LinkedHashMap::new,
                    Collectors.toList()))
            .values()
            .stream()
            .flatMap(
                some ->
                    Lists.partition(some, parses ? 4 * SELECTS_AT_ONCE : SELECTS_AT_ONCE).stream())
            .map(some -> batch(build, spec, some, true, shape))
            .toList();
    SortedMap<Delivery, Account> parsed = new TreeMap<>();
    batches.forEach(batch -> parsed.putAll(batch.parsed()));
    List<Input.Staged> malformed =
        batches.stream().flatMap(batch -> Stream.ofNullable(batch.malformed())).toList();
    return new Staged(
        join(build, spec, batches.stream().map(Staged::rows).toList()),
        malformed.isEmpty() ? null : join(build, spec, malformed),
        parsed,
        batches.stream()
            .flatMap(batch -> Stream.ofNullable(batch.mismatch()))
            .reduce(LineageCheck.Mismatch::plus)
            .orElse(null));
  }

  private Input.Staged join(Build build, TableSpec spec, List<Input.Staged> stages) {
    if (stages.size() == 1) {
      return stages.get(0);
    }
    return join(
        build,
        spec,
        Lists.partition(stages, 10 * SELECTS_AT_ONCE).stream()
            .map(
                some ->
                    warehouse.stageUnseen(
                        build.owner(), spec, Query.unionAll(some.stream().map(this::all).toList())))
            .toList());
  }

  private Staged batch(
      Build build,
      TableSpec spec,
      List<Variant> pieces,
      boolean hasRows,
      BiFunction<Variant, Query, Query> shape) {
    Model model = build.model();
    Dialect dialect = warehouse.dialect();
    List<Window> windows =
        Window.join(pieces.stream().flatMap(piece -> piece.windows().stream()).toList());
    List<String> timed = build.pipeline().timedSources(model);
    boolean comparesLineage = hasRows && model.records() != null && LineageCheck.isNeeded(model);
    try (Scratch own = scratch.child()) {
      RecordLoader.Parsed parsed =
          new RecordLoader(raw)
              .parse(
                  build.pipeline(), model.sources(), hasRows ? windows : List.of(), dialect, own);
      Map<String, Query> sources = new HashMap<>();
      // Records that are read more than once are converted once.
      parsed
          .records()
          .forEach(
              (name, records) ->
                  sources.put(
                      name,
                      pieces.size() > 1
                          ? dialect.from(
                              warehouse.stage(
                                  build.owner(), Query.format("select * from %s", records)))
                          : records));

      List<Query> selects = new ArrayList<>();
      for (Variant piece : pieces) {
        Map<String, Query> ofPiece = new HashMap<>(sources);
        ofPiece.replaceAll(
            (name, records) ->
                pieces.size() > 1 && timed.contains(name)
                    ? delivered(records, piece.windows())
                    : records);
        selects.add(shape.apply(piece, select(build, piece, ofPiece)));
      }
      Input.Staged rows = warehouse.stageUnseen(build.owner(), spec, Query.unionAll(selects));

      Optional<LineageCheck.Mismatch> mismatch = Optional.empty();
      if (comparesLineage) {
        Lineage.requireIn(columns(rows));
        mismatch =
            new LineageCheck(warehouse)
                .compare(
                    build
                        .pipeline()
                        .recordParent(model)
                        .map(
                            parent ->
                                List.of(
                                    delivered(
                                        dialect.from(new Input.Published(parent.name(), windows)),
                                        windows)))
                        .orElseGet(
                            () ->
                                timed.stream()
                                    .map(
                                        name ->
                                            dialect.from(
                                                warehouse.stage(
                                                    build.owner(),
                                                    Query.format(
                                                        "select %s from %s",
                                                        Lineage.SQL,
                                                        requireNonNull(sources.get(name))))))
                                    .toList()),
                    rows);
      }
      return new Staged(
          rows,
          parsed.malformed().map(list -> warehouse.stage(build.owner(), all(list))).orElse(null),
          parsed.accounts(),
          mismatch.orElse(null));
    }
  }

  private Query select(Build build, Variant piece, Map<String, Query> sources) {
    SqlRenderer renderer = new SqlRenderer(piece.pipeline(), warehouse.dialect());
    Model model = piece.pipeline().model(build.table());
    if (build.model().slicing().basis() != Slicing.Basis.DELIVERIES) {
      return renderer.model(model, piece.windows(), sources);
    }
    TableName events = build.pipeline().driversOf(build.model()).get(0).table();
    return renderer.modelOfDeliveries(
        model,
        piece.span(),
        Window.join(
            raw.ledger().parts().from(events, piece.span()).stream().map(Part::span).toList()),
        sources);
  }

  private Query delivered(Query relation, List<Window> intervals) {
    return Query.format(
        "(select * from %s where %s)",
        relation, warehouse.dialect().within(Lineage.INTERVAL, intervals));
  }

  Query all(Input input) {
    return Query.format("select * from %s", warehouse.dialect().from(input));
  }

  List<Column> columns(Input.Staged staged) {
    return warehouse
        .columns(staged)
        .orElseThrow(() -> SluiceException.retryable("its staged rows have gone."));
  }

  Candidate candidate(Build build, Input.Staged rows) {
    return new Candidate(build.run(), build.pipeline(), build.model(), variants(build), rows);
  }
}
