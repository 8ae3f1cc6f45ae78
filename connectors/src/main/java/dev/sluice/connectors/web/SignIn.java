package dev.sluice.connectors.web;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sluice.api.Failure;
import dev.sluice.api.Setting;
import dev.sluice.api.Settings;
import java.util.Base64;
import java.util.List;
import java.util.stream.Stream;

/** The ways to sign in, which the setting {@code auth} chooses from. */
final class SignIn {
  static final Setting SETTING =
      Setting.group(
          "auth",
          "How to sign in: with bearer, with user and password, or with token_url and a client.",
          Setting.text("bearer", "A token."),
          Setting.text("user", "The user for basic authentication."),
          Setting.text("password", "That user's password."),
          Setting.text("token_url", "Where OAuth client credentials are exchanged for a token."),
          Setting.text("client_id", "The OAuth client."),
          Setting.text("client_secret", "That client's secret."),
          Setting.text("client_in", "Where those two are sent: header, the default, or body."),
          Setting.of("params", Setting.Kind.MAP, "More for the token request, such as scope."));

  private SignIn() {}

  static void check(Settings auth) {
    boolean basic = auth.has("user") || auth.has("password");
    boolean oauth =
        Stream.of("token_url", "client_id", "client_secret", "client_in", "params")
            .anyMatch(auth::has);
    if (Stream.of(auth.has("bearer"), basic, oauth).filter(given -> given).count() > 1) {
      throw Failure.invalid(
          "'auth' takes one way to sign in: bearer, or user and password, or token_url with"
              + " client_id and client_secret.");
    }
    List<String> needed =
        oauth
            ? List.of("token_url", "client_id", "client_secret")
            : basic ? List.of("user") : List.of();
    for (String name : needed) {
      if (!auth.has(name)) {
        throw Failure.invalid("'auth' also needs '" + name + "'.");
      }
    }
    if (!auth.find("client_in").orElse("header").matches("header|body")) {
      throw Failure.invalid("'client_in' must be header or body.");
    }
  }

  /** Returns what follows "Basic" in the header. */
  static String basic(String user, String password) {
    return Base64.getEncoder().encodeToString((user + ":" + password).getBytes(UTF_8));
  }
}
