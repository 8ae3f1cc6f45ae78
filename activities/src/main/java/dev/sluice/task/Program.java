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
  /** It is shorter than the silence after which another worker may start the command. */
  static final Duration LONGEST_WITHOUT_RENEWAL = Duration.ofSeconds(50);

  /**
   * Runs the arguments as a process group, and ends that when its own input closes or falls silent.
   * So no copy goes on beside the task's next attempt, even if the worker is killed or frozen. A
   * process that has left the group, as GNU timeout does, is found by a variable that it inherits.
   * A Ctrl-C that is meant for the worker leaves the command to finish while the worker drains.
   */
  private static final String KEEPER =
      """
      exec 3<&0 4>&2 2>/dev/null
      set -m
      stopping=
      id=$$.$RANDOM$RANDOM
      SLUICE_ATTEMPT=$id "$@" </dev/null 2>&4 3<&- &
      job=$!
      trap '' INT TERM HUP
      trap 'stopping=1' USR1
      strays() { grep -lszxF "SLUICE_ATTEMPT=$id" /proc/[0-9]*/environ | cut -d/ -f3; }
      {
        while read -r -t SILENCE _ <&3; do :; done
        kill -USR1 $$
        kill -TERM -- "-$job" $(strays)
        for _ in {1..15}; do kill -0 -- "-$job" || [ -n "$(strays)" ] || exit; sleep 0.2; done
        kill -KILL -- "-$job" $(strays)
      } >/dev/null 4>&- &
      watcher=$!
      wait "$job"
      status=$?
      if [ -n "$stopping" ]; then wait "$watcher"; exit 143; fi
      kill -KILL -- "-$watcher" "-$job"
      exit "$status"
      """
          .replace("SILENCE", String.valueOf(LONGEST_WITHOUT_RENEWAL.toSeconds()));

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

  /** Says that the worker still holds the command's lease. */
  void renew() {
    try {
      process.getOutputStream().write('\n');
      process.getOutputStream().flush();
    } catch (IOException e) {
      LoggerFactory.getLogger(Program.class).debug("It has just ended", e);
    }
  }

  /** Ends the process, and returns once it has gone. An interrupt does not cut that short. */
  void stop() throws IOException {
    try {
      process.getOutputStream().close();
    } catch (IOException e) {
      LoggerFactory.getLogger(Program.class).debug("It has just ended", e);
    }
    while (process.isAlive()) {
      try {
        OptionalInt unused = await(Duration.ofSeconds(1));
      } catch (InterruptedException e) {
        LoggerFactory.getLogger(Program.class).debug("It is being stopped already", e);
      }
    }
  }
}
