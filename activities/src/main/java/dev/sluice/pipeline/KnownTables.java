package dev.sluice.pipeline;

import static java.util.stream.Collectors.joining;

import com.google.common.base.Suppliers;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Words;
import dev.sluice.warehouse.TableName;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * The tables of a pipeline and of those that it depends on. Where only one has a name, that needs
 * no layer.
 */
public record KnownTables(Supplier<Set<TableName>> tables) {
  static KnownTables of(Definition definition) {
    return new KnownTables(
        Suppliers.memoize(
            () ->
                Stream.concat(
                        Stream.of(definition), definition.upstream().stream().map(definition::of))
                    .flatMap(each -> each.tables().stream())
                    .collect(Collectors.toCollection(TreeSet::new))));
  }

  public TableName resolve(String name) {
    if (name.contains(".")) {
      return TableName.parse(name);
    }
    List<TableName> found =
        tables.get().stream().filter(table -> table.table().equals(name)).toList();
    if (found.size() == 1) {
      return found.get(0);
    }
    throw SluiceException.invalid(
        found.isEmpty()
            ? "No SQL file makes '"
                + name
                + "'. "
                + Words.suggest(
                    name, tables.get().stream().map(TableName::table).distinct().toList())
            : "'"
                + name
                + "' can be "
                + found.stream().map(TableName::toString).collect(joining(" or "))
                + ". Write its layer too.");
  }
}
