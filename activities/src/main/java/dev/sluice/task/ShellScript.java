package dev.sluice.task;

import dev.sluice.pipeline.TaskScope;
import dev.sluice.pipeline.Template;
import dev.sluice.support.SluiceException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Puts outputs and items into the script of {@code sh -c} so that the shell reads none of them.
 * Each goes into a variable, and the script gets a reference to that, quoted to suit its place.
 */
final class ShellScript {
  private static final Pattern SHELL = Pattern.compile("(.*/)?(ba|da|a|z|k)?sh");
  private static final Pattern SCRIPT_FLAG = Pattern.compile("-[a-zA-Z]*c[a-zA-Z]*");
  private static final Pattern HARMLESS = Pattern.compile("[\\w@%+:,./-]+");

  /**
   * With any of these, a shell may read a variable's value again, or quotes mean something else.
   */
  private static final Pattern UNSAFE =
      Pattern.compile(
          "<<|`|\\(\\(|\\[\\[|\\$['\\[]|\\$\\{[^}]*\\x00|\\b(eval|let|declare|typeset|trap|ssh|su|case)\\s|\\b(ba|da|a|z|k)?sh\\s+-\\w*c|\\|\\s*(ba)?sh\\b");

  private static final char PLACEHOLDER = '\0';

  private ShellScript() {}

  /** Tells whether the argument after these is a shell's script. */
  static boolean comesAfter(List<String> arguments) {
    return !arguments.isEmpty()
        && SCRIPT_FLAG.matcher(arguments.get(arguments.size() - 1)).matches()
        && arguments.stream().anyMatch(SHELL.asMatchPredicate());
  }

  static String render(Template script, TaskScope scope, Map<String, String> environment) {
    Deque<String> names = new ArrayDeque<>();
    String text =
        scope.text(
            script,
            value -> {
              if (HARMLESS.matcher(value).matches()) {
                return value;
              }
              String name = "SLUICE_VALUE_" + environment.size();
              environment.put(name, value);
              names.add(name);
              return String.valueOf(PLACEHOLDER);
            });
    Matcher unsafe = UNSAFE.matcher(text);
    if (!names.isEmpty() && unsafe.find()) {
      throw SluiceException.invalid(
              "a value with spaces or signs cannot be quoted safely in a script that has %s. Give it to the script under env."
                  .formatted(unsafe.group().replace(PLACEHOLDER, ' ').strip()))
          .at(script.place());
    }
    StringBuilder out = new StringBuilder();
    // What is open at this point, innermost first: a quote, a comment, or the parenthesis of $(…).
    Deque<Character> open = new ArrayDeque<>();
    for (int i = 0; i < text.length(); i++) {
      char next = text.charAt(i);
      char within = open.isEmpty() ? '(' : open.peek();
      if (next == PLACEHOLDER && !names.isEmpty()) {
        String reference = "${" + names.remove() + "}";
        out.append(
            within == '"'
                ? reference
                : within == '\'' ? "'\"" + reference + "\"'" : '"' + reference + '"');
        continue;
      }
      out.append(next);
      if (within == '\'' || within == '#') {
        if (next == (within == '#' ? '\n' : '\'')) {
          open.pop();
        }
      } else if (within == '('
          && next == '#'
          && (i == 0 || " \t\n;&|(".indexOf(text.charAt(i - 1)) >= 0)) {
        open.push(next);
      } else if (next == '\\' && i + 1 < text.length() && text.charAt(i + 1) != PLACEHOLDER) {
        out.append(text.charAt(++i));
      } else if (next == (within == '"' ? '"' : ')')) {
        open.poll();
      } else if (within == '"'
          ? text.startsWith("$(", i - 1)
          : next == '"' || next == '\'' || next == '(') {
        open.push(next);
      }
    }
    return out.toString();
  }
}
