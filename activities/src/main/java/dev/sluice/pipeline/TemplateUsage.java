package dev.sluice.pipeline;

import static java.util.stream.Collectors.joining;

import dev.sluice.support.SluiceException;
import dev.sluice.support.Words;
import dev.sluice.warehouse.TableName;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;

/** Notes what a model's templates ask for while they are rendered. */
final class TemplateUsage implements SqlScope.Relations {
  private static final Pattern JINJA = Pattern.compile("(?s)\\{[{%].*?[%}]}");
  private static final Pattern WINDOW =
      Pattern.compile("\\b(ds|data_interval_start|data_interval_end)\\b");
  private static final Pattern BOUND =
      Pattern.compile(
          "(?i)(>=?\\s*(cast\\s*\\(\\s*)?'?\\{\\{\\s*data_interval_start|<=?\\s*(cast\\s*\\(\\s*)?'?\\{\\{\\s*data_interval_end)\\s*}}'?+(\\s+as\\s+\\w+\\s*\\))?+(?!\\s*[-+])");
  private static final Pattern BRANCH = Pattern.compile("\\bif\\b");
  private static final Pattern REF =
      Pattern.compile("\\{\\{\\s*ref\\(\\s*['\"][\\w.]+['\"][\\w\\s,='\"]*\\)\\s*}}");

  /** The part of a model that is being rendered. */
  enum Part {
    SELECT,
    RULE,
    CHECK
  }

  final Set<TableName> refs = new LinkedHashSet<>();
  final Set<SqlScope.Ref> rowsFrom = new LinkedHashSet<>();
  final Set<String> sources = new LinkedHashSet<>();
  final Map<String, Object> config = new TreeMap<>();

  /** What the fingerprint is made of. */
  final List<Object> content = new ArrayList<>();

  private final SqlScope scope;
  private final UnaryOperator<TableName> known;
  private final Set<String> declaredSources;
  private Part part = Part.SELECT;
  private boolean usesWindow;
  private boolean computesWithWindow;

  /** {@code known} refuses a table that no model makes. */
  TemplateUsage(SqlScope scope, UnaryOperator<TableName> known, Set<String> declaredSources) {
    this.scope = scope;
    this.known = known;
    this.declaredSources = declaredSources;
  }

  /** Returns the SQL, with {@link SqlTokens#OPEN} and its partner around what is read by window. */
  String render(Template template, Part rendered) {
    part = rendered;
    String sql = scope.render(template, this);
    content.add(sql.replace(SqlTokens.OPEN, "").replace(SqlTokens.CLOSE, ""));

    String text = scope.macros().withDefinitions(template);
    String code = JINJA.matcher(text).results().map(found -> found.group()).collect(joining());
    if (rendered != Part.CHECK && WINDOW.matcher(code).find()) {
      usesWindow = true;
      computesWithWindow |=
          WINDOW.matcher(code).results().count() > BOUND.matcher(text).results().count();
      if (BRANCH.matcher(code).find()) {
        noteOtherBranches(template, text, code);
      }
    }
    return sql;
  }

  /** One rendering shows one branch, and another window may take another. */
  private void noteOtherBranches(Template template, String text, String code) {
    content.add(text);
    scope
        .variables()
        .values()
        .forEach(
            (name, value) -> {
              if (code.contains("'" + name + "'") || code.contains('"' + name + '"')) {
                content.add(value);
              }
            });
    REF.matcher(template.text())
        .results()
        .forEach(ref -> scope.render(new Template(template.place(), ref.group()), this));
  }

  boolean usesWindow() {
    return usesWindow;
  }

  /**
   * Tells whether the window is more than a bound on the rows, and so cannot be widened to all
   * time.
   */
  boolean computesWithWindow() {
    return computesWithWindow;
  }

  static String marked(Object name) {
    return SqlTokens.OPEN + name + SqlTokens.CLOSE;
  }

  @Override
  public String ref(SqlScope.Ref ref) {
    refs.add(known.apply(ref.table()));
    if (part != Part.CHECK) {
      rowsFrom.add(ref);
    }
    if (!ref.lookback().isZero()) {
      content.add(ref.lookback());
    }
    return ref.all() ? ref.table() + " all" : marked(ref.table());
  }

  @Override
  public String source(String name) {
    if (part != Part.SELECT) {
      throw SluiceException.invalid("A check or rule cannot read source(). Use ref().");
    }
    if (!declaredSources.contains(name)) {
      throw SluiceException.invalid(
          "There is no source '" + name + "'. " + Words.suggest(name, declaredSources));
    }
    sources.add(name);
    return marked(name);
  }

  @Override
  public Optional<String> self() {
    return part == Part.SELECT ? Optional.empty() : Optional.of("this");
  }

  @Override
  public void config(Map<String, Object> settings) {
    config.putAll(settings);
  }
}
