package dev.sluice.scaffold;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import dev.sluice.app.Settings;
import dev.sluice.pipeline.Library;
import dev.sluice.plugin.Plugins;
import dev.sluice.support.Disk;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Words;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.LocalDate;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The files of a new pipeline, by their paths in the project.
 *
 * @param texts those that are written
 * @param copies those that are copied from elsewhere
 * @param notes what was guessed or left out
 * @param nextSteps commands to try, without the program's name
 */
public record Scaffold(
    String pipeline,
    Map<String, String> texts,
    Map<String, Path> copies,
    List<String> notes,
    List<String> nextSteps) {
  static final String SCHEMA = "pipeline.schema.json";
  static final String SCHEMA_LINE = "# yaml-language-server: $schema=../../" + SCHEMA + "\n";

  private static final List<String> STARTER_FILES =
      List.of(
          "pipeline.yaml",
          "bronze/orders.sql",
          "silver/orders.sql",
          "gold/daily_revenue.sql",
          "tests/orders.yaml",
          "dashboards/revenue.sql");
  private static final int STARTER_DAYS = 3;

  /** A larger sample is linked to. */
  private static final long LARGEST_COPY = 500_000_000;

  /** A small pipeline, with generated files for the last few days. */
  public static Scaffold starter(LocalDate today) {
    Map<String, String> texts = new TreeMap<>();
    STARTER_FILES.forEach(
        file ->
            texts.put(
                "sql/orders/" + file,
                resource("orders/" + file)
                    .replace("START_DATE", today.minusDays(STARTER_DAYS).toString())));
    texts.computeIfPresent("sql/orders/pipeline.yaml", (path, yaml) -> SCHEMA_LINE + yaml);
    for (int day = 1; day <= STARTER_DAYS; day++) {
      texts.put("data/orders-" + today.minusDays(STARTER_DAYS + 1L - day) + ".csv", orders(day));
    }
    return new Scaffold("orders", texts, Map.of(), List.of(), List.of("test", "run orders --all"));
  }

  /** The second day has a negative amount and a repeated order, for the gate to find. */
  private static String orders(int day) {
    List<String> shops = List.of("North", "South", "West");
    String rows =
        IntStream.rangeClosed(1, 40)
            .mapToObj(
                i ->
                    "%d,%s,%d.50\n"
                        .formatted(100 * day + i, shops.get(i * i / 7 % 3), 5 + i * day % 23))
            .collect(joining());
    return "Order ID,Shop,Amount\n"
        + rows
        + (day == 2 ? "299,North,-12.00\n" + rows.lines().findFirst().orElseThrow() + "\n" : "");
  }

  /** A copy of a pipeline, with the macros that are named after its feed. */
  public static Scaffold copyOf(Library library, String name) {
    Map<String, String> texts = new TreeMap<>();
    Path folder = library.folder(name);
    Stream.concat(
            Disk.list(folder).stream(),
            Disk.list(folder).stream().flatMap(layer -> Disk.list(layer).stream()))
        .filter(Files::isRegularFile)
        .forEach(
            file -> texts.put("sql/" + name + "/" + folder.relativize(file), Library.text(file)));
    library.read(name).macros().stream()
        .filter(macro -> macro.place().startsWith("macros/" + name.split("_")[0]))
        .forEach(macro -> texts.put("sql/" + macro.place(), macro.text()));
    texts.computeIfPresent(
        "sql/" + name + "/pipeline.yaml",
        (path, yaml) -> yaml.startsWith(SCHEMA_LINE) ? yaml : SCHEMA_LINE + yaml);
    return new Scaffold(
        name, texts, Map.of(), List.of(), List.of("test", "render " + name + " --mermaid"));
  }

  /**
   * Writes all or nothing, and returns the paths. What the project already has of the shared files
   * stays.
   */
  public List<String> writeTo(Path project) {
    Map<String, String> all = new TreeMap<>(texts);
    all.putAll(
        Map.of(
            Settings.FILE,
            resource(Settings.FILE),
            ".gitignore",
            ".sluice/\n",
            SCHEMA,
            PipelineSchema.text(Plugins.of(project))));
    all.keySet()
        .removeIf(
            path ->
                (!path.contains("/") || path.startsWith("sql/macros/"))
                    && Files.exists(project.resolve(path)));
    try {
      Map<String, Path> needed = new TreeMap<>();
      for (Map.Entry<String, Path> copy : copies.entrySet()) {
        Path target = project.resolve(copy.getKey());
        if (!Files.exists(target) || Files.mismatch(target, copy.getValue()) >= 0) {
          needed.put(copy.getKey(), copy.getValue());
        }
      }
      List<String> paths =
          Stream.concat(all.keySet().stream(), needed.keySet().stream()).sorted().toList();
      paths.stream()
          .map(project::resolve)
          .filter(Files::exists)
          .findFirst()
          .ifPresent(
              file -> {
                throw SluiceException.invalid(
                    file
                        + " exists already, so nothing was written. Remove it, or choose another"
                        + " folder.");
              });
      for (String path : paths) {
        Path target = project.resolve(path);
        Files.createDirectories(requireNonNull(target.getParent()));
        if (all.containsKey(path)) {
          Files.writeString(target, all.get(path));
        } else if (Files.size(requireNonNull(needed.get(path))) > LARGEST_COPY) {
          Files.createSymbolicLink(target, requireNonNull(needed.get(path)).toAbsolutePath());
        } else {
          Files.copy(requireNonNull(needed.get(path)), target);
        }
      }
      return paths;
    } catch (IOException e) {
      throw SluiceException.invalid("Cannot write to " + project + ": " + Words.reason(e) + ".")
          .causedBy(e);
    }
  }

  static String resource(String name) {
    try (InputStream in = requireNonNull(Scaffold.class.getResourceAsStream(name))) {
      return new String(in.readAllBytes(), UTF_8);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
