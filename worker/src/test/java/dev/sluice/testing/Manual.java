package dev.sluice.testing;

import dev.sluice.pipeline.Library;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** The code blocks of the documentation, which tests run as they stand. */
public final class Manual {
  private static final Pattern BLOCK = Pattern.compile("(?ms)^```(\\w+)\\n(.*?)^```$");

  /** A line with its continuations, or a code span. A span with no flag only names a command. */
  private static final Pattern TEMPORAL =
      Pattern.compile("(?m)^ *(temporal [a-z](?:.*\\\\\\n)*.*)|`(temporal [a-z][^`]* -[^`]*)`");

  /** A fenced block. */
  public record Block(String language, String text) {}

  private Manual() {}

  public static List<Block> blocks(String page) {
    return BLOCK
        .matcher(Library.text(Project.ROOT.resolve("docs").resolve(page)))
        .results()
        .map(block -> new Block(block.group(1), block.group(2)))
        .toList();
  }

  /** Returns the {@code temporal} commands of the README, and then of each page by its name. */
  public static List<String> temporalCommands() throws IOException {
    try (Stream<Path> pages = Files.list(Project.ROOT.resolve("docs"))) {
      return Stream.concat(Stream.of(Project.ROOT.resolve("README.md")), pages.sorted())
          .filter(page -> page.toString().endsWith(".md"))
          .flatMap(page -> TEMPORAL.matcher(Library.text(page)).results())
          .map(found -> found.group(1) != null ? found.group(1) : found.group(2))
          .toList();
    }
  }

  public static String block(String page, String containing) {
    return blocks(page).stream()
        .map(Block::text)
        .filter(text -> text.contains(containing))
        .findFirst()
        .orElseThrow();
  }
}
