package dev.sluice.export;

import dev.sluice.api.ExportTarget;
import dev.sluice.api.Setting;
import dev.sluice.api.Settings;
import dev.sluice.pipeline.Action;
import dev.sluice.pipeline.ExtensionUse;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.plugin.Call;
import dev.sluice.plugin.Declaration;
import dev.sluice.plugin.Plugins;
import dev.sluice.support.SluiceException;
import dev.sluice.workflow.Window;
import java.util.List;
import java.util.Optional;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Finds what takes an export, by its {@code to}. */
public final class Targets {
  private static final Setting TO = Setting.text("to", "").required();

  private Targets() {}

  /** Returns nothing for a file. */
  static Optional<ExportTarget> of(Plugins plugins, String url) {
    return plugins.all(ExportTarget.class).stream()
        .filter(target -> target.accepts(url))
        .findFirst();
  }

  static ExtensionUse use(Action.Export step, @Nullable ExportTarget target) {
    List<Setting> settings = target == null ? Action.Export.TO_FILE.settings() : target.settings();
    return step.use(
        new Declaration(
            Declaration.Kind.EXPORT,
            target == null ? Action.Export.TO_FILE.name() : target.name(),
            Stream.concat(
                    Stream.of(TO),
                    settings.stream().filter(setting -> !setting.name().equals(TO.name())))
                .toList(),
            null));
  }

  /** Finds the mistakes in an export's settings, unless the environment decides where it goes. */
  public static void check(Plugins plugins, Pipeline pipeline, Action.Export step) {
    Window window = pipeline.cadence().intervalAt(pipeline.start());
    String url = pipeline.variables().mask(step.to(), window);
    if (url.matches("\\$\\w+")) {
      return;
    }
    Optional<ExportTarget> target = of(plugins, url);
    Settings settings = use(step, target.orElse(null)).masked(pipeline.variables(), window);
    try {
      target.ifPresentOrElse(found -> found.check(settings), () -> ExportFormat.of(url, settings));
    } catch (RuntimeException e) {
      throw SluiceException.invalid(Call.translate(e, UnaryOperator.identity()).getMessage())
          .causedBy(e)
          .at(step.to().place());
    }
  }
}
