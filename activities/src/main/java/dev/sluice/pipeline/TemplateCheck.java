package dev.sluice.pipeline;

import static java.util.Objects.requireNonNullElse;

import dev.sluice.support.Section;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Words;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;

/** Finds the mistakes in a template that cannot be rendered until its task runs. */
final class TemplateCheck {
  private static final Pattern TEXT =
      Pattern.compile("'(?:\\\\.|[^'\\\\])*'|\"(?:\\\\.|[^\"\\\\])*\"");
  private static final Pattern VARIABLE =
      Pattern.compile("\\bvar\\(\\s*['\"]([^'\"]*)['\"]\\s*\\)");

  /**
   * A name with what stands before it, which is a dot for a field, a bar for a filter, or "is" for
   * a test.
   */
  private static final Pattern NAME =
      Pattern.compile("(\\.\\s*|\\|\\s*|\\bis\\s+(?:not\\s+)?)?\\b([a-zA-Z_]\\w*)\\b(?!\\s*=[^=])");

  private static final Set<String> NAMES =
      Set.of(
          "ds",
          "data_interval_start",
          "data_interval_end",
          "timezone",
          "is_latest",
          "var",
          "env_var",
          "output",
          "folder_of",
          "range");
  private static final Set<String> KEYWORDS =
      Set.of(
          "and", "or", "not", "in", "is", "if", "elif", "else", "endif", "true", "false", "True",
          "False", "none", "None", "null");

  private TemplateCheck() {}

  static void run(Template template, Variables variables, boolean hasItem) {
    run(template, variables, hasItem, false);
  }

  /** A statement can call macros, so of its names only {@code item} is checked. */
  static void ofSql(Template template, Variables variables, boolean hasItem) {
    run(template, variables, hasItem, true);
    if (hasItem || template.text().contains("output(")) {
      Template unused = QuotedData.resolved(template);
    }
  }

  private static void run(Template template, Variables variables, boolean hasItem, boolean isSql) {
    if (!template.text().contains("{")) {
      return;
    }
    Jinja.checkSyntax(template);
    String code = TaskData.code(template);
    VARIABLE
        .matcher(code)
        .results()
        .forEach(use -> Section.of(template.place(), use.group(1)).as(variables::get));
    boolean bindsNames =
        Pattern.compile("\\{%[-+]?\\s*(for|set|with|macro|raw)\\b").matcher(code).find();
    for (MatchResult use : NAME.matcher(TEXT.matcher(code).replaceAll("''")).results().toList()) {
      String name = use.group(2);
      String before = requireNonNullElse(use.group(1), "");
      if (before.startsWith("|") && !Jinja.isFilter(name)) {
        throw SluiceException.invalid("there is no filter '" + name + "'.").at(template.place());
      }
      if (before.isEmpty()
          && !bindsNames
          && (!isSql || name.equals("item"))
          && !NAMES.contains(name)
          && !KEYWORDS.contains(name)
          && !(hasItem && name.equals("item"))) {
        throw SluiceException.invalid(
                name.equals("item")
                    ? "'item' is defined only in what a task with a for_each does, and not in its"
                        + " when."
                    : "'" + name + "' is not defined. " + Words.suggest(name, new TreeSet<>(NAMES)))
            .at(template.place());
      }
    }
  }
}
