package dev.sluice.workflow;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.time.Duration;
import java.time.Instant;
import java.util.List;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.Size;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class WindowTest {
  @ParameterizedTest
  @CsvSource({
    "2025-01-15, 2025-01-16, 2025-01-15",
    "2025-01-15T13:30, 2025-01-15T14:00, 2025-01-15T13:30..14:00",
    "2025-01-15T23:45, 2025-01-16, 2025-01-15T23:45..24:00",
    "2025-01-15, 2025-01-17T06:00, 2025-01-15..2025-01-17T06:00"
  })
  void hasAShortLabel(String from, String to, String label) {
    assertThat(new Window(Times.parse(from), Times.parse(to)).label()).isEqualTo(label);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "2025-01-15T13:00",
        "2025-01-15 13:00",
        "2025-01-15T13",
        "2025-01-15T13:00:00Z",
        "2025-01-15T14:00:00.000+01:00"
      })
  void readsTimesAsPeopleTypeThem(String text) {
    assertThat(Times.parse(text)).isEqualTo("2025-01-15T13:00:00Z");
  }

  @ParameterizedTest
  @ValueSource(strings = {"2025-02-30", "15/01/2025", "yesterday", ""})
  void refusesWhatIsNoTime(String text) {
    assertThatThrownBy(() -> Times.parse(text)).hasMessageContaining("Write 2025-01-15");
  }

  @Property(seed = "1")
  void joinedWindowsCoverTheSameTimeAndNeverTouch(
      @ForAll @Size(max = 12) List<@IntRange(max = 40) Integer> starts) {
    List<Window> windows =
        starts.stream()
            .map(
                start -> Window.of(Instant.ofEpochSecond(start), Duration.ofSeconds(1 + start % 3)))
            .toList();

    List<Window> joined = Window.join(windows);

    for (int second = 0; second < 45; second++) {
      Instant time = Instant.ofEpochSecond(second);
      assertThat(joined.stream().anyMatch(w -> w.contains(time)))
          .isEqualTo(windows.stream().anyMatch(w -> w.contains(time)));
    }
    for (int i = 1; i < joined.size(); i++) {
      assertThat(joined.get(i).from()).isAfter(joined.get(i - 1).to());
    }
  }
}
