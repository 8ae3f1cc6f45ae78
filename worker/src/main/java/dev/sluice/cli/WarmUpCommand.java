package dev.sluice.cli;

import com.google.common.collect.Maps;
import dev.sluice.support.Scratch;
import java.io.IOException;
import java.nio.file.Files;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ParentCommand;

/**
 * Does a little of everything in a temporary folder, so that the launcher can archive the classes
 * that it loads.
 */
@Command(name = "warm-up", hidden = true)
final class WarmUpCommand implements Callable<Integer> {
  private static final List<List<String>> COMMANDS =
      List.of(
          List.of("--help"),
          List.of("init", "."),
          List.of("run", "orders", "--yesterday"),
          List.of("status"),
          List.of("status", "--json"),
          List.of("sql", "select * from gold.daily_revenue"));

  @ParentCommand private Main main;

  @Override
  public Integer call() throws IOException {
    try (Scratch folder = new Scratch(Files.createTempDirectory("sluice"))) {
      Terminal real = main.terminal();
      // None of the user's settings applies, so it touches none of their servers.
      Map<String, String> environment =
          Maps.filterKeys(real.environment(), "SLUICE_BUILT_INS"::equals);
      Terminal apart =
          new Terminal(folder.folder(), environment, real.in(), real.out(), real.err(), 0);
      return COMMANDS.stream()
          .mapToInt(command -> Main.run(apart, command.toArray(String[]::new)))
          .max()
          .orElseThrow();
    }
  }
}
