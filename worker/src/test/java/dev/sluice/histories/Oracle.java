package dev.sluice.histories;

import static java.time.temporal.ChronoUnit.DAYS;
import static java.util.stream.Collectors.toCollection;

import dev.sluice.histories.Model.Clock;
import dev.sluice.histories.Model.Kind;
import dev.sluice.histories.Query.Input;
import dev.sluice.histories.Query.Join;
import dev.sluice.histories.Query.Shape;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Stream;

/** Says what each table must hold. It sees no history, and shares no code with the engine. */
final class Oracle {
  private final World world;
  private final Pipeline pipeline;
  private final Place local;
  private final Map<Model, List<Row>> tables = new HashMap<>();
  private final Map<String, Integer> account = new TreeMap<>();

  Oracle(World world) {
    this.world = world;
    this.pipeline = world.pipeline();
    this.local = pipeline.place();
    List.of("read", "quarantined", "duplicates", "filtered").forEach(fate -> account.put(fate, 0));
    pipeline.models().forEach(model -> tables.put(model, build(model)));
    account.put("published", tables.get(pipeline.checked()).size());
  }

  List<String> rows(Model model) {
    return tables.get(model).stream().map(row -> row.text(model, local)).sorted().toList();
  }

  /** The row account, by the names that {@code status --json} gives it. */
  Map<String, Integer> account() {
    return account;
  }

  private List<Row> build(Model model) {
    return switch (model.kind()) {
      case BRONZE -> bronze();
      case SILVER -> silver(model);
      case LOOKUP ->
          world.fees().entrySet().stream()
              .map(fee -> new Row(0, fee.getKey(), fee.getValue(), Instant.EPOCH, Instant.EPOCH))
              .toList();
      case VIEW, TABLE, PARTITIONS -> overAllRows(model);
      case WINDOW -> window(model);
      case MERGE -> new Versions(model, bySpan(model)).newest();
      case HISTORY -> new Versions(model, bySpan(model)).all();
    };
  }

  /** The rows are in feed order, on which {@link #silver} relies. */
  private List<Row> bronze() {
    List<Row> rows = new ArrayList<>();
    for (Instant interval : world.files().keySet()) {
      for (Sale sale : world.files().get(interval)) {
        count("read");
        if (sale.wellFormed()) {
          rows.add(new Row(sale.id(), sale.shop(), sale.amount(), sale.soldAt(), interval));
        } else {
          count("quarantined");
        }
      }
    }
    return rows;
  }

  private List<Row> silver(Model model) {
    List<Row> rows = new ArrayList<>();
    Set<List<Object>> seen = new HashSet<>();
    for (Row row : tables.get(pipeline.model(0))) {
      long amount = amount(model.query(), row, world.rates().get(row.stamp()));
      Instant scope = model.clock() == Clock.EVENT ? Instant.EPOCH : local.floor(row.stamp(), DAYS);
      if (row.shop().equals("test")) {
        count("filtered");
      } else if (amount <= 0) {
        count("quarantined");
      } else if (model.dedupes() && !seen.add(List.of(scope, row.id()))) {
        count("duplicates");
      } else {
        rows.add(row.withAmount(amount));
      }
    }
    return rows;
  }

  private void count(String fate) {
    account.merge(fate, 1, Integer::sum);
  }

  private List<Row> window(Model model) {
    List<Row> rows = new ArrayList<>();
    bySpan(model)
        .forEach(
            (span, result) ->
                result.stream().filter(row -> !row.stamp().isBefore(span)).forEach(rows::add));
    return rows;
  }

  private SortedMap<Instant, List<Row>> bySpan(Model model) {
    Model parent = pipeline.model(model.query().input().parent());
    SortedMap<Instant, List<Row>> results = new TreeMap<>();
    if (!parent.timed()) {
      results.put(Instant.EPOCH, overAllRows(model));
      return results;
    }
    boolean byDelivery = model.query().shape() == Shape.PLAIN && parent.clock() == Clock.DELIVERY;
    ChronoUnit span = byDelivery ? pipeline.interval() : model.grain().span();
    for (Instant start : spans(model, span)) {
      results.put(start, evaluate(model, start, local.plus(start, 1, span)));
    }
    return results;
  }

  /** The starts of the spans in which a parent that the model reads by window has something. */
  private SortedSet<Instant> spans(Model model, ChronoUnit span) {
    Input input = model.query().input();
    return (input.join() == Join.UNION
            ? Stream.of(input.parent(), input.other())
            : Stream.of(input.parent()))
        .map(pipeline::model)
        .flatMap(this::occupied)
        .map(time -> local.floor(time, span))
        .collect(toCollection(TreeSet::new));
  }

  private Stream<Instant> occupied(Model model) {
    if (model.kind() == Kind.WINDOW || model.kind() == Kind.VIEW) {
      return spans(model, model.grain().span()).stream();
    }
    return model.clock() == Clock.DELIVERY
        ? world.files().keySet().stream()
        : tables.get(model).stream().map(row -> row.time(model.clock()));
  }

  private List<Row> overAllRows(Model model) {
    return evaluate(model, Instant.EPOCH, Instant.MAX);
  }

  private List<Row> evaluate(Model model, Instant start, Instant end) {
    Query query = model.query();
    Input input = query.input();
    List<Row> rows = new ArrayList<>();
    rows.addAll(
        read(input, input.parent(), local.plus(start, -input.lookback().toDays(), DAYS), end));
    if (input.join() == Join.UNION) {
      rows.addAll(read(input, input.other(), start, end));
    }
    int rate = world.rateUpTo(end);
    rows.replaceAll(row -> row.withAmount(amount(query, row, rate) + joined(input, row)));
    return Selection.of(model, rows, start, local).stream()
        .map(row -> model.clock() == Clock.DATE ? row.stamped(local.floor(row.stamp(), DAYS)) : row)
        .toList();
  }

  private List<Row> read(Input input, int place, Instant start, Instant end) {
    Model parent = pipeline.model(place);
    Clock clock = parent.timed() ? parent.clock() : Clock.EVENT;
    return tables.get(parent).stream()
        .filter(row -> !row.time(clock).isBefore(start) && row.time(clock).isBefore(end))
        .map(row -> row.stamped(input.bySale() ? row.soldAt() : row.time(clock)))
        .toList();
  }

  private static long amount(Query query, Row row, int rate) {
    return row.amount() * (query.rated() ? rate : 1) + query.bonus();
  }

  private long joined(Input input, Row row) {
    return switch (input.join()) {
      case NONE, UNION -> 0;
      case LOOKUP -> world.fees().getOrDefault(row.shop(), 0);
      case ALL -> {
        List<Row> all = tables.get(pipeline.model(input.other()));
        yield all.size() + Selection.total(all);
      }
    };
  }
}
