package dev.sluice.pipeline;

import static java.util.Objects.requireNonNull;

import com.google.common.cache.Cache;
import com.google.common.cache.CacheBuilder;
import com.google.common.collect.Sets;
import dev.sluice.support.Hashes;
import dev.sluice.support.Section;
import dev.sluice.warehouse.TableName;
import java.util.List;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Predicate;

/**
 * The text of a pipeline's files. A run keeps to the copy that it started with, whatever is edited
 * meanwhile and whichever worker takes a task.
 *
 * @param files by path, such as {@code gdelt/silver/gdelt_events.sql} and {@code macros/dates.sql}
 */
public record Definition(String pipeline, SortedMap<String, String> files) {
  static final String MACROS = "macros";
  static final String SETTINGS = "pipeline.yaml";

  /** A hash is asked for at every step of a run. Weak keys are compared by identity. */
  private static final Cache<Definition, String> HASHES =
      CacheBuilder.newBuilder().weakKeys().build();

  /** A file is read again for each run, to see whether it has changed, and as a rule it has not. */
  private static final Cache<List<String>, Section> PARSED =
      CacheBuilder.newBuilder().maximumSize(1000).softValues().build();

  public String hash() {
    return HASHES.asMap().computeIfAbsent(this, unused -> Hashes.of(pipeline, files));
  }

  Section settings() {
    String file = pipeline + "/" + SETTINGS;
    String text = requireNonNull(files.get(file));
    return PARSED.asMap().computeIfAbsent(List.of(file, text), key -> Section.parse(file, text));
  }

  /** Returns the names of the pipelines that this one depends on. Their files are among its own. */
  List<String> upstream() {
    return needs().stream().map(Need::pipeline).distinct().toList();
  }

  public List<Need> needs() {
    return settings().get("depends_on").items().stream().map(Need::read).toList();
  }

  public boolean declaresSchedule() {
    return settings().find("schedule").isPresent();
  }

  Definition of(String upstream) {
    return new Definition(upstream, files);
  }

  public List<Template> macros() {
    return templates(path -> path.startsWith(MACROS + "/"));
  }

  public Set<TableName> tables() {
    return Sets.union(models().keySet(), seeds().keySet());
  }

  SortedMap<TableName, Template> models() {
    return byTable(".sql");
  }

  SortedMap<TableName, Template> seeds() {
    return byTable(".csv");
  }

  private SortedMap<TableName, Template> byTable(String extension) {
    SortedMap<TableName, Template> found = new TreeMap<>();
    for (Template file :
        templates(path -> path.startsWith(pipeline + "/") && path.endsWith(extension))) {
      String[] parts =
          file.place().substring(0, file.place().length() - extension.length()).split("/", -1);
      found.put(Section.of(file.place(), parts[1] + "." + parts[2]).as(TableName::parse), file);
    }
    return found;
  }

  private List<Template> templates(Predicate<String> wanted) {
    return files.entrySet().stream()
        .filter(file -> wanted.test(file.getKey()))
        .map(file -> new Template(file.getKey(), file.getValue()))
        .toList();
  }
}
