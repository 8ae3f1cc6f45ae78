package dev.sluice.pipeline;

import com.google.common.base.Suppliers;
import dev.sluice.plugin.Declaration;
import dev.sluice.plugin.Plugins;
import dev.sluice.support.Json;
import dev.sluice.support.Section;
import dev.sluice.support.Values;
import dev.sluice.support.Words;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** The extensions that a pipeline's files can name. */
record Extensions(Supplier<List<Declaration>> all) {
  /** Where a definition has the declarations of its project's plug-ins, if there are any. */
  static final String FILE = ".plugins";

  private record Stored(List<Declaration> declarations) {}

  static String write(List<Declaration> own) {
    return Json.writeRecord(new Stored(own));
  }

  static Extensions of(Definition definition) {
    return new Extensions(
        Suppliers.memoize(
            () ->
                Stream.concat(
                        Stream.ofNullable(definition.files().get(FILE))
                            .flatMap(
                                json ->
                                    Json.readRecord(json, Stored.class).declarations().stream()),
                        Plugins.builtInDeclarations().stream())
                    .toList()));
  }

  List<Declaration> of(Predicate<Declaration.Kind> wanted) {
    return all.get().stream().filter(declared -> wanted.test(declared.kind())).toList();
  }

  /**
   * Returns the extension that a {@code type} names, or nothing if that is one of the engine's own.
   */
  Optional<Declaration> named(
      Section type, Predicate<Declaration.Kind> wanted, Enum<?>... engines) {
    List<String> names = new ArrayList<>(Stream.of(engines).map(Values::label).toList());
    if (names.contains(type.text())) {
      return Optional.empty();
    }
    for (Declaration declared : of(wanted)) {
      if (declared.name().equals(type.text())) {
        return Optional.of(declared);
      }
      names.add(declared.name());
    }
    throw type.error(
        "'%s' is not known here. %s"
            .formatted(
                type.text(),
                names.isEmpty()
                    ? "Put the jar of its plug-in in the project's plugins folder."
                    : Words.suggest(type.text(), names)));
  }
}
