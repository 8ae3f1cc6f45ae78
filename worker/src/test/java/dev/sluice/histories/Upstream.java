package dev.sluice.histories;

import static java.util.Objects.requireNonNullElse;

import dev.sluice.pipeline.Library;
import dev.sluice.support.Json;
import dev.sluice.testing.Loopback;
import dev.sluice.testing.Project;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import mockwebserver3.Dispatcher;
import mockwebserver3.MockResponse;
import mockwebserver3.MockWebServer;
import mockwebserver3.RecordedRequest;

/** Offers the files of a project's data folder as a paged API, and as a table of SQLite. */
final class Upstream implements AutoCloseable {
  private static final int PAGE = 2;

  private final Project project;
  private final MockWebServer api = new MockWebServer();

  Upstream(Project project) throws IOException {
    this.project = project;
    api.setDispatcher(
        new Dispatcher() {
          @Override
          public MockResponse dispatch(RecordedRequest request) {
            return page(
                request.getUrl().pathSegments().get(0),
                Integer.parseInt(requireNonNullElse(request.getUrl().queryParameter("from"), "0")));
          }
        });
    Loopback.start(api);
    project.environment.put("SALES_API", "http://127.0.0.1:" + api.getPort());
  }

  private MockResponse page(String name, int from) {
    Path file = project.folder.resolve("data").resolve(name);
    if (!Files.exists(file)) {
      return new MockResponse.Builder().code(404).build();
    }
    List<List<String>> sales = sales(Library.text(file));
    List<Map<String, String>> some =
        sales.stream()
            .skip(from)
            .limit(PAGE)
            .map(
                sale ->
                    Map.of(
                        "id",
                        sale.get(0),
                        "shop",
                        sale.get(1),
                        "amount",
                        sale.get(2),
                        "sold_at",
                        sale.get(3)))
            .toList();
    Map<String, Object> body =
        new TreeMap<>(Map.of("sales", some.stream().map(TreeMap::new).toList(), "at", from));
    body.put("next", from + PAGE < sales.size() ? "?from=" + (from + PAGE) : null);
    return new MockResponse.Builder().body(Json.writeRecord(body)).build();
  }

  /** Gives the table the rows of a file that was written, if that is an interval's. */
  static void mirror(Project project, Action.Write file) throws SQLException {
    if (!file.path().endsWith("Z.csv")) {
      return;
    }
    String slot = file.path().replaceAll("^data/|\\.csv$", "");
    try (Connection database =
            DriverManager.getConnection("jdbc:sqlite:" + project.folder.resolve("sales.db"));
        Statement statement = database.createStatement()) {
      statement.execute(
          "create table if not exists sales (slot text, id integer, shop text, amount integer,"
              + " sold_at timestamp)");
      statement.execute("delete from sales where slot = '" + slot + "'");
      for (List<String> sale : sales(file.text())) {
        statement.execute(
            "insert into sales values ('" + slot + "', '" + String.join("', '", sale) + "')");
      }
    }
  }

  private static List<List<String>> sales(String csv) {
    return csv.lines().skip(1).map(line -> List.of(line.split(","))).toList();
  }

  @Override
  public void close() {
    api.close();
  }
}
