package dev.sluice.source;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import com.google.common.base.Suppliers;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Threads;
import dev.sluice.support.Words;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import okhttp3.Call;
import okhttp3.ConnectionPool;
import okhttp3.Headers;
import okhttp3.HttpUrl;
import okhttp3.Interceptor;
import okhttp3.OkHttpClient;
import okhttp3.Request;
import okhttp3.Response;

/** The process's HTTP client, with the manners that feeds expect. */
public final class Http {
  private static final Duration TIMEOUT = Duration.ofSeconds(30);

  /** A longer wait is left to Temporal, where it holds no thread. */
  private static final Duration LONGEST_SLEEP = Duration.ofSeconds(10);

  private static final Duration LONGEST_RETRY_AFTER = Duration.ofHours(1);

  /** Headers that may hold secrets, and so go to the host they were meant for alone. */
  private record Private(HttpUrl home, Headers headers) {}

  private final Supplier<OkHttpClient> client =
      Suppliers.memoize(
          () ->
              new OkHttpClient.Builder()
                  .connectTimeout(TIMEOUT)
                  .readTimeout(TIMEOUT)
                  .addNetworkInterceptor(Http::addPrivateHeaders)
                  .build());
  private final Map<String, Instant> quietUntil = new ConcurrentHashMap<>();
  private final String userAgent;

  public Http(String userAgent) {
    this.userAgent = userAgent;
  }

  /** Sends a request and follows redirects, but not before a host's Retry-After has passed. */
  Response send(Request.Builder builder, Headers headers) throws IOException {
    HttpUrl url = builder.build().url();
    Duration wait =
        Duration.between(Instant.now(), quietUntil.getOrDefault(host(url), Instant.EPOCH));
    if (wait.compareTo(LONGEST_SLEEP) > 0) {
      throw SluiceException.retryable(
          "the server asked for a pause of " + Words.roughly(wait) + ".", wait);
    }
    if (!wait.isNegative()) {
      Threads.sleep(wait.plusMillis(1));
    }
    builder.header("User-Agent", userAgent).tag(Private.class, new Private(url, headers));
    return client.get().newCall(builder.build()).execute();
  }

  /**
   * Returns a request that is never sent twice unasked, and that waits for its answer until it is
   * cancelled.
   */
  public Call callOnce(Request.Builder builder, Headers headers) {
    builder
        .header("User-Agent", userAgent)
        .tag(Private.class, new Private(builder.build().url(), headers));
    return client
        .get()
        .newBuilder()
        .retryOnConnectionFailure(false)
        .connectionPool(new ConnectionPool(0, 1, TimeUnit.SECONDS))
        .readTimeout(Duration.ZERO)
        .build()
        .newCall(builder.build());
  }

  /** Returns the error for an answer that holds no file: retryable only if waiting can mend it. */
  SluiceException refusal(Response response) {
    int code = response.code();
    String answer = "the server answered HTTP " + code;
    if (code < 500 && code != 408 && code != 425 && code != 429) {
      return SluiceException.permanent(answer + ". Check the source's url and headers.");
    }
    Duration wait = retryAfter(response);
    if (wait.compareTo(LONGEST_RETRY_AFTER) > 0) {
      return SluiceException.permanent(
          answer + ", and asked for a pause of " + Words.roughly(wait) + ".");
    }
    HttpUrl asked = requireNonNull(response.request().tag(Private.class)).home();
    quietUntil.merge(host(asked), Instant.now().plus(wait), (a, b) -> a.isAfter(b) ? a : b);
    return SluiceException.retryable(answer + ".", wait);
  }

  static Duration retryAfter(Response response) {
    String seconds = requireNonNullElse(response.header("Retry-After"), "");
    if (seconds.matches("\\d{1,9}")) {
      return Duration.ofSeconds(Long.parseLong(seconds));
    }
    Instant until = response.headers().getInstant("Retry-After");
    return until != null && until.isAfter(Instant.now())
        ? Duration.between(Instant.now(), until)
        : Duration.ZERO;
  }

  private static Response addPrivateHeaders(Interceptor.Chain chain) throws IOException {
    Request.Builder request = chain.request().newBuilder();
    Private secret = requireNonNull(chain.request().tag(Private.class));
    HttpUrl url = chain.request().url();
    boolean upgraded =
        url.host().equals(secret.home().host()) && url.isHttps() && url.port() == 443;
    if (host(url).equals(host(secret.home())) || upgraded) {
      secret.headers().forEach(header -> request.header(header.getFirst(), header.getSecond()));
    }
    return chain.proceed(request.build());
  }

  private static String host(HttpUrl url) {
    return url.host() + ":" + url.port();
  }
}
