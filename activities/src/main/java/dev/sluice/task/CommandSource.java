package dev.sluice.task;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import com.google.common.base.Stopwatch;
import com.google.common.collect.Comparators;
import dev.sluice.api.Context;
import dev.sluice.api.Failure;
import dev.sluice.api.Setting;
import dev.sluice.api.Settings;
import dev.sluice.api.SourceType;
import dev.sluice.deploy.Checkout;
import dev.sluice.support.Scratch;
import dev.sluice.support.Words;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;

/** The source {@code command}: what a program writes to its standard output. */
public final class CommandSource implements SourceType.OfBytes {
  private static final Duration LOOK = Duration.ofSeconds(1);

  @Override
  public String name() {
    return "command";
  }

  @Override
  public List<Setting> settings() {
    return List.of(
        Setting.of(
                "command", Setting.Kind.LIST, "The program and its arguments. No shell reads them.")
            .required(),
        Setting.of("env", Setting.Kind.MAP, "Further environment variables."),
        Setting.of(
            "timeout", Setting.Kind.DURATION, "How long one attempt may take. The default is 12h."),
        Setting.of(
            "absent_on_exit_code",
            Setting.Kind.INTEGER,
            "The exit code by which it says that the interval has no data yet."));
  }

  @Override
  public void check(Settings settings) {
    List<String> command = settings.list("command");
    if (command.isEmpty() || (command.size() == 1 && command.get(0).matches("(?s)[^/]* .*"))) {
      throw Failure.invalid(
          "write the command as a list, such as [python3, pull.py]. For a shell, write [sh, -c,"
              + " \"...\"].");
    }
  }

  @Override
  public boolean fetch(Settings settings, Context context, OutputStream out)
      throws IOException, InterruptedException {
    check(settings);
    Map<String, String> environment = new HashMap<>(context.environment());
    environment.putAll(settings.map("env"));
    CommandEffect.findSecrets(environment, context::hide);
    Path printed = context.newFile();
    List<String> arguments =
        new ArrayList<>(List.of("sh", "-c", "exec \"$@\" >\"$0\"", printed.toString()));
    arguments.addAll(settings.list("command"));
    try (Transcript errors =
        new Transcript(new Scratch(requireNonNull(printed.getParent())), List.of())) {
      Program program =
          new Program(
              arguments, context.services(Checkout.class).get(0).folder(), environment, errors);
      int status;
      try {
        status = await(program, settings.duration("timeout", Duration.ofHours(12)));
      } finally {
        program.stop();
      }
      errors.end();
      if (status == 0) {
        errors.lastLines().forEach(context::log);
        Files.copy(printed, out);
      } else if (status != settings.integer("absent_on_exit_code", 0)) {
        String message =
            "the command ended with exit code "
                + status
                + "."
                + errors.lastLines().stream().map(line -> "\n  | " + line).collect(joining());
        throw CommandEffect.NOT_STARTED.contains(status)
            ? Failure.permanent(message)
            : Failure.retryable(message);
      }
      return status == 0;
    }
  }

  private static int await(Program program, Duration timeout)
      throws IOException, InterruptedException {
    for (Stopwatch running = Stopwatch.createStarted();
        running.elapsed().compareTo(timeout) < 0;
        program.renew()) {
      OptionalInt status = program.await(Comparators.min(LOOK, timeout));
      if (status.isPresent()) {
        return status.getAsInt();
      }
    }
    throw Failure.retryable(
        "the command took longer than its timeout of "
            + Words.roughly(timeout)
            + ", and was stopped.");
  }
}
