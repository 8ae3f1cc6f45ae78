package dev.sluice.export;

import dev.sluice.api.ExportTarget;
import dev.sluice.api.Settings;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.pipeline.TaskData;
import dev.sluice.pipeline.TaskScope;
import dev.sluice.plugin.Call;
import dev.sluice.source.FileSet;
import dev.sluice.source.Places;
import dev.sluice.support.Hashes;
import dev.sluice.support.Scratch;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Words;
import dev.sluice.warehouse.Column;
import dev.sluice.warehouse.Warehouse;
import dev.sluice.workflow.Window;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Where an export goes for one interval: a table of some target, or else a file. */
final class Destination {
  private final Exporter.Request request;
  private final Window window;
  private final Places places;
  private final Warehouse warehouse;
  private final Scratch scratch;
  private final String url;
  private final String label;
  private final @Nullable ExportTarget target;
  private final Settings settings;

  Destination(
      Exporter.Request request,
      Pipeline pipeline,
      Window window,
      Places places,
      Warehouse warehouse,
      Scratch scratch) {
    this.request = request;
    this.window = window;
    this.places = places;
    this.warehouse = warehouse;
    this.scratch = scratch;
    TaskScope scope =
        new TaskScope(
            pipeline.variables(),
            window,
            places.environment(),
            request.secrets()::add,
            TaskData.NONE);
    this.url = scope.text(request.step().to()).strip();
    this.label = Places.label(pipeline.variables().mask(request.step().to(), window));
    this.target = Targets.of(request.plugins(), url).orElse(null);
    this.settings =
        Targets.use(request.step(), target).render(scope, pipeline, warehouse.dialect());
  }

  boolean takesChanges() {
    return target != null;
  }

  /** Changes when the environment points the export elsewhere. No password is in it. */
  String id() {
    return Hashes.of(Places.label(url).replaceFirst(";.*", ""));
  }

  /** Returns the place as messages show it. */
  String send(ExportedRows rows) {
    ExportTarget chosen = target;
    try {
      if (chosen == null) {
        write(rows);
        return label;
      }
      Call call = request.calls().apply(request.pipeline().isJob() ? null : window);
      return call.run(
          chosen,
          () -> {
            chosen.export(settings, call, rows);
            return label;
          });
    } catch (IOException e) {
      throw SluiceException.retryable(Words.reason(e)).causedBy(e).at("cannot write " + label);
    } catch (SluiceException e) {
      throw e.at("cannot write " + label);
    }
  }

  private void write(ExportedRows rows) throws IOException {
    ExportFormat format = ExportFormat.of(url, settings);
    List<String> names = rows.table().columns().stream().map(Column::name).toList();
    for (String column : settings.list("order_by")) {
      if (!names.contains(column)) {
        throw SluiceException.invalid(
            "its order_by names '"
                + column
                + "', which the table lacks. "
                + Words.suggest(column, names));
      }
    }
    int slash = url.lastIndexOf('/');
    FileSet folder = places.files(url.substring(0, slash + 1));
    try (Scratch own = scratch.child()) {
      Path file = own.newFile();
      format.write(
          warehouse,
          rows.sql(settings.list("order_by")),
          settings.flag("guard_formulas", false),
          file);
      folder.write(url.substring(slash + 1), file);
    }
  }
}
