package dev.sluice.lineage;

import java.nio.file.Path;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** What OpenLineage knows a dataset by. Other tools must arrive at the same two texts. */
public record DatasetName(String namespace, String name) {
  private static final Pattern URL =
      Pattern.compile("(?s)(?:jdbc:)?([a-zA-Z][\\w+.-]*)://(?:[^/]*@)?([^/?#;]*)/*([^?#;]*).*");

  static DatasetName of(Path path) {
    return new DatasetName("file", path.toAbsolutePath().normalize().toString());
  }

  /** Leaves out a user, a password and all parameters. */
  static DatasetName ofUrl(String url) {
    Matcher parts = URL.matcher(url);
    if (!parts.matches()) {
      throw new IllegalArgumentException("not a URL");
    }
    String scheme = parts.group(1).equals("postgresql") ? "postgres" : parts.group(1);
    String path = parts.group(3).replaceAll("/+", "/").replaceFirst("/$", "");
    return new DatasetName(scheme + "://" + parts.group(2), path.isEmpty() ? "/" : path);
  }
}
