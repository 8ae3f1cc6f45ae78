package dev.sluice.testing;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.sluice.app.Home;
import dev.sluice.app.Settings;
import dev.sluice.cli.Main;
import dev.sluice.cli.Terminal;
import dev.sluice.support.Hashes;
import dev.sluice.warehouse.Column;
import dev.sluice.warehouse.TableInfo;
import dev.sluice.warehouse.Warehouse;
import java.io.IOException;
import java.io.InputStream;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;

/** A working directory in which a test types commands. They run in this JVM. */
public final class Project {
  public static final Path ROOT = Path.of(System.getProperty("sluice.root"));

  /** Columns that differ between two equal loads. */
  private static final Set<String> LOAD_DETAILS =
      Set.of("run_id", "quarantined_at", "ingestion_time");

  /** Tables with a row for each run. */
  private static final Set<String> HISTORY =
      Set.of("audit.quality_results", "audit.profile_metrics");

  public final Path folder;
  public final Map<String, String> environment = new HashMap<>();

  /** What a command left behind. */
  public record Result(int exit, String out, String err) {
    /** Asserts the exit code, and that nothing looks like a stack trace or a log line. */
    public Result exits(int expected) {
      assertThat(exit).as("exit code after%n%s%s", err, out).isEqualTo(expected);
      assertThat(err + out).doesNotContain("\tat ", "Exception", "WARN", "SLF4J");
      return this;
    }

    public JsonNode json() {
      try {
        return new ObjectMapper().readTree(out);
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }
  }

  public Project(Path folder) {
    this.folder = folder;
    assertThat(folder.toFile().mkdirs() || Files.isDirectory(folder)).isTrue();
    environment.put("SLUICE_BUILT_INS", ROOT.resolve("sql").toString());
    environment.put("SLUICE_CONSOLE_PORT", "0");
    environment.put("SLUICE_WORKER_PORT", "0");
    environment.put("SLUICE_ATTEMPTS", "3");
    environment.put("SLUICE_RETRY_DELAY", "10ms");
  }

  public Result sluice(String... args) {
    StringWriter out = new StringWriter();
    StringWriter err = new StringWriter();
    int exit =
        Main.run(
            new Terminal(
                folder,
                environment,
                InputStream.nullInputStream(),
                new PrintWriter(out),
                new PrintWriter(err),
                0),
            args);
    return new Result(exit, out.toString(), err.toString());
  }

  public Result sluice(List<String> args, String... more) {
    return sluice(Stream.concat(args.stream(), Stream.of(more)).toArray(String[]::new));
  }

  /** Starts the real launcher as a process of its own. */
  public Launched launch(List<String> args, String... more) throws IOException {
    List<String> command =
        Stream.of(List.of(ROOT.resolve("sluice").toString()), args, List.of(more))
            .flatMap(List::stream)
            .toList();
    return Launched.start(folder, environment, command);
  }

  /** Starts a worker, and returns once it polls. */
  public Launched worker() throws Exception {
    Launched worker = launch(List.of("worker"));
    Eventually.holds(
        "the worker polls",
        () -> worker.output().contains("Serving") || !worker.process().isAlive());
    assertThat(worker.output()).contains("Serving");
    return worker;
  }

  /** Returns another folder in which commands have these settings, and this project's home. */
  public Project elsewhere(Path other) {
    Project same = new Project(other);
    same.environment.putAll(environment);
    same.environment.put("SLUICE_HOME", folder.resolve(".sluice").toString());
    return same;
  }

  public Path write(String path, String content) throws IOException {
    Path file = folder.resolve(path);
    Files.createDirectories(file.getParent());
    return Files.writeString(file, content);
  }

  /** Returns each row as its values with | between them. */
  public List<String> rows(String sql) {
    try (Home home = home()) {
      return rows(home.warehouse(), sql);
    }
  }

  public String value(String sql) {
    return String.join("\n", rows(sql));
  }

  /** Returns the number of rows and a hash of them for every table and view. */
  public Map<String, String> tables() {
    Map<String, String> tables = new TreeMap<>();
    try (Home home = home()) {
      for (TableInfo table : home.warehouse().tables()) {
        if (!HISTORY.contains(table.name().toString())) {
          String columns =
              table.columns().stream()
                  .map(Column::name)
                  .filter(name -> !LOAD_DETAILS.contains(name))
                  .collect(joining(", "));
          List<String> rows = rows(home.warehouse(), "select " + columns + " from " + table.name());
          tables.put(
              table.name().toString(),
              rows.size() + " rows, " + Hashes.of(rows.stream().sorted().toArray()));
        }
      }
    }
    return tables;
  }

  public JsonNode status(String pipeline) {
    return sluice("status", pipeline, "--json").exits(0).json().at("/pipelines/0");
  }

  public Home home() {
    return Home.look(Settings.load(folder, environment));
  }

  private static List<String> rows(Warehouse warehouse, String sql) {
    List<String> rows = new ArrayList<>();
    warehouse.ask(
        sql, row -> rows.add(row.values().stream().map(String::valueOf).collect(joining("|"))));
    return rows;
  }
}
