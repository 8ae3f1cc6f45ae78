package dev.sluice.app;

import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.logging.ConsoleHandler;
import java.util.logging.FileHandler;
import java.util.logging.Formatter;
import java.util.logging.Handler;
import java.util.logging.Level;
import java.util.logging.LogManager;
import java.util.logging.LogRecord;
import java.util.logging.Logger;
import org.jspecify.annotations.Nullable;

/** Sends the logs of Sluice and its libraries to a file, and to the terminal only on request. */
public final class Logs {
  private static final int FILE_BYTES = 10 << 20;
  private static final int FILES = 3;

  /** The logging system holds loggers weakly, and would forget a level. */
  private static final Logger OWN = Logger.getLogger("dev.sluice");

  private static @Nullable Handler file;

  private Logs() {}

  public static void silence() {
    LogManager.getLogManager().reset();
    Logger.getLogger("").setLevel(Level.WARNING);
    OWN.setLevel(Level.INFO);
  }

  public static void toTerminal() {
    attach(new ConsoleHandler());
  }

  /** Starts a log in the home. A second process on the same home gets a file of its own. */
  public static synchronized void toFile(Path home) {
    if (file != null) {
      Logger.getLogger("").removeHandler(file);
      file.close();
    }
    try {
      String folder = Files.createDirectories(home.resolve("logs")).toString().replace("%", "%%");
      file = attach(new FileHandler(folder + "/sluice-%u.%g.log", FILE_BYTES, FILES, true));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static Handler attach(Handler handler) {
    handler.setFormatter(
        new Formatter() {
          @Override
          public String format(LogRecord entry) {
            StringWriter text = new StringWriter();
            PrintWriter out = new PrintWriter(text);
            out.println(
                entry.getInstant()
                    + " "
                    + entry.getLevel()
                    + " "
                    + entry.getLoggerName()
                    + ": "
                    + formatMessage(entry));
            Optional.ofNullable(entry.getThrown()).ifPresent(error -> error.printStackTrace(out));
            return text.toString();
          }
        });
    Logger.getLogger("").addHandler(handler);
    return handler;
  }
}
