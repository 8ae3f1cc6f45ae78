package dev.sluice.junit;

import dev.sluice.app.Home;
import dev.sluice.app.Settings;
import dev.sluice.cli.Main;
import dev.sluice.cli.Terminal;
import java.io.IOException;
import java.io.InputStream;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Path;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.BeforeEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/**
 * Gives each test a copy of a project and an empty home, and runs commands there in this JVM.
 *
 * <pre>
 * &#64;RegisterExtension final SluiceExtension sluice = SluiceExtension.of(Path.of("."));
 * </pre>
 *
 * <p>Settings, {@code env_var()} and plug-ins see only PATH of the environment, and only {@code
 * pipelines} of sluice.yaml. So a test reaches no shared ledger, warehouse, server or alert channel
 * unless it names one. A {@code command} is a child process, and inherits the JVM's variables.
 */
public final class SluiceExtension implements BeforeEachCallback, AfterEachCallback {
  private final Path project;
  private final Map<String, String> forAllTests = new HashMap<>();
  private @Nullable Workspace workspace;

  private SluiceExtension(Path project) {
    this.project = project;
  }

  /** Takes the project's folder, in which you would type {@code sluice run}. */
  public static SluiceExtension of(Path project) {
    return new SluiceExtension(project.toAbsolutePath().normalize());
  }

  /**
   * Sets a variable for {@code env_var()}, or a {@code SLUICE_*} setting. One that is set during a
   * test holds for that test alone.
   */
  public SluiceExtension environment(String name, String value) {
    (workspace == null ? forAllTests : workspace.environment()).put(name, value);
    return this;
  }

  /** Returns the copy of the project. A test can put its input there, and find its exports. */
  public Path folder() {
    return workspace().project();
  }

  /** Runs the days from {@code from} up to, but not including, {@code to}. */
  public Result run(String pipeline, LocalDate from, LocalDate to, String... flags) {
    return command(
        Stream.concat(
                Stream.of("run", pipeline, "--from", from.toString(), "--to", to.toString()),
                Stream.of(flags))
            .toArray(String[]::new));
  }

  /** Runs any command that ends by itself, such as {@code command("run", "report")}. */
  public Result command(String... args) {
    StringWriter out = new StringWriter();
    StringWriter err = new StringWriter();
    Terminal terminal =
        new Terminal(
            folder(),
            Map.copyOf(workspace().environment()),
            InputStream.nullInputStream(),
            new PrintWriter(out),
            new PrintWriter(err),
            0);
    Result.Outcome outcome =
        switch (Main.run(terminal, args)) {
          case 0 -> Result.Outcome.DONE;
          case 2 -> Result.Outcome.INVALID;
          case 3 -> Result.Outcome.BLOCKED;
          default -> Result.Outcome.FAILED;
        };
    return new Result(outcome, out.toString(), err.toString());
  }

  /**
   * Returns the rows of a SELECT on the published tables. An integer is a {@link Long}, a date a
   * {@link LocalDate} and a timestamp an {@link java.time.Instant}.
   */
  public List<List<@Nullable Object>> query(String sql) {
    List<List<@Nullable Object>> rows = new ArrayList<>();
    try (Home home = Home.look(Settings.load(folder(), workspace().environment()))) {
      home.warehouse().ask(sql, row -> rows.add(new ArrayList<>(row.values())));
    }
    return rows;
  }

  @Override
  public void beforeEach(ExtensionContext context) throws IOException {
    workspace = Workspace.copyOf(project);
    workspace.environment().putAll(forAllTests);
  }

  @Override
  public void afterEach(ExtensionContext context) {
    if (workspace != null) {
      workspace.close();
      workspace = null;
    }
  }

  private Workspace workspace() {
    if (workspace == null) {
      throw new IllegalStateException(
          "No test is running. Keep the SluiceExtension in a field with @RegisterExtension, and"
              + " use it in a test or in a @BeforeEach method.");
    }
    return workspace;
  }
}
