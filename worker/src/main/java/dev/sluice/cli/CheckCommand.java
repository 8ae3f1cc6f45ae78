package dev.sluice.cli;

import dev.sluice.app.Cloud;
import dev.sluice.app.Home;
import dev.sluice.app.Settings;
import dev.sluice.authoring.Review;
import dev.sluice.report.JsonOutput;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Words;
import dev.sluice.warehouse.Sandbox;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.ParentCommand;

/** {@code sluice check}. */
@Command(
    name = "check",
    header = "Find mistakes in pipelines, with no data and no server.",
    description =
        "It reads the YAML, renders the templates, and binds each model's SQL against the columns"
            + " of what it reads.",
    sortOptions = false,
    abbreviateSynopsis = true)
final class CheckCommand implements Callable<Integer> {
  @ParentCommand private Main main;

  @Parameters(paramLabel = "PIPELINE", description = "Default: the project's own pipelines.")
  private List<String> names = new ArrayList<>();

  @Mixin private VarOptions vars;

  @Option(names = "--json", description = "Print JSON.")
  private boolean json;

  @Override
  public Integer call() {
    Map<String, List<String>> problems = new LinkedHashMap<>();
    try (Home home = Home.look(main.settings())) {
      home.settings().chosen(names).forEach(name -> problems.put(name, problems(home, name)));
    }
    boolean ok = problems.values().stream().allMatch(List::isEmpty);
    PrintWriter out = main.terminal().out();
    if (json) {
      out.println(JsonOutput.text(JsonOutput.object("ok", ok, "problems", problems)));
    } else {
      problems.forEach(
          (name, found) -> {
            out.println(
                name + ": " + (found.isEmpty() ? "ok" : Words.count(found.size(), "mistake")));
            found.forEach(problem -> out.println("  " + main.asTyped(problem)));
          });
    }
    return ok ? ExitCode.DONE : ExitCode.USAGE;
  }

  private List<String> problems(Home home, String name) {
    Settings settings = home.settings();
    try (Sandbox sandbox = home.newSandbox()) {
      return new Review(settings.library(), name, vars.resolve(settings, name))
          .problems(sandbox, Cloud.dialect(settings));
    } catch (SluiceException e) {
      return List.of(e.getMessage());
    }
  }
}
