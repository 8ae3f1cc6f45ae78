package dev.sluice.task;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.slf4j.LoggerFactory;

/** A task's process. It and all that it starts end with the task, and with the worker too. */
final class Program {
  /**
   * Runs the arguments as a process group, and ends that when its own input closes. The system
   * closes it even for a worker that is killed, so no copy goes on beside the task's next attempt.
   * A Ctrl-C that is meant for the worker leaves the command to finish while the worker drains.
   */
  private static final String KEEPER =
      """
      exec 3<&0 4>&2 2>/dev/null
      set -m
      "$@" </dev/null 2>&4 3<&- &
      job=$!
      trap '' INT TERM HUP
      { read -r _ <&3; kill -TERM -- "-$job"; sleep 3; kill -KILL -- "-$job"; } >/dev/null 4>&- &
      watcher=$!
      wait "$job"
      status=$?
      kill -KILL -- "-$watcher" "-$job"
      exit "$status"
      """;

  private static final long LONGEST_NAP_MILLIS = 100;

  private final Process process;
  private final Transcript transcript;
  private final byte[] buffer = new byte[1 << 16];

  /** Starts the process, whose output and errors both go to the transcript. */
  Program(
      List<String> arguments,
      Path directory,
      Map<String, String> environment,
      Transcript transcript)
      throws IOException {
    ProcessBuilder builder =
        new ProcessBuilder(
                Stream.concat(
                        Stream.of("bash", "--norc", "-c", KEEPER, "sluice"), arguments.stream())
                    .toList())
            .directory(directory.toFile())
            .redirectErrorStream(true);
    builder.environment().putAll(environment);
    this.process = builder.start();
    this.transcript = transcript;
  }

  /** Reads output for at most this long, and returns the exit code if the process has ended. */
  OptionalInt await(Duration longest) throws IOException, InterruptedException {
    long end = System.nanoTime() + longest.toNanos();
    // A blocking read could not be interrupted, nor would it end if a daemon had kept the pipe.
    InputStream output = process.getInputStream();
    for (long nap = 0; System.nanoTime() < end; ) {
      boolean ended = process.waitFor(nap, TimeUnit.MILLISECONDS);
      if (output.available() > 0) {
        transcript.add(
            buffer,
            Math.max(0, output.read(buffer, 0, Math.min(buffer.length, output.available()))));
        nap = 0;
      } else if (ended) {
        return OptionalInt.of(process.exitValue());
      } else {
        nap = Math.min(LONGEST_NAP_MILLIS, 2 * nap + 1);
      }
    }
    return OptionalInt.empty();
  }

  /** Ends the process, and returns once it has gone. An interrupt does not cut that short. */
  void stop() throws IOException {
    process.getOutputStream().close();
    while (process.isAlive()) {
      try {
        OptionalInt unused = await(Duration.ofSeconds(1));
      } catch (InterruptedException e) {
        LoggerFactory.getLogger(Program.class).debug("It is being stopped already", e);
      }
    }
  }
}
