package dev.sluice.pipeline;

import dev.sluice.support.SluiceException;
import dev.sluice.support.Words;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Keeps outputs and items out of a statement's own quotes and comments. A value is written as a
 * literal, whose first quote would close the one around it and leave the value to be read as SQL.
 */
final class QuotedData {
  private static final String EXPRESSION = "\\{\\{(?:(?!}}).)*+}}";
  private static final Pattern ONE_EXPRESSION = Pattern.compile("(?s)" + EXPRESSION);
  private static final Pattern PART =
      Pattern.compile(
          "(?s)\\{#.*?#}|\\{%.*?%}|"
              + EXPRESSION
              + "|(?<comment>--[^\\n]*|/\\*.*?\\*/)"
              + "|(?<quote>['\"`]|\\$\\w*\\$)(?<inside>(?:"
              + EXPRESSION
              + "|(?!\\k<quote>).)*+)\\k<quote>");

  private QuotedData() {}

  /** Takes quotes around one whole expression as a request for a literal, and refuses others. */
  static Template resolved(Template template) {
    return new Template(
        template.place(),
        PART.matcher(template.text())
            .replaceAll(part -> Matcher.quoteReplacement(resolved(part.group(), template))));
  }

  private static String resolved(String text, Template template) {
    Matcher part = PART.matcher(text);
    if (!part.matches() || !text.contains("{{") || text.startsWith("{")) {
      return text;
    }
    if (part.group("comment") != null) {
      return ONE_EXPRESSION.matcher(text).replaceAll("");
    }
    String inside = part.group("inside");
    if (!part.group("quote").equals("'") || !ONE_EXPRESSION.matcher(inside).matches()) {
      throw SluiceException.invalid(
              "%s has a value inside quotes, where an output would be read as SQL. Join it to the text, as in '%%' || {{ value }}."
                  .formatted(Words.clip(text, 80)))
          .at(template.place());
    }
    return "{{ literal(" + inside.substring(2, inside.length() - 2) + ") }}";
  }
}
