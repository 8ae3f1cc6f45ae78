package dev.sluice.source;

import dev.sluice.format.Format;
import dev.sluice.format.Lines;
import dev.sluice.format.RawContent;
import dev.sluice.format.RecordSink;
import dev.sluice.ledger.Account;
import dev.sluice.ledger.Delivery;
import dev.sluice.ledger.RawFile;
import dev.sluice.ledger.RawFiles;
import dev.sluice.pipeline.FileNames;
import dev.sluice.pipeline.Lineage;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.pipeline.Seed;
import dev.sluice.pipeline.Source;
import dev.sluice.support.Disk;
import dev.sluice.support.Scratch;
import dev.sluice.support.SluiceException;
import dev.sluice.warehouse.Column;
import dev.sluice.warehouse.Dialect;
import dev.sluice.warehouse.Input;
import dev.sluice.warehouse.Query;
import dev.sluice.warehouse.RecordWriter;
import dev.sluice.warehouse.Row;
import dev.sluice.workflow.Window;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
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

  private static final Column LINE = new Column(Lineage.LINE, Column.Type.INTEGER);

  /**
   * From this size on, a file is an input of its own, and the query adds the lineage that all its
   * records share.
   */
  private static final long LARGE_BYTES = 4 << 20;

  /** A query can have only so many inputs. */
  private static final int MOST_LARGE_FILES = 32;

  /**
   * The outcome of parsing.
   *
   * @param records a relation for each source
   * @param accounts in which "published" is what the parser passed on
   */
  public record Parsed(
      Map<String, Query> records,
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
      Pipeline pipeline,
      List<String> sources,
      List<Window> windows,
      Dialect dialect,
      Scratch scratch) {
    try (RecordWriter malformed = new RecordWriter(scratch.newFile(), MALFORMED)) {
      Parsing parsing = new Parsing(pipeline, dialect, scratch, malformed);
      Map<String, Query> records = new HashMap<>();
      for (String name : sources) {
        Source source = pipeline.source(name);
        records.put(
            name,
            parsing.relation(
                source,
                windows.stream()
                    .flatMap(window -> files(pipeline, source, window).stream())
                    .distinct()
                    .toList(),
                raw));
      }
      return new Parsed(
          records,
          Optional.of(malformed.records()).filter(unused -> malformed.rows() > 0),
          parsing.accounts);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Tells whether a file holds nothing at all, not even a header. */
  public boolean isBlank(String pipeline, RawFile file, Scratch scratch) {
    AtomicBoolean blank = new AtomicBoolean();
    raw.read(pipeline, file, scratch, content -> blank.set(Lines.isBlank(content.path())));
    return blank.get();
  }

  /** One pass over the files of some sources. */
  private static final class Parsing {
    final SortedMap<Delivery, Account> accounts = new TreeMap<>();
    private final Pipeline pipeline;
    private final Dialect dialect;
    private final Scratch scratch;
    private final RecordWriter malformed;

    Parsing(Pipeline pipeline, Dialect dialect, Scratch scratch, RecordWriter malformed) {
      this.pipeline = pipeline;
      this.dialect = dialect;
      this.scratch = scratch;
      this.malformed = malformed;
    }

    Query relation(Source source, List<RawFile> files, RawArchive raw) throws IOException {
      Format format = OpenColumns.format(raw.ledger(), pipeline.name(), source);
      List<Query> selects = new ArrayList<>();
      try (RecordWriter small =
          new RecordWriter(
              scratch.newFile(),
              Stream.concat(format.columns().stream(), Lineage.COLUMNS.stream()).toList())) {
        if (source.format() instanceof Seed seed) {
          RawFile file =
              RawFile.missing(
                  new Delivery(source.name(), RawFile.NO_INTERVAL),
                  seed.place(),
                  RawFile.State.STORED,
                  "",
                  Instant.EPOCH);
          parse(
              source,
              format,
              raw.content(seed.writeTo(scratch.newFile())),
              new FileSink(file, small, malformed, true));
        }
        for (RawFile file : files) {
          raw.read(
              pipeline.name(),
              file,
              scratch,
              content -> {
                if (file.size() >= LARGE_BYTES && selects.size() < MOST_LARGE_FILES) {
                  selects.add(withLineage(file, format, large(source, format, file, content)));
                } else {
                  parse(source, format, content, new FileSink(file, small, malformed, true));
                }
              });
        }
        if (selects.isEmpty()) {
          return dialect.from(small.records());
        }
        if (small.rows() > 0) {
          selects.add(Query.format("select * from %s", dialect.from(small.records())));
        }
        return Query.format("(%s)", Query.unionAll(selects));
      }
    }

    private Input.Records large(Source source, Format format, RawFile file, RawContent content)
        throws IOException {
      Path kept = scratch.newFile(); // The copy from raw goes when its reading ends.
      Disk.linkOrCopy(content.path(), kept);
      RawContent own = new RawContent(kept, content.parquet(), List.of(), content.plugins());
      Optional<Format.Verbatim> verbatim = format.verbatim(own, LINE);
      if (verbatim.isPresent()) {
        count(source, file, new Account(verbatim.get().count(), verbatim.get().count(), 0, 0, 0));
        return verbatim.get().records();
      }
      try (RecordWriter writer =
          new RecordWriter(
              scratch.newFile(),
              Stream.concat(format.columns().stream(), Stream.of(LINE)).toList())) {
        parse(source, format, own, new FileSink(file, writer, malformed, false));
        return writer.records();
      }
    }

    private Query withLineage(RawFile file, Format format, Input.Records records) {
      return Query.format(
          "select %s, %s as %s, %s as %s, %s as %s, %s from %s",
          dialect.quote(format.columns().stream().map(Column::name).toList()),
          dialect.text(file.delivery().source()),
          Lineage.SOURCE,
          dialect.timestamp(file.delivery().interval()),
          Lineage.INTERVAL,
          dialect.text(file.name()),
          Lineage.FILE,
          Lineage.LINE,
          dialect.from(records));
    }

    private void parse(Source source, Format format, RawContent content, FileSink sink)
        throws IOException {
      try {
        format.parse(content, sink);
      } catch (SluiceException e) {
        throw source instanceof Source.Drop && !SluiceException.mayPass(e)
            ? SluiceException.permanent(
                    e.getMessage()
                        + " Removing the file does not help, since raw has it. Replace it, if need"
                        + " be with one that has no records.")
                .causedBy(e)
            : e;
      }
      count(source, sink.file, sink.account());
    }

    private void count(Source source, RawFile file, Account account) {
      if (!(source instanceof Source.Reference)) {
        accounts.merge(file.delivery(), account, Account::plus);
      } else if (account.quarantined() > 0) {
        throw SluiceException.invalid(
            file.name() + " no longer fits the format of source '" + source.name() + "'.");
      }
    }
  }

  /** Ends each record of one file with its line, or with all its lineage, and counts them. */
  private static final class FileSink implements RecordSink {
    final RawFile file;
    private final RecordWriter records;
    private final RecordWriter malformed;
    private final byte[] lineage;
    private long good;
    private long bad;

    FileSink(RawFile file, RecordWriter records, RecordWriter malformed, boolean withLineage) {
      this.file = file;
      this.records = records;
      this.malformed = malformed;
      // The nulls give the tabs that come after the fields and before the line number.
      this.lineage =
          RecordWriter.encode(
              withLineage
                  ? Row.of(
                      null, file.delivery().source(), file.delivery().interval(), file.name(), null)
                  : Row.of(null, null));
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
