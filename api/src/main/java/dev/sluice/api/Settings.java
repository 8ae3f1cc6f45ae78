package dev.sluice.api;

import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * The values that a pipeline gives an extension's settings, with their templates filled in. They
 * may hold secrets.
 */
public final class Settings {
  private final Map<String, Object> values;

  /**
   * Each value is a String, Long, Boolean, Duration, List, Map or Settings, as its {@link
   * Setting.Kind} says.
   */
  public Settings(Map<String, ?> values) {
    this.values = Map.copyOf(values);
  }

  public boolean has(String name) {
    return values.containsKey(name);
  }

  /** Returns the text of a setting that must be there. */
  public String text(String name) {
    return find(name).orElseThrow(() -> Failure.invalid("'" + name + "' is missing."));
  }

  public Optional<String> find(String name) {
    return Optional.ofNullable((String) values.get(name));
  }

  public long integer(String name, long fallback) {
    return ((Number) values.getOrDefault(name, fallback)).longValue();
  }

  public boolean flag(String name, boolean fallback) {
    return (Boolean) values.getOrDefault(name, fallback);
  }

  public Duration duration(String name, Duration fallback) {
    return (Duration) values.getOrDefault(name, fallback);
  }

  /** Returns an empty list if it is not given. */
  @SuppressWarnings("unchecked")
  public List<String> list(String name) {
    return (List<String>) values.getOrDefault(name, List.of());
  }

  /** Returns an empty map if it is not given. */
  @SuppressWarnings("unchecked")
  public Map<String, String> map(String name) {
    return (Map<String, String>) values.getOrDefault(name, Map.of());
  }

  /** Returns empty settings if it is not given. */
  public Settings group(String name) {
    return (Settings) values.getOrDefault(name, new Settings(Map.of()));
  }

  /** Leaves the values out. */
  @Override
  public String toString() {
    return "Settings" + values.keySet();
  }
}
