package dev.sluice.pipeline;

import com.google.common.collect.Maps;
import dev.sluice.support.Json;
import dev.sluice.support.Section;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Lists and objects from YAML, whose texts are templates. */
public sealed interface Structure {
  /** Returns plain values, as JSON has them. */
  @Nullable Object render(TaskScope scope);

  Stream<Template> templates();

  static Structure of(Section section) {
    if (section.isText()) {
      return section.isUnquoted() && section.text().matches("true|false|-?(0|[1-9]\\d*)(\\.\\d+)?")
          ? new Constant(section.text())
          : new Leaf(Template.of(section));
    }
    if (section.isList()) {
      return ofList(section);
    }
    return section.isNull()
        ? new Constant("null")
        : new Fields(new LinkedHashMap<>(Maps.transformValues(section.entries(), Structure::of)));
  }

  static Structure ofList(Section section) {
    return new Sequence(section.items().stream().map(Structure::of).toList());
  }

  /** A number, a boolean or null. */
  record Constant(String json) implements Structure {
    @Override
    public @Nullable Object render(TaskScope scope) {
      return Json.readValue(json);
    }

    @Override
    public Stream<Template> templates() {
      return Stream.empty();
    }
  }

  /** A text, or the value of one expression. */
  record Leaf(Template template) implements Structure {
    @Override
    public Object render(TaskScope scope) {
      return scope.value(template);
    }

    @Override
    public Stream<Template> templates() {
      return Stream.of(template);
    }

    /** Without its place, so that moving it changes no fingerprint. */
    @Override
    public String toString() {
      return template.text();
    }
  }

  /** A list. */
  record Sequence(List<Structure> items) implements Structure {
    @Override
    public Object render(TaskScope scope) {
      return items.stream().map(item -> item.render(scope)).toList();
    }

    @Override
    public Stream<Template> templates() {
      return items.stream().flatMap(Structure::templates);
    }
  }

  /** An object. */
  record Fields(Map<String, Structure> fields) implements Structure {
    @Override
    public Object render(TaskScope scope) {
      Map<String, @Nullable Object> object = new LinkedHashMap<>();
      fields.forEach((name, field) -> object.put(name, field.render(scope)));
      return object;
    }

    @Override
    public Stream<Template> templates() {
      return fields.values().stream().flatMap(Structure::templates);
    }
  }
}
