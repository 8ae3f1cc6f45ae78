package dev.sluice.cli;

import dev.sluice.app.Home;
import dev.sluice.app.Setting;
import dev.sluice.app.Settings;
import dev.sluice.pipeline.Source;
import dev.sluice.source.Places;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Values;
import dev.sluice.workflow.BackfillRequest;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Matcher;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flags of every command that runs a pipeline. */
final class WorkOptions {
  @Option(
      names = "--var",
      paramLabel = "NAME=VALUE",
      description = "Set one of the pipeline's variables. Can be repeated.")
  private Map<String, String> vars = new LinkedHashMap<>();

  @Option(
      names = "--parallel",
      paramLabel = "N",
      description = "How many runs go at once (default: 3).")
  private @Nullable Integer parallel;

  @Option(names = "--json", description = "Print the report as JSON.")
  boolean json;

  /** Returns the variables with folders made absolute: a worker or a retry may start elsewhere. */
  Map<String, String> vars(Home home, String pipeline) {
    Map<String, String> absolute = new TreeMap<>(vars);
    for (Source source : home.engine().pipelines().current(pipeline, vars).sources().values()) {
      source
          .location()
          .variable()
          .ifPresent(
              name ->
                  absolute.computeIfPresent(
                      name,
                      (key, value) ->
                          Places.isUrl(value) ? value : folder(home.settings(), value)));
    }
    return absolute;
  }

  /** A shell does not expand the ~ in --var name=~/data. */
  private static String folder(Settings settings, String path) {
    String userHome = Matcher.quoteReplacement(settings.environment().getOrDefault("HOME", "~"));
    return settings
        .project()
        .resolve(path.replaceFirst("^~(?=/|$)", userHome))
        .normalize()
        .toString();
  }

  int parallel(Settings settings) {
    int runs = parallel != null ? parallel : settings.get(Setting.PARALLEL, Values::positive);
    if (runs < 1 || runs > BackfillRequest.MAX_PARALLEL) {
      throw SluiceException.invalid(
          "--parallel must be from 1 to " + BackfillRequest.MAX_PARALLEL + ", not " + runs + ".");
    }
    return runs;
  }
}
