package dev.sluice.support;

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
      throw SluiceException.invalid(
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

  /** Returns the length in its largest unit that keeps it above two, rounded down. */
  public static String roughly(Duration length) {
    if (length.toDays() >= 2) {
      return Words.count(length.toDays(), "day");
    }
    if (length.toHours() >= 2) {
      return Words.count(length.toHours(), "hour");
    }
    return length.toMinutes() >= 2
        ? Words.count(length.toMinutes(), "minute")
        : Words.count(Math.max(0, length.toSeconds()), "second");
  }
}
