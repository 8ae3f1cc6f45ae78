package dev.sluice.e2e;

import static dev.sluice.testing.FeedServer.path;
import static dev.sluice.testing.FeedServer.status;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sluice.demo.GdeltSample;
import dev.sluice.demo.GdeltSite;
import dev.sluice.testing.Feed;
import dev.sluice.testing.FeedServer;
import dev.sluice.testing.GdeltFixture;
import dev.sluice.testing.Project;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class DownloadIT extends GdeltFixture {
  private FeedServer server;

  @BeforeEach
  void serveFeed() throws IOException {
    server = new FeedServer(feed.root);
  }

  @AfterEach
  void stopServer() {
    server.close();
  }

  @Test
  void brokenFilesAreRetriedThenFailByNameWhileTheRestGoOn() throws IOException {
    byte[] good = GdeltSite.zip("a", GdeltSample.text(Feed.rows(0, 10)).getBytes(UTF_8));
    byte[] cut = Arrays.copyOf(good, good.length / 2);
    byte[] page = "<html><body>Try later</body></html>".getBytes(UTF_8);
    feed.putBytes(Feed.name(0), cut, cut);
    feed.putBytes(Feed.name(1), page, good);
    feed.putBytes(Feed.name(2), good, new byte[good.length]);
    IntStream.of(3, 4, 5, 96).forEach(this::putRows);
    server.fault =
        request ->
            path(request).endsWith(Feed.name(3))
                ? status(503).build()
                : path(request).endsWith(Feed.name(4)) ? status(403).build() : null;

    Project.Result result = project.sluice(run(0, 97)).exits(1);

    assertThat(result.err())
        .contains(
            Feed.name(0) + ": the zip file is cut short",
            Feed.name(1) + ": it is an HTML page",
            Feed.name(2) + ": its MD5 is",
            Feed.name(3) + ": the server answered HTTP 503",
            Feed.name(4) + ": the server answered HTTP 403");
    assertThat(result.out()).contains("2 done, 90 absent upstream, 5 failed", "sluice retry gdelt");
    assertThat(IntStream.of(0, 1, 2, 3, 5).map(slot -> server.requestsFor(Feed.name(slot)).size()))
        .containsExactly(3, 3, 3, 3, 1);
    assertThat(project.value("select sum(num_events) from datamart.fact_events_event_code"))
        .isEqualTo("20");

    server.fault = request -> null;
    IntStream.of(0, 1, 2).forEach(this::putRows);
    project.sluice("retry", "gdelt").exits(0);

    assertThat(project.tables()).isEqualTo(cleanRun(0, 97));
  }

  @Test
  void aRefusalIsNotRetried() {
    putRows(0);
    server.fault = request -> path(request).endsWith(".zip") ? status(403).build() : null;

    project.sluice(run(0, 1)).exits(1);

    assertThat(server.requestsFor(".zip")).hasSize(1);
  }

  @Test
  void followsRedirectsSaysWhoItIsAndWaitsWhenAsked() {
    putRows(0);
    List<Instant> asked = new CopyOnWriteArrayList<>();
    server.fault =
        request -> {
          if (path(request).startsWith("/old/")) {
            return status(301).addHeader("Location", path(request).substring(4)).build();
          }
          boolean first =
              path(request).endsWith(".zip") && asked.add(Instant.now()) && asked.size() == 1;
          return first ? status(429).addHeader("Retry-After", "1").build() : null;
        };

    assertThat(project.sluice(Feed.run(server.url() + "/old/", 0, 1)).exits(0).err())
        .contains("trying again in 1 second", "HTTP 429");

    assertThat(asked.get(1)).isAfterOrEqualTo(asked.get(0).plusSeconds(1));
    assertThat(server.requests)
        .allMatch(request -> request.getHeaders().get("User-Agent").startsWith("Sluice/"));
  }

  @Test
  void theListingIsReadOnceThenByItsTailAndLookupsOnce() {
    IntStream.of(0, 96, 192).forEach(this::putRows);
    project.sluice(run(0, 193)).exits(0);
    putRows(193);

    assertThat(project.sluice(run(0, 194)).exits(0).out()).contains("4 done", "1 file,");

    assertThat(server.requestsFor("masterfilelist.txt"))
        .map(request -> request.getHeaders().get("Range") != null)
        .containsExactly(false, true);
    assertThat(server.requestsFor(".zip")).hasSize(4);
    assertThat(server.requestsFor("FIPS.country.txt")).hasSize(1);
  }

  @Test
  void aFileIsWaitingWithinTheGracePeriodAndAbsentAfterIt() throws IOException {
    int now = (int) (Duration.between(Feed.DAY, Instant.now()).toMinutes() / 15);
    IntStream.of(now - 200, now - 2).forEach(this::putRows);
    Files.delete(feed.file(Feed.name(now - 200)));
    Files.delete(feed.file(Feed.name(now - 2)));

    assertThat(project.sluice(run(now - 200, now - 198)).exits(0).out())
        .contains("2 absent upstream", "Nothing was ever found");
    assertThat(project.sluice(run(now - 2, now)).exits(0).out())
        .contains("2 waiting for the source");

    IntStream.of(now - 200, now - 2).forEach(this::putRows);
    assertThat(project.sluice(run(now - 2, now)).exits(0).out()).contains("1 done, 1 waiting");
    assertThat(project.sluice(run(now - 200, now - 198)).exits(0).out()).contains("nothing to do");
    assertThat(project.sluice(run(now - 200, now - 198), "--recheck").exits(0).out())
        .contains("1 done, 1 absent");
  }

  @ParameterizedTest
  @CsvSource({"500, oops, HTTP 500", "200, <html>Maintenance</html>, HTML page"})
  void aBrokenListingIsNeverTakenForNoData(int code, String body, String message) {
    server.fault = request -> status(code).body(body).build();

    Project.Result result = project.sluice(run(0, 4)).exits(1);

    assertThat(result.err()).contains("masterfilelist.txt", message);
    assertThat(result.out()).contains("4 failed");
  }

  @Test
  void aSourceThatIsOutOfReachFailsAndAMirrorNeedsNoListing() throws IOException {
    assertThat(project.sluice(Feed.run(temp.resolve("typo"), 0, 2)).exits(1).err())
        .contains("there is no folder");
    putRows(0);
    Files.delete(feed.file("masterfilelist.txt"));

    assertThat(project.sluice(run(0, 2)).exits(0).out()).contains("1 done, 1 absent upstream");

    server.close();
    assertThat(project.sluice(run(2, 4)).exits(1).out()).contains("2 failed");
  }

  @Test
  void translationAddsItsStreamToIntervalsThatAreDone() throws IOException {
    putRows(0);
    putRows(1);
    feed.put(
        Feed.name(0).replace("export", "translation.export"),
        GdeltSample.text(Feed.rows(50, 4)).getBytes(UTF_8));
    project.sluice(run(0, 2)).exits(0);

    Project.Result result = project.sluice(run(0, 2), "--var", "translation=true").exits(0);

    assertThat(result.out())
        .contains(
            "2 done", "1 file of translated_events", "translated_events: 4 read = 4 published");
    assertThat(
            project.rows(
                "select is_translated, count(*) from gold.gdelt_events group by 1 order by 1"))
        .containsExactly("false|20", "true|4");
    assertThat(server.requestsFor(Feed.name(0))).hasSize(1);
  }

  private List<String> run(int from, int to) {
    return Feed.run(server.url(), from, to);
  }

  private void putRows(int slot) {
    try {
      feed.put(slot, Feed.rows(slot, 10));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
