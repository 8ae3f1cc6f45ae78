package dev.sluice.connectors.web;

import dev.sluice.api.Context;
import dev.sluice.api.Failure;
import dev.sluice.api.Settings;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import okhttp3.Request;
import okhttp3.Response;

/** Gets one page after another, and tries each again by itself. A page lasts until the next. */
final class Downloads {
  /** Before the first page nothing is lost by leaving a longer wait to the engine. */
  private static final Duration LONGEST_FIRST_WAIT = Duration.ofMinutes(1);

  private static final Duration LONGEST_WAIT = Duration.ofHours(1);
  private static final Duration LONGEST_BACKOFF = Duration.ofMinutes(1);

  /** How often a page may be put off with Retry-After, besides its retries. */
  private static final int MAX_PAUSES = 10;

  private final Caller caller;
  private final Settings settings;
  private final Context context;
  private final Paging paging;
  private final String under;
  private final Path file;

  Downloads(Caller caller, Settings settings, Context context, Paging paging, String under) {
    this.caller = caller;
    this.settings = settings;
    this.context = context;
    this.paging = paging;
    this.under = under;
    file = context.newFile();
  }

  /**
   * Returns nothing if the API has nothing for the interval.
   *
   * @param judge throws if the page will not do
   */
  Optional<Page> get(Request request, boolean isFirst, Consumer<Outline> judge)
      throws InterruptedException {
    long retries = settings.integer("retries", 4);
    Duration backoff = settings.duration("retry_delay", Duration.ofSeconds(1));
    int pauses = 0;
    while (true) {
      Duration left = caller.pace().pauseLeft();
      if (isFirst && left.compareTo(LONGEST_FIRST_WAIT) > 0) {
        throw Failure.retryable(pauseInWords(left), left);
      }
      Failure failure;
      try (Response response = caller.send(request)) {
        if (isFirst && response.code() == 404 && settings.flag("absent_on_404", false)) {
          return Optional.empty();
        }
        requirePage(response, isFirst);
        Page page = Page.receive(response, file, under, paging);
        judge.accept(page.outline());
        return Optional.of(page);
      } catch (IOException e) {
        String reason = Objects.requireNonNullElse(e.getMessage(), "no reason was given");
        failure = Failure.retryable("the transfer failed (" + reason + ").");
      } catch (Failure e) {
        failure = e;
      }
      caller.stopIfCancelled();
      Duration asked = failure.retryAfter();
      if (asked.compareTo(LONGEST_WAIT) > 0) {
        throw Failure.permanent(pauseInWords(asked) + " Run it again after that.");
      }
      caller.pace().pause(asked);
      if (failure.kind() != Failure.Kind.RETRYABLE
          || (asked.isZero() ? retries-- <= 0 : ++pauses > MAX_PAUSES)) {
        throw failure;
      }
      context.log("Trying a page again, since " + failure.getMessage());
      if (asked.isZero()) {
        TimeUnit.MILLISECONDS.sleep(backoff.toMillis());
        backoff = backoff.compareTo(LONGEST_BACKOFF) < 0 ? backoff.multipliedBy(2) : backoff;
      }
    }
  }

  private static String pauseInWords(Duration pause) {
    return "the server asked for a pause of " + pause.plusMillis(999).toSeconds() + " seconds.";
  }

  private void requirePage(Response response, boolean isFirst) {
    int code = response.code();
    String answered = "the server answered HTTP " + code + ".";
    if (Http.mayPass(response) || code == 202) { // 202 says that the data is still being made.
      throw Failure.retryable(answered, Http.retryAfter(response));
    }
    if (response.isSuccessful()) {
      return;
    }
    String advice;
    if (!caller.isHome(response.request().url())) {
      advice =
          "The request was led to %s://%s, which gets none of the source's headers or credentials."
              .formatted(response.request().url().scheme(), Http.host(response.request().url()));
    } else if (code == 401 || code == 403) {
      advice = "Check the source's auth and headers.";
    } else if (isFirst) {
      advice = "Check the source's url and query.";
    } else if (paging.style().counts()) {
      advice = "If that is how it ends its pages, give 'pages' a total, total_pages or more.";
    } else {
      advice = "Check the source's 'pages'.";
    }
    throw Failure.permanent(answered + " " + advice);
  }
}
