package dev.sluice.histories;

import static java.time.temporal.ChronoUnit.DAYS;
import static java.time.temporal.ChronoUnit.HOURS;

import dev.sluice.histories.Model.Clock;
import dev.sluice.histories.Model.Grain;
import dev.sluice.histories.Model.Kind;
import dev.sluice.histories.Query.Input;
import dev.sluice.histories.Query.Join;
import dev.sluice.histories.Query.Note;
import dev.sluice.histories.Query.Shape;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.IntStream;

/** Draws a small pipeline whose tables have one right content, whatever its files hold. */
final class PipelineGenerator {
  private final Dice dice;
  private final Place zone;
  private final ChronoUnit interval;
  private final List<Model> models = new ArrayList<>();

  private PipelineGenerator(Dice dice, Place zone) {
    this.zone = zone;
    this.dice = dice;
    this.interval = dice.oneOf(HOURS, DAYS);
  }

  static Pipeline draw(Dice dice, int size, Place place) {
    PipelineGenerator generator = new PipelineGenerator(dice, place);
    generator.addSourceModel("bronze.sales", Kind.BRONZE, Clock.DELIVERY);
    if (!dice.oneIn(6)) {
      generator.addSilver();
    }
    while (generator.models.size() < size) {
      generator.addDerived();
    }
    return new Pipeline("shop", "sales", generator.interval, place, List.copyOf(generator.models));
  }

  private void addSourceModel(String name, Kind kind, Clock clock) {
    models.add(
        new Model(name, kind, clock, new Grain("", interval), Model.Key.NONE, Query.OF_SOURCE));
  }

  private void addSilver() {
    Clock clock = dice.oneOf(Clock.DELIVERY, Clock.EVENT);
    boolean dedupes = !dice.oneIn(3);
    ChronoUnit span = clock == Clock.EVENT ? HOURS : dedupes ? DAYS : interval;
    boolean rated = (!dedupes || interval == DAYS) && dice.oneIn(4);
    models.add(
        new Model(
            "silver.sales",
            Kind.SILVER,
            clock,
            new Grain("", span),
            dedupes ? new Model.Key("id", false) : Model.Key.NONE,
            new Query(Input.of(0), Shape.PLAIN, rated, 0, Note.NONE)));
  }

  private void addDerived() {
    switch (dice.between(1, 11)) {
      case 1, 2 -> addView();
      case 3 -> addWhole(Kind.TABLE, dice.oneOf(Clock.NONE, Clock.EVENT, Clock.DATE));
      case 4, 5, 6 -> addWindow();
      case 7, 8 -> addWhole(Kind.PARTITIONS, dice.oneOf(Clock.EVENT, Clock.DATE, Clock.DATE));
      case 9, 10 -> addKeyed(Kind.MERGE);
      default -> addKeyed(Kind.HISTORY);
    }
  }

  /** A view with a time column keeps its parent's, since it passes windows on to that parent. */
  private void addView() {
    if (dice.oneIn(3)) {
      addWhole(Kind.VIEW, Clock.NONE);
      return;
    }
    int parent = parent(Model::timed);
    Input input =
        dice.oneIn(3)
            ? new Input(parent, Join.LOOKUP, lookup(), Duration.ZERO, false)
            : Input.of(parent);
    Shape shape = input.join() == Join.NONE ? Shape.PLAIN : Shape.ROWS;
    Grain grain = new Grain("", models.get(parent).spanOfChildren());
    add(Kind.VIEW, models.get(parent).clock(), grain, Model.Key.NONE, input, shape, dice.oneIn(5));
  }

  /** Adds a model that equals its query over all rows of its parents. */
  private void addWhole(Kind kind, Clock clock) {
    int parent = anyParent();
    Input input = input(parent, Duration.ZERO, !models.get(parent).timed() || !dice.oneIn(3));
    Shape shape =
        dice.oneOf(Shape.ROWS, Shape.RUNNING, Shape.BY_ID, Shape.BY_SHOP, Shape.BY_SHOP_HAVING);
    boolean partitions = kind == Kind.PARTITIONS;
    Grain grain = partitions ? grain(input) : new Grain("", DAYS);
    add(kind, clock, grain, Model.Key.NONE, input, shape, !partitions && dice.oneIn(2));
  }

  private void addWindow() {
    Duration lookback =
        dice.oneIn(4) ? Duration.ofDays(interval == DAYS ? 2 : dice.between(1, 2)) : Duration.ZERO;
    Input input = input(parent(Model::timed), lookback, false);
    Grain grain = grain(input);
    Clock clock = grain.span() == DAYS && dice.oneIn(2) ? Clock.DATE : Clock.SLOT;
    Shape shape =
        lookback.isZero()
            ? dice.oneOf(Shape.ROWS, Shape.RUNNING, Shape.SUMMARY, Shape.BY_SHOP)
            : dice.oneOf(Shape.RUNNING, Shape.SUMMARY);
    add(Kind.WINDOW, clock, grain, Model.Key.NONE, input, shape, dice.oneIn(2));
  }

  /** No query gives two rows of a key that tie within a span, which {@code merge_key} blocks. */
  private void addKeyed(Kind kind) {
    int place = anyParent();
    Model parent = models.get(place);
    Clock clock = kind == Kind.MERGE && !dice.oneIn(3) ? Clock.EVENT : Clock.NONE;
    boolean newestBy = !dice.oneIn(3) || (kind == Kind.HISTORY && !parent.timed());

    if (hasEachIdOnceInASpan(parent) && !dice.oneIn(3)) {
      Input input = Input.of(place);
      Grain grain = grain(input);
      // Only then is the delivery interval, by which a plain select is evaluated, also the span.
      boolean oneSpan = parent.clock() == Clock.DELIVERY && grain.span() == interval;
      Model.Key key = new Model.Key("id", newestBy || (kind == Kind.HISTORY && !oneSpan));
      add(kind, clock, grain, key, input, Shape.PLAIN, oneSpan && dice.oneIn(2));
      return;
    }
    Input input = input(place, Duration.ZERO, !parent.timed());
    Shape shape =
        dice.oneOf(Shape.BY_SHOP, newestBy ? Shape.BY_ID_AND_TIME : Shape.BY_ID, Shape.BY_ID);
    Model.Key key = new Model.Key(shape == Shape.BY_SHOP ? "shop" : "id", newestBy);
    add(kind, clock, grain(input), key, input, shape, parent.timed() && dice.oneIn(3));
  }

  /** No generated file repeats an id, so a carrier has each once in a delivery interval. */
  private static boolean hasEachIdOnceInASpan(Model model) {
    return switch (model.kind()) {
      case BRONZE -> true;
      case SILVER -> model.clock() == Clock.DELIVERY || model.dedupes();
      case MERGE -> model.key().column().equals("id");
      default -> false;
    };
  }

  private Input input(int parent, Duration lookback, boolean bySale) {
    Join join = dice.oneOf(Join.NONE, Join.NONE, Join.NONE, Join.UNION, Join.LOOKUP, Join.ALL);
    if (join == Join.UNION && !models.get(parent).timed()) {
      join = Join.NONE;
    }
    int other =
        switch (join) {
          case NONE -> -1;
          case UNION -> parent(Model::timed);
          case LOOKUP -> lookup();
          case ALL -> anyParent();
        };
    return new Input(parent, join, other, lookback, bySale);
  }

  /** Says {@code day} outright wherever the span would rest on more than the documented rules. */
  private Grain grain(Input input) {
    Model parent = models.get(input.parent());
    List<Model> timed = new ArrayList<>(List.of(parent));
    if (input.join() != Join.NONE && models.get(input.other()).timed()) {
      timed.add(models.get(input.other()));
    }
    String setting = dice.oneOf("", "interval", "hour", "day");
    if (parent.timed() && timed.stream().allMatch(model -> model.spanOfChildren() == HOURS)) {
      if (interval == DAYS) {
        boolean hourly = timed.stream().allMatch(this::isByEventTime) && !setting.equals("day");
        setting = hourly ? "hour" : "day";
      }
      return new Grain(setting, setting.equals("day") ? DAYS : HOURS);
    }
    boolean coarserOnlyByAll = input.join() == Join.ALL && parent.spanOfChildren() == HOURS;
    // Over a parent that is kept by event time, a finer setting stands, which local dates refuse.
    boolean tooFine = zone.isLocal() && !setting.isEmpty() && parent.clock() != Clock.DELIVERY;
    return new Grain(coarserOnlyByAll || tooFine ? "day" : setting, DAYS);
  }

  private boolean isByEventTime(Model model) {
    return model.kind() == Kind.VIEW
        ? isByEventTime(models.get(model.query().input().parent()))
        : model.kind() == Kind.SILVER && model.clock() == Clock.EVENT;
  }

  private int anyParent() {
    return parent(model -> true);
  }

  /** Prefers late models, for long chains. A view with a variable has no children. */
  private int parent(Predicate<Model> suits) {
    List<Integer> places =
        places(
            suits.and(
                model ->
                    model.kind() != Kind.LOOKUP
                        && !(model.kind() == Kind.VIEW && model.query().rated())));
    return Math.max(dice.pick(places), dice.pick(places));
  }

  private int lookup() {
    Predicate<Model> isLookup = model -> model.kind() == Kind.LOOKUP;
    if (places(isLookup).isEmpty()) {
      addSourceModel("lookups.fees", Kind.LOOKUP, Clock.NONE);
    }
    return places(isLookup).get(0);
  }

  private List<Integer> places(Predicate<Model> suits) {
    return IntStream.range(0, models.size())
        .filter(i -> suits.test(models.get(i)))
        .boxed()
        .toList();
  }

  private void add(
      Kind kind, Clock clock, Grain grain, Model.Key key, Input input, Shape shape, boolean rated) {
    Query query = new Query(input, shape, rated, 0, dice.oneOf(Note.NONE, Note.NUMBER));
    models.add(new Model("gold.m" + models.size(), kind, clock, grain, key, query));
  }
}
