package dev.sluice.pipeline;

import dev.sluice.support.Section;
import dev.sluice.support.Values;
import dev.sluice.workflow.Durations;
import dev.sluice.workflow.Times;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import org.jspecify.annotations.Nullable;

/**
 * How a feed is cut up in time.
 *
 * @param start its first interval
 * @param beforeStart why nothing earlier can be loaded, if that is so
 * @param grace how long after its end an interval that the source lacks is still waiting
 * @param intervalsPerRun the most that one run takes, within its day
 */
public record Timing(
    Cadence cadence,
    Instant start,
    @Nullable String beforeStart,
    Duration grace,
    int intervalsPerRun) {
  private static final int MINUTES_A_DAY = 24 * 60;

  /**
   * A pipeline with a drop source and no interval groups its files by the hour in which they
   * arrive.
   */
  private static final Instant START_OF_DROPS = Instant.parse("2025-01-01T00:00:00Z");

  static boolean isOfJob(Section settings) {
    return settings.find("interval").isEmpty()
        && settings.find("start").isEmpty()
        && settings.get("sources").entries().values().stream()
            .filter(source -> !source.isText() && !source.isList())
            .noneMatch(source -> source.get("type").toString().equals("drop"));
  }

  static Timing read(Section settings, Variables variables) {
    if (isOfJob(settings)) {
      return new Timing(Cadence.ofJob(variables.zone()), Instant.EPOCH, null, Duration.ZERO, 1);
    }
    if (settings.find("interval").isEmpty() && settings.find("start").isEmpty()) {
      Cadence hours = Cadence.parse("1h", variables.zone(), START_OF_DROPS);
      return new Timing(hours, hours.first(START_OF_DROPS), null, Duration.ZERO, 1);
    }
    boolean oneAtATime =
        settings.find("tasks").isPresent(); // A command expects one interval, as in Airflow.
    Section interval = settings.require("interval");
    ZoneId zone = variables.zone();
    Instant start = variables.fill(settings.require("start")).as(text -> Times.parse(text, zone));
    Cadence cadence =
        Eras.read(
            interval,
            variables,
            (text, era) ->
                text.strip().equals("schedule")
                    ? Schedule.intervals(settings.get("schedule"), variables)
                    : Cadence.parse(text, zone, era.orElse(start)),
            Cadence::succeed);
    return new Timing(
        cadence,
        cadence.first(start),
        settings.find("before_start").map(why -> why.text().strip()).orElse(null),
        variables.fill(settings.get("grace")).as("1d", Durations::parse),
        variables
            .fill(settings.get("intervals_per_run"))
            .as(String.valueOf(oneAtATime ? 1 : MINUTES_A_DAY), Values::positive));
  }
}
