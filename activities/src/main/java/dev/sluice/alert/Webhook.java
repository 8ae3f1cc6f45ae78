package dev.sluice.alert;

import dev.sluice.support.Json;
import dev.sluice.support.SluiceException;
import java.io.IOException;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import okhttp3.HttpUrl;
import okhttp3.MediaType;
import okhttp3.OkHttpClient;
import okhttp3.Request;
import okhttp3.RequestBody;
import okhttp3.Response;

/** Posts {@code {"text": …}}, as Slack's incoming webhooks take it. The URL is a secret. */
public final class Webhook implements Channel {
  /** The answers that say nothing about the alert. */
  private static final Set<Integer> UNAVAILABLE = Set.of(408, 429, 502, 503, 504);

  private final HttpUrl url;

  public Webhook(String url) {
    this.url =
        Optional.ofNullable(HttpUrl.parse(url))
            .orElseThrow(() -> SluiceException.invalid("this is not an http:// or https:// URL."));
  }

  @Override
  public String name() {
    return "webhook";
  }

  @Override
  public void send(String subject, String body) throws IOException {
    String text = "*" + escape(subject) + "*\n```" + escape(body).replace("```", "'''") + "```";
    Request request =
        new Request.Builder()
            .url(url)
            .post(
                RequestBody.create(
                    Json.write(Map.of("text", text)), MediaType.get("application/json")))
            .build();
    // A redirect would turn the POST into a GET, and lose the alert without an error.
    OkHttpClient client =
        new OkHttpClient.Builder()
            .callTimeout(Duration.ofSeconds(15))
            .followRedirects(false)
            .build();
    try (Response response = client.newCall(request).execute()) {
      if (!response.isSuccessful()) {
        String answer = url.host() + " answered HTTP " + response.code();
        throw UNAVAILABLE.contains(response.code()) ? new IOException(answer) : new Refused(answer);
      }
    } finally {
      client.connectionPool().evictAll();
    }
  }

  /** Keeps text from a feed from becoming a link or a mention. */
  private static String escape(String text) {
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;");
  }
}
