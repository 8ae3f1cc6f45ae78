package dev.sluice.lineage;

import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** What OpenLineage knows a dataset by. Other tools must arrive at the same two texts. */
public record DatasetName(String namespace, String name) {
  private static final Pattern URL =
      Pattern.compile(
          "(?s)(?:jdbc:)?(?<scheme>[a-zA-Z][\\w+.-]*)://(?:[^/?#;]*@)?"
              + "(?<host>[\\w.$*-]+|\\[[\\da-fA-F:]+])(?<port>:(?:\\d+|\\$\\w+))?"
              + "(?<path>/[^?#;@]*)?(?:[?#;][^@]*)?");
  private static final Pattern VARIABLE = Pattern.compile("(?s)(\\$\\w+)(/[^?#;@]*)?(?:[?#;].*)?");
  private static final Map<String, String> SCHEMES =
      Map.of("postgresql", "postgres", "mariadb", "mysql");
  private static final Map<String, String> PORTS = Map.of("postgres", ":5432", "mysql", ":3306");

  static DatasetName of(Path path) {
    return new DatasetName("file", path.toAbsolutePath().normalize().toString());
  }

  /**
   * Takes a URL, or a path that starts with a variable's name. It leaves out a user, a password and
   * all parameters, and returns nothing where it cannot be sure which parts those are.
   */
  static Optional<DatasetName> ofUrl(String url) {
    Matcher variable = VARIABLE.matcher(url);
    if (variable.matches()) {
      return Optional.of(new DatasetName(variable.group(1), path(variable.group(2))));
    }
    Matcher parts = URL.matcher(url);
    if (!parts.matches()) {
      return Optional.empty();
    }
    String scheme = SCHEMES.getOrDefault(parts.group("scheme"), parts.group("scheme"));
    String port =
        parts.group("port") != null ? parts.group("port") : PORTS.getOrDefault(scheme, "");
    return Optional.of(
        new DatasetName(scheme + "://" + parts.group("host") + port, path(parts.group("path"))));
  }

  private static String path(@Nullable String written) {
    String path = written == null ? "" : written.replaceAll("/+", "/").replaceAll("^/|/$", "");
    return path.isEmpty() ? "/" : path;
  }

  /** Returns a file in this folder, or with "." a table in this database. */
  DatasetName below(String separator, String part) {
    return new DatasetName(namespace, name.equals("/") ? part : name + separator + part);
  }
}
