package dev.sluice.warehouse;

import static java.util.Objects.requireNonNull;

import dev.sluice.workflow.Times;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A row of a result, with values as {@link Column.Type} lists them. */
public record Row(List<@Nullable Object> values) {
  public static Row of(@Nullable Object... values) {
    return new Row(Arrays.asList(values));
  }

  public @Nullable Object get(int index) {
    return values.get(index);
  }

  public String text(int index) {
    return String.valueOf(get(index));
  }

  /** Returns 0 for null, which is what a sum over no rows gives. */
  public long count(int index) {
    return get(index) instanceof Number number ? number.longValue() : 0;
  }

  public double number(int index) {
    return get(index) instanceof Number number ? number.doubleValue() : 0;
  }

  /** Returns a timestamp, or the midnight that starts a date. */
  public Instant time(int index) {
    return time(index, ZoneOffset.UTC);
  }

  /** The same, where a date is a day of {@code zone}. */
  public Instant time(int index, ZoneId zone) {
    return get(index) instanceof LocalDate day
        ? Times.startOf(day, zone)
        : (Instant) requireNonNull(get(index));
  }
}
