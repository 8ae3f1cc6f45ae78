package dev.sluice.pipeline;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sluice.workflow.Times;
import dev.sluice.workflow.Window;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.time.temporal.ChronoUnit;
import java.time.zone.ZoneOffsetTransition;
import java.util.List;
import java.util.stream.Stream;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Intervals, labels and file names where the clocks change. */
class LocalTimeTest {
  private static final ZoneId BERLIN = ZoneId.of("Europe/Berlin");

  /** A time within two days of a change of a zone's clocks, if it has any. */
  record Moment(ZoneId zone, Instant time) {}

  /** Among them: half hours, a change by half an hour, skipped midnights and a skipped day. */
  @Provide
  Arbitrary<Moment> moments() {
    return Combinators.combine(
            Arbitraries.of(
                    "UTC",
                    "Europe/Berlin",
                    "Europe/London",
                    "America/Santiago",
                    "America/Havana",
                    "America/St_Johns",
                    "Asia/Kolkata",
                    "Asia/Kathmandu",
                    "Australia/Adelaide",
                    "Australia/Lord_Howe",
                    "Pacific/Apia",
                    "Pacific/Chatham",
                    "Antarctica/Troll")
                .map(ZoneId::of),
            Arbitraries.integers().between(0, 60),
            Arbitraries.oneOf(
                Arbitraries.integers().between(-8, 8).map(quarters -> quarters * 900),
                Arbitraries.integers().between(-172_800, 172_800)))
        .as(
            (zone, quarter, seconds) -> {
              Instant after = Times.parse("2010-01-01").plus(Duration.ofDays(91L * quarter));
              ZoneOffsetTransition change = zone.getRules().nextTransition(after);
              return new Moment(
                  zone, (change == null ? after : change.getInstant()).plusSeconds(seconds));
            });
  }

  @Provide
  Arbitrary<String> lengths() {
    return Arbitraries.of(
        "15m",
        "45m",
        "1h",
        "90m",
        "2h",
        "6h",
        "7h",
        "1d",
        "2d",
        "1w",
        "4w",
        "1mo",
        "3mo",
        "5mo",
        "2y",
        "0 0 * * 1-5",
        "30 2 * * *",
        "0 */2 * * *");
  }

  @Property(seed = "5", tries = 3000)
  void intervalsHaveNoGapAndNoOverlap(
      @ForAll("moments") Moment moment,
      @ForAll("lengths") String length,
      @ForAll @IntRange(min = 1, max = 40) int count) {
    Cadence cadence = Cadence.parse(length, moment.zone(), Times.parse("2015-03-04"));
    List<Window> intervals =
        Stream.iterate(cadence.intervalAt(moment.time()), last -> cadence.intervalAt(last.to()))
            .limit(count)
            .toList();
    Window all = Window.span(intervals);

    assertThat(intervals.get(0).contains(moment.time())).isTrue();
    for (int i = 0; i < count; i++) {
      Window interval = intervals.get(i);
      assertThat(interval.from()).isEqualTo(i == 0 ? all.from() : intervals.get(i - 1).to());
      assertThat(cadence.intervalAt(interval.from())).isEqualTo(interval);
      assertThat(cadence.intervalAt(interval.to().minusNanos(1))).isEqualTo(interval);
    }
    assertThat(cadence.cover(all)).isEqualTo(all);
    assertThat(cadence.count(all)).isEqualTo(count);
  }

  @Property(seed = "6")
  void aDayIsMadeOfWholeIntervals(@ForAll("moments") Moment moment) {
    Window day = Window.dayAt(moment.time(), moment.zone());

    assertThat(Cadence.parse("1d", moment.zone(), Instant.EPOCH).intervalAt(moment.time()))
        .isEqualTo(day);
    assertThat(List.of("15m", "1h", "90m", "6h"))
        .allMatch(
            length -> Cadence.parse(length, moment.zone(), Instant.EPOCH).cover(day).equals(day));
  }

  @Property(seed = "7")
  void aTimeReadsBackFromItsLabelAndItsFileName(@ForAll("moments") Moment moment) {
    Instant time = moment.time().truncatedTo(ChronoUnit.MINUTES);
    FileNames names = new FileNames("%Y%m%d%H%M%z.csv", moment.zone());

    assertThat(Times.parse(Times.format(time, moment.zone()), moment.zone())).isEqualTo(time);
    assertThat(names.timeOf(names.of(time))).contains(time);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          Europe/Berlin    | 1d  | 2025-03-30T12:00       | 2025-03-30                                  | 23
          Europe/Berlin    | 1d  | 2025-10-26T12:00       | 2025-10-26                                  | 25
          Europe/Berlin    | 6h  | 2025-10-26T02:30       | 2025-10-26T00:00..06:00                     | 7
          Europe/Berlin    | 1h  | 2025-10-26T02:30       | 2025-10-26T02:00+02:00..02:00+01:00         | 1
          America/Santiago | 1d  | 2025-09-07             | 2025-09-07                                  | 23
          Asia/Kolkata     | 1h  | 2025-01-15T00:00Z      | 2025-01-15T05:00..06:00                     | 1
          UTC              | 7h  | 2025-02-06T00:00       | 2025-02-05T21:00..2025-02-06T04:00          | 7
          UTC              | 2d  | 2025-02-04             | 2025-02-03..2025-02-05                      | 48
          UTC              | 1w  | 2025-02-05             | 2025-02-03..2025-02-10                      | 168
          UTC              | 4w  | 2025-03-05             | 2025-03-05..2025-04-02                      | 672
          UTC              | 3mo | 2025-02-05             | 2025-01-01..2025-04-01                      | 2160
          UTC              | 5mo | 2025-02-05             | 2025-02-01..2025-07-01                      | 3600
          UTC              | 2y  | 2026-12-31             | 2025-01-01..2027-01-01                      | 17520
          """)
  void aFeedThatStartsOnTheFifthOfFebruary(
      String name, String length, String time, String label, long hours) {
    ZoneId zone = ZoneId.of(name);
    Window interval =
        Cadence.parse(length, zone, Times.parse("2025-02-05", zone))
            .intervalAt(Times.parse(time, zone));

    assertThat(interval.label(zone)).isEqualTo(label);
    assertThat(Duration.between(interval.from(), interval.to())).hasHours(hours);
  }

  @Test
  void aNameWithADayAloneMeansTheIntervalThatStartsOnThatDay() {
    FileNames names = new FileNames("%Y%m%d.csv", BERLIN);
    Cadence mornings = Cadence.parse("0 6 * * *", BERLIN, Instant.EPOCH);

    assertThat(names.intervalOf(names.timeOf("20250701.csv").orElseThrow(), mornings))
        .isEqualTo("2025-07-01T04:00:00Z");
  }
}
