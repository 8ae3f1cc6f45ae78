package dev.sluice.support;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Names a process so that another on the same machine can tell whether it still runs.
 *
 * <p>A process id is used again, so the name also says when the process began. Linux derives that
 * time from the clock, and gives another answer after the clock is set. So there the name has the
 * boot and the ticks since then.
 */
public final class ProcessId {
  /** Two processes can compute the start time of one a little differently. */
  private static final long START_SLACK_SECONDS = 5;

  /** The place of the start among the fields that follow the command in {@code /proc/PID/stat}. */
  private static final int START_FIELD = 19;

  private static final String MACHINE = machine();
  private static final Optional<String> BOOT =
      kernel("sys/kernel/random/boot_id").map(id -> Hashes.of(id).substring(0, 8));
  private static final Pattern BY_TICKS = Pattern.compile(MACHINE + "_(\\d+)_\\w+");
  private static final Pattern BY_CLOCK = Pattern.compile(MACHINE + "-(\\d+)-(\\d+)");
  private static final String CURRENT = of(ProcessHandle.current());

  private ProcessId() {}

  public static String current() {
    return CURRENT;
  }

  public static String of(ProcessHandle process) {
    return byTicks(process).orElseGet(() -> MACHINE + "-" + process.pid() + "-" + start(process));
  }

  /** Returns true only where that is certain: never for a process on another machine. */
  public static boolean hasEnded(String id) {
    return (id.startsWith(MACHINE + "-") || id.startsWith(MACHINE + "_")) && find(id).isEmpty();
  }

  /** Returns the process, if it runs on this machine. */
  public static Optional<ProcessHandle> find(String id) {
    Matcher ticks = BY_TICKS.matcher(id);
    if (ticks.matches()) {
      return ProcessHandle.of(Long.parseLong(ticks.group(1))).filter(found -> of(found).equals(id));
    }
    Matcher clock = BY_CLOCK.matcher(id);
    if (!clock.matches()) {
      return Optional.empty();
    }
    long began = Long.parseLong(clock.group(2));
    return ProcessHandle.of(Long.parseLong(clock.group(1)))
        .filter(found -> Math.abs(start(found) - began) <= START_SLACK_SECONDS);
  }

  /** The underscores make a release that knows only the other form leave the process alone. */
  private static Optional<String> byTicks(ProcessHandle process) {
    return BOOT.flatMap(
        boot ->
            kernel(process.pid() + "/stat")
                .map(stat -> stat.substring(stat.lastIndexOf(')') + 2).split(" ", -1)[START_FIELD])
                .map(
                    ticks -> String.join("_", MACHINE, Long.toString(process.pid()), boot, ticks)));
  }

  private static long start(ProcessHandle process) {
    return process.info().startInstant().map(Instant::getEpochSecond).orElse(0L);
  }

  /**
   * Containers have process ids of their own, and as a rule host names too. On Cloud Run they have
   * not.
   */
  private static String machine() {
    if (System.getenv("K_SERVICE") != null || System.getenv("CLOUD_RUN_JOB") != null) {
      return Hashes.randomId().substring(0, 8);
    }
    return kernel("sys/kernel/hostname")
        .map(name -> Hashes.of(name).substring(0, 8))
        .orElse("local");
  }

  private static Optional<String> kernel(String file) {
    try {
      return Optional.of(Files.readString(Path.of("/proc", file), ISO_8859_1));
    } catch (IOException e) {
      return Optional.empty();
    }
  }
}
