package dev.sluice.scaffold;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import dev.sluice.api.Column;
import dev.sluice.connectors.database.Catalog;
import dev.sluice.format.Guess;
import dev.sluice.pipeline.Lineage;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The source and the two models for one table of a database.
 *
 * @param name that of the source and the models
 */
record TableScaffold(String name, Catalog.Table table) {
  /** Returns the columns' names in the models, by those in the database. */
  private Map<String, String> names() {
    List<String> given = table.columns().stream().map(Column::name).toList();
    List<String> identifiers = Guess.identifiers(given, Lineage.NAMES);
    Map<String, String> names = new LinkedHashMap<>();
    IntStream.range(0, given.size()).forEach(i -> names.put(given.get(i), identifiers.get(i)));
    return names;
  }

  /** Whether a changed row is read again, in a later interval. */
  private boolean hasVersions() {
    return table.timeColumn().filter(TimeGuess::isOfChange).isPresent();
  }

  private boolean carriesRecords() {
    return table.timeColumn().isPresent() && !hasVersions();
  }

  String source(String variable) {
    StringBuilder yaml = new StringBuilder("  " + name + ":\n    type: database\n");
    yaml.append("    url: \"{{ env_var('").append(variable).append("') }}\"\n");
    yaml.append("    table: ").append(setting(table.name())).append('\n');
    table
        .timeColumn()
        .ifPresent(column -> yaml.append("    time_column: ").append(setting(column)).append('\n'));
    yaml.append("    columns:\n");
    Map<String, String> names = names();
    for (Column column : table.columns()) {
      yaml.append(
          "      %s: %s\n"
              .formatted(
                  SampleScaffold.written(requireNonNull(names.get(column.name()))),
                  SampleScaffold.written(type(column))));
    }
    return yaml.toString();
  }

  /** A setting is a template, and a name from the database must not be run as one. */
  private static String setting(String text) {
    return SampleScaffold.written(text.replaceAll("\\{(?=[{%#])", "{{ '{' }}"));
  }

  private static String type(Column column) {
    return (column.isList() ? "list of " : "")
        + column.type().name().toLowerCase(Locale.ROOT)
        + (column.type() == Column.Type.NUMERIC
            ? "(" + column.precision() + "," + column.scale() + ")"
            : "");
  }

  String models() {
    String bronze =
        """
          bronze.%s:
            description: One row for each row that was read.

        """
            .formatted(name);
    if (table.timeColumn().isEmpty()) {
      return bronze
          + """
            silver.%s:
              description: The table as it was last read.
              materialized: table
              checks: {}  # For example, amount_positive: {expression: amount > 0}
          """
              .formatted(name);
    }
    if (carriesRecords()) {
      return bronze
          + """
            silver.%s:
              description: One row for each row that passed the rules.
              records:
                rules: {}  # For example, amount_positive: amount > 0
          """
              .formatted(name);
    }
    Map<String, String> names = names();
    return bronze
        + """
          silver.%s:
            description: The newest version of each row.
            materialized: merge
            unique_key: %s
            newest_by: %s
        """
            .formatted(
                name,
                SampleScaffold.written(table.key().stream().map(names::get).toList()),
                SampleScaffold.written(table.timeColumn().map(names::get).orElseThrow()));
  }

  String bronze() {
    return "select * from {{ source('" + name + "') }}\n";
  }

  String silver() {
    return Stream.concat(
            names().values().stream().map(SampleScaffold::selected),
            carriesRecords() ? Stream.of("{{ lineage() }}") : Stream.empty())
        .collect(
            joining(
                ",\n  ",
                "-- Clean and rename the columns here."
                    + (carriesRecords() ? " Keep one row for each record." : "")
                    + "\nselect\n  ",
                "\nfrom {{ ref('bronze." + name + "') }}\n"));
  }

  List<String> notes() {
    List<String> notes = new ArrayList<>();
    notes.add(
        table
            .timeColumn()
            .map(
                column ->
                    hasVersions()
                        ? "%s is read by '%s', and silver.%s keeps the newest version of each row. Deletes are not seen."
                            .formatted(table.name(), column, name)
                        : "%s is read by '%s'. A later change to a row is seen only by run --recheck."
                            .formatted(table.name(), column))
            .orElse(
                table.name()
                    + " is read whole by each run. If it is large, give it a time_column."));
    table
        .passedOver()
        .forEach(
            column ->
                notes.add(
                    "'%s' of %s is not its time_column, since some rows have no time in it."
                        .formatted(column, table.name())));
    table.columns().stream()
        .filter(column -> column.precision() == 38)
        .forEach(
            column ->
                notes.add(
                    "'%s' of %s is %s. A row with more digits is quarantined, not rounded."
                        .formatted(column.name(), table.name(), type(column))));
    return notes;
  }
}
