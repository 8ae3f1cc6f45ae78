package dev.sluice.source;

import dev.sluice.format.Lines;
import dev.sluice.format.RecordSink;
import dev.sluice.ledger.Account;
import dev.sluice.ledger.Delivery;
import dev.sluice.ledger.RawFile;
import dev.sluice.ledger.RawFiles;
import dev.sluice.pipeline.FileNames;
import dev.sluice.pipeline.Lineage;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.pipeline.Source;
import dev.sluice.support.Scratch;
import dev.sluice.support.SluiceException;
import dev.sluice.warehouse.Column;
import dev.sluice.warehouse.Input;
import dev.sluice.warehouse.RecordWriter;
import dev.sluice.warehouse.Row;
import dev.sluice.workflow.Window;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Parses raw files into the records that {@code source()} gives a model. */
public record RecordLoader(RawArchive raw) {
  /** The columns of the list of malformed records. */
  public static final List<Column> MALFORMED =
      Stream.concat(Lineage.COLUMNS.stream(), Stream.of(new Column("reason", Column.Type.STRING)))
          .toList();

  /**
   * The outcome of parsing.
   *
   * @param records by source
   * @param accounts in which "published" is what the parser passed on
   */
  public record Parsed(
      Map<String, Input.Records> records,
      Optional<Input.Records> malformed,
      SortedMap<Delivery, Account> accounts) {}

  /** Returns the stored files that a source gives for a window. */
  public List<RawFile> files(Pipeline pipeline, Source source, Window window) {
    RawFiles index = raw.ledger().files();
    if (source instanceof Source.Reference reference) {
      List<String> names = reference.files().stream().map(FileNames::baseName).toList();
      return index.references(pipeline.name(), source.name()).stream()
          .filter(file -> names.contains(file.name()))
          .toList();
    }
    Stream<RawFile> stored =
        index.in(pipeline.name(), window).stream()
            .filter(file -> file.isStored() && file.delivery().source().equals(source.name()));
    // An interval has one file. An older ledger can list a second, under a name that the source no
    // longer uses.
    return source instanceof Source.Files
        ? List.copyOf(
            stored
                .collect(
                    Collectors.toMap(
                        RawFile::delivery,
                        file -> file,
                        (one, other) -> one.checkedAt().isAfter(other.checkedAt()) ? one : other,
                        TreeMap::new))
                .values())
        : stored.toList();
  }

  /** The files that the result names last as long as {@code scratch}. */
  public Parsed parse(
      Pipeline pipeline, List<String> sources, List<Window> windows, Scratch scratch) {
    Map<String, Input.Records> records = new HashMap<>();
    SortedMap<Delivery, Account> accounts = new TreeMap<>();
    try (RecordWriter malformed = new RecordWriter(scratch.newFile(), MALFORMED)) {
      for (String name : sources) {
        Source source = pipeline.source(name);
        List<Column> columns =
            Stream.concat(source.format().columns().stream(), Lineage.COLUMNS.stream()).toList();
        try (RecordWriter good = new RecordWriter(scratch.newFile(), columns)) {
          for (RawFile file :
              windows.stream()
                  .flatMap(window -> files(pipeline, source, window).stream())
                  .distinct()
                  .toList()) {
            FileSink sink = new FileSink(file, good, malformed);
            raw.read(pipeline.name(), file, scratch, path -> source.format().parse(path, sink));
            if (!(source instanceof Source.Reference)) {
              accounts.merge(file.delivery(), sink.account(), Account::plus);
            } else if (sink.bad > 0) {
              throw SluiceException.invalid(
                  file.name() + " no longer fits the format of source '" + name + "'.");
            }
          }
          records.put(name, good.records());
        }
      }
      return new Parsed(
          records,
          Optional.of(malformed.records()).filter(unused -> malformed.rows() > 0),
          accounts);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Tells whether a file holds nothing at all, not even a header. */
  public boolean isBlank(String pipeline, RawFile file, Scratch scratch) {
    AtomicBoolean blank = new AtomicBoolean(true);
    raw.read(
        pipeline,
        file,
        scratch,
        content ->
            Lines.read(
                content.path(),
                (number, bytes, offset, length) ->
                    blank.compareAndSet(true, Lines.text(bytes, offset, length).isBlank())));
    return blank.get();
  }

  /** Adds the lineage to each record of one file, and counts them. */
  private static final class FileSink implements RecordSink {
    private final RawFile file;
    private final RecordWriter records;
    private final RecordWriter malformed;
    private final byte[] lineage;
    private long good;
    private long bad;

    FileSink(RawFile file, RecordWriter records, RecordWriter malformed) {
      this.file = file;
      this.records = records;
      this.malformed = malformed;
      // The nulls give the tabs that come after the fields and before the line number.
      this.lineage =
          RecordWriter.encode(
              Row.of(
                  null, file.delivery().source(), file.delivery().interval(), file.name(), null));
    }

    @Override
    public void record(long line, byte[] fields, int offset, int length) {
      good++;
      records.write(fields, offset, length, lineage, line);
    }

    @Override
    public void malformed(long line, String reason) {
      bad++;
      malformed.write(
          Row.of(file.delivery().source(), file.delivery().interval(), file.name(), line, reason));
    }

    Account account() {
      return new Account(good + bad, good, bad, 0, 0);
    }
  }
}
