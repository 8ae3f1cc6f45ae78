package dev.sluice.testing;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import dev.sluice.support.Threads;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Instant;
import java.util.Optional;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicInteger;

/** A stream of server-sent events on loopback, each connection of which a test scripts. */
public final class StreamServer implements AutoCloseable {
  public final AtomicInteger connections = new AtomicInteger();
  private final ExecutorService threads = Executors.newCachedThreadPool(Threads.named("stream"));
  private final HttpServer server;

  /** Serves one connection, which is cut when it returns. */
  public interface Script {
    void serve(Connection connection) throws IOException, InterruptedException;
  }

  /** {@code number} counts from 0. */
  public record Connection(int number, HttpExchange exchange) {
    public Optional<Instant> since() {
      return Optional.ofNullable(exchange.getRequestURI().getQuery())
          .map(query -> Instant.ofEpochMilli(Long.parseLong(query.replace("since=", ""))));
    }

    public void send(byte[] bytes, int length) throws IOException {
      if (exchange.getResponseCode() < 0) {
        exchange.sendResponseHeaders(200, 0);
      }
      exchange.getResponseBody().write(bytes, 0, length);
      exchange.getResponseBody().flush();
    }

    public void send(String text) throws IOException {
      byte[] bytes = text.getBytes(UTF_8);
      send(bytes, bytes.length);
    }

    /** Says nothing more, and stays open until the server closes. */
    public void hang() throws IOException, InterruptedException {
      send(":ok\n\n");
      Thread.sleep(Long.MAX_VALUE);
    }
  }

  public StreamServer(Script script) throws IOException {
    server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    server.setExecutor(threads);
    server.createContext(
        "/v2/stream/recentchange",
        exchange -> {
          try (exchange) {
            script.serve(new Connection(connections.getAndIncrement(), exchange));
          } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
          }
        });
    server.start();
  }

  public String url() {
    return "http://127.0.0.1:" + server.getAddress().getPort();
  }

  @Override
  public void close() {
    threads.shutdownNow();
    server.stop(0);
  }
}
