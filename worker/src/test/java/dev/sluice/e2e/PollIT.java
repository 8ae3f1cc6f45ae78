package dev.sluice.e2e;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sluice.app.Home;
import dev.sluice.demo.GithubSample;
import dev.sluice.temporal.DevServer;
import dev.sluice.testing.Eventually;
import dev.sluice.testing.FeedServer;
import dev.sluice.testing.Launched;
import dev.sluice.testing.Project;
import dev.sluice.testing.Temporal;
import java.nio.file.Path;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import mockwebserver3.MockResponse;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class PollIT {
  @TempDir Path temp;

  /** The server plays one answer for each request, and notes when the request came. */
  @Test
  void shiftingPagesAndEveryKindOfRefusalLoseAndDoubleNothing() throws Exception {
    Instant now = Instant.now().truncatedTo(ChronoUnit.SECONDS);
    Project project = new Project(temp.resolve("project"));
    try (DevServer server = Temporal.startServer(temp.resolve("temporal"), 0);
        FeedServer api = new FeedServer(temp);
        FeedServer elsewhere = new FeedServer(temp)) {
      AtomicReference<Instant> reset = new AtomicReference<>();
      List<Supplier<MockResponse.Builder>> script =
          List.of(
              () ->
                  page(now, 3, 2)
                      .addHeader("ETag", "W/\"one\"")
                      .addHeader("Link", "<" + api.url() + "/events?page=2>; rel=\"next\""),
              () ->
                  page(now, 2, 1)
                      .addHeader(
                          "Link", "</events?page=1>; rel=\"prev\", </events?page=3>; rel=\"next\""),
              () -> FeedServer.status(422),
              () -> FeedServer.status(304).addHeader("X-Poll-Interval", "1"),
              () -> FeedServer.status(429).addHeader("Retry-After", "1"),
              () -> {
                reset.set(Instant.now().plusSeconds(2).truncatedTo(ChronoUnit.SECONDS));
                return FeedServer.status(403)
                    .addHeader("X-RateLimit-Remaining", "0")
                    .addHeader("X-RateLimit-Reset", reset.get().getEpochSecond());
              },
              () -> FeedServer.status(200).body("[{\"id\":"),
              () ->
                  page(now, 4, 3)
                      .addHeader("ETag", "W/\"two\"")
                      .addHeader("Link", "<" + elsewhere.url() + "/events>; rel=\"next\""));
      List<Instant> times = new CopyOnWriteArrayList<>();
      api.fault =
          request -> {
            times.add(Instant.now());
            return (times.size() <= script.size()
                    ? script.get(times.size() - 1).get()
                    : FeedServer.status(304))
                .build();
          };
      project.environment.putAll(
          Map.of("TEMPORAL_ADDRESS", server.note().address(), "GITHUB_TOKEN", "hunter2"));

      try (Launched worker = project.launch(List.of("worker"))) {
        project
            .sluice(
                "collect",
                "start",
                "github",
                "--var",
                "api_url=" + api.url(),
                "--var",
                "cadence=1h")
            .exits(0);
        Eventually.holds(
            "the script is over",
            () -> api.requests.size() > script.size() || !worker.process().isAlive());
        project.sluice("collect", "stop", "github").exits(0);
      }

      assertThat(project.rows("select event_id from datamart.fact_github_events order by 1"))
          .containsExactly("1", "2", "3", "4");
      assertThat(project.sluice("status", "github").exits(0).out())
          .contains("6 read = 4 published + 0 quarantined + 2 duplicates");
      assertThat(api.requests.subList(0, 9))
          .map(request -> request.getHeaders().get("If-None-Match"))
          .containsExactly(
              null,
              null,
              null,
              "W/\"one\"",
              "W/\"one\"",
              "W/\"one\"",
              "W/\"one\"",
              "W/\"one\"",
              "W/\"two\"");
      assertThat(api.requests)
          .allMatch(request -> "Bearer hunter2".equals(request.getHeaders().get("Authorization")));
      assertThat(elsewhere.requests).isEmpty();
      for (int told : List.of(2, 3, 4)) {
        assertThat(times.get(told + 1))
            .as("the request after answer " + told)
            .isAfterOrEqualTo(times.get(told).plusSeconds(1));
      }
      assertThat(times.get(6)).isAfterOrEqualTo(reset.get());
      try (Home home = project.home()) {
        assertThat(home.store().list("raw"))
            .hasSize(3)
            .anySatisfy(key -> assertThat(home.folder().resolve(key)).hasContent(body(now, 3, 2)));
      }
    }
  }

  private static MockResponse.Builder page(Instant time, int... ids) {
    return FeedServer.status(200).addHeader("X-Poll-Interval", "1").body(body(time, ids));
  }

  private static String body(Instant time, int... ids) {
    return IntStream.of(ids)
        .mapToObj(id -> GithubSample.event(id, "PushEvent", time, 1, "a", 1, "a/r"))
        .collect(joining(",\n ", "[ ", " ]"));
  }
}
