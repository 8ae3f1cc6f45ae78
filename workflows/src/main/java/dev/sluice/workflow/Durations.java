package dev.sluice.workflow;

import java.time.Duration;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Lengths of time as people write them: 500ms, 30s, 15m, 6h, 45d, 2w. */
public final class Durations {
  private static final Pattern FORM = Pattern.compile("(\\d{1,6}) ?(ms|s|m|h|d|w)");

  private Durations() {}

  public static Duration parse(String text) {
    Matcher matcher = FORM.matcher(text.strip());
    if (!matcher.matches()) {
      throw new IllegalArgumentException(
          "'" + text + "' is not a length of time. Write 30s, 15m, 6h, 45d or 2w.");
    }
    long amount = Long.parseLong(matcher.group(1));
    return switch (matcher.group(2)) {
      case "ms" -> Duration.ofMillis(amount);
      case "s" -> Duration.ofSeconds(amount);
      case "m" -> Duration.ofMinutes(amount);
      case "h" -> Duration.ofHours(amount);
      case "d" -> Duration.ofDays(amount);
      default -> Duration.ofDays(7 * amount);
    };
  }

  /** Returns the shortest text that {@link #parse} reads as this many whole seconds. */
  public static String format(Duration length) {
    long seconds = length.toSeconds();
    if (seconds % 3600 == 0) {
      return seconds % 86_400 == 0 ? length.toDays() + "d" : length.toHours() + "h";
    }
    return seconds % 60 == 0 ? length.toMinutes() + "m" : seconds + "s";
  }
}
