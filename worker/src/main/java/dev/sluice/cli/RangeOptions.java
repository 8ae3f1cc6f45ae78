package dev.sluice.cli;

import dev.sluice.pipeline.Pipeline;
import dev.sluice.support.SluiceException;
import dev.sluice.workflow.Times;
import dev.sluice.workflow.TypedTime;
import dev.sluice.workflow.Window;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flags that choose a span of time. */
final class RangeOptions {
  @Option(
      names = "--from",
      paramLabel = "TIME",
      description = "The start, in the pipeline's time zone: 2025-01-15 or 2025-01-15T13:30.")
  private @Nullable TypedTime from;

  @Option(
      names = "--to",
      paramLabel = "TIME",
      description = "The end, which is excluded (default: now).")
  private @Nullable TypedTime to;

  @Option(names = "--last", paramLabel = "LENGTH", description = "The time up to now: 6h, 1d, 45d.")
  private @Nullable Duration last;

  @Option(names = "--yesterday", description = "The last whole day, in the pipeline's time zone.")
  private boolean yesterday;

  @Option(names = "--all", description = "The feed's whole history.")
  private boolean all;

  /** Returns nothing if no flag was given. "Now" is the end of the last whole interval. */
  Optional<Window> resolve(Pipeline pipeline, Instant now) {
    ZoneId zone = pipeline.cadence().zone();
    long ways =
        Stream.of(from != null || to != null, last != null, yesterday, all)
            .filter(given -> given)
            .count();
    if (ways == 0) {
      return Optional.empty();
    }
    if (ways > 1) {
      throw SluiceException.invalid(
          "Give only one of --from and --to, --last, --yesterday and --all.");
    }
    if (to != null && from == null) {
      throw SluiceException.invalid(
          "--to needs --from. To start where the feed does, give --from "
              + Times.format(pipeline.start(), zone)
              + ".");
    }
    Instant end =
        yesterday
            ? Window.dayAt(now, zone).from()
            : to != null
                ? to.in(zone)
                : pipeline.hasDrop()
                    ? pipeline.cadence().intervalAt(now).to()
                    : pipeline.cadence().floor(now);
    Duration length = yesterday ? Duration.ofDays(1) : last;
    Instant start =
        length != null
            ? Times.plus(end, length.negated(), zone)
            : from != null ? from.in(zone) : pipeline.start();
    if (!start.isBefore(end)) {
      throw SluiceException.invalid(
          "There is no time from %s to %s. The end is excluded, so it must be after the start."
              .formatted(Times.format(start, zone), Times.format(end, zone)));
    }
    return Optional.of(new Window(start, end));
  }
}
