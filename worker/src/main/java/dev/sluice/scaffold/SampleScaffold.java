package dev.sluice.scaffold;

import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.core.io.JsonStringEncoder;
import dev.sluice.format.Guess;
import dev.sluice.format.NamedColumn;
import dev.sluice.format.RawContent;
import dev.sluice.pipeline.Library;
import dev.sluice.pipeline.Lineage;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Values;
import dev.sluice.support.Words;
import dev.sluice.workflow.Times;
import java.io.IOException;
import java.nio.file.Files;
import java.text.Normalizer;
import java.time.LocalDate;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** Writes a pipeline for files like a user's own. */
public record SampleScaffold(RawContent sample, LocalDate today, Library existing) {
  /** Words that DuckDB or BigQuery takes as a name only in quotes. */
  private static final Set<String> RESERVED =
      Set.of(
          ("all analyse analyze and anti any array as asc asof assert_rows_modified asymmetric at"
               + " authorization between binary both by case cast check collate collation column"
               + " columns concurrently constraint contains create cross cube current default"
               + " deferrable define desc describe distinct do else end enum escape except exclude"
               + " exists extract false fetch following for foreign freeze from full generated glob"
               + " group grouping groups hash having if ignore ilike in initially inner intersect"
               + " interval into is isnull join lambda lateral leading left like limit lookup map"
               + " merge natural new no not notnull null nulls of offset on only or order outer"
               + " over overlaps partition pivot placing positional preceding primary proto qualify"
               + " range recursive references respect returning right rollup rows select semi set"
               + " show similar some struct summarize symmetric table tablesample then to trailing"
               + " treat true try_cast unbounded union unique unnest unpack unpivot using variadic"
               + " verbose when where window with within")
              .split(" "));

  public Scaffold scaffold() {
    String file = String.valueOf(sample.path().getFileName());
    Guess guess = guess();
    DatedName dated = DatedName.of(file, today.minusDays(1));
    String name =
        identifier(
            dated.subject(),
            "feed",
            taken ->
                existing.names().contains(taken)
                    && !existing
                        .folder(taken)
                        .startsWith(existing.roots().get(existing.roots().size() - 1)));
    Map<String, Guess.Field> columns = new LinkedHashMap<>();
    guess
        .fields()
        .forEach(
            field ->
                columns.put(
                    identifier(
                        field.heading(),
                        "column",
                        taken -> columns.containsKey(taken) || Lineage.NAMES.contains(taken)),
                    field));
    String selected =
        columns.keySet().stream()
            .map(
                column ->
                    "  "
                        + (RESERVED.contains(column) ? "{{ quoted('" + column + "') }}" : column)
                        + ",\n")
            .collect(joining());
    Map<String, String> texts =
        Map.of(
            "sql/" + name + "/pipeline.yaml",
            yaml(name, dated, guess, columns),
            "sql/%1$s/bronze/%1$s.sql".formatted(name),
            "select * from {{ source('" + name + "') }}\n",
            "sql/%1$s/silver/%1$s.sql".formatted(name),
            "-- Clean and rename the columns here. Keep one row for each record.\nselect\n"
                + selected
                + "  {{ lineage() }}\nfrom {{ ref('bronze."
                + name
                + "') }}\n");
    String run =
        "run %s --from %s --to %s"
            .formatted(
                name, Times.format(dated.interval().from()), Times.format(dated.interval().to()));
    return new Scaffold(
        name,
        texts,
        Map.of("data/" + dated.fileName(), sample.path()),
        guess.doubts(),
        List.of(run));
  }

  private Guess guess() {
    String place = "Cannot use " + sample.path() + " as a sample";
    try {
      if (!Files.isRegularFile(sample.path())) {
        throw new IOException("there is no such file");
      }
      return Guess.of(sample);
    } catch (IOException e) {
      throw SluiceException.invalid(place + ": " + Words.reason(e) + ".").causedBy(e);
    } catch (SluiceException e) {
      throw SluiceException.invalid(place + ": " + e.getMessage()).causedBy(e);
    }
  }

  private static String yaml(
      String name, DatedName dated, Guess guess, Map<String, Guess.Field> columns) {
    StringBuilder format = new StringBuilder();
    guess
        .settings()
        .forEach(
            (key, value) ->
                format
                    .append("      ")
                    .append(key)
                    .append(": ")
                    .append(value.matches("\\w+") ? value : quoted(value))
                    .append('\n'));
    format.append("      columns:\n");
    boolean json = "json".equals(guess.settings().get("type"));
    columns.forEach(
        (column, field) -> {
          String type = Values.label(field.type());
          boolean alike =
              json
                  ? column.equals(field.heading())
                  : NamedColumn.essence(column).equals(NamedColumn.essence(field.heading()))
                      && columns.values().stream()
                              .filter(
                                  other ->
                                      NamedColumn.essence(other.heading())
                                          .equals(NamedColumn.essence(column)))
                              .count()
                          == 1;
          format.append(
              "        %s: %s\n"
                  .formatted(
                      column.equals("null") ? quoted(column) : column,
                      alike
                          ? type
                          : "{type: %s, %s: %s}"
                              .formatted(
                                  type, json ? "path" : "heading", quoted(field.heading()))));
        });
    return Scaffold.SCHEMA_LINE
        + """
        interval: %2$s
        start: %3$s

        vars:
          base_url: data  # A folder, an http(s):// URL or a gs:// URL.

        sources:
          %1$s:
            type: files
            url: "{{ var('base_url') }}"
            file: %4$s
            format:
        %5$s
        models:
          bronze.%1$s:
            description: One row for each well-formed record of the files.

          silver.%1$s:
            description: One row for each record that passed the rules.
            records:
              rules: {}  # For example, amount_positive: amount > 0

        examples:
          What is in it?: select * from silver.%1$s limit 10
        """
            .formatted(
                name,
                dated.cadence().label(),
                Times.format(dated.interval().from()),
                quoted(dated.pattern()),
                format);
  }

  /** A JSON string is a YAML one too. */
  private static String quoted(String text) {
    return '"' + new String(JsonStringEncoder.getInstance().quoteAsString(text)) + '"';
  }

  private static String identifier(String text, String fallback, Predicate<String> taken) {
    String plain =
        Normalizer.normalize(text.replace("\u00df", "ss"), Normalizer.Form.NFKD)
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
}
