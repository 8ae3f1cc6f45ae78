package dev.sluice.pipeline;

import static java.util.Objects.requireNonNull;

import dev.sluice.support.Section;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Values;
import dev.sluice.workflow.Durations;
import dev.sluice.workflow.Times;
import dev.sluice.workflow.Window;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.util.Comparator;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * When a pipeline runs by itself. Exactly one of {@code cron} and {@code every} is set.
 *
 * @param delay how long after its due time a tick starts
 * @param start where catching up starts; if absent, when the schedule was first applied
 * @param recheck how far back a tick looks again for files that were absent
 * @param poll the time between two looks for a late file
 * @param deadline how long after its due time a tick must be done
 */
public record Schedule(
    @Nullable String cron,
    @Nullable Duration every,
    ZoneId zone,
    Duration delay,
    boolean catchUp,
    @Nullable Instant start,
    Duration recheck,
    Duration poll,
    @Nullable Duration deadline) {

  /** With neither {@code cron} nor {@code every}, a tick is due at the end of each interval. */
  static Schedule read(Section section, Variables variables, Cadence cadence) {
    section.allow(
        "cron", "every", "timezone", "delay", "catchup", "start", "recheck", "poll", "deadline");
    Function<String, Optional<Section>> setting = key -> section.find(key).map(variables::fill);
    String cron = setting.apply("cron").map(value -> value.as(Schedule::checkCron)).orElse(null);
    Duration every =
        setting.apply("every").map(value -> value.as(Schedule::wholeSeconds)).orElse(null);
    if (cron != null && every != null) {
      throw section.error("give either cron or every, not both.");
    }
    if (cron == null && section.find("timezone").isPresent()) {
      throw section
          .require("timezone")
          .error("a timezone needs a cron. Intervals count from midnight UTC.");
    }
    if (cron == null && every == null) {
      switch (cadence.unit()) {
        case YEARS -> cron = "0 0 1 1 *";
        case MONTHS -> cron = "0 0 1 * *";
        case WEEKS -> cron = "0 0 * * 1";
        default -> every = Duration.ofMinutes(cadence.amount());
      }
    }
    return new Schedule(
        cron,
        every,
        variables.fill(section.get("timezone")).as("UTC", Schedule::zoneNamed),
        variables.fill(section.get("delay")).as("0s", Durations::parse),
        variables.fill(section.get("catchup")).as("true", Values::flag),
        setting.apply("start").map(value -> value.as(Times::parse)).orElse(null),
        variables.fill(section.get("recheck")).as("3d", Durations::parse),
        variables.fill(section.get("poll")).as("1m", Schedule::wholeSeconds),
        setting.apply("deadline").map(value -> value.as(Durations::parse)).orElse(null));
  }

  /** Returns the time from the last tick due at or before {@code time} to the next one. */
  public Window period(Instant time) {
    if (cron == null) {
      long seconds = requireNonNull(every).toSeconds();
      return Window.of(
          Instant.ofEpochSecond(Math.floorDiv(time.getEpochSecond(), seconds) * seconds),
          requireNonNull(every));
    }
    Cron ticks = Cron.parse(cron);
    return new Window(ticks.lastAtOrBefore(time, zone), ticks.firstAfter(time, zone));
  }

  /** Returns the longest time between two of the next few ticks, such as a weekend. */
  public Duration longestPeriod(Instant from) {
    return Stream.iterate(period(from), last -> period(last.to()))
        .limit(cron == null ? 1 : 40)
        .map(period -> Duration.between(period.from(), period.to()))
        .max(Comparator.naturalOrder())
        .orElseThrow();
  }

  /** Returns the intervals that ended since the tick before, or else the last that has ended. */
  public Window windowOf(Instant due, Cadence cadence) {
    Instant end = cadence.floor(due);
    Instant previous = cadence.floor(period(due.minusSeconds(1)).from());
    return previous.isBefore(end)
        ? new Window(previous, end)
        : cadence.intervalAt(end.minusSeconds(1));
  }

  public String describe() {
    return cron != null
        ? cron + " " + zone.getId()
        : "every " + Durations.format(requireNonNull(every));
  }

  /**
   * Returns the five fields, if the text is a cron expression. Temporal needs it through {@link
   * Cron#expand}.
   */
  public static String checkCron(String text) {
    Cron unused = Cron.parse(text);
    return Cron.withoutNickname(text);
  }

  private static Duration wholeSeconds(String text) {
    Duration length = Durations.parse(text);
    if (length.toSeconds() == 0 || length.toMillisPart() != 0) {
      throw SluiceException.invalid("'" + text + "' must be one or more whole seconds.");
    }
    return length;
  }

  static ZoneId zoneNamed(String text) {
    if (!ZoneId.getAvailableZoneIds().contains(text)) {
      throw SluiceException.invalid(
          "'" + text + "' is not a time zone. Write a name such as Europe/Oslo.");
    }
    return ZoneId.of(text);
  }
}
