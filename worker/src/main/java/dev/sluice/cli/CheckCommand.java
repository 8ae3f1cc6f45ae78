package dev.sluice.cli;

import dev.sluice.app.Cloud;
import dev.sluice.app.Home;
import dev.sluice.app.Settings;
import dev.sluice.authoring.Review;
import dev.sluice.pipeline.Library;
import dev.sluice.status.JsonOutput;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Words;
import dev.sluice.upkeep.LeftOvers;
import dev.sluice.warehouse.Sandbox;
import dev.sluice.warehouse.TableName;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.function.Consumer;
import java.util.function.Function;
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
    Map<String, List<String>> problems;
    List<TableName> leftOver;
    try (Home home = Home.look(main.settings())) {
      Settings settings = home.settings();
      if (names.isEmpty() && settings.library().own().names().isEmpty()) {
        main.terminal()
            .err()
            .println(
                main.asTyped(
                    "This folder holds no project: there is no %s. The built-in pipelines are checked instead. To start a project, run: sluice init ."
                        .formatted(
                            settings
                                .library()
                                .own()
                                .roots()
                                .get(0)
                                .resolve("NAME/pipeline.yaml"))));
      }
      problems =
          problems(
              home,
              settings.library(),
              settings.chosen(names),
              name -> vars.resolve(settings, name),
              main.terminal().err()::println);
      leftOver = leftOver(home);
    }
    boolean ok = problems.values().stream().allMatch(List::isEmpty);
    PrintWriter out = main.terminal().out();
    if (json) {
      out.println(
          JsonOutput.text(
              JsonOutput.object(
                  "ok",
                  ok,
                  "problems",
                  problems,
                  "left_over",
                  leftOver.stream().map(TableName::toString).toList())));
    } else {
      problems.forEach(
          (name, found) -> {
            out.println(
                name + ": " + (found.isEmpty() ? "ok" : Words.count(found.size(), "mistake")));
            found.forEach(problem -> out.println("  " + main.asTyped(problem)));
          });
      if (!leftOver.isEmpty()) {
        out.println("\n" + main.asTyped(LeftOvers.words(leftOver)));
      }
    }
    return ok ? ExitCode.DONE : ExitCode.USAGE;
  }

  /** The check needs no home and no server, so a ledger that is not at hand is passed over. */
  private List<TableName> leftOver(Home home) {
    try {
      return !home.hasLedger()
          ? List.of()
          : new LeftOvers(home.ledger(), home.pipelines())
              .all().entrySet().stream()
                  .filter(made -> names.isEmpty() || names.contains(made.getKey()))
                  .flatMap(made -> made.getValue().stream())
                  .toList();
    } catch (SluiceException e) {
      return List.of();
    }
  }

  /** Returns each pipeline's mistakes. */
  static Map<String, List<String>> problems(
      Home home,
      Library library,
      Collection<String> names,
      Function<String, Map<String, String>> varsOf,
      Consumer<String> notes) {
    Review review = new Review(library, notes);
    Map<String, List<String>> problems = new LinkedHashMap<>();
    for (String name : names) {
      try (Sandbox sandbox = home.newSandbox()) {
        problems.put(
            name,
            review.problems(name, varsOf.apply(name), sandbox, Cloud.dialect(home.settings())));
      } catch (SluiceException e) {
        problems.put(name, e.mistakes());
      }
    }
    return problems;
  }
}
