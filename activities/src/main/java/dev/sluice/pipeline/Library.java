package dev.sluice.pipeline;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import com.google.common.collect.Lists;
import com.google.common.collect.Maps;
import dev.sluice.api.PipelineFiles;
import dev.sluice.format.Lines;
import dev.sluice.plugin.Declaration;
import dev.sluice.plugin.Plugins;
import dev.sluice.support.Disk;
import dev.sluice.support.Hashes;
import dev.sluice.support.Section;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Values;
import dev.sluice.support.Words;
import dev.sluice.warehouse.TableName;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Stream;

/**
 * The pipelines on disk, and those that plug-ins make. One in a later folder hides one of the same
 * name in an earlier.
 */
public record Library(List<Path> roots, Plugins plugins) {
  public static final String DASHBOARDS = "dashboards";
  public static final String EXPLORE = "explore";

  /** Folders of a pipeline that hold no models. */
  private static final Set<String> NOT_LAYERS = Set.of("tests", DASHBOARDS, EXPLORE);

  public Library(List<Path> roots) {
    this(roots, Plugins.BUILT_IN);
  }

  public SortedSet<String> names() {
    return new TreeSet<>(folders().keySet());
  }

  public boolean has(String name) {
    return find(name).isPresent();
  }

  /** Returns the project's own pipelines, without the built-in ones. */
  public Library own() {
    return new Library(roots.subList(roots.size() - 1, roots.size()), plugins);
  }

  /** Returns the same built-in pipelines, with another folder of the project's own. */
  public Library withOwn(Path folder, Path project) {
    return new Library(
        Stream.concat(roots.stream().limit(roots.size() - 1L), Stream.of(folder)).toList(),
        Plugins.of(project));
  }

  /** Returns a hash of all that runs read. A mistake in a file does not hinder it. */
  public String hash() {
    SortedMap<String, String> files = new TreeMap<>();
    folders().forEach((name, folder) -> addFiles(name, folder, files));
    roots.forEach(root -> addSql(root.resolve(Definition.MACROS), Definition.MACROS, files));
    addDeclarations(files);
    return Hashes.of(files);
  }

  public Definition read(String name) {
    SortedMap<String, String> files = new TreeMap<>();
    addPipeline(name, List.of(), files);
    roots.forEach(root -> addSql(root.resolve(Definition.MACROS), Definition.MACROS, files));
    addDeclarations(files);
    return new Definition(name, files);
  }

  private void addDeclarations(SortedMap<String, String> files) {
    List<Declaration> own = plugins.ownDeclarations();
    if (!own.isEmpty()) {
      files.put(Extensions.FILE, Extensions.write(own));
    }
  }

  /**
   * Returns every table that has a SQL file or a seed. No file is read, so a mistake in one hides
   * nothing.
   */
  public Set<TableName> tables() {
    return makers().keySet();
  }

  /** Returns a pipeline that makes each table. */
  public Map<TableName, String> makers() {
    return Maps.transformValues(allMakers(), pipelines -> requireNonNull(pipelines).first());
  }

  /** Returns the pipelines that make each table. More than one is a mistake. */
  public Map<TableName, SortedSet<String>> allMakers() {
    Map<TableName, SortedSet<String>> makers = new HashMap<>();
    folders()
        .forEach(
            (pipeline, folder) -> {
              for (String path : pathsIn(pipeline, folder)) {
                String layer = FileNames.folderOf(path);
                String file = FileNames.baseName(path);
                String table = file.replaceFirst("\\.\\w+$", "");
                if (!NOT_LAYERS.contains(layer)
                    && Values.isName(layer)
                    && Values.isName(table)
                    && (file.endsWith(".sql") || Seed.isOne(layer, file))) {
                  makers
                      .computeIfAbsent(new TableName(layer, table), key -> new TreeSet<>())
                      .add(pipeline);
                }
              }
            });
    return makers;
  }

  private Collection<String> pathsIn(String pipeline, Path folder) {
    PipelineFiles generated = plugins.pipelines().get(pipeline);
    return generated != null
        ? generated.files().keySet()
        : Disk.list(folder).stream()
            .flatMap(layer -> Disk.list(layer).stream())
            .map(file -> folder.relativize(file).toString())
            .toList();
  }

  /** Returns the SQL files in one of a pipeline's folders, by name. */
  public List<Template> sqlIn(String pipeline, String folder) {
    SortedMap<String, String> files = new TreeMap<>();
    addSql(folder(pipeline).resolve(folder), pipeline + "/" + folder, files);
    return files.entrySet().stream()
        .map(file -> new Template(file.getKey(), file.getValue()))
        .toList();
  }

  public Path folder(String name) {
    Path folder =
        find(name)
            .orElseThrow(
                () ->
                    SluiceException.invalid(
                        "There is no pipeline '" + name + "'. " + Words.suggest(name, names())));
    Values.name(name);
    return folder;
  }

  private Optional<Path> find(String name) {
    if (plugins.pipelines().containsKey(name)) {
      return Optional.of(ownFolder(name));
    }
    // Any other text could name a path outside the roots, so it is looked for among what they hold.
    return Values.isName(name)
        ? Lists.reverse(roots).stream()
            .map(root -> root.resolve(name))
            .filter(folder -> Files.isRegularFile(folder.resolve(Definition.SETTINGS)))
            .findFirst()
        : Optional.ofNullable(folders().get(name));
  }

  /** A pipeline that a plug-in makes can have its tests and dashboards there. */
  private Path ownFolder(String name) {
    return roots.get(roots.size() - 1).resolve(name);
  }

  private void addFiles(String name, Path folder, SortedMap<String, String> files) {
    PipelineFiles generated = plugins.pipelines().get(name);
    if (generated != null) {
      if (Files.exists(folder.resolve(Definition.SETTINGS))) {
        throw SluiceException.invalid(
            name
                + "/"
                + Definition.SETTINGS
                + ": a plug-in makes a pipeline of this name too. Rename one.");
      }
      generated
          .files()
          .forEach(
              (path, text) ->
                  files.put(
                      name + "/" + path, text.lines().map(line -> line + "\n").collect(joining())));
      return;
    }
    files.put(name + "/" + Definition.SETTINGS, text(folder.resolve(Definition.SETTINGS)));
    for (Path layer : Disk.list(folder)) {
      if (!NOT_LAYERS.contains(layer.getFileName().toString())) {
        addSql(layer, name + "/" + layer.getFileName(), files);
      }
    }
  }

  private void addPipeline(String name, List<String> dependents, SortedMap<String, String> files) {
    if (files.containsKey(name + "/" + Definition.SETTINGS)) {
      return;
    }
    addFiles(name, folder(name), files);
    List<String> path = Stream.concat(dependents.stream(), Stream.of(name)).toList();
    for (Need need : new Definition(name, files).needs()) {
      Section entry = Section.of(need.place(), need.pipeline());
      if (path.contains(entry.text())) {
        throw entry.error(
            "the pipelines form a cycle: "
                + String.join(" -> ", path)
                + " -> "
                + entry.text()
                + ". Remove one depends_on.");
      }
      Path unused = entry.as(this::folder);
      addPipeline(entry.text(), path, files);
    }
  }

  private Map<String, Path> folders() {
    Map<String, Path> folders = new HashMap<>();
    roots.stream()
        .flatMap(root -> Disk.list(root).stream())
        .filter(folder -> Files.isRegularFile(folder.resolve(Definition.SETTINGS)))
        .forEach(folder -> folders.put(folder.getFileName().toString(), folder));
    plugins.pipelines().keySet().forEach(name -> folders.put(name, ownFolder(name)));
    return folders;
  }

  private static void addSql(Path folder, String prefix, Map<String, String> files) {
    for (Path file : Disk.list(folder)) {
      String name = file.getFileName().toString();
      if (name.endsWith(".sql") && !name.startsWith(".")) {
        files.put(prefix + "/" + name, text(file));
      } else if (Seed.isOne(folder.getFileName().toString(), name)
          && Values.isName(name.substring(0, name.lastIndexOf('.')))) {
        files.put(prefix + "/" + name, Seed.text(file));
      }
    }
  }

  /** Reads a file as any editor may have saved it. */
  public static String text(Path file) {
    StringBuilder text = new StringBuilder();
    try {
      Lines.read(
          file,
          (number, bytes, offset, length) ->
              text.append(Lines.text(bytes, offset, length)).append('\n'));
    } catch (IOException e) {
      throw SluiceException.invalid("Cannot read " + file + ": " + Words.reason(e)).causedBy(e);
    }
    return text.toString();
  }
}
