package dev.sluice.connectors;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sluice.testing.Eventually;
import dev.sluice.testing.Launched;
import dev.sluice.testing.TestDatabase;
import java.nio.file.Files;
import java.util.List;

class SqliteExportIT extends DatabaseExportContract {
  @Override
  TestDatabase newDatabase() throws Exception {
    return TestDatabase.sqlite(folder.resolve("reports.db"));
  }

  /** There is no connection to cut. A trigger holds up the last row, and the process is killed. */
  @Override
  void breakOff(List<String> command, Runnable meanwhile) throws Exception {
    database.execute(
        "create trigger stall before insert on daily when (select max(rowid) from daily) >= "
            + MANY
            + " begin select max(i) from (with recursive n(i) as (select 1 union all select i + 1"
            + " from n) select i from n); end");
    try (Launched run = project.launch(command)) {
      Eventually.holds(
          "uncommitted rows are on the disk",
          () ->
              Files.size(folder.resolve("reports.db-wal")) > 1_000_000 || !run.process().isAlive());
      assertThat(run.process().isAlive()).as(run.output()).isTrue();
      meanwhile.run();
    }
    database.execute("drop trigger stall");
  }

  @Override
  String wrongTarget() {
    return "sqlite:missing/reports.db";
  }
}
