package dev.sluice.format;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import com.google.common.collect.HashMultiset;
import com.google.common.collect.Lists;
import com.google.common.collect.Multiset;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Values;
import dev.sluice.support.Words;
import dev.sluice.warehouse.Column;
import java.io.IOException;
import java.nio.charset.Charset;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Finds the columns of a delimited file or a sheet, and the settings with which all of it loads.
 */
final class DelimitedGuesser implements DelimitedText.Opener, DelimitedText.Table {
  private static final int MOST_HELD = 1000;

  private final boolean isSheet;
  private final Deadline deadline;
  private final List<String> notes = new ArrayList<>();
  private final List<TypeGuess> types = new ArrayList<>();

  /** Rows that may be totals, by line. They have no say in the types until that is known. */
  private final NavigableMap<Long, List<String>> held = new TreeMap<>();

  private final NavigableMap<Integer, Long> shortLines = new TreeMap<>();
  private @Nullable Sketch sketch;
  private List<String> header = List.of();
  private Set<String> essences = Set.of();

  /** Where the current member has each of the first one's columns, if that is elsewhere. */
  private List<Integer> order = List.of();

  private boolean startsWithLabels;
  private long records;
  private long lastLine;
  private long misfits;
  private String firstMisfit = "";

  private DelimitedGuesser(boolean isSheet, Deadline deadline) {
    this.isSheet = isSheet;
    this.deadline = deadline;
  }

  static Guess guess(RawContent file, @Nullable Charset encoding, Deadline deadline)
      throws IOException {
    return new DelimitedGuesser(false, deadline).guess(DelimitedText.of(file, encoding));
  }

  static Guess ofSheet(DelimitedText text, Deadline deadline) throws IOException {
    return new DelimitedGuesser(true, deadline).guess(text);
  }

  @Override
  public Optional<DelimitedText.Opened> open(String member, List<String> head) {
    Optional<Sketch> found = Sketch.of(head, isSheet ? Character.valueOf(',') : null);
    if (sketch == null && found.isPresent()) {
      begin(found.get(), head);
    }
    return found.map(own -> new DelimitedText.Opened(this, own.start(), own.delimiter()));
  }

  private void begin(Sketch first, List<String> head) {
    sketch = first;
    header = first.header();
    essences = Headings.essences(header);
    String line = Words.clip(head.get(first.start()), 80);
    // R writes a name before each row, and no heading for those.
    startsWithLabels =
        !isSheet
            && !header.isEmpty()
            && first.usualWidth() == header.size() + 1
            && line.startsWith("\"")
            && first.start() + 1 < head.size()
            && head.get(first.start() + 1).startsWith("\"")
            && !head.get(first.start() + 1).endsWith(String.valueOf(first.delimiter()));
    if (startsWithLabels) {
      header = Stream.concat(Stream.of(""), header.stream()).toList();
    }
    notes.add(
        header.isEmpty()
            ? "It was taken to have no header, and this for its first record: "
                + line
                + ". If that is the header, remove 'header: false' and name the columns."
            : "This was taken for its header: " + line);
    if (first.hasSubheader()) {
      notes.add(
          "The line under the header is loaded as a record, which makes its columns string. If it"
              + " holds units or more headings, give the columns their types, and it will be"
              + " quarantined.");
    }
    List<String> above =
        head.subList(0, first.start()).stream().filter(text -> !text.matches("[\\s,;|]*")).toList();
    if (!above.isEmpty()) {
      notes.add(
          "Left out as a title or comments above the header: "
              + Words.some(above.stream().map(text -> Words.clip(text, 60)).toList(), 3, " | "));
    }
  }

  @Override
  public boolean plain(long line, PlainLine fields) {
    see(line, fields.texts(), Totals.mayBe(fields));
    return true;
  }

  @Override
  public void record(QuotedRecords.Entry record, @Nullable String damage) {
    List<String> fields = record.fields();
    if (fields == null || damage != null) {
      misfit(record.line(), requireNonNullElse(damage, "text follows a closing quote mark"));
    } else {
      see(record.line(), fields, Totals.mayBe(fields));
    }
  }

  private void see(long line, List<String> written, boolean mayBeTotals) {
    if (records > 0) {
      deadline.check();
    }
    if (!header.isEmpty()
        && (written.get(0).isEmpty() || essences.contains(NamedColumn.essence(written.get(0))))
        && essences.equals(Headings.essences(written))) {
      List<String> again = Lists.transform(written, NamedColumn::essence);
      order =
          startsWithLabels || essences.size() < header.size() || written.equals(header)
              ? List.of()
              : header.stream().map(NamedColumn::essence).map(List.copyOf(again)::indexOf).toList();
      return;
    }
    List<String> fields =
        order.isEmpty()
            ? written
            : order.stream()
                .map(place -> place < written.size() ? written.get(place) : "")
                .toList();
    int usual = requireNonNull(sketch).usualWidth();
    int width = header.isEmpty() ? usual : QuotedRecords.Entry.filled(header);
    if (!isSheet
        && ((fields.size() > Math.max(header.size(), usual))
            || (fields.size() == 1 && width > 2))) {
      misfit(line, "it has " + Words.count(fields.size(), "field"));
      return;
    }
    if (fields.size() < width) {
      shortLines.merge(fields.size(), 1L, Long::sum);
    }
    // A row with no label holds totals only if it is the last.
    List<String> before = held.get(lastLine);
    if (before != null && !Totals.hasLabel(before)) {
      narrow(requireNonNull(held.remove(lastLine)));
    }
    records++;
    lastLine = line;
    if (mayBeTotals && held.size() < MOST_HELD) {
      held.put(line, fields);
    } else {
      narrow(fields);
    }
  }

  private void misfit(long line, String why) {
    firstMisfit = misfits++ == 0 ? "line " + line + ", where " + why : firstMisfit;
  }

  private void narrow(List<String> fields) {
    widen(fields.size());
    for (int i = 0; i < fields.size(); i++) {
      types.get(i).see(fields.get(i));
    }
  }

  private void widen(int width) {
    while (types.size() < width) {
      types.add(
          new TypeGuess(
              heading(types.size()).isEmpty()
                  ? "column_" + (types.size() + 1)
                  : heading(types.size())));
    }
  }

  private String heading(int place) {
    return place < header.size() ? header.get(place) : "";
  }

  private Guess guess(DelimitedText text) throws IOException {
    boolean whole = Deadline.completes(() -> text.read(this));
    if (sketch == null) {
      return new Guess(Map.of(), List.of(), List.of());
    }
    widen(Math.max(header.size(), held.values().stream().mapToInt(List::size).max().orElse(0)));
    Set<Long> totals = whole && !held.isEmpty() ? totals(text) : Set.of();
    held.forEach(
        (line, fields) -> {
          if (!totals.contains(line)) {
            narrow(fields);
          }
        });
    Map<String, Object> settings = new LinkedHashMap<>(Map.of("type", isSheet ? "xlsx" : "csv"));
    if (header.isEmpty()) {
      settings.put("header", "false");
    }
    if (!totals.isEmpty()) {
      settings.put("totals", "skip");
      notes.add(
          "Left out as a row of totals: line "
              + Words.some(new TreeSet<>(totals).stream().map(String::valueOf).toList(), 5, ", ")
              + ". To load such rows, set 'totals' to keep.");
    }
    List<Guess.Field> fields = fields(settle(settings, notes::add));
    noteUnevenLines(settings, fields);
    if (!whole) {
      notes.add(Guess.partlyRead(records));
    }
    return new Guess(settings, fields, notes);
  }

  private Set<Long> totals(DelimitedText text) throws IOException {
    Map<String, Object> unused = new HashMap<>();
    List<Column> columns = settle(unused, note -> {});
    Totals totals = new Totals(columns, spelling(columns), false);
    List<NamedColumn> named =
        IntStream.range(0, columns.size())
            .mapToObj(i -> new NamedColumn(columns.get(i), heading(i), false, i + 1))
            .toList();
    new Delimited(
            named,
            !header.isEmpty(),
            requireNonNull(sketch).delimiter(),
            null,
            Conventions.UNSTATED,
            1,
            null)
        .read(text, totals);
    held.keySet().stream()
        .filter(totals::isOnlyLabelled)
        .forEach(
            line ->
                notes.add(
                    "Line "
                        + line
                        + " is loaded as a record. It has the label of totals, but not the sums of"
                        + " the rows above it."));
    return totals.lines();
  }

  /**
   * A column that becomes text no longer shows anything, which can change how the others are read.
   */
  private List<Column> settle(Map<String, Object> settings, Consumer<String> told) {
    List<Column> columns = types.stream().map(type -> type.column(told)).toList();
    for (List<Column> before = List.of(); !columns.equals(before); ) {
      before = columns;
      List<Column> current = columns;
      ValueParser sofar = spelling(current);
      columns =
          IntStream.range(0, types.size())
              .mapToObj(i -> types.get(i).settle(current.get(i), sofar, told))
              .toList();
    }
    ValueParser spelling = spelling(columns);
    for (int i = 0; i < types.size(); i++) {
      types.get(i).showReadings(columns.get(i), spelling, told);
    }
    Conventions shown = shown(evidence(columns));
    if (shown.decimal() == Conventions.Decimal.COMMA) {
      settings.put("decimal", "comma");
      told.accept("Its numbers were taken to have a decimal comma.");
    }
    Conventions.DateOrder order = shown.dateOrder();
    if (order != null) {
      settings.put("date_order", Values.label(order));
      told.accept(
          "Its dates were taken to have the " + Values.label(order).replace('_', ' ') + ".");
    }
    return columns;
  }

  private ValueParser spelling(List<Column> columns) {
    Evidence evidence = evidence(columns);
    return new ValueParser(
        shown(evidence), requireNonNull(sketch).delimiter() == ';', () -> evidence);
  }

  private Evidence evidence(List<Column> columns) {
    Evidence all = new Evidence();
    IntStream.range(0, types.size()).forEach(i -> types.get(i).testify(columns.get(i).type(), all));
    return all;
  }

  private Conventions shown(Evidence evidence) {
    boolean commas =
        evidence
            .decimals(requireNonNull(sketch).delimiter() != ';')
            .equals(Set.of(Conventions.Decimal.COMMA));
    return new Conventions(
        isSheet ? Conventions.Decimal.POINT : commas ? Conventions.Decimal.COMMA : null,
        evidence.orders().size() == 1 ? evidence.orders().iterator().next() : null);
  }

  private List<Guess.Field> fields(List<Column> columns) {
    Multiset<String> headings = HashMultiset.create(header);
    List<Guess.Field> fields = new ArrayList<>();
    for (int i = 0; i < columns.size(); i++) {
      boolean unnamed = heading(i).isEmpty();
      if (header.isEmpty() || !unnamed || types.get(i).hasValues()) {
        fields.add(
            new Guess.Field(
                columns.get(i).named(heading(i)),
                unnamed || startsWithLabels || headings.count(heading(i)) > 1 ? i + 1 : 0));
        if (unnamed && !header.isEmpty()) {
          notes.add(
              "Column %d has no heading, and is read by its position as column_%1$d."
                  .formatted(i + 1));
        }
      }
    }
    if (fields.size() > Guess.MOST_FIELDS) {
      throw SluiceException.invalid(
          "it has more than the "
              + Words.count(Guess.MOST_FIELDS, "column")
              + " that a table can have.");
    }
    return fields;
  }

  private void noteUnevenLines(Map<String, Object> settings, List<Guess.Field> fields) {
    // Under a header that ends in an empty heading, a line can be short of that column alone.
    int fewest = shortLines.isEmpty() ? QuotedRecords.Entry.filled(header) : shortLines.firstKey();
    if (!isSheet
        && fewest > 0
        && (!shortLines.isEmpty()
            || fields.stream().anyMatch(field -> field.position() > fewest))) {
      settings.put("min_columns", fewest);
    }
    if (!isSheet && !shortLines.isEmpty()) {
      notes.add(
          "Records that end early get NULL for the rest, by 'min_columns'. The sample has "
              + Words.number(shortLines.values().stream().mapToLong(Long::longValue).sum())
              + ".");
    }
    if (misfits > 0) {
      notes.add(
          "%s of the sample will be quarantined. The first is %s. The run is blocked if they are over 'max_bad_share' of a file."
              .formatted(Words.count(misfits, "record"), firstMisfit));
    }
  }
}
