package dev.sluice.pipeline;

import static java.util.stream.Collectors.joining;

import dev.sluice.format.Packing;
import dev.sluice.support.SluiceException;
import dev.sluice.workflow.Times;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A pattern such as {@code %Y%m%d%H%M%S.export.CSV.zip}, which names the file of each interval. */
public final class FileNames {
  private static final Pattern TOKEN = Pattern.compile("%-?[YmdHMS]|%z|%%|%|[^%]+");
  private static final String FIELDS = "YmdHMSz";
  private static final int OFFSET = FIELDS.indexOf('z');
  private static final DateTimeFormatter OFFSETS = DateTimeFormatter.ofPattern("xx", Locale.ROOT);

  private final String pattern;
  private final Pattern exact;
  private final Pattern loose;

  private final @Nullable FileNames earlier;
  private final Instant since;
  private final ZoneId zone;

  public FileNames(String pattern) {
    this(pattern, ZoneOffset.UTC);
  }

  /** The names tell the time by the clocks of {@code zone}. */
  FileNames(String pattern, ZoneId zone) {
    this(pattern, zone, null, Instant.MIN);
  }

  static FileNames succeed(FileNames earlier, Instant change, FileNames later) {
    return new FileNames(later.pattern, later.zone, earlier, change);
  }

  private FileNames(String pattern, ZoneId zone, @Nullable FileNames earlier, Instant since) {
    this.zone = zone;
    this.earlier = earlier;
    this.since = since;
    this.pattern = checkPath(pattern);
    if (!pattern.contains("%Y")) {
      throw SluiceException.invalid(
          "'" + pattern + "' gives every interval the same name. Use %Y, %m, %d, %H and %M.");
    }
    String last = baseName(pattern);
    this.exact = Pattern.compile(regex(last));
    // A browser calls a second download "name (1).zip", and people unzip files or zip them again.
    this.loose =
        Pattern.compile(
            regex(Packing.stem(last)) + "(?: ?\\(\\d+\\))?" + Packing.EXTENSION + "?",
            Pattern.CASE_INSENSITIVE);
  }

  /** Refuses a name that could lead out of the source's folder. */
  static String checkPath(String path) {
    if (Stream.of(path.split("/", -1))
        .anyMatch(part -> part.matches("\\.*") || part.contains("\\"))) {
      throw SluiceException.invalid(
          "'" + path + "' must be a file name, or a path below the source's url.");
    }
    return path;
  }

  public static String baseName(String path) {
    return path.substring(path.lastIndexOf('/') + 1);
  }

  /** Returns a URL or a path up to its last slash. */
  public static String folderOf(String path) {
    return path.substring(0, Math.max(0, path.replaceFirst("\\?.*", "").lastIndexOf('/')));
  }

  public String of(Instant intervalStart) {
    if (earlier != null && intervalStart.isBefore(since)) {
      return earlier.of(intervalStart);
    }
    LocalDateTime time = LocalDateTime.ofInstant(intervalStart, zone);
    int[] values = {
      time.getYear(),
      time.getMonthValue(),
      time.getDayOfMonth(),
      time.getHour(),
      time.getMinute(),
      time.getSecond()
    };
    return TOKEN
        .matcher(pattern)
        .replaceAll(
            match -> {
              int field = field(match.group());
              if (field < 0) {
                return Matcher.quoteReplacement(match.group().replace("%%", "%"));
              }
              if (field == OFFSET) {
                return OFFSETS.format(intervalStart.atZone(zone));
              }
              boolean padded = values[field] < 10 && !match.group().contains("-");
              return (padded ? "0" : "") + values[field];
            });
  }

  /**
   * Returns the start of the interval whose file has the name that {@link #timeOf} read as {@code
   * named}. A name with a day alone can be that of an interval which starts later on that day.
   */
  public Instant intervalOf(Instant named, Cadence cadence) {
    Instant floor = cadence.floor(named);
    Instant ceiling = cadence.ceiling(named);
    return !of(floor).equals(of(named)) && of(ceiling).equals(of(named)) ? ceiling : floor;
  }

  /** Tells whether a name in a listing is one of this source's. */
  public boolean matches(String name) {
    return exact.matcher(name).matches() || (earlier != null && earlier.matches(name));
  }

  /** Returns the time in the name of a user's copy of such a file. */
  public Optional<Instant> timeOf(String name) {
    return read(name)
        .filter(time -> !time.isBefore(since))
        .or(
            () ->
                Optional.ofNullable(earlier)
                    .flatMap(names -> names.timeOf(name))
                    .filter(since::isAfter));
  }

  private Optional<Instant> read(String name) {
    Matcher matcher = loose.matcher(name);
    List<Integer> fields =
        TOKEN
            .matcher(baseName(pattern))
            .results()
            .map(match -> field(match.group()))
            .filter(i -> i >= 0)
            .toList();
    if (!matcher.matches() || !fields.contains(0)) {
      return Optional.empty();
    }
    int[] values = {0, 1, 1, 0, 0, 0};
    for (int i = 0; i < fields.size(); i++) {
      if (fields.get(i) != OFFSET) {
        values[fields.get(i)] = Integer.parseInt(matcher.group(i + 1));
      }
    }
    try {
      return Optional.of(
          Times.first(
              LocalDateTime.of(values[0], values[1], values[2], values[3], values[4], values[5]),
              fields.contains(OFFSET)
                  ? ZoneOffset.of(matcher.group(fields.indexOf(OFFSET) + 1))
                  : zone));
    } catch (DateTimeException e) {
      return Optional.empty();
    }
  }

  private static int field(String token) {
    if (token.equals("%")) {
      throw SluiceException.invalid(
          "A file pattern knows %Y, %m, %d, %H, %M, %S and %z, and %-H for no padding.");
    }
    return token.startsWith("%") ? FIELDS.indexOf(token.charAt(token.length() - 1)) : -1;
  }

  private static String regex(String pattern) {
    return TOKEN
        .matcher(pattern)
        .results()
        .map(match -> match.group())
        .map(
            token ->
                switch (field(token)) {
                  case -1 -> Pattern.quote(token.replace("%%", "%"));
                  case 0 -> "(\\d{4})";
                  default ->
                      token.equals("%z")
                          ? "([-+]\\d{4})"
                          : token.contains("-") ? "(\\d{1,2})" : "(\\d{2})";
                })
        .collect(joining());
  }

  @Override
  public String toString() {
    return earlier == null ? pattern : earlier + ", " + pattern;
  }
}
