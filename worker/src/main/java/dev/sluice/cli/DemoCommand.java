package dev.sluice.cli;

import dev.sluice.app.Home;
import dev.sluice.app.Settings;
import dev.sluice.demo.Demo;
import dev.sluice.workflow.BackfillRequest;
import dev.sluice.workflow.Work;
import java.io.IOException;
import java.io.PrintWriter;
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

  @Option(names = "--json", description = "Print the report as JSON.")
  private boolean json;

  @Override
  public Integer call() throws IOException {
    main.enterDemo();
    Settings settings = main.settings();
    PrintWriter out = main.terminal().out();
    try (Demo demo = Demo.start(settings);
        Home home = Home.open(settings);
        JobRunner runner = new JobRunner(main, home, json)) {
      main.terminal()
          .err()
          .println(
              "Serving a generated GDELT feed at "
                  + demo.url()
                  + ", with a few bad rows and a missing file.");
      Work work =
          Work.missing(
              "gdelt", Map.of("base_url", demo.url(), "lookups_url", demo.url() + "/lookups"));
      int exit = runner.run(new Job(work, Demo.WINDOW, BackfillRequest.DEFAULT_PARALLEL, false));
      if (exit == ExitCode.DONE && !json) {
        Map.Entry<String, String> example =
            home.engine()
                .pipelines()
                .current("gdelt", work.vars())
                .examples()
                .entrySet()
                .iterator()
                .next();
        out.println("\n" + example.getKey() + " (generated data)");
        TableWriter table = new TableWriter(out);
        home.warehouse().ask(example.getValue(), table);
        table.finish();
      }
      return exit;
    }
  }
}
