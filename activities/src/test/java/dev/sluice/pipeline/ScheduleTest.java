package dev.sluice.pipeline;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sluice.support.Section;
import dev.sluice.workflow.Times;
import java.time.Instant;
import java.time.ZoneId;
import java.util.Map;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ScheduleTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          15m | {}                                           | 2025-01-15T13:30 | 2025-01-15T13:15..13:30
          15m | {}                                           | 2025-01-15T13:44 | 2025-01-15T13:15..13:30
          15m | {every: 1h}                                  | 2025-01-15T13:00 | 2025-01-15T12:00..13:00
          1d  | {every: 1h}                                  | 2025-01-15T13:00 | 2025-01-14
          1d  | {cron: 0 6 * * *, timezone: Europe/Oslo}     | 2025-01-15T05:00 | 2025-01-14
          1h  | {cron: 0 6 * * *, timezone: Europe/Oslo}     | 2025-03-30T04:00 | 2025-03-29T05:00..2025-03-30T04:00
          1d  | {cron: 0 1 * * MON-FRI}                      | 2025-01-13T01:00 | 2025-01-10..2025-01-13
          1d  | {cron: '@weekly'}                            | 2025-01-12       | 2025-01-05..2025-01-12
          1mo | {}                                           | 2025-03-01       | 2025-02-01..2025-03-01
          """)
  void aTickRunsTheIntervalsThatEndedSinceTheOneBefore(
      String interval, String yaml, String time, String window) {
    Schedule schedule = read(interval, yaml);

    assertThat(
            schedule
                .windowOf(schedule.period(Times.parse(time)).from(), Cadence.parse(interval))
                .label())
        .isEqualTo(window);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          {cron: daily}                       | is not a cron expression
          {cron: 0 0 1 * 1}                   | not both
          {cron: 0 0 * * *, every: 1h}        | either cron or every
          {cron: 0 0 * * *, timezone: Oslo}   | is not a time zone
          {timezone: UTC}                     | needs a cron
          {dedline: 1h}                       | Did you mean 'deadline'?
          """)
  void aMistakeIsNamed(String yaml, String message) {
    assertThatThrownBy(() -> read("1h", yaml))
        .hasMessageContaining("pipeline.yaml:1")
        .hasMessageContaining(message);
  }

  /** Without the zone at the top, the first of these ran each day 23 hours late. */
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          Europe/London    | 1d       | {cron: 0 0 * * *}       | 2025-07-02       | 2025-07-01
          Europe/London    | 1d       | {}                      | 2025-07-02       | 2025-07-01
          Europe/London    | 1d       | {every: 1d}             | 2025-10-27       | 2025-10-26
          America/Santiago | 1d       | {}                      | 2025-09-07       | 2025-09-06
          Asia/Kolkata     | 1h       | {}                      | 2025-07-02T06:00 | 2025-07-02T05:00..06:00
          Europe/Berlin    | 6h       | {}                      | 2025-03-30T06:00 | 2025-03-30T00:00..06:00
          Europe/Berlin    | 4w       | {}                      | 2025-04-23       | 2025-03-26..2025-04-23
          UTC              | 7h       | {}                      | 2025-01-02T04:00 | 2025-01-01T21:00..2025-01-02T04:00
          UTC              | 3mo      | {}                      | 2025-07-01       | 2025-04-01..2025-07-01
          UTC              | schedule | {cron: 0 0 * * MON-FRI} | 2025-01-13       | 2025-01-10..2025-01-13
          Europe/Berlin    | schedule | {cron: 0 6 * * MON-FRI} | 2025-03-31T06:00 | 2025-03-28T06:00..2025-03-31T06:00
          Europe/Berlin    | schedule | {every: 1d}             | 2025-03-31       | 2025-03-30
          """)
  void aTickRunsOneIntervalAsSoonAsItEnds(
      String name, String interval, String yaml, String time, String window) {
    ZoneId zone = ZoneId.of(name);
    Variables variables =
        new Variables("p", Section.of("", null), Map.of(), zone, java.util.Set.of());
    Section settings =
        Section.parse(
            "pipeline.yaml",
            "{start: 2025-01-01, interval: %s, schedule: %s}".formatted(interval, yaml));
    Cadence cadence = Timing.read(settings, variables).cadence();
    Schedule schedule = Schedule.read(settings.get("schedule"), variables, cadence);
    Instant due = Times.parse(time, zone);

    assertThat(schedule.period(due).from()).isEqualTo(due);
    assertThat(schedule.windowOf(due, cadence).label(zone)).isEqualTo(window);
    assertThat(cadence.count(schedule.windowOf(due, cadence))).isOne();
  }

  private static Schedule read(String interval, String yaml) {
    return Schedule.read(
        Section.parse("pipeline.yaml", yaml),
        new Variables("p", Section.of("", null), Map.of(), ZoneId.of("UTC"), java.util.Set.of()),
        Cadence.parse(interval));
  }
}
