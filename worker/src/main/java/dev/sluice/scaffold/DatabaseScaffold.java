package dev.sluice.scaffold;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import dev.sluice.api.Failure;
import dev.sluice.connectors.database.Catalog;
import dev.sluice.format.Guess;
import dev.sluice.pipeline.Library;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Words;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Driver;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Supplier;

/**
 * Writes a pipeline for the tables of a database.
 *
 * @param given the database's URL, or the name of an environment variable that holds it
 * @param tables those to read; all, if it is empty
 * @param here the folder that the command was typed in
 */
public record DatabaseScaffold(
    String given,
    List<String> tables,
    Map<String, String> environment,
    Path here,
    Path project,
    Supplier<List<Driver>> drivers,
    LocalDate today,
    Library existing) {
  private static final int MOST_UNASKED = 20;
  private static final int NAMES_SHOWN = 200;

  public Scaffold scaffold() {
    try {
      return describe();
    } catch (Failure e) {
      throw SluiceException.invalid(requireNonNull(e.getMessage())).causedBy(e);
    }
  }

  private Scaffold describe() {
    boolean isVariable = given.matches("[A-Za-z_]\\w*");
    String url = isVariable ? environment.getOrDefault(given, "") : given;
    if (url.isBlank()) {
      throw SluiceException.invalid(
          "--from-database takes a URL, or the name of an environment variable that holds one. "
              + given
              + " is not set.");
    }
    // A run will take the variable's relative path from the project.
    Catalog catalog = new Catalog(url, isVariable ? project : here, drivers);
    String name =
        Guess.identifier(
            Objects.toString(project.getFileName(), ""),
            "database",
            taken ->
                existing.names().contains(taken)
                    || Files.exists(project.resolve("sql").resolve(taken)));
    String variable = isVariable ? given : name.toUpperCase(Locale.ROOT) + "_DB";
    List<TableScaffold> parts = parts(catalog);

    List<String> notes = new ArrayList<>();
    if (!isVariable) {
      notes.add(
          "The URL is not written down. Set the environment variable %s to %s before a run."
              .formatted(variable, catalog.file().map(file -> "sqlite:" + file).orElse("it")));
    }
    LocalDate yesterday = today.minusDays(1);
    LocalDate start =
        parts.stream()
            .flatMap(part -> part.table().firstDay().stream())
            .filter(yesterday::isAfter)
            .min(Comparator.naturalOrder())
            .orElse(yesterday);
    if (parts.stream().anyMatch(part -> part.table().timeColumn().isPresent())) {
      notes.add(
          "The intervals are days in UTC from "
              + start
              + " on. Each is read once it has ended. Times without a zone are taken as UTC.");
    }
    Map<String, String> texts = new TreeMap<>();
    texts.put("sql/" + name + "/pipeline.yaml", yaml(parts, variable, start));
    for (TableScaffold part : parts) {
      texts.put("sql/%s/bronze/%s.sql".formatted(name, part.name()), part.bronze());
      texts.put("sql/%s/silver/%s.sql".formatted(name, part.name()), part.silver());
      notes.addAll(part.notes());
    }
    return new Scaffold(name, texts, Map.of(), notes, List.of("run " + name + " --all"));
  }

  private List<TableScaffold> parts(Catalog catalog) {
    Set<String> taken = new HashSet<>();
    List<TableScaffold> parts = new ArrayList<>();
    for (String table : tables.isEmpty() ? all(catalog) : tables.stream().distinct().toList()) {
      String name = Guess.identifier(table, "data", taken::contains);
      taken.add(name);
      parts.add(new TableScaffold(name, catalog.describe(table, TimeGuess::candidates)));
    }
    return parts;
  }

  private static List<String> all(Catalog catalog) {
    List<String> all = catalog.tables();
    if (all.isEmpty()) {
      throw SluiceException.invalid(
          "The database has no table that this user can read. Check the URL, or name a table or a"
              + " view with --table.");
    }
    if (all.size() > MOST_UNASKED) {
      throw SluiceException.invalid(
          "The database has "
              + all.size()
              + " tables. Choose some with --table: "
              + Words.some(all, NAMES_SHOWN, ", "));
    }
    return all;
  }

  private static String yaml(List<TableScaffold> parts, String variable, LocalDate start) {
    return Scaffold.SCHEMA_LINE
        + """
        interval: 1d
        start: %s

        sources:
        %s
        models:
        %s
        examples:
          What is in it?: select * from silver.%s limit 10
        """
            .formatted(
                start,
                parts.stream().map(part -> part.source(variable)).collect(joining("\n")),
                parts.stream().map(TableScaffold::models).collect(joining("\n")),
                parts.get(0).name());
  }
}
