package dev.sluice.source;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.sluice.api.Extension;
import dev.sluice.api.Interval;
import dev.sluice.api.Settings;
import dev.sluice.api.SourceType;
import dev.sluice.format.Packing;
import dev.sluice.format.Rows;
import dev.sluice.format.RowsWriter;
import dev.sluice.pipeline.Lineage;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.pipeline.Source;
import dev.sluice.pipeline.TaskData;
import dev.sluice.pipeline.TaskScope;
import dev.sluice.plugin.Call;
import dev.sluice.support.Scratch;
import dev.sluice.support.SluiceException;
import dev.sluice.support.WriteBehind;
import dev.sluice.warehouse.Dialect;
import dev.sluice.workflow.Run;
import dev.sluice.workflow.RunRequest;
import dev.sluice.workflow.Window;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.commons.io.output.CountingOutputStream;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/**
 * Has an extension fetch a source into a local file.
 *
 * @param services the parts of the engine that its own sources ask their context for
 */
public record Puller(Places places, Dialect dialect, List<Object> services, Scratch scratch) {
  /**
   * Returns nothing if the place has nothing for the interval. A source that is read whole has no
   * interval.
   */
  Optional<LocalCopy> fetch(
      Run run, Pipeline pipeline, Source source, @Nullable Window interval, Path file)
      throws IOException {
    Source.Pull pull = requireNonNull(source.pull());
    Window window = requireNonNullElse(interval, run.window());
    Set<String> secrets = ConcurrentHashMap.newKeySet();
    Settings settings =
        pull.use()
            .render(
                new TaskScope(
                    pipeline.variables(),
                    window,
                    places.environment(),
                    secrets::add,
                    TaskData.NONE),
                pipeline,
                dialect);
    Run ofInterval =
        run.with(new RunRequest(run.work(), window, run.request().batch()), run.vars());
    Call.Surroundings around = places.surroundings(ofInterval, pipeline, source.name(), services);
    Extension type = around.plugins().require(pull.use().declared());
    boolean found;
    try (Scratch own = scratch.child();
        OutputStream out = limited(Files.newOutputStream(file))) {
      Call call =
          new Call(
              around,
              interval == null
                  ? null
                  : new Interval(interval.from(), interval.to(), pipeline.cadence().zone()),
              pull.format(),
              own,
              secrets,
              line ->
                  LoggerFactory.getLogger(Puller.class)
                      .info("{} {}: {}", pipeline.name(), source.name(), line));
      found =
          call.run(
              type,
              () ->
                  source.format() instanceof Rows
                      ? rows((SourceType.OfRows) type, settings, call, out)
                      : bytes((SourceType.OfBytes) type, settings, call, out));
    }
    if (source.format() instanceof Rows declared) {
      declared.requireIn(Rows.columnsOf(file));
    }
    return found ? Optional.of(LocalCopy.of(file)) : Optional.empty();
  }

  private static boolean bytes(
      SourceType.OfBytes type, Settings settings, Call call, OutputStream file) throws Exception {
    try (OutputStream out = new WriteBehind(file)) {
      return type.fetch(settings, call, out);
    }
  }

  private static boolean rows(
      SourceType.OfRows type, Settings settings, Call call, OutputStream file) throws Exception {
    try (RowsWriter rows = new RowsWriter(file, Lineage.NAMES)) {
      type.fetch(settings, call, rows);
      if (!rows.isOpen()) {
        throw SluiceException.permanent("it ended without naming its columns.");
      }
      return true;
    }
  }

  private static OutputStream limited(OutputStream file) {
    return new CountingOutputStream(file) {
      @Override
      protected void afterWrite(int bytes) {
        if (getByteCount() > Packing.MAX_UNPACKED_BYTES) {
          throw SluiceException.permanent(
              "it gives more than the limit of "
                  + (Packing.MAX_UNPACKED_BYTES >> 30)
                  + " GiB. Read it by shorter intervals.");
        }
      }
    };
  }
}
