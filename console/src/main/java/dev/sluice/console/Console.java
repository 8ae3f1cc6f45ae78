package dev.sluice.console;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import com.google.common.base.Throwables;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Words;
import io.javalin.Javalin;
import io.javalin.config.JavalinConfig;
import io.javalin.http.Context;
import io.javalin.http.HttpResponseException;
import io.javalin.http.HttpStatus;
import io.javalin.http.NotFoundResponse;
import io.javalin.router.JavalinDefaultRoutingApi;
import io.javalin.util.JavalinException;
import java.util.Iterator;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The HTTP server of a process: probes and metrics, and with {@code withPages} the console itself.
 */
public final class Console implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Console.class);
  private static final Map<String, String> ASSETS =
      Map.of(
          "console.css",
          "console.css",
          "console.js",
          "console.js",
          "charts.js",
          "charts.js",
          "icon.svg",
          "icon.svg",
          "chart.umd.js",
          "/META-INF/resources/webjars/chart.js/4.4.1/dist/chart.umd.js");
  private static final Map<String, String> CONTENT_TYPES =
      Map.of("css", "text/css", "js", "text/javascript", "svg", "image/svg+xml");

  private final Access access;
  private final Pages pages;
  private final Javalin server;

  public Console(
      PipelineQueries queries,
      Controls controls,
      Metrics metrics,
      Access access,
      boolean withPages) {

    Guard guard = new Guard(access);
    this.access = access;
    this.pages = new Pages(queries, controls);
    Consumer<JavalinConfig> setUp =
        config -> {
          config.startup.showJavalinBanner = false;
          config.startup.startupWatcherEnabled = false;
          JavalinDefaultRoutingApi routes = config.routes;
          routes.before(guard::check);
          routes.get("/healthz", request -> request.result("ok\n"));
          routes.get("/readyz", request -> ready(request, queries, controls));
          routes.get(
              "/metrics",
              request ->
                  request
                      .contentType("text/plain; version=0.0.4; charset=utf-8")
                      .result(metrics.scrape(queries, controls).getBytes(UTF_8)));
          if (withPages) {
            routes.get("/assets/{name}", Console::asset);
            routes.post(
                "/login",
                request -> {
                  guard.logIn(request);
                  request.redirect("/", HttpStatus.SEE_OTHER);
                });
            pages.addTo(routes);
            new Api(queries, controls, new Changes(queries, controls)).addTo(routes);
          }
          routes.exception(
              HttpResponseException.class,
              (error, request) ->
                  refuse(
                      request,
                      error.getStatus(),
                      Words.reason(error)
                          .replaceFirst(
                              "^Endpoint \\w+ (.*) not found$", "There is nothing at $1.")));
          routes.exception(
              SluiceException.class,
              (error, request) ->
                  refuse(
                      request,
                      error.kind() == SluiceException.Kind.TRANSIENT
                          ? 503
                          : request.path().contains("/tables/") ? 404 : 400,
                      error.getMessage()));
          routes.exception(
              Exception.class,
              (error, request) -> {
                LOG.warn("Cannot answer {}", request.path(), error);
                refuse(
                    request,
                    500,
                    "Something went wrong in the console. The log in the home has the details.");
              });
        };
    this.server = listen(setUp, access, withPages ? "--console-port" : "--port");
  }

  private static Javalin listen(Consumer<JavalinConfig> setUp, Access access, String flag) {
    for (Iterator<Integer> ports = access.portsToTry().iterator(); ; ) {
      try {
        return Javalin.create(setUp).start(access.host(), ports.next());
      } catch (JavalinException e) {
        if (!ports.hasNext()) {
          throw SluiceException.invalid(
                  "Cannot listen on %s: %s. Choose another port with %s."
                      .formatted(access, Words.reason(Throwables.getRootCause(e)), flag))
              .causedBy(e);
        }
      }
    }
  }

  public String url() {
    return "http://"
        + (access.host().contains(":") ? "[" + access.host() + "]" : access.host())
        + ":"
        + server.port();
  }

  /** It needs no token, so it does not say what is wrong. The log does. */
  private static void ready(Context request, PipelineQueries queries, Controls controls) {
    try {
      Optional<String> unused = queries.ledger().marks().get("ready");
      Optional<String> unusedToo = controls.whyUnserved();
      Optional<String> full = queries.disk().whyFull();
      if (full.isPresent()) {
        throw SluiceException.retryable(full.get());
      }
      request.result("ready\n");
    } catch (RuntimeException e) {
      LOG.warn("Not ready", e);
      request.status(HttpStatus.SERVICE_UNAVAILABLE).result("not ready\n");
    }
  }

  private static void asset(Context request) {
    String name = request.pathParam("name");
    String resource =
        Optional.ofNullable(ASSETS.get(name))
            .orElseThrow(() -> new NotFoundResponse("There is no such file."));
    request
        .header("Cache-Control", "max-age=300")
        .contentType(CONTENT_TYPES.get(name.replaceFirst(".*\\.", "")) + "; charset=utf-8")
        .result(requireNonNull(Console.class.getResourceAsStream(resource)));
  }

  private void refuse(Context request, int status, String message) {
    request.status(status);
    if (!requireNonNullElse(request.header("Accept"), "").contains("text/html")) {
      Api.send(request, Map.of("error", message));
    } else if (status == HttpStatus.UNAUTHORIZED.getCode()) {
      pages.render(request, "login", "wrong", request.path().equals("/login"));
    } else {
      pages.render(request, "error", "status", status, "message", message);
    }
  }

  @Override
  public void close() {
    server.stop();
  }
}
