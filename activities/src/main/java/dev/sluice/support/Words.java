package dev.sluice.support;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import java.io.UncheckedIOException;
import java.math.BigDecimal;
import java.nio.file.AccessDeniedException;
import java.nio.file.NoSuchFileException;
import java.time.Duration;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import org.apache.commons.text.similarity.LevenshteinDistance;

/** Pieces of messages. */
public final class Words {
  private Words() {}

  public static String number(long value) {
    return String.format(Locale.ROOT, "%,d", value);
  }

  /** Returns "1 file" or "2,000 files". */
  public static String count(long value, String noun) {
    return number(value) + " " + noun + (value == 1 ? "" : "s");
  }

  /** Returns the length in its largest unit that keeps it above two, rounded down. */
  public static String roughly(Duration length) {
    if (length.toDays() >= 2) {
      return count(length.toDays(), "day");
    }
    if (length.toHours() >= 2) {
      return count(length.toHours(), "hour");
    }
    return length.toMinutes() >= 2
        ? count(length.toMinutes(), "minute")
        : count(Math.max(0, length.toSeconds()), "second");
  }

  public static String percent(double share) {
    String digits = String.format(Locale.ROOT, "%.2f", share * 100);
    return new BigDecimal(digits).stripTrailingZeros().toPlainString() + "%";
  }

  /** Joins the first few items, and counts the rest. */
  public static String some(List<String> items, int most, String separator) {
    String shown = String.join(separator, items.subList(0, Math.min(most, items.size())));
    int rest = items.size() - most;
    return rest > 0 ? shown + separator + "and " + number(rest) + " more" : shown;
  }

  public static String clip(String text, int most) {
    return text.length() <= most ? text : text.substring(0, most - 1) + "…";
  }

  /** Returns a sentence that points from a name which does not exist to those that do. */
  public static String suggest(String wrong, Collection<String> known) {
    LevenshteinDistance distance = LevenshteinDistance.getDefaultInstance();
    String lower = wrong.toLowerCase(Locale.ROOT);
    return known.stream()
        .min(Comparator.comparing(name -> distance.apply(lower, name)))
        .filter(name -> distance.apply(lower, name) <= Math.max(2, name.length() / 5))
        .map(name -> "Did you mean '" + name + "'?")
        .orElse(
            known.isEmpty()
                ? "There are none."
                : "Choose from: " + some(List.copyOf(known), 40, ", ") + ".");
  }

  /** Returns what an exception from a library says, for use inside a message. */
  public static String reason(Throwable error) {
    if (error instanceof UncheckedIOException unchecked) {
      return reason(requireNonNull(unchecked.getCause()));
    }
    if (error instanceof AccessDeniedException) {
      return "no permission to use " + error.getMessage();
    }
    if (error instanceof NoSuchFileException) {
      return error.getMessage() + " does not exist";
    }
    return requireNonNullElse(error.getMessage(), error.getClass().getSimpleName());
  }
}
