package dev.sluice.cli;

import dev.sluice.app.Setting;
import dev.sluice.app.Settings;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Values;
import dev.sluice.workflow.BackfillRequest;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The flags of every command that runs a pipeline. */
final class WorkOptions {
  @Mixin VarOptions vars;

  @Option(
      names = "--parallel",
      paramLabel = "N",
      description = "How many runs go at once (default: 3).")
  private @Nullable Integer parallel;

  @Option(names = "--json", description = "Print the report as JSON.")
  boolean json;

  int parallel(Settings settings) {
    int runs = parallel != null ? parallel : settings.get(Setting.PARALLEL, Values::positive);
    if (runs < 1 || runs > BackfillRequest.MAX_PARALLEL) {
      throw SluiceException.invalid(
          "--parallel must be from 1 to " + BackfillRequest.MAX_PARALLEL + ", not " + runs + ".");
    }
    return runs;
  }
}
