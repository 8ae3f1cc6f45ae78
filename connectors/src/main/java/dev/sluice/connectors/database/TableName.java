package dev.sluice.connectors.database;

import static java.util.stream.Collectors.joining;

import dev.sluice.api.Failure;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A table's name as a pipeline gives it: parts with dots between them, each in its exact case. */
record TableName(List<String> parts) {
  /** A part that has a dot stands in double quotes. */
  private static final String PART = "\"(?:[^\"]|\"\")++\"|[^.\"][^.]*+";

  static TableName of(String written) {
    if (!written.matches("(?:%1$s)(?:\\.(?:%1$s)){0,2}".formatted(PART))) {
      throw Failure.invalid(
          "'"
              + written
              + "' is no name of a table. Write TABLE or SCHEMA.TABLE, with double quotes"
              + " around a part that has a dot.");
    }
    return new TableName(
        Pattern.compile(PART)
            .matcher(written)
            .results()
            .map(found -> found.group())
            .map(
                part ->
                    part.startsWith("\"")
                        ? part.substring(1, part.length() - 1).replace("\"\"", "\"")
                        : part)
            .toList());
  }

  String name() {
    return parts.get(parts.size() - 1);
  }

  @Nullable String schema() {
    return parts.size() > 1 ? parts.get(parts.size() - 2) : null;
  }

  /** Returns another table of the same schema. */
  TableName sibling(String name) {
    return new TableName(
        Stream.concat(parts.stream().limit(parts.size() - 1L), Stream.of(name)).toList());
  }

  @Override
  public String toString() {
    return parts.stream()
        .map(
            part ->
                part.contains(".") || part.startsWith("\"")
                    ? '"' + part.replace("\"", "\"\"") + '"'
                    : part)
        .collect(joining("."));
  }
}
