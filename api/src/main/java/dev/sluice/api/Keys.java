package dev.sluice.api;

import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Keys of pipeline.yaml and their values, in order, for a {@link PipelineBuilder}. It is immutable,
 * so pipelines can share one.
 *
 * <p>A value is text, a number, a boolean, null, a {@link java.time.Duration}, a date, a time, a
 * zone, a {@link java.util.List} of values, or more keys. Keys can also be a {@link LinkedHashMap}
 * or a {@link java.util.SortedMap}. Other maps are refused: their order can differ between two
 * processes, and the order of columns matters.
 */
public final class Keys {
  private static final Keys NONE = new Keys(Map.of());

  private final Map<String, @Nullable Object> entries;

  private Keys(Map<String, @Nullable Object> entries) {
    this.entries = entries;
  }

  public static Keys none() {
    return NONE;
  }

  public static Keys of(String key, @Nullable Object value) {
    return NONE.with(key, value);
  }

  /** Returns these keys and one more. A key that is there already keeps its position. */
  public Keys with(String key, @Nullable Object value) {
    Map<String, @Nullable Object> more = new LinkedHashMap<>(entries);
    more.put(key, YamlText.checked(key, value));
    return new Keys(Collections.unmodifiableMap(more));
  }

  Map<String, @Nullable Object> entries() {
    return entries;
  }
}
