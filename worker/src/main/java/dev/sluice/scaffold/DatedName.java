package dev.sluice.scaffold;

import dev.sluice.format.Packing;
import dev.sluice.pipeline.Cadence;
import dev.sluice.pipeline.FileNames;
import dev.sluice.workflow.Window;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * What a file's name tells of its feed.
 *
 * @param subject the name without its time and its extensions
 * @param pattern names the file of each interval
 */
record DatedName(String subject, String pattern, Cadence cadence, Window interval) {
  private static final Pattern TIME =
      Pattern.compile(
          "(?<!\\d)(?:19|20)\\d\\d([-_.]?)(?:0[1-9]|1[0-2])(?:\\1([0-3]\\d)(?:([-_T"
              + " ]?)([0-2]\\d)(?:([-_]?)([0-5]\\d))?)?)?(?!\\d)");

  /** A name with no time in it is taken for that of the file of {@code day}. */
  static DatedName of(String file, LocalDate day) {
    String name = file.replaceFirst(" ?\\(\\d+\\)(?=\\.|$)", "").replaceAll("[{}\\\\]", "_");
    String extension =
        name.replaceFirst("(?i)^.*?((\\.[a-z]\\w*)?" + Packing.EXTENSION + "?)$", "$1");
    String stem = name.substring(0, name.length() - extension.length());
    Matcher time = TIME.matcher(stem);
    if (time.find()) {
      String fields =
          "%Y"
              + time.group(1)
              + "%m"
              + (time.group(2) == null ? "" : time.group(1) + "%d")
              + (time.group(4) == null ? "" : time.group(3) + "%H")
              + (time.group(6) == null ? "" : time.group(5) + "%M");
      String before = stem.substring(0, time.start());
      String after = stem.substring(time.end());
      String pattern = literal(before) + fields + literal(after + extension);
      Optional<Instant> start = new FileNames(pattern).timeOf(name);
      if (start.isPresent()) {
        boolean quarter = start.get().getEpochSecond() % 900 == 0;
        Cadence cadence =
            Cadence.parse(
                time.group(2) == null
                    ? "1mo"
                    : time.group(4) == null
                        ? "1d"
                        : time.group(6) == null ? "1h" : quarter ? "15m" : "1m");
        return new DatedName(
            before + " " + after, pattern, cadence, cadence.intervalAt(start.get()));
      }
    }
    Cadence daily = Cadence.parse("1d");
    return new DatedName(
        stem,
        literal(stem) + "-%Y-%m-%d" + extension,
        daily,
        daily.intervalAt(day.atStartOfDay(ZoneOffset.UTC).toInstant()));
  }

  String fileName() {
    return new FileNames(pattern).of(interval.from());
  }

  private static String literal(String text) {
    return text.replace("%", "%%");
  }
}
