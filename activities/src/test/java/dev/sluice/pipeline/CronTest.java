package dev.sluice.pipeline;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sluice.support.SluiceException;
import java.time.Instant;
import java.time.ZoneId;
import java.time.ZonedDateTime;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CronTest {
  private static final List<String> MONTHS =
      List.of("JAN feb Mar APR may Jun JUL aug Sep OCT nov Dec".split(" "));
  private static final List<String> WEEKDAYS = List.of("SUN mon Tue WED thu Fri SAT".split(" "));

  /** None repeats an hour east of Greenwich. For that, CronIT has Temporal as its oracle. */
  private static final List<String> ZONES =
      List.of("UTC", "America/New_York", "America/Santiago", "Asia/Kathmandu");

  /** Just before the clocks change in New York and in Santiago, and before a leap day. */
  private static final List<String> DAYS =
      List.of("2027-03-13", "2027-11-06", "2027-04-03", "2027-09-04", "2028-02-28");

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          0 6 * * SAT-SUN      | 0 6 * * 0,6
          0 6 * * 5-7          | 0 6 * * 0,5,6
          0 6 * * mon-Sun      | 0 6 * * *
          0 6 * * 0-7          | 0 6 * * *
          0 6 * * 7-0          | 0 6 * * 0
          0 6 * * FRI-MON/2    | 0 6 * * 0,5
          0 6 * * 1/2          | 0 6 * * 0,1,3,5
          5/15 22-2 * * *      | 5,20,35,50 0,1,2,22,23 * * *
          00 06 */10 NOV-FEB * | 0 6 1,11,21,31 1,2,11,12 *
          '  0  6 *\t* * '     | 0 6 * * *
          ' @Weekly'           | 0 0 * * 0
          """)
  void eachFieldBecomesAStarOrNumbers(String text, String expanded) {
    assertThat(Cron.expand(text)).isEqualTo(expanded);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          ''                    | five fields
          0 0 6 * * *           | five fields
          @reboot               | five fields
          60 * * * *            | The minute takes a number from 0 to 59, not '60'
          99999999999 * * * *   | from 0 to 59
          0 0 0 * *             | from 1 to 31
          0 0 L * *             | from 1 to 31
          0 0 * MON *           | a name such as feb
          0 0 * * 8             | from 0 to 7
          */0 * * * *           | a step from 1 to 60
          */90 * * * *          | a step from 1 to 60
          /5 * * * *            | ranges and steps
          1,,2 * * * *          | ranges and steps
          1-2-3 * * * *         | ranges and steps
          0 0 ? * *             | ranges and steps
          0 0 * * 1#2           | ranges and steps
          0 0 1-31 * MON        | not both
          0 0 30,31 2 *         | never comes
          """)
  void aRefusalNamesTheExpression(String text, String message) {
    assertThatThrownBy(() -> Schedule.checkCron(text))
        .isInstanceOf(SluiceException.class)
        .hasMessageContaining("'" + text + "'")
        .hasMessageContaining(message);
  }

  @Property(seed = "4", tries = 200)
  void theTimesAreThoseFoundByTryingEachMinute(@ForAll long seed) {
    Random random = new Random(seed);
    Field any = new Field("*", Set.of());
    boolean byWeekday = random.nextBoolean();
    Field minute = field(random, 0, 59, List.of());
    Field hour = field(random, 0, 23, List.of());
    Field day = byWeekday ? any : field(random, 1, 31, List.of());
    Field month = random.nextInt(4) > 0 ? any : field(random, 1, 12, MONTHS);
    Field weekday = byWeekday ? field(random, 0, 6, WEEKDAYS) : any;
    String text = String.join(" ", minute.text, hour.text, day.text, month.text, weekday.text);
    ZoneId zone = ZoneId.of(ZONES.get(random.nextInt(ZONES.size())));
    Instant time =
        Instant.parse(DAYS.get(random.nextInt(DAYS.size())) + "T20:00:00Z")
            .plusSeconds(30L * random.nextInt(1200));
    Predicate<Instant> due =
        instant -> {
          ZonedDateTime local = instant.atZone(zone);
          return minute.has(local.getMinute())
              && hour.has(local.getHour())
              && day.has(local.getDayOfMonth())
              && month.has(local.getMonthValue())
              && weekday.has(local.getDayOfWeek().getValue() % 7);
        };
    Instant floor = time.truncatedTo(ChronoUnit.MINUTES);
    var next =
        Stream.iterate(floor.plusSeconds(60), each -> each.plusSeconds(60))
            .limit(4 * 366 * 24 * 60)
            .filter(due)
            .findFirst();
    if (next.isEmpty()) {
      assertThatThrownBy(() -> Cron.parse(text)).hasMessageContaining("never comes");
      return;
    }
    var last = Stream.iterate(floor, each -> each.minusSeconds(60)).filter(due).findFirst();

    for (String form : List.of(text, Cron.expand(text))) {
      Cron cron = Cron.parse(form);
      assertThat(List.of(cron.lastAtOrBefore(time, zone), cron.firstAfter(time, zone)))
          .as("'%s' in %s around %s", form, zone, time)
          .containsExactly(last.orElseThrow(), next.get());
    }
  }

  /** A field's text, and the values that it was written to mean. */
  private record Field(String text, Set<Integer> values) {
    boolean has(int value) {
      return text.equals("*") || values.contains(value);
    }
  }

  /** Walks round the dial from a value, and writes down where it began and ended. */
  private static Field field(Random random, int min, int max, List<String> names) {
    List<String> items = new ArrayList<>();
    Set<Integer> values = new HashSet<>();
    for (int left = random.nextInt(1, 3); left > 0; left--) {
      boolean star = random.nextInt(4) == 0;
      int from = star ? min : random.nextInt(min, max + 1);
      int length = star ? max - min : random.nextBoolean() ? 0 : random.nextInt(max - min + 1);
      int step = length == 0 || random.nextBoolean() ? 1 : random.nextInt(2, 7);
      int at = from;
      values.add(at);
      for (int walked = 1; walked <= length; walked++) {
        at = at == max ? min : at + 1;
        if (walked % step == 0) {
          values.add(at);
        }
      }
      String range =
          word(random, from, min, names) + (length == 0 ? "" : "-" + word(random, at, min, names));
      items.add((star ? "*" : range) + (step == 1 ? "" : "/" + step));
    }
    return new Field(String.join(",", items), values);
  }

  private static String word(Random random, int value, int min, List<String> names) {
    if (!names.isEmpty() && random.nextBoolean()) {
      return names.get(value - min);
    }
    return names.equals(WEEKDAYS) && value == 0 && random.nextBoolean() ? "7" : "" + value;
  }
}
