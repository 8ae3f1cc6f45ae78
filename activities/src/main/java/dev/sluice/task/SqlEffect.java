package dev.sluice.task;

import static java.util.Objects.requireNonNull;

import dev.sluice.ledger.PostgresAddress;
import dev.sluice.pipeline.Action;
import dev.sluice.pipeline.Template;
import dev.sluice.status.JsonWriter;
import dev.sluice.status.ResultWriter;
import dev.sluice.support.Json;
import dev.sluice.support.SluiceException;
import dev.sluice.warehouse.Row;
import dev.sluice.warehouse.RowSink;
import dev.sluice.warehouse.Warehouse;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Properties;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A query of the warehouse, or a statement on a database. Its rows are its output. */
final class SqlEffect {
  private SqlEffect() {}

  static Effect.Start prepare(TaskCall call, Action.Sql step, Warehouse warehouse) {
    Template database = step.database();
    String sql =
        database == null
            ? call.scope().sql(step.statement(), call.pipeline(), warehouse.dialect())
            : call.scope().standardSql(step.statement(), call.pipeline(), warehouse.dialect());
    String url = database == null ? null : call.scope().text(database);
    return transcript ->
        new ThreadEffect(
            call,
            transcript,
            cancelWith -> {
              Rows rows = new Rows();
              try {
                if (url == null) {
                  warehouse.ask(sql, rows);
                } else {
                  execute(url, call, sql, rows, cancelWith);
                }
              } catch (ResultWriter.ReaderGone e) {
                return call.oversized();
              }
              return call.action().control().sensor() != null && !rows.firstHolds
                  ? Effect.Result.of(
                      Effect.Result.Kind.FAILED,
                      "Its query gave no row, or a first value of null, false or 0.")
                  : call.done(rows.objects);
            });
  }

  private static void execute(
      String url, TaskCall call, String sql, Rows rows, Consumer<AutoCloseable> cancelWith)
      throws SQLException {
    try (Connection connection = connect(url, call);
        Statement statement = connection.createStatement()) {
      cancelWith.accept(statement::cancel);
      connection.setAutoCommit(false); // Also, PostgreSQL streams rows only within a transaction.
      statement.setFetchSize(1000);
      try {
        if (url.startsWith("jdbc:sqlite:") && hasSeveralStatements(sql)) {
          statement.executeUpdate(sql); // SQLite's execute() would drop all but the first.
        } else if (statement.execute(sql)) {
          read(statement.getResultSet(), rows);
        }
      } catch (ResultWriter.ReaderGone e) {
        if (!call.outputIsUsed()) {
          connection.commit(); // The task succeeds without its output.
        }
        throw e;
      }
      connection.commit();
    }
  }

  private static boolean hasSeveralStatements(String sql) {
    return sql.replaceAll("(?s)'[^']*'|\"[^\"]*\"|--[^\\n]*|/\\*.*?\\*/", "")
        .matches("(?s).*;\\s*\\w.*");
  }

  private static Connection connect(String url, TaskCall call) throws SQLException {
    Properties properties = new Properties();
    if (url.matches("(jdbc:)?postgres(ql)?://.*")) {
      PostgresAddress address = PostgresAddress.parse(url);
      properties.putAll(address.properties());
      properties.put("options", "-c standard_conforming_strings=on");
      Optional.ofNullable(address.properties().get("password")).ifPresent(call.secrets()::add);
      return DriverManager.getConnection(address.jdbcUrl(), properties);
    }
    if (!url.startsWith("jdbc:sqlite:")) {
      throw SluiceException.invalid(
          "its database must be postgresql://user:password@host/name, or jdbc:sqlite:PATH.");
    }
    String path = url.substring("jdbc:sqlite:".length());
    properties.put("busy_timeout", "30000");
    return DriverManager.getConnection(
        path.startsWith("file:") ? url : "jdbc:sqlite:" + call.workingFolder().resolve(path),
        properties);
  }

  private static void read(ResultSet result, Rows rows) throws SQLException {
    List<String> names = new ArrayList<>();
    for (int i = 1; i <= result.getMetaData().getColumnCount(); i++) {
      names.add(result.getMetaData().getColumnLabel(i));
    }
    rows.columns(names);
    while (result.next()) {
      List<@Nullable Object> values = new ArrayList<>();
      for (int i = 1; i <= names.size(); i++) {
        Object value = result.getObject(i);
        values.add(
            value == null || value instanceof Number || value instanceof Boolean
                ? value
                : result.getString(i));
      }
      rows.add(values);
    }
  }

  /** Takes rows until they pass the limit of an output. */
  private static final class Rows implements RowSink {
    final List<Object> objects = new ArrayList<>();
    boolean firstHolds;
    private List<String> names = List.of();
    private long length;

    @Override
    public void columns(List<String> given) {
      names = given;
    }

    @Override
    public void accept(Row row) {
      add(row.values());
    }

    void add(List<? extends @Nullable Object> values) {
      Map<String, @Nullable Object> object = new LinkedHashMap<>();
      for (int i = 0; i < names.size(); i++) {
        String name = names.get(i);
        for (int n = 2; object.containsKey(name); n++) {
          name = names.get(i) + "_" + n;
        }
        object.put(name, values.get(i));
      }
      String json = JsonWriter.json(object);
      length += json.length();
      if (length > TaskCall.MOST_OUTPUT_BYTES) {
        throw new ResultWriter.ReaderGone();
      }
      if (objects.isEmpty()) {
        firstHolds = !JsonWriter.json(values.get(0)).matches("null|false|0(\\.0*)?|\"\"");
      }
      objects.add(requireNonNull(Json.readValue(json)));
    }
  }
}
