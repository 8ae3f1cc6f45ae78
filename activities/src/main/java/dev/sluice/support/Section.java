package dev.sluice.support;

import java.io.StringReader;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.yaml.snakeyaml.LoaderOptions;
import org.yaml.snakeyaml.Yaml;
import org.yaml.snakeyaml.error.MarkedYAMLException;
import org.yaml.snakeyaml.error.YAMLException;
import org.yaml.snakeyaml.nodes.MappingNode;
import org.yaml.snakeyaml.nodes.Node;
import org.yaml.snakeyaml.nodes.NodeTuple;
import org.yaml.snakeyaml.nodes.ScalarNode;
import org.yaml.snakeyaml.nodes.SequenceNode;
import org.yaml.snakeyaml.nodes.Tag;

/**
 * A part of a YAML file that knows its place, so that every mistake is reported with its line.
 * Values stay text until they are asked for as something else: "01" and "no" mean what they say.
 */
public final class Section {
  private static final int MAX_DEPTH = 20;

  private final String place;
  private final @Nullable String text;
  private final @Nullable List<Section> items;
  private final Map<String, Section> entries;
  private boolean unquoted;

  private Section(
      String place,
      @Nullable String text,
      @Nullable List<Section> items,
      Map<String, Section> entries) {
    this.place = place;
    this.text = text;
    this.items = items;
    this.entries = entries;
  }

  public static Section parse(String file, String yaml) {
    try {
      Node root = new Yaml(new LoaderOptions()).compose(new StringReader(yaml));
      return root == null ? of(file, Map.of()) : read(file, root, root, 0);
    } catch (MarkedYAMLException e) {
      throw SluiceException.invalid(
              "%s:%d: this is not valid YAML: %s."
                  .formatted(file, e.getProblemMark().getLine() + 1, e.getProblem()))
          .causedBy(e);
    } catch (YAMLException e) {
      throw SluiceException.invalid(file + ": this is not valid YAML: " + e.getMessage())
          .causedBy(e);
    }
  }

  /** Wraps maps, lists and plain values that come from elsewhere. */
  public static Section of(String place, @Nullable Object value) {
    if (value instanceof Map<?, ?> map) {
      Map<String, Section> entries = new LinkedHashMap<>();
      map.forEach((key, entry) -> entries.put(String.valueOf(key), of(place, entry)));
      return new Section(place, null, null, entries);
    }
    if (value instanceof Collection<?> list) {
      return new Section(
          place, null, list.stream().map(item -> of(place, item)).toList(), Map.of());
    }
    return new Section(place, value == null ? null : value.toString(), null, Map.of());
  }

  private static Section read(String file, Node at, Node node, int depth) {
    String place = file + ":" + (at.getStartMark().getLine() + 1);
    if (depth > MAX_DEPTH) {
      throw SluiceException.invalid(place + ": this is nested over " + MAX_DEPTH + " levels deep.");
    }
    if (node instanceof SequenceNode sequence) {
      List<Section> items =
          sequence.getValue().stream().map(item -> read(file, item, item, depth + 1)).toList();
      return new Section(place, null, items, Map.of());
    }
    if (node instanceof MappingNode mapping) {
      Map<String, Section> entries = new LinkedHashMap<>();
      Map<String, Section> merged = new LinkedHashMap<>();
      for (NodeTuple tuple : mapping.getValue()) {
        String key = read(file, tuple.getKeyNode(), tuple.getKeyNode(), depth + 1).text();
        Section value = read(file, tuple.getKeyNode(), tuple.getValueNode(), depth + 1);
        if (key.equals("<<")) {
          merged.putAll(value.entries());
        } else if (entries.put(key, value) != null) {
          throw value.error("'" + key + "' is given twice. Remove one.");
        }
      }
      merged.putAll(entries);
      return new Section(place, null, null, merged);
    }
    Section scalar =
        of(place, node.getTag().equals(Tag.NULL) ? null : ((ScalarNode) node).getValue());
    scalar.unquoted = ((ScalarNode) node).isPlain();
    return scalar;
  }

  public String place() {
    return place;
  }

  public SluiceException error(String message) {
    return SluiceException.invalid(place + ": " + message);
  }

  /** Refuses any other key, and suggests the nearest. */
  public Section allow(String... keys) {
    return allow(List.of(), keys);
  }

  public Section allow(List<String> shared, String... own) {
    List<String> known = Stream.concat(Stream.of(own), shared.stream()).toList();
    Mistakes mistakes = new Mistakes();
    entries()
        .forEach(
            (key, value) -> {
              if (!known.contains(key)) {
                mistakes.add(
                    value.error("there is no setting '" + key + "'. " + Words.suggest(key, known)));
              }
            });
    mistakes.throwIfAny();
    return this;
  }

  public Map<String, Section> entries() {
    if (text != null || items != null) {
      throw error("expected lines of 'name: value' here.");
    }
    return entries;
  }

  /** Returns entries that are put together from parts of a file, each of which keeps its place. */
  public static Section ofEntries(String place, Map<String, Section> entries) {
    return new Section(place, null, null, entries);
  }

  /** Returns these entries with those of {@code other} on top. */
  public Section with(Section other) {
    Map<String, Section> both = new LinkedHashMap<>(entries());
    both.putAll(other.entries());
    return new Section(place, null, null, both);
  }

  public Optional<Section> find(String key) {
    return Optional.ofNullable(entries().get(key));
  }

  public Section require(String key) {
    return find(key).orElseThrow(() -> error("'" + key + "' is missing."));
  }

  /** Returns the entry, or an empty one. */
  public Section get(String key) {
    return find(key).orElseGet(() -> of(place, null));
  }

  /** Converts the entry's value, if there is such an entry. */
  public <T> @Nullable T optional(String key, Function<String, T> conversion) {
    return find(key).map(value -> value.as(conversion)).orElse(null);
  }

  /** Returns these entries, but for the given ones. */
  public Section without(Collection<String> keys) {
    Map<String, Section> rest = new LinkedHashMap<>(entries());
    rest.keySet().removeAll(keys);
    return new Section(place, null, null, rest);
  }

  /** Returns those of these entries that have the given keys. */
  public Section only(Collection<String> keys) {
    return without(entries().keySet().stream().filter(key -> !keys.contains(key)).toList());
  }

  /** Returns these entries without the given single values, however deeply they are nested. */
  public Section withoutAnywhere(Collection<String> keys) {
    Map<String, Section> rest = new LinkedHashMap<>(entries);
    rest.entrySet().removeIf(entry -> keys.contains(entry.getKey()) && entry.getValue().isText());
    rest.replaceAll((key, value) -> value.withoutAnywhere(keys));
    return new Section(place, text, items, rest);
  }

  public boolean isNull() {
    return text == null && items == null && entries.isEmpty();
  }

  public boolean isText() {
    return text != null;
  }

  public boolean isList() {
    return items != null;
  }

  /**
   * Tells whether the value is written without quotes, and so may be meant as a number or a
   * boolean.
   */
  public boolean isUnquoted() {
    return unquoted;
  }

  public String text() {
    if (text == null) {
      throw error("expected one value here. If it starts with {{, put it in quotes.");
    }
    return text;
  }

  public String textOr(String fallback) {
    return isNull() ? fallback : text();
  }

  /** Returns the items of a list. A single value counts as a list of one. */
  public List<Section> items() {
    if (!entries.isEmpty()) {
      throw error("expected a list here.");
    }
    return items != null ? items : text != null ? List.of(this) : List.of();
  }

  public List<String> texts() {
    return items().stream().map(Section::text).toList();
  }

  /** Converts the value, and puts this place in front of any error that the conversion reports. */
  public <T> T as(Function<String, T> conversion) {
    return as(text(), conversion);
  }

  public <T> T as(String fallback, Function<String, T> conversion) {
    String value = textOr(fallback);
    try {
      return conversion.apply(value);
    } catch (SluiceException e) {
      throw e.at(place);
    } catch (IllegalArgumentException e) {
      throw error(Words.reason(e)).causedBy(e);
    }
  }

  /** The content without the places, so that moving a section changes no fingerprint. */
  @Override
  public String toString() {
    return text != null ? text : items != null ? items.toString() : entries.toString();
  }
}
