package dev.sluice.histories;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.sluice.histories.Action.Command;
import dev.sluice.histories.History.Step;
import dev.sluice.testing.Project;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.sql.SQLException;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;

/** Plays a history through the command line, and compares with the oracle after each step. */
record Driver(Project project) {
  void play(History history) {
    int begun = 0;
    try (Upstream unused = new Upstream(project)) {
      for (Step step : history.steps()) {
        begun++;
        for (Action action : step.actions()) {
          perform(action);
        }
        compare(step.world());
      }
    } catch (AssertionError | Exception e) {
      throw new AssertionError(
          "Step %d went wrong. Replay it with -Dhistories.seed=%d -Dhistories.steps=%d -Dhistories.channel=%s%n%s%n%n%s"
              .formatted(
                  begun,
                  history.seed(),
                  begun,
                  history.channel(),
                  e.getMessage(),
                  history.transcript(begun)),
          e);
    }
  }

  private void perform(Action action) throws IOException, SQLException, InterruptedException {
    if (action instanceof Action.Write write) {
      project.write(write.path(), write.text());
      Upstream.mirror(project, write);
    } else if (action instanceof Action.Remove remove) {
      remove(remove.path());
    } else if (action instanceof Action.Wait wait) {
      Thread.sleep(wait.time().toMillis());
    } else if (action instanceof Command command) {
      run(command);
    } else if (action instanceof Action.AtOnce both) {
      runAtOnce(both.one(), both.other());
    } else if (action instanceof Action.LedgerFails fault) {
      new Crashes(project)
          .whileLedgerFails(fault.table(), fault.writes(), () -> exit(fault.command()));
    } else if (action instanceof Action.Kill kill) {
      new Crashes(project).kill(kill.command().args(), kill.delay());
    } else if (action instanceof Action.IfNotRun unless) {
      JsonNode status = run(unless.status().and("--json")).json();
      if (status.requiredAt("/pipelines/0/intervals/not_run").asInt() > 0) {
        run(unless.command());
      }
    } else if (action instanceof Action.NotPublished row) {
      assertThat(project.rows("select id from " + row.table() + " where id = " + row.id()))
          .as("rows of a blocked file in %s", row.table())
          .isEmpty();
    } else {
      throw new IllegalArgumentException("Cannot perform " + action);
    }
  }

  private void remove(String path) throws IOException {
    Files.delete(project.folder.resolve(path));
    File folder = project.folder.resolve(path).getParent().toFile();
    while (folder.delete()) {
      folder = folder.getParentFile();
    }
  }

  private Project.Result exit(Command command) {
    Project.Result result = project.sluice(command.args());
    assertThat(result.exit())
        .as("exit code of %s, after%n%s%s", command, result.err(), result.out())
        .isIn(command.exits());
    return result;
  }

  /** Also asserts what the command printed, which must hold no stack trace. */
  private Project.Result run(Command command) {
    Project.Result result = exit(command);
    assertThat(result.err() + result.out()).as("output of %s", command).contains(command.says());
    return result.exits(result.exit());
  }

  private void runAtOnce(Command one, Command other) {
    CompletableFuture<Project.Result> second =
        CompletableFuture.supplyAsync(() -> run(other), task -> new Thread(task).start());
    try {
      run(one);
    } finally {
      second.join();
    }
  }

  private void compare(World world) {
    Oracle oracle = new Oracle(world);
    for (Model model : world.pipeline().models()) {
      String query = "select " + String.join(", ", model.columns()) + " from " + model.name();
      assertThat(project.rows(query).stream().sorted().toList())
          .as(query)
          .containsExactlyInAnyOrderElementsOf(oracle.rows(model));
    }
    assertThat(project.rows("select raw_line from audit.quarantine"))
        .as("audit.quarantine")
        .hasSize(oracle.account().get("quarantined"));

    JsonNode status = project.status(world.pipeline().name());
    Map<String, Integer> account = new TreeMap<>();
    oracle
        .account()
        .keySet()
        .forEach(fate -> account.put(fate, status.at("/rows/" + fate).asInt()));
    assertThat(account).as("the row account").isEqualTo(oracle.account());
    assertThat(status.at("/intervals/done").asInt())
        .as("intervals that are done, in %s", status)
        .isEqualTo(world.files().size());
    assertThat(status.required("stale").isNull()).as("nothing is stale, in %s", status).isTrue();
    run(Command.of("verify", world.pipeline().name()));
  }
}
