package dev.sluice.connectors.web;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.MissingNode;
import dev.sluice.api.Failure;
import dev.sluice.api.Settings;
import java.io.IOException;
import java.net.URLEncoder;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import okhttp3.Call;
import okhttp3.FormBody;
import okhttp3.HttpUrl;
import okhttp3.Request;
import okhttp3.Response;

/** The access token of one OAuth client. Fetches that need a new one at once ask only once. */
final class Tokens {
  private static final ObjectMapper JSON = new ObjectMapper();
  private static final int MAX_ANSWER_BYTES = 1 << 20;

  /** Client credentials, as RFC 6749 has them in section 4.4. */
  record Client(HttpUrl url, String id, String secret, boolean inBody, Map<String, String> params) {
    static Client of(Settings auth) {
      return new Client(
          Http.url("token_url", auth.text("token_url")),
          auth.text("client_id"),
          auth.text("client_secret"),
          auth.find("client_in").orElse("").equals("body"),
          auth.map("params"));
    }

    Request request() {
      Map<String, String> fields = new LinkedHashMap<>(Map.of("grant_type", "client_credentials"));
      fields.putAll(params);
      Request.Builder request = new Request.Builder().url(url).header("Accept", "application/json");
      if (inBody) {
        fields.put("client_id", id);
        fields.put("client_secret", secret);
      } else {
        request.header(
            "Authorization",
            "Basic "
                + SignIn.basic(URLEncoder.encode(id, UTF_8), URLEncoder.encode(secret, UTF_8)));
      }
      FormBody.Builder form = new FormBody.Builder();
      fields.forEach(form::add);
      return request.post(form.build()).build();
    }

    @Override
    public String toString() {
      return "the token_url at " + Http.host(url);
    }
  }

  private final Client client;
  private final Lock lock = new ReentrantLock();
  private String token = "";
  private Instant renewAt = Instant.MIN;

  Tokens(Client client) {
    this.client = client;
  }

  /** Returns a token. It asks for a new one if the present one is old, or is {@code refused}. */
  String get(Call.Factory calls, String refused) throws IOException, InterruptedException {
    lock.lockInterruptibly();
    try {
      if (token.equals(refused) || !Instant.now().isBefore(renewAt)) {
        renew(calls);
      }
      return token;
    } finally {
      lock.unlock();
    }
  }

  private void renew(Call.Factory calls) throws IOException {
    Instant asked = Instant.now();
    try (Response response = calls.newCall(client.request()).execute()) {
      String answered = client + " answered HTTP " + response.code();
      if (Http.mayPass(response)) {
        throw Failure.retryable(answered + ".", Http.retryAfter(response));
      }
      JsonNode answer = json(response);
      String given = answer.path("access_token").asText("");
      if (!response.isSuccessful() || !given.matches("[!-~]+")) {
        String code = answer.path("error").asText("");
        throw Failure.permanent(
            answered
                + (code.matches("(invalid|unauthorized|unsupported|access)_[a-z_]{1,20}")
                    ? " (" + code + ")"
                    : "")
                + " and gave no token. Check token_url, client_id and client_secret. Some servers"
                + " need 'client_in: body', or a scope under 'params'.");
      }
      long seconds = Math.min(answer.path("expires_in").asLong(0), Integer.MAX_VALUE);
      token = given;
      renewAt = seconds > 0 ? asked.plusMillis(seconds * 900) : Instant.MAX;
    }
  }

  private static JsonNode json(Response response) throws IOException {
    try {
      return JSON.readTree(response.peekBody(MAX_ANSWER_BYTES).string());
    } catch (JsonProcessingException e) {
      return MissingNode.getInstance(); // The error would quote the answer.
    }
  }
}
