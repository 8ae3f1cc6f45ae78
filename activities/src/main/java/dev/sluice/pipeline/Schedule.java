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
 * @param offset how long after each multiple of {@code every} since 1970 a tick is due
 * @param delay how long after its due time a tick starts
 * @param start where catching up starts; if absent, when the schedule was first applied
 * @param recheck how far back a tick looks again for files that were absent
 * @param poll the time between two looks for a late file
 * @param deadline how long after its due time a tick must be done
 */
public record Schedule(
    @Nullable String cron,
    @Nullable Duration every,
    Duration offset,
    ZoneId zone,
    Duration delay,
    boolean catchUp,
    @Nullable Instant start,
    Duration recheck,
    Duration poll,
    @Nullable Duration deadline) {

  /** With neither {@code cron} nor {@code every}, a tick is due at the end of each interval. */
  static Schedule read(Section section, Variables variables, Cadence cadence) {
    Ticks ticks =
        given(section, variables)
            .map(given -> local(given, variables.zone()))
            .orElseGet(cadence::ticks);
    Function<String, Optional<Section>> setting = key -> section.find(key).map(variables::fill);
    return new Schedule(
        ticks.cron(),
        ticks.every(),
        ticks.offset(),
        zone(section, variables),
        variables.fill(section.get("delay")).as("0s", Durations::parse),
        variables.fill(section.get("catchup")).as("true", Values::flag),
        setting
            .apply("start")
            .map(value -> value.as(text -> Times.parse(text, variables.zone())))
            .orElse(null),
        variables.fill(section.get("recheck")).as("3d", Durations::parse),
        variables.fill(section.get("poll")).as("1m", Schedule::wholeSeconds),
        setting.apply("deadline").map(value -> value.as(Durations::parse)).orElse(null));
  }

  /** Returns the intervals from each tick to the next, for {@code interval: schedule}. */
  static Cadence intervals(Section section, Variables variables) {
    ZoneId zone = variables.zone();
    Ticks ticks =
        given(section, variables)
            .orElseThrow(
                () ->
                    SluiceException.invalid(
                        "'schedule' needs a schedule with a cron or an every."));
    if (!zone(section, variables).getRules().equals(zone.getRules())) {
      throw SluiceException.invalid(
          "intervals are in the pipeline's time zone, and its schedule has another. Move timezone"
              + " to the top of pipeline.yaml.");
    }
    if (ticks.cron() != null) {
      return Cadence.parse(ticks.cron(), zone, Instant.EPOCH);
    }
    Duration every = requireNonNull(ticks.every());
    return byTheClock(every, zone).orElseGet(() -> Cadence.every(every, zone));
  }

  private static Optional<Ticks> given(Section section, Variables variables) {
    section.allow(
        "cron", "every", "timezone", "delay", "catchup", "start", "recheck", "poll", "deadline");
    Optional<Ticks> cron =
        section.find("cron").map(value -> Ticks.at(variables.fill(value).as(Schedule::checkCron)));
    Optional<Ticks> every =
        section
            .find("every")
            .map(
                value ->
                    Ticks.every(variables.fill(value).as(Schedule::wholeSeconds), Instant.EPOCH));
    if (cron.isPresent() && every.isPresent()) {
      throw section.error("give either cron or every, not both.");
    }
    if (cron.isEmpty() && section.find("timezone").isPresent()) {
      throw section
          .require("timezone")
          .error(
              "a timezone needs a cron here. For local intervals, move it to the top of"
                  + " pipeline.yaml.");
    }
    return cron.or(() -> every);
  }

  private static ZoneId zone(Section section, Variables variables) {
    return section
        .find("timezone")
        .map(name -> variables.fill(name).as(Schedule::zoneNamed))
        .orElse(variables.zone());
  }

  private static Ticks local(Ticks given, ZoneId zone) {
    return Optional.ofNullable(given.every())
        .flatMap(every -> byTheClock(every, zone))
        .map(Cadence::ticks)
        .orElse(given);
  }

  /** Minutes that divide an hour, and hours that divide a day, count from the local midnight. */
  private static Optional<Cadence> byTheClock(Duration every, ZoneId zone) {
    long seconds = every.toSeconds();
    boolean divides =
        (seconds % 60 == 0 && 3600 % seconds == 0)
            || (seconds % 3600 == 0 && 86_400 % seconds == 0);
    return divides && !Times.isUtc(zone)
        ? Optional.of(Cadence.parse(Durations.format(every), zone, Instant.EPOCH))
        : Optional.empty();
  }

  /** Returns the time from the last tick due at or before {@code time} to the next one. */
  public Window period(Instant time) {
    if (cron == null) {
      Borders ticks = new EvenBorders(Instant.EPOCH.plus(offset), requireNonNull(every));
      return new Window(ticks.floor(time), ticks.next(time));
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
