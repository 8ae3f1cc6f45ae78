package dev.sluice.source;

import static java.util.Objects.requireNonNullElse;

import dev.sluice.format.JsonRecords;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.pipeline.Source;
import dev.sluice.support.Scratch;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Threads;
import dev.sluice.support.Words;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import okhttp3.HttpUrl;
import okhttp3.Request;
import okhttp3.Response;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Walks the pages of a JSON API again and again, and keeps each answer in raw as it came. */
public final class Poller {
  private static final Logger LOG = LoggerFactory.getLogger(Poller.class);
  private static final Pattern NEXT = Pattern.compile("<([^>]*)>[^<]*?rel=\"?next\\b");
  private static final Duration UNSTATED_WAIT = Duration.ofMinutes(1);
  private static final Duration LONGEST_WAIT = Duration.ofHours(2);
  private static final int NOT_MODIFIED = 304;
  private static final int PAST_THE_LAST_PAGE = 422;

  private final RawArchive raw;
  private final Places places;
  private final Scratch scratch;
  private final Pipeline pipeline;
  private final Source.Poll source;
  private final StreamState state;

  public Poller(RawArchive raw, Places places, Scratch scratch, Pipeline pipeline) {
    this.raw = raw;
    this.places = places;
    this.scratch = scratch;
    this.pipeline = pipeline;
    this.state = StreamState.of(raw.ledger(), pipeline);
    this.source = (Source.Poll) state.source();
  }

  /** Ends only by an interrupt, or by an error that will not pass. */
  public void run(Duration firstPause) {
    Duration pause = firstPause;
    while (true) {
      // The time is in the ledger, so a restart does not ask sooner than the server allows.
      Duration left = Duration.between(now(), state.quietUntil().orElse(Instant.EPOCH));
      Threads.sleep(left.isNegative() ? Duration.ZERO : left.plusMillis(1));
      SluiceException error;
      try {
        walk(places.openHttp(pipeline, source));
        pause = firstPause;
        continue;
      } catch (IOException e) {
        error = SluiceException.retryable(Words.reason(e)).causedBy(e);
      } catch (SluiceException e) {
        error = e;
      }
      Threads.checkInterrupt();
      error = error.at(Places.label(pipeline, source));
      state.noteTrouble(error.getMessage());
      if (error.kind() != SluiceException.Kind.TRANSIENT) {
        throw error;
      }
      LOG.info("Polling again later. {}", error.getMessage());
      keepQuiet(Collections.max(List.of(pause, error.retryAfter())));
      pause = Collections.min(List.of(pause.multipliedBy(2), UNSTATED_WAIT));
    }
  }

  /** The cursor is the first page's ETag. It moves last, so a broken walk is made again. */
  private void walk(HttpRemote api) throws IOException {
    String etag = state.cursor();
    Optional<HttpUrl> next = Optional.of(api.base());
    Duration interval = source.every();
    for (int page = 1; next.isPresent() && page <= source.maxPages(); page++) {
      Request.Builder request = new Request.Builder().url(next.get());
      if (page == 1 && !etag.isEmpty()) {
        request.header("If-None-Match", etag);
      }
      try (Response response = api.http().send(request, api.headers())) {
        if (page == 1) {
          interval = seconds(response, "X-Poll-Interval").map(Duration::ofSeconds).orElse(interval);
        }
        if (response.code() == NOT_MODIFIED
            || (page > 1 && response.code() == PAST_THE_LAST_PAGE)) {
          break;
        }
        if (response.code() != 200) {
          throw refusal(api, response);
        }
        keep(response, page);
        etag = page == 1 ? requireNonNullElse(response.header("ETag"), "") : etag;
        Optional<Duration> spent = untilReset(response);
        spent.ifPresent(this::keepQuiet);
        next = spent.isPresent() ? Optional.empty() : nextPage(api, response);
      }
    }
    state.moveCursor(etag);
    keepQuiet(interval);
  }

  private void keep(Response response, int page) throws IOException {
    try (Scratch own = scratch.child()) {
      LocalCopy copy = LocalCopy.of(response.body().byteStream(), own.newFile());
      // One unreadable answer in raw would fail every later run of its interval.
      ((JsonRecords) source.format()).requireReadable(copy.file());
      Instant now = now();
      String name =
          "%s-page%d-%s.json".formatted(Collector.stamp(now), page, copy.md5().substring(0, 6));
      raw.keep(
          pipeline.name(),
          source,
          pipeline.cadence().floor(now),
          name,
          copy,
          Places.id(pipeline, source),
          null);
      state.noteLanded(now);
    }
  }

  /** A link to another host is not followed, since the token would go with it. */
  private static Optional<HttpUrl> nextPage(HttpRemote api, Response response) {
    Matcher link = NEXT.matcher(String.join(", ", response.headers("Link")));
    return Optional.ofNullable(link.find() ? response.request().url().resolve(link.group(1)) : null)
        .filter(url -> Objects.equals(url.resolve("/"), api.base().resolve("/")));
  }

  private SluiceException refusal(HttpRemote api, Response response) {
    if (response.code() != 403 && response.code() != 429) {
      return api.http().refusal(response);
    }
    Duration wait =
        response.header("Retry-After") != null
            ? Http.retryAfter(response)
            : untilReset(response).orElse(UNSTATED_WAIT);
    return SluiceException.retryable(
        "the server answered HTTP %d, a rate limit. Waiting %s."
            .formatted(response.code(), Words.roughly(wait)),
        wait);
  }

  /** Returns the time until the rate limit is lifted, if the answer says that it is spent. */
  private Optional<Duration> untilReset(Response response) {
    long remaining =
        seconds(response, "X-RateLimit-Remaining").orElse(response.isSuccessful() ? 1L : 0L);
    return seconds(response, "X-RateLimit-Reset")
        .filter(reset -> remaining == 0)
        .map(reset -> Duration.between(now(), Instant.ofEpochSecond(reset)));
  }

  private static Optional<Long> seconds(Response response, String header) {
    return Optional.ofNullable(response.header(header))
        .filter(text -> text.matches("\\d{1,11}"))
        .map(Long::valueOf);
  }

  private void keepQuiet(Duration length) {
    Instant until = now().plus(Collections.min(List.of(length, LONGEST_WAIT)));
    if (state.quietUntil().filter(until::isBefore).isEmpty()) {
      state.keepQuietUntil(until);
    }
  }

  private Instant now() {
    return raw.clock().instant();
  }
}
