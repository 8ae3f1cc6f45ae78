package dev.sluice.format;

import dev.sluice.api.FormatType;
import dev.sluice.api.RowWriter;
import dev.sluice.api.Settings;
import dev.sluice.plugin.ApiTypes;
import dev.sluice.plugin.Call;
import dev.sluice.plugin.Declaration;
import dev.sluice.support.Threads;
import dev.sluice.warehouse.Column;
import java.io.IOException;
import java.util.BitSet;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.UnaryOperator;
import org.apache.commons.io.input.CloseShieldInputStream;
import org.jspecify.annotations.Nullable;

/**
 * A format that a plug-in parses. A record's position stands for its line.
 *
 * @param written the settings as the pipeline has them, for the fingerprint
 */
public record PluginFormat(
    Declaration declared, Settings settings, String written, List<Column> columns)
    implements Format {
  @Override
  public void parse(RawContent file, RecordSink sink) throws IOException {
    RowEncoder encoder = new RowEncoder(columns);
    read(
        file,
        new RowWriter() {
          private long line;

          @Override
          public void write(@Nullable Object[] values) {
            Threads.checkInterrupt();
            encoder.encode(++line, values, sink);
          }

          @Override
          public void reject(String text, String reason) {
            sink.malformed(++line, reason);
          }
        });
  }

  @Override
  public void originals(RawContent file, BitSet lines, BiConsumer<Long, String> consumer)
      throws IOException {
    read(
        file,
        new RowWriter() {
          private long line;

          @Override
          public void write(@Nullable Object[] values) {
            reject(lines.get(Math.toIntExact(line + 1)) ? RowEncoder.original(values) : "", "");
          }

          @Override
          public void reject(String text, String reason) {
            if (lines.get(Math.toIntExact(++line))) {
              consumer.accept(line, text);
            }
          }
        });
  }

  private void read(RawContent file, RowWriter rows) throws IOException {
    FormatType type = (FormatType) file.plugins().get().require(declared);
    List<dev.sluice.api.Column> given = columns.stream().map(ApiTypes::toApi).toList();
    Thread thread = Thread.currentThread();
    ClassLoader before = thread.getContextClassLoader();
    thread.setContextClassLoader(type.getClass().getClassLoader());
    try {
      file.read(
          (name, content) ->
              type.parse(CloseShieldInputStream.wrap(content), settings, given, rows));
    } catch (RuntimeException | LinkageError e) {
      Threads.checkInterrupt();
      throw Call.translate(e, UnaryOperator.identity());
    } finally {
      thread.setContextClassLoader(before);
    }
  }

  /** Stored fingerprints are hashes of this text. */
  @Override
  public String toString() {
    return "PluginFormat[" + written + "]";
  }
}
