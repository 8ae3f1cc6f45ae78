package dev.sluice.ledger;

import com.zaxxer.hikari.HikariConfig;
import com.zaxxer.hikari.HikariDataSource;
import java.nio.file.Path;
import org.jooq.DSLContext;
import org.jooq.SQLDialect;
import org.jooq.impl.DSL;

/** The ledger's database, with one accessor for each thing that it keeps. */
public final class Ledger implements AutoCloseable {
  static {
    System.setProperty("org.jooq.no-logo", "true");
    System.setProperty("org.jooq.no-tips", "true");
  }

  private final HikariDataSource pool;
  private final DSLContext sql;

  private Ledger(HikariDataSource pool, SQLDialect dialect) {
    this.pool = pool;
    this.sql = DSL.using(pool, dialect);
  }

  /** Opens the file, and creates or migrates it first if need be. */
  public static Ledger sqlite(Path file) {
    HikariConfig config = new HikariConfig();
    config.setJdbcUrl("jdbc:sqlite:" + file.toUri());
    config.addDataSourceProperty("journal_mode", "WAL");
    config.addDataSourceProperty("synchronous", "NORMAL");
    config.addDataSourceProperty("busy_timeout", "60000");
    // A transaction that starts as a reader cannot wait for the write lock: it fails at once.
    config.addDataSourceProperty("transaction_mode", "IMMEDIATE");
    config.setMinimumIdle(1);
    config.setMaximumPoolSize(6);
    return Migrations.underLock(
        file.resolveSibling(file.getFileName() + ".lock"), () -> open(config, SQLDialect.SQLITE));
  }

  private static Ledger open(HikariConfig config, SQLDialect dialect) {
    HikariDataSource pool = new HikariDataSource(config);
    try {
      Migrations.apply(pool);
      return new Ledger(pool, dialect);
    } catch (RuntimeException e) {
      pool.close();
      throw e;
    }
  }

  public Intervals intervals() {
    return new Intervals(sql);
  }

  public RawFiles files() {
    return new RawFiles(sql);
  }

  public Runs runs() {
    return new Runs(sql);
  }

  public Tasks tasks() {
    return new Tasks(sql);
  }

  public Accounts accounts() {
    return new Accounts(sql);
  }

  public CheckLog checks() {
    return new CheckLog(sql);
  }

  public Listings listings() {
    return new Listings(sql);
  }

  public Definitions definitions() {
    return new Definitions(sql);
  }

  public Marks marks() {
    return new Marks(sql);
  }

  @Override
  public void close() {
    pool.close();
  }
}
