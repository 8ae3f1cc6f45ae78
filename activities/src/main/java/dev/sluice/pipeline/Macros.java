package dev.sluice.pipeline;

import static java.util.Objects.requireNonNullElse;

import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/**
 * The macro files of a project. Rendering all of them for every template would take most of the
 * time.
 */
public final class Macros {
  private static final Pattern DEFINITION =
      Pattern.compile("\\{%-?\\s*(?:macro\\s+(\\w+)|set\\s+(\\w+))");
  private static final Pattern MACRO_BODY =
      Pattern.compile("(?s)(\\{%-?\\s*macro\\s.*?%}).*?endmacro");
  private static final Pattern SET = Pattern.compile("(?s)\\{%-?\\s*set\\s.*?%}");
  private static final Pattern WORD = Pattern.compile("\\w+");

  private record Indexed(Template file, Set<String> defines, Set<String> mentions) {}

  private final List<Indexed> files;

  Macros(List<Template> files) {
    this.files = files.stream().map(file -> new Indexed(file, defined(file), words(file))).toList();
  }

  /** Returns the files that define a name which the template uses, or which such a file does. */
  List<Template> neededBy(Template template) {
    Set<String> wanted = words(template);
    Set<Indexed> needed = new HashSet<>();
    for (boolean grew = true; grew; ) {
      grew = false;
      for (Indexed file : files) {
        if (!Collections.disjoint(wanted, file.defines()) && needed.add(file)) {
          wanted.addAll(file.mentions());
          grew = true;
        }
      }
    }
    return files.stream().filter(needed::contains).map(Indexed::file).toList();
  }

  /** Returns the template's text, followed by that of each macro and name that it uses. */
  String withDefinitions(Template template) {
    List<String> definitions = new ArrayList<>();
    for (Template file : neededBy(template)) {
      MACRO_BODY.matcher(file.text()).results().forEach(macro -> definitions.add(macro.group()));
      SET.matcher(MACRO_BODY.matcher(file.text()).replaceAll(""))
          .results()
          .forEach(set -> definitions.add(set.group()));
    }
    StringBuilder text = new StringBuilder(template.text());
    Set<String> wanted = words(template);
    for (boolean grew = true; grew; ) {
      grew =
          definitions.removeIf(
              definition -> {
                Template piece = new Template("", definition);
                boolean used = !Collections.disjoint(wanted, defined(piece));
                if (used) {
                  text.append(definition).append(definition.endsWith("}") ? "" : " %}");
                  wanted.addAll(words(piece));
                }
                return used;
              });
    }
    return text.toString();
  }

  private static Set<String> defined(Template file) {
    return DEFINITION
        .matcher(MACRO_BODY.matcher(file.text()).replaceAll("$1"))
        .results()
        .map(found -> requireNonNullElse(found.group(1), found.group(2)))
        .collect(Collectors.toSet());
  }

  private static Set<String> words(Template template) {
    return WORD.matcher(template.text())
        .results()
        .map(found -> found.group())
        .collect(Collectors.toCollection(HashSet::new));
  }
}
