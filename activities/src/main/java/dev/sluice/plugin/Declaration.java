package dev.sluice.plugin;

import static java.util.Objects.requireNonNull;

import dev.sluice.api.ExportTarget;
import dev.sluice.api.Extension;
import dev.sluice.api.FormatType;
import dev.sluice.api.Setting;
import dev.sluice.api.SourceType;
import dev.sluice.api.TaskType;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What a pipeline's reader needs to know of an extension. It is kept with a run's files, so reading
 * those never needs the plug-in.
 *
 * @param intervalSetting as {@link SourceType#intervalSetting} gives it
 */
public record Declaration(
    Kind kind, String name, List<Setting> settings, @Nullable String intervalSetting) {
  /** Where in a pipeline it can be named. */
  public enum Kind {
    TASK,
    SOURCE_OF_BYTES,
    SOURCE_OF_ROWS,
    FORMAT,
    EXPORT;

    public boolean isSource() {
      return this == SOURCE_OF_BYTES || this == SOURCE_OF_ROWS;
    }
  }

  private static final Map<Kind, Class<?>> INTERFACES =
      new EnumMap<>(
          Map.of(
              Kind.TASK, TaskType.class,
              Kind.SOURCE_OF_BYTES, SourceType.OfBytes.class,
              Kind.SOURCE_OF_ROWS, SourceType.OfRows.class,
              Kind.FORMAT, FormatType.class,
              Kind.EXPORT, ExportTarget.class));

  static Stream<Declaration> of(Extension extension) {
    return INTERFACES.entrySet().stream()
        .filter(kind -> kind.getValue().isInstance(extension))
        .map(
            kind ->
                new Declaration(
                    kind.getKey(),
                    extension.name(),
                    List.copyOf(extension.settings()),
                    extension instanceof SourceType source
                        ? source.intervalSetting().orElse(null)
                        : null));
  }

  boolean isOf(Extension extension) {
    return extension.name().equals(name)
        && requireNonNull(INTERFACES.get(kind)).isInstance(extension);
  }

  public List<String> keys() {
    return settings.stream().map(Setting::name).toList();
  }
}
