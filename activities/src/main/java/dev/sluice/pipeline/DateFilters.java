package dev.sluice.pipeline;

import com.hubspot.jinjava.interpret.JinjavaInterpreter;
import com.hubspot.jinjava.lib.filter.Filter;
import dev.sluice.workflow.Times;
import java.time.LocalDate;
import java.time.ZoneId;
import java.time.ZonedDateTime;
import java.time.format.DateTimeFormatter;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.TreeSet;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The filters {@code date_add} and {@code date_format}, for {@code ds}, the bounds of the interval,
 * and dates in variables.
 */
final class DateFilters {
  private static final Pattern AMOUNT = Pattern.compile("([-+]?\\d{1,6}) ?(s|m|h|d|w|mo|y)");
  private static final Map<String, String> PATTERNS =
      Map.ofEntries(
          Map.entry("%Y", "uuuu"),
          Map.entry("%y", "uu"),
          Map.entry("%m", "MM"),
          Map.entry("%d", "dd"),
          Map.entry("%H", "HH"),
          Map.entry("%M", "mm"),
          Map.entry("%S", "ss"),
          Map.entry("%j", "DDD"),
          Map.entry("%a", "EEE"),
          Map.entry("%A", "EEEE"),
          Map.entry("%b", "MMM"),
          Map.entry("%B", "MMMM"),
          Map.entry("%z", "xx"));

  private DateFilters() {}

  static List<Filter> all() {
    return List.of(
        new OfTime("date_add", DateFilters::add),
        new OfTime("date_format", (text, time, format) -> format(time, format)));
  }

  /**
   * Days and longer are those of the calendar in the pipeline's zone. A day stays a day unless
   * hours are added.
   */
  private static String add(String text, ZonedDateTime time, String amount) {
    Matcher parts = AMOUNT.matcher(amount.matches("[-+]?\\d+") ? amount + "d" : amount);
    if (!parts.matches()) {
      throw new IllegalArgumentException(
          "'" + amount + "' is not an amount of time. Write -1d, 6h, 2w, 1mo or 1y.");
    }
    ChronoUnit unit =
        switch (parts.group(2)) {
          case "s" -> ChronoUnit.SECONDS;
          case "m" -> ChronoUnit.MINUTES;
          case "h" -> ChronoUnit.HOURS;
          case "d" -> ChronoUnit.DAYS;
          case "w" -> ChronoUnit.WEEKS;
          case "mo" -> ChronoUnit.MONTHS;
          default -> ChronoUnit.YEARS;
        };
    ZonedDateTime sum = time.plus(Long.parseLong(parts.group(1)), unit);
    return isDay(text) && unit.isDateBased()
        ? sum.toLocalDate().toString()
        : sum.toInstant().toString();
  }

  private static String format(ZonedDateTime time, String format) {
    return Pattern.compile("%.?")
        .matcher(format)
        .replaceAll(
            code ->
                switch (code.group()) {
                  case "%%" -> "%";
                  case "%s" -> String.valueOf(time.toEpochSecond());
                  case "%u" -> String.valueOf(time.getDayOfWeek().getValue());
                  default ->
                      DateTimeFormatter.ofPattern(
                              Optional.ofNullable(PATTERNS.get(code.group()))
                                  .orElseThrow(
                                      () ->
                                          new IllegalArgumentException(
                                              "date_format knows %s, %%s and %%u, but not %s."
                                                  .formatted(
                                                      String.join(
                                                          ", ", new TreeSet<>(PATTERNS.keySet())),
                                                      code.group()))),
                              Locale.ENGLISH)
                          .format(time);
                });
  }

  private static boolean isDay(String text) {
    return text.matches("\\d{4}-\\d\\d-\\d\\d");
  }

  private interface Operation {
    String apply(String text, ZonedDateTime time, String argument);
  }

  private record OfTime(String name, Operation operation) implements Filter {
    @Override
    public String getName() {
      return name;
    }

    @Override
    public Object filter(Object input, JinjavaInterpreter interpreter, String... arguments) {
      if (arguments.length != 1) {
        throw new IllegalArgumentException(
            name + " takes one argument, as in ds | date_add('-1d') | date_format('%Y%m%d').");
      }
      String text = String.valueOf(input);
      ZoneId zone = ZoneId.of(String.valueOf(interpreter.getContext().get("timezone", "UTC")));
      return operation.apply(
          text,
          isDay(text) ? LocalDate.parse(text).atStartOfDay(zone) : Times.parse(text).atZone(zone),
          arguments[0]);
    }
  }
}
