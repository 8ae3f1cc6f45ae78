package dev.sluice.cli;

import dev.sluice.app.Home;
import dev.sluice.app.Settings;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.run.Status;
import dev.sluice.support.SluiceException;
import dev.sluice.workflow.Window;
import dev.sluice.workflow.Work;
import java.util.Optional;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.ParentCommand;

/** {@code sluice run}. */
@Command(
    name = "run",
    header = "Load the intervals that are missing or failed.",
    description = "Intervals that are done are left alone, so the same command is safe to repeat.",
    sortOptions = false,
    abbreviateSynopsis = true,
    footerHeading = "%nExamples:%n",
    footer = {
      "  sluice run gdelt --last 1d",
      "  sluice run gdelt --from 2025-01-01 --to 2025-02-01 --var translation=true",
      "  sluice run gdelt --yesterday --var base_url=/data/gdelt-mirror"
    })
final class RunCommand implements Callable<Integer> {
  @ParentCommand private Main main;

  @Parameters(paramLabel = "PIPELINE", description = "The pipeline's name, such as gdelt.")
  private String name;

  @Mixin private RangeOptions range;
  @Mixin private WorkOptions options;

  @Option(names = "--rerun", description = "Also rebuild what is done, from raw, with no download.")
  private boolean rerun;

  @Option(names = "--recheck", description = "Also look again for files that were absent upstream.")
  private boolean recheck;

  @Option(
      names = "--stale",
      description = "Only rebuild the models whose SQL has changed, and what follows them.")
  private boolean stale;

  @Option(names = "--newest-first", description = "Start with the newest day.")
  private boolean newestFirst;

  @Option(names = "--dry-run", description = "Show the runs that are needed, and start none.")
  private boolean dryRun;

  @Option(names = "--detach", description = "Start it on the Temporal server, and do not wait.")
  private boolean detach;

  @Override
  public Integer call() {
    Settings settings = main.settings();
    try (Home home = dryRun ? Home.look(settings) : Home.open(settings)) {
      Work work = Work.of(name, options.vars.resolve(home.settings(), name), rerun, recheck);
      if (stale && (rerun || recheck)) {
        throw SluiceException.invalid("--stale goes with neither --rerun nor --recheck.");
      }
      Pipeline pipeline = home.pipelines().current(name, work.vars());
      Window window =
          range
              .resolve(pipeline, home.engine().now())
              .or(() -> stale ? Status.extent(home.ledger(), pipeline) : Optional.empty())
              .orElseThrow(
                  () ->
                      SluiceException.invalid(
                          "Say which time to load: --last 1d, --yesterday, --from TIME --to TIME,"
                              + " or --all."));
      Job job =
          new Job(stale ? work.onlyStale() : work, window, options.parallel(settings), newestFirst);
      try (JobRunner runner = new JobRunner(main, home, options.json)) {
        return dryRun ? runner.preview(job) : detach ? runner.detach(job) : runner.run(job);
      }
    }
  }
}
