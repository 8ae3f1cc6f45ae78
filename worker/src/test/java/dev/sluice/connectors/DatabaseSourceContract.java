package dev.sluice.connectors;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sluice.testing.TestDatabase;
import java.sql.PreparedStatement;
import java.time.LocalDate;
import java.util.List;
import org.junit.jupiter.api.AfterEach;

/** The contract of sources, for a database's table. */
abstract class DatabaseSourceContract extends SourceContract {
  TestDatabase database;

  abstract TestDatabase newDatabase() throws Exception;

  @Override
  String source() throws Exception {
    database = newDatabase();
    database.execute("create table sales (id integer primary key, note text, sold_at timestamp)");
    return "{type: database, url: \"%s\", table: sales, time_column: sold_at}"
        .formatted(
            database
                .url()
                .replace(TestDatabase.PASSWORD_IN_URL, "{{ env_var('SOURCE_SECRET') }}%2F%40"));
  }

  @AfterEach
  void close() throws Exception {
    database.close();
  }

  @Override
  void offer(LocalDate day, List<Sale> sales) throws Exception {
    String time = "'" + day + " 10:00:00'";
    database.execute("begin", "delete from sales where sold_at = " + time);
    try (PreparedStatement insert =
        database.connection().prepareStatement("insert into sales values (?, ?, " + time + ")")) {
      for (Sale sale : sales) {
        insert.setLong(1, sale.id());
        insert.setString(2, sale.note());
        insert.addBatch();
      }
      insert.executeBatch();
    }
    database.execute("commit");
  }

  @Override
  void breakTransfers() throws Exception {
    database.line().cutAfter(100_000);
  }

  @Override
  void mendTransfers() throws Exception {
    assertThat(database.line().mend()).as("the attempts that were cut").isEqualTo(2);
  }
}
