package dev.sluice.source;

import dev.sluice.format.Format;
import dev.sluice.format.Rows;
import dev.sluice.ledger.Ledger;
import dev.sluice.pipeline.Source;
import dev.sluice.support.SluiceException;
import dev.sluice.warehouse.Column;
import java.util.List;
import java.util.Optional;

/**
 * The columns of a source of rows that declares none. They are those of all its files together, so
 * a rebuild of any interval has the same.
 */
final class OpenColumns {
  private OpenColumns() {}

  /** Returns the source's format, with its columns. */
  static Format format(Ledger ledger, String pipeline, Source source) {
    return !Rows.isOpen(source.format())
        ? source.format()
        : new Rows(
            ledger
                .sourceColumns()
                .find(pipeline, source.name())
                .map(Rows::ofHeader)
                .orElseThrow(
                    () ->
                        SluiceException.permanent(
                            "the source '"
                                + source.name()
                                + "' has not been read yet, so its columns are not known. Declare"
                                + " them under 'columns'.")));
  }

  /** A source that is read whole has one file, so it has just the columns of that. */
  static void learn(Ledger ledger, String pipeline, Source source, List<Column> given) {
    while (true) {
      Optional<String> before = ledger.sourceColumns().find(pipeline, source.name());
      String header =
          Rows.header(
              before.isEmpty() || source instanceof Source.Reference
                  ? given
                  : Rows.union(Rows.ofHeader(before.get()), given));
      if (before.equals(Optional.of(header))
          || ledger.sourceColumns().replace(pipeline, source.name(), before, header)) {
        return;
      }
    }
  }
}
