package dev.sluice.connectors;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sluice.testing.TestDatabase;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** The contract of exports, for a database's table. */
abstract class DatabaseExportContract extends ExportContract {
  TestDatabase database;

  abstract TestDatabase newDatabase() throws Exception;

  @Override
  String newTarget() throws Exception {
    database = newDatabase();
    return database.url();
  }

  @AfterEach
  void close() throws Exception {
    database.close();
  }

  @Override
  List<String> exported() throws Exception {
    return database.rows("select day, id, note from daily");
  }

  @Override
  void breakOff(List<String> command, Runnable meanwhile) throws Exception {
    database.line().beforeCut(meanwhile);
    database.line().cutAfter(2_000_000);
    project.sluice(command).exits(1);
    database.line().mend();
  }

  @Override
  List<String> secrets() {
    return List.of(TestDatabase.PASSWORD, TestDatabase.PASSWORD_IN_URL);
  }

  @Override
  String wrongTarget() {
    return database.url().replace("/db", "/missing");
  }

  @Test
  void textIsNotTurnedIntoANumber() throws Exception {
    database.execute("create table daily (day date, id bigint, note bigint)");
    project.write("data/2025-01-15.csv", "day,id,note\n2025-01-15,1,007\n");

    assertThat(project.sluice(RUN).exits(1).err()).contains("'note'", "holds numbers");
    assertThat(exported()).isEmpty();
  }
}
