package dev.sluice.scaffold;

import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.core.io.JsonStringEncoder;
import dev.sluice.format.Guess;
import dev.sluice.format.RawContent;
import dev.sluice.pipeline.Library;
import dev.sluice.pipeline.Lineage;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Words;
import dev.sluice.workflow.Times;
import java.io.IOException;
import java.nio.file.Files;
import java.time.LocalDate;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;

/** Writes a pipeline for files like a user's own. */
public record SampleScaffold(
    RawContent sample, Guess.Hints hints, LocalDate today, Library existing) {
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

  private static final Pattern UNPRINTABLE =
      Pattern.compile("[\\x7f-\\x9f\\u2028\\u2029\\ufeff\\ufffe\\uffff]");

  public Scaffold scaffold() {
    String file = String.valueOf(sample.path().getFileName());
    Guess guess = guess();
    DatedName dated = DatedName.of(file, today.minusDays(1));
    String name =
        Guess.identifier(
            dated.subject(),
            "feed",
            taken ->
                existing.names().contains(taken)
                    && !existing
                        .folder(taken)
                        .startsWith(existing.roots().get(existing.roots().size() - 1)));
    Map<String, Object> columns = guess.columns(Lineage.NAMES);
    String selected =
        columns.keySet().stream().map(column -> "  " + selected(column) + ",\n").collect(joining());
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
        guess.notes(),
        List.of(run));
  }

  private Guess guess() {
    String place = "Cannot use " + sample.path() + " as a sample";
    try {
      if (!Files.isRegularFile(sample.path())) {
        throw new IOException("there is no such file");
      }
      return Guess.of(sample, hints);
    } catch (IOException e) {
      throw SluiceException.invalid(place + ": " + Words.reason(e) + ".").causedBy(e);
    } catch (SluiceException e) {
      throw SluiceException.invalid(
              place
                  + ": "
                  + e.getMessage()
                      .replace("Set the format's 'encoding'", "Name it with --encoding"))
          .causedBy(e);
    }
  }

  private static String yaml(
      String name, DatedName dated, Guess guess, Map<String, Object> columns) {
    StringBuilder format = new StringBuilder();
    guess
        .settings()
        .forEach((key, value) -> format.append("      %s: %s\n".formatted(key, written(value))));
    format.append("      columns:\n");
    columns.forEach(
        (column, declared) ->
            format.append("        %s: %s\n".formatted(written(column), written(declared))));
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

  /** Returns a column's name as a model's SQL has it. */
  static String selected(String column) {
    return RESERVED.contains(column) ? "{{ quoted('" + column + "') }}" : column;
  }

  /** Returns a value as YAML. */
  static String written(Object value) {
    if (value instanceof Map<?, ?> entries) {
      return entries.entrySet().stream()
          .map(entry -> entry.getKey() + ": " + written(entry.getValue()))
          .collect(joining(", ", "{", "}"));
    }
    if (value instanceof List<?> items) {
      return items.stream().map(SampleScaffold::written).collect(joining(", ", "[", "]"));
    }
    String text = value.toString();
    return text.matches("\\w+") && !text.equalsIgnoreCase("null") ? text : quoted(text);
  }

  /**
   * A JSON string is a YAML one too, once what YAML takes for a line break or a control is escaped.
   */
  private static String quoted(String text) {
    return '"'
        + UNPRINTABLE
            .matcher(new String(JsonStringEncoder.getInstance().quoteAsString(text)))
            .replaceAll(letter -> "\\\\u%04x".formatted((int) letter.group().charAt(0)))
        + '"';
  }
}
