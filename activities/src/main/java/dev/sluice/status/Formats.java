package dev.sluice.status;

import dev.sluice.support.Words;
import java.time.Duration;
import java.util.Locale;

/** Amounts as reports show them. */
public final class Formats {
  private Formats() {}

  public static String seconds(Duration length) {
    return length.toSeconds() < 600
        ? String.format(Locale.ROOT, "%.1f s", length.toMillis() / 1000.0)
        : Words.roughly(length);
  }

  public static String bytes(long bytes) {
    if (bytes >= 1_000_000_000) {
      return String.format(Locale.ROOT, "%.1f GB", bytes / 1e9);
    }
    return bytes >= 1_000_000
        ? String.format(Locale.ROOT, "%.1f MB", bytes / 1e6)
        : (bytes + 999) / 1000 + " kB";
  }

  /** Returns a line of a report: a label, and text whose further lines are indented to match. */
  public static String field(String label, String text) {
    return "  %-12s%s".formatted(label, text.replace("\n", "\n" + " ".repeat(14)));
  }
}
