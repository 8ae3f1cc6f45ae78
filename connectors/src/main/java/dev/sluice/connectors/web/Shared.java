package dev.sluice.connectors.web;

import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import okhttp3.HttpUrl;
import okhttp3.OkHttpClient;

/** What the fetches of a process have in common: connections, each host's pace, and tokens. */
final class Shared {
  /** {@link Caller} follows redirects itself, to decide what goes along. */
  final OkHttpClient client = new OkHttpClient.Builder().followRedirects(false).build();

  private final Map<String, Pace> paces = new ConcurrentHashMap<>();
  private final Map<Tokens.Client, Tokens> tokens = new ConcurrentHashMap<>();

  Pace pace(HttpUrl url) {
    return paces.computeIfAbsent(Http.host(url), host -> new Pace());
  }

  Tokens tokens(Tokens.Client client) {
    return tokens.computeIfAbsent(client, Tokens::new);
  }
}
