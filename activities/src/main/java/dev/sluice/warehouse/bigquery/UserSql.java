package dev.sluice.warehouse.bigquery;

import dev.sluice.warehouse.TableName;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A user's query, which names tables as {@code layer.table} whatever the datasets are called. */
final class UserSql {
  /** Strings and comments come first, so that a name inside one is passed over. */
  private static final Pattern TOKEN =
      Pattern.compile(
          "(?s)'''.*?'''|\"\"\".*?\"\"\"|'(?:\\\\.|[^'\\\\])*+'|\"(?:\\\\.|[^\"\\\\])*+\"|(?:--|#)[^\\n"
              + "]*|/\\*.*?\\*/"
              + "|(?<![\\w.`-])(`?)(?<layer>[a-zA-Z]\\w*)`?\\.`?(?<table>[a-zA-Z]\\w*)\\1(?![\\w.`])");

  private UserSql() {}

  static String qualify(
      String sql, Predicate<TableName> exists, Function<TableName, String> replacement) {
    return TOKEN
        .matcher(sql)
        .replaceAll(
            match -> {
              Optional<String> relation =
                  Optional.ofNullable(match.group(2))
                      .filter(layer -> match.group().length() < 100)
                      .map(
                          layer ->
                              TableName.parse(
                                  (layer + "." + match.group(3)).toLowerCase(Locale.ROOT)))
                      .filter(exists)
                      .map(replacement);
              return Matcher.quoteReplacement(relation.orElse(match.group()));
            });
  }
}
