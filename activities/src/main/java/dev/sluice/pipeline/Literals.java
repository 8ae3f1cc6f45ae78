package dev.sluice.pipeline;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import com.hubspot.jinjava.interpret.JinjavaInterpreter;
import com.hubspot.jinjava.lib.filter.Filter;
import dev.sluice.support.Json;
import java.util.AbstractMap;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** The values of one rendering: each compares as its text, and is written as an escaped literal. */
final class Literals {
  private final UnaryOperator<String> escape;
  private final Set<String> bareData = new HashSet<>();
  private Set<String> unknownOutputs = Set.of();
  private boolean hasData;
  private int bareUses;

  Literals(UnaryOperator<String> escape) {
    this.escape = escape;
  }

  Object text(String value) {
    return of(value, escape.apply(value));
  }

  Object of(String text, String sql) {
    return new Value(text, sql, false);
  }

  /** Returns an output or an item, with every text in it, keys too, as a value. */
  @Nullable Object data(@Nullable Object plain) {
    hasData = true;
    if (plain instanceof String text) {
      return new Value(text, escape.apply(text), true);
    }
    if (plain instanceof List<?> list) {
      return list.stream().map(this::data).collect(Collectors.toCollection(ArrayList::new));
    }
    return plain instanceof Map<?, ?> map && !TaskData.isUnknown(plain) ? new Fields(map) : plain;
  }

  /** Says which tasks' outputs there are none of yet. */
  void withoutOutputsOf(Set<String> tasks) {
    unknownOutputs = tasks;
  }

  /** Tells whether an expression uses an output that is unknown, and so has no value. */
  boolean isUnknown(String expression) {
    return !unknownOutputs.isEmpty()
        && !Collections.disjoint(
            unknownOutputs, TaskData.outputsIn(new Template("", "{{" + expression + "}}")));
  }

  /**
   * Tells whether a text was put together from data in an earlier statement, such as a {@code set}.
   */
  boolean holdsBareData(String text) {
    return bareData.stream().anyMatch(text::contains);
  }

  /** Counts how often an operator took a value's text, whose result needs escaping. */
  int bareUses() {
    return bareUses;
  }

  /** A list of data is written with commas between its items, and an object as JSON text. */
  String write(@Nullable Object value) {
    if (hasData && value instanceof Collection<?> list) {
      return list.isEmpty() ? "null" : list.stream().map(this::write).collect(joining(", "));
    }
    if (hasData && value instanceof Map<?, ?> map) {
      return map.isEmpty() && map.get("") != null
          ? "null"
          : escape.apply(Json.writeRecord(plain(map)));
    }
    return hasData && value instanceof Number number && number.doubleValue() < 0
        ? "(" + number + ")"
        : sqlOf(value);
  }

  private static String sqlOf(@Nullable Object value) {
    return value instanceof Value literal ? literal.sql : String.valueOf(value);
  }

  private static @Nullable Object plain(@Nullable Object value) {
    if (value instanceof Map<?, ?> map) {
      Map<Object, @Nullable Object> plain = new LinkedHashMap<>();
      map.forEach((key, field) -> plain.put(String.valueOf(plain(key)), plain(field)));
      return plain;
    }
    return value instanceof Collection<?> list
        ? list.stream().map(Literals::plain).toList()
        : value instanceof Value literal ? literal.text : value;
  }

  /** An object whose fields are found by their plain names. */
  private final class Fields extends AbstractMap<Object, @Nullable Object> {
    private final Map<?, ?> plain;

    Fields(Map<?, ?> plain) {
      this.plain = plain;
    }

    @Override
    public @Nullable Object get(Object key) {
      return data(plain.get(plain(key)));
    }

    @Override
    public boolean containsKey(Object key) {
      return plain.containsKey(plain(key));
    }

    @Override
    public Set<Entry<Object, @Nullable Object>> entrySet() {
      Map<Object, @Nullable Object> values = new LinkedHashMap<>();
      plain.forEach((key, field) -> values.put(requireNonNull(data(key)), data(field)));
      return values.entrySet();
    }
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
          joinsValues ? ((List<?>) input).stream().map(Literals::sqlOf).toList() : input,
          interpreter,
          arguments,
          named);
    }
  }

  private final class Value {
    private final String text;
    private final String sql;

    private final boolean isData;

    Value(String text, String sql, boolean isData) {
      this.isData = isData;
      this.text = text;
      this.sql = sql;
    }

    Object like(Object result) {
      if (result instanceof List<?> list) {
        return list.stream().map(this::like).toList();
      }
      return result instanceof String derived
          ? new Value(derived, escape.apply(derived), isData)
          : result;
    }

    @Override
    public String toString() {
      bareUses++;
      if (isData && !text.matches("\\w*")) {
        bareData.add(text);
      }
      return text;
    }
  }
}
