package dev.sluice.connectors.web;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.cfg.JsonNodeFeature;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.util.RawValue;
import dev.sluice.api.Failure;
import dev.sluice.api.Settings;
import java.util.Optional;
import java.util.TreeMap;
import okhttp3.HttpUrl;
import okhttp3.Request;
import okhttp3.RequestBody;

/** Makes the request for each page. */
record Requests(HttpUrl home, Optional<String> body, Paging paging) {
  private static final ObjectMapper JSON =
      new ObjectMapper()
          .enable(DeserializationFeature.USE_BIG_DECIMAL_FOR_FLOATS)
          .enable(DeserializationFeature.FAIL_ON_TRAILING_TOKENS)
          .configure(JsonNodeFeature.STRIP_TRAILING_BIGDECIMAL_ZEROES, false);

  static Requests of(Settings settings, Paging paging) {
    HttpUrl.Builder url = Http.url("url", settings.text("url")).newBuilder();
    new TreeMap<>(settings.map("query")).forEach(url::addQueryParameter);
    return new Requests(url.build(), settings.find("body"), paging);
  }

  Request first() {
    return paging.style().counts() ? numbered(0) : request(home, body);
  }

  /** Returns the request for the page or the offset that lies so far after the first. */
  Request numbered(long distance) {
    return with(new Outline.Value(Long.toString(paging.first() + distance), true));
  }

  Request with(Outline.Value value) {
    return paging.inBody()
        ? request(home, Optional.of(bodyWith(value)))
        : request(
            home.newBuilder().setQueryParameter(paging.parameter(), value.text()).build(), body);
  }

  Request following(HttpUrl from, String link) {
    // Any word would resolve as a relative path, but a bare one is a cursor or a number.
    HttpUrl url = link.matches("(?s).*[/?.].*") ? from.resolve(link) : null;
    if (url == null) {
      throw Failure.permanent(
          "what it gives as the next page is not a URL. For a cursor or a number, write"
              + " pages: {cursor: PATH, param: NAME}.");
    }
    return request(url, body);
  }

  private String bodyWith(Outline.Value value) {
    try {
      if (JSON.readTree(body.orElseThrow()) instanceof ObjectNode whole) {
        String[] names = paging.parameter().split("\\.");
        ObjectNode parent = whole;
        for (int i = 0; i < names.length - 1; i++) {
          parent =
              parent.get(names[i]) instanceof ObjectNode inner ? inner : parent.putObject(names[i]);
        }
        if (value.isNumber()) {
          parent.putRawValue(names[names.length - 1], new RawValue(value.text()));
        } else {
          parent.put(names[names.length - 1], value.text());
        }
        return JSON.writeValueAsString(whole);
      }
    } catch (JsonProcessingException e) {
      throw notAnObject(); // Its own message would quote the body.
    }
    throw notAnObject();
  }

  private static Failure notAnObject() {
    return Failure.invalid("with 'in: body', the 'body' must be a JSON object.");
  }

  private static Request request(HttpUrl url, Optional<String> body) {
    Request.Builder request = new Request.Builder().url(url);
    body.ifPresent(
        text ->
            request
                .header("Content-Type", "application/json")
                .post(RequestBody.create(text.getBytes(UTF_8), null)));
    return request.build();
  }
}
