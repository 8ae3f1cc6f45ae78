package dev.sluice.connectors.database;

import dev.sluice.api.Column;
import dev.sluice.api.Failure;
import dev.sluice.api.Interval;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneOffset;

/**
 * The values of a time column that belong to an interval.
 *
 * @param position that of the column among the fields
 */
record Window(Field field, int position, Interval interval, Times times) {
  /** Returns a moment as a value of the column's own type. */
  Object bound(Instant moment) {
    return field.column().type() == Column.Type.DATE
        ? new Times(interval.zone()).firstDateFrom(moment)
        : field.form() == Field.Form.LOCAL
            ? times.firstTimeFrom(moment)
            : moment.atOffset(ZoneOffset.UTC);
  }

  boolean holds(Object time) {
    Instant moment =
        time instanceof LocalDate date
            ? date.atStartOfDay(interval.zone()).toInstant()
            : (Instant) time;
    return !moment.isBefore(interval.from()) && moment.isBefore(interval.to());
  }

  Failure timeless(String what) {
    return Failure.permanent(
        ("A row belongs to no interval, since its '%1$s' is %2$s. Correct such rows, choose another"
             + " time_column, or replace 'table' by a 'query' that gives them a time or leaves them"
             + " out.")
            .formatted(field.name(), what));
  }
}
