package dev.sluice.pipeline;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import com.google.common.collect.Sets;
import dev.sluice.pipeline.Shape.Kind;
import dev.sluice.pipeline.SqlTokens.Token;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/** Finds the {@link Shape} of a select from its tokens. It errs only towards {@code OPAQUE}. */
final class ShapeReader {
  /** The aggregate functions of DuckDB and BigQuery, and DuckDB's macros over them. */
  static final Pattern AGGREGATE =
      Pattern.compile(
          "(approx|arg|regr|covar|quantile|stddev|var|bool|logical|kurtosis|histogram|percentile|kll|hll)(_.*)?|.*_?agg"
              + "|bit_(and|or|xor)|count(_if|if|_star)?|(f|kahan_)?sum(_no_overflow|kahan)?|[fw]?avg|weighted_avg"
              + "|(arg)?(min|max)(_by)?|any_value|arbitrary|corr|entropy|first|last|list|mad|(geo|geometric_)?mean"
              + "|median|mode|product|sem|skewness|variance|reservoir_quantile|(json_|variant_)?group_.*|decimal_average|lttb|combine_aggr|st_(extent|union_agg)");

  private static final String[] CLAUSES = {"select", "from", "where", "group", "order"};
  private static final String[] ACROSS_ROWS = {
    "over",
    "qualify",
    "having",
    "limit",
    "fetch",
    "sample",
    "tablesample",
    "pivot",
    "unpivot",
    "rollup",
    "cube",
    "grouping",
    "positional",
    "recursive"
  };
  private static final Pattern DAY =
      Pattern.compile(
          "cast \\( .* as date|.* : : date|date \\( .*|\\w+_trunc \\( .*'?\\bday\\b'?.*");

  private ShapeReader() {}

  /** {@code relations} has the shape of each marked name in the SQL. */
  static Shape read(String sql, Map<String, Shape> relations) {
    return query(SqlTokens.of(sql), relations);
  }

  private static Shape query(List<Token> tokens, Map<String, Shape> outer) {
    Map<String, Shape> names = new HashMap<>(outer);
    int body = 0;
    if (!tokens.isEmpty() && tokens.get(0).is("with")) {
      do {
        String name = body + 1 < tokens.size() ? tokens.get(body + 1).text() : "";
        while (body < tokens.size() && !tokens.get(body).isQuery()) {
          body++;
        }
        if (body == tokens.size() || name.equals("recursive")) {
          return new Shape(Kind.OPAQUE, Set.of(), Set.of());
        }
        names.put(name, query(tokens.get(body++).inside(), names));
      } while (body < tokens.size() && tokens.get(body).is(","));
    }
    List<List<Token>> branches =
        SqlTokens.split(tokens.subList(body, tokens.size()), "union", "except", "intersect");
    Shape all = block(branches.get(0), names);
    for (List<Token> branch : branches.subList(1, branches.size())) {
      Shape next = block(branch, names);
      boolean adds = branch.size() > 1 && branch.get(0).is("union") && branch.get(1).is("all");
      Kind kind =
          all.kind() == Kind.CONSTANT && next.kind() == Kind.CONSTANT
              ? Kind.CONSTANT
              : adds && all.isRowByRow() && next.isRowByRow() ? Kind.ROW_BY_ROW : Kind.OPAQUE;
      boolean eachRowOnce =
          adds
              && all.kind() == Kind.PROJECTION
              && next.kind() == Kind.PROJECTION
              && Collections.disjoint(all.relations(), next.relations());
      all =
          new Shape(
              eachRowOnce ? Kind.PROJECTION : kind,
              Set.of(),
              all.dayColumns(),
              Set.copyOf(Sets.union(all.relations(), next.relations())));
    }
    return all;
  }

  private static Shape block(List<Token> tokens, Map<String, Shape> names) {
    Map<String, List<Token>> clauses = new HashMap<>();
    for (List<Token> clause : SqlTokens.split(tokens, CLAUSES)) {
      if (!clause.isEmpty()) {
        clauses.put(clause.get(0).text(), clause);
      }
    }
    List<Token> flat = flatten(tokens);
    List<Token> from = flatten(clauses.getOrDefault("from", List.of()));
    List<Shape> read =
        timed(
            flat.stream()
                .filter(
                    token ->
                        !names.containsKey(token.text())
                            || token.text().startsWith(SqlTokens.OPEN)
                            || from.stream().anyMatch(inFrom -> isSame(inFrom, token)))
                .toList(),
            names);
    if (read.isEmpty()) {
      return Shape.CONSTANT;
    }
    Shape input = read.get(0);
    List<Token> select =
        clauses.getOrDefault(
            "select", List.of(new Token("select", List.of()), new Token("*", List.of())));
    Map<String, List<Token>> items = items(select);
    Set<String> days = passedOn(items, input.dayColumns());
    items.forEach(
        (name, item) -> {
          if (DAY.matcher(flatten(item).stream().map(Token::text).collect(joining(" ")))
              .matches()) {
            days.add(name);
          }
        });

    boolean distinct = select.size() > 2 && select.get(1).is("distinct");
    boolean groups = distinct || clauses.containsKey("group") || aggregates(flat);
    boolean joins = from.stream().anyMatch(token -> token.is("join", ","));
    boolean opaque =
        read.size() > 1
            || input.kind() == Kind.OPAQUE
            || flat.stream().anyMatch(token -> token.is(ACROSS_ROWS))
            || (distinct && (select.get(2).is("on") || aggregates(flat)))
            || !drivesTheJoin(from, names)
            || (input.kind() == Kind.GROUPED
                && (groups || clauses.containsKey("where") || hasInnerJoin(from)));
    if (opaque) {
      return new Shape(Kind.OPAQUE, Set.of(), days);
    }
    if (groups) {
      Set<String> keys = new HashSet<>(items.keySet());
      keys.removeIf(name -> aggregates(flatten(requireNonNull(items.get(name)))));
      return new Shape(Kind.GROUPED, keys, days);
    }
    if (input.kind() == Kind.GROUPED) {
      return new Shape(Kind.GROUPED, passedOn(items, input.groupKeys()), days);
    }
    boolean multiplies = joins || flat.stream().anyMatch(token -> token.is("unnest", "unlist"));
    return new Shape(
        multiplies ? Kind.ROW_BY_ROW : input.kind(), Set.of(), days, input.relations());
  }

  @SuppressWarnings("ReferenceEquality") // Equal words in two clauses are different tokens.
  private static boolean isSame(Token one, Token other) {
    return one == other;
  }

  /**
   * Returns the shapes of the relations and subqueries among the tokens that are read by window.
   */
  private static List<Shape> timed(List<Token> flat, Map<String, Shape> names) {
    return IntStream.range(0, flat.size())
        .mapToObj(
            i ->
                flat.get(i).isQuery()
                    ? query(flat.get(i).inside(), names)
                    : i + 1 < flat.size() && flat.get(i + 1).is(".")
                        ? Shape.CONSTANT
                        : names.getOrDefault(flat.get(i).text(), Shape.CONSTANT))
        .filter(shape -> shape.kind() != Kind.CONSTANT)
        .toList();
  }

  /**
   * Tells whether the timed relation is in the FROM clause, and no row comes of its lacking one.
   */
  private static boolean drivesTheJoin(List<Token> from, Map<String, Shape> names) {
    List<List<Token>> sides = SqlTokens.split(from, "left", "anti", "semi", "asof", "lateral");
    return !timed(sides.get(0), names).isEmpty()
        && from.stream().noneMatch(token -> token.is("right", "full"));
  }

  private static boolean hasInnerJoin(List<Token> from) {
    return from.stream().filter(token -> token.is("join", ",")).count()
        > from.stream().filter(token -> token.is("left")).count();
  }

  private static boolean aggregates(List<Token> flat) {
    return IntStream.range(1, flat.size())
        .anyMatch(i -> flat.get(i).is("(") && AGGREGATE.matcher(flat.get(i - 1).text()).matches());
  }

  /** Returns the expressions of a select list by the name that each gives its column. */
  private static Map<String, List<Token>> items(List<Token> select) {
    Map<String, List<Token>> items = new HashMap<>();
    for (List<Token> piece : SqlTokens.split(select, ",")) {
      List<Token> item =
          piece.subList(piece.size() > 1 && piece.get(1).is("distinct") ? 2 : 1, piece.size());
      int size = item.size();
      if (size > 0) {
        items.put(
            item.get(size - 1).text(),
            size > 2 && item.get(size - 2).is("as") ? item.subList(0, size - 2) : item);
      }
    }
    return items;
  }

  /** Returns the names under which a select list gives the columns unchanged. */
  private static Set<String> passedOn(Map<String, List<Token>> items, Set<String> columns) {
    Set<String> passed = new HashSet<>();
    items.forEach(
        (name, item) -> {
          boolean bare = item.size() == 1 || (item.size() == 3 && item.get(1).is("."));
          String column = item.get(item.size() - 1).text();
          if (bare && column.equals("*")) {
            passed.addAll(columns);
          } else if (bare && columns.contains(column)) {
            passed.add(name);
          }
        });
    return passed;
  }

  private static List<Token> flatten(List<Token> tokens) {
    return tokens.stream().flatMap(Token::flat).toList();
  }
}
