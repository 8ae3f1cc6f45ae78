package dev.sluice.pipeline;

import static java.util.Objects.requireNonNullElse;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Splits SQL of either dialect into words and symbols, with what stands in brackets nested. */
final class SqlTokens {
  /** These stand around the name of a relation that is read by window. */
  static final String OPEN = "\uE000";

  static final String CLOSE = "\uE001";

  private static final Pattern TOKEN =
      Pattern.compile(
          "(?s)(?<comment>--[^\\n"
              + "]*+|/\\*.*?\\*/)|(?<text>'(?:\\\\.|[^'\\\\])*+')|[\"`](?<quoted>[^\"`]*+)[\"`]|"
              + OPEN
              + "[^"
              + CLOSE
              + "]*+"
              + CLOSE
              + "|\\w++|\\S");

  /** A word in lower case, a symbol, or a pair of brackets with the tokens inside. */
  record Token(String text, List<Token> inside) {
    boolean is(String... words) {
      return List.of(words).contains(text);
    }

    boolean isQuery() {
      return is("(")
          && !inside.isEmpty()
          && (inside.get(0).is("select", "with", "from", "pivot", "unpivot")
              || inside.get(0).isQuery());
    }

    /** Returns this token and all inside it, but not what is inside a subquery. */
    Stream<Token> flat() {
      return isQuery()
          ? Stream.of(this)
          : Stream.concat(Stream.of(this), inside.stream().flatMap(Token::flat));
    }
  }

  private SqlTokens() {}

  static List<Token> of(String sql) {
    return read(TOKEN.matcher(sql));
  }

  private static List<Token> read(Matcher matcher) {
    List<Token> tokens = new ArrayList<>();
    while (matcher.find() && !matcher.group().matches("[)\\]}]")) {
      if (matcher.group("comment") == null) {
        String text =
            requireNonNullElse(matcher.group("quoted"), matcher.group()).toLowerCase(Locale.ROOT);
        boolean opens = matcher.group().matches("[(\\[{]");
        tokens.add(new Token(text, opens ? read(matcher) : List.of()));
      }
    }
    return tokens;
  }

  /** Cuts the tokens at each of the words, which begins the next piece. */
  static List<List<Token>> split(List<Token> tokens, String... words) {
    List<List<Token>> pieces = new ArrayList<>(List.of(new ArrayList<>()));
    for (int i = 0; i < tokens.size(); i++) {
      // "* except (a)" and "is distinct from" are parts of an expression.
      boolean inExpression =
          i > 0
              && ((tokens.get(i).is("except") && tokens.get(i - 1).is("*"))
                  || (tokens.get(i).is("from") && tokens.get(i - 1).is("distinct")));
      if (tokens.get(i).is(words) && !inExpression) {
        pieces.add(new ArrayList<>());
      }
      pieces.get(pieces.size() - 1).add(tokens.get(i));
    }
    return pieces;
  }
}
