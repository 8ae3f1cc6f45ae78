package dev.sluice.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.InputStream;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.Map;
import java.util.regex.Pattern;

/**
 * What a command has of its surroundings.
 *
 * @param columns the width of stderr if it is a terminal, else 0
 */
public record Terminal(
    Path directory,
    Map<String, String> environment,
    InputStream in,
    PrintWriter out,
    PrintWriter err,
    int columns) {
  private static final Pattern CONTROL = Pattern.compile("[\\p{Cc}&&[^\\n]]");

  static Terminal system() {
    return new Terminal(
        Path.of("").toAbsolutePath(),
        System.getenv(),
        System.in,
        new PrintWriter(new FileOutputStream(FileDescriptor.out), false, UTF_8),
        new PrintWriter(new FileOutputStream(FileDescriptor.err), true, UTF_8),
        Integer.getInteger("sluice.columns", 0));
  }

  /** Makes control characters visible, so that text from a feed cannot steer the terminal. */
  static String printable(String text) {
    return CONTROL
        .matcher(text)
        .replaceAll(
            match ->
                match.group().equals("\t")
                    ? "\\\\t"
                    : "\\\\x%02x".formatted((int) match.group().charAt(0)));
  }

  /** The environment holds secrets. */
  @Override
  public String toString() {
    return "Terminal in " + directory;
  }
}
