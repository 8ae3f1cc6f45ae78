package dev.sluice.format;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.Objects.requireNonNullElse;

import com.google.common.collect.HashMultiset;
import com.google.common.collect.Lists;
import com.google.common.collect.Multiset;
import dev.sluice.support.Hashes;
import dev.sluice.support.Words;
import dev.sluice.warehouse.Column;
import dev.sluice.warehouse.ParquetReader;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.text.Normalizer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The format that a file appears to have.
 *
 * @param settings those of the format, {@code type} first
 * @param notes what was guessed or left out, in sentences for the person who is to check it
 */
public record Guess(Map<String, Object> settings, List<Guess.Field> fields, List<String> notes) {
  /** BigQuery takes 10,000, and the lineage needs four. */
  static final int MOST_FIELDS = 9_990;

  /**
   * A column as the file has it.
   *
   * @param column named by its heading, which is a path in JSON
   * @param position from 1, where the heading does not tell it; else 0
   */
  public record Field(Column column, int position) {}

  /**
   * What a person has said of a file.
   *
   * @param patience how long its records may be read for
   */
  public record Hints(@Nullable Charset encoding, @Nullable String sheet, Duration patience) {}

  public static Guess of(RawContent file, Hints hints) throws IOException {
    Path path = file.path();
    Packing.verify(path, path.getFileName().toString(), Packing.Depth.START);
    Guess guess =
        isParquet(path)
            ? ofParquet(file)
            : Packing.isWorkbook(path) ? ofWorkbook(path, hints) : ofText(file, hints);
    if (guess.fields.isEmpty()) {
      throw new IOException("it holds no records");
    }
    return guess;
  }

  /** Reads all of a small file that is known to be CSV. */
  public static Guess ofCsv(Path file) throws IOException {
    Guess guess =
        DelimitedGuesser.guess(
            new RawContent(file, ParquetReader.NONE), null, new Deadline(Duration.ofDays(1)));
    if (guess.fields.isEmpty()) {
      throw new IOException("it is empty. Give it a header at least.");
    }
    return guess;
  }

  private static Guess ofParquet(RawContent file) {
    List<Column> columns = file.parquet().columns(file.path());
    return new Guess(
        Map.of("type", "parquet"),
        columns.stream()
            .map(
                column ->
                    new Field(
                        ParquetRecords.isOverlong(column)
                            ? new Column(column.name(), Column.Type.FLOAT)
                            : column,
                        0))
            .toList(),
        columns.stream()
            .filter(column -> column.digits() != null)
            .map(
                column ->
                    (ParquetRecords.isOverlong(column)
                            ? "'%s' is read as a float, and so rounded to 15 digits. Its %s is past"
                                + " the limit of 38."
                            : "'%s' is %s, since a plain numeric could not hold its digits.")
                        .formatted(column.name(), column.typeLabel()))
            .toList());
  }

  private static Guess ofWorkbook(Path file, Hints hints) throws IOException {
    List<String> sheets;
    try (XlsxBook book = new XlsxBook(file)) {
      sheets = book.sheetNames();
    }
    String chosen =
        hints.sheet() != null
            ? hints.sheet()
            : Xlsx.firstSheet(
                file,
                head -> Sketch.of(head, ',').filter(sketch -> sketch.usualWidth() > 1).isPresent());
    Guess guess = DelimitedGuesser.ofSheet(Xlsx.text(file, chosen), new Deadline(hints.patience()));
    if (hints.sheet() == null && sheets.size() == 1) {
      return guess;
    }
    String read = requireNonNullElse(chosen, sheets.get(0));
    List<String> others = sheets.stream().filter(name -> !name.equalsIgnoreCase(read)).toList();
    return guess.with(
        "sheet",
        read,
        others.isEmpty()
            ? List.of()
            : List.of(
                "Only the sheet '%s' is read. Left out: %s. To read another, run init with --sheet."
                    .formatted(read, Words.some(others, 10, ", "))));
  }

  private static Guess ofText(RawContent file, Hints hints) throws IOException {
    MemberSurvey members = MemberSurvey.of(file, hints);
    RawContent chosen = file.only(members.patterns());
    Deadline deadline = new Deadline(hints.patience());
    Guess guess =
        members.isJson()
            ? JsonGuesser.guess(chosen, hints.encoding(), deadline)
            : DelimitedGuesser.guess(chosen, hints.encoding(), deadline);
    return guess
        .with("encoding", hints.encoding() == null ? null : hints.encoding().name(), List.of())
        .with("members", members.patterns().isEmpty() ? null : members.patterns(), members.notes());
  }

  private Guess with(String setting, @Nullable Object value, List<String> more) {
    Map<String, Object> all = new LinkedHashMap<>(settings);
    if (value != null) {
      all.put(setting, value);
    }
    return new Guess(all, fields, Stream.concat(more.stream(), notes.stream()).toList());
  }

  static String partlyRead(long records) {
    return "Only the first %s were read. A later value of another type will be quarantined."
        .formatted(Words.count(records, "record"));
  }

  /**
   * Returns the format's {@code columns} as pipeline.yaml has them, under names that are not among
   * {@code taken}.
   */
  public Map<String, Object> columns(Collection<String> taken) {
    Set<String> names = new HashSet<>(taken);
    Multiset<String> essences =
        HashMultiset.create(
            Lists.transform(fields, field -> NamedColumn.essence(field.column().name())));
    boolean json = "json".equals(settings.get("type"));
    boolean byOrder = settings.containsKey("header");
    Map<String, Object> columns = new LinkedHashMap<>();
    for (Field field : fields) {
      String heading = field.column().name();
      String name =
          identifier(
              heading.isEmpty() ? "column_" + field.position() : heading,
              "column",
              names::contains);
      names.add(name);
      Map<String, Object> declared =
          new LinkedHashMap<>(Map.of("type", field.column().typeLabel()));
      String essence = NamedColumn.essence(heading);
      if (!byOrder
          && (json
              ? !name.equals(heading)
              : (!heading.isEmpty() && !NamedColumn.essence(name).equals(essence))
                  || essences.count(essence) > 1
                  || (field.position() > 0 && !heading.isEmpty()))) {
        declared.put(json ? "path" : "heading", heading);
      }
      if (!byOrder && field.position() > 0) {
        declared.put("position", field.position());
      }
      columns.put(name, declared.size() == 1 ? field.column().typeLabel() : declared);
    }
    return columns;
  }

  /** Makes a name of any text. */
  public static String identifier(String text, String fallback, Predicate<String> taken) {
    String plain =
        Normalizer.normalize(Words.clip(text, 200).replace("\u00df", "ss"), Normalizer.Form.NFKD)
            .replaceAll("\\p{M}", "")
            .replaceAll("(?<=[a-z0-9])(?=[A-Z])", "_")
            .toLowerCase(Locale.ROOT)
            .replaceAll("[^a-z0-9]+", "_")
            .replaceAll("^_|_$", "");
    String base =
        plain.isEmpty() ? fallback : plain.matches("\\d.*") ? fallback + "_" + plain : plain;
    String stem = base.substring(0, Math.min(base.length(), 80));
    return Stream.iterate(1, n -> n + 1)
        .map(n -> n == 1 ? stem : stem + "_" + n)
        .filter(taken.negate())
        .findFirst()
        .orElseThrow();
  }

  /**
   * Makes names of a table's columns. One with letters that a name cannot have gets a code for
   * them, so that it does not depend on its place.
   */
  public static List<String> identifiers(List<String> columns, Collection<String> reserved) {
    Set<String> taken = new HashSet<>(reserved);
    Multiset<String> plains =
        HashMultiset.create(
            columns.stream()
                .distinct()
                .map(column -> identifier(column, "column", name -> false))
                .toList());
    List<String> names = new ArrayList<>();
    for (String column : columns) {
      String plain = identifier(column, "column", name -> false);
      boolean losesLetters =
          Normalizer.normalize(column.replace("\u00df", "ss"), Normalizer.Form.NFKD)
              .matches("(?s).*[\\p{L}&&\\P{ASCII}].*");
      boolean hasATwin = !plain.equals(column) && plains.count(plain) > 1;
      String name =
          identifier(
              losesLetters || hasATwin ? plain + "_" + Hashes.of(column).substring(0, 6) : plain,
              "column",
              taken::contains);
      taken.add(name);
      names.add(name);
    }
    return names;
  }

  private static boolean isParquet(Path file) throws IOException {
    try (InputStream in = Files.newInputStream(file)) {
      return new String(in.readNBytes(5), ISO_8859_1).matches("PAR1\\p{Cntrl}");
    }
  }
}
