package dev.sluice.cli;

import dev.sluice.app.Home;
import dev.sluice.app.Settings;
import dev.sluice.demo.Demo;
import dev.sluice.source.Importer;
import dev.sluice.status.JsonOutput;
import dev.sluice.workflow.BackfillRequest;
import dev.sluice.workflow.Outcome;
import java.io.IOException;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParentCommand;

/** {@code sluice demo}. */
@Command(
    name = "demo",
    header = "Run the built-in pipelines on generated feeds. Needs no network.",
    description =
        "It starts afresh each time, in a home of its own. Query it with 'sluice --demo sql'.",
    sortOptions = false,
    abbreviateSynopsis = true)
final class DemoCommand implements Callable<Integer> {
  @ParentCommand private Main main;

  @Option(names = "--json", description = "Print the reports as JSON.")
  private boolean json;

  @Option(names = "--serve", description = "Then stay, with the console, Temporal and the feeds.")
  private boolean serve;

  @Mixin private ServeOptions options;

  @Override
  public Integer call() throws IOException {
    main.enterDemo();
    Settings settings = main.settings();
    List<RunReport> reports = new ArrayList<>();
    try (Demo demo = Demo.start(settings);
        Home home = Home.open(settings);
        JobRunner runner = new JobRunner(main, home, json)) {
      main.terminal()
          .err()
          .println(
              "Serving generated feeds at "
                  + demo.url()
                  + ", with a few bad rows and a missing file.");
      for (Demo.Step step :
          demo.prepare(new Importer(home.engine().raw(), home.scratch()), home.pipelines())) {
        reports.add(
            runner.execute(
                new Job(step.work(), step.window(), BackfillRequest.DEFAULT_PARALLEL, false)));
        if (!json) {
          show(home, reports.get(reports.size() - 1));
        }
      }
      if (json) {
        main.terminal()
            .out()
            .println(
                JsonOutput.text(
                    Map.of("pipelines", reports.stream().map(RunReport::json).toList())));
      } else {
        main.terminal()
            .out()
            .println(main.asTyped(reports.get(0).advice() + (serve ? "\n" : "\n  sluice serve")));
      }
      if (serve) {
        options.serve(main, home, true);
      }
    }
    return ExitCode.of(
        reports.stream().map(RunReport::outcome).reduce(Outcome.DONE, Outcome::worse));
  }

  /**
   * Prints a report, and answers the first example question of each pipeline that has a datamart.
   */
  private void show(Home home, RunReport report) {
    PrintWriter out = main.terminal().out();
    report.printProblems(main);
    out.println(main.asTyped(report.text()));
    boolean hasDatamart =
        report.pipeline().models().keySet().stream()
            .anyMatch(table -> table.layer().equals("datamart"));
    if (report.outcome() == Outcome.DONE && hasDatamart) {
      Map.Entry<String, String> example = report.pipeline().examples().entrySet().iterator().next();
      out.println("\n" + example.getKey() + " (generated data)");
      TableWriter table = new TableWriter(out);
      home.warehouse().ask(example.getValue().replaceFirst("limit \\d+$", "limit 5"), table);
      table.finish();
    }
    out.println();
    out.flush();
  }
}
