package dev.sluice.histories;

import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;

/**
 * A generated model. All but the lookup give {@code id}, {@code shop}, {@code amount} and {@code
 * sold_at}, so that any model can be the parent of any other.
 */
record Model(String name, Kind kind, Clock clock, Grain grain, Key key, Query query) {
  enum Kind {
    BRONZE,
    LOOKUP,
    SILVER,
    VIEW,
    TABLE,
    WINDOW,
    PARTITIONS,
    MERGE,
    HISTORY
  }

  /** The model's time column. */
  enum Clock {
    NONE(""),
    DELIVERY("interval_start"),
    EVENT("sold_at"),
    SLOT("slot"),
    DATE("slot_date");

    final String column;

    Clock(String column) {
      this.column = column;
    }

    /** Whether the time column is one more than those that every model has. */
    boolean addsColumn() {
      return this != NONE && this != EVENT;
    }
  }

  /** The {@code grain} setting, which is empty if left out, and the span that results. */
  record Grain(String setting, ChronoUnit span) {}

  /** The column of {@code dedupe_by} or {@code unique_key}, and whether {@code sold_at} ranks. */
  record Key(String column, boolean newestBy) {
    static final Key NONE = new Key("", false);
  }

  boolean timed() {
    return clock != Clock.NONE;
  }

  boolean dedupes() {
    return kind == Kind.SILVER && !key.equals(Key.NONE);
  }

  /** Whether the model is derived from others, and built a part at a time. */
  boolean incremental() {
    return List.of(Kind.WINDOW, Kind.PARTITIONS, Kind.MERGE, Kind.HISTORY).contains(kind);
  }

  /** The shortest span of a child that reads this model by window. */
  ChronoUnit spanOfChildren() {
    return switch (kind) {
      case TABLE, PARTITIONS, MERGE -> ChronoUnit.DAYS;
      default -> grain.span();
    };
  }

  /** The columns that are compared with the oracle's. */
  List<String> columns() {
    if (kind == Kind.LOOKUP) {
      return List.of("shop", "amount");
    }
    List<String> columns = new ArrayList<>(List.of("id", "shop", "amount", "sold_at"));
    if (clock.addsColumn()) {
      columns.add(clock.column);
    }
    if (kind == Kind.HISTORY) {
      columns.addAll(List.of("valid_from", "valid_to"));
    }
    if (query.note() != Query.Note.NONE) {
      columns.add("note");
    }
    return columns;
  }

  Model named(String newName) {
    return new Model(newName, kind, clock, grain, key, query);
  }

  Model with(Query newQuery) {
    return new Model(name, kind, clock, grain, key, newQuery);
  }
}
