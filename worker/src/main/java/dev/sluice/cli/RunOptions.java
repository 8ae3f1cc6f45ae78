package dev.sluice.cli;

import dev.sluice.app.Home;
import dev.sluice.ledger.RunRow;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Words;
import dev.sluice.workflow.TypedTime;
import dev.sluice.workflow.Window;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The pipeline and the flag that choose one of its runs. */
final class RunOptions {
  @Parameters(index = "0", paramLabel = "PIPELINE", description = "The pipeline's name.")
  String name = "";

  @Option(
      names = "--at",
      paramLabel = "TIME",
      description = "The run's interval, if several runs could be meant.")
  private @Nullable TypedTime at;

  /** Returns the time that was asked for, or else all time. */
  Window window(Pipeline pipeline) {
    return at == null
        ? Window.ALWAYS
        : pipeline.cadence().intervalAt(at.in(pipeline.cadence().zone()));
  }

  Pipeline pipeline(Home home) {
    return home.pipelines().forgiving().current(name, Map.of());
  }

  /** Returns the only one of the runs, if there is any. */
  Optional<RunRow> only(List<RunRow> runs, Pipeline pipeline) {
    if (runs.size() > 1) {
      List<String> labels =
          runs.stream().map(run -> run.window().label(pipeline.cadence().zone())).toList();
      throw SluiceException.invalid(
          "%s of %s could be meant: %s. Choose one with --at TIME."
              .formatted(Words.count(runs.size(), "run"), name, Words.some(labels, 5, ", ")));
    }
    return runs.stream().findAny();
  }
}
