package dev.sluice.warehouse.local;

import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.sluice.support.SluiceException;
import dev.sluice.warehouse.Fence;
import dev.sluice.warehouse.RowSink;
import dev.sluice.warehouse.TableName;
import dev.sluice.warehouse.Warehouse;
import dev.sluice.warehouse.duckdb.DuckDialect;
import dev.sluice.warehouse.duckdb.DuckSession;
import java.util.Collection;
import java.util.HashSet;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Checks a query's parse tree, and the size of its answer, against a fence. */
final class FencedSql {
  private static final long MOST_BYTES = 32 << 20;
  private static final Set<String> TABLE_FUNCTIONS =
      Set.of("unnest", "range", "generate_series", "json_each", "json_tree");
  private static final Pattern ABOUT_THE_SYSTEM =
      Pattern.compile(
          "(duckdb|sqlite|pg|pragma|json_serialize|json_deserialize)_.*|current_setting|getenv|write_log|sleep_ms|stats");

  private FencedSql() {}

  /** Returns the tables that it names. Any other way to get at rows is refused. */
  static Set<TableName> tables(DuckSession session, String select, Collection<TableName> visible) {
    JsonNode tree;
    try {
      tree =
          new ObjectMapper()
              .readTree(
                  session
                      .read("select json_serialize_sql(" + DuckDialect.INSTANCE.text(select) + ")")
                      .get(0)
                      .text(0));
    } catch (JsonProcessingException e) {
      throw SluiceException.invalid("The query is nested too deeply.").causedBy(e);
    }
    if (tree.path("error").asBoolean()) {
      throw SluiceException.invalid(Warehouse.ONLY_SELECT);
    }
    Set<String> own =
        nodes(tree)
            .flatMap(node -> node.at("/cte_map/map").valueStream())
            .map(entry -> lower(entry.path("key")))
            .collect(Collectors.toSet());
    Set<TableName> tables = new HashSet<>();
    nodes(tree)
        .forEach(
            node -> {
              switch (node.path("type").asText()) {
                case "BASE_TABLE" -> table(node, own, visible).ifPresent(tables::add);
                case "TABLE_FUNCTION" ->
                    require(
                        TABLE_FUNCTIONS.contains(lower(node.at("/function/function_name"))),
                        node.at("/function/function_name").asText() + "()");
                case "FUNCTION" ->
                    require(
                        !ABOUT_THE_SYSTEM.matcher(lower(node.path("function_name"))).matches(),
                        node.path("function_name").asText() + "()");
                case "SHOW_REF" -> require(node.path("query").isObject(), "SHOW");
                default -> {}
              }
            });
    return tables;
  }

  /**
   * A bare name must be one of the query's own. DuckDB would take any other for a file or a system
   * view.
   */
  private static Optional<TableName> table(
      JsonNode node, Set<String> own, Collection<TableName> visible) {
    String bare = lower(node.path("table_name"));
    String name =
        node.at("/qualified_name/path").valueStream().map(FencedSql::lower).collect(joining("."));
    if (name.equals(bare)
        && own.contains(bare)
        && bare.matches("\\w+")
        && !ABOUT_THE_SYSTEM.matcher(bare).matches()) {
      return Optional.empty();
    }
    return Optional.of(
        visible.stream()
            .filter(table -> table.toString().equals(name) && table.table().equals(bare))
            .findAny()
            .orElseThrow(() -> Warehouse.noSuchTable(name, visible)));
  }

  /**
   * The answer is measured in DuckDB's memory, which has a limit, before any of it enters Java's.
   */
  static void answer(DuckSession session, String select, long rows, RowSink sink) {
    session.execute(
        "create table sluice_answer as select * from (\n%s\n) limit %d".formatted(select, rows));
    if (session
            .read("select sum(strlen(cast(sluice_answer as varchar))) from sluice_answer")
            .get(0)
            .count(0)
        > MOST_BYTES) {
      throw SluiceException.invalid(
          "The answer is larger than the limit of "
              + (MOST_BYTES >> 20)
              + " MiB. Select fewer rows or columns, or use sluice sql.");
    }
    session.read("select * from sluice_answer", sink);
  }

  private static Stream<JsonNode> nodes(JsonNode node) {
    return Stream.concat(
        Stream.of(node),
        node.valueStream().filter(JsonNode::isContainerNode).flatMap(FencedSql::nodes));
  }

  private static String lower(JsonNode text) {
    return text.asText().toLowerCase(Locale.ROOT);
  }

  private static void require(boolean allowed, String what) {
    if (!allowed) {
      throw Fence.refuse(what);
    }
  }
}
