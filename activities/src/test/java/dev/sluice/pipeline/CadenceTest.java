package dev.sluice.pipeline;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sluice.workflow.Times;
import dev.sluice.workflow.Window;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.constraints.LongRange;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CadenceTest {
  @Provide
  Arbitrary<Cadence> cadences() {
    return Arbitraries.of("1m", "15m", "90m", "6h", "1d", "1w", "1mo")
        .map(Cadence::parse)
        .flatMap(
            later ->
                Arbitraries.of(
                    later,
                    Cadence.succeed(
                        Cadence.parse("1y"), Instant.parse("2001-01-01T00:00:00Z"), later)));
  }

  @Test
  void theIntervalCanChangeOnlyAtABorderOfBoth() {
    Cadence eras =
        Cadence.succeed(Cadence.parse("1y"), Times.parse("2006-01-01"), Cadence.parse("1mo"));

    assertThat(eras.count(new Window(Times.parse("2004-06-01"), Times.parse("2006-02-02"))))
        .isEqualTo(4);
    assertThatThrownBy(
            () ->
                Cadence.succeed(
                    Cadence.parse("1y"), Times.parse("2006-02-01"), Cadence.parse("1mo")))
        .hasMessageContaining("2006-02-01 is no such time");
  }

  @Property(seed = "3")
  void intervalsTileAnyWindow(
      @ForAll("cadences") Cadence cadence,
      @ForAll @LongRange(min = -1_000_000_000, max = 4_000_000_000L) long start,
      @ForAll @LongRange(min = 1, max = 200_000) long seconds) {
    Window window =
        Window.of(
            Instant.ofEpochSecond(start),
            Duration.ofSeconds(seconds * (cadence.label().matches(".*[mhd]") ? 1 : 200)));

    List<Window> intervals = cadence.intervals(window).toList();

    assertThat(intervals).hasSize((int) cadence.count(window)).allMatch(window::overlaps);
    assertThat(Window.join(intervals)).containsExactly(cadence.cover(window));
    assertThat(cadence.cover(window).span(window)).isEqualTo(cadence.cover(window));
    assertThat(intervals)
        .allMatch(interval -> cadence.intervalAt(interval.to().minusNanos(1)).equals(interval));
  }

  @Property(seed = "4")
  void aFileNameTellsTheTimeThatItWasMadeFrom(@ForAll @LongRange(max = 1_000_000) long hours) {
    FileNames names = new FileNames("archive/%Y-%m-%d-%-H.json.gz");
    Instant time = Instant.EPOCH.plus(hours, ChronoUnit.HOURS);
    String name = FileNames.baseName(names.of(time));

    assertThat(names.matches(name)).isTrue();
    assertThat(names.timeOf(name)).contains(time);
    assertThat(names.timeOf(name.replace(".gz", " (1).ZIP"))).contains(time);
  }

  @ParameterizedTest
  @ValueSource(strings = {"30s", "90s", "0m", "0y", "daily", "101y"})
  void refusesWhatIsNoLengthInWholeMinutes(String text) {
    assertThatThrownBy(() -> Cadence.parse(text)).hasMessageContaining("cannot be an interval");
  }
}
