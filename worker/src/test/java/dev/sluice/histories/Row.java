package dev.sluice.histories;

import static java.util.stream.Collectors.joining;

import dev.sluice.histories.Model.Clock;
import java.time.Instant;

/**
 * A row of any model.
 *
 * @param stamp the value of an added time column, or {@code valid_from}
 * @param validTo null except in a past version of a history
 */
record Row(long id, String shop, long amount, Instant soldAt, Instant stamp, Instant validTo) {
  Row(long id, String shop, long amount, Instant soldAt, Instant stamp) {
    this(id, shop, amount, soldAt, stamp, null);
  }

  Instant time(Clock clock) {
    return clock == Clock.EVENT ? soldAt : stamp;
  }

  Row withAmount(long newAmount) {
    return new Row(id, shop, newAmount, soldAt, stamp);
  }

  Row stamped(Instant newStamp) {
    return new Row(id, shop, amount, soldAt, newStamp);
  }

  Row valid(Instant from, Instant to) {
    return new Row(id, shop, amount, soldAt, from, to);
  }

  /** The row as {@code Project.rows} shows it. */
  String text(Model model, Place place) {
    return model.columns().stream()
        .map(
            column ->
                String.valueOf(
                    column.equals(Clock.DATE.column) ? place.date(stamp) : value(model, column)))
        .collect(joining("|"));
  }

  Object value(Model model, String column) {
    return switch (column) {
      case "id" -> id;
      case "shop" -> shop;
      case "amount" -> amount;
      case "sold_at" -> soldAt;

      case "valid_to" -> validTo;
      case "note" -> model.query().note().value;
      default -> stamp;
    };
  }
}
