package dev.sluice.testing;

import dev.sluice.app.Home;
import dev.sluice.ledger.RunRow;
import dev.sluice.support.Values;
import dev.sluice.workflow.Window;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** A pipeline with no interval, whose commands leave their marks in the project's folder. */
public record JobPipeline(Project project, String name) {
  public static JobPipeline in(Project project, String name, String yaml) throws IOException {
    project.write("sql/" + name + "/pipeline.yaml", yaml);
    return new JobPipeline(project, name);
  }

  public Project.Result run(String... flags) {
    return project.sluice(List.of("run", name), flags);
  }

  public List<String> lines(String file) throws IOException {
    Path path = project.folder.resolve(file);
    return Files.exists(path) ? Files.readAllLines(path) : List.of();
  }

  /** Returns its runs, newest first. */
  public List<RunRow> runs() {
    try (Home home = project.home()) {
      return home.ledger().runs().latest(name, Window.ALWAYS, 1000);
    }
  }

  /** Returns the state of each task and item of its latest run. */
  public Map<String, String> states() {
    Map<String, String> states = new TreeMap<>();
    List<RunRow> runs = runs();
    try (Home home = project.home()) {
      runs.stream()
          .limit(1)
          .flatMap(run -> home.ledger().tasks().of(run.id()).stream())
          .forEach(task -> states.put(task.task(), Values.label(task.state())));
    }
    return states;
  }

  public void await(String task, String state) throws Exception {
    Eventually.holds(task + " is " + state, () -> state.equals(states().get(task)));
  }
}
