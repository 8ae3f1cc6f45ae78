package dev.sluice.pipeline;

import com.fasterxml.jackson.databind.node.NullNode;
import com.hubspot.jinjava.Jinjava;
import com.hubspot.jinjava.JinjavaConfig;
import com.hubspot.jinjava.LegacyOverrides;
import com.hubspot.jinjava.el.ExtendedSyntaxBuilder;
import com.hubspot.jinjava.interpret.Context;
import com.hubspot.jinjava.interpret.JinjavaInterpreter;
import com.hubspot.jinjava.interpret.TemplateError;
import com.hubspot.jinjava.lib.fn.MacroFunction;
import com.hubspot.jinjava.tree.Node;
import com.hubspot.jinjava.tree.output.RenderedOutputNode;
import com.hubspot.jinjava.tree.parse.ExpressionToken;
import com.hubspot.jinjava.util.ObjectTruthValue;
import dev.sluice.support.Mistakes;
import dev.sluice.support.SluiceException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Pattern;
import jinjava.de.odysseus.el.tree.TreeBuilderException;
import org.jspecify.annotations.Nullable;

/** Renders templates, strictly: an unknown name is an error, never an empty string. */
final class Jinja {
  private static final Jinjava ENGINE =
      new Jinjava(
          JinjavaConfig.newBuilder()
              .withNestedInterpretationEnabled(false)
              .withTrimBlocks(true)
              .withLstripBlocks(true)
              .withMaxOutputSize(4 << 20)
              .withLegacyOverrides(
                  LegacyOverrides.newBuilder()
                      .withParseWhitespaceControlStrictly(true)
                      .withUseNaturalOperatorPrecedence(true)
                      .withIterateOverMapKeys(true)
                      .build())
              .build());

  static {
    Context global = ENGINE.getGlobalContext();
    DateFilters.all().forEach(global::registerFilter);
    List.copyOf(global.getAllFilters())
        .forEach(filter -> global.registerFilter(new Literals.Keeping(filter)));
  }

  /** Airflow and dbt users write '{{ ds }}'. The quotes are taken as a request for a literal. */
  private static final Pattern QUOTED_VALUE =
      Pattern.compile(
          "'\\{\\{\\s*(ds|data_interval_start|data_interval_end|var\\([^{}]*?\\))\\s*}}'");

  /** The arguments of a call from a template. */
  record Call(String function, List<Object> arguments, Map<String, Object> named) {
    String text(int index) {
      if (index >= arguments.size()) {
        throw SluiceException.invalid(function + "() needs a name in quotes.");
      }
      return arguments.get(index).toString();
    }
  }

  /** What a template can call. */
  @FunctionalInterface
  interface Function {
    @Nullable Object apply(Call call);
  }

  private Jinja() {}

  static String text(Template template, Map<String, Function> functions) {
    return text(template, functions, Map.of());
  }

  static String text(
      Template template, Map<String, Function> functions, Map<String, Object> values) {
    return text(template, functions, values, String::valueOf);
  }

  /** {@code writer} gives the text of each expression's value. */
  static String text(
      Template template,
      Map<String, Function> functions,
      Map<String, Object> values,
      java.util.function.Function<Object, String> writer) {
    return render(template, List.of(), functions, values, new Literals(text -> text), writer);
  }

  static boolean isTrue(Object value) {
    return !(value instanceof NullNode) && ObjectTruthValue.evaluate(value);
  }

  /** Refuses a template that could not be parsed, without evaluating it. */
  static void checkSyntax(Template template) {
    JinjavaInterpreter interpreter = ENGINE.newInterpreter();
    Node tree = interpreter.parse(template.text());
    check(template, interpreter, List.of());
    for (Node node : tree.getChildren()) {
      if (node.getMaster() instanceof ExpressionToken token) {
        try {
          var unused = new ExtendedSyntaxBuilder().build("#{" + token.getExpr() + "}");
        } catch (TreeBuilderException e) {
          throw SluiceException.invalid(
                  "'%s' is not a valid expression: %s was not expected."
                      .formatted(token.getExpr().strip(), e.getEncountered()))
              .causedBy(e)
              .at(template.place());
        }
      }
    }
  }

  static boolean isFilter(String name) {
    return ENGINE.getGlobalContext().getFilter(name) != null;
  }

  static String sql(
      Template template,
      List<Template> macros,
      Map<String, Function> functions,
      Map<String, Object> values,
      Literals literals) {
    String text =
        QUOTED_VALUE.matcher(withBracesApart(template.text())).replaceAll("{{ literal($1) }}");
    return render(
            new Template(template.place(), text),
            macros,
            functions,
            values,
            literals,
            literals::write)
        .strip()
        .replaceFirst(";$", "");
  }

  /**
   * Jinjava ends an expression at the first "}}", even where that closes two nested dictionaries.
   */
  private static String withBracesApart(String text) {
    StringBuilder apart = new StringBuilder();
    int depth = -1; // Outside an expression.
    char quote = 0;
    for (int i = 0; i < text.length(); i++) {
      char next = text.charAt(i);
      apart.append(next);
      if (depth < 0) {
        if (text.startsWith("{{", i)) {
          apart.append(text.charAt(++i));
          depth = 0;
        }
      } else if (quote != 0) {
        quote = next == quote && text.charAt(i - 1) != '\\' ? 0 : quote;
      } else if (next == '\'' || next == '"') {
        quote = next;
      } else if (next == '{') {
        depth++;
      } else if (next == '}' && depth-- > 0) {
        apart.append(' ');
      }
    }
    return apart.toString();
  }

  private static String render(
      Template template,
      List<Template> macros,
      Map<String, Function> functions,
      Map<String, Object> values,
      Literals literals,
      java.util.function.Function<Object, String> writer) {
    if (!template.text().contains("{")) {
      return template.text();
    }
    List<SluiceException> refusals = new ArrayList<>();
    Context context = new Context(ENGINE.getGlobalContext(), values);
    context.setExpressionStrategy(
        (token, interpreter) -> {
          if (literals.isUnknown(token.getExpr())) {
            return new RenderedOutputNode("null");
          }
          int before = literals.bareUses();
          Object value = interpreter.resolveELExpression(token.getExpr(), token.getLineNumber());
          if (value == null && TaskData.canBeNull(token.getExpr(), values.keySet())) {
            value = NullNode.getInstance();
          }
          if (value == null && interpreter.getErrorsCopy().isEmpty()) {
            refusals.add(
                SluiceException.invalid("'" + token.getExpr() + "' is not defined.")
                    .at(place(template, token.getLineNumber())));
          }
          String expression = token.getExpr().strip();
          String head = expression.replaceFirst("(?s)\\(.*", "");
          // A macro has written its own values, and a choice between constants holds no user text.
          boolean derived =
              value instanceof String text
                  && (literals.bareUses() > before || literals.holdsBareData(text))
                  && !expression.contains(text)
                  && (functions.containsKey(head) || !context.isGlobalMacro(head));
          return new RenderedOutputNode(
              value == null
                  ? ""
                  : writer.apply(derived ? literals.text(String.valueOf(value)) : value));
        });
    JinjavaInterpreter interpreter =
        new JinjavaInterpreter(ENGINE, context, ENGINE.getGlobalConfig());
    var current = JinjavaInterpreter.closeablePushCurrent(interpreter).get();
    try (current) {
      functions.forEach(
          (name, function) ->
              context.addGlobalMacro(new Bridge(name, function, context, refusals, template)));
      for (Template file : macros) {
        interpreter.render(file.text());
        check(file, interpreter, refusals);
      }
      String result = interpreter.render(template.text());
      check(template, interpreter, refusals);
      return result;
    }
  }

  private static void check(
      Template template, JinjavaInterpreter interpreter, List<SluiceException> refusals) {
    if (refusals.size() == 1) {
      throw refusals.get(0);
    }
    Mistakes mistakes = new Mistakes();
    refusals.forEach(mistakes::add);
    mistakes.throwIfAny();
    for (TemplateError error : interpreter.getErrorsCopy()) {
      String message = error.getMessage().replaceAll("\\b([a-z]+\\.)*\\w+Exception: ", "");
      throw SluiceException.invalid(message).at(place(template, error.getLineno()));
    }
  }

  /** A template in a YAML file has its line in its place already. */
  private static String place(Template template, int line) {
    return template.place().endsWith(".sql") && line > 0
        ? template.place() + ":" + line
        : template.place();
  }

  /**
   * Makes a lambda callable. Jinjava's own functions must be static, and so could hold no state.
   */
  private static final class Bridge extends MacroFunction {
    private final Function function;
    private final List<SluiceException> refusals;
    private final Template template;

    Bridge(
        String name,
        Function function,
        Context context,
        List<SluiceException> refusals,
        Template template) {
      super(List.<Node>of(), name, new LinkedHashMap<>(), false, context, 0, 0);
      this.function = function;
      this.refusals = refusals;
      this.template = template;
    }

    @Override
    public @Nullable Object doEvaluate(
        Map<String, Object> declared, Map<String, Object> named, List<Object> arguments) {
      try {
        if (arguments.stream().anyMatch(Objects::isNull)) {
          throw SluiceException.invalid(
              "An argument of " + getName() + "() is not defined. Put a name in quotes.");
        }
        return function.apply(new Call(getName(), arguments, named));
      } catch (SluiceException e) {
        refusals.add(e.at(place(template, JinjavaInterpreter.getCurrent().getLineNumber())));
        return "";
      }
    }
  }
}
