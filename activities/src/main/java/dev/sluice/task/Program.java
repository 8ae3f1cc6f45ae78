package dev.sluice.task;

import dev.sluice.support.Threads;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** A task's process. It and all that it starts end with the task, and with the worker too. */
record Program(List<String> arguments, Path directory, Map<String, String> environment) {
  /**
   * Runs the arguments as a process group, and ends that when its own input closes. The system
   * closes it even for a worker that is killed, so no copy goes on beside the task's next attempt.
   */
  private static final String KEEPER =
      """
      exec 3<&0 4>&2 2>/dev/null
      set -m
      "$@" </dev/null 2>&4 3<&- &
      job=$!
      { read -r _ <&3; kill -TERM -- "-$job"; sleep 3; kill -KILL -- "-$job"; } >/dev/null &
      watcher=$!
      wait "$job"
      status=$?
      kill -KILL -- "-$watcher" "-$job"
      exit "$status"
      """;

  /** Returns the exit code. An interrupt ends the process, and waits until it has gone. */
  int run(Path output) throws IOException {
    ProcessBuilder builder =
        new ProcessBuilder(
                Stream.concat(
                        Stream.of("bash", "--norc", "-c", KEEPER, "sluice"), arguments.stream())
                    .toList())
            .directory(directory.toFile())
            .redirectErrorStream(true)
            .redirectOutput(output.toFile());
    builder.environment().putAll(environment);
    Process process = builder.start();
    try {
      return process.waitFor();
    } catch (InterruptedException e) {
      process.getOutputStream().close();
      process.onExit().join();
      throw Threads.interrupted();
    }
  }
}
