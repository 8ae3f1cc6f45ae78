package dev.sluice.cli;

import dev.sluice.app.Home;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.status.JsonOutput;
import dev.sluice.status.VerifyReport;
import dev.sluice.support.SluiceException;
import dev.sluice.workflow.Window;
import dev.sluice.workflow.Work;
import java.util.Map;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.ParentCommand;

/** {@code sluice verify}. */
@Command(
    name = "verify",
    header = "Prove that the tables equal a rebuild from raw.",
    description =
        "It computes each table afresh where no reader sees it, compares the rows, and changes"
            + " nothing. It exits 0 if all are equal, and 1 if not. Without a time, it covers"
            + " everything.",
    sortOptions = false,
    abbreviateSynopsis = true)
final class VerifyCommand implements Callable<Integer> {
  @ParentCommand private Main main;

  @Parameters(paramLabel = "PIPELINE", description = "The pipeline's name, such as gdelt.")
  private String name;

  @Mixin private RangeOptions range;

  @Option(names = "--json", description = "Print JSON, with every day that differs.")
  private boolean json;

  @Override
  public Integer call() {
    try (Home home = Home.look(main.settings())) {
      Pipeline pipeline = home.pipelines().current(name, Map.of());
      Window window = range.resolve(pipeline, home.engine().now()).orElse(Window.ALWAYS);
      if (home.ledger().intervals().firstLoaded(name).isEmpty()) {
        home.engine().consistency().require(pipeline, Work.missing(name, Map.of()));
        throw SluiceException.invalid(
            name + " has loaded nothing here. " + StatusCommand.howToStart(pipeline));
      }
      VerifyReport report = verify(home, pipeline, window);
      main.terminal()
          .out()
          .println(json ? JsonOutput.text(report.json()) : main.asTyped(report.text()));
      return report.isEqual() ? ExitCode.DONE : ExitCode.FAILED;
    }
  }

  static VerifyReport verify(Home home, Pipeline pipeline, Window range) {
    return new VerifyReport(
        pipeline,
        range,
        home.engine().verifier().verify(pipeline, range),
        home.ledger().intervals().unfinished(pipeline.name()).size());
  }
}
