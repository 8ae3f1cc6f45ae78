package dev.sluice.testing;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sluice.support.Hashes;
import dev.sluice.temporal.DevServer;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.net.URI;
import java.net.URISyntaxException;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * gofakes3, which keeps its buckets in memory and checks no signature. Tests reach it here without
 * the SDK.
 */
public record S3Server(Launched process, int port, HttpClient client) implements AutoCloseable {
  public static S3Server start(Path folder) throws Exception {
    int port = DevServer.freePort(0, "");
    String program = Tools.folder().resolve("gofakes3").toString();
    Launched process =
        Launched.start(
            folder,
            Map.of(),
            List.of(program, "-backend", "memory", "-quiet", "-host", "127.0.0.1:" + port));
    Eventually.holds(
        "the S3 server listens",
        () -> {
          assertThat(process.process().isAlive()).as(process.output()).isTrue();
          try (Socket socket = new Socket(InetAddress.getLoopbackAddress(), port)) {
            return socket.isConnected();
          } catch (IOException e) {
            return false;
          }
        });
    return new S3Server(
        process, port, HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build());
  }

  public String url() {
    return "http://127.0.0.1:" + port;
  }

  /** Returns settings with which the SDK reads no file of this machine, and asks no other host. */
  public static Map<String, String> environment(String endpoint) {
    return new HashMap<>(
        Map.of(
            "AWS_ENDPOINT_URL_S3", endpoint,
            "AWS_REGION", "eu-west-1",
            "AWS_ACCESS_KEY_ID", "test-key",
            "AWS_SECRET_ACCESS_KEY", "test-secret",
            "AWS_CONFIG_FILE", "/dev/null",
            "AWS_SHARED_CREDENTIALS_FILE", "/dev/null",
            "AWS_EC2_METADATA_DISABLED", "true"));
  }

  public String newBucket() {
    String name = "test-" + Hashes.randomId().substring(0, 8);
    put(name, "");
    return name;
  }

  /** {@code path} starts with the bucket. */
  public void put(String path, String content) {
    send("PUT", path, content);
  }

  public String get(String path) {
    return send("GET", path, "");
  }

  private String send(String method, String path, String content) {
    try {
      URI uri = new URI("http", null, "127.0.0.1", port, "/" + path, null, null);
      HttpResponse<String> answer =
          client.send(
              HttpRequest.newBuilder(uri)
                  .header("Content-Type", "application/octet-stream")
                  .method(method, HttpRequest.BodyPublishers.ofString(content))
                  .build(),
              HttpResponse.BodyHandlers.ofString());
      assertThat(answer.statusCode()).as(answer.body()).isEqualTo(200);
      return answer.body();
    } catch (IOException | InterruptedException | URISyntaxException e) {
      throw new IllegalStateException(e);
    }
  }

  @Override
  public void close() {
    process.close();
  }
}
