package dev.sluice.pipeline;

import dev.sluice.api.Setting;
import dev.sluice.plugin.Declaration;
import dev.sluice.support.Section;
import dev.sluice.warehouse.Dialect;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A task that is not a model.
 *
 * @param place where it is declared
 * @param fingerprint changes when what the task does changes
 */
public record Action(
    String name, String place, Policy policy, Control control, Step step, String fingerprint) {
  /** The engine's keys that a plug-in's task can have. */
  public static final List<String> KEYS_OF_A_PLUGIN =
      Stream.of(Policy.KEYS, Control.KEYS, List.of("wait", "for_each", "max_parallel"))
          .flatMap(List::stream)
          .toList();

  /** What a task does. */
  public sealed interface Step {
    /** Returns those that are rendered when it runs. */
    default Stream<Template> templates() {
      return Stream.empty();
    }

    /** Returns what the Temporal Web UI calls it. */
    default String activityType() {
      return this instanceof Command ? "Execute" : getClass().getSimpleName();
    }
  }

  /** A program and its arguments. No shell reads them. */
  public record Command(
      List<Template> arguments, Map<String, Template> environment, Set<Integer> skipCodes)
      implements Step {
    @Override
    public Stream<Template> templates() {
      return Stream.concat(arguments.stream(), environment.values().stream());
    }
  }

  /** An activity that some other Temporal worker serves. */
  public record Activity(String activityType, String taskQueue, Map<String, String> input)
      implements Step {}

  /** A query of the warehouse, or any statement on a database. */
  public record Sql(Template statement, @Nullable Template database) implements Step {
    private static final Pattern REF = Pattern.compile("\\bref\\(\\s*['\"]([\\w.]+)['\"]");

    /**
     * Returns the statement as the pipeline's first run would have it, unless it needs what only a
     * run has.
     */
    public Optional<String> withoutRun(Pipeline pipeline, Dialect dialect) {
      return TaskScope.usesData(statement)
          ? Optional.empty()
          : Optional.of(
              new SqlScope(pipeline, dialect, pipeline.cadence().intervalAt(pipeline.start()))
                  .render(statement, SqlScope.BY_NAME));
    }

    /** Returns the tables that it names with {@code ref()}. */
    public List<String> refs() {
      return REF.matcher(TaskData.code(statement)).results().map(ref -> ref.group(1)).toList();
    }

    @Override
    public Stream<Template> templates() {
      return Stream.concat(Stream.of(statement), Stream.ofNullable(database));
    }
  }

  /** A request. It has at most one of the two bodies. */
  public record Http(
      String method,
      Template url,
      Map<String, Template> headers,
      @Nullable Template body,
      @Nullable Structure json)
      implements Step {
    @Override
    public Stream<Template> templates() {
      return Stream.of(
              Stream.of(url),
              headers.values().stream(),
              Stream.ofNullable(body),
              Stream.ofNullable(json).flatMap(Structure::templates))
          .flatMap(some -> some);
    }
  }

  /** A run of another pipeline. */
  public record OtherPipeline(String pipeline, Map<String, Template> vars, boolean awaited)
      implements Step {
    @Override
    public Stream<Template> templates() {
      return vars.values().stream();
    }
  }

  /** Work that a plug-in does. */
  public record Plugin(ExtensionUse use) implements Step {
    @Override
    public Stream<Template> templates() {
      return use.templates();
    }
  }

  /**
   * A copy of a table in a file or a database.
   *
   * @param written its settings. Which of them apply is known only once {@code to} is rendered.
   */
  public record Export(String table, Template to, Section written) implements Step {
    /** The settings of an export to a file. */
    public static final Declaration TO_FILE =
        new Declaration(
            Declaration.Kind.EXPORT,
            "file",
            List.of(
                Setting.text(
                    "format",
                    "csv, json, parquet or xlsx. The default is the end of the file's name."),
                Setting.of(
                    "order_by",
                    Setting.Kind.LIST,
                    "The columns that the file's rows are sorted by."),
                Setting.of(
                    "guard_formulas",
                    Setting.Kind.FLAG,
                    "In CSV, put an apostrophe before text that a spreadsheet would run.")),
            null);

    /** Returns its settings as a target takes them, and refuses those of another. */
    public ExtensionUse use(Declaration target) {
      return ExtensionUse.read(
          target, written.with(Section.of(to.place(), Map.of("to", to.text()))), List.of());
    }

    /** Tells whether each interval goes to a place of its own. */
    public boolean isByInterval() {
      return templates().anyMatch(ExtensionUse::namesTheInterval);
    }

    @Override
    public Stream<Template> templates() {
      return Stream.concat(Stream.of(to), Structure.of(written).templates());
    }
  }

  /** A question that a person answers. */
  public record Approval(Template question) implements Step {
    @Override
    public Stream<Template> templates() {
      return Stream.of(question);
    }
  }

  public Stream<Template> templates() {
    return Stream.concat(control.templates(), step.templates());
  }

  public boolean isMapped() {
    return control.forEach() != null;
  }

  /** Tells whether it can take any time without doing anything. */
  public boolean waits() {
    return control.sensor() != null || step instanceof Approval;
  }
}
