package dev.sluice.cli;

import dev.sluice.app.Home;
import dev.sluice.app.Settings;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.pipeline.Source;
import dev.sluice.source.Places;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import picocli.CommandLine.Option;

/** The {@code --var} flag. */
final class VarOptions {
  @Option(
      names = "--var",
      paramLabel = "NAME=VALUE",
      description = "Set one of the pipeline's variables. Can be repeated.")
  private Map<String, String> vars = new LinkedHashMap<>();

  /**
   * Returns the variables of a run, with folders made absolute: a worker or a retry may start
   * elsewhere.
   */
  Map<String, String> resolve(Home home, String pipeline) {
    return resolve(home.settings(), () -> home.pipelines().current(pipeline, vars));
  }

  /** The same for a pipeline as it is in the project's folder, whatever is deployed. */
  Map<String, String> resolve(Settings settings, String pipeline) {
    return resolve(settings, () -> settings.pipeline(pipeline, vars));
  }

  private Map<String, String> resolve(Settings settings, Supplier<Pipeline> pipeline) {
    Map<String, String> absolute = new TreeMap<>(vars);
    if (vars.isEmpty()) {
      return absolute;
    }
    for (Source source : pipeline.get().sources().values()) {
      if (source instanceof Source.Stream) {
        continue; // It cannot be a folder, and "host:9092" would be taken for one.
      }
      source
          .location()
          .variables()
          .forEach(
              name ->
                  absolute.computeIfPresent(
                      name,
                      (key, value) ->
                          Places.isUrl(value) || value.isEmpty()
                              ? value
                              : folder(settings, value)));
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
}
