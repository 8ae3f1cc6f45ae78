package dev.sluice.pipeline;

import com.hubspot.jinjava.interpret.JinjavaInterpreter;
import com.hubspot.jinjava.lib.filter.Filter;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** The values of one rendering: each compares as its text, and is written as an escaped literal. */
final class Literals {
  private final UnaryOperator<String> escape;
  private int bareUses;

  Literals(UnaryOperator<String> escape) {
    this.escape = escape;
  }

  Object text(String value) {
    return of(value, escape.apply(value));
  }

  Object of(String text, String sql) {
    return new Value(text, sql);
  }

  /** Counts how often an operator took a value's text, whose result needs escaping. */
  int bareUses() {
    return bareUses;
  }

  static String write(@Nullable Object value) {
    return value instanceof Value literal ? literal.sql : String.valueOf(value);
  }

  /** Applies a filter to a value's text, and makes values of the texts that it gives. */
  record Keeping(Filter filter) implements Filter {
    @Override
    public String getName() {
      return filter.getName();
    }

    @Override
    public Object filter(Object input, JinjavaInterpreter interpreter, String... arguments) {
      return filter(input, interpreter, arguments, Map.of());
    }

    @Override
    public Object filter(
        Object input,
        JinjavaInterpreter interpreter,
        Object[] arguments,
        Map<String, Object> named) {
      if (input instanceof Value value) {
        return value.like(filter.filter(value.text, interpreter, arguments, named));
      }
      boolean joinsValues =
          getName().equals("join")
              && input instanceof List<?> list
              && list.stream().anyMatch(Value.class::isInstance);
      return filter.filter(
          joinsValues ? ((List<?>) input).stream().map(Literals::write).toList() : input,
          interpreter,
          arguments,
          named);
    }
  }

  private final class Value {
    private final String text;
    private final String sql;

    Value(String text, String sql) {
      this.text = text;
      this.sql = sql;
    }

    Object like(Object result) {
      if (result instanceof List<?> list) {
        return list.stream().map(this::like).toList();
      }
      return result instanceof String derived ? text(derived) : result;
    }

    @Override
    public String toString() {
      bareUses++;
      return text;
    }
  }
}
