package dev.sluice.connectors.web;

import static java.util.Objects.requireNonNullElse;

import dev.sluice.api.Failure;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import okhttp3.Headers;
import okhttp3.HttpUrl;
import okhttp3.Response;

/** Reads URLs and headers. No message quotes either, since they may hold secrets. */
final class Http {
  private static final Pattern LINK = Pattern.compile("<([^>]*)>((?:\"[^\"]*+\"|[^\"<])*+)");
  private static final Pattern PARAMETER =
      Pattern.compile(";\\s*([\\w*-]+)\\s*=\\s*(?:\"([^\"]*)\"|([^\\s;,]*))");

  private Http() {}

  static HttpUrl url(String setting, String text) {
    HttpUrl url = HttpUrl.parse(text);
    if (url == null) {
      throw Failure.invalid("'" + setting + "' is not a URL that starts with http:// or https://.");
    }
    return url;
  }

  static String host(HttpUrl url) {
    return url.host() + ":" + url.port();
  }

  /** Tells whether what is meant for {@code home} may go to a URL. */
  static boolean isAt(HttpUrl home, HttpUrl url) {
    boolean same = url.port() == home.port() && url.isHttps() == home.isHttps();
    boolean upgraded = home.port() == 80 && url.isHttps() && url.port() == 443;
    return url.host().equals(home.host()) && (same || upgraded);
  }

  /** OkHttp's own refusal would quote the value. */
  static String headerValue(String name, String value) {
    if (!name.matches("[\\w.-]+") || !value.strip().matches("[ -~]*")) {
      throw Failure.invalid("The header '" + name + "' must be one line of ASCII.");
    }
    return value.strip();
  }

  static Optional<String> nextLink(Headers headers) {
    Matcher link = LINK.matcher(String.join(",", headers.values("Link")));
    while (link.find()) {
      Matcher parameter = PARAMETER.matcher(link.group(2));
      while (parameter.find()) {
        String value = requireNonNullElse(parameter.group(2), parameter.group(3));
        if (parameter.group(1).equalsIgnoreCase("rel")
            && Stream.of(value.split("\\s+")).anyMatch("next"::equalsIgnoreCase)) {
          return Optional.of(link.group(1));
        }
      }
    }
    return Optional.empty();
  }

  /** Tells whether waiting can mend a refusal. Some APIs answer 403 when a quota is used up. */
  static boolean mayPass(Response response) {
    int code = response.code();
    return code >= 500
        || code == 408
        || code == 425
        || code == 429
        || (code == 403 && (response.header("Retry-After") != null || isOutOfQuota(response)));
  }

  /** Returns the pause that the server asks for, by its own clock, or zero. */
  static Duration retryAfter(Response response) {
    String seconds = requireNonNullElse(response.header("Retry-After"), "");
    if (seconds.matches("\\d{1,9}(\\.\\d+)?")) {
      return Duration.ofMillis((long) Math.ceil(Double.parseDouble(seconds) * 1000));
    }
    Instant now = requireNonNullElse(response.headers().getInstant("Date"), Instant.now());
    Instant until = response.headers().getInstant("Retry-After");
    String reset = requireNonNullElse(response.header("X-RateLimit-Reset"), "");
    if (until == null && isOutOfQuota(response) && reset.matches("\\d{1,10}")) {
      // Ten digits are a moment, and fewer are a wait.
      until = (reset.length() == 10 ? Instant.EPOCH : now).plusSeconds(Long.parseLong(reset));
    }
    return until != null && until.isAfter(now) ? Duration.between(now, until) : Duration.ZERO;
  }

  private static boolean isOutOfQuota(Response response) {
    return "0".equals(response.header("X-RateLimit-Remaining"));
  }
}
