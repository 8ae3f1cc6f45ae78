package dev.sluice.support;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Optional;

/** Names a process so that another on the same machine can tell whether it still runs. */
public final class ProcessId {
  /** Two processes can compute the start time of one a little differently. */
  private static final long START_SLACK_SECONDS = 5;

  private static final String MACHINE = machine();
  private static final String CURRENT = of(ProcessHandle.current());

  private ProcessId() {}

  public static String current() {
    return CURRENT;
  }

  public static String of(ProcessHandle process) {
    return MACHINE + "-" + process.pid() + "-" + start(process);
  }

  /** Returns true only where that is certain: never for a process on another machine. */
  public static boolean hasEnded(String id) {
    return id.startsWith(MACHINE + "-") && find(id).isEmpty();
  }

  /** Returns the process, if it runs on this machine. */
  public static Optional<ProcessHandle> find(String id) {
    if (!id.matches(MACHINE + "-\\d+-\\d+")) {
      return Optional.empty();
    }
    String[] parts = id.split("-");
    return ProcessHandle.of(Long.parseLong(parts[1]))
        .filter(found -> Math.abs(start(found) - Long.parseLong(parts[2])) <= START_SLACK_SECONDS);
  }

  private static long start(ProcessHandle process) {
    return process.info().startInstant().map(Instant::getEpochSecond).orElse(0L);
  }

  /**
   * Containers have process ids of their own, and as a rule host names too. On Cloud Run they have
   * not.
   */
  private static String machine() {
    try {
      boolean onCloudRun =
          System.getenv("K_SERVICE") != null || System.getenv("CLOUD_RUN_JOB") != null;
      return (onCloudRun
              ? Hashes.randomId()
              : Hashes.of(Files.readString(Path.of("/proc/sys/kernel/hostname"))))
          .substring(0, 8);
    } catch (IOException e) {
      return "local";
    }
  }
}
