package dev.sluice.cli;

import dev.sluice.app.Home;
import dev.sluice.authoring.UnitTest;
import dev.sluice.authoring.UnitTestRunner;
import dev.sluice.pipeline.Library;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.status.JsonOutput;
import dev.sluice.warehouse.Sandbox;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.ParentCommand;

/** {@code sluice test}. */
@Command(
    name = "test",
    header = "Run the unit tests of models.",
    description =
        "They are the YAML files in each pipeline's tests folder. They need no data and no server.",
    sortOptions = false,
    abbreviateSynopsis = true)
final class TestCommand implements Callable<Integer> {
  @ParentCommand private Main main;

  @Parameters(paramLabel = "PIPELINE", description = "Default: the project's own pipelines.")
  private List<String> names = new ArrayList<>();

  @Option(names = "--json", description = "Print JSON.")
  private boolean json;

  record Verdict(UnitTest test, List<String> differences) {
    boolean ok() {
      return differences.isEmpty();
    }
  }

  @Override
  public Integer call() {
    List<Verdict> verdicts;
    try (Home home = Home.look(main.settings())) {
      verdicts = run(home, home.settings().library(), home.settings().chosen(names));
    }
    long failed = verdicts.stream().filter(verdict -> !verdict.ok()).count();
    PrintWriter out = main.terminal().out();
    if (json) {
      List<?> tests =
          verdicts.stream()
              .map(
                  each ->
                      JsonOutput.object(
                          "model",
                          each.test().model().toString(),
                          "name",
                          each.test().name(),
                          "ok",
                          each.ok(),
                          "differences",
                          each.differences()))
              .toList();
      out.println(JsonOutput.text(JsonOutput.object("ok", failed == 0, "tests", tests)));
    } else {
      verdicts.forEach(verdict -> print(out, verdict));
      out.println(
          verdicts.isEmpty()
              ? "There are no tests. Put them in sql/PIPELINE/tests/*.yaml."
              : (verdicts.size() - failed) + " passed, " + failed + " failed");
    }
    return failed == 0 ? ExitCode.DONE : ExitCode.FAILED;
  }

  static List<Verdict> run(Home home, Library library, Collection<String> names) {
    List<Verdict> verdicts = new ArrayList<>();
    for (String name : names) {
      for (UnitTest test : UnitTest.readAll(library, name)) {
        try (Sandbox sandbox = home.newSandbox()) {
          Pipeline pipeline = Pipeline.read(library.read(name), test.vars(), sandbox.dialect());
          verdicts.add(new Verdict(test, new UnitTestRunner(sandbox, pipeline, test).run()));
        }
      }
    }
    return verdicts;
  }

  static void print(PrintWriter out, Verdict verdict) {
    out.println(
        (verdict.ok() ? "ok      " : "FAILED  ")
            + verdict.test().model()
            + ": "
            + Terminal.printable(verdict.test().name()));
    if (!verdict.ok()) {
      out.println("        " + verdict.test().place() + " (- expected, + got)");
      verdict.differences().forEach(line -> out.println("        " + Terminal.printable(line)));
    }
  }
}
