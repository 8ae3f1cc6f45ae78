package dev.sluice.task;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sluice.pipeline.Action;
import dev.sluice.pipeline.TaskScope;
import dev.sluice.source.Http;
import dev.sluice.support.Json;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Words;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URLEncoder;
import java.util.Set;
import okhttp3.Call;
import okhttp3.Credentials;
import okhttp3.Headers;
import okhttp3.HttpUrl;
import okhttp3.MediaType;
import okhttp3.Request;
import okhttp3.RequestBody;
import okhttp3.Response;
import okhttp3.ResponseBody;
import org.jspecify.annotations.Nullable;

/**
 * A request. The body of its answer is its output: as JSON if it is that, and otherwise as text.
 */
final class HttpEffect {
  private static final int LENGTH_IN_A_MESSAGE = 300;

  private HttpEffect() {}

  static Effect.Start prepare(TaskCall call, Action.Http step, Http http) {
    TaskScope scope = call.scope();
    // A value is a part of the URL, unless it is all of it.
    String address =
        step.url().text().strip().matches("\\{\\{[^{}]*}}")
            ? scope.text(step.url())
            : scope.text(step.url(), value -> partOfUrl(value, step));
    HttpUrl url = HttpUrl.parse(address);
    if (url == null) {
      throw SluiceException.invalid(
              "the URL of " + call.name() + " must start with http:// or https://.")
          .at(step.url().place());
    }
    Headers.Builder headers = new Headers.Builder();
    if (!url.username().isEmpty()) {
      headers.set("Authorization", Credentials.basic(url.username(), url.password()));
    }
    step.headers()
        .forEach(
            (name, template) -> {
              String value = scope.text(template).strip();
              // OkHttp's own refusal would quote the value.
              if (!value.matches("[ -~]*") || !name.matches("[\\w-]+")) {
                throw SluiceException.invalid("Header '" + name + "' must be one line of ASCII.")
                    .at(template.place());
              }
              headers.set(name, value);
            });
    Request.Builder request =
        new Request.Builder().url(url).method(step.method(), body(step, scope));
    String what = step.method() + " " + url.host() + url.encodedPath();
    return transcript ->
        new ThreadEffect(
            call,
            transcript,
            cancelWith -> {
              Call sent = http.callOnce(request, headers.build());
              cancelWith.accept(sent::cancel);
              try (Response response = sent.execute()) {
                return result(call, what, response);
              }
            });
  }

  /** No encoding keeps "." and ".." from being read as steps in a path. */
  private static String partOfUrl(String value, Action.Http step) {
    if (value.matches("\\.\\.?") && step.url().text().matches("(?s)[^?]*/\\{\\{.*")) {
      throw SluiceException.invalid(
              "the value '" + value + "' would change the path of the URL, so no request was sent.")
          .at(step.url().place());
    }
    return URLEncoder.encode(value, UTF_8).replace("+", "%20");
  }

  private static @Nullable RequestBody body(Action.Http step, TaskScope scope) {
    if (step.json() != null) {
      return RequestBody.create(
          Json.writeRecord(step.json().render(scope)), MediaType.get("application/json"));
    }
    return Set.of("GET", "HEAD").contains(step.method())
        ? null
        : RequestBody.create((step.body() == null ? "" : scope.text(step.body())).getBytes(UTF_8));
  }

  private static Effect.Result result(TaskCall call, String what, Response response)
      throws IOException {
    ResponseBody start = response.peekBody(TaskCall.MOST_OUTPUT_BYTES + 1L);
    boolean whole = start.contentLength() <= TaskCall.MOST_OUTPUT_BYTES;
    String text = start.string();
    if (!response.isSuccessful()) {
      return Effect.Result.of(
          Effect.Result.Kind.FAILED,
          "Task %s failed: %s was answered with HTTP %d. %s"
              .formatted(
                  call.name(),
                  what,
                  response.code(),
                  Words.clip(call.masked(text).strip(), LENGTH_IN_A_MESSAGE))
              .strip());
    }
    if (!whole) {
      return call.oversized();
    }
    try {
      return text.isBlank() ? Effect.Result.done(null) : call.done(Json.readValue(text));
    } catch (UncheckedIOException e) {
      return call.done(text);
    }
  }
}
