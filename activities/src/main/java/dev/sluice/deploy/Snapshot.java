package dev.sluice.deploy;

import static java.util.Objects.requireNonNull;

import dev.sluice.ledger.Deployment;
import dev.sluice.plugin.Plugins;
import dev.sluice.support.Disk;
import dev.sluice.support.Hashes;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Words;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * A copy of the project's files, so that what is checked is what is stored, whatever is edited
 * meanwhile.
 */
public record Snapshot(Deployment.Contents contents, Path folder) {
  private static final long MOST_BYTES = 100_000_000;
  private static final int MOST_FILES = 20_000;

  /** Where a folder of pipelines is stored if it lies outside the project. */
  private static final String OUTSIDE = ".pipelines";

  /**
   * Copies the project to the empty folder {@code into}.
   *
   * @param dataFolders those that sources read their intervals' files from
   */
  public static Snapshot take(
      Path project, Path pipelines, Path home, Collection<Path> dataFolders, Path into)
      throws IOException {
    List<Path> data =
        dataFolders.stream()
            .filter(folder -> folder.startsWith(project) && !holdsPipelines(folder, pipelines))
            .toList();
    Finder finder =
        new Finder(project, Stream.concat(data.stream(), Stream.of(home, pipelines)).toList());
    finder.add(project, "");
    String prefix =
        pipelines.startsWith(project) ? project.relativize(pipelines).toString() : OUTSIDE;
    if (!pipelines.equals(project)) {
      finder.add(pipelines, prefix);
    }
    SortedMap<String, String> hashes = new TreeMap<>();
    SortedSet<String> executable = new TreeSet<>();
    for (Map.Entry<String, Path> file : finder.files.entrySet()) {
      Path copy = into.resolve(file.getKey());
      Files.createDirectories(requireNonNull(copy.getParent()));
      hashes.put(file.getKey(), Hashes.md5(Files.copy(file.getValue(), copy)));
      if (Files.isExecutable(file.getValue())) {
        executable.add(file.getKey());
      }
    }
    SortedSet<String> outermost =
        data.stream()
            .filter(
                folder ->
                    data.stream()
                        .noneMatch(other -> !other.equals(folder) && folder.startsWith(other)))
            .map(folder -> project.relativize(folder).toString())
            .collect(Collectors.toCollection(TreeSet::new));
    return new Snapshot(
        new Deployment.Contents(
            hashes, executable, finder.emptyFolders, prefix, outermost, project.toString()),
        into);
  }

  public Path pipelines() {
    return folder.resolve(contents.pipelines());
  }

  /** Tells whether a command would find this file of the project once it is deployed. */
  public boolean has(Path relative) {
    return contents.files().containsKey(relative.toString())
        || contents.dataFolders().stream().anyMatch(relative::startsWith);
  }

  private static boolean holdsPipelines(Path folder, Path pipelines) {
    return pipelines.startsWith(folder) || pipelines.equals(folder.getParent());
  }

  /** Lists files, and gives up as soon as they are past a limit. */
  private static final class Finder {
    final SortedMap<String, Path> files = new TreeMap<>();
    final SortedSet<String> emptyFolders = new TreeSet<>();
    private final Path project;
    private final List<Path> passedOver;
    private final IgnoreRules rules;
    private final Map<String, Long> bytesByTopEntry = new HashMap<>();
    private final Set<Path> open = new HashSet<>();
    private long bytes;

    Finder(Path project, List<Path> passedOver) {
      this.project = project;
      this.passedOver = passedOver;
      this.rules = new IgnoreRules(project);
    }

    void add(Path folder, String prefix) throws IOException {
      if (!Files.isDirectory(folder) || !open.add(folder.toRealPath())) {
        return; // A link can lead back to a folder above it.
      }
      for (Path entry : Disk.list(folder)) {
        Path path = Path.of(prefix).resolve(entry.getFileName());
        boolean isFolder = Files.isDirectory(entry);
        // Jars are seldom kept in Git, and a version cannot run without its plug-ins.
        boolean isPlugin =
            path.startsWith(Plugins.FOLDER)
                && (isFolder ? path.getNameCount() <= 2 : path.toString().endsWith(".jar"));
        if (passedOver.contains(entry) || (!isPlugin && rules.leavesOut(path, isFolder))) {
          continue;
        }
        if (isFolder && !Files.exists(entry.resolve("pyvenv.cfg"))) {
          int before = files.size();
          add(entry, path.toString());
          if (files.size() == before) {
            emptyFolders.add(path.toString());
          }
        } else if (Files.isRegularFile(entry)) {
          files.put(path.toString(), entry);
          count(path, Files.size(entry));
        }
      }
      open.remove(folder.toRealPath());
    }

    private void count(Path path, long size) {
      bytes += size;
      bytesByTopEntry.merge(path.getName(0).toString(), size + MOST_BYTES / MOST_FILES, Long::sum);
      if (bytes > MOST_BYTES || files.size() > MOST_FILES) {
        throw SluiceException.invalid(
            "Cannot deploy %s: a version can hold %d MB and %s at most. Most of that is in %s. List what is not needed in .sluiceignore."
                .formatted(
                    project,
                    MOST_BYTES / 1_000_000,
                    Words.count(MOST_FILES, "file"),
                    Collections.max(bytesByTopEntry.entrySet(), Map.Entry.comparingByValue())
                        .getKey()));
      }
    }
  }
}
