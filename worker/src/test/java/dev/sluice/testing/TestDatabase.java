package dev.sluice.testing;

import java.io.IOException;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * A new, empty database. The servers start once for each JVM.
 *
 * @param url what Sluice is given. For a server it has {@link #PASSWORD}, and leads through the
 *     line.
 * @param connection the test's own, which does not
 */
public record TestDatabase(String url, Connection connection, CutLine line)
    implements AutoCloseable {
  public static final String PASSWORD = "s3cr3t/p@ss";
  public static final String PASSWORD_IN_URL = "s3cr3t%2Fp%40ss";

  private static final String NO_TLS = "?sslMode=disable";
  private static final AtomicInteger COUNT = new AtomicInteger();
  private static Postgres postgres;
  private static MariaDb mariaDb;

  public static synchronized TestDatabase postgres() throws Exception {
    if (postgres == null) {
      // It stops with the JVM by itself.
      postgres = Postgres.start();
    }
    int port = postgres.server().getPort();
    String name = "db" + COUNT.incrementAndGet();
    String server = "jdbc:postgresql://127.0.0.1:" + port + "/";
    try (Connection admin = DriverManager.getConnection(server + "postgres", "postgres", "")) {
      execute(
          admin,
          "create database " + name,
          "alter database " + name + " set timezone = 'America/Denver'");
    }
    return behindLine(
        "postgresql://postgres",
        port,
        name,
        DriverManager.getConnection(server + name, "postgres", ""));
  }

  public static synchronized TestDatabase mariaDb() throws Exception {
    if (mariaDb == null) {
      mariaDb = MariaDb.start();
      Runtime.getRuntime().addShutdownHook(new Thread(mariaDb::close));
    }
    String name = "db" + COUNT.incrementAndGet();
    Connection connection =
        DriverManager.getConnection(
            "jdbc:mariadb://127.0.0.1:" + mariaDb.port() + "/" + NO_TLS, "root", "");
    execute(
        connection,
        "create database " + name + " character set utf8mb4",
        "grant all on %s.* to shop@'127.0.0.1' identified by '%s'".formatted(name, PASSWORD),
        "use " + name,
        "set sql_mode = 'ANSI_QUOTES', time_zone = '+00:00'");
    return behindLine("mysql://shop", mariaDb.port(), name + NO_TLS, connection);
  }

  /** It has no line. */
  public static TestDatabase sqlite(Path file) throws SQLException {
    Connection connection = DriverManager.getConnection("jdbc:sqlite:" + file);
    execute(connection, "pragma journal_mode = wal", "pragma synchronous = off");
    return new TestDatabase("sqlite:" + file, connection, null);
  }

  private static TestDatabase behindLine(String user, int port, String name, Connection connection)
      throws IOException {
    CutLine line = new CutLine(port);
    return new TestDatabase(
        "%s:%s@127.0.0.1:%s/%s".formatted(user, PASSWORD_IN_URL, line.port(), name),
        connection,
        line);
  }

  public void execute(String... statements) throws SQLException {
    execute(connection, statements);
  }

  private static void execute(Connection connection, String... statements) throws SQLException {
    try (Statement statement = connection.createStatement()) {
      for (String sql : statements) {
        statement.execute(sql);
      }
    }
  }

  /** Returns each row as its values with | between them. */
  public List<String> rows(String sql) throws SQLException {
    try (Statement statement = connection.createStatement();
        ResultSet result = statement.executeQuery(sql)) {
      List<String> rows = new ArrayList<>();
      while (result.next()) {
        List<String> values = new ArrayList<>();
        for (int i = 1; i <= result.getMetaData().getColumnCount(); i++) {
          values.add(result.getString(i));
        }
        rows.add(String.join("|", values));
      }
      return rows;
    }
  }

  @Override
  public void close() throws IOException, SQLException {
    try (line) {
      connection.close();
    }
  }
}
