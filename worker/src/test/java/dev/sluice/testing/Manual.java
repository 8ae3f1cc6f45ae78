package dev.sluice.testing;

import dev.sluice.pipeline.Library;
import java.util.List;
import java.util.regex.Pattern;

/** The code blocks of the documentation, which tests run as they stand. */
public final class Manual {
  private static final Pattern BLOCK = Pattern.compile("(?ms)^```(\\w+)\\n(.*?)^```$");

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

  public static String block(String page, String containing) {
    return blocks(page).stream()
        .map(Block::text)
        .filter(text -> text.contains(containing))
        .findFirst()
        .orElseThrow();
  }
}
