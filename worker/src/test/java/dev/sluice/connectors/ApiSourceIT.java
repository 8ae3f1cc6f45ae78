package dev.sluice.connectors;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.Lists;
import dev.sluice.support.Json;
import dev.sluice.testing.FeedServer;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.LocalDate;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import mockwebserver3.MockResponse;
import mockwebserver3.RecordedRequest;
import mockwebserver3.SocketEffect;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class ApiSourceIT extends SourceContract {
  private final Map<String, List<List<Sale>>> days = new ConcurrentHashMap<>();
  private FeedServer server;
  private volatile boolean broken;

  @AfterEach
  void stop() {
    server.close();
  }

  @Override
  String source() throws IOException {
    server = new FeedServer(temp);
    server.fault = this::answer;
    return """
    {type: api, url: '%s/sales', query: {day: '{{ ds }}', key: "{{ env_var('SOURCE_SECRET') }}"}, \
    auth: {bearer: "{{ env_var('SOURCE_SECRET') }}"}, pages: {page: p}, retries: 1, retry_delay: 1ms, \
    format: {type: json, under: data, columns: {id: integer, note: string}}}\
    """
        .formatted(server.url());
  }

  private MockResponse answer(RecordedRequest request) {
    if (!("Bearer " + SECRET).equals(request.getHeaders().get("Authorization"))) {
      return FeedServer.status(401).build();
    }
    List<List<Sale>> pages = days.getOrDefault(request.getUrl().queryParameter("day"), List.of());
    int page = Integer.parseInt(request.getUrl().queryParameter("p"));
    MockResponse.Builder answer =
        FeedServer.status(200)
            .body(
                Json.writeRecord(
                    Map.of("data", page <= pages.size() ? pages.get(page - 1) : List.of())));
    return broken && page == 7
        ? answer.onResponseBody(SocketEffect.ShutdownConnection.INSTANCE).build()
        : answer.build();
  }

  @Override
  void offer(LocalDate day, List<Sale> sales) {
    days.put(day.toString(), Lists.partition(sales, Math.max(2, sales.size() / 10)));
  }

  @Override
  void breakTransfers() {
    broken = true;
  }

  @Override
  void mendTransfers() {
    broken = false;
  }

  @Test
  void aDayWithNoRecordsIsDone() {
    offer(day(1), List.of(new Sale(1, "a")));
    assertThat(load(false).exits(0).out()).contains("2 done", "1 read = 1 published");
  }

  @Test
  void theFormatReadsPagesOfAnyLayout() throws IOException {
    Path settings = project.folder.resolve("sql/shop/pipeline.yaml");
    Files.writeString(settings, Files.readString(settings).replace("under: data, ", ""));
    Map<String, List<String>> bodies =
        Map.of(
            "2025-01-01",
            List.of("{\"id\":1}\n{\"id\":2}", "\uFEFF{\n  \"id\": 3\n}\n{\"id\":\n4}"),
            "2025-01-02",
            List.of(" ".repeat(5000) + "[{\"id\":5}]", "\uFEFF[\r\n{\"id\":6}\r\n]\r\n"));
    server.fault =
        request -> {
          int page = Integer.parseInt(request.getUrl().queryParameter("p"));
          List<String> pages = bodies.get(request.getUrl().queryParameter("day"));
          return page > pages.size()
              ? FeedServer.status(204).build()
              : FeedServer.status(200).body(pages.get(page - 1)).build();
        };
    assertThat(load(false).exits(0).out()).contains("6 read = 6 published");
  }
}
