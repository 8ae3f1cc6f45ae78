package dev.sluice.deploy;

import com.google.common.collect.Lists;
import dev.sluice.pipeline.Library;
import dev.sluice.support.SluiceException;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.PathMatcher;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.PatternSyntaxException;

/**
 * Which paths of a project are left out of a version. The rules are written as in a {@code
 * .gitignore}.
 */
final class IgnoreRules {
  /** Settings, secrets, and what tools leave behind. */
  private static final List<String> BUILT_IN =
      List.of(
          ".*", "/sluice.yaml", "*.env", "__pycache__/", "node_modules/", "nohup.out", "/*.log");

  private record Rule(PathMatcher pattern, boolean wholePath, boolean onlyFolders, boolean keeps) {
    boolean matches(Path path, boolean isFolder) {
      return (isFolder || !onlyFolders) && pattern.matches(wholePath ? path : path.getFileName());
    }
  }

  private final List<Rule> rules = new ArrayList<>();

  IgnoreRules(Path project) {
    BUILT_IN.forEach(line -> add("", line));
    for (String name : List.of(".gitignore", ".sluiceignore")) {
      if (Files.isRegularFile(project.resolve(name))) {
        List<String> lines = Library.text(project.resolve(name)).lines().toList();
        for (int i = 0; i < lines.size(); i++) {
          add(name + ":" + (i + 1), lines.get(i).strip());
        }
      }
    }
  }

  /** The last rule that matches decides. {@code path} is relative to the project. */
  boolean leavesOut(Path path, boolean isFolder) {
    return Lists.reverse(rules).stream()
        .filter(rule -> rule.matches(path, isFolder))
        .findFirst()
        .filter(rule -> !rule.keeps())
        .isPresent();
  }

  private void add(String place, String line) {
    if (line.isEmpty() || line.startsWith("#")) {
      return;
    }
    String pattern = line.replaceFirst("^!", "").replaceFirst("/$", "");
    // For Java, braces are a choice, and "**/" needs at least one folder.
    String glob =
        pattern.replaceFirst("^/", "").replaceAll("[{}]", "\\\\$0").replace("**/", "{,**/}");
    try {
      rules.add(
          new Rule(
              FileSystems.getDefault().getPathMatcher("glob:" + glob),
              pattern.contains("/"),
              line.endsWith("/"),
              line.startsWith("!")));
    } catch (PatternSyntaxException e) {
      throw SluiceException.invalid(
              place + ": '" + line + "' is not a pattern: " + e.getDescription() + ".")
          .causedBy(e);
    }
  }
}
