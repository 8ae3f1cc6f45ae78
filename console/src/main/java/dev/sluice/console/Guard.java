package dev.sluice.console;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.sluice.support.Hashes;
import io.javalin.http.Context;
import io.javalin.http.Cookie;
import io.javalin.http.ForbiddenResponse;
import io.javalin.http.HandlerType;
import io.javalin.http.SameSite;
import io.javalin.http.UnauthorizedResponse;
import java.security.MessageDigest;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Decides whether a request is answered at all. */
record Guard(Access access) {
  private static final String COOKIE = "sluice";
  private static final Set<String> PROBES = Set.of("/healthz", "/readyz");

  void check(Context request) {
    request.header(
        "Content-Security-Policy",
        "default-src 'self'; frame-ancestors 'none'; form-action 'self'; base-uri 'none'");
    request
        .header("X-Content-Type-Options", "nosniff")
        .header("Referrer-Policy", "same-origin")
        .header("Cache-Control", "no-store");
    if (PROBES.contains(request.path())) {
      return;
    }
    String host = requireNonNullElse(request.header("Host"), "");
    if (Access.isLoopback(access.host())
        && access.token() == null
        && !Access.isLoopback(host.replaceFirst(":\\d+$", ""))) {
      throw new ForbiddenResponse(
          "This console answers only to localhost. To reach it under another name, set"
              + " console_token.");
    }
    if (!request.method().equals(HandlerType.GET)
        && !request.method().equals(HandlerType.HEAD)
        && isFromElsewhere(request, host)) {
      throw new ForbiddenResponse("A page of another site cannot make this request.");
    }
    String token = access.token();
    boolean open = request.path().equals("/login") || request.path().matches("/assets/[\\w.-]+");
    if (token != null
        && !open
        && !equal("Bearer " + token, request.header("Authorization"))
        && !equal(session(token), request.cookie(COOKIE))) {
      throw new UnauthorizedResponse("Send the console's token, as Authorization: Bearer TOKEN.");
    }
  }

  /**
   * Browsers send these headers with every POST. A script that sends neither is no other site's
   * page.
   */
  private static boolean isFromElsewhere(Context request, String host) {
    String origin = request.header("Origin");
    String site = request.header("Sec-Fetch-Site");
    return (origin != null && !origin.replaceFirst("^https?://", "").equals(host))
        || (site != null && !site.equals("same-origin") && !site.equals("none"));
  }

  void logIn(Context request) {
    String token = access.token();
    if (token != null) {
      if (!equal(token, request.formParam("token"))) {
        throw new UnauthorizedResponse("That is not the token.");
      }
      Cookie cookie = new Cookie(COOKIE, session(token));
      cookie.setHttpOnly(true);
      cookie.setSameSite(SameSite.STRICT);
      cookie.setSecure(requireNonNullElse(request.header("Origin"), "").startsWith("https://"));
      request.cookie(cookie);
    }
  }

  private static String session(String token) {
    return Hashes.of("session", token) + Hashes.of(token, "session");
  }

  private static boolean equal(String secret, @Nullable String given) {
    return given != null && MessageDigest.isEqual(secret.getBytes(UTF_8), given.getBytes(UTF_8));
  }
}
