package dev.sluice.plugin;

import com.google.common.base.Suppliers;
import com.google.common.collect.Iterables;
import com.google.common.collect.Lists;
import dev.sluice.api.Extension;
import dev.sluice.api.PipelineFiles;
import dev.sluice.api.PipelineGenerator;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Values;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.ServiceLoader;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The extensions that a project can use: those that come with Sluice, and its own. */
public final class Plugins {
  public static final String FOLDER = "plugins";

  /** For files that belong to no project. */
  public static final Plugins BUILT_IN = new Plugins(null);

  private static final Supplier<List<Extension>> ON_CLASS_PATH =
      Suppliers.memoize(
          () ->
              List.copyOf(
                  Lists.newArrayList(
                      ServiceLoader.load(Extension.class, Plugins.class.getClassLoader()))));
  private static final Supplier<List<Declaration>> DECLARED =
      Suppliers.memoize(() -> ON_CLASS_PATH.get().stream().flatMap(Declaration::of).toList());
  private static final Pattern PIPELINE_FILE =
      Pattern.compile("pipeline\\.yaml|\\w+/\\w+\\.sql|seeds/\\w+\\.csv");

  private final @Nullable Path project;

  /** A command asks for these many times. A worker must still see a change. */
  private final Supplier<Map<String, PipelineFiles>> generated =
      Suppliers.memoizeWithExpiration(this::generate, Duration.ofSeconds(1));

  private Plugins(@Nullable Path project) {
    this.project = project;
  }

  /** Loads nothing yet. */
  public static Plugins of(Path project) {
    return new Plugins(project);
  }

  public static List<Declaration> builtInDeclarations() {
    return DECLARED.get();
  }

  /** Returns those of the project's own jars. */
  public List<Declaration> ownDeclarations() {
    List<Declaration> own = own().flatMap(Declaration::of).toList();
    Set<List<Object>> names = new HashSet<>();
    if (!own.isEmpty()) {
      for (Declaration each : Iterables.concat(builtInDeclarations(), own)) {
        if (!names.add(
            List.of(
                each.kind().isSource() ? Declaration.Kind.SOURCE_OF_BYTES : each.kind(),
                each.name()))) {
          throw SluiceException.invalid(
              "%s: two extensions are named '%s'. Remove the older jar, or rename one."
                  .formatted(FOLDER, each.name()));
        }
      }
    }
    return own;
  }

  public <T extends Extension> List<T> all(Class<T> kind) {
    return Stream.concat(own(), ON_CLASS_PATH.get().stream())
        .filter(kind::isInstance)
        .map(kind::cast)
        .toList();
  }

  public Extension require(Declaration declared) {
    return all(Extension.class).stream()
        .filter(declared::isOf)
        .findFirst()
        .orElseThrow(
            () ->
                SluiceException.permanent(
                    "this worker has no plug-in for '%s'. Put its jar in the project's %s folder, and run: sluice deploy"
                        .formatted(declared.name(), FOLDER)));
  }

  <T> List<T> services(Class<T> service) {
    return jars().stream()
        .flatMap(jars -> Lists.newArrayList(ServiceLoader.load(service, jars.loader())).stream())
        .toList();
  }

  /** Returns the pipelines that are written in Java, by name. */
  public Map<String, PipelineFiles> pipelines() {
    return generated.get();
  }

  private Map<String, PipelineFiles> generate() {
    Map<String, PipelineFiles> pipelines = new TreeMap<>();
    Path folder = project;
    if (folder == null) {
      return pipelines;
    }
    for (PipelineGenerator generator : all(PipelineGenerator.class)) {
      try {
        for (PipelineFiles each : generator.pipelines(folder)) {
          if (pipelines.put(Values.name(each.name()), each) != null) {
            throw SluiceException.invalid("two pipelines are named '" + each.name() + "'.");
          }
          if (!each.files().containsKey("pipeline.yaml")
              || !each.files().keySet().stream().allMatch(PIPELINE_FILE.asMatchPredicate())) {
            throw SluiceException.invalid(
                "the files of "
                    + each.name()
                    + " must be pipeline.yaml, and others such as gold/daily.sql.");
          }
        }
      } catch (IOException | RuntimeException | LinkageError e) {
        throw SluiceException.invalid(
                "The plug-in '"
                    + generator.name()
                    + "' cannot make its pipelines: "
                    + Call.describe(e))
            .causedBy(e);
      }
    }
    return pipelines;
  }

  private Stream<Extension> own() {
    return jars().stream().flatMap(jars -> jars.extensions().stream());
  }

  private List<Jars> jars() {
    return project == null ? List.of() : Jars.in(project.resolve(FOLDER));
  }
}
