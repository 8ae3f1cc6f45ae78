package dev.sluice.lineage;

import dev.sluice.deploy.Checkouts;
import dev.sluice.pipeline.Action;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.pipeline.Source;
import dev.sluice.pipeline.Template;
import dev.sluice.source.Places;
import dev.sluice.support.Section;
import dev.sluice.support.SluiceException;
import dev.sluice.warehouse.TableName;
import java.nio.file.Path;
import java.util.Optional;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Names what pipelines read and write, the same for every interval and with no secret.
 *
 * @param tables names a table of the warehouse
 * @param otherTables names one that another tool keeps there, by {@code dataset.table}
 */
public record Datasets(
    Function<TableName, DatasetName> tables,
    Function<String, DatasetName> otherTables,
    Checkouts checkouts) {
  private static final Pattern TAG = Pattern.compile("(?s)\\{\\{.*?}}|\\{%.*%}");

  public static Datasets inBigQuery(String project, String prefix, Checkouts checkouts) {
    return new Datasets(
        table -> new DatasetName("bigquery", project + "." + prefix + table),
        name ->
            new DatasetName("bigquery", name.split("\\.").length > 2 ? name : project + "." + name),
        checkouts);
  }

  public static Datasets inFolder(Path warehouse, Checkouts checkouts) {
    return new Datasets(
        table -> DatasetName.of(warehouse.resolve(table.layer()).resolve(table.table())),
        name -> DatasetName.of(warehouse.resolve(name.replace('.', '/'))),
        checkouts);
  }

  DatasetName of(Pipeline pipeline, Source source) {
    Source.Pull pull = source.pull();
    return (pull == null ? located(pipeline, source) : pulled(pipeline, pull))
        .orElseGet(() -> own(pipeline, source.name()));
  }

  DatasetName of(Pipeline pipeline, String task, Action.Export export) {
    Optional<String> table = setting(pipeline, export.written(), "table");
    return place(masked(pipeline, export.to()))
        .map(to -> table.map(name -> to.below(".", name)).orElse(to))
        .orElseGet(() -> own(pipeline, task));
  }

  private Optional<DatasetName> located(Pipeline pipeline, Source source) {
    String url = masked(pipeline, source.location().url());
    if (source instanceof Source.Kafka kafka) {
      return DatasetName.ofUrl("kafka://" + url.split(",")[0])
          .map(at -> at.below("/", kafka.topic()));
    }
    if (source instanceof Source.Files files) {
      return place(url).map(folder -> folder.below("/", files.names().toString()));
    }
    if (source instanceof Source.Reference reference) {
      return place(url).map(folder -> folder.below("/", String.join(",", reference.files())));
    }
    if (source instanceof Source.Drop drop && !drop.patterns().isEmpty()) {
      return place(url).map(folder -> folder.below("/", String.join(",", drop.patterns())));
    }
    return place(url);
  }

  /** Only the built-in types are known to have no secret in these settings. */
  private Optional<DatasetName> pulled(Pipeline pipeline, Source.Pull pull) {
    Function<String, Optional<String>> setting =
        name -> setting(pipeline, pull.use().written(), name);
    return switch (pull.use().declared().name()) {
      case "api" -> setting.apply("url").flatMap(this::place);
      case "database" ->
          setting
              .apply("url")
              .flatMap(this::place)
              .flatMap(database -> setting.apply("table").map(name -> database.below(".", name)));
      case "table" ->
          setting
              .apply("table")
              .map(otherTables)
              .or(() -> setting.apply("path").flatMap(this::place));
      default -> Optional.empty();
    };
  }

  private Optional<DatasetName> place(String url) {
    return url.startsWith("$") || (url.contains(":") && !url.startsWith("file://"))
        ? DatasetName.ofUrl(url)
        : Places.path(url).map(checkouts::dataFolder).map(DatasetName::of);
  }

  private static DatasetName own(Pipeline pipeline, String name) {
    return new DatasetName("sluice", pipeline.name() + "." + name);
  }

  private static Optional<String> setting(Pipeline pipeline, Section settings, String name) {
    return settings
        .find(name)
        .filter(Section::isText)
        .map(value -> masked(pipeline, new Template(value.place(), value.text())));
  }

  /** What needs an interval to be rendered becomes *. */
  private static String masked(Pipeline pipeline, Template template) {
    return mask(pipeline, template)
        .orElseGet(
            () ->
                TAG.matcher(template.text())
                    .replaceAll(
                        tag ->
                            Matcher.quoteReplacement(
                                mask(pipeline, new Template(template.place(), tag.group()))
                                    .orElse("*"))));
  }

  private static Optional<String> mask(Pipeline pipeline, Template template) {
    try {
      return Optional.of(pipeline.variables().mask(template));
    } catch (SluiceException e) {
      return Optional.empty();
    }
  }
}
