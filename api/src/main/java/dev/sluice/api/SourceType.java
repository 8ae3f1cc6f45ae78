package dev.sluice.api;

import java.io.IOException;
import java.io.OutputStream;
import java.util.List;
import java.util.Optional;

/**
 * A kind of source. A pipeline uses it as {@code sources: {orders: {type: NAME, ...}}}. Implement
 * {@link OfBytes} or {@link OfRows}.
 *
 * <p>Sluice asks for an interval once that has ended, and keeps what it is given in raw. If the
 * call throws, nothing of it is kept. So a source needs no state, and must only never end quietly
 * on half of its data.
 */
public interface SourceType extends Extension {
  /**
   * Names the setting that limits it to an interval, if it would otherwise give all its data each
   * time. A source without that setting, and with no template that names the interval, is read
   * whole.
   */
  default Optional<String> intervalSetting() {
    return Optional.empty();
  }

  /** A source of one file for each interval, which the source's {@code format} parses. */
  interface OfBytes extends SourceType {
    /**
     * Returns false only if the place says that it has nothing for the interval. That is then
     * waiting, and later absent.
     */
    boolean fetch(Settings settings, Context context, OutputStream out) throws Exception;
  }

  /** A source that knows its columns, and so needs no {@code format}. */
  interface OfRows extends SourceType {
    /** Calls {@link Table#open} once, even if there are no rows. */
    void fetch(Settings settings, Context context, Table table) throws Exception;
  }

  /** Where a source puts its rows. */
  interface Table {
    /** The columns can have any names. Models see them in lower case, with _ for other signs. */
    RowWriter open(List<Column> columns) throws IOException;
  }
}
