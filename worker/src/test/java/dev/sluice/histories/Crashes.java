package dev.sluice.histories;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sluice.testing.Launched;
import dev.sluice.testing.Project;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/** Stops a command part of the way through, from outside the product. */
record Crashes(Project project) {
  private static final List<String> WRITES = List.of("insert", "update", "delete");

  /** Runs a command with one attempt at each step, while a trigger refuses the later writes. */
  void whileLedgerFails(String table, int writes, Runnable command)
      throws IOException, SQLException {
    List<String> arm = new ArrayList<>();
    List<String> disarm = new ArrayList<>();
    arm.add("create table writes_left as select " + writes + " as n");
    for (String write : WRITES) {
      arm.add(
          """
          create trigger fail_%1$s before %1$s on %2$s begin
            select raise(abort, 'disk I/O error') from writes_left where n = 0;
            update writes_left set n = n - 1;
          end
          """
              .formatted(write, table));
      disarm.add("drop trigger fail_" + write);
    }
    disarm.add("drop table writes_left");

    Map<String, String> settings = Map.copyOf(project.environment);
    execute(arm);
    project.environment.put("SLUICE_ATTEMPTS", "1");
    try {
      command.run();
    } finally {
      project.environment.putAll(settings);
      execute(disarm);
    }
  }

  /** The delay counts from the first write, since the time that a JVM takes to start varies. */
  void kill(List<String> args, Duration delay)
      throws IOException, SQLException, InterruptedException {
    try (Connection ledger = ledger()) {
      long before = version(ledger);
      try (Launched command = project.launch(args)) {
        while (command.process().isAlive() && version(ledger) == before) {
          Thread.sleep(10);
        }
        if (command.process().waitFor(delay.toMillis(), TimeUnit.MILLISECONDS)) {
          command.finish().exits(0);
        }
      }
    }
  }

  private static long version(Connection ledger) throws SQLException {
    try (Statement statement = ledger.createStatement();
        ResultSet result = statement.executeQuery("pragma data_version")) {
      result.next();
      return result.getLong(1);
    }
  }

  private void execute(List<String> statements) throws IOException, SQLException {
    try (Connection ledger = ledger();
        Statement statement = ledger.createStatement()) {
      for (String sql : statements) {
        statement.execute(sql);
      }
    }
  }

  /** Each warehouse has a ledger of its own, and a project here uses one warehouse. */
  private Connection ledger() throws IOException, SQLException {
    try (Stream<Path> files = Files.walk(project.folder.resolve(".sluice"), 3)) {
      List<Path> ledgers =
          files.filter(file -> file.getFileName().toString().matches("ledger.*\\.db")).toList();
      assertThat(ledgers).hasSize(1);
      return DriverManager.getConnection("jdbc:sqlite:" + ledgers.get(0) + "?busy_timeout=30000");
    }
  }
}
