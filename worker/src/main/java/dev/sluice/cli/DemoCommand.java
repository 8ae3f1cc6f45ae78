package dev.sluice.cli;

import dev.sluice.app.Home;
import dev.sluice.app.Settings;
import dev.sluice.demo.Demo;
import dev.sluice.run.Engine;
import dev.sluice.source.Importer;
import dev.sluice.workflow.BackfillRequest;
import dev.sluice.workflow.Outcome;
import dev.sluice.workflow.Window;
import dev.sluice.workflow.Work;
import java.io.IOException;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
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
              "Serving a generated GDELT feed at "
                  + demo.url()
                  + ", with a few bad rows and a missing file.");
      reports.add(
          show(
              home,
              runner,
              Work.missing(
                  "gdelt", Map.of("base_url", demo.url(), "lookups_url", demo.url() + "/lookups")),
              Demo.WINDOW));

      main.terminal().err().println("Importing a generated capture of Wikimedia's stream.");
      Engine engine = home.engine();
      Window captured =
          new Importer(engine.raw(), engine.scratch())
              .importAll(
                  engine.pipelines().current("wikimedia", Map.of()),
                  List.of(demo.wikimediaCapture()),
                  null,
                  null);
      reports.add(show(home, runner, Work.missing("wikimedia", Map.of()).importing(), captured));
    }
    if (json) {
      main.terminal()
          .out()
          .println(
              JsonOutput.text(Map.of("pipelines", reports.stream().map(RunReport::json).toList())));
    }
    return ExitCode.of(
        reports.stream().map(RunReport::outcome).reduce(Outcome.DONE, Outcome::worse));
  }

  /** Runs a pipeline, and answers its first example question. */
  private RunReport show(Home home, JobRunner runner, Work work, Window window) {
    RunReport report =
        runner.execute(new Job(work, window, BackfillRequest.DEFAULT_PARALLEL, false));
    PrintWriter out = main.terminal().out();
    if (!json) {
      report.print(main, false);
      if (report.outcome() == Outcome.DONE) {
        Map.Entry<String, String> example =
            report.pipeline().examples().entrySet().iterator().next();
        out.println("\n" + example.getKey() + " (generated data)");
        TableWriter table = new TableWriter(out);
        home.warehouse().ask(example.getValue(), table);
        table.finish();
      }
      out.println();
      out.flush();
    }
    return report;
  }
}
