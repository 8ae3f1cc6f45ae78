package dev.sluice.api;

import java.util.List;

/**
 * The declaration of a key in pipeline.yaml, such as {@code Setting.text("host", "The
 * server.").required()}. Its value can use {@code var()}, {@code env_var()} and the interval's
 * names, such as {@code ds}.
 *
 * @param members those of a group
 */
public record Setting(
    String name, Kind kind, String description, boolean isRequired, List<Setting> members) {
  /** What is written, and which method of {@link Settings} reads it. */
  public enum Kind {
    TEXT,
    /** Text that is rendered as a statement for a database is. */
    SQL,
    INTEGER,
    FLAG,
    /** Such as 30s or 2h. */
    DURATION,
    /** A list of texts. */
    LIST,
    /** Texts under names of the user's choice. */
    MAP,
    /** Further declared settings. */
    GROUP
  }

  public Setting {
    members = List.copyOf(members);
  }

  public static Setting of(String name, Kind kind, String description) {
    return new Setting(name, kind, description, false, List.of());
  }

  public static Setting text(String name, String description) {
    return of(name, Kind.TEXT, description);
  }

  public static Setting group(String name, String description, Setting... members) {
    return new Setting(name, Kind.GROUP, description, false, List.of(members));
  }

  /** Returns the same setting, which must be given. */
  public Setting required() {
    return new Setting(name, kind, description, true, members);
  }
}
