package dev.sluice.testing;

import dev.sluice.app.Home;
import dev.sluice.ledger.RunRow;
import dev.sluice.workflow.Window;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.LocalDate;
import java.util.List;
import java.util.stream.Stream;

/** A daily pipeline of commands, which leave their marks in files of the project's folder. */
public record Jobs(Project project, String name) {
  /**
   * Writes the pipeline. In {@code yaml}, FOLDER stands for a folder that is this pipeline's alone.
   */
  public static Jobs in(Project project, String name, String yaml) throws IOException {
    return new Jobs(project, name).write(yaml);
  }

  public Jobs write(String yaml) throws IOException {
    Path folder = Files.createDirectories(file(""));
    project.write(
        "sql/" + name + "/pipeline.yaml",
        "interval: 1d\nstart: 2025-01-01\n" + yaml.replace("FOLDER", folder.toString()));
    return this;
  }

  /** Returns the command that runs the first days of January. */
  public List<String> run(int days) {
    return List.of(
        "run",
        name,
        "--from",
        "2025-01-01",
        "--to",
        LocalDate.of(2025, 1, 1).plusDays(days).toString());
  }

  /** Starts that command on the server, and returns the backfill's id. */
  public String start(int days, String... flags) {
    return project
        .sluice(Stream.concat(run(days).stream(), Stream.of("--detach")).toList(), flags)
        .exits(0)
        .out()
        .strip();
  }

  public Path file(String file) {
    return project.folder.resolve(".marks").resolve(name).resolve(file);
  }

  public void touch(String file) throws IOException {
    Files.writeString(file(file), "");
  }

  public List<String> lines(String file) throws IOException {
    return Files.exists(file(file)) ? Files.readAllLines(file(file)) : List.of();
  }

  public void await(String file, int lines) throws Exception {
    Eventually.holds(
        name + " has " + lines + " lines in " + file, () -> lines(file).size() >= lines);
  }

  /** Returns its runs, newest first. */
  public List<RunRow> runs() {
    try (Home home = project.home()) {
      return home.ledger().runs().latest(name, Window.ALWAYS, 1000);
    }
  }

  public int intervals(String state) {
    return project.status(name).at("/intervals/" + state).asInt();
  }
}
