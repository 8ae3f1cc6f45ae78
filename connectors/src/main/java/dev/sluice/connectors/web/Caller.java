package dev.sluice.connectors.web;

import dev.sluice.api.Context;
import dev.sluice.api.Failure;
import dev.sluice.api.Settings;
import java.io.IOException;
import java.time.Duration;
import okhttp3.Call;
import okhttp3.Headers;
import okhttp3.HttpUrl;
import okhttp3.OkHttpClient;
import okhttp3.Request;
import okhttp3.Response;
import org.jspecify.annotations.Nullable;

/** Sends the requests of one fetch. Headers, credentials and a body go to the url's host alone. */
final class Caller {
  private static final int MAX_REDIRECTS = 10;

  private final HttpUrl home;
  private final Context context;
  private final OkHttpClient client;
  private final Headers headers;
  private final @Nullable Tokens tokens;
  private final Pace pace;
  private final Duration gap;
  private volatile @Nullable Call current;
  private volatile boolean cancelled;

  Caller(HttpUrl home, Settings settings, Context context, Shared shared) {
    Duration timeout = settings.duration("timeout", Duration.ofMinutes(1));
    Settings auth = settings.group("auth");
    this.home = home;
    this.context = context;
    client = shared.client.newBuilder().connectTimeout(timeout).readTimeout(timeout).build();
    headers = headers(home, settings, context);
    tokens = auth.has("token_url") ? shared.tokens(Tokens.Client.of(auth)) : null;
    pace = shared.pace(home);
    gap = settings.find("rate").map(Pace::gap).orElse(Duration.ZERO);
  }

  private static Headers headers(HttpUrl home, Settings settings, Context context) {
    Headers.Builder headers = new Headers.Builder();
    Settings auth = settings.group("auth");
    if (auth.has("bearer")) {
      String token = Http.headerValue("Authorization", auth.text("bearer"));
      if (token.isEmpty()) {
        throw Failure.invalid("'bearer' is empty. Set the variable that it comes from.");
      }
      context.hide(token);
      headers.set("Authorization", "Bearer " + token);
    } else if (auth.has("user") || !(home.username() + home.password()).isEmpty()) {
      String pair =
          auth.has("user")
              ? SignIn.basic(auth.text("user"), auth.find("password").orElse(""))
              : SignIn.basic(home.username(), home.password());
      context.hide(pair);
      headers.set("Authorization", "Basic " + pair);
    }
    settings
        .map("headers")
        .forEach(
            (name, value) -> {
              // OkHttp unpacks an answer only if it has asked for the packing itself.
              if (!value.isBlank() && !name.equalsIgnoreCase("Accept-Encoding")) {
                headers.set(name, Http.headerValue(name, value));
              }
            });
    return headers.build();
  }

  Pace pace() {
    return pace;
  }

  boolean isHome(HttpUrl url) {
    return Http.isAt(home, url);
  }

  /** Returns the first answer that is no redirect. */
  Response send(Request first) throws IOException, InterruptedException {
    Request request = first;
    for (int redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
      Response response = signedIn(request);
      String location = response.isRedirect() ? response.header("Location") : null;
      HttpUrl target = location == null ? null : request.url().resolve(location);
      if (target == null) {
        return response;
      }
      response.close();
      Request.Builder next = request.newBuilder().url(target);
      request = (response.code() == 303 ? next.get() : next).build();
    }
    throw Failure.permanent("the server redirects more than " + MAX_REDIRECTS + " times.");
  }

  private Response signedIn(Request request) throws IOException, InterruptedException {
    Request.Builder sent =
        request.newBuilder().header("User-Agent", "Sluice").header("Accept", "application/json");
    if (!isHome(request.url())) {
      if (request.body() != null) {
        throw Failure.permanent(
            "the server points to %s, and the body is sent only to the url's own host."
                .formatted(Http.host(request.url())));
      }
      return paced(sent);
    }
    headers.forEach(header -> sent.header(header.getFirst(), header.getSecond()));
    if (tokens == null) {
      return paced(sent);
    }
    String token = tokens.get(this::call, "");
    Response response = withToken(sent, token);
    if (response.code() != 401) {
      return response;
    }
    response.close();
    return withToken(sent, tokens.get(this::call, token));
  }

  private Response withToken(Request.Builder request, String token)
      throws IOException, InterruptedException {
    context.hide(token);
    return paced(request.header("Authorization", "Bearer " + token));
  }

  private Response paced(Request.Builder request) throws IOException, InterruptedException {
    pace.awaitTurn(gap);
    return call(request.build()).execute();
  }

  private Call call(Request request) {
    Call call = client.newCall(request);
    current = call;
    if (cancelled) {
      call.cancel();
    }
    return call;
  }

  void cancel() {
    cancelled = true;
    Call call = current;
    if (call != null) {
      call.cancel();
    }
  }

  void stopIfCancelled() throws InterruptedException {
    if (cancelled || Thread.interrupted()) {
      throw new InterruptedException();
    }
  }
}
