package dev.sluice.connectors;

import dev.sluice.testing.TestDatabase;
import java.util.List;
import org.junit.jupiter.api.AfterEach;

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
}
