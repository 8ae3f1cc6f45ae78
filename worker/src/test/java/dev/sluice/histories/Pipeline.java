package dev.sluice.histories;

import dev.sluice.histories.Model.Kind;
import dev.sluice.histories.Query.Input;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;

/** A generated pipeline. Bronze is its first model, and parents come before their children. */
record Pipeline(String name, String source, ChronoUnit interval, Place place, List<Model> models) {

  static final int DEFAULT_RATE = 1;
  static final String CHECK = "amounts_sane";

  /** The largest amount that {@link #CHECK} passes. */
  static final int MAX_AMOUNT = 1000;

  /** The starts of the intervals that can have a file. The hourly ones cross two midnights. */
  List<Instant> slots() {
    IntStream offsets =
        interval == ChronoUnit.DAYS ? IntStream.range(0, 6) : IntStream.of(22, 23, 24, 25, 47, 48);
    return offsets.mapToObj(offset -> place.plus(place.first(), offset, interval)).toList();
  }

  Model model(int place) {
    return models.get(place);
  }

  boolean has(Kind kind) {
    return models.stream().anyMatch(model -> model.kind() == kind);
  }

  /** The last model that carries records. It has {@link #CHECK}. */
  Model checked() {
    return models.stream().filter(model -> model.kind() == Kind.SILVER).findAny().orElse(model(0));
  }

  /** Whether new rows leave a model stale, because they reach it by a parent with no time. */
  boolean goesStale() {
    return models.stream()
        .filter(Model::incremental)
        .map(model -> model.query().input())
        .anyMatch(this::readsUntimedRows);
  }

  private boolean readsUntimedRows(Input input) {
    return !model(input.parent()).timed()
        || (input.join() == Query.Join.ALL && !model(input.other()).timed());
  }

  Pipeline with(int place, Model model) {
    List<Model> changed = new ArrayList<>(models);
    changed.set(place, model);
    return new Pipeline(name, source, interval, this.place, List.copyOf(changed));
  }

  Pipeline named(String newName, String newSource) {
    return new Pipeline(newName, newSource, interval, place, models);
  }
}
