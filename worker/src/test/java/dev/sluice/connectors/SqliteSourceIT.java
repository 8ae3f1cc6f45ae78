package dev.sluice.connectors;

import dev.sluice.testing.TestDatabase;

class SqliteSourceIT extends DatabaseSourceContract {
  @Override
  TestDatabase newDatabase() throws Exception {
    return TestDatabase.sqlite(temp.resolve("shop.db"));
  }

  /**
   * There is no connection to cut. A view that fails on one row ends the read after some thousands.
   */
  @Override
  void breakTransfers() throws Exception {
    database.execute(
        "alter table sales rename to kept",
        "create view sales as select id, case id when 5000 then json('broken') else note end as"
            + " note, sold_at from kept");
  }

  @Override
  void mendTransfers() throws Exception {
    database.execute("drop view sales", "alter table kept rename to sales");
  }
}
